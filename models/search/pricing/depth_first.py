"""Depth-first enumeration of a fleet's tours with exact resources, pruned by completion bounds."""

from typing import NamedTuple

import numpy as np

from landbridge.models.network import NONE, SLACK_HOURS, Floats, Ints, Roads
from landbridge.models.search import resources
from landbridge.models.search.compiled import compiled_if_in_use, inlined
from landbridge.models.search.pricing.completion import CompletionBounds


class FleetTours(NamedTuple):
    steps: Ints  # the tours end to end,
    ends: Ints  # and where each of them ends
    exhaustive: bool  # no limit cut the search short
    min_reduced_cost: float  # no tour has a lower reduced cost


@inlined
def _next_slot(
    roads: Roads,
    fleet: int,
    pareto: Floats,
    count: int,
    at: int,
    lane: int,
    other_way: bool,
    tried: int,
) -> tuple[int, int, float, float]:
    """The first and the last slot after `tried` that some break pattern on a lane is first to meet.

    With them, the least time and driving after it.
    """
    first, last, time, driving = NONE, NONE, np.inf, 0.0
    for row in range(count):
        for pattern in range(resources.break_patterns(roads, at, lane)):
            met, free = resources.serve(
                roads, resources.read(pareto, row), at, lane, pattern, other_way
            )
            if met != NONE and resources.in_shift(roads, fleet, free, 0.0):
                time, driving = min(time, free.time), free.driving
                if met > tried:
                    first, last = met if first == NONE else min(first, met), max(last, met)
    return first, last, time, driving


@compiled_if_in_use
def enumerate_tours(
    roads: Roads,
    fleet: int,
    lanes: Ints,
    prize: Floats,
    room: Ints,
    completions: CompletionBounds,
    base: float,
    threshold: float,
    every: bool,
    max_steps: int,
    max_tours: int,
) -> FleetTours:
    """Tours with a reduced cost below `threshold`: `every` one, or the best for each first move.

    `base` is the reduced cost of setting out at all. A tour makes at most `room[s]` deliveries
    in slot s and the later slots of its lane. `max_steps` is for each first move.
    """
    finished, first, latest, needed, finish, least_so_far = completions
    own, haul_cost = roads.fleets[fleet], roads.haul_cost[fleet]
    max_driving, empty_cost = own["max_driving"] + SLACK_HOURS, roads.empty_cost[own["tariff"]]
    prize, previous_jobs = prize.copy(), roads.previous_jobs[fleet]
    path = np.empty(room[roads.first_slot[lanes]].sum() + 1, np.int64)
    path_steps = np.empty_like(path)
    # By depth: the Pareto set of resources after so many deliveries of the path.
    pareto = np.empty(
        (
            len(path) + 1,
            resources.MAX_PARETO if resources.has_breaks(roads) else 1,
            resources.FIELDS,
        )
    )
    counts = np.ones(len(path) + 1, np.int64)
    resources.write(pareto[0], 0, resources.at_start(roads, fleet))
    # Without labels, no tour has a negative reduced cost more than every prize there is.
    trivial_bound = -float((np.maximum(prize - roads.loaded_cost[roads.lane], 0) * room).sum())

    def least_to_finish(state: int, time: float, driving: float, cutoff: float) -> float:
        """The least reduced cost of finishing from here, if that is below `cutoff`."""
        if not finished:
            return trivial_bound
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

    # An entry is (bound, step, depth, reduced cost), just after unloading.
    stack = [(0.0, 0, 0, 0.0) for _ in range(0)]

    def expand(at: int, depth: int, cost: float, limit: float) -> None:
        """Push each next move that could end below `limit`, the most promising last."""
        bottom, origin, open_origin, spent = len(stack), -1, False, 0.0
        here, count = pareto[depth], counts[depth]
        earliest = resources.read(here, 0)
        for lane in lanes:
            if roads.origin[lane] != origin:
                origin = roads.origin[lane]
                hours, spent = roads.empty_hours[at, origin], cost + empty_cost[at, origin]
                time, driving = earliest.time + hours, earliest.driving + hours
                open_origin = (
                    spent + least_to_finish(2 * origin + 1, time, driving, limit - spent) < limit
                )
            if not open_origin:
                continue
            for way in range(1 + resources.has_other_way(roads, at, lane)):
                hauled = (
                    cost + resources.link_cost(roads, fleet, at, lane, way > 0) + haul_cost[lane]
                )
                if roads.change_cost and 0 < previous_jobs[lane] <= served(lane, depth):
                    hauled += roads.change_cost
                # With breaks, a later slot can leave more of the day open than the first one met.
                slot, last = NONE, len(prize)
                while slot < last:
                    slot, last, time, driving = _next_slot(
                        roads, fleet, here, count, at, lane, way > 0, slot
                    )
                    if slot == NONE:
                        break
                    value, unloaded = hauled - prize[slot], 2 * roads.destination[lane]
                    bound = value + least_to_finish(unloaded, time, driving, limit - value)
                    if bound < limit and has_room(slot, depth):
                        entry = (bound, resources.step_of(roads, slot, way > 0), depth, value)
                        stack.append(entry)
                        k = len(stack) - 1
                        while k > bottom and stack[k - 1][0] < bound:
                            stack[k] = stack[k - 1]
                            k -= 1
                        stack[k] = entry

    expand(own["start_node"], 0, base, threshold)
    first_moves, first_prize = stack[::-1], prize.copy()
    listed, ends = [0 for _ in range(0)], [0 for _ in range(0)]
    best, exhaustive, min_reduced_cost = np.empty_like(path), True, threshold

    for first_move in first_moves:
        # A list of every tour that has missed some is no proof, however long it goes on.
        if len(ends) >= max_tours or (every and not exhaustive):
            exhaustive, min_reduced_cost = False, min(min_reduced_cost, first_move[0])
            break
        first_slot = resources.from_step(roads, first_move[1])[0]
        lowered = first_prize[first_slot] - prize[first_slot]
        stack.clear()
        stack.append((*first_move[:3], first_move[3] + lowered))
        limit, length, steps = threshold, 0, 0
        while len(stack) > 0 and steps < max_steps and len(ends) < max_tours:
            bound, step, depth, cost = stack.pop()
            if bound >= limit:
                continue
            steps += 1
            at = roads.destination[roads.lane[path[depth - 1]]] if depth else own["start_node"]
            slot, other_way = resources.from_step(roads, step)
            before, after, count = pareto[depth], pareto[depth + 1], counts[depth]
            count = resources.advance(roads, fleet, before, count, at, slot, other_way, after)[0]
            path[depth], path_steps[depth] = slot, step
            at, counts[depth + 1] = roads.destination[roads.lane[slot]], count
            total = cost + empty_cost[at, own["home"]]
            if total < limit and resources.any_gets_home(roads, fleet, after, count, at):
                if every:
                    for k in range(depth + 1):
                        listed.append(path_steps[k])
                    ends.append(len(listed))
                else:
                    limit, length = total, depth + 1
                    for k in range(length):
                        best[k] = path_steps[k]
            expand(at, depth + 1, cost, limit)
        if len(stack) + length > 0 or (every and len(ends) > 0):
            min_reduced_cost = min(min_reduced_cost, first_move[0])
        exhaustive = exhaustive and len(stack) == 0
        # Spend the tour's gain on its own slots, so that the next tours look elsewhere.
        for k in range(length):
            listed.append(best[k])
            prize[resources.from_step(roads, best[k])[0]] += (limit - threshold) / length
        if length:
            ends.append(len(listed))

    return FleetTours(
        np.array(listed, np.int64), np.array(ends, np.int64), exhaustive, min_reduced_cost
    )
