"""Drafts in and out of the compiled local search."""

from collections import Counter

import numpy as np

from landbridge.models.network import NONE, Floats, Ints, Tour, rank_within, tally
from landbridge.models.search.draft import Draft
from landbridge.models.search.plans.annealing import (
    Snapshot,
    anneal,
    empty_journal,
    restore,
    snapshot,
)
from landbridge.models.search.plans.manifest import empty_manifest
from landbridge.models.search.plans.rota import empty_rota
from landbridge.models.search.tours import timed


class LocalSearch:
    """A plan that annealing changes in place, and the best that it has been."""

    def __init__(self, draft: Draft, thrifty: bool = False) -> None:
        """The draft's tours may deliver too little. The rest is inserted, or else waits.

        The most urgent hauls go first, or to be `thrifty` with tractors the shortest.
        """
        self._network = network = draft.network
        self._manifest = manifest = empty_manifest(network)
        self._rota = empty_rota(network.roads, len(manifest.lot))
        self._journal = empty_journal(self._rota, manifest)

        options = np.repeat(np.arange(len(draft.rides)), draft.rides)
        orders = network.options.order[options]
        lots = np.searchsorted(manifest.order, orders) + rank_within(orders)
        self._journal.kept.option[lots] = options
        self.days = self._link(sorted(draft.tours.elements()))  # the jobs of each of those tours

        roads, slots = network.roads, network.options.slot[options]
        lots, slots = lots[slots != NONE], slots[slots != NONE]
        hours = roads.loaded_hours[roads.lane[slots]]
        ranked = np.lexsort((hours,) if thrifty else (-hours, roads.deadline[slots]))
        restore(roads, self._rota, manifest, self._journal, lots[ranked])
        self._best, self._above_best = snapshot(self._rota, manifest), 0.0

    def _link(self, tours: list[Tour]) -> list[list[int]]:
        """On each lane, the latest delivery takes the job with the latest deadline."""
        kept, lane = self._journal.kept, self._network.roads.lane
        due = np.append(self._network.options.slot, NONE)[kept.option[self._manifest.lot]]
        jobs = np.argsort(-due, kind="stable")[: np.count_nonzero(due != NONE)]
        met = np.array([slot for tour in tours for slot in tour.slots], np.int64)
        ranked = np.argsort(-met, kind="stable")
        lanes, served = -lane[met[ranked]], np.empty_like(met)
        served[ranked] = jobs[np.searchsorted(-lane[due[jobs]], lanes) + rank_within(lanes)]
        stream = iter(served.tolist())
        days = [[next(stream) for _ in tour.slots] for tour in tours]
        for home, (tour, day) in enumerate(zip(tours, days, strict=True), self.jobs):
            kept.fleet[home], kept.after[[home, *day]] = tour.fleet, [*day, home]
        return days

    @property
    def jobs(self) -> int:
        return len(self._manifest.lot)

    def keep_trains(self) -> None:
        """From now on, no lot may take a train that does not run already."""
        manifest = self._manifest
        self._manifest = manifest._replace(room=manifest.room * (manifest.aboard > 0))

    def anneal(self, heats: Floats, seed: int, focus: Ints | None = None) -> bool:
        """A step at each of `heats`, in money, around the jobs in `focus`. True on a new best."""
        focus = np.arange(self.jobs) if focus is None else focus
        if not len(focus):
            return False
        before = self._best.after.copy()
        state = (self._rota, self._manifest, self._journal, self._best, self._above_best)
        self._above_best = anneal(self._network.roads, *state, focus, heats, seed)
        return not np.array_equal(before, self._best.after)

    def best(self) -> Draft:
        return self._draft(self._best)

    def current(self) -> Draft:
        return self._draft(self._journal.kept)

    def _draft(self, state: Snapshot) -> Draft:
        network, after = self._network, state.after.tolist()
        homes = self.jobs + np.flatnonzero(state.after[self.jobs :] < self.jobs)
        jobs, ends = [], []
        for home in homes.tolist():
            stop = home
            while (stop := after[stop]) != home:
                jobs.append(stop)
            ends.append(len(jobs))
        slots = network.options.slot[state.option[self._manifest.lot[jobs]]]
        tours = timed(network.roads, state.fleet[homes], slots, np.array(ends, np.int64))
        rides = tally(state.option, state.option != NONE, len(network.size))
        return Draft(network, rides, Counter(filter(None, tours)))


def typical_leg(draft: Draft) -> float:
    """The scale of what a change of routes gains or loses: the empty cost for each delivery."""
    network, roads = draft.network, draft.network.roads
    tours = list(draft.tours.elements())
    fleets = [tour.fleet for tour in tours for _ in tour.slots]
    lanes = roads.lane[[slot for tour in tours for slot in tour.slots]]
    fixed = roads.fleets["tractor_day"][[tour.fleet for tour in tours]].sum()
    empty = sum(map(network.tour_cost, tours)) - roads.haul_cost[fleets, lanes].sum() - fixed
    return max(0.0, float(empty)) / max(1, len(lanes)) + 1e-3
