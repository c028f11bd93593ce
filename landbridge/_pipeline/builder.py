"""A day's planning problem, from validated inputs and the ledger, by the queries in sql/day."""

import dataclasses
import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache, partial
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from landbridge import sql
from landbridge._inputs import Inputs
from landbridge._inputs.values.opening import open_spans
from landbridge._ledger import Ledger, delays
from landbridge._ledger.lots import Booking, CarryOver, Lot, listed_containers
from landbridge._ledger.state import TrainRecord
from landbridge._ledger.trains import RECENT_DAYS, Timetable, cancelled_on
from landbridge._pipeline.outlook import outlook
from landbridge._runs import BuiltDay
from landbridge._settings import Settings
from landbridge._warehouse.inputs import tables_of, without_zones
from landbridge.models.day import (
    OPENING_KNOWN_HOURS,
    Day,
    Departure,
    DepartureId,
    FleetRow,
    Order,
    Span,
    Station,
    Territory,
    TrainStop,
)
from landbridge.models.fuzzy import Triangle
from landbridge.models.instance import Space
from landbridge.models.parameters import Parameters
from landbridge.models.replan.former import with_former_stations
from landbridge.models.results import ORDERS, Record
from landbridge.sql.engine import Connection, create, in_memory, select

Key = TypeVar("Key")
# Opening hours are listed so long after the last train is in. From then on, every station is open.
_ONWARD_HOURS, _LONGEST_TRANSIT_HOURS = 24 * 14, 24 * 60
_LATER_DAYS = 14
_TRAIN_DELAYS = {"train_id": pl.String(), "train_date": pl.Date()} | dict.fromkeys(
    ("departs_at", "arrives_at"), pl.Datetime("us")
)


def rebuild_day(
    inputs: Inputs, settings: Settings, date: dt.date, carry_over: CarryOver
) -> BuiltDay:
    """The day of a stored run."""
    with day_builder(inputs, settings, date) as builder:
        return builder.built(carry_over)


def timetable_of(built: BuiltDay, ledger: Ledger) -> Timetable:
    """As a stored run saw it."""
    with day_builder(built.inputs, built.settings, built.day.date, ledger) as builder:
        return builder.timetable(built.day.not_before, ledger.trains)


@contextmanager
def day_builder(
    inputs: Inputs, settings: Settings, date: dt.date, ledger: Ledger | None = None
) -> Iterator["DayBuilder"]:
    """With a `ledger`, it also knows the departures that the ledger and the actuals speak of."""
    dates = set[dt.date]()
    if ledger:
        dates |= {id.date for id in ledger.trains} | _dates_of_loads_due(ledger, date)
        dates |= set(inputs.actuals["train_date"].fill_null(inputs.actuals["date"]))
    with in_memory() as db:
        create(db, {name: without_zones(frame) for name, frame in tables_of(inputs).items()})
        yield DayBuilder(db, inputs, settings, date, dates)


def _dates_of_loads_due(ledger: Ledger, date: dt.date) -> set[dt.date]:
    """Of the trains that carry an order which could be late, and not have arrived yet."""
    since = dt.datetime.combine(date - dt.timedelta(RECENT_DAYS), dt.time())
    accounts = (each for each in ledger.accounts.values() if (each.terms.due or since) > since)
    return {train.date for each in accounts for train in each.by_train()}


class DayBuilder:
    """The days of one run, from the inputs in `db`."""

    def __init__(
        self,
        db: Connection,
        inputs: Inputs,
        settings: Settings,
        date: dt.date,
        more_dates: Iterable[dt.date],
    ) -> None:
        """The timetable is laid out for the dates that the run sees, and for `more_dates`."""
        self._db, self._inputs, self._settings, self.date = db, inputs, settings, date
        seen = max(settings.horizon_days, settings.lookahead.days + 1)
        dates = {date + dt.timedelta(n) for n in range(seen)}.union(more_dates)
        self._delays = delays.Delays.of(inputs.delays)
        dates |= {train.date for train in self._delays.trains}
        create(db, {"train_delays": _train_delays(self._delays, ZoneInfo(settings.timezone))})
        create(db, {"dates": pl.DataFrame({"train_date": sorted(dates)})})
        db.execute(sql.text("day/timetabled.sql"))
        # A plain `Parameters`, so that a day can be sent anywhere without its sources' secrets.
        parameters = Parameters(
            **{name: getattr(settings, name) for name in Parameters.model_fields}
        )
        rules = settings.distances.model_dump(exclude={"max_onward_km"})
        km = select(db, sql.text("day/distances.sql"), rules)
        distances = np.array(km["km"]).reshape(len(inputs.stations), len(inputs.stations))
        listed = db.execute(sql.text("day/hours.sql")).fetchall()
        hours = {row[:2]: Triangle(*row[2:]) for row in listed}
        self._bare = Day(date, parameters, {}, {}, {}, distances, listed_hours=hours)
        self._to_hubs = db.execute(sql.text("day/trains_to_hubs.sql")).fetchall()
        self._network = cache(self._stations_and_fleets)
        self._listed = cache(self._listed_departures)

    def built(self, carry_over: CarryOver) -> BuiltDay:
        day_of = partial(self.day, carry_over=carry_over)
        day = day_of(self.date, carry_over.lots)
        if self._settings.lookahead.days:
            day = dataclasses.replace(day, ahead=outlook(day, self._inputs, carry_over, day_of))
        day = dataclasses.replace(day, underway=carry_over.underway, busy=carry_over.busy)
        if any(order.due < math.inf for order in day.orders.values()):
            day = dataclasses.replace(day, later_departures=self._after_the_horizon())
        orders = _order_table(carry_over.lots, self._settings.timezone)
        return BuiltDay(day, self._settings, self._inputs, orders, carry_over)

    def day(self, date: dt.date, lots: Iterable[Lot], carry_over: CarryOver) -> Day:
        """The plan date or one that it sees, with these lots and no begun work."""
        network = with_former_stations(self._network(date), carry_over.underway)
        last, is_own = date + dt.timedelta(self._settings.horizon_days - 1), date == self.date
        trains = {t.id: t for t in _departures(self._db, network, date, last, with_slipped=is_own)}
        trains |= {train.id: train for train in carry_over.left if is_own}
        booked = defaultdict(list)
        for booking in carry_over.bookings:
            booked[booking.train].append(booking)
        for id in trains.keys() & {*booked, *carry_over.reserved}:
            reserved = carry_over.reserved.get(id, Space(0))
            trains[id] = _with_load(trains[id], booked[id], reserved, network.parameters)
        return dataclasses.replace(
            network,
            departures=trains,
            orders={lot.order_id: _order(lot, network) for lot in lots},
            not_before=carry_over.not_before if is_own else 0.0,
        )

    def _after_the_horizon(self) -> tuple[Departure, ...]:
        """They are laid out in a schema of their own, since the ledger must not know them."""
        first = self.date + dt.timedelta(self._settings.horizon_days)
        dates = [first + dt.timedelta(n) for n in range(_LATER_DAYS)]
        with self._db.cursor() as db:
            db.execute("CREATE SCHEMA later; SET search_path = 'later,main'")
            create(db, {"dates": pl.DataFrame({"train_date": dates})})
            db.execute(sql.text("day/timetabled.sql"))
            db.execute(sql.text("day/next_departures.sql"))
            trains = tuple(_departures(db, self._network(self.date), first, dates[-1]))
            db.execute("DROP SCHEMA later CASCADE")
        return trains

    def timetable(self, hour: float, loaded: Mapping[DepartureId, TrainRecord]) -> Timetable:
        """As it stands at an `hour` of the plan date, when these trains have been `loaded`."""
        network, cancelled = self._network(self.date), cancelled_on(self._inputs.timetable)
        rows = self._db.execute("SELECT train_id, train_date, departs_at, valid_to FROM timetabled")
        running = {
            id: _record(network, self._listed()[id], *row[2:])
            for row in rows.fetchall()
            for id in [DepartureId(*row[:2])]
        }

        def has_left(train: TrainRecord) -> bool:
            delayed = train.id in self._delays.departures and running.get(train.id)
            is_corrected = train.id in cancelled or (
                delayed and delayed.departs_at != train.departs_at
            )
            return network.hours(train.departs_at) <= hour and not is_corrected

        left = {id: train for id, train in loaded.items() if has_left(train)}
        trains = self._listed() | self.listed_as_left(left)
        start = network.utc(0)

        def to_come(hours: Mapping[Key, float]) -> dict[Key, dt.datetime]:
            return {
                id: start + dt.timedelta(seconds=math.floor(each * 3600 + 1e-3))
                for id, each in hours.items()
                if hour < each < math.inf
            }

        return Timetable(
            running=running,
            left={id: self._arriving(train, trains.get(id), hour) for id, train in left.items()},
            cancelled_on=cancelled,
            closes=to_come({id: train.closes for id, train in trains.items()}),
            arrivals=to_come(
                {
                    (id, stop.terminal): train.departs + stop.transit_hours
                    for id, train in trains.items()
                    for stop in train.stops
                }
            ),
            delayed=self._delays.departures.keys(),
            network=network,
        )

    def _arriving(self, train: TrainRecord, listed: Departure | None, hour: float) -> TrainRecord:
        """A train that has left. An arrival that is past stays, unless the delays correct it."""
        if listed is None:
            return train
        now, is_told = self._bare.local_time(hour), train.id in self._delays.arrivals
        expected = dict(zip(*_stops(self._bare, listed), strict=True))
        arrivals = (
            expected.get(stop, was)
            if not was or was > now or (is_told and stop == train.terminal)
            else was
            for stop, was in zip(train.stops, train.arrivals, strict=True)
        )
        return train._replace(arrivals=tuple(arrivals))

    def listed_as_left(
        self, left: Mapping[DepartureId, TrainRecord]
    ) -> dict[DepartureId, Departure]:
        """Those that the timetable still has, with the time at which they left."""
        found = {}
        for id in sorted(left.keys() & self._listed().keys()):
            train, departs = self._listed()[id], self._bare.hours(left[id].departs_at)
            found[id] = dataclasses.replace(train, departs=departs)
            if id in self._delays.arrivals:
                found[id] = found[id].arriving(train.arrives)
        return found

    def _listed_departures(self) -> dict[DepartureId, Departure]:
        trains = _departures(self._db, self._network(self.date), dt.date.min, dt.date.max)
        return {train.id: train for train in trains}

    def _stations_and_fleets(self, date: dt.date) -> Day:
        bare, rules = dataclasses.replace(self._bare, date=date), self._settings.distances
        hours = self._last_arrival() + _ONWARD_HOURS if self._to_hubs else None
        day = dataclasses.replace(
            bare,
            stations={station.id: station for station in _stations(self._db, bare, hours)},
            fleet_rows=tuple(_fleet(self._db, date)) if len(self._inputs.fleet) else None,
            served_hubs=frozenset(end for _, end, *_ in self._to_hubs),
        )
        by_rail = {
            (hub, end): day.km(hub, end) * rules.rail_detour / rules.road_detour
            for hub, end, _, has_road_detour in self._to_hubs
            if has_road_detour
        }
        return dataclasses.replace(day, rail_distances=by_rail)

    def _last_arrival(self) -> float:
        """No train that the run sees reaches a hub later."""
        settings, km = self._settings, self._bare.distances
        slowest = km.max(where=np.isfinite(km), initial=0) * 2 / settings.trains.trunk_kmh
        transit = max(slowest if hours is None else hours for _, _, hours, _ in self._to_hubs)
        return float(24 * (settings.horizon_days + 1) + min(transit, _LONGEST_TRANSIT_HOURS))


def _train_delays(known: delays.Delays, zone: ZoneInfo) -> pl.DataFrame:
    """In local time, as the timetable is."""
    times = (known.departures, known.arrivals)
    rows = [(*id, *(_on_the_clock(each.get(id), zone) for each in times)) for id in known.trains]
    return pl.DataFrame(rows, _TRAIN_DELAYS, orient="row")


def _on_the_clock(utc: dt.datetime | None, zone: ZoneInfo) -> dt.datetime | None:
    local = _local(utc, zone)
    return local and local.replace(tzinfo=None)


def _rows(db: Connection, query: str, parameters: dict[str, Any]) -> Iterator[dict[str, Any]]:
    return select(db, sql.text(query), parameters).iter_rows(named=True)


def _stations(db: Connection, day: Day, long_hours: float | None) -> Iterator[Station]:
    """`long_opening` is listed for so many hours, if any."""
    handling = {step: list(map(float, hours)) for step, hours in day.parameters.handling_hours}

    @cache
    def opening(text: str, hours: float) -> tuple[Span, ...]:
        # A span that ends at midnight still holds that moment.
        spans = open_spans(text, day.local_time(-1), day.local_time(hours))
        return tuple((day.hours(a), day.hours(b)) for a, b in spans)

    for row in _rows(db, "day/stations.sql", handling):
        row |= {step: Triangle(*row[step]) for step in handling}
        if text := row.pop("opening_hours"):
            row["opening"] = opening(text, OPENING_KNOWN_HOURS)
            row["long_opening"] = long_hours and (
                *opening(text, long_hours),
                (long_hours, math.inf),
            )
        yield Station(id=row.pop("station_id"), **row)


def _fleet(db: Connection, date: dt.date) -> Iterator[FleetRow]:
    for row in _rows(db, "day/fleet.sql", {"date": date}):
        centre, km = row.pop("centre"), row.pop("within_km")
        territory = None if km is None else Territory(centre, km)
        yield FleetRow(offers=_words(row.pop("offers")), territory=territory, **row)


def _words(text: str | None) -> frozenset[str]:
    return frozenset((text or "").split())


def _departures(
    db: Connection, day: Day, first: dt.date, last: dt.date, with_slipped: bool = False
) -> Iterator[Departure]:
    """`with_slipped` adds the earlier dates' trains that a delay has moved to `first` or later."""
    trains = day.parameters.trains
    defaults = {
        "capacity": list(map(float, trains.capacity)),
        "cutoff_hours": float(trains.cutoff_hours),
        "min_load": trains.min_load,
        "first_date": first,
        "last_date": last,
        "with_slipped": with_slipped,
    }
    for row in _rows(db, "day/departures.sql", defaults):
        hub, arrives = row["hub"], row.pop("arrives_at")
        listed = [tuple(stop.values()) for stop in row.pop("stops")]
        transits = {
            end: Triangle(*hours or [day.km(hub, end) / trains.trunk_kmh] * 3)
            for end, hours, _ in listed
        }
        level = day.parameters.confidence.time
        stops = (TrainStop(end, transits[end].quantile(level), price) for end, _, price in listed)
        *earlier, final = sorted(stops, key=lambda stop: stop.transit_hours)
        train = Departure(
            id=DepartureId(row.pop("train_id"), row.pop("train_date")),
            departs=day.hours(row.pop("departs_at")),
            capacity=Triangle(*row.pop("capacity")),
            offers=_words(row.pop("offers")),
            earlier_stops=tuple(earlier),
            fuzzy_transits=tuple((end, t) for end, t in transits.items() if t.low < t.high),
            **final._asdict(),
            **row,
        )
        yield train.arriving(day.hours(arrives)) if arrives else train


def _with_load(
    train: Departure, bookings: Sequence[Booking], reserved: Space, parameters: Parameters
) -> Departure:
    """A train that was committed when it was first loaded stays so, and is paid on its own date."""
    return dataclasses.replace(
        train,
        booked=sum(each.containers for each in bookings),
        booked_tonnes=sum(each.tonnes(parameters.trains.assumed_tonnes) for each in bookings),
        paid=any(each.is_paid for each in bookings),
        committed=train.committed or not all(each.is_paid for each in bookings),
        reserved=reserved.places,
        reserved_tonnes=reserved.tonnes,
    )


def _record(
    day: Day, train: Departure, departs_at: dt.datetime, valid_to: dt.date | None
) -> TrainRecord:
    stops, arrivals = _stops(day, train)
    record = TrainRecord(train.id, train.hub, train.terminal, departs_at, valid_to)
    return record._replace(committed=train.committed, stops=stops, arrivals=arrivals)


def _stops(day: Day, train: Departure) -> tuple[tuple[str, ...], tuple[dt.datetime | None, ...]]:
    """Its terminals, and the local time of its arrival at each."""
    hours = {stop.terminal: train.departs + stop.transit_hours for stop in train.stops}
    return tuple(hours), tuple(day.local_time(h) if h < math.inf else None for h in hours.values())


def _order(lot: Lot, day: Day) -> Order:
    zone = ZoneInfo(day.parameters.timezone)
    ready, assumed = _local(lot.ready, zone), day.parameters.trains.assumed_tonnes

    def hours(utc: dt.datetime | None, default: float) -> float:
        return day.hours(utc.replace(tzinfo=dt.UTC)) if utc else default

    return Order(
        id=lot.order_id,
        origin=lot.origin,
        destination=lot.destination,
        containers=lot.containers,
        ready=max(0.0, hours(lot.available, 0.0), hours(lot.on_hold_until, 0.0)),
        due=hours(lot.late_until or lot.due, math.inf),
        splittable=lot.splittable,
        unplanned_cost=lot.unplanned_cost,
        days_waiting=max(0, (day.date - ready.date()).days) if ready else 0,
        pinned=frozenset(lot.pinned),
        pickup_by=hours(lot.pickup_by, math.inf),
        deliver_from=max(0.0, hours(lot.deliver_from, 0.0)),
        needs=_words(lot.needs),
        pin_train=lot.pin_train,
        pin_hub=lot.pin_hub,
        max_wait_days=lot.max_wait_days,
        on_hold_until=hours(lot.on_hold_until, 0.0),
        tonnes=0.0 if lot.box_of else lot.label.tonnes(assumed),
        contents=listed_containers(lot.contents, assumed),
        empty_from=lot.empty_from,
        empty_to=lot.empty_to,
        live=bool(lot.live),
        box_pool=lot.box_pool,
        size=lot.size,
        box_supply=lot.box_supply,
        by_road_only=lot.by_road_only,
        is_empty_box=lot.box_of is not None,
    )


def _order_table(lots: Iterable[Lot], timezone: str) -> pl.DataFrame:
    def row(lot: Lot) -> Record:
        ready, due = (_local(utc, ZoneInfo(timezone)) for utc in (lot.ready, lot.due))
        # The other columns are the lot's fields of the same names.
        own = {"ready_date": ready and ready.date(), "due_at": due and due.replace(tzinfo=None)}
        kind = {
            "demand_id": lot.box_of or lot.demand_id,
            "cargo": "empty_box" if lot.box_of else "full",
        }
        given = own | kind
        return {name: getattr(lot, name) for name in ORDERS.schema if name not in given} | given

    return ORDERS.from_rows(map(row, lots))


def _local(utc: dt.datetime | None, zone: ZoneInfo) -> dt.datetime | None:
    return utc and utc.replace(tzinfo=dt.UTC).astimezone(zone)
