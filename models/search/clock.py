"""A tractor's clock: the one place where the search knows the rules of time.

The steps forward are exact, and every tour in a plan has passed them. They start from any node and
reading, and are monotone: a reading that `dominates` another still does after the same step. The
step backward only prunes, so it may leave out any rule, but must never be stricter than they are.
"""

from typing import NamedTuple

import numpy as np

from landbridge.models.network import NONE, SLACK_HOURS, Floats, Roads
from landbridge.models.search.compiled import inlined


class Clock(NamedTuple):
    """All of a tractor's past that limits its future."""

    time: float
    driving: float


FIELDS = len(Clock._fields)


@inlined
def read(clocks: Floats, row: int) -> Clock:
    return Clock(clocks[row, 0], clocks[row, 1])


@inlined
def write(clocks: Floats, row: int, clock: Clock) -> None:
    clocks[row, 0], clocks[row, 1] = clock


@inlined
def set_out(roads: Roads) -> Clock:
    return Clock(roads.start, 0.0)


@inlined
def drive(clock: Clock, hours: float) -> Clock:
    return Clock(clock.time + hours, clock.driving + hours)


@inlined
def handle(clock: Clock, not_before: float, hours: float) -> Clock:
    return Clock(max(clock.time, not_before) + hours, clock.driving)


@inlined
def postponed(clock: Clock, time: float) -> Clock:
    return handle(clock, time, 0.0)


@inlined
def haul(roads: Roads, clock: Clock, lane: int) -> tuple[int, Clock]:
    """From a lane's origin: the first slot that the haul meets, or NONE, and the clock after."""
    clock = handle(clock, roads.ready[lane], roads.load_hours[roads.origin[lane]])
    clock = drive(clock, roads.loaded_hours[lane])
    slot, beyond = roads.first_slot[lane], roads.first_slot[lane + 1]
    while slot < beyond and clock.time > roads.deadline[slot] + SLACK_HOURS:
        slot += 1
    clock = handle(clock, 0.0, roads.unload_hours[roads.destination[lane]])
    return slot if slot < beyond else NONE, clock


@inlined
def serve(roads: Roads, clock: Clock, at: int, lane: int) -> tuple[int, Clock]:
    """`haul`, after the empty leg from node `at`."""
    return haul(roads, drive(clock, roads.empty_hours[at, roads.origin[lane]]), lane)


@inlined
def in_shift(roads: Roads, clock: Clock) -> bool:
    limit = roads.max_driving + SLACK_HOURS
    return clock.time <= roads.end + SLACK_HOURS and clock.driving <= limit


@inlined
def gets_home(roads: Roads, clock: Clock, at: int, hub: int) -> bool:
    return in_shift(roads, drive(clock, roads.empty_hours[at, hub]))


@inlined
def dominates(roads: Roads, one: Clock, other: Clock) -> bool:
    """Whether a tractor at `one` can do all that it could at `other`."""
    # Driving that the rest of the shift has no time for is no advantage.
    moot = roads.max_driving - (roads.end - other.time)
    return one.time <= other.time and one.driving <= max(other.driving, moot)


@inlined
def least_hours(roads: Roads, lane: int) -> float:
    """No haul on the lane takes less."""
    handling = roads.load_hours[roads.origin[lane]] + roads.unload_hours[roads.destination[lane]]
    return float(handling + roads.loaded_hours[lane])


@inlined
def latest_start(roads: Roads, slot: int, free_by: float) -> float:
    """A tractor that is at the origin later than this misses the slot, or is not free in time."""
    lane = roads.lane[slot]
    unloading = roads.unload_hours[roads.destination[lane]]
    start = min(roads.deadline[slot] + SLACK_HOURS + unloading, free_by) - least_hours(roads, lane)
    return float(start) if start + 1e-9 >= roads.ready[lane] else -np.inf
