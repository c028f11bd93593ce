"""One day's planning problem, still fuzzy. Times are elapsed hours from the plan date's 00:00."""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from landbridge.models.entities import (
    OPENING_KNOWN_HOURS,
    TOLERANCE_HOURS,
    TOLERANCE_TONNES,
    BoxSupply,
    Busy,
    Departure,
    DepartureId,
    Expected,
    Fleet,
    FleetRow,
    Hold,
    Holding,
    Kind,
    ListedContainer,
    Order,
    Span,
    Station,
    Territory,
    TrainStop,
    UnsupportedDay,
)
from landbridge.models.fuzzy import Triangle
from landbridge.models.parameters import Parameters, clock_hours
from landbridge.models.plan import Haul, Leg, Load, Route
from landbridge.models.underway import OrderEdit, Underway

__all__ = [
    "OPENING_KNOWN_HOURS",
    "TOLERANCE_HOURS",
    "TOLERANCE_TONNES",
    "BoxSupply",
    "Busy",
    "Day",
    "Departure",
    "DepartureId",
    "Expected",
    "Fleet",
    "FleetRow",
    "Hold",
    "Holding",
    "Kind",
    "ListedContainer",
    "Order",
    "Outlook",
    "Span",
    "Station",
    "Territory",
    "TrainStop",
    "UnsupportedDay",
    "carried",
    "committed",
    "delivered",
    "edits_of",
    "held_tonnes",
    "holding_of",
    "open_orders",
]


@dataclass(frozen=True)
class Outlook:
    """What a run sees beyond its plan date, and what it decides from that."""

    # Each date after the plan date, with the exports and road orders that become ready on it.
    days: tuple["Day", ...] = field(repr=False)
    last_days: Mapping[str, dt.date] = field(repr=False)  # of the exports of all those dates
    # For a terminal and a date: what was booked at as short notice, on each of some past days.
    late_bookings: Mapping[tuple[str, dt.date], tuple[int, ...]] = field(repr=False)
    promised: frozenset[str] = field(repr=False)  # the orders that an earlier plan has held
    holding: Holding | None = field(default=None, repr=False)  # None until it is decided
    held: Mapping[str, Order] = field(default_factory=dict, repr=False)  # the held part of each

    def day_of(self, date: dt.date) -> "Day | None":
        return next((day for day in self.days if day.date == date), None)


@dataclass(frozen=True, eq=False)
class Day:
    """The stations, departures, open orders and distances of one plan date."""

    date: dt.date
    parameters: Parameters
    stations: Mapping[str, Station] = field(repr=False)
    departures: Mapping[DepartureId, Departure] = field(repr=False)
    orders: Mapping[str, Order] = field(repr=False)
    # km from row to column, both in the order of `stations`; infinite where closed.
    distances: NDArray[np.float64] = field(repr=False)
    not_before: float = 0.0  # no tractor, feeder or transfer starts earlier
    fleet_rows: tuple[FleetRow, ...] | None = field(default=None, repr=False)  # None: no such table
    # The driving hours that the distances list, by origin and destination.
    listed_hours: Mapping[tuple[str, str], Triangle] = field(default_factory=dict, repr=False)
    ahead: Outlook | None = field(default=None, repr=False)  # None where a day is planned alone
    # What had begun by `not_before`, where the day is planned again from then.
    underway: Underway | None = field(default=None, repr=False)
    busy: Mapping[str, Busy] = field(default_factory=dict, repr=False)  # by tractor
    # A train's km between two hubs, where they are not those of the road.
    rail_distances: Mapping[tuple[str, str], float] = field(default_factory=dict, repr=False)
    served_hubs: frozenset[str] = frozenset()  # at which the timetable has a stop, on any date
    # The next departures of each service after the horizon, by which reasons say what is possible.
    later_departures: tuple[Departure, ...] = field(default=(), repr=False)

    def __eq__(self, other: object) -> bool:
        plain = (each.name for each in fields(self) if each.name != "distances")
        return (
            isinstance(other, Day)
            and all(getattr(self, name) == getattr(other, name) for name in plain)
            and list(self.stations) == list(other.stations)
            and np.array_equal(self.distances, other.distances)
        )

    @cached_property
    def station_index(self) -> dict[str, int]:
        return {station: i for i, station in enumerate(self.stations)}

    def km(self, origin: str, destination: str) -> float:
        return float(self.distances[self.station_index[origin], self.station_index[destination]])

    def leg_km(self, route: Route) -> list[float]:
        """Of each leg. One that had begun keeps its length, also if its road has since closed."""
        duty = self.underway and self.underway.duties.get(route.tractor_id)
        known = duty.km[: len(route.legs)] if duty else ()
        return [*known, *(self.km(leg.origin, leg.destination) for leg in route.legs[len(known) :])]

    def can_drive(self, order: Order) -> bool:
        """Whether going by tractor alone is one of its ways."""
        stations = self.stations
        return stations[order.origin].is_on_road and stations[order.destination].is_on_road

    def can_board_at(self, order: Order, station: str) -> bool:
        """Whether it may take a train that starts there."""
        if order.by_road_only or station == order.destination:
            return False
        is_brought = self.stations[order.origin].kind in ("road", "rail")
        return self.stations[station].kind == "hub" if is_brought else station == order.origin

    def leads_onward(self, stop: str, destination: str) -> bool:
        """Whether a tractor may deliver containers that get off a train there."""
        return (
            stop != destination
            and self.stations[stop].kind == "hub"
            and self.stations[destination].is_on_road
            and self.km(stop, destination) <= self.parameters.distances.max_onward_km
            and self.km(destination, stop) < math.inf
        )

    def stops_for(self, order: Order, train: Departure) -> list[str]:
        """Where its containers could get off, the nearest to its destination first."""
        return self._useful((stop.terminal for stop in train.stops), order.destination)

    def _useful(self, stops: Iterable[str], end: str) -> list[str]:
        useful = [stop for stop in stops if stop == end or self.leads_onward(stop, end)]
        return sorted(useful, key=lambda stop: (stop != end, self.km(stop, end), stop))

    def trains_for(self, order: Order) -> list[Departure]:
        """The departures that are a way for it, whatever their times."""
        trains = self._trains_to(order) if not order.by_road_only else ()
        return [train for train in trains if self.can_board_at(order, train.hub)]

    def _trains_to(self, order: Order) -> list[Departure]:
        if (known := self._by_destination.get(order.destination)) is None:
            known = [train for train in self.departures.values() if self.stops_for(order, train)]
            self._by_destination[order.destination] = known
        return known

    @cached_property
    def _by_destination(self) -> dict[str, list[Departure]]:
        return {}

    def rail_ends(self, order: Order) -> list[str]:
        """Where trains of any date could leave its containers, the nearest first."""
        if not self.stations[end := order.destination].is_on_road:
            return [end]
        return [] if order.by_road_only else self._useful(self._stops, end)

    def rail_end(self, order: Order) -> str | None:
        """The nearest of those, if it needs a train."""
        return next(iter(self.rail_ends(order)), None) if self.is_export(order) else None

    @cached_property
    def _stops(self) -> frozenset[str]:
        return self.served_hubs | {s.terminal for t in self.departures.values() for s in t.stops}

    def is_export(self, order: Order) -> bool:
        """Whether it needs a train: it has no way by road, or one too long for every fleet."""
        if not self.can_drive(order) or order.pin_train or order.pin_hub:
            return True
        is_near = (
            self.km(order.origin, order.destination) <= self.parameters.distances.max_onward_km
        )
        if is_near or not self.rail_ends(order):
            return False
        return not any(self._can_reach(fleet, order) for fleet in self.fleets.values())

    def _can_reach(self, fleet: Fleet, order: Order) -> bool:
        leg = Leg(order.origin, order.destination, order.id)
        hours = sum(map(self.driving_hours, Route.through("", fleet.hub, [leg]).legs))
        return hours <= fleet.max_driving_hours and self.covers(fleet, self.haul(leg, order))

    @cached_property
    def awaiting(self) -> dict[str, list[Order]]:
        """By order of empty boxes: the orders that wait for them."""
        found = defaultdict(list)
        for order in self.orders.values():
            if order.box_supply:
                found[order.box_supply.order_id].append(order)
        return dict(found)

    def driving_time(self, leg: Leg) -> Triangle:
        tractors, ends = self.parameters.tractors, (leg.origin, leg.destination)
        kmh = tractors.loaded_kmh if leg.is_loaded else tractors.empty_kmh
        return self.listed_hours.get(ends) or tractors.driving_factor.times(self.km(*ends) / kmh)

    def driving_hours(self, leg: Leg) -> float:
        """As the rules count it: Q(λ)."""
        return self.driving_time(leg).quantile(self.parameters.confidence.time)

    def time_to_hub(self, origin: str, hub: str) -> Triangle:
        """Of a container's road or feeder leg; 0 for one that starts at a hub or a terminal."""
        if (kind := self.stations[origin].kind) == "road":
            return self.driving_time(Leg(origin, hub, order_id="any"))
        if kind != "rail":
            return Triangle(0.0, 0.0, 0.0)
        hours = self.km(origin, hub) / self.parameters.trains.feeder_kmh
        return self.listed_hours.get((origin, hub)) or Triangle(hours, hours, hours)

    def delivers(self, leg: Leg, order: Order | None = None) -> bool:
        """Whether a leg takes a container to its destination, and not to a train."""
        if leg.order_id is None or leg.departure is not None:
            return False
        return leg.destination == (order or self.orders[leg.order_id]).destination

    def haul(self, leg: Leg, order: Order | None = None) -> Haul:
        """The job of a leg with a container."""
        order = order or self.orders[str(leg.order_id)]
        return Haul(
            leg, order.supply_depot, order.return_depot if self.delivers(leg, order) else None
        )

    def covers(self, fleet: Fleet, haul: Haul) -> bool:
        """Whether all of a job's stops lie in a fleet's territory."""
        stops = (haul.supply_depot, haul.leg.origin, haul.leg.destination, haul.return_depot)
        return all(self.in_territory(fleet, stop) for stop in stops if stop)

    def in_territory(self, fleet: Fleet, station: str) -> bool:
        area = fleet.territory
        return area is None or (area.hub in self.stations and self.km(area.hub, station) <= area.km)

    def capacity(self, departure: Departure) -> int:
        """The containers that a train may carry at confidence μ, booked ones included (58, 59)."""
        quantile = departure.capacity.quantile(1 - self.parameters.confidence.capacity)
        return math.floor(quantile + 1e-6)

    def room(self, departure: Departure, loaded: int = 0) -> int:
        """The places left once the day has `loaded` so many. Negative if it is overbooked."""
        return self.capacity(departure) - departure.booked - departure.reserved - loaded

    def min_load(self, departure: Departure) -> int:
        """The fewest that today's plan may put on a train, if it puts any.

        Looking ahead, a later train's `min_load` applies to its whole expected load.
        """
        if departure.certain:
            return 0
        if departure.id.date > self.date and (expected := self.expected.get(departure.id)):
            later = expected.held + expected.coming + expected.can_follow
            return max(0, departure.min_load - later)
        return departure.min_load

    @cached_property
    def expected(self) -> dict[DepartureId, Expected]:
        """The trains that the look-ahead counts on."""
        return {each.departure: each for each in holding_of(self).trains}

    def is_due(self, departure: Departure) -> bool:
        """Whether today's plan pays for a committed train, loaded or not."""
        return departure.committed and not departure.paid and departure.id.date == self.date

    def train_km(self, departure: Departure) -> float:
        """To its farthest stop."""
        return max(self.rail_km(departure.hub, stop.terminal) for stop in departure.stops)

    def rail_km(self, start: str, stop: str) -> float:
        return self.rail_distances.get((start, stop), self.km(start, stop))

    def stop_of(self, load: Load) -> TrainStop:
        """A load that names none gets off at its destination, or as near to it as it can."""
        train, order = self.departures[load.departure], self.orders[load.order_id]
        return train.stop(load.stop or next(iter(self.stops_for(order, train)), train.terminal))

    def tonnes_of(self, load: Load) -> float:
        order = self.orders[load.order_id]
        listed = {each.number: each.tonnes for each in order.contents}
        named = math.fsum(listed.get(number, order.tonnes) for number in load.numbers)
        return named + order.tonnes * (load.containers - len(load.numbers))

    @cached_property
    def default_fleet(self) -> Fleet:
        """The settings' own hours and rates, at no hub."""
        return self.filled(FleetRow("", None))

    @cached_property
    def shift(self) -> Span:
        """When tractors may leave and must be back, where the fleet table does not say."""
        return self.default_fleet.start, self.default_fleet.end

    @cached_property
    def fleets(self) -> dict[str, Fleet]:
        """The fleet table's, or without one a fleet for each hub, which bears the hub's id."""
        hubs = (station for station in self.stations.values() if station.kind == "hub")
        own = (FleetRow(hub.id, hub.id, hub.tractors, offers=None) for hub in hubs)
        rows = own if self.fleet_rows is None else self.fleet_rows
        # A fleet that has left the table is still there for the work that it had begun.
        former = {
            f.id: replace(f, tractors=0) for f in (self.underway.fleets if self.underway else ())
        }
        return former | {row.id: self.filled(row) for row in rows}

    def free_from(self, tractor_id: str, fleet: Fleet) -> float:
        """A tractor starts nothing new before this."""
        return max(fleet.start, self.busy[tractor_id].until if tractor_id in self.busy else 0.0)

    def filled(self, row: FleetRow) -> Fleet:
        """With the settings in its blanks. A shift keeps to the clock, also when that changes."""
        tractors, costs = self.parameters.tractors, self.parameters.costs

        def given(value: float | None, default: float) -> float:
            return default if value is None else value

        start = given(row.shift_start, clock_hours(tractors.shift_start))
        end = given(row.shift_end, clock_hours(tractors.shift_end))
        midnight = dt.datetime.combine(self.date, dt.time())
        return Fleet(
            *(row.id, row.hub, row.tractors),
            max(self.hours(midnight + dt.timedelta(hours=start)), self.not_before),
            self.hours(midnight + dt.timedelta(hours=end + 24 * (end <= start))),
            given(row.max_driving_hours, tractors.max_driving_hours),
            given(row.tractor_day, costs.tractor_day),
            given(row.loaded_per_100km, costs.loaded_per_100km),
            given(row.empty_per_100km, costs.empty_per_100km),
            row.offers,
            row.max_tonnes,
            row.territory,
        )

    @cached_property
    def _zone(self) -> ZoneInfo:
        return ZoneInfo(self.parameters.timezone)

    @cached_property
    def _midnight(self) -> dt.datetime:
        return dt.datetime.combine(self.date, dt.time(), self._zone).astimezone(dt.UTC)

    def hours(self, moment: dt.datetime) -> float:
        """Elapsed hours to `moment`, which is local time if it has no zone."""
        aware = moment if moment.tzinfo else moment.replace(tzinfo=self._zone)
        return (aware - self._midnight).total_seconds() / 3600

    def utc(self, hours: float) -> dt.datetime:
        """The time after `hours`, to the second, in UTC and with no zone."""
        return (self._midnight + dt.timedelta(seconds=round(hours * 3600))).replace(tzinfo=None)

    def local_time(self, hours: float) -> dt.datetime:
        """What the workspace's clock shows after `hours`, to the second."""
        return self.zoned_time(hours).replace(tzinfo=None)

    def zoned_time(self, hours: float) -> dt.datetime:
        """The same, with the time zone."""
        return (self._midnight + dt.timedelta(seconds=round(hours * 3600))).astimezone(self._zone)


def committed(day: Day, holding: Holding) -> Day:
    """The day that is planned and checked: the whole day, less its held containers."""
    assert day.ahead is not None
    orders, held = dict(day.orders), dict[str, Order]()
    for hold in holding.holds:
        order = orders[id := hold.order_id]
        orders[id] = order.without(order.part(hold.containers, hold.numbers))
        held[id] = day.orders[id].without(orders[id])
    return replace(
        day,
        orders={id: order for id, order in orders.items() if order.containers or id not in held},
        ahead=replace(day.ahead, holding=holding, held=held),
    )


def open_orders(day: Day) -> dict[str, Order]:
    """A committed day's orders with their held containers again."""
    orders = dict(day.orders)
    for id, held in day.ahead.held.items() if day.ahead else ():
        today = orders.get(id, held.part(0))
        containers, contents = today.containers + held.containers, today.listed + held.listed
        orders[id] = replace(held, containers=containers, contents=contents)
    return orders


def held_tonnes(day: Day) -> dict[DepartureId, float]:
    """What is held for each train."""
    tonnes = defaultdict[DepartureId, float](float)
    for hold in holding_of(day).holds:
        assert day.ahead is not None
        part = day.ahead.held[hold.order_id].part(hold.containers, hold.numbers)
        tonnes[hold.departure] += part.total_tonnes
    return tonnes


def holding_of(day: Day) -> Holding:
    """A day's decision, which is to hold nothing where it does not look ahead."""
    return (day.ahead and day.ahead.holding) or Holding()


def edits_of(day: Day) -> tuple[OrderEdit, ...]:
    """A person's changes that the day's plan is to keep."""
    edits = day.underway.edits if day.underway else ()
    return tuple(edit for edit in edits if edit.order_id in day.orders)


def carried(order: Order, day: Day, later: Day) -> Order:
    """An order of `day`, as a later date will find it if it has not moved."""
    hours = day.hours(dt.datetime.combine(later.date, dt.time()))
    return order.after(hours, (later.date - day.date).days)


def delivered(day: Day, underway: Underway) -> Counter[str]:
    """The containers of each order that had set out by road for their destination."""
    legs = (leg for duty in underway.duties.values() for leg in duty.begun)
    return Counter(str(leg.order_id) for leg in legs if day.delivers(leg))
