"""Loaded trains against the present timetable: which run, which ran, and which are cancelled."""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product

import polars as pl

from landbridge._ledger.accounts import Account, Container, Terms
from landbridge._ledger.state import Ledger, TrainRecord, TrainStatus
from landbridge._messages.notices import Notice
from landbridge.models.check.clock import planned_clock
from landbridge.models.day import TOLERANCE_TONNES, Day, DepartureId, Order
from landbridge.models.messages import Message, sentences

# For so many days after a train has run, a notice says if the timetable no longer has it.
RECENT_DAYS = 7


@dataclass(frozen=True)
class Timetable:
    """The departures on each date that the ledger or the day has a train on."""

    running: Mapping[DepartureId, TrainRecord]
    # Those that were loaded and had gone by the run's moment, as they went: no row changes them.
    left: Mapping[DepartureId, TrainRecord]
    cancelled_on: frozenset[DepartureId]
    # In UTC, those that are still to come at the moment from which the run plans.
    closes: Mapping[DepartureId, dt.datetime]
    arrivals: Mapping[tuple[DepartureId, str], dt.datetime]  # by train and stop
    delayed: Collection[DepartureId]
    network: Day  # the plan date's stations, roads and fleets

    def stop_for(self, train: TrainRecord, destination: str) -> str | None:
        """Where containers for a station would get off."""
        if destination in train.stops:
            return destination
        day, stops = self.network, [s for s in train.stops if s in self.network.stations]
        onward = (
            s for s in stops if destination in day.stations and day.leads_onward(s, destination)
        )
        return min(onward, key=lambda stop: day.km(stop, destination), default=None)

    def delivered_at(self, terms: Terms, stop: str, arrives: float) -> float:
        """The hour at which containers are at their destination, if their train `arrives` then."""
        day = self.network
        if not {stop, terms.destination} <= day.stations.keys():
            return arrives
        order = Order(
            *("", stop, terms.destination, 1),
            deliver_from=day.hours(terms.deliver_from.replace(tzinfo=dt.UTC))
            if terms.deliver_from
            else -math.inf,
            empty_to=terms.empty_to,
            live=bool(terms.live),
        )
        return planned_clock(day).delivered_at(order, stop, arrives)

    def expected(self, terms: Terms, container: Container) -> dt.datetime | None:
        """In UTC, when one that is on a train is at its destination; None once that train is in."""
        is_onward = container.last and container.last.next_move == "onward"
        stop = str(container.stop) if is_onward else terms.destination
        arrives = self.arrivals.get((container.train, stop)) if container.train else None
        if arrives and is_onward:
            hour = self.network.hours(arrives.replace(tzinfo=dt.UTC))
            return self.network.utc(self.delivered_at(terms, stop, hour))
        return arrives

    def open_trains(self, ledger: Ledger, date: dt.date) -> set[DepartureId]:
        """The loaded trains that have not closed. One that is not listed closes with its date."""
        return {
            id
            for id, train in ledger.trains.items()
            if id not in self.left
            and (id in self.closes if id in self.running else train.leaves_on >= date)
        }

    def record(self, id: DepartureId) -> TrainRecord | None:
        return self.left.get(id) or self.running.get(id)

    def has(self, train: TrainRecord) -> bool:
        if (listed := self.running.get(train.id)) is None:
            return False
        same_way = listed.hub == train.hub and not set(train.stops).isdisjoint(listed.stops)
        return train.id in self.left or same_way


def cancelled_on(timetable: pl.DataFrame) -> frozenset[DepartureId]:
    return frozenset(
        DepartureId(train_id, dt.date.fromisoformat(date))
        for train_id, dates in timetable.select("train_id", "cancelled_on").drop_nulls().iter_rows()
        for date in dates.split()
    )


def loads(ledger: Ledger) -> dict[DepartureId, Counter[str]]:
    """Each train's containers, by order."""
    aboard: dict[DepartureId, Counter[str]] = defaultdict(Counter)
    for account in ledger.accounts.values():
        for train, containers in account.by_ride().items():
            aboard[train][account.id] = len(containers)
    return aboard


def review_trains(
    ledger: Ledger, timetable: Timetable, date: dt.date, insist: bool
) -> list[Notice]:
    aboard = loads(ledger)
    notices: list[Notice] = []
    statuses = {id: _status(t, timetable, date, insist) for id, t in ledger.trains.items()}
    for id, status in sorted(statuses.items(), key=lambda item: item[0][::-1]):
        train = ledger.trains[id]
        if status == "cancelled":
            _cancel(ledger, id, date, aboard[id])
            notices += _cancelled(train, timetable, aboard[id], ledger)
            continue
        if status == "unlisted" != train.status:
            message = Message("train.unlisted_after_leaving", train=id)
            notices.append(Notice("train_unlisted", message, None, *id))
        if gone := timetable.left.get(id):
            arrivals = gone.arrivals if len(gone.stops) == len(train.stops) else train.arrivals
            train = train._replace(departs_at=gone.departs_at, arrivals=arrivals)
        elif timetable.has(train):
            listed = timetable.running[id]
            if listed.departs_at != train.departs_at and id not in timetable.delayed:
                notices += _retimed(train, listed, aboard[id])
            notices += _drop_stops(ledger, train, listed, date, aboard[id])
            train = listed._replace(paid_on=train.paid_on, committed=train.committed)
        ledger.trains[id] = train._replace(status=status)
    return notices


def _cancel(ledger: Ledger, id: DepartureId, date: dt.date, orders: Mapping[str, int]) -> None:
    ledger.cancelled.append(ledger.trains.pop(id)._replace(status="cancelled"))
    for account in (ledger.accounts[order] for order in orders):
        account.enter(date, "unloaded", account.by_ride()[id])


def _drop_stops(
    ledger: Ledger, train: TrainRecord, listed: TrainRecord, date: dt.date, orders: Iterable[str]
) -> Iterator[Notice]:
    """Containers for a stop that the train no longer has wait at its hub."""
    for stop, order in product(sorted({*train.stops} - {*listed.stops}), sorted(orders)):
        account = ledger.accounts[order]
        aboard = account.by_ride().get(train.id, ())
        if own := [each for each in aboard if (each.stop or train.terminal) == stop]:
            account.enter(date, "unloaded", own)
            cause = Message("train.stop_dropped", train=train.id, terminal=stop)
            yield _load_waits(cause, train, account, len(own))


def _load_waits(cause: Message, train: TrainRecord, account: Account, containers: int) -> Notice:
    id, lot = account.id, account.lot_at(train.hub)
    waits = Message("train.load_waits", containers=containers, order=id, hub=train.hub, lot=lot)
    return Notice("train_cancelled", sentences(cause, waits), id, *train.id)


def _status(train: TrainRecord, timetable: Timetable, date: dt.date, insist: bool) -> TrainStatus:
    now = timetable.record(train.id)
    if now and now.leaves_on >= date and train.id in timetable.left:
        return "booked"
    if now and timetable.has(train):
        return "booked" if now.leaves_on >= date else "ran"
    if train.id not in timetable.left:
        return "cancelled"
    # It is past, and unlisted. It may not have run, or its row is over, or the file is cut short.
    expired = train.valid_to is not None and train.valid_to < date
    if train.status in ("ran", "unlisted"):
        recent = (date - train.id.date).days <= RECENT_DAYS
        return "unlisted" if recent and not expired else train.status
    if expired and all(id.date != train.id.date for id in timetable.running):
        return "ran"
    return "cancelled" if insist else "doubted"


def doubted_trains(ledger: Ledger) -> Iterator[Notice]:
    doubted = [train for train in ledger.trains.values() if train.status == "doubted"]
    aboard = loads(ledger) if doubted else {}
    for train in doubted:
        if containers := aboard[train.id].total():
            message = Message(
                "train.in_doubt", train=train.id, containers=containers, hub=train.hub
            )
            yield Notice("train_in_doubt", message, None, *train.id)


def overbooked(day: Day) -> Iterator[Notice]:
    for train in day.departures.values():
        if day.room(train) + train.reserved < 0:
            capacity, booked = day.capacity(train), train.booked
            message = Message("train.overbooked", train=train.id, capacity=capacity, booked=booked)
            yield Notice("train_overbooked", message, None, *train.id)
        elif (limit := train.max_tonnes) and train.booked_tonnes > limit + TOLERANCE_TONNES:
            tonnes = train.booked_tonnes
            message = Message("train.overweight", train=train.id, limit=limit, tonnes=tonnes)
            yield Notice("train_overbooked", message, None, *train.id)


def _cancelled(
    train: TrainRecord, timetable: Timetable, orders: Counter[str], ledger: Ledger
) -> Iterator[Notice]:
    if train.id in timetable.cancelled_on:
        cause = Message("train.cancelled", train=train.id)
    else:
        cause = Message("train.unlisted", train=train.id)
    for order, n in sorted(orders.items()):
        yield _load_waits(cause, train, ledger.accounts[order], n)
    if not orders:
        yield Notice("train_cancelled", sentences(cause, Message("train.empty")), None, *train.id)


def _retimed(train: TrainRecord, listed: TrainRecord, orders: Counter[str]) -> Iterator[Notice]:
    old, new = train.departs_at, listed.departs_at
    for order, n in sorted(orders.items()):
        message = Message(
            "train.retimed", train=train.id, old=old, new=new, containers=n, order=order
        )
        yield Notice("train_retimed", message, order, *train.id)
