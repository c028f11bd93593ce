"""Completion bounds by backward labelling: the least reduced cost of finishing a tractor's day.

Times and driving are rounded onto a grid, always in the tractor's favour, a lane may repeat freely,
and only those breaks count that a leg needs by itself. So the answers are lower bounds, and the
depth-first search can prune with them and stay exact.
"""

from typing import NamedTuple

import numpy as np

from landbridge.models.network import SLACK_HOURS, Floats, Ints, Roads
from landbridge.models.search import resources
from landbridge.models.search.compiled import compiled


class CompletionBounds(NamedTuple):
    """Undominated labels by state, latest first.

    State `2 * node` is a tractor that is free there, and `2 * node + 1` one that must load there.
    """

    finished: bool  # False if there were too many labels to keep
    first: Ints  # state s has the labels first[s]:first[s + 1]
    latest: Floats  # the tractor must be in the state by then,
    driving: Floats  # with this much driving left,
    cost: Floats  # to finish at this reduced cost
    least_so_far: Floats  # the least cost among the state's labels up to this one


NO_BOUNDS = CompletionBounds(False, np.zeros(0, np.int64), *np.zeros((4, 0)))


@compiled
def completion_bounds(
    roads: Roads,
    fleet: int,
    lanes: Ints,
    prize: Floats,
    room: Ints,
    least_limit: float,
    time_cells: int,
    driving_cells: int,
    max_labels: int,
) -> CompletionBounds:
    """Label every state from the end of the shift back to its start.

    The bounds also hold for tractors with a lower driving limit, down to `least_limit`.
    """
    own, empty_hours = roads.fleets[fleet], roads.empty_hours
    hub, begin, end = own["home"], own["start"], own["end"] + SLACK_HOURS
    max_driving, empty_cost = own["max_driving"] + SLACK_HOURS, roads.empty_cost[own["tariff"]]
    tick, stretch = (end - begin) / time_cells, max_driving / driving_cells
    nodes, outbound = len(roads.empty_hours), roads.outbound[fleet]

    into = lanes[np.argsort(roads.destination[lanes], kind="mergesort")]
    first_into = np.searchsorted(roads.destination[into], np.arange(nodes + 1))
    stops = np.array([n for n in range(nodes) if n == hub or first_into[n] < first_into[n + 1]])

    # Labels wait in one linked list for each tick before the shift's end.
    capacity = 8 * max_labels
    head = np.full(time_cells + 1, -1)
    link = np.empty(capacity, np.int32)
    state = np.empty(capacity, np.int32)
    cell = np.empty(capacity, np.int32)
    cost = np.empty(capacity)
    best = np.full((2 * nodes, driving_cells + 1), np.inf)  # of settled labels, by driving
    used = np.zeros(1, np.int64)

    def offer(to: int, time: float, driving: float, value: float) -> None:
        # The way there can take no less than `outbound`.
        reach, elapsed = outbound[to // 2], time - begin
        if elapsed < reach or driving + reach > max_driving or used[0] == capacity:
            return
        # Every tractor has `least_limit - elapsed` left by then, so to need less is no advantage.
        d = int(max(driving, least_limit + SLACK_HOURS - elapsed) / stretch + 1e-9)
        if value < best[to, d]:
            i, t = used[0], int((end - time) / tick + 1e-9)
            link[i], state[i], cell[i], cost[i] = head[t], to, d, value
            head[t] = i
            used[0] += 1

    for node in stops:
        hours = float(empty_hours[node, hub])
        offer(2 * node, end - resources.least_on_road(roads, hours), hours, empty_cost[node, hub])

    settled, ticks = np.empty(max_labels, np.int64), np.empty(max_labels, np.int64)
    count, t = 0, 0
    while t <= time_cells and count < max_labels:
        i = head[t]
        if i < 0:
            t += 1
            continue
        head[t] = link[i]
        here, value = state[i], cost[i]
        if value >= best[here, cell[i]]:
            continue
        for d in range(cell[i], driving_cells + 1):
            if best[here, d] <= value:
                break
            best[here, d] = value
        settled[count], ticks[count] = i, t
        count += 1

        node, time, driving = int(here) // 2, end - t * tick, float(cell[i]) * stretch
        if here % 2:
            for stop in stops:
                hours = float(empty_hours[stop, node])
                leave = time - resources.least_on_road(roads, hours)
                offer(2 * stop, leave, driving + hours, value + empty_cost[stop, node])
            continue
        for lane in into[first_into[node] : first_into[node + 1]]:
            origin, hours = roads.origin[lane], roads.loaded_hours[lane]
            last, arrive_by = roads.first_slot[lane + 1] - 1, time - roads.unload_hours[lane]
            for slot in range(roads.first_slot[lane], last + 1):
                deadline = roads.deadline[slot] + SLACK_HOURS
                final = slot == last or deadline >= arrive_by or room[slot + 1] == 0
                start = resources.latest_start(roads, slot, time)
                if start > -np.inf and (final or prize[slot] > prize[slot + 1]):
                    gain = prize[slot] - roads.haul_cost[fleet, lane]
                    offer(2 * origin + 1, start, driving + hours, value - gain)
                if final:
                    break

    order = np.argsort(state[settled[:count]], kind="mergesort")
    labels = settled[order]
    least = cost[labels]
    for k in range(1, count):
        if state[labels[k]] == state[labels[k - 1]]:
            least[k] = min(least[k], least[k - 1])
    return CompletionBounds(
        count < max_labels and used[0] < capacity,
        np.searchsorted(state[labels], np.arange(2 * nodes + 1)),
        end - ticks[order] * tick,
        cell[labels].astype(np.float64) * stretch,
        cost[labels],
        least,
    )
