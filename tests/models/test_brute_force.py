"""The search against trying everything, on seeded random days that use every option."""

import contextlib
import functools
import itertools

import numpy as np
import pytest

from landbridge.models.check import check, confirm
from landbridge.models.network import defuzzify, roads, tally
from landbridge.models.search import shape
from landbridge.models.search.bounds import loading
from landbridge.models.search.bounds.successors import successor_prices
from landbridge.models.search.control import Control, Stopped
from landbridge.models.search.draft import Draft
from landbridge.models.search.lp import ascent, huge
from landbridge.models.search.lp.problem import room_for
from landbridge.models.search.plans import scout
from landbridge.models.search.plans.greedy import first_plan
from landbridge.models.search.pricing import by_lane as lane_pricing
from landbridge.models.search.pricing import pricer
from landbridge.models.search.steps import search
from landbridge.models.solve import solve
from support import brute_force
from support.days import driver_day, haulier_day, random_day

pytestmark = pytest.mark.xdist_group("brute force")


@functools.cache
def optimum(seed, make):
    return brute_force.optimum(make(seed))


@pytest.mark.parametrize(
    ("make", "seed"),
    [*itertools.product([random_day], range(100)), *itertools.product([driver_day], range(50))],
)
def test_the_proven_optimum_is_the_true_one(make, seed):
    day = make(seed)
    solution = solve(day)
    confirm(day, solution)
    assert solution.objective == pytest.approx(optimum(seed, make), abs=0.01)
    assert (solution.lower_bound, solution.ending) == (solution.objective, "optimal")


class Watched(Control):
    """Notes what a stop at each checkpoint would have returned, and stops after many."""

    def __init__(self, first, patience=150):
        super().__init__(first, target_gap=0)
        self._patience = patience
        self.drafts, self.bounds, self._calls = [], [], itertools.count()

    def checkpoint(self):
        self.note()
        if next(self._calls) > self._patience:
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
    for make, seed in itertools.product([random_day, driver_day], range(20)):
        assert_bracketed(make(seed), optimum(seed, make), patience=150)


def assert_bracketed(day, least, patience):
    control = Watched(Draft.empty(network := defuzzify(day)), patience)
    with contextlib.suppress(Stopped):
        search(network, control)
    control.note()
    assert -1e12 < max(control.bounds) <= least + 0.005
    for draft in [*control.drafts, control.result(cut_short=True)[0]]:
        verdict = check(day, draft.plan())
        assert verdict.valid
        assert verdict.objective == pytest.approx(draft.objective, abs=0.005)
        assert verdict.objective >= least - 0.005
    return control


def assert_safe(network, safe):
    """No tour at all gains at any of these prices."""
    roads = network.roads
    room = room_for(
        roads,
        tally(
            network.options.last_slot,
            network.lots[network.options.order] * network.size,
            len(roads.lane),
        ),
    )
    for prices in safe:
        gaining = pricer.Pricer(roads).below(prices, room, np.flatnonzero(roads.fleet), -0.01, 1000)
        assert (gaining.tours, gaining.exhaustive) == ([], True)


LANE_SHORT_CUTS = {
    "none": [],
    "coarse": [(ascent, "TOLERANCE", 10.0), (lane_pricing, "NEIGHBOURS", 2)],
    "labels overflow": [(lane_pricing, "MAX_LABELS", 12)],
    "thinned": SHORT_CUTS["thinned"],
}


@pytest.mark.parametrize("short_cut", LANE_SHORT_CUTS)
@pytest.mark.parametrize("make", [random_day, haulier_day, driver_day])
def test_so_it_does_when_days_are_priced_by_lane(make, short_cut, monkeypatch):
    monkeypatch.setattr(shape, "goes_by_lane", lambda first: bool(first.tours))
    monkeypatch.setattr(scout, "FIRST_STEPS", 50)
    for patch in LANE_SHORT_CUTS[short_cut]:
        monkeypatch.setattr(*patch)
    for seed in range(5):
        control = assert_bracketed(make(seed), optimum(seed, make), patience=1000)
        assert_safe(control.best.network, control.prices)


@pytest.mark.parametrize("make", [random_day, haulier_day, driver_day])
def test_no_tour_gains_at_the_successors_prices(make):
    for seed in range(60):
        first = first_plan(defuzzify(make(seed, containers=8)))
        assert_safe(first.network, [successor_prices(first, Control(first, 0))])


@pytest.mark.parametrize("seed", range(5))
def test_a_haulier_day_is_proven_at_its_true_optimum(seed):
    solution = solve(day := haulier_day(seed))
    assert confirm(day, solution).objective == pytest.approx(optimum(seed, haulier_day), abs=0.01)
    assert (solution.ending, solution.routes_gap) == ("optimal", 0)
