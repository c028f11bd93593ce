"""Why each unplanned order stays behind: a stable code, and a sentence with the figures.

An export's trains pass through one filter after another; the filter that leaves none is the reason.
"""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

from landbridge.models.check.costs import penalty_each
from landbridge.models.day import TOLERANCE_HOURS, Day, Departure, Order
from landbridge.models.explain import remedies
from landbridge.models.explain.changes import Change, SetFleet, SetOrder, SetTrain, more_room
from landbridge.models.explain.openings import Openings
from landbridge.models.explain.trips import Trip
from landbridge.models.explain.words import clock, minutes_up, missed_by, money, tenths_up
from landbridge.models.plan import Solution

Code = Literal[
    "no_train",
    "no_connection",
    "beyond_shift",
    "misses_cutoff",
    "due_too_early",
    "larger_than_train",
    "trains_full",
    "below_min_load",
    "fleet_used_up",
    "cheaper_to_leave",
    "not_placed",
]

REASONS: dict[Code, str] = {
    "no_train": "No train",
    "no_connection": "No connection",
    "beyond_shift": "Beyond a shift",
    "misses_cutoff": "Misses the cut-off",
    "due_too_early": "Due too early",
    "larger_than_train": "Larger than a train",
    "trains_full": "Trains full",
    "below_min_load": "Below minimum load",
    "fleet_used_up": "Fleet used up",
    "cheaper_to_leave": "Cheaper to leave",
    "not_placed": "Not placed",
}


class Reason(NamedTuple):
    code: Code
    detail: str
    change: Change | None  # the least that clears this obstacle; another may lie behind it


def reasons(day: Day, solution: Solution, left: Mapping[str, int]) -> dict[str, Reason]:
    """The reason for each order in `left`, which maps it to its unplanned containers."""
    diagnosis = _Diagnosis(day, solution)
    return {order: diagnosis.of(day.orders[order], count) for order, count in left.items()}


def _least_part(order: Order, left: int) -> int:
    return 1 if order.splittable else left


class _Diagnosis:
    def __init__(self, day: Day, solution: Solution) -> None:
        self.day = day
        self.ending = solution.ending
        self.openings = Openings(day, solution.plan)
        self.fleet = self.openings.fleet

    def of(self, order: Order, left: int) -> Reason:
        if not self.day.is_export(order):
            return self._road_order(order, left)
        trains = self._timely_trains(order)
        if isinstance(trains, Reason):
            return trains
        trains = self._roomy_trains(order, left, trains)
        if isinstance(trains, Reason):
            return trains
        return self._export(order, left, trains)

    def _road_order(self, order: Order, left: int) -> Reason:
        quickest = self.openings.quickest_trip(order, order.destination)
        if quickest is None:
            return self._out_of_reach(order, [order.destination])
        deadline = self.openings.clock.deliver_by(order)
        if not quickest.in_time(deadline):
            return self._due_too_early(order, order.due + quickest.arrives - deadline)
        haul = self.fleet.haul(order, order.destination, deadline, left)
        if missing := max(0, _least_part(order, left) - haul.containers):
            return self._fleet_used_up(order, left, order.destination, deadline, missing)
        return self._choice(order, *haul)

    def _timely_trains(self, order: Order) -> list[Departure] | Reason:
        """The trains that an export can make and that arrive in time, or why there are none."""
        trains = [t for t in self.openings.trains_to[order.destination] if order.may_take(t)]
        if self.day.stations[order.origin].kind == "hub":
            trains = [train for train in trains if train.hub == order.origin]
        if not trains:
            return self._no_train(order)

        hubs = list(dict.fromkeys(train.hub for train in trains))
        at_hub = {hub: self.openings.at_hub(order, hub) for hub in hubs}
        if not (trains := [train for train in trains if math.isfinite(at_hub[train.hub])]):
            return self._out_of_reach(order, hubs)

        def late(train: Departure) -> float:
            return at_hub[train.hub] - self.openings.arrive_by[train.id]

        if not (in_reach := [train for train in trains if late(train) <= TOLERANCE_HOURS]):
            nearest = min(trains, key=late)
            return self._misses_cutoff(order, nearest, at_hub[nearest.hub], late(nearest))
        timely = [train for train in in_reach if train.arrives <= order.due + TOLERANCE_HOURS]
        return timely or self._due_too_early(order, min(train.arrives for train in in_reach))

    def _roomy_trains(
        self, order: Order, left: int, trains: list[Departure]
    ) -> list[Departure] | Reason:
        """Those of an order's trains that could take it now, or why none can."""
        need, room = _least_part(order, left), self.openings.room
        largest = max(self.day.capacity(train) for train in trains)
        if need > max(largest, 1):
            return Reason(
                "larger_than_train",
                f"It has {left} containers, and its largest train takes {largest}. "
                "Mark it splittable, or divide it.",
                SetOrder(order.id, "splittable", True),
            )
        if not (roomy := [train for train in trains if room[train.id] >= need]):
            train = max(trains, key=lambda train: room[train.id])
            return Reason(
                "trains_full",
                f"It needs room for {need}, and the trains that it can make ({len(trains)}) have "
                f"room for {max(0, room[train.id])} at most. "
                "Add a train, raise horizon_days, or lower confidence.capacity.",
                more_room(train, need - room[train.id]),
            )
        short = self.openings.short_of_min_load
        if runnable := [train for train in roomy if not short(train, min(left, room[train.id]))]:
            return runnable
        train = min(roomy, key=lambda train: train.min_load)
        return self._below_min_load(train, min(left, room[train.id]))

    def _export(self, order: Order, left: int, trains: list[Departure]) -> Reason:
        """Some trains could take the order. Can tractors bring it, and is it worth it?"""
        openings = self.openings
        fits = {train.id: min(left, openings.room[train.id]) for train in trains}

        def cost_each(train: Departure) -> float:
            return openings.rough_cost(order, train, fits[train.id]) / fits[train.id]

        shortfalls = []
        for train in sorted(trains, key=cost_each):
            brought, road = fits[train.id], 0.0
            if openings.by_road(order):
                deadline = openings.arrive_by[train.id]
                brought, road = self.fleet.haul(order, train.hub, deadline, brought)
            need = _least_part(order, left)
            if not train.certain:
                need = max(need, train.min_load - openings.carried[train.id])
            if brought >= need:
                return self._choice(
                    order, brought, road + openings.rail_cost(order, train, brought)
                )
            shortfalls.append((need - brought, train))
        missing, train = min(shortfalls, key=lambda shortfall: shortfall[0])
        return self._fleet_used_up(order, left, train.hub, openings.arrive_by[train.id], missing)

    def _no_train(self, order: Order) -> Reason:
        start = f" from {order.origin}" if self.day.stations[order.origin].kind == "hub" else ""
        return Reason(
            "no_train",
            f"No train leaves{start} for {order.destination} in the "
            f"{self.day.parameters.horizon_days}-day horizon. "
            "Add one to the timetable, or raise horizon_days.",
            remedies.add_train(self.day, order, self.fleet.hubs),
        )

    def _out_of_reach(self, order: Order, goals: list[str]) -> Reason:
        by_feeder = self.day.stations[order.origin].kind == "rail"
        trips = [] if by_feeder else [t for goal in goals for t in self.fleet.trips(order, goal)]
        if trips:
            return self._beyond_shift(order, min(trips, key=lambda trip: trip.overrun))
        way = "feeder line" if by_feeder else "round trip from a hub"
        return Reason(
            "no_connection",
            f"No open {way} links {order.origin} to {' or '.join(goals[:3])}. "
            "List the distances, or set distances.estimate_missing.",
            remedies.open_way(self.day, order, goals, self.fleet.hubs),
        )

    def _beyond_shift(self, order: Order, trip: Trip) -> Reason:
        tractors = self.day.parameters.tractors
        if trip.driving > tractors.max_driving_hours + TOLERANCE_HOURS:
            detail = (
                f"The round trip from {trip.home} takes {tenths_up(trip.driving)} h of driving, "
                f"and a tractor may drive {tractors.max_driving_hours:g} h. "
                "Raise tractors.max_driving_hours, or send it another way."
            )
        else:
            detail = (
                f"A tractor from {trip.home} would be back {missed_by(trip.overrun)} after the "
                f"shift ends at {tractors.shift_end}. Have it ready earlier, or lengthen the shift."
            )
        return Reason("beyond_shift", detail, remedies.fit_shift(self.day, order, trip))

    def _misses_cutoff(self, order: Order, train: Departure, at_hub: float, late: float) -> Reason:
        by_road = self.openings.by_road(order)
        trip = self.openings.quickest_trip(order, train.hub) if by_road else None
        return Reason(
            "misses_cutoff",
            f"It reaches {train.hub} at {clock(self.day, at_hub)} at best, {missed_by(late)} too "
            f"late for {train.id}. Have it ready earlier, or raise horizon_days.",
            remedies.make_cutoff(self.day, order, train, late, trip),
        )

    def _due_too_early(self, order: Order, earliest: float) -> Reason:
        return Reason(
            "due_too_early",
            f"It can reach {order.destination} by {clock(self.day, earliest)} at best, "
            f"{missed_by(earliest - order.due)} after it is due. To ship it late, give it a later "
            "due in the demand, or leave that blank.",
            SetOrder(order.id, "due", minutes_up(earliest) / 60),
        )

    def _below_min_load(self, train: Departure, containers: int) -> Reason:
        return Reason(
            "below_min_load",
            f"{train.id} has room for its {containers}, but runs only with {train.min_load} "
            "containers or more. Lower that min_load, or wait for more orders.",
            SetTrain(train.id, "min_load", containers),
        )

    def _fleet_used_up(
        self, order: Order, left: int, destination: str, deadline: float, missing: int
    ) -> Reason:
        fleet = self.fleet
        timely = [trip for trip in fleet.trips(order, destination) if trip.in_time(deadline)]
        sizes = {trip.home: self.day.stations[trip.home].tractors or 0 for trip in timely}
        counts = ", ".join(f"{hub} {fleet.out[hub]} of {size}" for hub, size in sizes.items())
        best = max(
            (fleet.fullest(order, trip, deadline, missing) for trip in timely),
            key=lambda trip: trip.containers,
        )
        return Reason(
            "fleet_used_up",
            f"The tractors that can reach it in time are out ({counts}), and it has {left} to "
            "move. Add tractors, or raise its unplanned_cost to put it ahead of other orders.",
            SetFleet(best.home, sizes[best.home] + math.ceil(missing / best.containers)),
        )

    def _choice(self, order: Order, containers: int, cost: float) -> Reason:
        """Nothing stops the order: either it is not worth moving, or the plan could be better."""
        penalty = containers * penalty_each(self.day, order)
        figures = (
            f"Moving {containers} would cost about {money(self.day, cost)}, against a penalty of "
            f"{money(self.day, penalty)} for waiting."
        )
        if penalty <= cost:
            change = remedies.outweigh(self.day, order, cost / containers)
            return Reason(
                "cheaper_to_leave", f"{figures} Raise its unplanned_cost to move it.", change
            )
        if self.ending == "edited":
            return Reason("not_placed", f"The edited plan leaves it out. {figures}", None)
        return Reason(
            "not_placed",
            f"The search ended before placing it. {figures} "
            "Raise solver.time_limit_seconds, or lower solver.gap.",
            remedies.search_further(self.day, self.ending),
        )
