"""The search against trying everything, on seeded random days that use every option."""

import contextlib
import functools
import itertools

import pytest

from landbridge.models.check import check, confirm
from landbridge.models.network import defuzzify, roads
from landbridge.models.search.bounds import loading
from landbridge.models.search.control import Control, Stopped
from landbridge.models.search.draft import Draft
from landbridge.models.search.lp import huge
from landbridge.models.search.pricing import pricer
from landbridge.models.search.steps import search
from landbridge.models.solve import solve
from support import brute_force
from support.days import random_day

pytestmark = pytest.mark.xdist_group("brute force")


@functools.cache
def optimum(seed):
    return brute_force.optimum(random_day(seed))


@pytest.mark.parametrize("seed", range(120))
def test_the_proven_optimum_is_the_true_one(seed):
    day = random_day(seed)
    solution = solve(day)
    confirm(day, solution)
    assert solution.objective == pytest.approx(optimum(seed), abs=0.01)
    assert (solution.lower_bound, solution.ending) == (solution.objective, "optimal")


class Watched(Control):
    """Notes what a stop at each checkpoint would have returned, and stops after many."""

    def __init__(self, first):
        super().__init__(first, target_gap=0)
        self.drafts, self.bounds, self._calls = [], [], itertools.count()

    def checkpoint(self):
        self.note()
        if next(self._calls) > 150:
            raise Stopped

    def note(self):
        self.bounds.append(self.bound)
        if self.best not in self.drafts:
            self.drafts.append(self.best)


# Limits so low that small days take the short cuts meant for large ones.
SHORT_CUTS = {
    "none": [],
    "coarse pricing": [(pricer, "GRIDS", ((16, 2),))],
    "labels overflow": [(pricer, "MAX_LABELS", 2)],
    "huge": [(huge, "MAX_OPTIONS", 0), (loading, "SHORTLIST", 1)],
    "thinned": [(roads, "MAX_SLOTS", 0), (roads, "THINNED_SLOTS_PER_LANE", 2)],
}


@pytest.mark.parametrize("short_cut", SHORT_CUTS)
def test_whenever_the_search_stops_the_optimum_lies_between_bound_and_plan(short_cut, monkeypatch):
    for patch in SHORT_CUTS[short_cut]:
        monkeypatch.setattr(*patch)
    for seed in range(60):
        day = random_day(seed)
        control = Watched(Draft.empty(network := defuzzify(day)))
        with contextlib.suppress(Stopped):
            search(network, control)
        control.note()
        assert -1e12 < max(control.bounds) <= optimum(seed) + 0.005, seed
        for draft in control.drafts:
            verdict = check(day, draft.plan())
            assert verdict.valid, seed
            assert verdict.objective == pytest.approx(draft.objective, abs=0.005), seed
            assert verdict.objective >= optimum(seed) - 0.005, seed
