"""Times and amounts as a planner says them."""

import math
from collections.abc import Iterable, Iterator

from landbridge.models.day import TOLERANCE_HOURS, Day, Order


def minutes_up(hours: float) -> int:
    """Whole minutes that cover `hours`."""
    return math.ceil((hours - TOLERANCE_HOURS) * 60)


def minutes_down(hours: float) -> int:
    """Whole minutes that fit in `hours`."""
    return math.floor((hours + TOLERANCE_HOURS) * 60)


def tenths_up(hours: float) -> float:
    """Hours, rounded up to a tenth."""
    return math.ceil((hours - TOLERANCE_HOURS) * 10) / 10


def duration(minutes: int) -> str:
    if minutes < 60:
        return f"{minutes} min"
    if minutes < 48 * 60:
        return f"{minutes // 60} h {minutes % 60:02} min"
    days, hours = divmod(round(minutes / 60), 24)
    return f"{days} days {hours} h"


def missed_by(hours: float) -> str:
    return duration(minutes_up(hours))


def clock(day: Day, hours: float) -> str:
    return f"{day.local_time(hours):%Y-%m-%d %H:%M}"


def time_of_day(day: Day, hours: float) -> str:
    """With its date, unless that is the plan date."""
    return "24:00" if hours == 24 else clock(day, hours).removeprefix(f"{day.date} ")


def listed(words: Iterable[str]) -> str:
    return " and ".join(sorted(words))


def pins(order: Order) -> str:
    return " at ".join(filter(None, (order.pin_train, order.pin_hub)))


def terms(day: Day, order: Order) -> Iterator[tuple[str, str]]:
    """An order's appointments, needs and pins, each with its label."""
    if math.isfinite(order.pickup_by):
        yield "Pick up by", time_of_day(day, order.pickup_by)
    if order.deliver_from and not day.is_export(order):
        yield "Deliver from", time_of_day(day, order.deliver_from)
    if order.needs:
        yield "Needs", listed(order.needs)
    if pins(order):
        yield "Pinned to", pins(order)


def money(day: Day, amount: float) -> str:
    return f"{amount:,.0f} {day.parameters.currency}"
