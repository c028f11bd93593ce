"""The search against trying everything, on random days that use every option."""

import pytest

from landbridge.models.check import confirm
from landbridge.models.solve import solve
from support.brute_force import optimum
from support.days import random_day


@pytest.mark.parametrize("seed", range(120))
def test_the_proven_optimum_is_the_true_one(seed):
    day = random_day(seed)
    solution = solve(day)
    confirm(day, solution)
    assert solution.objective == pytest.approx(optimum(day), abs=0.01)
    assert (solution.lower_bound, solution.ending) == (solution.objective, "optimal")
