"""Improving a plan a part at a time: release some tractors and orders, and plan them again."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from landbridge.models.network import NONE, Ints, Tour
from landbridge.models.search.bounds.exact import solve_over
from landbridge.models.search.control import Control, in_parallel
from landbridge.models.search.draft import Draft
from landbridge.models.search.lp.highs import SolverTrouble
from landbridge.models.search.lp.master import Master
from landbridge.models.search.lp.problem import Problem
from landbridge.models.search.plans.dive import dive
from landbridge.models.search.plans.local_search import LocalSearch, typical_leg

Random = np.random.Generator

STEPS_A_JOB = 30


class Polisher:
    def __init__(self, problem: Problem, control: Control, scarce: bool) -> None:
        self._problem, self._control, self._scarce = problem, control, scarce
        self._turn = 0
        self._pool: list[Tour] = []

    def polish(self, pool: list[Tour], cycles: int) -> None:
        """Try each move so many times; a cycle that gains well does not count, up to a point."""
        control, self._pool, idle = self._control, pool, 0
        for _ in range(5 * cycles):
            before = control.best.objective
            for move in (self._reload, self._anneal, self._redive):
                self._step(move)
            idle += before - control.best.objective < control.money(0.01)
            if idle == cycles or control.within_gap_of(control.earlier_bound):
                return

    def _step(self, move: Callable[[Draft, Random], Draft | None]) -> None:
        """Try a move on two parts side by side, and keep what each gains."""
        control, base = self._control, self._control.best
        self._turn += 1

        def attempt(side: int) -> Draft | None:
            control.checkpoint()
            with suppress(SolverTrouble):
                return move(base, np.random.default_rng([self._turn, side]))
            return None

        found = [draft for draft in in_parallel(attempt, range(2)) if draft]
        for draft in found:
            control.offer(draft)
        if len(found) == 2:
            control.offer(_merged(base, *found))

    def _anneal(self, draft: Draft, random: Random) -> Draft | None:
        """Some tractors' work, by local search."""
        tractors = near(draft, random, np.empty(0, np.int64), containers=250)
        if not len(tractors):
            return None
        search = LocalSearch(draft)
        # One more train would move an order that `_reload` can fit in for nothing.
        search.keep_trains()
        focus = np.concatenate([search.days[tractor] for tractor in tractors])
        heat = typical_leg(draft) * random.uniform(0.02, 0.2)
        heats = heat * np.geomspace(1, 0.02, STEPS_A_JOB * len(focus))
        search.anneal(heats, int(random.integers(2**31)), focus)
        return search.best()

    def _redive(self, draft: Draft, random: Random) -> Draft | None:
        """A large part, by column generation and a dive."""
        problem = self._released(draft, random, orders=60, containers=400)
        tours = [*(draft.tours - problem.driven), *self._pool]
        return dive(problem, self._control, tours, self._scarce)

    def _reload(self, draft: Draft, random: Random) -> Draft | None:
        """A small part, as a MILP."""
        problem = self._released(draft, random, orders=25, containers=100)
        master = Master(problem, self._control, [*(draft.tours - problem.driven), *self._pool])
        hope = draft.objective - master.generate(30)
        if not hope > 0.01:
            return None
        cheap = np.argsort(master.lp.reduced_costs()[master.first_tour :], kind="stable")[:800]
        return solve_over(master, [master.tours[i] for i in cheap], draft, hope / 20, 20)[0]

    def _released(self, draft: Draft, random: Random, orders: int, containers: int) -> Problem:
        """The day with all held as in `draft` but so many orders, and tractors near them."""
        network, layout = draft.network, self._problem.layout
        free = _orders(draft, random, orders)
        tractors = near(draft, random, free, containers)
        tours = sorted(draft.tours.elements())
        held = np.ones(len(network.orders), bool)
        held[free] = False
        rides = held[network.options.order]
        program = self._problem.program.fixing(layout.rides[rides], draft.rides[rides])
        program = program.fixing(layout.left[held], network.left(draft.rides)[held])
        driven = draft.tours - Counter(tours[tractor] for tractor in tractors)
        return replace(self._problem, program=program, driven=driven).with_trains(draft.runs)


def _orders(draft: Draft, random: Random, count: int) -> Ints:
    """The orders on a few trains to one terminal, and some of those that could move but do not."""
    network, options = draft.network, draft.network.options
    left = np.intersect1d(np.flatnonzero(network.left(draft.rides)), options.order)
    waiting = random.permutation(left)[: count // 3]
    taken = np.flatnonzero((draft.rides > 0) & (options.train != NONE))
    if not len(taken):
        return np.union1d(waiting, random.permutation(len(network.orders))[:count])
    seed = (
        waiting[0]
        if len(waiting) and random.random() < 0.5
        else options.order[random.choice(taken)]
    )
    elsewhere = [t.terminal != network.orders[seed].destination for t in network.trains]
    # An order that waits needs spare seats, which may be scattered over several trains.
    full = (network.aboard(draft.rides) >= network.room) & (seed in waiting)
    rank = random.random(len(elsewhere)) + full + 2 * np.array(elsewhere)
    riders = options.order[taken[np.argsort(rank[options.train[taken]], kind="stable")]]
    return np.union1d(waiting, riders[:count])


def near(draft: Draft, random: Random, orders: Ints, containers: int) -> Ints:
    """The tractors that carry `orders`, then those that work nearest, up to so many containers."""
    network, roads = draft.network, draft.network.roads
    served = [options for _, options in draft.matched()]
    if not served:
        return np.empty(0, np.int64)
    lengths = np.array([len(options) for options in served])
    options, starts = np.concatenate(served), np.cumsum(lengths) - lengths
    origin = roads.origin[roads.lane[network.options.slot[options]]]
    carrying = np.isin(network.options.order[options], orders)
    centre = random.choice(origin[carrying] if carrying.any() else origin)
    apart = np.minimum.reduceat(np.minimum(roads.empty_hours[centre, origin], 1e3), starts)
    apart = (apart + 1) * random.uniform(0.3, 1, len(apart))
    apart[np.maximum.reduceat(carrying, starts)] = 0
    nearest = np.argsort(apart, kind="stable")
    return nearest[: 1 + np.searchsorted(np.cumsum(lengths[nearest]), containers)]


def _merged(base: Draft, one: Draft, other: Draft) -> Draft | None:
    """Both changes to `base` at once, which may or may not be valid."""
    tours = one.tours + other.tours
    if not base.tours <= tours:
        return None
    return Draft(base.network, one.rides + other.rides - base.rides, tours - base.tours)
