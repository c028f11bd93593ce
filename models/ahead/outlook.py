"""What a run sees beyond its plan date, and what it decides from that."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from landbridge.models.day import Day, DepartureId, Order


class Hold(NamedTuple):
    """An order's containers that stay where they are today, for one later train."""

    order_id: str
    containers: int
    departure: "DepartureId"
    moves_on: dt.date  # the last date whose plan can bring them to it


class Expected(NamedTuple):
    """A train that is expected to run, with the load to come."""

    departure: "DepartureId"
    today: int  # containers that the plan date is to put on it
    held: int
    coming: int  # of known orders that are not ready yet
    forecast: int  # of orders that are not booked yet


@dataclass(frozen=True)
class Holding:
    """The look-ahead's decision."""

    holds: tuple[Hold, ...] = ()
    trains: tuple[Expected, ...] = ()
    punctual: tuple[str, ...] = ()  # orders that the day may not book beyond their last day
    urgent: tuple[str, ...] = ()  # orders that get scarce tractors first: they cannot go later
    saving: float = 0.0  # expected, against holding nothing today
    seconds: float = 0.0


@dataclass(frozen=True)
class Outlook:
    # Each date after the plan date, with the exports and road orders that become ready on it.
    days: tuple["Day", ...] = field(repr=False)
    last_days: Mapping[str, dt.date] = field(repr=False)  # of the exports of all those dates
    # For a terminal and a date: what was booked at as short notice, on each of some past days.
    late_bookings: Mapping[tuple[str, dt.date], tuple[int, ...]] = field(repr=False)
    promised: frozenset[str] = field(repr=False)  # the orders that an earlier plan has held
    holding: Holding | None = field(default=None, repr=False)  # None until it is decided
    held: Mapping[str, "Order"] = field(default_factory=dict, repr=False)  # the held part of each

    def day_of(self, date: dt.date) -> "Day | None":
        return next((day for day in self.days if day.date == date), None)


def committed(day: "Day", holding: Holding) -> "Day":
    """The day that is planned and checked: the whole day, less its held containers."""
    assert day.ahead is not None
    orders, held = dict(day.orders), dict[str, "Order"]()
    for id, containers, *_ in holding.holds:
        order = orders[id]
        orders[id] = replace(order, containers=order.containers - containers)
        held[id] = replace(order, containers=day.orders[id].containers - orders[id].containers)
    return replace(
        day,
        orders={id: order for id, order in orders.items() if order.containers or id not in held},
        ahead=replace(day.ahead, holding=holding, held=held),
    )


def open_orders(day: "Day") -> dict[str, "Order"]:
    """A committed day's orders with their held containers again."""
    orders = dict(day.orders)
    for id, held in day.ahead.held.items() if day.ahead else ():
        today = orders[id].containers if id in orders else 0
        orders[id] = replace(held, containers=today + held.containers)
    return orders


def holding_of(day: "Day") -> Holding:
    """A day's decision, which is to hold nothing where it does not look ahead."""
    return (day.ahead and day.ahead.holding) or Holding()


def carried(order: "Order", day: "Day", later: "Day") -> "Order":
    """An order of `day`, as a later date will find it if it has not moved."""
    hours = day.hours(dt.datetime.combine(later.date, dt.time()))
    return replace(
        order,
        ready=max(0.0, order.ready - hours),
        due=order.due - hours,
        pickup_by=order.pickup_by - hours,
        deliver_from=max(0.0, order.deliver_from - hours),
        days_waiting=order.days_waiting + (later.date - day.date).days,
    )
