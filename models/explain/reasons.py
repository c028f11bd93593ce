"""Why each unplanned order stays behind: a stable code, and a message with the figures.

An export's trains pass through one filter after another; the filter that leaves none is the reason.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from landbridge.models.check.costs import penalty_each
from landbridge.models.day import TOLERANCE_TONNES, Day, Departure, Fleet, Order, edits_of
from landbridge.models.explain import remedies
from landbridge.models.explain.codes import Code, Reason
from landbridge.models.explain.days_in_sight import by_last_day, limit_in_days
from landbridge.models.explain.input_changes import (
    BringBoxes,
    SetOrder,
    SetSetting,
    SetTrain,
    Unpin,
    more_room,
)
from landbridge.models.explain.quantities import money
from landbridge.models.explain.spare_capacity import SpareCapacity
from landbridge.models.explain.terms import pin
from landbridge.models.explain.timing import TimeDiagnosis
from landbridge.models.messages import Message, sentences
from landbridge.models.plan import Solution

# Nothing is in the way of an order with one of these.
_UNOBSTRUCTED: tuple[Code, ...] = ("cheaper_to_leave", "not_placed")
_TOO_FAR: tuple[Code, ...] = ("beyond_shift", "no_connection")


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
        self.spare = SpareCapacity(day, solution.plan)
        self.idle, self.timing = self.spare.idle, TimeDiagnosis(self.spare)

    def of(self, order: Order, left: int) -> Reason:
        brought = self.day.underway.brought if self.day.underway else ()
        holds = (each.arrives for each in brought if each.on_hold and each.order_id == order.id)
        if (until := max(order.on_hold_until, *holds, 0.0)) > self.day.not_before:
            return Reason(
                "on_hold", Message("reason.on_hold", until=self.day.local_time(until)), None
            )
        order = self.spare.waiting(order, left)
        if order.splittable and order.listed:
            # The lightest have the best chance, so the reason is theirs.
            alike = sum(each.tonnes == order.listed[0].tonnes for each in order.listed)
            order = replace(order, containers=(left := alike))
        if reason := self._awaits_empty(order, left):
            return reason
        if self.day.is_export(order):
            return self._by_train(order, left)
        by_road = self.timing.obstacle(order, []) or self._road_order(order, left)
        if by_road.code in _UNOBSTRUCTED:
            return by_road
        if self.day.trains_for(order):
            by_train = self._by_train(order, left)
            return by_train if by_train.code in _UNOBSTRUCTED else by_road
        km, most = self.day.km(order.origin, order.destination), self.day.parameters.distances
        if by_road.code in _TOO_FAR and km > most.max_onward_km and not order.by_road_only:
            return by_road._replace(
                message=sentences(by_road.message, self._no_train(order).message)
            )
        return by_road

    def _awaits_empty(self, order: Order, left: int) -> Reason | None:
        if not (supply := order.box_supply):
            return None
        if (missing := _least_part(order, left) - self.spare.boxes[supply.order_id]) <= 0:
            return None
        by = self.day.local_time(self.spare.clock.box_needed_by(order))
        boxes = left if order.splittable else missing
        message = Message("reason.awaits_empty", boxes=boxes, order=supply.order_id, by=by)
        return Reason("awaits_empty", message, BringBoxes(supply.order_id, boxes))

    def _by_train(self, order: Order, left: int) -> Reason:
        reason = self._export(order, left)
        if limit := limit_in_days(self.day, order, reason.code):
            reason = reason._replace(message=sentences(reason.message, limit))
        if (pinned := pin(order)) and reason.code not in _UNOBSTRUCTED:
            code, message, change = self._pinned(order, left, reason)
            return Reason(code, Message("reason.pinned", pin=pinned, reason=message), change)
        return reason

    def _pinned(self, order: Order, left: int, reason: Reason) -> Reason:
        """The pin is the reason, unless the order would fare the same without it."""
        if reason.code == "no_train":
            days = self.day.parameters.horizon_days
            message = Message("reason.no_pinned_train", terminal=order.destination, days=days)
            return Reason("pin_not_kept", message, Unpin(order.id))
        unpinned = self._export(replace(order, pin_train=None, pin_hub=None), left)
        if unpinned.code in _UNOBSTRUCTED:
            message = sentences(reason.message, Message("reason.free_without_pin"))
            return Reason("pin_not_kept", message, reason.change or Unpin(order.id))
        return reason if unpinned.code == reason.code else reason._replace(code="pin_not_kept")

    def _road_order(self, order: Order, left: int) -> Reason:
        deadline = self.spare.clock.deliver_by(order)
        haul = self.idle.haul(order, order.destination, deadline, left)
        if haul.containers < _least_part(order, left):
            missing = left - haul.containers
            return self._fleet_used_up(order, left, order.destination, deadline, missing)
        return self._choice(order, *haul)

    def _export(self, order: Order, left: int) -> Reason:
        if not (trains := [t for t in self.day.trains_for(order) if order.pins_allow(t)]):
            return self._no_train(order)
        if not (allowed := [train for train in trains if order.may_take(train)]):
            return self._no_train_offers(order, trains)
        if obstacle := self.timing.obstacle(order, allowed):
            return obstacle
        roomy = self._roomy_trains(
            order,
            left,
            self.timing.timely(order, by_last_day(self.day, order, allowed))
            or self.timing.timely(order, allowed),
        )
        return roomy if isinstance(roomy, Reason) else self._haulage(order, left, roomy)

    def _roomy_trains(
        self, order: Order, left: int, trains: list[Departure]
    ) -> list[Departure] | Reason:
        """Those of an order's trains that could take it now, or why none can."""
        need, room = _least_part(order, left), self.spare.room
        largest = max(self.day.capacity(train) for train in trains)
        if need > max(largest, 1):
            return Reason(
                "larger_than_train",
                Message("reason.larger_than_train", containers=left, capacity=largest),
                SetOrder(order.id, "splittable", True),
            )
        if not (roomy := [train for train in trains if room[train.id] >= need]):
            train = max(trains, key=lambda train: room[train.id])
            most = max(0, room[train.id])
            return Reason(
                "trains_full",
                Message("reason.trains_full", containers=need, trains=len(trains), room=most),
                more_room(train, need - room[train.id]),
            )
        fit, short = partial(self.spare.fitting, order), self.spare.short_of_min_load
        if not (strong := [train for train in roomy if fit(train) >= need]):
            return self._too_heavy(order, max(roomy, key=lambda t: self.spare.tonnes[t.id]))
        if runnable := [train for train in strong if not short(train, fit(train))]:
            return runnable
        train = min(strong, key=lambda train: train.min_load)
        return self._below_min_load(train, fit(train))

    def _too_heavy(self, order: Order, train: Departure) -> Reason:
        """That `train` has the most weight to spare, of those with places for the order."""
        tonnes, limit = order.heaviest if order.splittable else order.total_tonnes, train.max_tonnes
        spare = self.spare.tonnes[train.id]
        assert limit is not None
        message = Message(
            "reason.too_heavy", tonnes=tonnes, train=train.id, spare=max(0.0, spare), limit=limit
        )
        raised = math.ceil(limit + tonnes - spare - TOLERANCE_TONNES)
        return Reason("too_heavy", message, SetTrain(train.id, "max_tonnes", raised))

    def _haulage(self, order: Order, left: int, trains: list[Departure]) -> Reason:
        """Some trains could take the order. Can tractors bring it, and is it worth it?"""
        spare = self.spare
        fits = {train.id: spare.fitting(order, train) for train in trains}

        def cost_each(train: Departure) -> float:
            return spare.rough_cost(order, train, fits[train.id]) / fits[train.id]

        shortfalls = []
        for train in sorted(trains, key=cost_each):
            brought, road = fits[train.id], 0.0
            if spare.by_road(order):
                deadline = spare.arrive_by[train.id]
                brought, road = self.idle.haul(order, train.hub, deadline, brought)
            least = self.day.min_load(train) - spare.carried[train.id]
            need = max(_least_part(order, left), least)
            if brought >= need:
                return self._choice(order, brought, road + spare.rail_cost(order, train, brought))
            shortfalls.append((need - brought, max(need, fits[train.id]) - brought, train))
        _, missing, train = min(shortfalls, key=lambda shortfall: shortfall[0])
        return self._fleet_used_up(order, left, train.hub, spare.arrive_by[train.id], missing)

    def _no_train(self, order: Order) -> Reason:
        """Says which leg of its way is missing."""
        day, hubs = self.day, self.idle.hubs
        hub, terminal, days = order.origin, order.destination, day.parameters.horizon_days
        if day.stations[terminal].kind == "road":
            near = [each for each in hubs if day.leads_onward(each, terminal)]
            if not near:
                return self._no_onward_leg(order)
            terminal = (day.rail_ends(order) or near)[0]
        if day.stations[order.origin].kind in ("hub", "terminal"):
            message = Message("reason.no_train_from_hub", hub=hub, terminal=terminal, days=days)
        else:
            message = Message("reason.no_train", terminal=terminal, days=days)
        return Reason("no_train", message, remedies.add_train(self.day, order, self.idle.hubs))

    def _no_onward_leg(self, order: Order) -> Reason:
        day, end, most = self.day, order.destination, self.day.parameters.distances.max_onward_km
        km, hub = min(((day.km(hub, end), hub) for hub in self.idle.hubs), default=(math.inf, ""))
        if math.isinf(km) or km <= most:
            return Reason("no_connection", Message("reason.no_onward_road", destination=end), None)
        message = Message("reason.no_onward_leg", destination=end, hub=hub, km=km, limit=most)
        return Reason(
            "no_connection", message, SetSetting("distances", "max_onward_km", math.ceil(km))
        )

    def _no_train_offers(self, order: Order, trains: list[Departure]) -> Reason:
        room = self.spare.room
        best = max(self.timing.timely(order, trains) or trains, key=lambda train: room[train.id])
        needs, terminal = sorted(order.needs), order.destination
        return Reason(
            "need_not_offered",
            Message("reason.no_train_offers", needs=needs, terminal=terminal, trains=len(trains)),
            SetTrain(best.id, "offers", best.offers | order.needs),
        )

    def _below_min_load(self, train: Departure, containers: int) -> Reason:
        message = Message(
            "reason.below_min_load", train=train.id, containers=containers, min_load=train.min_load
        )
        return Reason("below_min_load", message, SetTrain(train.id, "min_load", containers))

    def _fleet_used_up(
        self, order: Order, left: int, destination: str, deadline: float, missing: int
    ) -> Reason:
        idle = self.idle
        timely = [trip for trip in idle.trips(order, destination) if trip.in_time(deadline)]
        # A trip can be hired today, and a tractor cannot be bought.
        best = max(
            (idle.fullest(order, trip, deadline, missing) for trip in timely),
            key=lambda trip: (trip.fleet.hired, trip.containers),
        )
        change = remedies.more_tractors(self.day, best, missing)
        remedy = change.describe(self.day)
        fleets = [self._in_use(trip.fleet) for trip in timely]
        message = Message("reason.fleet_used_up", containers=left, fleets=fleets, remedy=remedy)
        return Reason("fleet_used_up", message, change)

    def _in_use(self, fleet: Fleet) -> Message:
        used, limit = self.idle.out[fleet.id], fleet.tractors or 0
        if fleet.hired:
            return Message("reason.trips_in_use", fleet=fleet.id, used=used, limit=limit)
        return Message("reason.tractors_in_use", fleet=fleet.id, used=used, limit=limit)

    def _choice(self, order: Order, containers: int, cost: float) -> Reason:
        """Nothing stops the order: either it is not worth moving, or the plan could be better."""
        penalty = containers * penalty_each(self.day, order)
        costs = Message(
            "reason.cost_and_penalty",
            containers=containers,
            cost=money(self.day, cost),
            penalty=money(self.day, penalty),
        )
        if penalty <= cost:
            change = remedies.raise_penalty(self.day, order, cost / containers)
            message = Message("reason.cheaper_to_leave", costs=costs)
            return Reason("cheaper_to_leave", message, change)
        edits = edits_of(self.day)
        if self.ending == "edited" or any(e.removed and e.order_id == order.id for e in edits):
            return Reason("not_placed", Message("reason.left_out_by_edit", costs=costs), None)
        message = Message("reason.not_placed", costs=costs)
        return Reason("not_placed", message, remedies.search_further(self.day, self.ending))
