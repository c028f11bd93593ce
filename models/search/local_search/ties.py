"""Of plans that cost the same, the one whose containers leave earlier."""

import math
import time
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np

from landbridge.models.network import Ints, Network, Tour, lots_that_fit
from landbridge.models.plan import TOLERANCE_MONEY
from landbridge.models.search.local_search.annealing import LocalSearch, typical_leg
from landbridge.models.search.solution import MasterSolution, usage
from landbridge.models.tuning import LOCAL_SEARCH

_SAME = TOLERANCE_MONEY / 100


def with_earlier_trains(
    solution: MasterSolution,
    reroute: Callable[[MasterSolution], MasterSolution],
    deadline: float = math.inf,
) -> MasterSolution:
    """Move loads to earlier trains, pair of trains by pair, as far as that costs nothing.

    `deadline` is by `time.monotonic`.
    """
    network = solution.network
    if network.instance.waiting_per_hour:
        return solution  # leaving later has a price, which the search has weighed
    departs = np.array([train.departs for train in network.trains])
    tries, reroutings = LOCAL_SEARCH.tie_tries, LOCAL_SEARCH.tie_reroutings
    pairs = [
        (early, late)
        for early, late in combinations(np.argsort(departs, kind="stable").tolist(), 2)
        if departs[early] < departs[late]
        and network.train_group[early] == network.train_group[late]
    ]

    def lateness(each: MasterSolution) -> float:
        return float(network.aboard(each.rides) @ departs)

    before, limit = np.inf, solution.objective + _SAME
    while lateness(solution) < before:
        before = lateness(solution)
        for early, late in pairs:
            if not tries or time.monotonic() > deadline:
                return solution
            for rides in _moved(solution, early, late) if solution.runs[late] else ():
                tries = max(0, tries - 1)
                other = MasterSolution(network, rides, solution.tours)
                if other.objective > limit or not other.has_valid_loads():
                    continue
                if not other.serves_its_slots() and reroutings:
                    other, reroutings = reroute(other), reroutings - 1
                if (
                    other.objective <= limit
                    and lateness(other) < lateness(solution)
                    and other.is_valid()
                ):
                    solution = other
                    break
    return solution


def _moved(solution: MasterSolution, early: int, late: int) -> Iterator[Ints]:
    """The rides with all of the late train moved, with the two loads exchanged, and with some."""
    network, rides = solution.network, solution.rides
    options = network.options
    on_early, on_late = (np.flatnonzero(options.train == train) for train in (early, late))
    _, i, j = np.intersect1d(options.order[on_early], options.order[on_late], return_indices=True)
    to, source = on_early[i], on_late[j]
    if not rides[source].any():
        return

    def moving(lots: Ints) -> Ints:
        moved = rides.copy()
        moved[to] += lots
        moved[source] -= lots
        return moved

    yield moving(rides[source])
    if (rides[source] - rides[to]) @ network.size[to] > 0 and rides[to].any():
        yield moving(rides[source] - rides[to])
    if solution.runs[early]:
        room = network.room[early] - network.aboard(rides)[early]
        tonnes = network.room_tonnes[early] - network.weight(rides)[early]
        for k in np.flatnonzero((rides[source] > 0) & (options.cost[to] <= options.cost[source])):
            order = options.order[to[k]]
            fit = lots_that_fit(room, tonnes, network.lot[order], network.tonnes[order])
            for lots in dict.fromkeys([min(int(fit), rides[source[k]]), 1]) if fit > 0 else ():
                yield moving(lots * (np.arange(len(to)) == k))


def rerouted(solution: MasterSolution) -> MasterSolution:
    """With new tours in place of those that its rides cannot use."""
    network = solution.network
    search = LocalSearch(MasterSolution(network, solution.rides, _useful(network, solution)))
    search.keep_options()
    temperatures = np.geomspace(*LOCAL_SEARCH.tie_temperatures, LOCAL_SEARCH.tie_steps)
    search.anneal(typical_leg(solution) * temperatures, 0)
    return search.best()


def _useful(network: Network, solution: MasterSolution) -> Counter[Tour]:
    """Its tours that serve no lane on which the deliveries are now late, or too many."""
    lane = network.roads.lane
    surplus = usage(network, solution.tours)[0] - network.demand(solution.rides)
    # By slot: the deliveries in it and later, less the containers that they could be for.
    later = np.append(np.cumsum(surplus[::-1])[::-1], 0)
    wrong = set(lane[later[:-1] > later[network.roads.first_slot[lane + 1]]].tolist())
    return Counter(
        {t: n for t, n in solution.tours.items() if wrong.isdisjoint(lane[list(t.slots)].tolist())}
    )
