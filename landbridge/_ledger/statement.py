"""An account's statement, for `explain`: what has happened to its containers, and its balance."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Mapping

from landbridge._ledger.accounts import Account, Container, Entry, State
from landbridge._ledger.state import TrainRecord
from landbridge.models.day import DepartureId
from landbridge.models.messages import Message

_STATES: tuple[State, ...] = ("gone", "booked", "waiting", "withdrawn")


def entries(account: Account) -> Iterator[tuple[dt.date, Message]]:
    """Each thing that happened, in order, to however many containers it did."""
    containers: Counter[Entry] = Counter()
    position: dict[Entry, int] = {}
    for each in account.containers:
        for i, entry in enumerate(each.history):
            # A move is told with the station that it starts from.
            before = each.with_history(each.history[:i])
            station = before.station if entry.is_move else entry.station
            train = entry.train if entry.is_move or entry.event == "unloaded" else None
            told = Entry(entry.date, entry.event, station or account.terms.origin, train)
            containers[told] += 1
            position[told] = max(position.get(told, 0), i)
    for entry in sorted(containers, key=lambda s: (s.date, position[s], s[1:3], s.train or ())):
        yield entry.date, _described(account, entry, containers[entry])


def balance(account: Account, date: dt.date, trains: Mapping[DepartureId, TrainRecord]) -> Message:
    """The order's row of `order_ledger`, at the end of `date`."""
    morrow = date + dt.timedelta(days=1)
    counts = Counter[State](waiting=account.unsure)

    def state(each: Container) -> State:
        aboard = each.before_arrival() if each.last and each.last.event == "arrived" else each
        train = trains.get(aboard.train) if aboard.train else None
        if train and train.status == "doubted":
            return "waiting"
        if aboard.last and aboard.last.next_move == "onward":
            arrives = train and train.arrival_at(aboard.stop)
            return "waiting" if arrives and arrives.date() < morrow else "booked"
        return each.state(morrow)

    counts.update(map(state, account.containers))
    states = [
        Message("history.in_state", containers=counts[state], state=state)
        for state in _STATES
        if counts[state]
    ]
    return Message("history.balance", containers=counts.total(), states=states)


def _described(account: Account, entry: Entry, n: int) -> Message:
    station = entry.station or account.terms.origin
    if entry.train:
        way = Message("history.by_train", train=entry.train)
    else:
        way = Message("history.by_road", destination=account.terms.destination)
    match entry.event:
        case "planned":
            return Message("history.planned", containers=n, station=station, way=way)
        case "went":
            return Message("history.went", containers=n, station=station, way=way)
        case "stayed":
            return Message("history.stayed", containers=n, station=station)
        case "brought":
            return Message("history.brought", containers=n, station=station)
        case "unloaded":
            assert entry.train is not None
            return Message("history.unloaded", containers=n, train=entry.train, station=station)
        case "arrived":
            return Message("history.arrived", containers=n, station=station)
        case "located":
            return Message("history.located", containers=n, station=station)
        case "withdrawn":
            return Message("history.withdrawn", containers=n, station=station)
        case "reinstated":
            return Message("history.reinstated", containers=n, station=station)
