"""The empty boxes of drop-and-pick orders. Their accounts follow those of their orders."""

import datetime as dt
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

from landbridge._ledger.accounts import Account, Container, Entry, Terms
from landbridge._ledger.lots import Lot
from landbridge._ledger.state import Ledger
from landbridge._messages.problems import InputError, Problem
from landbridge.models.check.clock import planned_clock
from landbridge.models.day import BoxSupply, Day
from landbridge.models.entities import EMPTY, RETURN


class BoxesAtOrigin(NamedTuple):
    supply: BoxSupply | None  # None if every waiting container has its box
    filled_at: dt.datetime | None  # UTC, the last of those that are there


def delivery(terms: Terms | Lot, entry: Entry) -> Entry:
    """A move by road to the destination, which may leave a box to be fetched."""
    is_dropped = terms.empty_to and not terms.live
    return entry._replace(stop=terms.destination, next_move="return" if is_dropped else None)


def order_empty_boxes(ledger: Ledger, day: Day) -> dict[str, BoxesAtOrigin]:
    """Bring the boxes' accounts up to date. Gives how each order stands that gets boxes."""
    found = {}
    for id, account in list(ledger.accounts.items()):
        terms = account.terms
        if not terms.box_of:
            if _is_supplied(terms) or _has_account(ledger, id + EMPTY):
                found[id] = _supply(ledger, account, day)
            if terms.empty_to or _has_account(ledger, id + RETURN):
                _take_back(ledger, account, day)
    return found


def with_boxes(lots: Iterable[Lot], origin: str, boxes: BoxesAtOrigin) -> Iterator[Lot]:
    for lot in lots:
        available = max(filter(None, [lot.available, boxes.filled_at]), default=None)
        yield (
            lot._replace(box_supply=boxes.supply, available=available)
            if lot.origin == origin
            else lot
        )


def _is_supplied(terms: Terms) -> bool:
    return bool(terms.empty_from and not terms.live)


def _has_account(ledger: Ledger, id: str) -> bool:
    return id in ledger.accounts and ledger.accounts[id].terms.box_of is not None


def _supply(ledger: Ledger, order: Account, day: Day) -> BoxesAtOrigin:
    terms, date = order.terms, day.date
    available = None
    if terms.ready:
        ready = day.local_time(day.hours(terms.ready.replace(tzinfo=dt.UTC))).date()
        if ready > date + dt.timedelta(2) and not _has_account(ledger, order.id + EMPTY):
            return BoxesAtOrigin(None, None)
        available = day.utc(day.hours(dt.datetime.combine(ready - dt.timedelta(1), dt.time())))
    boxes = _account(ledger, order, EMPTY)
    depot = terms.empty_from or boxes.terms.origin
    there = [c for c in boxes.in_state(date, "gone") if c.stop == terms.origin]
    left = sum(c.station is not None or c.state(date) == "gone" for c in order.containers)
    boxes.unboxed = max(boxes.unboxed, left - len(there))
    on_hand = len(there) + boxes.unboxed - left
    waiting = len(order.waiting_at(terms.origin, date)) if _is_supplied(terms) else 0
    missing = max(0, waiting - on_hand)
    _resize(boxes, boxes.moved + missing, date)
    moves = {"origin": depot, "destination": terms.origin, "available": available}
    boxes.terms = boxes.agreed = boxes.terms._replace(ready=terms.ready, **moves)  # type: ignore[arg-type]
    filled_at = _after(day, there, terms.origin, "stuffing") if on_hand and waiting else None
    return BoxesAtOrigin(BoxSupply(boxes.id, on_hand) if missing else None, filled_at)


def _take_back(ledger: Ledger, order: Account, day: Day) -> None:
    delivered = [c for c in order.containers if c.last and c.last.next_move == "return"]
    if not delivered and not _has_account(ledger, order.id + RETURN):
        return
    delivered.sort(key=lambda each: each.history[-1].date)
    boxes = _account(ledger, order, RETURN)
    if not boxes.total:
        boxes.terms = boxes.terms._replace(origin=str(delivered[0].stop))
    new = _resize(boxes, len(delivered) if order.terms.empty_to else boxes.moved, day.date)
    for box, full in zip(reversed(new), reversed(delivered), strict=False):
        if full.stop != boxes.station_of(box):
            located = Entry(day.date, "located", full.stop)
            boxes.change([box], partial(Container.and_then, entry=located))
    ready = _after(day, delivered[boxes.moved :], boxes.terms.origin, "stripping")
    depot = order.terms.empty_to or boxes.terms.destination
    boxes.terms = boxes.agreed = boxes.terms._replace(
        destination=depot, ready=ready or boxes.terms.ready
    )


def _account(ledger: Ledger, order: Account, suffix: str) -> Account:
    terms, id = order.terms, order.id + suffix
    blank = Terms(terms.origin, terms.destination, 0, splittable=True, box_of=order.id)
    boxes = ledger.accounts.setdefault(id, Account(id, blank, blank, listed=False))
    if not boxes.terms.box_of:
        cause = f"is also the id under which the empty boxes of order {order.id} move"
        remedy = (
            "Give this row another id. If it is for those boxes, remove it: they move by themselves"
        )
        raise InputError([Problem("demand", cause, remedy, None, "order_id", id)])
    boxes.terms = boxes.terms._replace(unplanned_cost=terms.unplanned_cost)
    return boxes


def _resize(boxes: Account, wanted: int, date: dt.date) -> list[Container]:
    """Gives those that it adds."""
    boxes.shrink_to(wanted, date, ())
    boxes.terms = boxes.terms._replace(containers=wanted)
    return boxes.grow_to(wanted, date)


def _after(day: Day, delivered: list[Container], station: str, work: str) -> dt.datetime | None:
    """In UTC, when `work` is done on the last of these."""
    times = [done for each in delivered if (done := each.history[-1].done_at)]
    if not times or station not in day.stations:
        return None
    hours = planned_clock(day).duration(getattr(day.stations[station], work))
    return day.utc(day.hours(max(times).replace(fold=1)) + hours)
