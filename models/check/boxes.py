"""The rules of empty boxes: a live order's depots, street turns, and drop and pick."""

from collections import Counter
from collections.abc import Iterator

from landbridge.models.check.clock import planned_clock
from landbridge.models.check.handling import box_left_by, brings_box
from landbridge.models.check.pace import box_slack
from landbridge.models.check.violations import Violation
from landbridge.models.day import TOLERANCE_HOURS, Day, Order
from landbridge.models.plan import Leg, Plan


def box_fault(day: Day, before: Leg | None, leg: Leg | None) -> str | None:
    """Why a tractor cannot drive `leg` next. None stands for the start and the end of its day."""
    depot = box_left_by(day, before) if before else None
    order = day.orders[leg.order_id] if leg and leg.order_id else None
    if before and brings_box(day, before):
        is_used = order and order.id == before.box_for and order.supply_depot
        return (
            None if is_used else f"brings an empty box for {before.box_for}, and does not fill it."
        )
    if before and depot:
        emptied = day.orders[str(before.order_id)]
        if leg and leg.street_turn:
            return _turn_fault(emptied, day.orders[str(leg.box_for)])
        if order and order.supply_depot:
            return _turn_fault(emptied, order)
        is_returned = leg and (leg.box_for, leg.destination) == (emptied.id, depot)
        return None if is_returned else f"must take the empty box of {emptied.id} to {depot}."
    if order and order.supply_depot:
        return f"needs an empty box from {order.supply_depot} for order {order.id}."
    if leg and leg.box_for and (leg.street_turn or not brings_box(day, leg)):
        return f"has no empty box of {leg.box_for} to take from {leg.origin} to {leg.destination}."
    return None


def _turn_fault(emptied: Order, filled: Order) -> str | None:
    if filled.supply_depot and emptied.shares_boxes_with(filled):
        return None
    return f"gives the box of {emptied.id} to {filled.id}: they need the same size and box_pool."


def boxes_to_spare(day: Day, plan: Plan) -> Counter[str]:
    """By order of empty boxes: those that are there in time, less those that are filled."""
    supplies = (orders[0].box_supply for orders in day.awaiting.values())
    spare, clock = Counter(dict(filter(None, supplies))), planned_clock(day)
    for route in plan.routes if day.awaiting else ():
        hauled = [day.orders[leg.order_id] for leg in route.legs if leg.order_id]
        spare.subtract(order.box_supply.order_id for order in hauled if order.box_supply)
        if any(order.id in day.awaiting for order in hauled):
            for leg, when in zip(route.legs, clock.drive(route), strict=True):
                if (slack := box_slack(clock, leg, when)) is not None:
                    spare[str(leg.order_id)] += slack >= -TOLERANCE_HOURS
    return spare


def missing_boxes(day: Day, plan: Plan) -> Iterator[Violation]:
    spare, told = boxes_to_spare(day, plan), set[str]()
    for route in plan.routes if spare else ():
        begun = day.underway.begun(route.tractor_id) if day.underway else 0
        for id in filter(None, (leg.order_id for leg in route.legs[begun:])):
            supply = day.orders[id].box_supply
            if supply and (missing := -spare[supply.order_id]) > 0 and id not in told:
                told.add(id)
                message = (
                    f"Order {id} is loaded, but {missing} of its empty boxes are not there in time."
                )
                yield Violation("empty_box", message, id)
