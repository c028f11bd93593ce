"""One order's story: how it moves, what that costs, and why it is on no other train."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from landbridge.models.check import check
from landbridge.models.check.clock import LegTimes, arrival_by, planned_clock, reaches_hub
from landbridge.models.check.costs import Bill, fare, train_cost
from landbridge.models.day import TOLERANCE_HOURS, Day, Departure, Order
from landbridge.models.explain.codes import Reason
from landbridge.models.explain.quantities import missed_by, money
from landbridge.models.explain.reasons import reasons
from landbridge.models.explain.slack import ConnectionSlack, connections
from landbridge.models.explain.spare_capacity import SpareCapacity
from landbridge.models.messages import Message
from landbridge.models.plan import Leg, Load, Plan, Solution


class RoadLeg(NamedTuple):
    """One container on a tractor, or its empty box."""

    tractor_id: str
    number: int  # of the leg in its route
    leg: Leg
    times: LegTimes[float]


class TrainRide(NamedTuple):
    train: Departure
    containers: int
    feeder_arrives: float | None
    load: Load


class CostShare(NamedTuple):
    """An order's share. A route's and a train's cost fall equally on their containers."""

    road: float
    access: float  # feeder, transfer and waiting
    train: float


@dataclass(frozen=True)
class OrderStory:
    order: Order
    drives: list[RoadLeg]
    rides: list[TrainRide]
    connections: list[ConnectionSlack]
    cost: CostShare
    other_trains: list[tuple[Departure, Message]]  # those to its terminal, each with why not
    left: int
    reason: Reason | None


def story(day: Day, solution: Solution, order_id: str) -> OrderStory:
    plan, order = solution.plan, day.orders[order_id]
    bill, spare = check(day, plan).bill, SpareCapacity(day, plan)
    own = Plan(
        tuple(r for r in plan.routes if any(leg.order_id == order_id for leg in r.legs)),
        tuple(load for load in plan.loads if load.order_id == order_id),
    )
    rides = [_ride(day, order, load) for load in own.loads]
    left = bill.left.get(order_id, 0)
    return OrderStory(
        order=order,
        drives=_drives(day, own, order_id),
        rides=rides,
        connections=[each for each in connections(day, own) if each.order_id == order_id],
        cost=_cost(plan, bill, spare, order_id),
        other_trains=[
            (train, _why_not(spare, order, train, rides, left))
            for train in sorted(_trains_to(day, order), key=lambda t: t.departs)
            if all(ride.train is not train for ride in rides)
        ],
        left=left,
        reason=reasons(day, solution, {order_id: left})[order_id] if left else None,
    )


def _trains_to(day: Day, order: Order) -> list[Departure]:
    """Where it goes by road anyway, only those that it could board."""
    if not day.is_export(order):
        return day.trains_for(order)
    return [train for train in day.departures.values() if day.stops_for(order, train)]


def _ride(day: Day, order: Order, load: Load) -> TrainRide:
    train, by_feeder = day.departures[load.departure], day.stations[order.origin].kind == "rail"
    arrives = reaches_hub(day, order, train.hub) if by_feeder else None
    return TrainRide(train, load.containers, arrives, load)


def _drives(day: Day, plan: Plan, order_id: str) -> list[RoadLeg]:
    found = []
    for route in plan.routes:
        timed = zip(route.legs, planned_clock(day).drive(route), strict=True)
        for number, (leg, times) in enumerate(timed, 1):
            if order_id in (leg.order_id, leg.box_for):
                found.append(RoadLeg(route.tractor_id, number, leg, times))
    return sorted(found, key=lambda each: each.times.departs)


def _cost(plan: Plan, bill: Bill, spare: SpareCapacity, order_id: str) -> CostShare:
    road = access = train = 0.0
    for route, costs in zip(plan.routes, bill.legs, strict=True):
        hauled = [leg.order_id for leg in route.legs if leg.order_id is not None]
        if order_id in hauled:
            road += sum(costs) * hauled.count(order_id) / len(hauled)
    for load, cost in zip(plan.loads, bill.loads, strict=True):
        if load.order_id == order_id:
            share = load.containers / spare.carried[load.departure]
            fares = sum(fare(spare.day, x) for x in plan.loads if x.departure == load.departure)
            train += share * (bill.trains[load.departure] - fares) + fare(spare.day, load)
            access += cost
    return CostShare(road, access, train)


def _why_not(
    spare: SpareCapacity, order: Order, train: Departure, rides: list[TrainRide], left: int
) -> Message:
    if obstacle := _out_of_time(spare, order, train):
        return obstacle
    # What would go on this train: the containers left behind, or else those of the smallest ride.
    ride = None if left else min(rides, key=lambda ride: ride.containers, default=None)
    wanted, room = (
        ride.containers if ride else left or order.containers,
        max(0, spare.room[train.id]),
    )
    need = 1 if order.splittable else wanted
    if not room:
        return Message("other_train.full")
    if room < need:
        return Message("other_train.too_full", room=room, containers=need)
    meant = order.part(wanted, ride.load.numbers) if ride else order
    meant = spare.waiting(order, left) if left else meant
    if (containers := spare.fitting(meant, train)) < need:
        return Message("other_train.too_heavy", tonnes=max(0.0, spare.tonnes[train.id]))
    if spare.short_of_min_load(train, containers):
        return Message("other_train.below_min_load", min_load=train.min_load, containers=containers)
    return _cost_compared(spare, order, train, containers, ride)


def _cost_compared(
    spare: SpareCapacity, order: Order, train: Departure, containers: int, ride: TrainRide | None
) -> Message:
    """What `containers` would cost on a train, against the ride that they have, if any."""
    day, cost = spare.day, spare.rough_cost(order, train, containers)
    if ride is None:
        comparison = Message("other_train.has_room", containers=containers, cost=money(day, cost))
    else:
        extra = cost - spare.rough_cost(order, ride.train, containers)
        if containers == spare.carried[ride.train.id]:
            extra -= train_cost(day, ride.train)
        if abs(extra) < 1:
            return Message("other_train.same_cost")
        if extra < 0:
            return Message("other_train.cheaper", cost=money(day, -extra))
        comparison = Message("other_train.dearer", cost=money(day, extra))
    if train.certain or spare.carried[train.id]:
        return comparison
    return Message("other_train.with_running_cost", comparison=comparison)


def _out_of_time(spare: SpareCapacity, order: Order, train: Departure) -> Message | None:
    if not spare.day.can_board_at(order, train.hub):
        return Message("other_train.other_hub")
    if not order.pins_allow(train):
        if order.pin_hub in (None, train.hub):
            return Message("other_train.pinned_to_train")
        return Message("other_train.pinned_to_hub")
    if lacking := order.needs - train.offers:
        return Message("other_train.not_offered", needs=sorted(lacking))
    at_hub = spare.at_hub(order, train.hub)
    if math.isinf(at_hub):
        return _out_of_reach(spare, order, train.hub)
    if (late := at_hub - spare.arrive_by[train.id]) > TOLERANCE_HOURS:
        return Message("other_train.closes_too_early", late=missed_by(late))
    if (late := arrival_by(spare.day, order, train) - order.due) > TOLERANCE_HOURS:
        return Message("other_train.arrives_too_late", late=missed_by(late))
    return None


def _out_of_reach(spare: SpareCapacity, order: Order, hub: str) -> Message:
    by_road, idle = spare.by_road(order), spare.idle
    if by_road and not idle.carriers(order):
        return Message("other_train.no_fleet")
    if not (trips := idle.trips(order, hub) if by_road else []):
        return Message("other_train.no_way", hub=hub)
    if (overrun := min(trip.overrun for trip in trips)) > TOLERANCE_HOURS:
        return Message("other_train.beyond_shift", late=missed_by(overrun))
    return Message("other_train.missed_pickup", hub=hub)
