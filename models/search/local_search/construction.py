"""The construction heuristic: fill trains first-fit, then route by cheapest insertion."""

from collections import Counter
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from landbridge.models.network import Ints, Network, Tour, lots_that_fit
from landbridge.models.search.local_search.annealing import LocalSearch
from landbridge.models.search.local_search.warm_start import previous_rides, previous_tours
from landbridge.models.search.solution import MasterSolution
from landbridge.models.search.tours import timed
from landbridge.models.tuning import LOCAL_SEARCH


def single_trips(network: Network) -> list[Tour]:
    """The cheapest one-delivery tour of each slot. They keep the LP's first duals sensible."""
    return list(dict.fromkeys(filter(None, _cheapest_trips(network))))


def _cheapest_trips(network: Network) -> list[Tour | None]:
    """By slot: the cheapest tour that makes only that delivery, if there is one."""
    roads = network.roads
    ends, last = 1 + np.arange(len(roads.origin)), roads.first_slot[1:] - 1
    cheapest: list[Tour | None] = [None] * len(roads.lane)
    trips = (
        trip
        for fleet in np.flatnonzero(roads.fleet)
        for trip in timed(roads, np.full(len(last), fleet), last, ends)
        if trip
    )
    for trip in sorted(trips, key=network.tour_cost, reverse=True):
        first, beyond = trip.slots[0], roads.first_slot[roads.lane[trip.slots[0]] + 1]
        cheapest[first:beyond] = [trip] * (beyond - first)
    return cheapest


def first_plan(network: Network, checkpoint: Callable[[], None] = lambda: None) -> MasterSolution:
    """Where there is a previous plan, all of it that still works, and the rest around that."""
    wanted = fill_trains(network, previous_rides(network))
    solution = with_routes(network, wanted, checkpoint, shortest_first=False)
    if np.array_equal(solution.rides, wanted):
        return solution
    other = with_routes(network, wanted, checkpoint, shortest_first=True)
    return min(solution, other, key=lambda each: each.objective)


def with_routes(
    network: Network, wanted: Ints, checkpoint: Callable[[], None], shortest_first: bool
) -> MasterSolution:
    """As much of the `wanted` rides as insertion finds tractors for."""
    rides = wanted.copy()
    while True:
        while (breaking := network.breaking(rides)).any():
            rides[breaking] = 0
        start = MasterSolution(network, rides, previous_tours(network, rides))
        solution = LocalSearch(start, shortest_first, checkpoint).best()
        if solution.is_valid():
            return solution
        rides = solution.rides.copy()


def fill_trains(network: Network, kept: Ints) -> Ints:
    """The `kept` rides, and the other orders first-fit.

    Large orders go first. If some then find no room, they go first in another pass.
    """
    has_option = np.isin(np.arange(len(network.orders)), network.options.order)
    is_urgent, passes = np.zeros_like(has_option), []
    for _ in range(LOCAL_SEARCH.first_fit_passes):
        passes.append(_first_fit(network, kept, is_urgent))
        stranded = has_option & (network.left(passes[-1]) > 0) & ~is_urgent
        if not stranded.any():
            break
        is_urgent |= stranded
    return min(passes, key=lambda rides: MasterSolution(network, rides, Counter()).objective)


def _first_fit(network: Network, kept: Ints, is_urgent: NDArray[np.bool_]) -> Ints:
    options = network.options
    trips = [network.tour_cost(trip) if trip else np.inf for trip in _cheapest_trips(network)]
    road = np.array([*trips, 0.0])[options.slot]
    # A last, endless train stands for going by road alone.
    room = np.append(network.room - network.aboard(kept), np.iinfo(np.int32).max)
    tonnes = np.append(network.room_tonnes - network.weight(kept), np.inf)
    place_cost = np.append(network.train_cost / np.maximum(network.room, 1), 0.0)
    place_cost[options.train[kept > 0]] = 0.0
    rides, left = kept.copy(), network.left(kept)
    first = np.searchsorted(options.order, np.arange(len(network.orders) + 1))

    # An order's first part chooses for all of them.
    pairs = np.unique(options.order[network.ties], axis=0)
    size, weight = network.lot.copy(), network.tonnes.copy()
    np.add.at(size, pairs[:, 1], network.lot[pairs[:, 0]])
    np.add.at(weight, pairs[:, 1], network.tonnes[pairs[:, 0]])
    left[pairs[:, 0]] = 0
    is_needed = np.isin(options.box_row, options.box_row[options.boxes_used > 0])
    # An empty box that can be in time should be, where a container waits for it.
    road[(options.boxes_used < 0) & is_needed & np.isfinite(road)] = 0.0
    for order in np.lexsort((np.diff(first), -size, ~is_urgent)):
        mine = slice(first[order], first[order + 1])
        trains, lot, lots = options.train[mine], size[order], left[order]
        each = options.cost[mine] + road[mine]
        while lots and len(trains):
            fit = lots_that_fit(room[trains], tonnes[trains], lot, weight[order])
            cost = np.where(fit > 0, each + place_cost[trains], np.inf)
            k = int(cost.argmin())
            if cost[k] >= network.penalty[order]:
                break
            taking = min(lots, int(fit[k]))
            rides[first[order] + k] += taking
            lots -= taking
            room[trains[k]] -= taking * lot
            tonnes[trains[k]] -= taking * weight[order]
            place_cost[trains[k]] = 0.0  # it runs now, so its other places are free
    rides[network.ties[:, 0]] = rides[network.ties[:, 1]]
    return rides
