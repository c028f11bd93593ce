"""What a plan leaves to be worked out for a route: where its driver rests, and when it leaves."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from landbridge.models.check.pace import LegTimes, Pace, Rests, driving_hours, standing
from landbridge.models.day import TOLERANCE_HOURS, Day, Station
from landbridge.models.plan import Leg, Route


class Itinerary(NamedTuple):
    leaves: float  # its hub; a hired trip is then at its origin
    rests: tuple[Rests, ...]  # by leg


class _Placing(NamedTuple):
    """One way to have rested on the legs so far."""

    last: LegTimes[float]
    driven: float  # since the last break
    rests: tuple[Rests, ...]


def itinerary(day: Day, route: Route) -> Itinerary:
    """Breaks with which the route keeps every rule and ends soonest, if there are any such."""
    planned, worst = _pace(day, day.parameters.confidence.time), _pace(day, 1)
    fleet, rests = route.fleet(day), (Rests(),) * len(route.legs)
    if day.parameters.tractors.takes_breaks:
        rests = _without_needless(day, route.legs, _best_placing(planned, route.legs, fleet.start))
    # It leaves later only as far as that ends its day no later, and risks no deadline.
    early = Itinerary(fleet.start, rests)
    leaves = _latest_leaving(planned, route.legs, early, -math.inf)
    if leaves > fleet.start + 1 / 60:
        leaves = min(leaves, _latest_leaving(worst, route.legs, early, fleet.end))
    return Itinerary(max(fleet.start, math.floor(leaves * 60 + 1e-7) / 60), rests)


def _pace(day: Day, level: float) -> Pace[float]:
    return Pace(day, lambda hours: hours.quantile(level), max, 0.0)


def _best_placing(pace: Pace[float], legs: Sequence[Leg], start: float) -> tuple[Rests, ...]:
    """Try a break at every point of every stop. On the road, the last moment is the best."""
    placings = [_Placing(standing(start), 0.0, ())]
    for leg in legs:
        longer = [
            _Placing(pace.after(placing.last, leg, rests), driven, (*placing.rests, rests))
            for placing in placings
            for stops in _stop_choices(pace.day, leg)
            for rests, driven in [_with_road_breaks(pace.day, leg, stops, placing.driven)]
        ]
        # Where none is in time the route is invalid, and is timed to its end all the same.
        timely = [placing for placing in longer if _in_time(pace, leg, placing.last)]
        placings = _undominated(timely or longer)
    return placings[0].rests


def _stop_choices(day: Day, leg: Leg) -> Iterator[Rests]:
    handled = (False,) if leg.order_id is None else (False, True)
    # Where handling is rest, a break is best completed after it.
    before_handling = (False,) if day.parameters.tractors.handling_is_rest else handled
    return (Rests(*stops) for stops in product(before_handling, (False, True), before_handling))


def _with_road_breaks(day: Day, leg: Leg, stops: Rests, driven: float) -> tuple[Rests, float]:
    """The leg's breaks, and the driving since the last at its end."""
    limit, hours = day.parameters.tractors.break_after_hours, driving_hours(day, leg)
    left = limit - (0.0 if stops.before_loading or stops.before_leaving else driven)
    on_road = []
    while hours > left + TOLERANCE_HOURS:
        on_road.append(max(left, 0.0))
        left = on_road[-1] + limit
    driven = 0.0 if stops.before_unloading else hours - left + limit
    return stops._replace(on_road=tuple(on_road)), driven


def _in_time(pace: Pace[float], leg: Leg, when: LegTimes[float]) -> bool:
    if leg.order_id is None:
        return True
    return min(pace.slack(leg, when), pace.pickup_slack(leg, when)) >= -TOLERANCE_HOURS


def _undominated(placings: list[_Placing]) -> list[_Placing]:
    """The soonest done first."""
    kept: list[_Placing] = []
    for placing in sorted(placings, key=lambda p: (p.last.done, p.driven, p.last.worked)):
        if not any(
            k.driven <= placing.driven and k.last.worked <= placing.last.worked for k in kept
        ):
            kept.append(placing)
    return kept


def _without_needless(day: Day, legs: Sequence[Leg], rests: tuple[Rests, ...]) -> tuple[Rests, ...]:
    """Without the breaks at stops that save none on the road, though they may cost no time."""
    for i, stop in product(range(len(legs)), Rests._fields[:3]):
        if not getattr(rests[i], stop):
            continue
        trial, driven = [], 0.0
        for k, (leg, each) in enumerate(zip(legs, rests, strict=True)):
            stops = each._replace(**{stop: False}) if k == i else each  # type: ignore[arg-type]
            stops, driven = _with_road_breaks(day, leg, stops, driven)
            trial.append(stops)
        if all(len(a.on_road) <= len(b.on_road) for a, b in zip(trial, rests, strict=True)):
            rests = tuple(trial)
    return rests


def _latest_leaving(pace: Pace[float], legs: Sequence[Leg], early: Itinerary, end: float) -> float:
    """The latest start after which nothing, nor the `end`, is missed by more than when `early`."""
    day, tractors = pace.day, pace.day.parameters.tractors
    rest, times = tractors.break_minutes / 60, [standing(early.leaves)]
    for leg, rests in zip(legs, early.rests, strict=True):
        times.append(pace.after(times[-1], leg, rests))
    # The latest that the tractor may be free, and that its driver may last have worked.
    free, worked = max(end, times[-1].done), math.inf

    def handle(station: Station, hours: float, start: float, slack: float, rested: bool) -> None:
        nonlocal free, worked
        if not tractors.handling_is_rest:
            free, worked = min(free, worked), math.inf
        free = max(start, _last_open(station, min(free - hours, start + max(0.0, slack))))
        worked = min(worked, free - rest) if rested else worked

    for leg, rests, when in reversed([*zip(legs, early.rests, times[1:], strict=True)]):
        origin, destination = day.stations[leg.origin], day.stations[leg.destination]
        if leg.order_id is not None:
            hours, slack = pace.handling(destination.unload), pace.slack(leg, when)
            handle(destination, hours, when.unloads, slack, rests.before_unloading)
        if driving_hours(day, leg):
            free, worked = min(free, worked) - (when.arrives - when.departs), math.inf
        worked = min(worked, free - rest) if rests.before_leaving else worked
        if leg.order_id is not None:
            hours, slack = pace.handling(origin.load), pace.pickup_slack(leg, when)
            handle(origin, hours, when.loads, slack, rests.before_loading)
    return min(free, worked)


def _last_open(station: Station, time: float) -> float:
    if station.opening is None:
        return time
    begun = (min(time, end) for start, end in station.opening if start <= time + 1e-9)
    return max(begun, default=-math.inf)
