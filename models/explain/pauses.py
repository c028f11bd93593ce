"""When a tractor stands still, and why."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from landbridge.models.check.clock import LegTimes, breaks, itinerary, planned_clock
from landbridge.models.check.handling import handlings
from landbridge.models.day import TOLERANCE_HOURS, Day
from landbridge.models.messages import Message
from landbridge.models.plan import Leg, Route

Cause = Literal["break", "closed", "ready", "appointment"]

_SHORTEST_WAIT = 1 / 60


class Pause(NamedTuple):
    """A break may fall within a wait, or within handling where that is rest."""

    starts: float
    ends: float
    cause: Cause
    station: str | None  # None on the road

    @property
    def message(self) -> Message:
        if self.station is None:
            return Message("pause.break_on_road")
        match self.cause:
            case "break":
                return Message("pause.break_at_station", station=self.station)
            case "closed":
                return Message("pause.closed", station=self.station)
            case "ready":
                return Message("pause.ready", station=self.station)
            case "appointment":
                return Message("pause.appointment", station=self.station)


class TimedLeg(NamedTuple):
    leg: Leg
    times: LegTimes[float]
    loaded: float  # loading has ended
    pauses: list[Pause]  # in order


def timed_legs(day: Day, route: Route) -> Iterator[TimedLeg]:
    clock, stated = planned_clock(day), itinerary(day, route)
    rests = list(breaks(day, route, stated)) if day.parameters.tractors.takes_breaks else []
    free = None  # a day's work begins with its first leg, so nothing is waited for before it
    for number, (leg, when) in enumerate(
        zip(route.legs, clock.drive(route, stated), strict=True), 1
    ):
        pauses = [Pause(r.starts, r.ends, "break", r.station) for r in rests if r.leg == number]
        loading, unloading = handlings(day, leg)
        loaded = when.loads + (clock.duration(loading.hours) if loading else 0.0)
        if loading and free is not None:
            pauses += _wait(day, Pause(free, when.loads, "ready", leg.origin), loading.earliest)
        if unloading:
            gap = Pause(when.arrives, when.unloads, "appointment", leg.destination)
            pauses += _wait(day, gap, unloading.earliest)
        yield TimedLeg(leg, when, loaded, sorted(pauses, key=lambda pause: pause.starts))
        free = when.done


def _wait(day: Day, gap: Pause, order_allows: float) -> Iterator[Pause]:
    """A gap before handling is put down to whatever ends it. If a break does, it is no wait."""
    opening = day.stations[gap.station or ""].opening or ()
    if gap.ends - gap.starts < _SHORTEST_WAIT:
        return
    if any(abs(opens - gap.ends) < TOLERANCE_HOURS for opens, _ in opening):
        yield gap._replace(cause="closed")
    elif abs(order_allows - gap.ends) < TOLERANCE_HOURS:
        yield gap
