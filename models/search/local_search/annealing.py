"""Solutions in and out of the compiled local search."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from landbridge.models.network import NONE, Floats, Ints, Tour, rank_within, tally
from landbridge.models.search.local_search.loads import empty_loads
from landbridge.models.search.local_search.routes import empty_routes
from landbridge.models.search.local_search.ruin_recreate import (
    Snapshot,
    anneal,
    empty_undo_log,
    insert_lots,
    restore,
    snapshot,
)
from landbridge.models.search.solution import MasterSolution
from landbridge.models.search.tours import timed
from landbridge.models.tuning import LOCAL_SEARCH


class LocalSearch:
    """A plan that annealing changes in place, and the best that it has been."""

    def __init__(
        self,
        solution: MasterSolution,
        shortest_first: bool = False,
        checkpoint: Callable[[], None] = lambda: None,
    ) -> None:
        """The solution's tours may deliver too little. The rest is inserted, or else waits.

        The most urgent jobs go first. `shortest_first` needs fewer tractors. `checkpoint` is called
        between insertions, and may raise to stop them.
        """
        self._network = network = solution.network
        self._loads = loads = empty_loads(network)
        self._routes = empty_routes(network.roads, len(loads.lot))
        self._undo = empty_undo_log(self._routes, loads)

        options = np.repeat(np.arange(len(solution.rides)), solution.rides)
        orders = network.options.order[options]
        lots = np.searchsorted(loads.order, orders) + rank_within(orders)
        self._undo.kept.option[lots] = options
        self.days = self._link(sorted(solution.tours.elements()))  # the jobs of each of those tours

        roads, slots = network.roads, network.options.slot[options]
        lots, slots = lots[slots != NONE], slots[slots != NONE]
        hours = roads.loaded_hours[roads.lane[slots]]
        ranked = np.lexsort((hours,) if shortest_first else (-hours, roads.deadline[slots]))
        restore(roads, self._routes, loads, self._undo)
        for part in np.array_split(lots[ranked], 1 + len(lots) // LOCAL_SEARCH.lots_between_checks):
            checkpoint()
            insert_lots(roads, self._routes, loads, self._undo, part)
        self._best, self._above_best = snapshot(self._routes, loads), 0.0

    def _link(self, tours: list[Tour]) -> list[list[int]]:
        """On each lane, the latest delivery takes the job with the latest deadline."""
        kept, lane = self._undo.kept, self._network.roads.lane
        due = np.append(self._network.options.slot, NONE)[kept.option[self._loads.lot]]
        jobs = np.argsort(-due, kind="stable")[: np.count_nonzero(due != NONE)]
        met = np.array([slot for tour in tours for slot in tour.slots], np.int64)
        ranked = np.argsort(-met, kind="stable")
        lanes, served = -lane[met[ranked]], np.empty_like(met)
        served[ranked] = jobs[np.searchsorted(-lane[due[jobs]], lanes) + rank_within(lanes)]
        stream = iter(served.tolist())
        days = [[next(stream) for _ in tour.slots] for tour in tours]
        for home, (tour, day) in enumerate(zip(tours, days, strict=True), self.jobs):
            kept.fleet[home], kept.after[[home, *day]] = tour.fleet, [*day, home]
            self._routes.other_way[[day[position] for position in tour.other_ways]] = True
        return days

    @property
    def jobs(self) -> int:
        return len(self._loads.lot)

    def keep_trains(self) -> None:
        """From now on, no lot may take a train that does not run already."""
        loads = self._loads
        runs = loads.aboard + self._network.must_run > 0
        self._loads = loads._replace(room=loads.room * runs)

    def keep_options(self) -> None:
        """From now on, no lot may take another train."""
        self._loads = self._loads._replace(first_option=np.zeros_like(self._loads.first_option))

    def anneal(self, temperatures: Floats, seed: int, focus: Ints | None = None) -> bool:
        """A step at each temperature, in money, around the jobs in `focus`. True on a new best."""
        focus = np.arange(self.jobs) if focus is None else focus
        if not len(focus):
            return False
        before = self._best.after.copy()
        state = (self._routes, self._loads, self._undo, self._best, self._above_best)
        self._above_best = anneal(self._network.roads, *state, focus, temperatures, seed)
        return not np.array_equal(before, self._best.after)

    def best(self) -> MasterSolution:
        return self._solution(self._best)

    def current(self) -> MasterSolution:
        return self._solution(self._undo.kept)

    def _solution(self, state: Snapshot) -> MasterSolution:
        network, after = self._network, state.after.tolist()
        homes = self.jobs + np.flatnonzero(state.after[self.jobs :] < self.jobs)
        jobs, ends = [], []
        for home in homes.tolist():
            stop = home
            while (stop := after[stop]) != home:
                jobs.append(stop)
            ends.append(len(jobs))
        slots = network.options.slot[state.option[self._loads.lot[jobs]]]
        steps = slots + len(network.roads.lane) * self._routes.other_way[jobs]
        tours = timed(network.roads, state.fleet[homes], steps, np.array(ends, np.int64))
        rides = tally(state.option, state.option != NONE, len(network.size))
        return MasterSolution(network, rides, Counter(filter(None, tours)))


def typical_leg(solution: MasterSolution) -> float:
    """The scale of what a change of routes gains or loses: the empty cost for each delivery."""
    network, roads = solution.network, solution.network.roads
    tours = list(solution.tours.elements())
    fleets = [tour.fleet for tour in tours for _ in tour.slots]
    lanes = roads.lane[[slot for tour in tours for slot in tour.slots]]
    fixed = roads.fleets["fixed_cost"][[tour.fleet for tour in tours]].sum()
    empty = sum(map(network.tour_cost, tours)) - roads.haul_cost[fleets, lanes].sum() - fixed
    return max(0.0, float(empty)) / max(1, len(lanes)) + 1e-3
