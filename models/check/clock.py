"""When things happen in a plan: the one clock of all that judges, explains or replays it."""

from collections.abc import Iterator
from typing import NamedTuple

from landbridge.models.check.itinerary import Itinerary, itinerary
from landbridge.models.check.pace import (
    LegTimes,
    Pace,
    Time,
    driving_hours,
    hours_to_hub,
    opens,
    reaches_hub,
    standing,
)
from landbridge.models.day import Day
from landbridge.models.plan import Route

__all__ = [
    "Break",
    "Clock",
    "LegTimes",
    "breaks",
    "clock_at",
    "driving_hours",
    "hours_to_hub",
    "itinerary",
    "opens",
    "planned_clock",
    "reaches_hub",
]


class Clock(Pace[Time]):
    def drive(self, route: Route, stated: Itinerary | None = None) -> Iterator[LegTimes[Time]]:
        """The tractor leaves and rests as the plan states, however long its handling takes."""
        stated = stated or itinerary(self.day, route)
        when = standing(self.midnight + stated.leaves)
        for leg, rests in zip(route.legs, stated.rests, strict=True):
            yield (when := self.after(when, leg, rests))


def clock_at(day: Day, level: float) -> Clock[float]:
    """With every handling time at one quantile: 0 is its least, 0.5 its likely and 1 its most."""
    return Clock(day, lambda hours: hours.quantile(level), max, 0.0)


def planned_clock(day: Day) -> Clock[float]:
    """With handling times as the rules count them: Q(λ)."""
    return clock_at(day, day.parameters.confidence.time)


class Break(NamedTuple):
    leg: int  # from 1: the leg that it interrupts, or at whose stops it is taken
    station: str | None  # None on the road
    starts: float
    ends: float


def breaks(day: Day, route: Route, stated: Itinerary | None = None) -> Iterator[Break]:
    """The driver's breaks, in order, on the planned clock."""
    stated, rest = stated or itinerary(day, route), day.parameters.tractors.break_minutes / 60
    timed = zip(route.legs, stated.rests, planned_clock(day).drive(route, stated), strict=True)
    for number, (leg, rests, when) in enumerate(timed, 1):
        # Each is shown as the end of its pause, which is rest from wherever it began.
        ends: list[tuple[str | None, float]] = [(leg.origin, when.loads)] * rests.before_loading
        ends += [(leg.origin, when.departs)] * rests.before_leaving
        ends += [(None, when.departs + at + k * rest) for k, at in enumerate(rests.on_road, 1)]
        ends += [(leg.destination, when.unloads)] * rests.before_unloading
        yield from (Break(number, station, end - rest, end) for station, end in ends)
