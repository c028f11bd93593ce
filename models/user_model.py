"""The master problem with its tours written out, for users to extend and to give to any solver."""

import math
import threading
import time
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException, PyomoException

from landbridge.models.background import run_until
from landbridge.models.highs import STRICT_INTEGERS, Model, best_values, compile_model, load
from landbridge.models.instance import Instance
from landbridge.models.master import master_model
from landbridge.models.network import Duals, Ints, Network, Tour
from landbridge.models.plan import (
    TOLERANCE_MONEY,
    Ending,
    Limits,
    Listener,
    Solution,
    money_tolerance,
)
from landbridge.models.search.decode import decode
from landbridge.models.search.local_search.construction import first_plan
from landbridge.models.search.lp.problem import MasterProblem
from landbridge.models.search.pricing.by_station import StationPricer
from landbridge.models.search.run import SearchRun
from landbridge.models.search.solution import MasterSolution
from landbridge.models.search.warm_up import warm_up
from landbridge.models.tuning import STRATEGY

_WHOLE = 1e-4  # other solvers allow a whole number to be off by up to 1e-5


class NoPlan(Exception):
    """A model gave no plan. Its arguments are the cause and the remedy."""


_INFEASIBLE = (
    "has no solution",
    "Remove or loosen a constraint that you added. Without them, leaving every order is a solution",
)


@dataclass(frozen=True, eq=False)
class ModelSource:
    """What a model was built from, which turns the values of its variables into a plan."""

    network: Network
    tours: list[Tour]
    all_tours: bool
    limits: Limits

    def __deepcopy__(self, memo: object) -> Self:
        return self  # a clone of the model shares it


class _SolverResult(NamedTuple):
    bound: float  # on the active objective; minus infinity if there is none
    ending: Ending


def explicit_model(instance: Instance, limits: Limits, report: Listener) -> Model:
    """With every tour or, where those are too many, with the tours that a search finds."""
    warm_up(report)
    run = SearchRun(instance, limits, report)
    network = run.network
    if (tours := _every_tour(network)) is not None:
        all_tours, start = True, first_plan(network) if len(network.size) else None
    else:
        ending = run.search()
        all_tours, start = False, run.state.result(cut_short=ending != "gap")[0]
        tours = list(dict.fromkeys([*start.tours, *run.state.columns]))
    model = master_model(network, tours)
    model.all_tours, model._source = all_tours, ModelSource(network, tours, all_tours, limits)
    if start and start.tours.keys() <= set(tours):
        _set_start(model, start, tours)
    return model


def _every_tour(network: Network) -> list[Tour] | None:
    roads = network.roads
    if network.thinned:
        return None
    if not len(roads.lane):
        return []
    room = MasterProblem.of(network, master_model(network)).whole_room()
    free = Duals(np.zeros(len(room)), np.zeros(len(roads.fleet)))
    fleets = np.flatnonzero(roads.fleet)
    listed = StationPricer(roads).below(free, room, fleets, np.inf, STRATEGY.max_listed_tours)
    return listed.tours if listed.exhaustive else None


def _set_start(model: Model, start: MasterSolution, tours: list[Tour]) -> None:
    """These values decide all the others, which a solver that takes a start works out."""
    decisions = (
        (model.runs, start.runs.tolist()),
        (model.rides, start.rides.tolist()),
        (model.drive, [start.tours[tour] for tour in tours]),
    )
    for variables, values in decisions:
        for variable, value in zip(variables.values(), values, strict=True):
            variable.set_value(value)


def solve_explicit(model: Model, solver: Any) -> Solution:
    """Solve a model of `explicit_model`, with whatever has been added to it.

    `solver` is a name that Pyomo knows, or a solver object. Raises `NoPlan`.
    """
    source, began = model._source, time.monotonic()
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise NoPlan(f"has {len(objectives)} active objectives", "Keep exactly one active")
    try:
        if solver == "highs":
            result = _with_highs(model, source.limits.seconds)
        else:
            result = _with_pyomo(model, solver, source.limits.seconds)
    except InfeasibleConstraintException:
        raise NoPlan(*_INFEASIBLE) from None
    solution = _solution(model, source)

    holds = source.all_tours and _is_own_objective(model, objectives[0], solution)
    bound = result.bound - model.fixed_cost.value if holds and math.isfinite(result.bound) else None
    ending = result.ending
    if bound is not None and solution.objective - bound <= 2 * money_tolerance(solution.objective):
        bound, ending = solution.objective, "optimal"
    elif bound is not None and ending == "model_solved":
        ending = "gap"  # the solver's own
    return Solution(*decode(solution, bound), time.monotonic() - began, ending)


def _is_own_objective(model: Model, objective: Any, solution: MasterSolution) -> bool:
    """A bound on any other says nothing about the plan's cost.

    Nor does it where a constraint runs a train empty, which a plan does not pay for.
    """
    own = solution.objective + model.fixed_cost.value
    terms = [id(term) for term in getattr(objective.expr, "args", ())]
    return bool(
        terms == [id(model.money), id(model.guidance)]
        and objective.is_minimizing()
        and abs(pyo.value(objective) - own) <= money_tolerance(own)
    )


def _with_highs(model: Model, seconds: float) -> _SolverResult:
    try:
        compiled = compile_model(model)
    except InfeasibleConstraintException:
        raise
    except (PyomoException, ValueError) as error:
        cause = f"is not one that HiGHS can solve ({str(error).rstrip('.')})"
        raise NoPlan(cause, "Keep it linear, or give another solver") from None
    if not compiled.variables:
        return _SolverResult(compiled.program.offset, "model_solved")
    limits = {"mip_rel_gap": 0.0, "mip_abs_gap": TOLERANCE_MONEY, "time_limit": float(seconds)}
    highs = load(compiled.program, limits | STRICT_INTEGERS, compiled.integer)
    stop = threading.Event()
    start = np.array([variable.value for variable in compiled.variables], np.float64)
    if len(given := np.flatnonzero(~np.isnan(start))):
        highs.setSolution(len(given), given, start[given])
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(stop.is_set()))
    finished = threading.Event()

    def run() -> None:
        try:
            highs.run()
        finally:
            finished.set()

    cut_short = run_until(time.monotonic() + seconds, run, stop, lambda: None)
    finished.wait()
    status, statuses = highs.getModelStatus(), highspy.HighsModelStatus
    if status == statuses.kInfeasible:
        raise NoPlan(*_INFEASIBLE)
    if (values := best_values(highs)) is None or status == statuses.kUnbounded:
        raise _unsolved(highs.modelStatusToString(status))
    compiled.set_values(values)
    bound = highs.getInfo().mip_dual_bound if len(compiled.integer) else -math.inf
    return _SolverResult(
        bound, "model_solved" if status == statuses.kOptimal else cut_short or "time_limit"
    )


def _with_pyomo(model: Model, solver: Any, seconds: float) -> _SolverResult:
    if isinstance(name := solver, str):
        solver = pyo.SolverFactory(name) if name in pyo.SolverFactory else None
    if solver is None or not solver.available(exception_flag=False):
        remedy = (
            'Install it, or give "highs" or another name that pyomo.environ.SolverFactory knows'
        )
        raise NoPlan(f"cannot be solved by {name}, which Pyomo does not find", remedy)
    results = solver.solve(model, load_solutions=False, timelimit=math.ceil(seconds))
    condition, conditions = results.solver.termination_condition, pyo.TerminationCondition
    if condition in (conditions.infeasible, conditions.infeasibleOrUnbounded):
        raise NoPlan(*_INFEASIBLE)
    if not len(results.solution) or condition == conditions.unbounded:
        raise _unsolved(str(condition))
    model.solutions.load_from(results)
    bound = results.problem.lower_bound
    return _SolverResult(
        float(bound) if isinstance(bound, int | float) else -math.inf,
        "model_solved" if pyo.check_optimal_termination(results) else "time_limit",
    )


def _unsolved(status: str) -> NoPlan:
    remedy = "Check what you added, or raise solver.time_limit_seconds"
    return NoPlan(f"got no solution from the solver, which ended with: {status}", remedy)


def _solution(model: Model, source: ModelSource) -> MasterSolution:
    def whole(variables: Any) -> Ints:
        values = np.array([variable.value or 0 for variable in variables.values()], np.float64)
        if (np.abs(values - np.rint(values)) > _WHOLE).any() or (values < -_WHOLE).any():
            cause = f"has a solution in which {variables.name} is not a count"
            raise NoPlan(cause, "Keep the domains of the model's own variables")
        for variable, value in zip(variables.values(), np.rint(values).tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        return np.rint(values).astype(np.int64)

    whole(model.runs)
    whole(model.left)
    counts = zip(source.tours, whole(model.drive).tolist(), strict=True)
    solution = MasterSolution(source.network, whole(model.rides), +Counter(dict(counts)))
    if not solution.serves_its_slots():
        cause = "has a solution in which the tours do not deliver what the orders need"
        raise NoPlan(cause, "Keep the constraint slot_served active")
    return solution
