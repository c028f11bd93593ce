"""HiGHS, as the search uses it."""

from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy import sparse

from landbridge.models.highs import Program, best_values, compile_model, load
from landbridge.models.search.lp.branch_and_bound import Tree
from landbridge.models.search.lp.solvers import Lp
from landbridge.models.search.solution import MasterSolution
from landbridge.models.search.state import SearchState
from support.days import network_of, random_day


def test_an_lp_full_of_penalties_is_solved_and_priced_in_money():
    """It comes from a synthetic day with a backlog. HiGHS gives up on it as it stands."""
    arrays = dict(np.load(Path(__file__).with_name("backlog_lp.npz")))
    columns = tuple(arrays.pop(name) for name in ("data", "indices", "indptr"))
    matrix = sparse.csc_array(columns, shape=(len(arrays["row_lower"]), len(arrays["cost"])))
    lp = Lp(
        Program(matrix, **arrays), SearchState(MasterSolution.empty(network_of(random_day(0))), 0.0)
    )
    assert lp.solve() == pytest.approx(arrays["cost"] @ lp.values(), abs=0.01)
    assert lp.reduced_costs() == pytest.approx(arrays["cost"] - matrix.T @ lp.duals(), abs=1e-4)


def test_the_bridge_keeps_bounds_ranges_fixed_variables_and_constants():
    m = pyo.ConcreteModel()
    m.free, m.fixed = pyo.Var(), pyo.Var(initialize=2)
    m.whole = pyo.Var(domain=pyo.Integers, bounds=(-3, 7.5))
    m.fixed.fix()
    m.between = pyo.Constraint(expr=(-20, m.free + m.whole, 4))
    m.cost = pyo.Objective(expr=m.free - m.whole + 10 * m.fixed + 100)
    compiled = compile_model(m)
    highs = load(compiled.program, {}, compiled.integer)
    highs.run()
    compiled.set_values(best_values(highs))
    assert (m.free.value, m.whole.value, highs.getObjectiveValue()) == (-27, 7, 86)


def test_a_tree_goes_on_to_the_next_best_solution_once_a_row_cuts_off_the_best():
    """At least 7 of room, from items with room 5, 4 and 3 that cost 6, 4.5 and 4."""
    one, room = np.ones(3), sparse.csc_array([[5.0, 4.0, 3.0]])
    program = Program(room, np.array([6, 4.5, 4]), 0 * one, one, np.array([7]), np.array([np.inf]))
    lp = Lp(program, SearchState(MasterSolution.empty(network_of(random_day(0))), 0.0))
    tree = Tree(lp, np.arange(0), [np.arange(3)], tolerance=0.01, weights=one)
    assert tree.search(100)[:2] == pytest.approx((8.5, 8.5))
    lp.add_row(np.array([0]), np.ones(1), at_least=1)
    tree.discard_solution()
    assert tree.search(100, cutoff=9).values is None
    tree.discard_solution()
    assert tree.search(100).values == pytest.approx([1, 0, 1])
