"""Depth-first search over a hub's tours, with exact times, guided and pruned by `completions`."""

from typing import NamedTuple

import numpy as np

from landbridge.models.network import NONE, SLACK_HOURS, Floats, Ints, Roads
from landbridge.models.search import clock as clocks
from landbridge.models.search.compiled import compiled
from landbridge.models.search.pricing.completions import Completions


class Found(NamedTuple):
    slots: Ints  # the tours end to end,
    ends: Ints  # and where each of them ends
    exhaustive: bool  # no limit cut the search short
    floor: float  # no tour has a lower reduced cost


@compiled
def explore(
    roads: Roads,
    hub: int,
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

    `base` is the reduced cost of leaving the hub at all. A tour makes at most `room[s]` deliveries
    in slot s and the later slots of its lane. `max_steps` is for each first move.
    """
    finished, first, latest, needed, finish, least_so_far = completions
    max_driving, empty_cost = roads.max_driving + SLACK_HOURS, roads.empty_cost
    prize = prize.copy()
    path = np.empty(room[roads.first_slot[lanes]].sum() + 1, np.int64)
    # Without labels, no tour gains more than every prize there is.
    blind = -float((np.maximum(prize - roads.loaded_cost[roads.lane], 0) * room).sum())

    def rest(state: int, clock: clocks.Clock, cutoff: float) -> float:
        """The least reduced cost of finishing from here, if that is below `cutoff`."""
        if not finished:
            return blind
        low, high = first[state], first[state + 1]
        while low < high:
            middle = (low + high) // 2
            if latest[middle] + 1e-7 >= clock.time:
                low = middle + 1
            else:
                high = middle
        least, k = np.inf, low - 1
        while k >= first[state] and least_so_far[k] < min(least, cutoff):
            if clock.driving + needed[k] <= max_driving + 1e-7:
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

    # An entry is (bound, slot, depth, clock, reduced cost), just after unloading.
    stack = [(0.0, 0, 0, clocks.set_out(roads), 0.0) for _ in range(0)]

    def expand(at: int, depth: int, clock: clocks.Clock, cost: float, limit: float) -> None:
        """Push each next move that could end below `limit`, the most promising last."""
        bottom, origin, open_origin, there, spent = len(stack), -1, False, clock, 0.0
        for lane in lanes:
            if roads.origin[lane] != origin:
                origin = roads.origin[lane]
                there = clocks.drive(clock, roads.empty_hours[at, origin])
                spent = cost + empty_cost[at, origin]
                open_origin = spent + rest(2 * origin + 1, there, limit - spent) < limit
            if not open_origin:
                continue
            slot, free = clocks.haul(roads, there, lane)
            if slot == NONE or not clocks.in_shift(roads, free):
                continue
            value = spent + roads.loaded_cost[lane] - prize[slot]
            bound = value + rest(2 * roads.destination[lane], free, limit - value)
            if bound < limit and has_room(slot, depth):
                entry = (bound, slot, depth, free, value)
                stack.append(entry)
                k = len(stack) - 1
                while k > bottom and stack[k - 1][0] < bound:
                    stack[k] = stack[k - 1]
                    k -= 1
                stack[k] = entry

    expand(hub, 0, clocks.set_out(roads), base, threshold)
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
        stack.append((*opening[:4], opening[4] + lowered))
        limit, length, steps = threshold, 0, 0
        while len(stack) > 0 and steps < max_steps and len(ends) < max_tours:
            bound, slot, depth, clock, cost = stack.pop()
            if bound >= limit:
                continue
            steps += 1
            path[depth] = slot
            at = roads.destination[roads.lane[slot]]
            total = cost + empty_cost[at, hub]
            if total < limit and clocks.gets_home(roads, clock, at, hub):
                if every:
                    for k in range(depth + 1):
                        slots.append(path[k])
                    ends.append(len(slots))
                else:
                    limit, length = total, depth + 1
                    for k in range(length):
                        best[k] = path[k]
            expand(at, depth + 1, clock, cost, limit)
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
