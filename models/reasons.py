"""Why each unplanned order stays behind: a stable code, and a sentence with the figures.

An export's trains pass through one filter after another; the filter that leaves none is the reason.
"""

from collections.abc import Mapping
from dataclasses import replace

from landbridge.models.check.costs import penalty_each
from landbridge.models.day import Day, Departure, Order
from landbridge.models.explain import remedies
from landbridge.models.explain.changes import SetOrder, SetTrain, Unpin, more_room
from landbridge.models.explain.codes import REASONS, Code, Reason
from landbridge.models.explain.openings import Openings
from landbridge.models.explain.timing import Timing
from landbridge.models.explain.words import listed, money, pins
from landbridge.models.plan import Solution

__all__ = ["REASONS", "Code", "Reason", "reasons"]

# Nothing is in the way of an order with one of these.
_FREE = ("cheaper_to_leave", "not_placed")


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
        self.reserve, self.timing = self.openings.reserve, Timing(self.openings)

    def of(self, order: Order, left: int) -> Reason:
        if not self.day.is_export(order):
            return self.timing.obstacle(order, []) or self._road_order(order, left)
        reason = self._export(order, left)
        if pins(order) and reason.code not in _FREE:
            return self._pinned(order, left, reason)
        return reason

    def _pinned(self, order: Order, left: int, reason: Reason) -> Reason:
        """The pin is the reason, unless the order would fare the same without it."""
        unpinned = self._export(replace(order, pin_train=None, pin_hub=None), left)
        opening = f"It is pinned to {pins(order)}, and that cannot be kept."
        if reason.code == "no_train":
            horizon = f"{self.day.parameters.horizon_days}-day horizon"
            detail = (
                f"{opening} No such train that it could take leaves for {order.destination} in the "
                f"{horizon}. Change the pin, or raise horizon_days."
            )
            return Reason("pin_not_kept", detail, Unpin(order.id))
        if unpinned.code in _FREE:
            detail = f"{opening} {reason.detail} Without the pin, it could go."
            return Reason("pin_not_kept", detail, reason.change or Unpin(order.id))
        code = reason.code if unpinned.code == reason.code else "pin_not_kept"
        return Reason(code, f"{opening} {reason.detail}", reason.change)

    def _road_order(self, order: Order, left: int) -> Reason:
        deadline = self.openings.clock.deliver_by(order)
        haul = self.reserve.haul(order, order.destination, deadline, left)
        if missing := max(0, _least_part(order, left) - haul.containers):
            return self._fleet_used_up(order, left, order.destination, deadline, missing)
        return self._choice(order, *haul)

    def _export(self, order: Order, left: int) -> Reason:
        trains = [t for t in self.openings.trains_to[order.destination] if order.pins_allow(t)]
        if self.day.stations[order.origin].kind == "hub":
            trains = [train for train in trains if train.hub == order.origin]
        if not trains:
            return self._no_train(order)
        if not (allowed := [train for train in trains if order.may_take(train)]):
            return self._no_train_offers(order, trains)
        if obstacle := self.timing.obstacle(order, allowed):
            return obstacle
        roomy = self._roomy_trains(order, left, self.timing.timely(order, allowed))
        return roomy if isinstance(roomy, Reason) else self._haulage(order, left, roomy)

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

    def _haulage(self, order: Order, left: int, trains: list[Departure]) -> Reason:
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
                brought, road = self.reserve.haul(order, train.hub, deadline, brought)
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
            remedies.add_train(self.day, order, self.reserve.hubs),
        )

    def _no_train_offers(self, order: Order, trains: list[Departure]) -> Reason:
        room = self.openings.room
        best = max(self.timing.timely(order, trains) or trains, key=lambda train: room[train.id])
        return Reason(
            "need_not_offered",
            f"It needs {listed(order.needs)}, which none of its trains to {order.destination} "
            f"({len(trains)}) offers. Add that to a train's offers, or raise horizon_days.",
            SetTrain(best.id, "offers", best.offers | order.needs),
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
        reserve = self.reserve
        timely = [trip for trip in reserve.trips(order, destination) if trip.in_time(deadline)]
        counts = ", ".join(
            f"{fleet.id} {reserve.out[fleet.id]} of {fleet.tractors}{' trips' * fleet.hired}"
            for fleet in (trip.fleet for trip in timely)
        )
        # A trip can be hired today, and a tractor cannot be bought.
        best = max(
            (reserve.fullest(order, trip, deadline, missing) for trip in timely),
            key=lambda trip: (trip.fleet.hired, trip.containers),
        )
        change = remedies.more_tractors(self.day, best, missing)
        remedy = change.describe(self.day).rstrip(".") if best.fleet.hired else "Add tractors"
        return Reason(
            "fleet_used_up",
            f"The tractors that can reach it in time are out ({counts}), and it has {left} to "
            f"move. {remedy}, or raise its unplanned_cost to put it ahead of other orders.",
            change,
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
