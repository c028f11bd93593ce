"""Containers that a tractor delivers after their train. They follow that train until it is in."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Collection, Iterator

from landbridge._ledger.accounts import Account, Container, Entry
from landbridge._ledger.state import Ledger, TrainRecord
from landbridge._ledger.trains import Timetable
from landbridge._messages.notices import Notice
from landbridge.models.check.clock import planned_clock
from landbridge.models.day import Day, DepartureId
from landbridge.models.messages import Message


def ready_at(day: Day, train: TrainRecord | None, stop: str) -> float:
    """The hour from which a tractor can load what the train brings to a hub."""
    if train is None or train.status == "doubted" or not (arrives := train.arrival_at(stop)):
        return math.inf
    transfer = (
        planned_clock(day).duration(day.stations[stop].transfer) if stop in day.stations else 0
    )
    # Where the clocks go back and the time has two readings, the later is the safe one.
    return day.hours(arrives.replace(fold=1)) + transfer


def take_back_arrivals(
    ledger: Ledger, timetable: Timetable, open_trains: Collection[DepartureId]
) -> Iterator[Notice]:
    """Put containers back on a train whose arrival has changed, or that has not even closed."""
    day = timetable.network
    for id, account in sorted(ledger.accounts.items()):
        undone = Counter[tuple[DepartureId, dt.datetime | None]]()
        for each in account.containers:
            aboard = each.before_arrival()
            if aboard is each or not (train := aboard.train and ledger.trains.get(aboard.train)):
                continue
            ready, arrived = (
                ready_at(day, train, str(aboard.stop)),
                each.history[len(aboard.history)],
            )
            last = each.history[-1]
            if (
                ready < math.inf
                and day.utc(ready) == arrived.arrives
                and train.id not in open_trains
            ):
                continue
            if last.is_move:
                if train.status == "doubted" or not last.done_at or day.hours(last.done_at) > ready:
                    continue
                undone[train.id, train.arrival_at(aboard.stop)] += 1
            account.containers[each.number - 1] = aboard
        for (train_id, arrives), n in undone.items():
            message = Message(
                "order.not_yet_arrived",
                train=train_id,
                arrives=arrives or "",
                containers=n,
                order=id,
            )
            yield Notice("order_changed", message, id, *train_id)


def enter_arrivals(ledger: Ledger, timetable: Timetable, but: Collection[DepartureId] = ()) -> None:
    """Of the trains that are in while the date's tractors work."""
    day = timetable.network
    midnight = day.hours(dt.datetime.combine(day.date + dt.timedelta(1), dt.time()))
    last_shift = max((fleet.end for fleet in day.fleets.values()), default=0.0)
    for account in ledger.accounts.values():
        aboard = [c for c in account.containers if c.last and c.last.next_move == "onward"]
        ready = {
            each.number: ready_at(day, each.train and ledger.trains.get(each.train), str(each.stop))
            for each in aboard
        }
        for each in sorted(aboard, key=lambda each: ready[each.number]):
            each, hour = _with_estimate(account, each, ledger, timetable), ready[each.number]
            # One that comes in the night must not keep back those that are there already.
            tonight = hour < last_shift and not account.waiting_at(str(each.stop), day.date)
            if each.train not in but and (hour < midnight or tonight):
                each = each.and_then(Entry(day.date, "arrived", each.stop, arrives=day.utc(hour)))
            account.containers[each.number - 1] = each


def _with_estimate(
    account: Account, each: Container, ledger: Ledger, timetable: Timetable
) -> Container:
    """Of its delivery, as long as its train has not arrived."""
    day, train = timetable.network, each.train and ledger.trains.get(each.train)
    if not (arrives := train and train.arrival_at(each.stop)) or day.hours(arrives) < 0:
        return each
    done = timetable.delivered_at(account.terms, str(each.stop), day.hours(arrives))
    *before, last = each.history
    return each.with_history((*before, last._replace(done_at=day.local_time(done))))
