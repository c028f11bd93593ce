"""Whole solves: known optima, repeatability, and the ways in which a search ends."""

import csv
import threading
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest

import landbridge
from landbridge._messages.progress import listening
from landbridge._pipeline import steps
from landbridge._research.generate import PLAN_DATE, generate
from landbridge.models.check import confirm
from landbridge.models.day import Order
from landbridge.models.master import master_model
from landbridge.models.search import strategy
from landbridge.models.search.bounds import train_subproblem
from landbridge.models.search.bounds.assignment import loaded_leg_duals
from landbridge.models.search.local_search.ties import rerouted, with_earlier_trains
from landbridge.models.search.lp.problem import MasterProblem
from landbridge.models.search.small_days import SmallDay
from landbridge.models.search.solution import MasterSolution
from landbridge.models.search.state import SearchState
from landbridge.models.solve import solve
from support.days import DATE, make_day, network_of, train
from support.sampling import sample

DAYS = Path(__file__).parents[1] / "days"
OPTIMA = dict(list(csv.reader((DAYS / "optima.csv").read_text().splitlines()))[1:])

pytestmark = pytest.mark.filterwarnings("ignore::landbridge.InputWarning")


@pytest.fixture
def generated(tmp_path):
    def read(family, seed=1, **solver):
        generate(tmp_path / family, family, seed)
        return landbridge.read_day(tmp_path / family, DATE, settings={"solver": solver})

    return read


@pytest.mark.parametrize("name", sample(sorted(OPTIMA, key=lambda name: name[-1]), quick=2))
def test_small_days_reach_their_known_optima_with_proof(name):
    day = landbridge.read_day(DAYS / name, DATE, settings={"solver.gap": 0})
    solution = solve(day)
    assert confirm(day, solution).objective == pytest.approx(float(OPTIMA[name]), abs=0.01)
    assert (solution.lower_bound, solution.ending) == (solution.objective, "optimal")


@pytest.mark.parametrize(
    ("family", "gap"),
    [
        ("carrier", 0.03),
        *(
            pytest.param(*each, marks=pytest.mark.long)
            for each in (("region", 0.003), ("carrier", 0.015))
        ),
    ],
)
def test_a_search_that_ends_on_its_gap_always_gives_the_same_plan(generated, family, gap):
    day = generated(family, gap=gap, time_limit_seconds=600)
    first, second = solve(day), solve(day)
    verdict = confirm(day, first)
    assert first.ending in ("gap", "optimal")
    assert first.objective - first.lower_bound <= gap * verdict.collection_cost
    assert (first.plan, first.lower_bound) == (second.plan, second.lower_bound)
    assert first.work == second.work > 0


def test_the_time_limit_ends_the_search_with_a_valid_plan_and_its_thread_winds_down(generated):
    day = generated("metro", gap=0, time_limit_seconds=0.5)
    solution = solve(day)
    assert solution.ending == "time_limit"
    assert confirm(day, solution).valid
    for thread in threading.enumerate():
        if thread.name in ("landbridge-search", "landbridge-local-search"):
            thread.join(120)
            assert not thread.is_alive()


def test_ctrl_c_keeps_the_best_plan_so_far(generated):
    day, seen = generated("metro", gap=0, time_limit_seconds=600), []

    def press_ctrl_c(progress):
        if progress.gap is not None:
            seen.append(progress)
            raise KeyboardInterrupt

    solution = solve(day, press_ctrl_c)
    assert solution.ending == "interrupted"
    assert solution.plan.routes
    assert confirm(day, solution).objective <= seen[0].objective + 0.01


def test_ctrl_c_before_the_first_plan_says_that_there_is_none(generated, monkeypatch):
    def press_ctrl_c(progress):
        if progress.stage == "Starting":
            assert progress.objective is None
            raise KeyboardInterrupt

    heard = []
    monkeypatch.setattr("landbridge.models.search.run.search", lambda _, state: state.stop.wait())
    with pytest.raises(KeyboardInterrupt), listening(heard.append):
        steps.solve(generated("metro"), press_ctrl_c)
    assert "no plan yet for 2027-01-04, so none is stored" in str(heard[-1])


@pytest.mark.parametrize("by_lane", [None, False, True])
def test_a_short_fleet_is_told_how_many_must_wait_and_how_good_its_routes_are(by_lane, monkeypatch):
    if by_lane is not None:
        monkeypatch.setattr(SmallDay, "of", lambda _: None)
        monkeypatch.setattr(strategy, "goes_by_lane", lambda _: by_lane)
    # Twelve hours of driving are two round trips of 5.8 hours, so two tractors move four of seven.
    orders = [Order("O", "H", "R", 7, splittable=True)]
    solution = solve(make_day({"H R": 200}, orders, stations={"H": {"tractors": 2}}))
    assert (solution.fewest_unplanned, solution.routes_gap) == (3, 0)
    assert solve(make_day({"H R": 200}, orders)).fewest_unplanned is None


def test_a_day_with_too_many_containers_is_refused_with_the_limit(generated):
    day = generated("roads")
    orders = {id: replace(order, containers=10_000) for id, order in list(day.orders.items())[:30]}
    with pytest.raises(landbridge.InputError, match=r"demand: .* the limit is 100,000\. Check"):
        steps.solve(replace(day, orders=orders))


def test_loads_move_to_earlier_trains_only_until_the_deadline():
    trains = [train("EARLY", departs=12.0), train("LATE", departs=20.0)]
    network = network_of(make_day({"H T": 1000}, [Order("A", "H", "T", 4)], trains))
    late = MasterSolution(network, (network.options.train == 1).astype(int), Counter())
    assert with_earlier_trains(late, rerouted).runs.tolist() == [1, 0]
    assert with_earlier_trains(late, rerouted, deadline=0).runs.tolist() == [0, 1]


def test_a_huge_days_relaxation_passes_nothing_to_a_later_train_that_has_closed(monkeypatch):
    dear = train("DEAR", departs=12.0, price=9000.0)
    cheap = train("CHEAP", departs=13.0, cutoff_hours=12.0)
    early, late = Order("A", "H", "T", 1), Order("B", "H", "T", 4, ready=8.0)
    network = network_of(make_day({"H T": 1000}, [early, late], [dear, cheap]))
    problem = MasterProblem.of(network, master_model(network))
    monkeypatch.setattr(train_subproblem, "is_huge", lambda _: True)
    state, duals = SearchState(MasterSolution.empty(network), 0), loaded_leg_duals(network.roads)
    selection = train_subproblem.choose_trains(
        problem, state, [duals], together=False, pack=False, tolerance=0.01, max_nodes=100
    )
    assert selection.runs.tolist() == [1, 0]


@pytest.mark.long
@pytest.mark.parametrize(("seed", "left"), [(502, 19), (503, 25)])
def test_a_tight_day_gets_the_fewest_waiting_and_the_cheapest_trains(tmp_path, seed, left):
    """With seed 502 the LP leaves 17.97 containers, and whole tours cannot leave 18."""
    generate(tmp_path / "day", "tight", seed)
    settings = {"solver.gap": 0.05, "solver.time_limit_seconds": 600}
    day = landbridge.read_day(tmp_path / "day", PLAN_DATE, settings=settings)
    solution = solve(day)
    assert sum(confirm(day, solution).bill.left.values()) == solution.fewest_unplanned == left
    assert solution.ending == "gap"
