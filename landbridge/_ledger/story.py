"""An order's containers across the days, in words."""

import datetime as dt
from collections import Counter
from collections.abc import Collection, Iterator

from landbridge._ledger.accounts import Account, State, Step
from landbridge._messages.words import count
from landbridge.models.day import DepartureId

_STATES: tuple[State, ...] = ("gone", "booked", "waiting", "withdrawn")


def story(account: Account) -> Iterator[tuple[dt.date, str]]:
    """Each thing that happened, in order, to however many containers it did."""
    events: Counter[tuple[dt.date, str]] = Counter()
    place: dict[tuple[dt.date, str], int] = {}
    for trail, containers in account.parcels.items():
        for i, step in enumerate(trail):
            start = (trail[i - 1].station if i else None) or account.terms.origin
            event = step.date, _what(account, step, start)
            events[event] += containers
            place[event] = max(place.get(event, 0), i)
    for date, what in sorted(events, key=lambda event: (event[0], place[event], event[1])):
        yield date, f"{count(events[date, what], 'container')} {what}"


def standing(account: Account, date: dt.date, doubted: Collection[DepartureId]) -> str:
    """The order's row of `order_ledger`, at the end of `date`."""
    morrow = date + dt.timedelta(days=1)
    counts = Counter[State](waiting=account.unsure)
    for trail, containers in account.parcels.items():
        counts["waiting" if trail.train in doubted else trail.state(morrow)] += containers
    states = ", ".join(f"{counts[state]:,} {state}" for state in _STATES if counts[state])
    return f"{counts.total():,} ordered: {states}"


def _what(account: Account, step: Step, start: str) -> str:
    here = step.station or account.terms.origin
    way = f"on {step.train}" if step.train else f"to {account.terms.destination}"
    match step.event:
        case "planned":
            return f"planned from {start} {way}"
        case "went":
            return f"went from {start} {way}, without a plan"
        case "stayed":
            return f"did not go as planned, and stayed at {here}"
        case "brought":
            return f"brought to {here}, where no train took them"
        case "unloaded":
            return f"came off {step.train}, to wait at {here}"
        case "withdrawn":
            return f"withdrawn at {here}"
        case "reinstated":
            return f"ordered again at {here}"
