"""HiGHS, as the search uses it: an LP that keeps its basis, and a MILP that can be stopped."""

import math
from typing import Any, NamedTuple

import highspy
import numpy as np

from landbridge.models.highs import STRICT_INTEGERS, Program, best_values, load, set_options
from landbridge.models.network import Floats, Ints
from landbridge.models.search.state import SearchState
from landbridge.models.tuning import COLUMNS, WORK

INTEGRAL = 1e-6  # a value this near to a whole number is one

_STATUS = highspy.HighsModelStatus
_DUAL, _PRIMAL = 1, 4  # values of `simplex_strategy`
_ANSWERS = (_STATUS.kOptimal, _STATUS.kInfeasible)
_WARM = {"solver": "simplex", "presolve": "off", "user_objective_scale": 0}
_PERTURBATION = "dual_simplex_cost_perturbation_multiplier"
# Afresh, when the simplex method has lost its way among the penalties.
_RESCUES = (
    {"presolve": "on", "simplex_strategy": _DUAL},
    {"presolve": "on", "user_objective_scale": -10},  # a power of two, so nothing is rounded
    {"presolve": "on", "solver": "ipm"},
)


class SolverTrouble(Exception):
    """HiGHS gave no answer that a bound could rest on."""


def _charge(highs: Any, state: SearchState, weight: int = 1) -> None:
    pivots = max(0, highs.getInfoValue("simplex_iteration_count")[1])
    each = WORK.pivot + highs.getNumNz() // WORK.nonzeros_per_pivot_work
    state.add_work(WORK.lp_call + weight * pivots * each)


class Lp:
    """A linear program that is changed a little and solved again, many times."""

    def __init__(self, program: Program, state: SearchState, perturb: bool = True) -> None:
        """Where most costs are zero, to `perturb` them only makes the simplex method wander."""
        if np.isnan(program.cost).any():  # the simplex method would never end, nor stop when told
            raise SolverTrouble("a cost is not a number")
        self._highs = load(program, _WARM | {_PERTURBATION: float(perturb)})
        self._state = state
        self._strategy = _DUAL
        self.lower, self.upper = program.lower.copy(), program.upper.copy()
        self.value = math.inf

    def solve(self) -> float:
        """The optimal value, which is infinite if there is no solution."""
        highs = self._highs
        highs.setOptionValue("simplex_strategy", self._strategy)
        status = self._run()
        for options in _RESCUES:
            if status not in _ANSWERS:
                highs.clearSolver()
                set_options(highs, options)
                status = self._run()
                set_options(highs, _WARM)
        if status not in _ANSWERS:
            raise SolverTrouble(highs.modelStatusToString(status))
        self.value = highs.getObjectiveValue() if status == _STATUS.kOptimal else math.inf
        # New columns leave the basis primal feasible; new bounds leave it dual feasible.
        self._strategy = _PRIMAL
        return self.value

    def _run(self) -> Any:
        # A pause for a checkpoint undoes HiGHS's guard against stalling, so they get rarer.
        for pivots in COLUMNS.simplex_iterations:
            self._state.checkpoint()
            self._highs.setOptionValue("simplex_iteration_limit", pivots)
            self._highs.run()
            _charge(self._highs, self._state)
            if (status := self._highs.getModelStatus()) != _STATUS.kIterationLimit:
                break
            self._highs.setOptionValue(_PERTURBATION, 1.0)  # it may be stalling without
        return status

    def values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    def duals(self) -> Floats:
        return np.array(self._highs.getSolution().row_dual)

    def reduced_costs(self) -> Floats:
        return np.array(self._highs.getSolution().col_dual)

    def bound(self, columns: Ints | int, lower: Any, upper: Any) -> None:
        index = np.atleast_1d(columns)
        self.lower[index], self.upper[index] = lower, upper
        self._highs.changeColsBounds(len(index), index, self.lower[index], self.upper[index])
        self._strategy = _DUAL

    def require(self, rows: Ints, values: Floats) -> None:
        """Make `rows` equalities with these right-hand sides."""
        self._highs.changeRowsBounds(len(rows), rows, values, values)
        self._strategy = _DUAL

    def add_columns(self, cost: Floats, matrix: Any) -> None:
        lower, upper = np.zeros(len(cost)), np.full(len(cost), np.inf)
        self._highs.addCols(
            len(cost), cost, lower, upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
        )
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)

    def add_row(self, columns: Ints, coefficients: Floats, at_least: float) -> None:
        self._highs.addRow(at_least, np.inf, len(columns), columns, coefficients)
        self._strategy = _DUAL

    def delete_columns(self, columns: Ints) -> None:
        self._highs.deleteCols(len(columns), columns)
        self.lower, self.upper = np.delete(self.lower, columns), np.delete(self.upper, columns)


class MilpResult(NamedTuple):
    values: Floats | None
    bound: float


def solve_milp(
    program: Program,
    integer: Ints,
    state: SearchState,
    *,
    tolerance: float,
    max_nodes: int,
    start: Floats | None = None,
    below: float = math.inf,
) -> MilpResult:
    """Solve to within `tolerance` in money; a relative gap would be lost in the penalty.

    It stops once it has proven that no solution is `below` that value by more than the tolerance.
    """
    state.checkpoint()
    limits = {"mip_rel_gap": 0.0, "mip_abs_gap": tolerance, "mip_max_nodes": max_nodes}
    highs = load(program, limits | STRICT_INTEGERS, integer)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start)), start)
    highs.cbMipInterrupt.subscribe(
        lambda event: event.interrupt(
            state.stop.is_set() or event.data_out.mip_dual_bound >= below - tolerance
        )
    )
    highs.run()
    _charge(highs, state, WORK.milp_factor)
    if highs.getModelStatus() == _STATUS.kInfeasible:
        return MilpResult(None, math.inf)
    trusted = highs.getModelStatus() in (
        _STATUS.kOptimal,
        _STATUS.kSolutionLimit,
        _STATUS.kInterrupt,
    )
    return MilpResult(best_values(highs), highs.getInfo().mip_dual_bound if trusted else -math.inf)
