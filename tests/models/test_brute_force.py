"""The search against trying everything, on seeded random days that use every option."""

import contextlib
import functools
import itertools
import sys
from dataclasses import replace

import numpy as np
import pytest

from landbridge.models.background import Stopped
from landbridge.models.check import check, confirm
from landbridge.models.day import FleetRow, Order
from landbridge.models.network import Duals, Tour, tally
from landbridge.models.search import algorithm, compiled, strategy
from landbridge.models.search.algorithm import search
from landbridge.models.search.bounds.assignment import assignment_duals
from landbridge.models.search.decode import decode
from landbridge.models.search.local_search.construction import first_plan
from landbridge.models.search.lp.problem import room_for
from landbridge.models.search.pricing.by_station import StationPricer
from landbridge.models.search.small_days import SmallDay
from landbridge.models.search.solution import MasterSolution
from landbridge.models.search.state import SearchState
from landbridge.models.solve import solve
from landbridge.models.tuning import ASCENT, BOUND, LOCAL_SEARCH, PRICING, STRATEGY
from support import brute_force
from support.days import (
    contract_day,
    door_day,
    driver_day,
    haulier_day,
    make_day,
    network_of,
    random_day,
)
from support.sampling import sample, seeds

pytestmark = pytest.mark.xdist_group("brute force")


@functools.cache
def optimum(seed, make):
    return brute_force.optimum(make(seed))


@pytest.mark.parametrize("seed", seeds(100, quick=12))
def test_the_proven_optimum_is_the_true_one(seed):
    assert_proven(random_day, seed)


@pytest.mark.parametrize("seed", seeds(50, quick=5))
def test_so_it_is_with_the_drivers_rules(seed):
    assert_proven(driver_day, seed)


@pytest.mark.parametrize("seed", seeds(120, quick=8))
def test_so_it_is_with_contracts_and_weights(seed):
    assert_proven(contract_day, seed)


@pytest.mark.parametrize("seed", seeds(200, quick=10))
def test_so_it_is_from_door_to_door_with_empty_boxes(seed):
    assert_proven(door_day, seed)


def assert_proven(make, seed):
    """By listing every tour, in Python and compiled, and by the search."""
    day, plans = make(seed), []
    for way in ("Python", "compiled", "search"):
        with pytest.MonkeyPatch.context() as patch:
            if way == "Python":
                patch.setattr(compiled.in_use, "is_set", lambda: False)
            elif way == "search":
                patch.setattr(SmallDay, "of", lambda _: None)
            solution = solve(day)
        confirm(day, solution)
        assert solution.objective == pytest.approx(optimum(seed, make), abs=0.01)
        assert (solution.lower_bound, solution.ending) == (solution.objective, "optimal")
        plans.append(solution.plan)
    assert plans[0] == plans[1]


@pytest.mark.parametrize("seed", seeds(25, quick=3))
@pytest.mark.parametrize("make", [random_day, driver_day, contract_day, door_day])
def test_so_it_is_by_the_search_for_too_few_tractors(make, seed, monkeypatch):
    monkeypatch.setattr(algorithm, "has_binding_fleet", lambda *_: True)
    state = assert_bracketed(make(seed), optimum(seed, make), patience=20_000)
    assert state.optimal


class Watched(SearchState):
    """Notes what a stop at each checkpoint would have returned, and stops after many."""

    def __init__(self, first, patience=150):
        super().__init__(first, target_gap=0)
        self._patience = patience
        self.solutions, self.bounds, self._calls = [], [], itertools.count()

    def checkpoint(self):
        self.note()
        if next(self._calls) > self._patience:
            raise Stopped

    def note(self):
        self.bounds.append(self.bound)
        if self.incumbent not in self.solutions:
            self.solutions.append(self.incumbent)


def tune(monkeypatch, changes):
    """Change tuning parameters, in every module that has imported them."""
    modules = [each for name, each in sys.modules.items() if name.startswith("landbridge.models.")]
    for parameters, values in changes.items():
        for module in modules:
            for name in [name for name, value in vars(module).items() if value is parameters]:
                monkeypatch.setattr(module, name, parameters._replace(**values))


# Limits so low that small days take the short cuts meant for large ones.
SHORT_CUTS = {
    "none": {},
    "coarse pricing": {PRICING: {"grids": ((16, 2),)}},
    "labels overflow": {PRICING: {"max_completion_labels": 2}},
    "huge": {STRATEGY: {"max_options": 0}, BOUND: {"shortlist": 1}},
    "thinned": {STRATEGY: {"max_slots": 0, "thinned_slots": 2}},
}


def test_a_short_cut_reaches_the_search(monkeypatch):
    days = [random_day(seed, containers=30) for seed in range(10)]
    assert not any(network_of(day).thinned for day in days)
    tune(monkeypatch, SHORT_CUTS["thinned"])
    assert any(network_of(day).thinned for day in days)


@pytest.mark.parametrize("seed", seeds(20, quick=2))
@pytest.mark.parametrize("make", [random_day, driver_day, contract_day, door_day])
@pytest.mark.parametrize("short_cut", SHORT_CUTS)
def test_whenever_the_search_stops_the_optimum_lies_between_bound_and_plan(
    short_cut, make, seed, monkeypatch
):
    tune(monkeypatch, SHORT_CUTS[short_cut])
    assert_bracketed(make(seed), optimum(seed, make), patience=150)


def assert_bracketed(day, least, patience):
    state = Watched(MasterSolution.empty(network := network_of(day)), patience)
    with contextlib.suppress(Stopped):
        search(network, state)
    state.note()
    fixed = network.instance.fixed_cost
    assert -1e12 < max(state.bounds) + fixed <= least + 0.005
    for solution in [*state.solutions, state.result(cut_short=True)[0]]:
        verdict = check(day, decode(solution, None).plan)
        assert verdict.valid
        assert verdict.objective == pytest.approx(solution.objective + fixed, abs=0.005)
        assert verdict.objective >= least - 0.005
    return state


def assert_dual_feasible(network, pool):
    """No tour at all has a negative reduced cost at any of these duals."""
    roads = network.roads
    room = room_for(
        roads,
        tally(
            network.options.last_slot,
            network.lots[network.options.order] * network.size,
            len(roads.lane),
        ),
    )
    for duals in pool:
        gaining = StationPricer(roads).below(duals, room, np.flatnonzero(roads.fleet), -0.01, 1000)
        assert (gaining.tours, gaining.exhaustive) == ([], True)


LANE_SHORT_CUTS = {
    "none": {},
    "coarse": {ASCENT: {"dominance_tolerance": 10.0}, PRICING: {"ng_size": 2}},
    "labels overflow": {PRICING: {"max_labels": 12}},
    "thinned": SHORT_CUTS["thinned"],
}


@pytest.mark.parametrize("seed", seeds(5, quick=1))
@pytest.mark.parametrize("short_cut", sample(LANE_SHORT_CUTS, quick=2))
@pytest.mark.parametrize(
    "make", sample([driver_day, random_day, haulier_day, contract_day, door_day], quick=2)
)
@pytest.mark.long
def test_so_it_does_when_days_are_priced_by_lane(make, short_cut, seed, monkeypatch):
    monkeypatch.setattr(strategy, "goes_by_lane", lambda first: bool(first.tours))
    tune(monkeypatch, {LOCAL_SEARCH: {"first_steps": 50}} | LANE_SHORT_CUTS[short_cut])
    state = assert_bracketed(make(seed), optimum(seed, make), patience=1000)
    assert_dual_feasible(state.incumbent.network, state.duals)


@pytest.mark.parametrize("seed", seeds(60, quick=10))
@pytest.mark.parametrize("make", [random_day, haulier_day, driver_day, door_day])
def test_the_duals_of_the_assignment_relaxation_are_feasible(make, seed):
    first = first_plan(network_of(make(seed, containers=8)))
    assert_dual_feasible(first.network, [assignment_duals(first, SearchState(first, 0))])


@pytest.mark.parametrize("limit", [3.0, 6.0])
def test_pricing_finds_the_tours_of_a_tractor_with_less_driving_left_than_its_neighbour(limit):
    """Single tractors share completion bounds, which must hold for the lowest limit among them."""
    day = make_day({"H R": 30}, [Order("O", "H", "R", 3, due=5, splittable=True)])
    rows = (
        FleetRow("long", "H", 1, max_driving_hours=12.0),
        FleetRow("short", "H", 1, max_driving_hours=limit),
    )
    roads = network_of(replace(day, fleet_rows=rows)).roads
    free = Duals(np.zeros(1), np.zeros(2))
    listed = StationPricer(roads).below(free, np.array([3]), np.arange(2), np.inf, 100)
    assert sorted(listed.tours) == [Tour(fleet, (0,) * n) for fleet in (0, 1) for n in (1, 2, 3)]


@pytest.mark.parametrize("seed", seeds(5, quick=1))
def test_a_haulier_day_is_proven_at_its_true_optimum(seed):
    solution = solve(day := haulier_day(seed))
    assert confirm(day, solution).objective == pytest.approx(optimum(seed, haulier_day), abs=0.01)
    assert (solution.ending, solution.routes_gap) == ("optimal", 0)
