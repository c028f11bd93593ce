"""The Lagrangian bound under simplex: solve the LP of a selection of trains, and select again."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from landbridge.models.network import Duals, Ints
from landbridge.models.search.bounds.dual_pool import DualPool
from landbridge.models.search.bounds.huge_days import Loads, load_apart, price_apart
from landbridge.models.search.bounds.lagrangian import LagrangianBound
from landbridge.models.search.bounds.train_subproblem import TrainSelection
from landbridge.models.search.lp.aggregation import is_huge
from landbridge.models.search.lp.problem import MasterProblem
from landbridge.models.search.lp.restricted_master import RestrictedMaster
from landbridge.models.search.solution import MasterSolution
from landbridge.models.search.state import SearchState
from landbridge.models.tuning import BOUND


class TrainCandidate(NamedTuple):
    """A problem with its trains fixed, and its LP's value."""

    value: float
    problem: MasterProblem

    @property
    def runs(self) -> Ints:
        return self.problem.program.lower[self.problem.layout.runs].astype(np.int64)


class SimplexBound(LagrangianBound):
    """Raises the lower bound, and collects selections of trains for the primal heuristics."""

    def __init__(
        self, problem: MasterProblem, state: SearchState, dual_pool: DualPool, fleet_binds: bool
    ) -> None:
        network = problem.network
        self._pool = dual_pool
        self._fleet_binds = fleet_binds
        self._priced: set[int] = set()
        self._candidates: list[TrainCandidate] = []
        self._rounds = self._tightened = 0
        self._unloaded: tuple[MasterProblem, RestrictedMaster] | None = None
        if fleet_binds:
            # Duals from before the cut carry the penalty, and are a poor base for the others.
            dual_pool.solve_master(problem)
            dual_pool.duals.reverse()
        self._together = fleet_binds or (
            network.groups <= BOUND.max_joint_terminals and not is_huge(network)
        )

        super().__init__(problem, state, dual_pool.duals[0])
        self._selection = self._choose(
            self._pool.duals[:1], self._fleet_binds, pack=False, effort=1
        )
        self._price_selection()
        self._is_weighed = (problem.layout.train_weight >= 0).any() and not is_huge(network)
        if self._is_weighed:
            self._candidates = []  # a dive seldom manages to pack them
            effort = BOUND.nodes_per_packing / BOUND.nodes
            self._selection = self._choose(self._pool.duals[-1:], fleet_binds, True, effort)
            self._price_selection()

    def take_candidates(self) -> list[TrainCandidate]:
        candidates, self._candidates = self._candidates, []
        return candidates

    def improve(self, best: MasterSolution, effort: int) -> None:
        for _ in range(1 if self._is_weighed else effort):
            if not self._round(best, effort):
                return

    def _round(self, best: MasterSolution, effort: int) -> bool:
        """Choose trains at the newest duals, and find more. False once that cannot help."""
        self._rounds += 1
        if self._fleet_binds or (self._together and self._rounds > 1):
            selection = self._choose(self._pool.duals, True, pack=True, effort=effort)
        else:
            selection = self._choose(self._pool.duals[-1:], False, pack=True, effort=effort)
        self._selection = selection
        steps: list[Callable[[], bool]] = [
            self._price_selection,
            partial(self._price_incumbent, best),
            self._tighten,
        ]
        # Apart, each set of duals stands alone, and those between choices are often the best.
        if not self._together and self._rounds % 2:
            steps[:2] = steps[1::-1]
        return any(step() for step in (self._load_again, *steps)) or not selection.closed

    def _choose(
        self, duals: list[Duals], together: bool, pack: bool, effort: float
    ) -> TrainSelection:
        return self._raise_bound(duals, together, BOUND.nodes * effort, pack)

    def _price_selection(self) -> bool:
        """Solve the master LP with the trains just selected, if they are new."""
        runs, rides, *_, weighed = self._selection
        fixed = self.problem.with_trains(runs)
        if len(weighed):
            # A dive could not pack these again.
            packed = fixed.fixing(fixed.layout.rides[weighed], rides[weighed])
            if self._is_new(fixed.layout.rides[weighed], rides[weighed]):
                self._candidates.append(TrainCandidate(self._pool.routes_value(packed), packed))
        if not self._is_new(self.problem.layout.runs, runs):
            return False
        if is_huge(fixed.network):
            master, early = price_apart(fixed, self._state, self._pool)
            # Loading takes long, so the new duals first give a quick bound.
            self._choose(self._pool.duals[-1:], False, pack=False, effort=BOUND.huge_quick_effort)
            if early:  # a dive can start on these, while better ones are sought
                self._unloaded = (fixed, master)
            self._add_loads(fixed, early or load_apart(fixed, master, self._pool.duals[-1]))
        else:
            value = self._pool.solve_master(fixed).lp.value
            self._candidates += [TrainCandidate(value, fixed)] * (not len(weighed))
        return True

    def _load_again(self) -> bool:
        """A huge day's first trains, now that there are duals for its roads."""
        if self._unloaded is None:
            return False
        (fixed, master), self._unloaded = self._unloaded, None
        self._add_loads(fixed, load_apart(fixed, master, self._pool.duals[-1]))
        return True

    def _add_loads(self, problem: MasterProblem, loads: Loads) -> None:
        self._candidates.append(TrainCandidate(*loads.settled(problem, self._pool.duals[-1])))

    def _price_incumbent(self, best: MasterSolution) -> bool:
        """Solve the master LP with ever more fixed as in the incumbent, until that is a new LP."""
        problem, layout = self.problem, self.problem.layout
        if is_huge(problem.network) or not problem.network.trains:
            return False
        values, columns = problem.values(best), np.empty(0, np.int64)
        whole_orders = layout.rides[problem.network.size > 1]
        for more in (layout.trains_of_size, layout.trains_from_hub, layout.runs, whole_orders):
            columns = np.append(columns, more[more >= 0])
            if self._is_new(columns, values[columns].astype(np.int64)):
                self._pool.solve_master(problem.fixing(columns, values[columns]))
                return True
        return False

    def _tighten(self) -> bool:
        """Once all else is tried, price strictly: with nothing fixed, then with the last choice."""
        if self._tightened == 2 or is_huge(self.problem.network):
            return False
        fixed = self.problem.with_trains(self._selection.runs) if self._tightened else self.problem
        self._pool.solve_master(fixed, strictly=True)
        self._tightened += 1
        # Alone, these duals can also rank the tours for a proof.
        self._choose(self._pool.duals[-1:], self._together, pack=True, effort=1)
        return True

    def _is_new(self, columns: Ints, values: Ints) -> bool:
        key, known = hash((*columns.tolist(), *values.tolist())), len(self._priced)
        self._priced.add(key)
        return len(self._priced) > known
