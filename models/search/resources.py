"""The resources of a tour and their extension functions: the search's one statement of time rules.

The forward extension is exact, and every tour in a plan has passed it. It starts from any node and
resource vector. A break that is due is taken on the road at the last moment, and any pause that is
long enough counts as one. It may also pay to stretch a shorter pause into a break, so a job has
several *break patterns*. If one vector `dominates` another, then whatever pattern the other takes,
some pattern of the first still dominates. The backward extension only prunes, so it may leave out
any rule, but must never be stricter than the rules.

A link between two jobs leads by the depots of their empty boxes, or is a street turn. Where it can
be either, `other_way` takes the one that is not its usual way.
"""

from typing import NamedTuple

import numpy as np

from landbridge.models.network import NONE, SLACK_HOURS, Floats, Roads
from landbridge.models.search.compiled import inlined, kernel


class Resources(NamedTuple):
    """All of a tractor's past that limits its future."""

    time: float
    driving: float
    since_break: float  # the driving since the last break
    paused: float  # the hours up to now that count towards the next


FIELDS = len(Resources._fields)
# The bits of a pattern: a break ends before the empty leg, at the origin, at the destination.
# Higher bits are for the depots on the way.
_FIRST, _AT_ORIGIN, _AT_DESTINATION = 1, 2, 4
# Room for a tour's undominated resource vectors. Each needs a stop of its own since the last break.
MAX_PARETO = 64


@inlined
def read(table: Floats, row: int) -> Resources:
    return Resources(table[row, 0], table[row, 1], table[row, 2], table[row, 3])


@inlined
def write(table: Floats, row: int, consumed: Resources) -> None:
    table[row, 0], table[row, 1], table[row, 2], table[row, 3] = consumed


@inlined
def has_breaks(roads: Roads) -> bool:
    return roads.break_after < np.inf


@inlined
def _has_depot(roads: Roads, node: int) -> bool:
    return bool(roads.has_boxes and roads.depots[node]["node"] != NONE)


@inlined
def has_other_way(roads: Roads, at: int, lane: int) -> bool:
    return bool(roads.has_boxes and roads.links[at, roads.origin[lane]]["has_other_way"])


@inlined
def link_cost(roads: Roads, fleet: int, at: int, lane: int, other_way: bool) -> float:
    tariff, origin = roads.fleets[fleet]["tariff"], roads.origin[lane]
    cost = roads.empty_cost[tariff, at, origin]
    if roads.has_boxes:
        cost += roads.surcharge[
            tariff, at, origin, int(other_way and has_other_way(roads, at, lane))
        ]
    return float(cost)


@inlined
def _plain_bits(roads: Roads) -> int:
    """Where handling is rest, a break at the destination belongs to the next leg."""
    return 2 if roads.handling_is_rest else 3


@inlined
def break_patterns(roads: Roads, at: int, lane: int) -> int:
    if not has_breaks(roads):
        return 1
    return 1 << _plain_bits(roads) + _has_depot(roads, at) + _has_depot(roads, roads.origin[lane])


@inlined
def at_start(roads: Roads, fleet: int) -> Resources:
    own = roads.fleets[fleet]
    return Resources(own["start"], 0.0, own["since_break"], own["paused"])


@inlined
def drive(roads: Roads, consumed: Resources, hours: float) -> Resources:
    if not has_breaks(roads) or hours == 0:
        return Resources(
            consumed.time + hours, consumed.driving + hours, consumed.since_break, consumed.paused
        )
    time, since_break = consumed.time + hours, consumed.since_break + hours
    if since_break > roads.break_after + SLACK_HOURS:
        breaks = np.ceil((since_break - SLACK_HOURS) / roads.break_after) - 1
        time = time + breaks * roads.break_hours
        since_break = since_break - breaks * roads.break_after
    return Resources(time, consumed.driving + hours, since_break, 0.0)


@inlined
def wait(roads: Roads, consumed: Resources, until: float) -> Resources:
    time = max(consumed.time, until)
    if not has_breaks(roads):
        return Resources(time, consumed.driving, consumed.since_break, consumed.paused)
    paused = consumed.paused + (time - consumed.time)
    return Resources(
        time, consumed.driving, consumed.since_break * (paused < roads.break_hours - 1e-12), paused
    )


@inlined
def rest(roads: Roads, consumed: Resources) -> Resources:
    """Stretch the pause into a break."""
    more = max(0.0, roads.break_hours - consumed.paused)
    return Resources(consumed.time + more, consumed.driving, 0.0, consumed.paused + more)


@inlined
def _handle(roads: Roads, consumed: Resources, hours: float) -> Resources:
    if roads.handling_is_rest:
        return wait(roads, consumed, consumed.time + hours)
    return Resources(consumed.time + hours, consumed.driving, consumed.since_break, 0.0)


@inlined
def _until_open(roads: Roads, consumed: Resources, node: int, not_before: float) -> Resources:
    time, span = max(consumed.time, not_before), 0
    while time > roads.opening[node, span, 1] + SLACK_HOURS:
        span += 1
    return wait(roads, consumed, max(time, roads.opening[node, span, 0]))


@inlined
def _at_depot(roads: Roads, consumed: Resources, node: int, rests: int) -> tuple[bool, Resources]:
    """Load or unload the box of a `node`. False if the driver `rests` there, and gains nothing."""
    depot = roads.depots[node]
    ready = _until_open(roads, consumed, depot["node"], -np.inf)
    if rests and not roads.handling_is_rest:
        # With no wait to stretch, the same break is better taken later.
        if ready.paused == 0 or ready.since_break == 0:
            return False, consumed
        ready = _until_open(roads, rest(roads, consumed), depot["node"], -np.inf)
    done = _handle(roads, ready, depot["handling"])
    if rests and roads.handling_is_rest:
        return done.since_break > 0, rest(roads, done)
    return True, done


@kernel
def _link_with_boxes(
    roads: Roads, consumed: Resources, at: int, origin: int, rests: int, other_way: bool
) -> tuple[bool, Resources]:
    """`rests` has a bit for each depot."""
    link, is_useful = roads.links[at, origin], True
    if link["is_turn"] != (other_way and link["has_other_way"]):
        return rests == 0, drive(roads, consumed, link["turn_hours"])
    if _has_depot(roads, at):
        consumed = drive(roads, consumed, roads.depots[at]["hours"])
        is_useful, consumed = _at_depot(roads, consumed, at, rests & 1)
        at, rests = roads.depots[at]["node"], rests >> 1
    if not (is_useful and _has_depot(roads, origin)):
        return is_useful, drive(roads, consumed, roads.empty_hours[at, origin])
    consumed = drive(roads, consumed, roads.empty_hours[at, roads.depots[origin]["node"]])
    is_useful, consumed = _at_depot(roads, consumed, origin, rests)
    return is_useful, drive(roads, consumed, roads.depots[origin]["hours"])


@inlined
def serve(
    roads: Roads, consumed: Resources, at: int, lane: int, pattern: int, other_way: bool
) -> tuple[int, Resources]:
    """Drive from node `at` to a lane, and serve it: the first slot met or NONE, and the resources.

    Pattern 0 stretches no pause. One that is plainly no better than another meets no slot.
    """
    origin, destination = roads.origin[lane], roads.destination[lane]
    if pattern & _FIRST:
        if consumed.paused == 0 or consumed.since_break == 0:
            return NONE, consumed
        consumed = rest(roads, consumed)
    if _has_depot(roads, at) or _has_depot(roads, origin):
        rests = pattern >> _plain_bits(roads)
        is_useful, consumed = _link_with_boxes(roads, consumed, at, origin, rests, other_way)
        if not is_useful:
            return NONE, consumed
    else:
        consumed = drive(roads, consumed, roads.empty_hours[at, origin])
    if pattern & _AT_ORIGIN and not roads.handling_is_rest:
        consumed = rest(roads, consumed)
    consumed = _until_open(roads, consumed, origin, roads.ready[lane])
    if consumed.time > roads.pickup_by[lane] + SLACK_HOURS:
        return NONE, consumed
    consumed = _handle(roads, consumed, roads.load_hours[lane])
    if pattern & _AT_ORIGIN and roads.handling_is_rest:
        if consumed.since_break == 0:
            return NONE, consumed
        consumed = rest(roads, consumed)
    consumed = drive(roads, consumed, roads.loaded_hours[lane])
    if pattern & _AT_DESTINATION and not roads.handling_is_rest:
        consumed = rest(roads, consumed)
    consumed = _until_open(roads, consumed, destination, roads.deliver_from[lane])
    slot, beyond = roads.first_slot[lane], roads.first_slot[lane + 1]
    while slot < beyond and consumed.time > roads.deadline[slot] + SLACK_HOURS:
        slot += 1
    return slot if slot < beyond else NONE, _handle(roads, consumed, roads.unload_hours[lane])


@inlined
def in_shift(roads: Roads, fleet: int, consumed: Resources, more_driving: float) -> bool:
    own = roads.fleets[fleet]
    on_time = consumed.time + more_driving <= own["end"] + SLACK_HOURS
    return bool(on_time and consumed.driving + more_driving <= own["max_driving"] + SLACK_HOURS)


@kernel
def _gets_home_with_box(roads: Roads, fleet: int, consumed: Resources, at: int) -> bool:
    depot = roads.depots[at]
    for pattern in range(4 if has_breaks(roads) else 1):
        start = rest(roads, consumed) if pattern & 2 else consumed
        is_useful, free = _at_depot(roads, drive(roads, start, depot["hours"]), at, pattern & 1)
        hours = roads.empty_hours[depot["node"], roads.fleets[fleet]["home"]]
        if is_useful and in_shift(roads, fleet, drive(roads, free, hours), 0.0):
            return True
    return False


@inlined
def gets_home(roads: Roads, fleet: int, consumed: Resources, at: int) -> bool:
    if _has_depot(roads, at):
        return _gets_home_with_box(roads, fleet, consumed, at)
    hours = roads.empty_hours[at, roads.fleets[fleet]["home"]]
    if in_shift(roads, fleet, drive(roads, consumed, hours), 0.0):
        return True
    if not has_breaks(roads):
        return False
    return in_shift(roads, fleet, drive(roads, rest(roads, consumed), hours), 0.0)


@inlined
def dominates(roads: Roads, fleet: int, one: Resources, other: Resources) -> bool:
    """Whether a tractor at `one` can do all that it could at `other`."""
    # Driving that the rest of the shift has no time for is no advantage.
    moot = roads.fleets[fleet]["max_driving"] - (roads.fleets[fleet]["end"] - other.time)
    if one.time > other.time or one.driving > max(other.driving, moot):
        return False
    if not has_breaks(roads):
        return True
    one = wait(roads, one, other.time)
    return one.since_break == 0 or (
        one.since_break <= other.since_break and one.paused >= other.paused
    )


@inlined
def advance(
    roads: Roads,
    fleet: int,
    before: Floats,
    count: int,
    at: int,
    slot: int,
    other_way: bool,
    after: Floats,
) -> tuple[int, int]:
    """Serve a slot, or an earlier one of its lane, in every pattern from the `count` rows `before`.

    Writes the undominated resource vectors to `after`, the earliest first. Returns their number,
    and the first slot that any pattern meets.
    """
    found, first, lane = 0, slot, roads.lane[slot]
    for row in range(count):
        for pattern in range(break_patterns(roads, at, lane)):
            met, consumed = serve(roads, read(before, row), at, lane, pattern, other_way)
            if met == NONE or met > slot:
                continue
            first, kept, needed = min(first, met), 0, True
            for k in range(found):
                needed = needed and not dominates(roads, fleet, read(after, k), consumed)
                if not (needed and dominates(roads, fleet, consumed, read(after, k))):
                    write(after, kept, read(after, k))
                    kept += 1
            found = kept
            if needed and found < MAX_PARETO:
                while kept and after[kept - 1, 0] > consumed.time:
                    write(after, kept, read(after, kept - 1))
                    kept -= 1
                write(after, kept, consumed)
                found += 1
    return found, first


@inlined
def any_gets_home(roads: Roads, fleet: int, pareto: Floats, count: int, at: int) -> bool:
    for row in range(count):  # noqa: SIM110
        if gets_home(roads, fleet, read(pareto, row), at):
            return True
    return False


@inlined
def least_on_road(roads: Roads, hours: float) -> float:
    """No leg of so much driving takes less."""
    return drive(roads, Resources(0.0, 0.0, 0.0, 0.0), hours).time


@inlined
def least_hours(roads: Roads, lane: int) -> float:
    """No haul on the lane takes less."""
    handling = roads.load_hours[lane] + roads.unload_hours[lane]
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
    time = min(roads.deadline[slot] + SLACK_HOURS, free_by - roads.unload_hours[lane])
    time = _last_open(roads, destination, time)
    if time + 1e-9 < roads.deliver_from[lane]:
        return -np.inf
    time -= least_on_road(roads, roads.loaded_hours[lane]) + roads.load_hours[lane]
    time = _last_open(roads, origin, min(time, roads.pickup_by[lane] + SLACK_HOURS))
    return time if time + 1e-9 >= roads.ready[lane] else -np.inf


@inlined
def step_of(roads: Roads, slot: int, other_way: bool) -> int:
    """A delivery of a tour as one number."""
    return slot + len(roads.lane) * other_way


@inlined
def from_step(roads: Roads, step: int) -> tuple[int, bool]:
    other_way = step >= len(roads.lane)
    return step - len(roads.lane) * other_way, other_way
