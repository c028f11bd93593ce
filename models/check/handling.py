"""What is done at the two ends of a leg."""

from typing import Literal, NamedTuple

from landbridge.models.day import Day, Order, Station
from landbridge.models.fuzzy import Triangle
from landbridge.models.plan import Leg

Activity = Literal["load", "unload", "stuffing", "stripping"]


class Handling(NamedTuple):
    station: Station
    activity: Activity
    earliest: float = 0.0

    @property
    def hours(self) -> Triangle:
        hours: Triangle = getattr(self.station, self.activity)
        return hours


def handlings(day: Day, leg: Leg) -> tuple[Handling | None, Handling | None]:
    """At its origin, and at its destination. An empty box stays on the tractor at a customer."""
    origin, destination = day.stations[leg.origin], day.stations[leg.destination]
    if leg.order_id is not None:
        order = day.orders[leg.order_id]
        loading = Handling(origin, "stuffing" if order.supply_depot else "load", order.ready)
        if not day.delivers(leg, order):
            return loading, Handling(destination, "unload")
        return loading, delivery_of(day, order)
    if leg.box_for is None or leg.street_turn:
        return None, None
    if brings_box(day, leg):
        return Handling(origin, "load"), None
    return None, Handling(destination, "unload")


def delivery_of(day: Day, order: Order) -> Handling:
    activity: Activity = "stripping" if order.return_depot else "unload"
    return Handling(day.stations[order.destination], activity, order.deliver_from)


def brings_box(day: Day, leg: Leg) -> bool:
    """Whether a leg takes an empty box to be filled. Any other with one takes it to a depot."""
    if leg.box_for is None or leg.street_turn:
        return leg.street_turn
    order = day.orders.get(leg.box_for)
    return bool(order and (leg.origin, leg.destination) == (order.supply_depot, order.origin))


def box_left_by(day: Day, leg: Leg) -> str | None:
    """The depot of the empty box that a tractor has after this leg, if it has just emptied one."""
    return day.haul(leg).return_depot if leg.order_id is not None else None


def is_turned_in_place(day: Day, before: Leg | None, leg: Leg) -> bool:
    """Whether a container is stuffed into the box that was just stripped at the same station."""
    if before is None or leg.order_id is None or not box_left_by(day, before):
        return False
    return day.orders[leg.order_id].supply_depot is not None
