"""The Pyomo model is the one that the search solves."""

from collections import Counter

import numpy as np
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory

from landbridge.models.network import defuzzify
from landbridge.models.routes import routes_model
from landbridge.models.search.export import full_model
from landbridge.models.search.lp.problem import Problem
from landbridge.models.search.lp.program import to_matrix
from landbridge.models.search.plans.greedy import first_plan
from landbridge.models.solve import solve
from support.days import random_day


@pytest.mark.parametrize("seed", range(12))
def test_pyomo_over_every_tour_gives_the_searchs_optimum(seed):
    day = random_day(seed, containers=9)
    model, complete = full_model(day)
    options = {"mip_feasibility_tolerance": 1e-9}
    result = SolverFactory("highs").solve(model, rel_gap=0, solver_options=options)
    assert complete
    assert result.incumbent_objective == pytest.approx(solve(day).objective, abs=0.01)


def test_added_columns_are_those_that_pyomo_would_build_and_a_draft_satisfies_them():
    network = defuzzify(random_day(4, containers=30))
    draft = first_plan(network)
    tours = list(draft.tours)
    program, layout = to_matrix(routes_model(network, tours))
    problem = Problem(network, program, layout, Counter())
    cost, columns = problem.tour_columns(tours)
    assert len(tours) > 1
    assert cost == pytest.approx(program.cost[layout.drive])
    assert (columns != program.matrix[:, layout.drive]).nnz == 0

    x = problem.values(draft)
    x[layout.drive] = [draft.tours[tour] for tour in tours]
    rows = program.matrix @ x
    assert np.all((program.row_lower <= rows) & (rows <= program.row_upper))
    assert program.cost @ x == pytest.approx(draft.objective)
