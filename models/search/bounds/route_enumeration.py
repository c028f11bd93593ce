"""Route enumeration: list every tour that could be in a better plan, and solve that MILP.

At feasible duals a plan costs at least the bound plus the reduced costs of its tours. So a tour
whose reduced cost exceeds the gap is in no better plan.
"""

from collections import Counter

import numpy as np

from landbridge.models.network import Duals, Tour
from landbridge.models.search.lp.problem import MasterProblem
from landbridge.models.search.lp.restricted_master import RestrictedMaster
from landbridge.models.search.lp.solvers import solve_milp
from landbridge.models.search.solution import MasterSolution
from landbridge.models.search.state import SearchState
from landbridge.models.tuning import BOUND


def prove(
    problem: MasterProblem, state: SearchState, bound: float, duals: Duals, effort: int
) -> None:
    """Try to close the gap outright, given the `bound` that these feasible `duals` gave."""
    if state.converged or problem.network.thinned:
        return
    best, max_tours = state.incumbent, BOUND.enumerated_tours * effort
    master = RestrictedMaster(problem, state, ())
    limit = best.objective - bound + 0.01
    listed = master.pricer.below(duals, master.room, master.fleets, limit, max_tours)
    if not listed.exhaustive or len(listed.tours) > max_tours:
        return
    tolerance = max(0.001, BOUND.enumeration_gap_share * state.target_gap * best.collection_cost)
    solution, proven = solve_over(
        master, listed.tours, best, tolerance, BOUND.enumeration_nodes * effort**4
    )
    state.offer(solution)
    # What HiGHS found counts only as far as its rounded plan bears it out.
    if solution is not None:
        state.raise_bound(min(proven, state.incumbent.objective))


def solve_over(
    master: RestrictedMaster,
    tours: list[Tour],
    start: MasterSolution | None,
    tolerance: float,
    max_nodes: int,
) -> tuple[MasterSolution | None, float]:
    """The master's problem as a MILP over `tours` and those of `start`: a plan, and its bound."""
    problem, layout = master.problem, master.problem.layout
    current = Counter[Tour]() if start is None else start.tours - problem.fixed_tours
    tours = undominated(problem, tours, current)
    program = master.as_milp(tours)
    first = len(master.columns)
    values = None
    if start is not None:
        values = np.append(problem.values(start)[master.columns], [current[t] for t in tours])
    continuous = master.at(np.append(layout.early, layout.filled))
    result = solve_milp(
        program,
        np.setdiff1d(np.arange(len(program.cost)), continuous),
        master.state,
        tolerance=tolerance,
        max_nodes=max_nodes,
        start=values,
    )
    if result.values is None:
        return None, result.bound
    return master.solution(result.values, result.values[first:], tours), result.bound


def undominated(problem: MasterProblem, tours: list[Tour], keep: Counter[Tour]) -> list[Tour]:
    """Of tours that make the same deliveries for the same fleet, only the cheapest matters."""
    # A delivery in a slot that nothing needs is as good as one in the next that something does.
    slot, roads = problem.network.options.slot, problem.network.roads
    needed = np.union1d(
        slot[problem.program.upper[problem.layout.rides] > 0], roads.first_slot[1:] - 1
    )
    same_as = needed[np.searchsorted(needed, np.arange(len(roads.lane)))].tolist()
    cheapest: dict[tuple[int, ...], Tour] = {}
    for tour in sorted(tours, key=problem.network.tour_cost):
        cheapest.setdefault((tour.fleet, *sorted(same_as[s] for s in tour.slots)), tour)
    return list(dict.fromkeys([*keep, *cheapest.values()]))
