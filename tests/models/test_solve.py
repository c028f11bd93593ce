"""Whole solves: known optima, repeatability, and the ways in which a search ends."""

import csv
import threading
from pathlib import Path

import pytest

import landbridge
from landbridge._research.generate import generate
from landbridge.models.check import confirm
from landbridge.models.solve import solve
from support.days import DATE

DAYS = Path(__file__).parents[1] / "days"
OPTIMA = dict(list(csv.reader((DAYS / "optima.csv").read_text().splitlines()))[1:])

pytestmark = pytest.mark.filterwarnings("ignore::landbridge.InputWarning")


@pytest.fixture
def generated(tmp_path):
    def read(family, **solver):
        generate(tmp_path / family, family, 1)
        return landbridge.read_day(tmp_path / family, DATE, settings={"solver": solver})

    return read


@pytest.mark.parametrize("name", OPTIMA)
def test_small_days_reach_their_known_optima_with_proof(name):
    day = landbridge.read_day(DAYS / name, DATE, settings={"solver.gap": 0})
    solution = solve(day)
    assert confirm(day, solution).objective == pytest.approx(float(OPTIMA[name]), abs=0.01)
    assert (solution.lower_bound, solution.ending) == (solution.objective, "optimal")


def test_a_search_that_ends_on_its_gap_always_gives_the_same_plan(generated):
    day = generated("region", gap=0.003, time_limit_seconds=600)
    first, second = solve(day), solve(day)
    verdict = confirm(day, first)
    assert first.ending in ("gap", "optimal")
    assert first.objective - first.lower_bound <= 0.003 * verdict.collection_cost
    assert (first.plan, first.lower_bound) == (second.plan, second.lower_bound)


def test_the_time_limit_ends_the_search_with_a_valid_plan_and_its_thread_winds_down(generated):
    day = generated("metro", gap=0, time_limit_seconds=0.5)
    solution = solve(day)
    assert solution.ending == "time_limit"
    assert confirm(day, solution).valid
    for thread in threading.enumerate():
        if thread.name == "landbridge-search":
            thread.join(120)
            assert not thread.is_alive()


def test_ctrl_c_keeps_the_best_plan_so_far(generated):
    day, seen = generated("metro", gap=0, time_limit_seconds=600), []

    def press_ctrl_c(progress):
        if progress.lower_bound is not None:
            seen.append(progress)
            raise KeyboardInterrupt

    solution = solve(day, press_ctrl_c)
    assert solution.ending == "interrupted"
    assert solution.plan.routes
    assert confirm(day, solution).objective <= seen[0].objective + 0.01
