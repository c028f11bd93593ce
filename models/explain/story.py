"""One order's story: how it moves, what that costs, and why it is on no other train."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from landbridge.models.check import check
from landbridge.models.check.clock import LegTimes, planned_clock, reaches_hub
from landbridge.models.check.costs import Bill, train_cost
from landbridge.models.day import TOLERANCE_HOURS, Day, Departure, Order
from landbridge.models.explain.openings import Openings
from landbridge.models.explain.slack import Connection, connections
from landbridge.models.explain.words import listed, missed_by, money
from landbridge.models.plan import Leg, Plan, Solution
from landbridge.models.reasons import Reason, reasons


class Drive(NamedTuple):
    """One container on a tractor."""

    tractor_id: str
    number: int  # of the leg in its route
    leg: Leg
    times: LegTimes[float]


class Ride(NamedTuple):
    train: Departure
    containers: int
    feeder_arrives: float | None


class Cost(NamedTuple):
    """An order's share. A route's and a train's cost fall equally on their containers."""

    road: float
    access: float  # feeder, transfer and waiting
    train: float


@dataclass(frozen=True)
class Story:
    order: Order
    drives: list[Drive]
    rides: list[Ride]
    connections: list[Connection]
    cost: Cost
    other_trains: list[tuple[Departure, str]]  # those to its terminal, each with why not
    left: int
    reason: Reason | None


def story(day: Day, solution: Solution, order_id: str) -> Story:
    plan, order = solution.plan, day.orders[order_id]
    bill, openings = check(day, plan).bill, Openings(day, plan)
    own = Plan(
        tuple(r for r in plan.routes if any(leg.order_id == order_id for leg in r.legs)),
        tuple(load for load in plan.loads if load.order_id == order_id),
    )
    rides = [_ride(day, order, day.departures[x.departure], x.containers) for x in own.loads]
    left = bill.left.get(order_id, 0)
    return Story(
        order=order,
        drives=_drives(day, own, order_id),
        rides=rides,
        connections=[each for each in connections(day, own) if each.order_id == order_id],
        cost=_cost(plan, bill, openings, order_id),
        other_trains=[
            (train, _why_not(openings, order, train, rides, left))
            for train in sorted(openings.trains_to[order.destination], key=lambda t: t.departs)
            if all(ride.train is not train for ride in rides)
        ],
        left=left,
        reason=reasons(day, solution, {order_id: left})[order_id] if left else None,
    )


def _ride(day: Day, order: Order, train: Departure, containers: int) -> Ride:
    by_feeder = day.stations[order.origin].kind == "rail"
    return Ride(train, containers, reaches_hub(day, order, train.hub) if by_feeder else None)


def _drives(day: Day, plan: Plan, order_id: str) -> list[Drive]:
    found = []
    for route in plan.routes:
        timed = zip(route.legs, planned_clock(day).drive(route), strict=True)
        for number, (leg, times) in enumerate(timed, 1):
            if leg.order_id == order_id:
                found.append(Drive(route.tractor_id, number, leg, times))
    return sorted(found, key=lambda each: each.times.departs)


def _cost(plan: Plan, bill: Bill, openings: Openings, order_id: str) -> Cost:
    road = access = train = 0.0
    for route, costs in zip(plan.routes, bill.legs, strict=True):
        hauled = [leg.order_id for leg in route.legs if leg.order_id is not None]
        if order_id in hauled:
            road += sum(costs) * hauled.count(order_id) / len(hauled)
    for load, cost in zip(plan.loads, bill.loads, strict=True):
        if load.order_id == order_id:
            share = load.containers / openings.carried[load.departure]
            access, train = access + cost, train + share * bill.trains[load.departure]
    return Cost(road, access, train)


def _why_not(
    openings: Openings, order: Order, train: Departure, rides: list[Ride], left: int
) -> str:
    if obstacle := _out_of_time(openings, order, train):
        return obstacle
    # What would go on this train: the containers left behind, or else those of the smallest ride.
    ride = None if left else min(rides, key=lambda ride: ride.containers)
    wanted, room = ride.containers if ride else left, max(0, openings.room[train.id])
    need = 1 if order.splittable else wanted
    if room < need:
        return f"too full: room for {room}, and it needs {need}" if room else "full"
    containers = min(wanted, room)
    if openings.short_of_min_load(train, containers):
        return f"does not run: it needs {train.min_load} containers, and this is {containers}"

    day, cost = openings.day, openings.rough_cost(order, train, containers)
    idle = not train.certain and not openings.carried[train.id]
    note = ", with the cost of running it" if idle else ""
    if ride is None:
        return f"has room for {containers}, at about {money(day, cost)}{note}"
    extra = cost - openings.rough_cost(order, ride.train, containers)
    if containers == openings.carried[ride.train.id]:
        extra -= train_cost(day, ride.train)
    if abs(extra) < 1:
        return "would do as well: about the same cost"
    if extra > 0:
        return f"dearer by about {money(day, extra)}{note}"
    return f"cheaper by about {money(day, -extra)} taken alone, without the plan's other orders"


def _out_of_time(openings: Openings, order: Order, train: Departure) -> str | None:
    if openings.day.stations[order.origin].kind == "hub" and train.hub != order.origin:
        return "leaves from another hub"
    if not order.pins_allow(train):
        pin = "train" if order.pin_hub in (None, train.hub) else "hub"
        return f"the order is pinned to another {pin}"
    if lacking := order.needs - train.offers:
        return f"does not offer {listed(lacking)}"
    at_hub = openings.at_hub(order, train.hub)
    if math.isinf(at_hub):
        return _out_of_reach(openings, order, train.hub)
    if (late := at_hub - openings.arrive_by[train.id]) > TOLERANCE_HOURS:
        return f"closes too early, by {missed_by(late)}"
    if (late := train.arrives - order.due) > TOLERANCE_HOURS:
        return f"arrives {missed_by(late)} after the order is due"
    return None


def _out_of_reach(openings: Openings, order: Order, hub: str) -> str:
    by_road, reserve = openings.by_road(order), openings.reserve
    if by_road and not reserve.carriers(order):
        return "no fleet can take the order to it"
    if not (trips := reserve.trips(order, hub) if by_road else []):
        return f"no open way leads to {hub}"
    if (overrun := min(trip.overrun for trip in trips)) > TOLERANCE_HOURS:
        return f"beyond a tractor's day, by {missed_by(overrun)}"
    return f"no tractor for {hub} can load it by its pickup_by"
