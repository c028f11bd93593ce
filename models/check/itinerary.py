"""What a plan leaves to be worked out for a route: where its driver rests, and when it leaves."""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from landbridge.models.check.handling import Handling, handlings
from landbridge.models.check.pace import Pace, box_slack, is_box_late, standing
from landbridge.models.day import TOLERANCE_HOURS, Day, Station
from landbridge.models.plan import Itinerary, Leg, LegTimes, Rests, Route
from landbridge.models.underway import Duty

__all__ = ["Itinerary", "itinerary", "unrested_after"]


class _Placing(NamedTuple):
    """One way to have rested on the legs so far."""

    last: LegTimes[float]
    driven: float  # since the last break
    rests: tuple[Rests, ...]
    late_boxes: int = 0  # empty boxes that come too late to be filled today


def itinerary(day: Day, route: Route) -> Itinerary:
    """Breaks with which the route keeps every rule and ends soonest, if there are any such."""
    planned, worst = _pace(day, day.parameters.confidence.time), _pace(day, 1)
    fleet, duty = route.fleet(day), day.underway and day.underway.duties.get(route.tractor_id)
    start = day.free_from(route.tractor_id, fleet)
    if duty and _still_holds(planned, duty, route):
        return duty.stated
    if duty and (begun := len(duty.driven)):
        rests = _placed(
            planned, route.legs[begun:], _resumed(duty, start), duty.unrested, fleet.end
        )
        rests = (*duty.stated.rests[:begun], *rests)[: len(route.legs)]
        return Itinerary(duty.stated.leaves, rests, start)
    rests = _placed(planned, route.legs, standing(start), 0.0, fleet.end)
    # It leaves later only as far as that ends its day no later, and risks no deadline.
    early = Itinerary(start, rests)
    leaves = _latest_leaving(planned, route.legs, early, -math.inf)
    if leaves > start + 1 / 60:
        leaves = min(leaves, _latest_leaving(worst, route.legs, early, fleet.end))
    return Itinerary(max(start, math.floor(leaves * 60 + 1e-7) / 60), rests)


def _pace(day: Day, level: float) -> Pace[float]:
    return Pace(day, lambda hours: hours.quantile(level), max, 0.0)


def _resumed(duty: Duty, time: float) -> LegTimes[float]:
    last = LegTimes(*duty.driven[-1][0]) if duty.driven else standing(duty.stated.leaves)
    return last._replace(done=max(last.done, time))


def _still_holds(pace: Pace[float], duty: Duty, route: Route) -> bool:
    """Whether a driver can keep to the times that the plan before gave for the same legs."""
    day, begun, fleet = pace.day, len(duty.driven), route.fleet(pace.day)
    if len(route.legs) != len(duty.route.legs) or route.legs[begun:] != duty.rest:
        return False
    start = day.free_from(route.tractor_id, fleet)
    when, driven = _resumed(duty, duty.stated.resumes), duty.unrested
    for leg, rests in zip(duty.rest, duty.stated.rests[begun:], strict=True):
        when, (needed, driven) = (
            pace.after(when, leg, rests),
            _with_road_breaks(day, leg, rests, driven),
        )
        same_breaks = len(needed.on_road) == len(rests.on_road) and all(
            abs(a - b) <= TOLERANCE_HOURS
            for a, b in zip(needed.on_road, rests.on_road, strict=True)
        )
        in_shift = start - TOLERANCE_HOURS <= when.loads <= when.done <= fleet.end + TOLERANCE_HOURS
        if not (same_breaks and in_shift and _in_time(pace, leg, when)) or is_box_late(
            pace, leg, when
        ):
            return False
    return True


def unrested_after(day: Day, legs: Sequence[Leg], rests: Sequence[Rests], driven: float) -> float:
    """The driving since the last break, after these legs."""
    for leg, stops in zip(legs, rests, strict=True):
        driven = _with_road_breaks(day, leg, stops, driven)[1]
    return driven


def _placed(
    pace: Pace[float], legs: Sequence[Leg], last: LegTimes[float], driven: float, end: float
) -> tuple[Rests, ...]:
    """Try a break at every point of every stop. On the road, the last moment is the best."""
    if not pace.day.parameters.tractors.takes_breaks:
        return (Rests(),) * len(legs)
    placings = [_Placing(last, driven, ())]
    for leg in legs:
        longer = [
            _Placing(
                when,
                driven,
                (*placing.rests, rests),
                placing.late_boxes + is_box_late(pace, leg, when),
            )
            for placing in placings
            for stops in _stop_choices(pace.day, leg)
            for rests, driven in [_with_road_breaks(pace.day, leg, stops, placing.driven)]
            for when in [pace.after(placing.last, leg, rests)]
        ]
        # Where none is in time the route is invalid, and is timed to its end all the same.
        timely = [placing for placing in longer if _in_time(pace, leg, placing.last)]
        placings = _undominated(timely or longer)
    best = min(placings, key=lambda p: (p.last.done > end + TOLERANCE_HOURS, p.late_boxes))
    return _without_needless(pace.day, legs, best.rests, driven)


def _stop_choices(day: Day, leg: Leg) -> tuple[Rests, ...]:
    """A break next to handling is completed after it if that is rest, and else before it."""
    loading, unloading = handlings(day, leg)
    if day.parameters.tractors.handling_is_rest:
        return Rests(), Rests(before_leaving=True)
    firsts = Rests(), Rests(before_loading=True) if loading else Rests(before_leaving=True)
    lasts = (False, True) if unloading else (False,)
    return tuple(first._replace(before_unloading=last) for first, last in product(firsts, lasts))


def _with_road_breaks(day: Day, leg: Leg, stops: Rests, driven: float) -> tuple[Rests, float]:
    """The leg's breaks, and the driving since the last at its end."""
    limit, hours = day.parameters.tractors.break_after_hours, day.driving_hours(leg)
    if not day.parameters.tractors.takes_breaks:
        return stops._replace(on_road=()), driven + hours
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
            k.driven <= placing.driven
            and k.last.worked <= placing.last.worked
            and k.late_boxes <= placing.late_boxes
            for k in kept
        ):
            kept.append(placing)
    return kept


def _without_needless(
    day: Day, legs: Sequence[Leg], rests: tuple[Rests, ...], at_first: float
) -> tuple[Rests, ...]:
    """Without the breaks at stops that save none on the road, though they may cost no time."""
    for i, stop in product(range(len(legs)), Rests._fields[:3]):
        if not getattr(rests[i], stop):
            continue
        trial, driven = [], at_first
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

    def handle(handling: Handling, start: float, slack: float, rested: bool) -> None:
        nonlocal free, worked
        station, hours = handling.station, pace.duration(handling.hours)
        if not tractors.handling_is_rest:
            free, worked = min(free, worked), math.inf
        free = max(start, _last_open(station, min(free - hours, start + max(0.0, slack))))
        worked = min(worked, free - rest) if rested else worked

    for leg, rests, when in reversed([*zip(legs, early.rests, times[1:], strict=True)]):
        loading, unloading = handlings(day, leg)
        if unloading:
            slack = pace.slack(leg, when) if leg.order_id else math.inf
            if (spare := box_slack(pace, leg, when)) is not None and spare >= -TOLERANCE_HOURS:
                slack = min(slack, spare)
            handle(unloading, when.unloads, slack, rests.before_unloading)
        if day.driving_hours(leg):
            free, worked = min(free, worked) - (when.arrives - when.departs), math.inf
        worked = min(worked, free - rest) if rests.before_leaving else worked
        if loading:
            slack = pace.pickup_slack(leg, when) if leg.order_id else math.inf
            handle(loading, when.loads, slack, rests.before_loading)
    return min(free, worked)


def _last_open(station: Station, time: float) -> float:
    if station.opening is None:
        return time
    begun = (min(time, end) for start, end in station.opening if start <= time + 1e-9)
    return max(begun, default=-math.inf)
