"""The Lagrangian bound: the cheapest trains, when feasible duals stand for the tours.

Its two subclasses differ only in how they find the next duals: by the simplex method, or by dual
ascent on the regularised LP.
"""

import math
from collections.abc import Sequence

from landbridge.models.network import Duals
from landbridge.models.search.bounds import route_enumeration
from landbridge.models.search.bounds.train_subproblem import TrainSelection, choose_trains
from landbridge.models.search.lp.problem import MasterProblem
from landbridge.models.search.state import SearchState
from landbridge.models.tuning import BOUND


class LagrangianBound:
    def __init__(self, problem: MasterProblem, state: SearchState, first: Duals) -> None:
        self.problem, self._state = problem, state
        self._best_single = (-math.inf, first)  # the best bound from one set of duals, and that set

    def prove(self, effort: int) -> None:
        """Try to close the gap outright, by route enumeration."""
        route_enumeration.prove(self.problem, self._state, *self._best_single, effort)

    def _select(
        self,
        duals: Sequence[Duals],
        together: bool,
        nodes: float,
        pack: bool = True,
        problem: MasterProblem | None = None,
    ) -> TrainSelection:
        """Solve the train subproblem. The duals need not be feasible."""
        return choose_trains(
            problem or self.problem,
            self._state,
            duals,
            together=together,
            pack=pack,
            tolerance=self._state.tolerance(BOUND.gap_share),
            max_nodes=round(nodes),
        )

    def _raise_bound(
        self, duals: Sequence[Duals], together: bool, nodes: float, pack: bool = True
    ) -> TrainSelection:
        """As `_select`, for feasible duals."""
        selection = self._select(duals, together, nodes, pack)
        self._state.raise_bound(selection.bound)
        if len(duals) == 1 and selection.bound > self._best_single[0]:
            self._best_single = (selection.bound, duals[0])
        return selection
