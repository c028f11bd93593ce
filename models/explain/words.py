"""Times and amounts as a planner says them."""

import math

from landbridge.models.day import TOLERANCE_HOURS, Day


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


def money(day: Day, amount: float) -> str:
    return f"{amount:,.0f} {day.parameters.currency}"
