"""A tractor's clock: the one place where the search knows the rules of time.

The steps forward are exact, and every tour in a plan has passed them. They start from any node and
reading. A break that is due is taken on the road at the last moment, and one is had for nothing in
any pause that is long enough. It may also pay to stretch a shorter pause into one, so a haul can be
done in several *ways*. If one reading `dominates` another, then whatever way the other takes, some
way of the first's still dominates. The step backward only prunes, so it may leave out any rule,
but must never be stricter than they are.
"""

from typing import NamedTuple

import numpy as np

from landbridge.models.network import NONE, SLACK_HOURS, Floats, Roads
from landbridge.models.search.compiled import inlined


class Clock(NamedTuple):
    """All of a tractor's past that limits its future."""

    time: float
    driving: float
    unrested: float  # the driving since the last break
    paused: float  # the hours up to now that count towards the next


FIELDS = len(Clock._fields)
# The bits of a way: a break is completed before the empty leg, at the origin, at the destination.
_FIRST, _AT_ORIGIN, _AT_DESTINATION = 1, 2, 4
# Room for a tour's undominated readings. Each needs a stop of its own since the last break.
MOST_READINGS = 64


@inlined
def read(clocks: Floats, row: int) -> Clock:
    return Clock(clocks[row, 0], clocks[row, 1], clocks[row, 2], clocks[row, 3])


@inlined
def write(clocks: Floats, row: int, clock: Clock) -> None:
    clocks[row, 0], clocks[row, 1], clocks[row, 2], clocks[row, 3] = clock


@inlined
def has_breaks(roads: Roads) -> bool:
    return roads.break_after < np.inf


@inlined
def ways(roads: Roads) -> int:
    """Where handling is rest, a break at the destination is the next leg's affair."""
    return 1 if not has_breaks(roads) else 4 if roads.handling_is_rest else 8


@inlined
def set_out(roads: Roads, fleet: int) -> Clock:
    own = roads.fleets[fleet]
    return Clock(own["start"], 0.0, own["unrested"], own["paused"])


@inlined
def drive(roads: Roads, clock: Clock, hours: float) -> Clock:
    if not has_breaks(roads) or hours == 0:
        return Clock(clock.time + hours, clock.driving + hours, clock.unrested, clock.paused)
    time, unrested = clock.time + hours, clock.unrested + hours
    if unrested > roads.break_after + SLACK_HOURS:
        breaks = np.ceil((unrested - SLACK_HOURS) / roads.break_after) - 1
        time, unrested = time + breaks * roads.break_hours, unrested - breaks * roads.break_after
    return Clock(time, clock.driving + hours, unrested, 0.0)


@inlined
def wait(roads: Roads, clock: Clock, until: float) -> Clock:
    time = max(clock.time, until)
    if not has_breaks(roads):
        return Clock(time, clock.driving, clock.unrested, clock.paused)
    paused = clock.paused + (time - clock.time)
    return Clock(time, clock.driving, clock.unrested * (paused < roads.break_hours - 1e-12), paused)


@inlined
def rest(roads: Roads, clock: Clock) -> Clock:
    """Stretch the pause into a break."""
    more = max(0.0, roads.break_hours - clock.paused)
    return Clock(clock.time + more, clock.driving, 0.0, clock.paused + more)


@inlined
def _handle(roads: Roads, clock: Clock, hours: float) -> Clock:
    if roads.handling_is_rest:
        return wait(roads, clock, clock.time + hours)
    return Clock(clock.time + hours, clock.driving, clock.unrested, 0.0)


@inlined
def _until_open(roads: Roads, clock: Clock, node: int, not_before: float) -> Clock:
    time, span = max(clock.time, not_before), 0
    while time > roads.opening[node, span, 1] + SLACK_HOURS:
        span += 1
    return wait(roads, clock, max(time, roads.opening[node, span, 0]))


@inlined
def serve(roads: Roads, clock: Clock, at: int, lane: int, way: int) -> tuple[int, Clock]:
    """Drive from node `at` to a lane, and haul: the first slot met or NONE, and the clock after.

    Way 0 stretches no pause. Another that is plainly no better than one of the rest meets no slot.
    """
    origin, destination = roads.origin[lane], roads.destination[lane]
    if way & _FIRST:
        if clock.paused == 0 or clock.unrested == 0:
            return NONE, clock
        clock = rest(roads, clock)
    clock = drive(roads, clock, roads.empty_hours[at, origin])
    if way & _AT_ORIGIN and not roads.handling_is_rest:
        clock = rest(roads, clock)
    clock = _until_open(roads, clock, origin, roads.ready[lane])
    if clock.time > roads.pickup_by[lane] + SLACK_HOURS:
        return NONE, clock
    clock = _handle(roads, clock, roads.load_hours[origin])
    if way & _AT_ORIGIN and roads.handling_is_rest:
        if clock.unrested == 0:
            return NONE, clock
        clock = rest(roads, clock)
    clock = drive(roads, clock, roads.loaded_hours[lane])
    if way & _AT_DESTINATION:
        clock = rest(roads, clock)
    clock = _until_open(roads, clock, destination, roads.deliver_from[lane])
    slot, beyond = roads.first_slot[lane], roads.first_slot[lane + 1]
    while slot < beyond and clock.time > roads.deadline[slot] + SLACK_HOURS:
        slot += 1
    return slot if slot < beyond else NONE, _handle(roads, clock, roads.unload_hours[destination])


@inlined
def in_shift(roads: Roads, fleet: int, clock: Clock, more_driving: float) -> bool:
    own = roads.fleets[fleet]
    on_time = clock.time + more_driving <= own["end"] + SLACK_HOURS
    return bool(on_time and clock.driving + more_driving <= own["max_driving"] + SLACK_HOURS)


@inlined
def gets_home(roads: Roads, fleet: int, clock: Clock, at: int) -> bool:
    hours = roads.empty_hours[at, roads.fleets[fleet]["home"]]
    if in_shift(roads, fleet, drive(roads, clock, hours), 0.0):
        return True
    return has_breaks(roads) and in_shift(
        roads, fleet, drive(roads, rest(roads, clock), hours), 0.0
    )


@inlined
def dominates(roads: Roads, fleet: int, one: Clock, other: Clock) -> bool:
    """Whether a tractor at `one` can do all that it could at `other`."""
    # Driving that the rest of the shift has no time for is no advantage.
    moot = roads.fleets[fleet]["max_driving"] - (roads.fleets[fleet]["end"] - other.time)
    if one.time > other.time or one.driving > max(other.driving, moot):
        return False
    if not has_breaks(roads):
        return True
    one = wait(roads, one, other.time)
    return one.unrested == 0 or (one.unrested <= other.unrested and one.paused >= other.paused)


@inlined
def advance(
    roads: Roads, fleet: int, before: Floats, count: int, at: int, slot: int, after: Floats
) -> tuple[int, int]:
    """Serve a slot, or an earlier one of its lane, in every way from the `count` readings `before`.

    Writes the undominated readings `after`, the earliest first. Returns their number, and the
    first slot that any way meets.
    """
    found, first = 0, slot
    for row in range(count):
        for way in range(ways(roads)):
            met, clock = serve(roads, read(before, row), at, roads.lane[slot], way)
            if met == NONE or met > slot:
                continue
            first, kept, needed = min(first, met), 0, True
            for k in range(found):
                needed = needed and not dominates(roads, fleet, read(after, k), clock)
                if not (needed and dominates(roads, fleet, clock, read(after, k))):
                    write(after, kept, read(after, k))
                    kept += 1
            found = kept
            if needed and found < MOST_READINGS:
                while kept and after[kept - 1, 0] > clock.time:
                    write(after, kept, read(after, kept - 1))
                    kept -= 1
                write(after, kept, clock)
                found += 1
    return found, first


@inlined
def any_gets_home(roads: Roads, fleet: int, readings: Floats, count: int, at: int) -> bool:
    for row in range(count):  # noqa: SIM110
        if gets_home(roads, fleet, read(readings, row), at):
            return True
    return False


@inlined
def least_on_road(roads: Roads, hours: float) -> float:
    """No leg of so much driving takes less."""
    return drive(roads, Clock(0.0, 0.0, 0.0, 0.0), hours).time


@inlined
def least_hours(roads: Roads, lane: int) -> float:
    """No haul on the lane takes less."""
    handling = roads.load_hours[roads.origin[lane]] + roads.unload_hours[roads.destination[lane]]
    return float(handling + least_on_road(roads, roads.loaded_hours[lane]))


@inlined
def _last_open(roads: Roads, node: int, time: float) -> float:
    last = -np.inf
    for span in range(roads.opening.shape[1]):
        if roads.opening[node, span, 0] > time + 1e-9:
            break
        last = min(time, roads.opening[node, span, 1] + SLACK_HOURS)
        if last == time:
            break
    return last


@inlined
def latest_start(roads: Roads, slot: int, free_by: float) -> float:
    """A tractor that is at the origin later than this misses the slot, or is not free in time."""
    lane = roads.lane[slot]
    origin, destination = roads.origin[lane], roads.destination[lane]
    time = min(roads.deadline[slot] + SLACK_HOURS, free_by - roads.unload_hours[destination])
    time = _last_open(roads, destination, time)
    if time + 1e-9 < roads.deliver_from[lane]:
        return -np.inf
    time -= least_on_road(roads, roads.loaded_hours[lane]) + roads.load_hours[origin]
    time = _last_open(roads, origin, min(time, roads.pickup_by[lane] + SLACK_HOURS))
    return time if time + 1e-9 >= roads.ready[lane] else -np.inf
