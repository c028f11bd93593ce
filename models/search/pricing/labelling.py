"""Forward label setting from lane to lane, for days on which few containers share one.

A label remembers only those lanes of its past that are near each that it has served since, and
does not go back to them: the ng-routes of Baldacci, Mingozzi and Roberti. That keeps labels few,
and lets through only such repeats as need a long way round.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from landbridge.models.network import NONE, Floats, Ints, Roads
from landbridge.models.search import resources
from landbridge.models.search.compiled import allocating, compiled, inlined
from landbridge.models.search.pricing.depth_first import FleetTours
from landbridge.models.search.pricing.lane_graph import LaneGraph
from landbridge.models.tuning import BUCKETS

_SLOT, _PARENT, _MEMORY, _NEXT = range(4)


class LabellingLimits(NamedTuple):
    quick: bool  # keep only each lane's cheapest label in each span, and prove nothing
    repeats: bool  # else a tour respects `room` in full, which also proves nothing
    neighbours: int  # that a label can remember
    # A label beats one that is this much cheaper, so bounds hold at duals this much lower.
    tolerance: float
    max_labels: int
    max_steps: int


@inlined
def _has_room(roads: Roads, labels: Ints, label: int, slot: int, room: Ints) -> bool:
    count = 1
    while label != NONE:
        if roads.lane[labels[label, _SLOT]] == roads.lane[slot]:
            count += 1
            if count > room[labels[label, _SLOT]]:
                return False
        label = labels[label, _PARENT]
    return True


@inlined
def _join(
    roads: Roads,
    fleet: int,
    labels: Ints,
    cost: Floats,
    times: Floats,
    front: Ints,
    group: int,
    label: int,
) -> None:
    """Put a settled label in its group's front, and take out those that it makes needless."""
    consumed, memory = resources.read(times, label), labels[label, _MEMORY]
    last, other, front[group] = label, front[group], label
    while other != NONE:
        # All labels to come are later, so among the settled ones time no longer counts.
        older = resources.wait(roads, resources.read(times, other), consumed.time)
        no_better = cost[label] <= cost[other] and not memory & ~labels[other, _MEMORY]
        if not (no_better and resources.dominates(roads, fleet, consumed, older)):
            labels[last, _NEXT], last = other, other
        other = labels[other, _NEXT]
    labels[last, _NEXT] = NONE


@compiled
def set_labels(
    roads: Roads,
    links: LaneGraph,
    fleet: int,
    prize: Floats,
    room: Ints,
    base: float,
    threshold: float,
    limits: LabellingLimits,
) -> tuple[FleetTours, int]:
    """For each lane, the best tour through it if that is below `threshold`; and the steps taken.

    `base` and `room` are as for `enumerate_tours`.
    """
    quick, repeats, neighbours, tolerance, max_labels, max_steps = limits
    margin = tolerance / 2  # a label can lose to one that waits, and that one to a settled one
    lanes, near = len(roads.origin), links.near[:, :neighbours]
    own = roads.fleets[fleet]
    haul_cost = roads.haul_cost[fleet]
    begin, empty_cost = own["start"], roads.empty_cost[own["tariff"]]
    per_hour = BUCKETS.ticks / (own["end"] - begin + 1e-3)
    per_driven = BUCKETS.driving / (own["max_driving"] + 1e-3)
    bit = np.zeros((lanes, lanes), np.int16)  # of the first lane in the second's memory
    # A lane of several containers wipes the memory, so its labels compete with all such at its end.
    group, groups = lanes + roads.destination, lanes + len(roads.empty_hours)
    for lane in range(lanes):
        for k in range(near.shape[1] if room[roads.first_slot[lane]] == 1 else 0):
            if near[lane, k] != NONE and room[roads.first_slot[near[lane, k]]] == 1:
                bit[near[lane, k], lane], group[lane] = 1 << k, lane

    labels, cost = np.empty((max_labels, 4), np.int64), np.empty(max_labels)
    times, other_ways = np.empty((max_labels, resources.FIELDS)), np.empty(max_labels, np.bool_)
    waiting = np.full(BUCKETS.ticks, NONE)  # lists of labels: by tick,
    front = np.full(groups, NONE)  # settled ones that can still dominate,
    used, unused = 0, NONE  # and dropped ones
    # By lane and span: the cheapest label offered by then.
    best_cost = np.full(lanes * BUCKETS.spans, np.inf)
    best_memory = np.zeros(lanes * BUCKETS.spans, np.int64)
    best_times = np.zeros((lanes * BUCKETS.spans, resources.FIELDS))
    # By group and driving: the cheapest settled label with no more.
    by_driving = np.full((0 if quick else groups, BUCKETS.driving), NONE)
    through, through_cost = np.full(lanes, NONE), np.full(lanes, threshold)
    remembered = np.empty(near.shape[1], np.int64)
    steps = np.zeros(1, np.int64)

    def dominated(group_id: int, value: float, consumed: resources.Resources, memory: int) -> bool:
        other = by_driving[group_id, max(0, int(consumed.driving * per_driven) - 1)]
        following = front[group_id]
        if other == NONE:
            other = following
        while other != NONE:
            cheap = cost[other] <= value + margin and not labels[other, _MEMORY] & ~memory
            if cheap and resources.dominates(roads, fleet, resources.read(times, other), consumed):
                return True
            other, following = following, NONE if following == NONE else labels[following, _NEXT]
            steps[0] += 1
        return False

    label, tick = NONE, 0
    consumed, at, value = resources.at_start(roads, fleet), own["start_node"], base
    first, beyond, count, lane = 0, lanes, 0, 0
    while True:
        # Extend `label`, which at first is the tractor at home, in each way and each pattern.
        link, pattern, patterns, other_way = first - 1, 0, 0, True
        while True:
            pattern += 1
            if pattern >= patterns:
                other_way = not other_way and resources.has_other_way(roads, at, lane)
                link, pattern = link + (not other_way), 0
                if link >= beyond or (label != NONE and consumed.time > links.leave_by[link]):
                    break
                lane = link if label == NONE else links.lane[link]
                patterns = resources.break_patterns(roads, at, lane)
            total = value + resources.link_cost(roads, fleet, at, lane, other_way) + haul_cost[lane]
            if room[roads.first_slot[lane]] == 0 or total == np.inf:
                continue
            steps[0] += 2
            slot, extended = resources.serve(roads, consumed, at, lane, pattern, other_way)
            back = roads.inbound[fleet, roads.destination[lane]]
            if slot == NONE or not resources.in_shift(roads, fleet, extended, back):
                continue
            total -= prize[slot]
            due = int((extended.time - begin) * per_hour)
            cell = lane * BUCKETS.spans + due * BUCKETS.spans // BUCKETS.ticks
            if room[slot] == 0 or (quick and total >= best_cost[cell]):
                continue
            memory, seen = int(bit[lane, lane]), False
            for k in range(count):
                memory |= bit[remembered[k], lane]
                seen |= remembered[k] == lane
            for other in range(max(cell - 1, lane * BUCKETS.spans), cell + 1):
                if best_cost[other] <= total + margin and not best_memory[other] & ~memory:
                    seen |= resources.dominates(
                        roads, fleet, resources.read(best_times, other), extended
                    )
            if seen or not (repeats or _has_room(roads, labels, label, slot, room)):
                continue
            if not quick and dominated(group[lane], total, extended, memory):
                continue
            while cell < (lane + 1) * BUCKETS.spans and total < best_cost[cell]:
                best_cost[cell], best_memory[cell] = total, memory
                resources.write(best_times, cell, extended)
                cell += 1
            if unused != NONE:
                new, unused = unused, labels[unused, _NEXT]
            elif used < max_labels:
                new, used = used, used + 1
            else:
                return _found(roads, labels, other_ways, through, -np.inf), steps[0]
            labels[new, _SLOT], labels[new, _PARENT], labels[new, _MEMORY] = slot, label, memory
            labels[new, _NEXT], waiting[due], cost[new] = waiting[due], new, total
            resources.write(times, new, extended)
            other_ways[new] = other_way

        # Settle the next label that nothing has beaten meanwhile.
        while True:
            while tick < BUCKETS.ticks and waiting[tick] == NONE:
                tick += 1
            if tick == BUCKETS.ticks or steps[0] > max_steps:
                min_reduced_cost = (
                    through_cost.min()
                    if tick == BUCKETS.ticks and repeats and not quick
                    else -np.inf
                )
                return _found(roads, labels, other_ways, through, min_reduced_cost), steps[0]
            label = waiting[tick]
            waiting[tick], lane = labels[label, _NEXT], roads.lane[labels[label, _SLOT]]
            value = cost[label]
            consumed = resources.read(times, label)
            memory = labels[label, _MEMORY]
            if quick:
                if value <= best_cost[lane * BUCKETS.spans + tick * BUCKETS.spans // BUCKETS.ticks]:
                    break
            elif not dominated(group[lane], value, consumed, memory):
                break
            labels[label, _NEXT], unused = unused, label

        if not quick:
            _join(roads, fleet, labels, cost, times, front, group[lane], label)
            buckets = by_driving[group[lane]]
            for bucket in range(int(consumed.driving * per_driven), BUCKETS.driving):
                if buckets[bucket] != NONE and cost[buckets[bucket]] <= value:
                    break
                buckets[bucket] = label

        at = roads.destination[lane]
        first = links.first[lane]
        beyond = links.first[lane + 1]
        count = 0
        for k in range(near.shape[1]):
            if memory >> k & 1:
                remembered[count], count = near[lane, k], count + 1
        total = value + empty_cost[at, own["home"]]
        step = (
            label if total < threshold and resources.gets_home(roads, fleet, consumed, at) else NONE
        )
        while step != NONE:
            lane = roads.lane[labels[step, _SLOT]]
            if total < through_cost[lane]:
                through[lane], through_cost[lane] = label, total
            step = labels[step, _PARENT]


@allocating
def _found(
    roads: Roads,
    labels: Ints,
    other_ways: NDArray[np.bool_],
    through: Ints,
    min_reduced_cost: float,
) -> FleetTours:
    listed, ends, count, size = np.zeros(len(labels), np.bool_), np.empty_like(through), 0, 0
    lasts = np.empty_like(through)
    for last in through:
        if last != NONE and not listed[last]:
            listed[last], step = True, last
            while step != NONE:
                step, size = labels[step, _PARENT], size + 1
            lasts[count], ends[count], count = last, size, count + 1
    slots = np.empty(size, np.int64)
    for tour in range(count):
        step, k = lasts[tour], ends[tour]
        while step != NONE:
            slots[k - 1] = resources.step_of(roads, labels[step, _SLOT], other_ways[step])
            step, k = labels[step, _PARENT], k - 1
    return FleetTours(slots, ends[:count].copy(), min_reduced_cost > -np.inf, min_reduced_cost)
