"""Tractors that serve one order and no other: the yardstick for what could be done instead."""

import math
from collections import Counter
from typing import NamedTuple

from landbridge.models.check.clock import driving_hours, planned_clock
from landbridge.models.check.costs import leg_cost
from landbridge.models.day import TOLERANCE_HOURS, Day, Order
from landbridge.models.plan import Leg, Plan, Route


class Trip(NamedTuple):
    """A tractor's day spent shuttling one order's containers."""

    home: str
    destination: str
    containers: int
    arrives: float  # with the last container
    back: float
    driving: float
    cost: float
    overrun: float  # hours beyond the shift or the driving limit, whichever is more

    def in_time(self, arrive_by: float) -> bool:
        return max(self.overrun, self.arrives - arrive_by) <= TOLERANCE_HOURS


class Haul(NamedTuple):
    containers: int
    cost: float


def shuttle(order: Order, home: str, destination: str, containers: int = 1) -> Route:
    return Route.through("", home, [Leg(order.origin, destination, order.id)] * containers)


def trip(day: Day, order: Order, home: str, destination: str, containers: int = 1) -> Trip | None:
    """The times and cost of a shuttle, or None if one of its roads is closed."""
    route = shuttle(order, home, destination, containers)
    if any(math.isinf(day.km(leg.origin, leg.destination)) for leg in route.legs):
        return None
    times = list(planned_clock(day).drive(route))
    arrives = times[-1 if route.legs[-1].order_id is not None else -2].arrives
    back, driving = times[-1].done, sum(driving_hours(day, leg) for leg in route.legs)
    cost = day.parameters.costs.tractor_day + sum(
        leg_cost(day, leg, route.fleet(day)) for leg in route.legs
    )
    overrun = max(driving - day.parameters.tractors.max_driving_hours, back - day.shift[1])
    return Trip(home, destination, containers, arrives, back, driving, cost, overrun)


class Fleet:
    """What the tractors that a plan leaves at home could still do."""

    def __init__(self, day: Day, plan: Plan) -> None:
        self.day = day
        self.hubs = [station.id for station in day.stations.values() if station.kind == "hub"]
        self.out = Counter(route.home_hub for route in plan.routes)
        self._singles: dict[tuple[str, float, str], list[Trip]] = {}

    def idle(self, hub: str) -> float:
        tractors = self.day.stations[hub].tractors
        return math.inf if tractors is None else tractors - self.out[hub]

    def trips(self, order: Order, destination: str) -> list[Trip]:
        """The trip with one container from each hub that has open roads, cheapest first."""
        key = (order.origin, order.ready, destination)
        if key not in self._singles:
            found = (trip(self.day, order, home, destination) for home in self.hubs)
            self._singles[key] = sorted(filter(None, found), key=lambda each: each.cost)
        return self._singles[key]

    def fullest(self, order: Order, single: Trip, arrive_by: float, limit: int) -> Trip:
        """The trip `single` repeated as often as time allows, up to `limit` containers."""
        best = single
        while best.containers < limit:
            more = trip(self.day, order, best.home, best.destination, best.containers + 1)
            if more is None or not more.in_time(arrive_by):
                break
            best = more
        return best

    def haul(self, order: Order, destination: str, arrive_by: float, containers: int) -> Haul:
        """As many of `containers` as idle tractors can bring in time, and what that costs."""
        left, cost = containers, 0.0
        for single in self.trips(order, destination):
            idle = self.idle(single.home) if single.in_time(arrive_by) else 0
            while left and idle > 0:
                each = self.fullest(order, single, arrive_by, left)
                tractors = int(min(idle, left // each.containers))
                left, idle = left - tractors * each.containers, idle - tractors
                cost += tractors * each.cost
        return Haul(containers - left, cost)
