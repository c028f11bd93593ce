"""When tractors are too few: a bound on what the trains and the unserved containers cost.

The Lagrangian subproblem sees the tractors only through their duals, and so chooses trains that
they cannot fill in time. Here the tours are in the LP, and cost nothing. The bound becomes a cut,
under which the Lagrangian bound has only the collection cost left to prove.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from landbridge.models.network import Tour
from landbridge.models.search.bounds.unserved import UNIT, Target, UnservedBound, least_value
from landbridge.models.search.lp.load_tree import LoadTree, with_latest_trains
from landbridge.models.search.lp.problem import MasterProblem
from landbridge.models.search.solution import MasterSolution
from landbridge.models.search.state import SearchState
from landbridge.models.tuning import BOUND

_MARGIN = 1e-6  # of a penalty. The cut is lower by this, so that rounding cuts off no plan


class TrainBound:
    """Its solutions are targets for a plan. Its amounts are scaled so that a penalty is `UNIT`."""

    def __init__(self, unserved: UnservedBound, state: SearchState) -> None:
        self._unserved, problem = unserved, unserved.original
        layout, network = problem.layout, problem.network
        cost = np.zeros(len(problem.program.cost))
        for columns in (layout.runs, layout.left, layout.filled):
            cost[columns] = problem.program.cost[columns]
        cost[layout.rides] = network.options.fare * network.size
        scale = UNIT / max(unserved.penalty, 1.0)
        self._cost, self._tolerance = scale * cost, scale * state.tolerance(BOUND.gap_share)

        program = replace(unserved.with_cut().program, cost=self._cost)
        program, count = program.with_sums(sparse.csr_array([unserved.count]))
        problem = with_latest_trains(replace(unserved.problem, program=program))
        self._tree = LoadTree(problem, state, unserved.tours, self._tolerance, least_value, count)
        self._count_column = int(count[0])
        self._tree_bound = -math.inf
        self._values: dict[Target, float] = {}  # of all that are not known to be impossible
        self._optimum: Target | None = None  # of the tree, once that is proven
        # Targets that left the tree without a proof, and its bound at that time.
        self._set_aside: dict[Target, float] = {}

    @property
    def tours(self) -> list[Tour]:
        return self._tree.master.tours

    @property
    def bound(self) -> float:
        return min([self._tree_bound, *self._set_aside.values()])

    def with_cuts(self) -> MasterProblem:
        """The day's problem, with this bound and that on the count as rows."""
        problem = self._unserved.with_cut()
        program = problem.program.with_row(self._cost / UNIT, self.bound / UNIT - _MARGIN)
        return replace(problem, program=program)

    def is_open(self, best: MasterSolution) -> bool:
        """Whether more nodes could find a target that is cheaper than the others and `best`."""
        return not self._optimum and self._tree_bound < self._cost_of(best) - self._tolerance

    def is_settled(self, best: MasterSolution) -> bool:
        """Whether the cheapest trains have been found, and tried."""
        return bool(self._set_aside) or not (self.is_open(best) or self.targets(best))

    def targets(self, best: MasterSolution) -> list[Target]:
        """Those that would beat `best`, the cheapest first."""
        cutoff, values = self._cost_of(best) - self._tolerance, self._values
        return sorted((each for each in values if values[each] < cutoff), key=values.__getitem__)

    def search(self, best: MasterSolution, max_nodes: int) -> None:
        cutoff = self._cost_of(best)
        found = self._tree.search(max_nodes, cutoff)
        self._tree_bound = max(self._tree_bound, min(found.bound, cutoff))
        if found.values is not None:
            values = found.values.astype(np.int64)
            runs = values[self._unserved.original.layout.runs]
            target = Target(int(values[self._count_column]), tuple(runs.tolist()))
            self._values[target] = found.value
            self._optimum = target if found.value <= found.bound + self._tolerance else None

    def note_try(self, target: Target, impossible: bool) -> None:
        """Once the tree's optimum has been tried, the search goes on to the next best."""
        if impossible:
            for each in list(filter(target.covers, self._values)):
                del self._values[each]
                self._set_aside.pop(each, None)
            self._exclude(target)
        elif target == self._optimum:
            self._set_aside[target] = self._tree_bound
            self._exclude(target)

    def _exclude(self, target: Target) -> None:
        """More containers must wait, or another train run, or one with a minimum load not run."""
        problem = self._unserved.original
        row, least = np.zeros(self._count_column + 1), target.most + 1.0
        row[self._count_column] = 1
        if target.runs is not None:
            runs, enough = np.array(target.runs), max(1, target.most + 1 - self._unserved.fewest)
            signs = np.where(runs == 0, 1, -np.sign(problem.network.min_load))
            row[problem.layout.runs] = enough * signs
            least += enough * float(signs @ runs)
        self._tree.add_row(row, least)
        self._optimum = None

    def _cost_of(self, solution: MasterSolution) -> float:
        return float(self._cost @ self._unserved.original.values(solution))
