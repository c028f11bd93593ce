"""The room on trains and the tractors that a plan leaves unused, and what using them would cost."""

import math
from bisect import bisect_right
from collections import defaultdict
from dataclasses import replace
from itertools import accumulate

from landbridge.models.check.boxes import boxes_to_spare
from landbridge.models.check.clock import planned_clock, reaches_hub
from landbridge.models.check.costs import (
    fare,
    load_costs,
    loaded,
    loaded_tonnes,
    onward_cost,
    overflow_cost,
    timely_load,
    train_cost,
)
from landbridge.models.day import TOLERANCE_TONNES, Day, Departure, Order
from landbridge.models.explain.shuttles import IdleTractors, Shuttle
from landbridge.models.plan import Plan


class SpareCapacity:
    def __init__(self, day: Day, plan: Plan) -> None:
        self.day, self.clock = day, planned_clock(day)
        self.idle = IdleTractors(day, plan)
        self.carried, tonnes = loaded(plan), loaded_tonnes(day, plan.loads)
        self.tonnes = {id: train.spare_tonnes(tonnes[id]) for id, train in day.departures.items()}
        self.boxes = boxes_to_spare(day, plan)
        self._moved = defaultdict[str, set[int]](set)
        for load in plan.loads:
            self._moved[load.order_id].update(load.numbers)
        for leg in (leg for route in plan.routes for leg in route.legs):
            if leg.order_id and leg.container and day.delivers(leg):
                self._moved[leg.order_id].add(leg.container)
        self.arrive_by = {key: self.clock.at_hub_by(train) for key, train in day.departures.items()}
        # Negative where earlier days booked more than a train now takes.
        self.room = {
            key: day.room(train, self.carried[key]) for key, train in day.departures.items()
        }

    def waiting(self, order: Order, left: int) -> Order:
        """The `left` containers that the plan does not move, the lightest first."""
        own = (each for each in order.listed if each.number not in self._moved[order.id])
        contents = tuple(sorted(own, key=lambda each: each.tonnes))
        return replace(order, containers=left, contents=contents)

    def fitting(self, order: Order, train: Departure) -> int:
        """How many of an order's containers, from the first, a train can still take."""
        weights = [each.tonnes for each in order.listed] or [order.tonnes] * order.containers
        by_weight = bisect_right(
            list(accumulate(weights)), self.tonnes[train.id] + TOLERANCE_TONNES
        )
        return max(0, min(by_weight, self.room[train.id]))

    def by_road(self, order: Order) -> bool:
        return self.day.stations[order.origin].kind == "road"

    def possible_trips(self, order: Order, destination: str) -> list[Shuttle]:
        return [trip for trip in self.idle.trips(order, destination) if trip.in_time()]

    def quickest_trip(self, order: Order, destination: str) -> Shuttle | None:
        return min(self.possible_trips(order, destination), key=lambda t: t.unloads, default=None)

    def at_hub(self, order: Order, hub: str) -> float:
        """The earliest that an export can be unloaded at a hub; infinite if it cannot get there."""
        if not self.by_road(order):
            return reaches_hub(self.day, order, hub)
        quickest = self.quickest_trip(order, hub)
        return quickest.unloads if quickest else math.inf

    def short_of_min_load(self, train: Departure, containers: int) -> bool:
        return self.carried[train.id] + containers < self.day.min_load(train)

    def rail_cost(self, order: Order, train: Departure, containers: int) -> float:
        """What `containers` more on a train would add, their road legs apart."""
        running = 0.0 if self.carried[train.id] else train_cost(self.day, train)
        load, aboard = timely_load(self.day, order, train, containers), self.carried[train.id]
        risk = overflow_cost(self.day, train, aboard + containers)
        risk -= overflow_cost(self.day, train, aboard)
        estimates = risk + onward_cost(self.day, load)
        return running + fare(self.day, load) + estimates + sum(load_costs(self.day, load).values())

    def rough_cost(self, order: Order, train: Departure, containers: int) -> float:
        """The same with the road legs, as if each container had a tractor to itself."""
        trips = self.idle.trips(order, train.hub) if self.by_road(order) else []
        timely = (trip for trip in trips if trip.in_time(self.arrive_by[train.id]))
        trip = next(timely, trips[0] if trips else None)
        return self.rail_cost(order, train, containers) + (containers * trip.cost if trip else 0.0)
