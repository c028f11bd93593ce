"""Forward label setting from lane to lane, for days on which few containers share one.

A label remembers only those lanes of its past that are near each that it has served since, and
does not go back to them: the ng-routes of Baldacci, Mingozzi and Roberti. That keeps labels few,
and lets through only such repeats as need a long way round.
"""

from typing import NamedTuple

import numpy as np

from landbridge.models.network import NONE, Floats, Ints, Roads
from landbridge.models.search import clock as clocks
from landbridge.models.search.compiled import compiled, inlined
from landbridge.models.search.pricing.branches import Found
from landbridge.models.search.pricing.links import Links

TICKS = 4096  # labels are settled in order of time, to this precision

SPANS = 48  # of the shift, in each of which a lane's cheapest label is kept at hand
RUNGS = 256  # of the driving limit, likewise

_SLOT, _PARENT, _MEMORY, _NEXT = range(4)


class Rigour(NamedTuple):
    quick: bool  # keep only each lane's cheapest label in each span, and prove nothing
    repeats: bool  # else a tour respects `room` in full, which also proves nothing
    neighbours: int  # that a label can remember
    # A label beats one that is this much cheaper, so floors hold at prices this much lower.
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
    clock, memory = clocks.read(times, label), labels[label, _MEMORY]
    last, rival, front[group] = label, front[group], label
    while rival != NONE:
        # All labels to come are later, so among the settled ones time no longer counts.
        older = clocks.wait(roads, clocks.read(times, rival), clock.time)
        outdone = cost[label] <= cost[rival] and not memory & ~labels[rival, _MEMORY]
        if not (outdone and clocks.dominates(roads, fleet, clock, older)):
            labels[last, _NEXT], last = rival, rival
        rival = labels[rival, _NEXT]
    labels[last, _NEXT] = NONE


@compiled
def set_labels(
    roads: Roads,
    links: Links,
    fleet: int,
    prize: Floats,
    room: Ints,
    base: float,
    threshold: float,
    rigour: Rigour,
) -> tuple[Found, int]:
    """For each lane, the best tour through it if that is below `threshold`; and the steps taken.

    `base` and `room` are as for `explore`.
    """
    quick, repeats, neighbours, tolerance, max_labels, max_steps = rigour
    margin = tolerance / 2  # a label can lose to one that waits, and that one to a settled one
    lanes, near = len(roads.origin), links.near[:, :neighbours]
    own, haul_cost, ways = roads.fleets[fleet], roads.haul_cost[fleet], clocks.ways(roads)
    begin, empty_cost = own["start"], roads.empty_cost[own["tariff"]]
    per_hour, per_driven = TICKS / (own["end"] - begin + 1e-3), RUNGS / (own["max_driving"] + 1e-3)
    bit = np.zeros((lanes, lanes), np.int16)  # of the first lane in the second's memory
    # A lane of several containers wipes the memory, so its labels vie with all such at its end.
    group, groups = lanes + roads.destination, lanes + len(roads.load_hours)
    for lane in range(lanes):
        for k in range(near.shape[1] if room[roads.first_slot[lane]] == 1 else 0):
            if near[lane, k] != NONE and room[roads.first_slot[near[lane, k]]] == 1:
                bit[near[lane, k], lane], group[lane] = 1 << k, lane

    labels, cost = np.empty((max_labels, 4), np.int64), np.empty(max_labels)
    times = np.empty((max_labels, clocks.FIELDS))
    waiting = np.full(TICKS, NONE)  # lists of labels: by tick,
    front = np.full(groups, NONE)  # settled ones that can still dominate,
    used, unused = 0, NONE  # and dropped ones
    # By lane and span: the cheapest label offered by then.
    lead_cost, lead_memory = np.full(lanes * SPANS, np.inf), np.zeros(lanes * SPANS, np.int64)
    lead_times = np.zeros((lanes * SPANS, clocks.FIELDS))
    # By group and driving: the cheapest settled label with no more.
    ladder = np.full((0 if quick else groups, RUNGS), NONE)
    through, through_cost = np.full(lanes, NONE), np.full(lanes, threshold)
    remembered = np.empty(near.shape[1], np.int64)
    steps = np.zeros(1, np.int64)

    def beaten(rivals: int, value: float, clock: clocks.Clock, memory: int) -> bool:
        rival, following = (
            ladder[rivals, max(0, int(clock.driving * per_driven) - 1)],
            front[rivals],
        )
        if rival == NONE:
            rival = following
        while rival != NONE:
            cheap = cost[rival] <= value + margin and not labels[rival, _MEMORY] & ~memory
            if cheap and clocks.dominates(roads, fleet, clocks.read(times, rival), clock):
                return True
            rival, following = following, NONE if following == NONE else labels[following, _NEXT]
            steps[0] += 1
        return False

    label, tick = NONE, 0
    clock, at, value = clocks.set_out(roads, fleet), own["outset"], base
    first, beyond, count = 0, lanes, 0
    while True:
        # Extend `label`, which at first is the tractor at home, along each link in each way.
        link, way = first, -1
        while True:
            link, way = (link, way + 1) if way + 1 < ways else (link + 1, 0)
            if link >= beyond or (label != NONE and clock.time > links.leave_by[link]):
                break
            lane = link if label == NONE else links.lane[link]
            total = value + empty_cost[at, roads.origin[lane]] + haul_cost[lane]
            if room[roads.first_slot[lane]] == 0 or total == np.inf:
                continue
            steps[0] += 2
            slot, then = clocks.serve(roads, clock, at, lane, way)
            back = roads.inbound[fleet, roads.destination[lane]]
            if slot == NONE or not clocks.in_shift(roads, fleet, then, back):
                continue
            total -= prize[slot]
            due = int((then.time - begin) * per_hour)
            lead = lane * SPANS + due * SPANS // TICKS
            if room[slot] == 0 or (quick and total >= lead_cost[lead]):
                continue
            memory, seen = int(bit[lane, lane]), False
            for k in range(count):
                memory |= bit[remembered[k], lane]
                seen |= remembered[k] == lane
            for rival in range(max(lead - 1, lane * SPANS), lead + 1):
                if lead_cost[rival] <= total + margin and not lead_memory[rival] & ~memory:
                    seen |= clocks.dominates(roads, fleet, clocks.read(lead_times, rival), then)
            if seen or not (repeats or _has_room(roads, labels, label, slot, room)):
                continue
            if not quick and beaten(group[lane], total, then, memory):
                continue
            while lead < (lane + 1) * SPANS and total < lead_cost[lead]:
                lead_cost[lead], lead_memory[lead] = total, memory
                clocks.write(lead_times, lead, then)
                lead += 1
            if unused != NONE:
                new, unused = unused, labels[unused, _NEXT]
            elif used < max_labels:
                new, used = used, used + 1
            else:
                return _found(labels, through, -np.inf), steps[0]
            labels[new, _SLOT], labels[new, _PARENT], labels[new, _MEMORY] = slot, label, memory
            labels[new, _NEXT], waiting[due], cost[new] = waiting[due], new, total
            clocks.write(times, new, then)

        # Settle the next label that nothing has beaten meanwhile.
        while True:
            while tick < TICKS and waiting[tick] == NONE:
                tick += 1
            if tick == TICKS or steps[0] > max_steps:
                floor = through_cost.min() if tick == TICKS and repeats and not quick else -np.inf
                return _found(labels, through, floor), steps[0]
            label = waiting[tick]
            waiting[tick], lane = labels[label, _NEXT], roads.lane[labels[label, _SLOT]]
            value, clock, memory = cost[label], clocks.read(times, label), labels[label, _MEMORY]
            if quick:
                if value <= lead_cost[lane * SPANS + tick * SPANS // TICKS]:
                    break
            elif not beaten(group[lane], value, clock, memory):
                break
            labels[label, _NEXT], unused = unused, label

        if not quick:
            _join(roads, fleet, labels, cost, times, front, group[lane], label)
            rungs = ladder[group[lane]]
            for rung in range(int(clock.driving * per_driven), RUNGS):
                if rungs[rung] != NONE and cost[rungs[rung]] <= value:
                    break
                rungs[rung] = label

        at, first, beyond, count = (
            roads.destination[lane],
            links.first[lane],
            links.first[lane + 1],
            0,
        )
        for k in range(near.shape[1]):
            if memory >> k & 1:
                remembered[count], count = near[lane, k], count + 1
        total = value + empty_cost[at, own["home"]]
        step = label if total < threshold and clocks.gets_home(roads, fleet, clock, at) else NONE
        while step != NONE:
            lane = roads.lane[labels[step, _SLOT]]
            if total < through_cost[lane]:
                through[lane], through_cost[lane] = label, total
            step = labels[step, _PARENT]


@compiled
def _found(labels: Ints, through: Ints, floor: float) -> Found:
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
            slots[k - 1], step, k = labels[step, _SLOT], labels[step, _PARENT], k - 1
    return Found(slots, ends[:count].copy(), floor > -np.inf, floor)
