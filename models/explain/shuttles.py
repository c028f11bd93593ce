"""Tractors that serve one order and no other, to estimate what could be done for that order."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from landbridge.models.check.clock import arrival_by, itinerary, planned_clock
from landbridge.models.check.costs import leg_cost
from landbridge.models.day import TOLERANCE_HOURS, Day, DepartureId, Fleet, Order
from landbridge.models.plan import Leg, Plan, Route, loaded_legs


class Shuttle(NamedTuple):
    """A tractor's day spent shuttling one order's containers, or a hired trip with one."""

    fleet: Fleet
    destination: str
    containers: int
    loads: float  # when that starts, for the last container
    unloads: float
    back: float
    driving: float
    cost: float
    late_pickup: float  # hours after the order's pickup_by

    @property
    def overrun(self) -> float:
        """Hours beyond the shift or the driving limit, whichever is more."""
        return max(self.driving - self.fleet.max_driving_hours, self.back - self.fleet.end)

    def in_time(self, unload_by: float = math.inf) -> bool:
        return max(self.overrun, self.late_pickup, self.unloads - unload_by) <= TOLERANCE_HOURS


class Haulage(NamedTuple):
    containers: int
    cost: float


def shuttle_route(day: Day, order: Order, fleet: Fleet, end: str, containers: int = 1) -> Route:
    hauls = [day.haul(Leg(order.origin, end, order.id), order)] * containers
    return Route.through("", fleet.hub, loaded_legs(hauls), fleet.id)


def shuttle(
    day: Day, order: Order, fleet: Fleet, destination: str, containers: int = 1
) -> Shuttle | None:
    """A shuttle that leaves as its shift starts, or None if a road is closed or too far away."""
    route = shuttle_route(day, order, fleet, destination, containers)
    if any(
        math.isinf(day.km(leg.origin, leg.destination))
        or (leg.order_id and not day.covers(fleet, day.haul(leg, order)))
        for leg in route.legs
    ):
        return None
    at_once = itinerary(day, route)._replace(leaves=fleet.start)
    times = list(planned_clock(day).drive(route, at_once))
    *_, last = (when for leg, when in zip(route.legs, times, strict=True) if leg.order_id)
    return Shuttle(
        *(fleet, destination, containers, last.loads, last.unloads, times[-1].done),
        driving=sum(day.driving_hours(leg) for leg in route.legs),
        cost=fleet.tractor_day + sum(leg_cost(day, leg, fleet) for leg in route.legs),
        late_pickup=last.loads - order.pickup_by,
    )


def can_be_served(
    day: Day, order_id: str, trains: Iterable[DepartureId], by_road: bool = True
) -> bool:
    """Whether a tractor with no other work could move one container in time.

    It goes `by_road` alone, or makes one of `trains`. One that needs no tractor is served by none.
    """
    order, clock, trains = day.orders[order_id], planned_clock(day), set(trains)
    goals = (
        [(order.destination, clock.deliver_by(order))] if by_road and day.can_drive(order) else []
    )
    if day.stations[order.origin].kind == "road":
        goals += [
            (train.hub, clock.at_hub_by(train))
            for train in day.trains_for(order)
            if train.id in trains
            and order.may_take(train)
            and arrival_by(day, order, train) <= order.due + TOLERANCE_HOURS
        ]
    fleets = [
        fleet for fleet in day.fleets.values() if fleet.tractors != 0 and fleet.carries(order)
    ]
    return any(
        (trip := shuttle(day, order, fleet, station)) is not None and trip.in_time(unload_by)
        for station, unload_by in goals
        for fleet in fleets
    )


def retimed(day: Day, order_id: str, before: Shuttle) -> Shuttle:
    """The same trip on a day whose times have been changed."""
    after = shuttle(day, day.orders[order_id], day.fleets[before.fleet.id], before.destination)
    assert after
    return after


def least_minutes(most: int, is_enough: Callable[[int], bool]) -> int | None:
    """The fewest, from 1 to `most`, that are enough. More must never be worse."""
    if most < 1 or not is_enough(most):
        return None
    return bisect_left(range(most), True, lo=1, key=is_enough)


class IdleTractors:
    """What the tractors and the hired trips that a plan leaves unused could still do."""

    def __init__(self, day: Day, plan: Plan) -> None:
        self.day = day
        self.hubs = [station.id for station in day.stations.values() if station.kind == "hub"]
        taken = {id: each.fleet_id for id, each in day.busy.items()}
        taken |= day.underway.out if day.underway else {}
        self.out = Counter((taken | {r.tractor_id: r.fleet(day).id for r in plan.routes}).values())
        self._singles: dict[tuple[object, ...], list[Shuttle]] = {}

    def count(self, fleet: Fleet) -> float:
        return math.inf if fleet.tractors is None else fleet.tractors - self.out[fleet.id]

    def carriers(self, order: Order) -> list[Fleet]:
        return [fleet for fleet in self.day.fleets.values() if fleet.carries(order)]

    def trips(self, order: Order, destination: str) -> list[Shuttle]:
        """The trip with one container of each fleet that may and can make it, cheapest first."""
        times = (order.ready, order.pickup_by, order.deliver_from, order.due)
        key = (
            order.origin,
            destination,
            order.destination == destination,
            order.needs,
            order.heaviest,
            order.stations[2:],
            bool(order.supply_depot),
            times,
        )
        if key not in self._singles:
            found = (shuttle(self.day, order, fleet, destination) for fleet in self.carriers(order))
            self._singles[key] = sorted(filter(None, found), key=lambda each: each.cost)
        return self._singles[key]

    def fullest(self, order: Order, single: Shuttle, unload_by: float, limit: int) -> Shuttle:
        """The trip `single` repeated as often as time allows, up to `limit` containers."""
        best = single
        while best.containers < limit and not best.fleet.hired:
            more = shuttle(self.day, order, best.fleet, best.destination, best.containers + 1)
            if more is None or not more.in_time(unload_by):
                break
            best = more
        return best

    def haul(self, order: Order, destination: str, unload_by: float, containers: int) -> Haulage:
        """As many of `containers` as idle tractors can bring in time, and what that costs."""
        left, cost = containers, 0.0
        for single in self.trips(order, destination):
            idle = self.count(single.fleet) if single.in_time(unload_by) else 0
            while left and idle > 0:
                each = self.fullest(order, single, unload_by, left)
                tractors = int(min(idle, left // each.containers))
                left, idle = left - tractors * each.containers, idle - tractors
                cost += tractors * each.cost
        return Haulage(containers - left, cost)
