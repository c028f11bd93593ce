"""The search, step by step.

A local search worker improves the first plan from the start. Beside it, column generation goes in
iterations, and the effort doubles in every second one. Days with long tours or lanes of their own
are priced by lane, under dual ascent. The others are priced by station, under the simplex method:
one core then runs the primal heuristics and one the Lagrangian bound, and each sees the other's
results an iteration later.
"""

import itertools
from collections.abc import Iterator
from contextlib import closing
from functools import partial

from landbridge.models.collector import collector_paused
from landbridge.models.master import master_model
from landbridge.models.network import Duals, Network, Tour
from landbridge.models.search import strategy
from landbridge.models.search.bounds.assignment import assignment_duals, loaded_leg_duals
from landbridge.models.search.bounds.dual_pool import DualPool
from landbridge.models.search.bounds.regularised_bound import RegularisedBound
from landbridge.models.search.bounds.simplex_bound import SimplexBound, TrainCandidate
from landbridge.models.search.bounds.train_subproblem import choose_trains, per_place_bound
from landbridge.models.search.bounds.unserved import has_binding_fleet
from landbridge.models.search.heuristics.diving import dive
from landbridge.models.search.heuristics.lns import LargeNeighbourhoodSearch
from landbridge.models.search.heuristics.rounding import RoundingHeuristic
from landbridge.models.search.local_search.construction import first_plan
from landbridge.models.search.local_search.worker import LocalSearchWorker
from landbridge.models.search.lp.problem import MasterProblem
from landbridge.models.search.lp.solvers import SolverTrouble
from landbridge.models.search.state import SearchState, in_parallel, log
from landbridge.models.search.tight_fleet import TightFleetSearch
from landbridge.models.tuning import BOUND, HEURISTICS, LOCAL_SEARCH, STRATEGY, UNSERVED


def search(network: Network, state: SearchState) -> None:
    """Improve the plan and the bound in `state` until they are close enough, or it says stop."""
    if not len(network.size):
        state.raise_bound(state.incumbent.objective)
        return
    _bound_per_place(network, state, loaded_leg_duals(network.roads))
    state.begin("Making a first plan")
    state.offer(first_plan(network, state.checkpoint))
    lanes = strategy.goes_by_lane(state.incumbent)
    pause_ratio = LOCAL_SEARCH.pause_ratio if not lanes and strategy.shares_stations(network) else 0
    with closing(LocalSearchWorker(state, pause_ratio)) as worker:
        state.begin("Building the model")
        problem = _master_problem(network, state)
        try:
            state.begin("Pricing routes")
            (_by_lane if lanes else _by_station)(problem, state, worker)
            return
        except SolverTrouble as trouble:
            # A day still needs its plan, and the bound so far still holds.
            log.warning("HiGHS failed on an LP (%s); going on with local search alone.", trouble)
    with closing(LocalSearchWorker(state)) as worker:
        for _ in _iterations(state):
            worker.synchronise(at_least=1)


@collector_paused()
def _master_problem(network: Network, state: SearchState) -> MasterProblem:
    """The Pyomo model, which is most of a large day's memory, is dropped once it is a matrix."""
    model = master_model(network)
    state.checkpoint()
    return MasterProblem.of(network, model)


def _bound_per_place(network: Network, state: SearchState, duals: Duals) -> None:
    state.add_duals(duals)
    state.raise_bound(per_place_bound(network, duals))


def _by_lane(problem: MasterProblem, state: SearchState, worker: LocalSearchWorker) -> None:
    network, duals = problem.network, assignment_duals(state.incumbent, state)
    _bound_per_place(network, state, duals)
    worker.synchronise(at_least=LOCAL_SEARCH.first_runs)
    state.begin("Choosing trains")
    regularised = RegularisedBound(problem, state, duals)
    # Which whole orders should wait is better settled by branching, where that is affordable.
    if regularised.fleet_binds and strategy.shares_stations(network) and network.lot.max() > 1:
        _by_station(problem, state, worker)
        return
    regularised.warm_up()
    rounding = RoundingHeuristic(regularised, state)
    lns = LargeNeighbourhoodSearch(problem, state, regularised.fleet_binds)
    # Even within the gap: the LP is paid for, and the worker's trains are still the first plan's.
    state.begin("Loading trains and routing tractors")
    rounding.round_all(HEURISTICS.first_fix_share)
    for iteration, effort in _iterations(state):
        if iteration % 2 and strategy.suits_simplex_parts(state.incumbent):
            # The simplex method is quick on a part of such a day, and can change its loads too.
            lns.improve(state.columns, cycles=1)
        elif iteration:
            rounding.round_all(HEURISTICS.fix_share)
            for _ in range(HEURISTICS.parts_per_effort * effort):
                rounding.round_part(HEURISTICS.fix_share)
        for solution in worker.synchronise():
            rounding.note(solution)
        regularised.improve(effort)
        if iteration > 1:
            rounding.recombine(effort)


def _by_station(problem: MasterProblem, state: SearchState, worker: LocalSearchWorker) -> None:
    """Here the LP's plans soon leave the worker's behind, which count only if time runs out."""
    if not strategy.shares_stations(problem.network):
        # The LP may never converge, and then these are the only duals worth a bound.
        duals = [assignment_duals(state.incumbent, state)]
        tolerance, nodes = state.tolerance(BOUND.gap_share), BOUND.first_nodes
        selection = choose_trains(
            problem, state, duals, together=False, pack=False, tolerance=tolerance, max_nodes=nodes
        )
        state.raise_bound(selection.bound)
    dual_pool = DualPool(problem, state)
    state.begin("Choosing trains")
    if not has_binding_fleet(problem.network, dual_pool.duals[0]):
        _with_enough_tractors(problem, state, dual_pool, worker)
    if not state.converged:
        tight = TightFleetSearch(problem, state, dual_pool)
        for iteration, effort in _iterations(state):
            tight.iterate(iteration, effort)
            worker.close()


def _iterations(state: SearchState) -> Iterator[tuple[int, int]]:
    for iteration in itertools.count():
        if state.converged:
            return
        state.begin("Improving the plan" if iteration else "Loading trains and routing tractors")
        yield iteration, min(2 ** (iteration // 2), STRATEGY.max_effort)


def _with_enough_tractors(
    problem: MasterProblem, state: SearchState, dual_pool: DualPool, worker: LocalSearchWorker
) -> None:
    """Until the gap is reached, or the tractors prove too few after all."""
    lagrangian = SimplexBound(problem, state, dual_pool, fleet_binds=False)
    lns = LargeNeighbourhoodSearch(problem, state, fleet_binds=False)
    least_effort = BOUND.replan_effort if problem.network.instance.guidance.previous_legs else 1

    def plan(candidates: list[TrainCandidate], tours: list[Tour], cycles: int) -> None:
        least_gain = state.tolerance(HEURISTICS.dive_gap_share)
        for candidate in candidates:
            if candidate.value < state.incumbent.objective - least_gain:
                state.offer(dive(candidate.problem, state, tours, fleet_binds=False))
        if not state.within_gap_of(state.earlier_bound):
            lns.improve(tours, cycles)

    for iteration, effort in _iterations(state):
        if iteration and _lacks_tractors(state, dual_pool):
            return
        cycles = 1 + effort // HEURISTICS.effort_per_cycle
        tasks = (
            partial(plan, lagrangian.take_candidates(), dual_pool.tours, cycles),
            partial(lagrangian.improve, state.incumbent, max(effort, least_effort)),
        )
        in_parallel(lambda task: task(), tasks)
        worker.close()
        lagrangian.prove(effort)


def _lacks_tractors(state: SearchState, dual_pool: DualPool) -> bool:
    """Whether the fleet proved too small for some choice of trains, and much of the gap is left."""
    network = state.incumbent.network
    return (
        len(network.size) <= UNSERVED.late_switch_max_options
        and state.absolute_gap > UNSERVED.late_switch_gap * state.incumbent.collection_cost
        and any(has_binding_fleet(network, duals) for duals in dual_pool.duals)
    )
