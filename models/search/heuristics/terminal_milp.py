"""Choosing one terminal's trains again, in a MILP that knows the tractors.

The Lagrangian subproblem sees the tractors only through their duals. Where a fleet is nearly used
up, the trains that it chooses may need more tractors than there are. This MILP has the tours as
continuous columns, so it does not make that mistake. One terminal keeps it small.
"""

from collections import Counter
from contextlib import suppress

import numpy as np

from landbridge.models.network import Tour
from landbridge.models.search.bounds.unserved import PartialSolution
from landbridge.models.search.heuristics.diving import dive
from landbridge.models.search.lp.problem import MasterProblem
from landbridge.models.search.lp.restricted_master import RestrictedMaster
from landbridge.models.search.lp.solvers import SolverTrouble, solve_milp
from landbridge.models.search.solution import MasterSolution
from landbridge.models.search.state import SearchState, in_parallel
from landbridge.models.tuning import HEURISTICS


class TerminalMilp:
    """Each call takes the next two terminals. Those where containers wait come first."""

    def __init__(self, state: SearchState) -> None:
        self._state = state
        self._tries = Counter[int]()

    def improve(self, problem: MasterProblem, tours: list[Tour]) -> None:
        state, best, network = self._state, self._state.incumbent, problem.network
        if len(network.size) > HEURISTICS.terminal_max_options:
            return
        waiting = network.options.order[network.left(best.rides)[network.options.order] > 0]
        short = set(network.order_group[waiting].tolist())
        groups = np.unique(network.train_group).tolist()
        groups = sorted(groups, key=lambda group: (self._tries[group], group not in short))[:2]
        self._tries.update(groups)

        def attempt(group: int) -> MasterSolution | None:
            with suppress(SolverTrouble):
                return self._solve(problem, best, group, tours)
            return None

        for found in in_parallel(attempt, groups):
            state.offer(found)

    def _solve(
        self, problem: MasterProblem, best: MasterSolution, group: int, tours: list[Tour]
    ) -> MasterSolution | None:
        state, layout = self._state, problem.layout
        master = RestrictedMaster(_held(problem, best, group), state, [*best.tours, *tours])
        master.generate(HEURISTICS.milp_rounds)
        program = master.as_milp([*best.tours, *master.cheapest(HEURISTICS.terminal_tours)])
        counts = [layout.trains_of_size, layout.trains_from_hub, layout.runs]
        integer = np.concatenate([*counts, *problem.whole_left(), *problem.whole_rides()])
        values = solve_milp(
            program,
            np.unique(master.at(integer)),
            state,
            tolerance=state.tolerance(HEURISTICS.terminal_gap_share),
            max_nodes=HEURISTICS.terminal_nodes,
            below=best.objective,
        ).values
        if values is None:
            return None
        whole = np.rint(master.expand(values))
        chosen = PartialSolution(whole[layout.runs].astype(np.int64), whole[layout.rides], [])
        found = dive(chosen.imposed_on(problem), state, master.tours, fleet_binds=True)
        if found is not None:
            state.offer_async(found)
        return found


def _held(problem: MasterProblem, best: MasterSolution, group: int) -> MasterProblem:
    """The other terminals keep their trains, and the loads that must move whole."""
    network, layout = problem.network, problem.layout
    others = network.train_group != group
    idle = np.append(others & (best.runs == 0), False)[network.options.train]
    whole = (network.order_group[network.options.order] != group) & (network.size > 1)
    held = np.flatnonzero(idle | whole)
    problem = problem.fixing(layout.runs[others], best.runs[others])
    return problem.fixing(layout.rides[held], best.rides[held])
