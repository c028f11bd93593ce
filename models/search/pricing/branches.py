"""Depth-first search over a fleet's tours, with exact times, guided and pruned by `completions`."""

from typing import NamedTuple

import numpy as np

from landbridge.models.network import NONE, SLACK_HOURS, Floats, Ints, Roads
from landbridge.models.search import clock as clocks
from landbridge.models.search.compiled import compiled, inlined
from landbridge.models.search.pricing.completions import Completions


class Found(NamedTuple):
    slots: Ints  # the tours end to end,
    ends: Ints  # and where each of them ends
    exhaustive: bool  # no limit cut the search short
    floor: float  # no tour has a lower reduced cost


@inlined
def _next_slot(
    roads: Roads, fleet: int, readings: Floats, count: int, at: int, lane: int, tried: int
) -> tuple[int, int, float, float]:
    """The first and the last slot after `tried` that some way of serving a lane is first to meet.

    With them, the least time and driving after it.
    """
    first, last, time, driving = NONE, NONE, np.inf, 0.0
    for row in range(count):
        for way in range(clocks.ways(roads)):
            met, free = clocks.serve(roads, clocks.read(readings, row), at, lane, way)
            if met != NONE and clocks.in_shift(roads, fleet, free, 0.0):
                time, driving = min(time, free.time), free.driving
                if met > tried:
                    first, last = met if first == NONE else min(first, met), max(last, met)
    return first, last, time, driving


@compiled
def explore(
    roads: Roads,
    fleet: int,
    lanes: Ints,
    prize: Floats,
    room: Ints,
    completions: Completions,
    base: float,
    threshold: float,
    every: bool,
    max_steps: int,
    max_tours: int,
) -> Found:
    """Tours with a reduced cost below `threshold`: `every` one, or the best for each first move.

    `base` is the reduced cost of setting out at all. A tour makes at most `room[s]` deliveries
    in slot s and the later slots of its lane. `max_steps` is for each first move.
    """
    finished, first, latest, needed, finish, least_so_far = completions
    own, haul_cost = roads.fleets[fleet], roads.haul_cost[fleet]
    max_driving, empty_cost = own["max_driving"] + SLACK_HOURS, roads.empty_cost[own["tariff"]]
    prize = prize.copy()
    path = np.empty(room[roads.first_slot[lanes]].sum() + 1, np.int64)
    # By depth: how the clock may read after so many deliveries of the path.
    readings = np.empty(
        (len(path) + 1, clocks.MOST_READINGS if clocks.has_breaks(roads) else 1, clocks.FIELDS)
    )
    counts = np.ones(len(path) + 1, np.int64)
    clocks.write(readings[0], 0, clocks.set_out(roads, fleet))
    # Without labels, no tour gains more than every prize there is.
    blind = -float((np.maximum(prize - roads.loaded_cost[roads.lane], 0) * room).sum())

    def rest(state: int, time: float, driving: float, cutoff: float) -> float:
        """The least reduced cost of finishing from here, if that is below `cutoff`."""
        if not finished:
            return blind
        low, high = first[state], first[state + 1]
        while low < high:
            middle = (low + high) // 2
            if latest[middle] + 1e-7 >= time:
                low = middle + 1
            else:
                high = middle
        least, k = np.inf, low - 1
        while k >= first[state] and least_so_far[k] < min(least, cutoff):
            if driving + needed[k] <= max_driving + 1e-7:
                least = min(least, finish[k])
            k -= 1
        return least

    def has_room(slot: int, depth: int) -> bool:
        count = 1
        for k in range(depth - 1, -1, -1):
            if roads.lane[path[k]] == roads.lane[slot]:
                count += 1
                if count > room[path[k]]:
                    return False
        return bool(room[slot] > 0)

    def served(lane: int, depth: int) -> int:
        count = 0
        for k in range(depth):
            count += roads.lane[path[k]] == lane
        return count

    # An entry is (bound, slot, depth, reduced cost), just after unloading.
    stack = [(0.0, 0, 0, 0.0) for _ in range(0)]

    def expand(at: int, depth: int, cost: float, limit: float) -> None:
        """Push each next move that could end below `limit`, the most promising last."""
        bottom, origin, open_origin, spent = len(stack), -1, False, 0.0
        here, count = readings[depth], counts[depth]
        earliest = clocks.read(here, 0)
        for lane in lanes:
            if roads.origin[lane] != origin:
                origin = roads.origin[lane]
                hours, spent = roads.empty_hours[at, origin], cost + empty_cost[at, origin]
                time, driving = earliest.time + hours, earliest.driving + hours
                open_origin = spent + rest(2 * origin + 1, time, driving, limit - spent) < limit
            if not open_origin:
                continue
            # With breaks, a later slot can leave more of the day open than the first that is met.
            slot, last = NONE, len(prize)
            while slot < last:
                slot, last, time, driving = _next_slot(roads, fleet, here, count, at, lane, slot)
                if slot == NONE:
                    break
                value = spent + haul_cost[lane] - prize[slot]
                if roads.change and 0 < roads.had[fleet, lane] <= served(lane, depth):
                    value += roads.change
                bound = value + rest(2 * roads.destination[lane], time, driving, limit - value)
                if bound < limit and has_room(slot, depth):
                    entry = (bound, slot, depth, value)
                    stack.append(entry)
                    k = len(stack) - 1
                    while k > bottom and stack[k - 1][0] < bound:
                        stack[k] = stack[k - 1]
                        k -= 1
                    stack[k] = entry

    expand(own["outset"], 0, base, threshold)
    openings, opening_prize = stack[::-1], prize.copy()
    slots, ends = [0 for _ in range(0)], [0 for _ in range(0)]
    best, exhaustive, floor = np.empty_like(path), True, threshold

    for opening in openings:
        # A list of every tour that has missed some is no proof, however long it goes on.
        if len(ends) >= max_tours or (every and not exhaustive):
            exhaustive, floor = False, min(floor, opening[0])
            break
        lowered = opening_prize[opening[1]] - prize[opening[1]]
        stack.clear()
        stack.append((*opening[:3], opening[3] + lowered))
        limit, length, steps = threshold, 0, 0
        while len(stack) > 0 and steps < max_steps and len(ends) < max_tours:
            bound, slot, depth, cost = stack.pop()
            if bound >= limit:
                continue
            steps += 1
            at = roads.destination[roads.lane[path[depth - 1]]] if depth else own["outset"]
            before, after, path[depth] = readings[depth], readings[depth + 1], slot
            count = clocks.advance(roads, fleet, before, counts[depth], at, slot, after)[0]
            at, counts[depth + 1] = roads.destination[roads.lane[slot]], count
            total = cost + empty_cost[at, own["home"]]
            if total < limit and clocks.any_gets_home(roads, fleet, after, count, at):
                if every:
                    for k in range(depth + 1):
                        slots.append(path[k])
                    ends.append(len(slots))
                else:
                    limit, length = total, depth + 1
                    for k in range(length):
                        best[k] = path[k]
            expand(at, depth + 1, cost, limit)
        if len(stack) + length > 0 or (every and len(ends) > 0):
            floor = min(floor, opening[0])
        exhaustive = exhaustive and len(stack) == 0
        # Spend the tour's gain on its own slots, so that the next tours look elsewhere.
        for k in range(length):
            slots.append(best[k])
            prize[best[k]] += (limit - threshold) / length
        if length:
            ends.append(len(slots))

    return Found(np.array(slots, np.int64), np.array(ends, np.int64), exhaustive, floor)
