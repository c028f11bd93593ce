"""Each reason code, on a day where it is the reason."""

from typing import get_args

import pytest

from landbridge.models.check import check
from landbridge.models.explain.codes import Code
from landbridge.models.explain.reasons import reasons
from landbridge.models.plan import Plan, Solution
from landbridge.models.solve import solve
from support.days import contract_day, driver_day, random_day
from support.stuck import STUCK


def test_every_code_has_a_day():
    assert {stuck.code for stuck in STUCK.values()} == set(get_args(Code))


@pytest.mark.parametrize("stuck", STUCK.values(), ids=STUCK)
def test_the_reason_has_its_code_and_figures(stuck):
    solution = stuck.solution()
    reason = reasons(stuck.day, solution, check(stuck.day, solution.plan).bill.left)["A"]
    assert reason.code == stuck.code
    assert stuck.figures in str(reason.message)


def test_an_order_that_an_edit_leaves_out_does_not_blame_the_search():
    edited = Solution(Plan(), 0, None, 0, "edited")
    reason = reasons(STUCK["out of time"].day, edited, {"A": 2})["A"]
    assert reason.code == "not_placed"
    assert str(reason.message).startswith("The edited plan leaves it out.")


@pytest.mark.parametrize("draw", [random_day, driver_day, contract_day])
@pytest.mark.parametrize(("days", "fewest"), [(4, 2), pytest.param(15, 5, marks=pytest.mark.long)])
def test_an_optimal_plan_never_blames_the_search(draw, days, fewest):
    codes = set()
    for seed in range(days):
        day = draw(seed)
        solution = solve(day)
        left = check(day, solution.plan).bill.left
        codes |= {reason.code for reason in reasons(day, solution, left).values()}
    assert "not_placed" not in codes
    assert len(codes) >= fewest
