"""When things happen in a plan: the one clock of all that judges, explains or replays it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from landbridge.models.check.itinerary import Itinerary, itinerary
from landbridge.models.check.pace import (
    Pace,
    hours_to_hub,
    opens,
    reaches_hub,
    standing,
)
from landbridge.models.day import Day, Departure, Order
from landbridge.models.plan import LegTimes, Route, Time

__all__ = [
    "Break",
    "Clock",
    "LegTimes",
    "arrival_by",
    "breaks",
    "clock_at",
    "hours_to_hub",
    "itinerary",
    "opens",
    "planned_clock",
    "reaches_hub",
]


@dataclass(frozen=True)
class Clock(Pace[Time]):
    case: int = 0  # which of a `Driven` leg's times it shows

    def drive(self, route: Route, stated: Itinerary | None = None) -> Iterator[LegTimes[Time]]:
        """The tractor leaves and rests as the plan states, however long its handling takes."""
        stated, underway = stated or itinerary(self.day, route), self.day.underway
        duty = underway and underway.duties.get(route.tractor_id)
        when, facts = standing(self.midnight + stated.leaves), duty.driven if duty else ()
        for number, (leg, rests) in enumerate(zip(route.legs, stated.rests, strict=True)):
            if number < len(facts):
                when = LegTimes(*(self.midnight + time for time in facts[number][self.case]))
            elif stated.resumes:
                when = self.after(
                    when._replace(done=self.later(when.done, stated.resumes)), leg, rests
                )
            else:
                when = self.after(when, leg, rests)
            yield when


def clock_at(day: Day, level: float) -> Clock[float]:
    """With every fuzzy time at one quantile: 0 is its least, 0.5 its likely and 1 its most."""
    planned = level == day.parameters.confidence.time
    case = 0 if planned else {0: 1, 0.5: 2, 1: 3}.get(level, 0)
    return Clock(day, lambda hours: hours.quantile(level), max, 0.0, case)


def planned_clock(day: Day) -> Clock[float]:
    """With fuzzy times as the rules count them: Q(λ)."""
    return clock_at(day, day.parameters.confidence.time)


def arrival_by(day: Day, order: Order, train: Departure) -> float:
    """The soonest that a train brings an order to its destination; infinite if it does not."""
    stops = day.stops_for(order, train)
    delivered_at = planned_clock(day).delivered_at
    return min((delivered_at(order, s, train.arrives_at(s)) for s in stops), default=math.inf)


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
