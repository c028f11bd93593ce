"""Plans for a fleet that is too small, where each container more that moves outweighs all costs."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from landbridge.models.network import Ints, Tour
from landbridge.models.search.bounds.unserved import (
    EPSILON,
    UNIT,
    PackingResult,
    PartialSolution,
    Target,
    UnservedBound,
)
from landbridge.models.search.heuristics.diving import dive
from landbridge.models.search.lp.load_tree import LoadTree, settles_whole_orders, with_latest_trains
from landbridge.models.search.lp.problem import MasterProblem
from landbridge.models.search.lp.restricted_master import RestrictedMaster
from landbridge.models.search.solution import MasterSolution
from landbridge.models.search.state import SearchState
from landbridge.models.tuning import BOUND, UNSERVED


@dataclass(frozen=True)
class PackingHeuristic:
    """One try at a target. Each further try goes another way, and has more effort."""

    unserved: UnservedBound
    state: SearchState
    tours: list[Tour]
    target: Target
    tries: int  # before this one

    def run(self, prove: bool) -> PackingResult:
        """Its plan may miss the target. To `prove` that it must is a MILP, which can take long."""
        unserved, (most, runs) = self.unserved, self.target
        trains = PartialSolution(None if runs is None else np.array(runs))
        if unserved.counting(trains, self.tours)[1] > most + EPSILON:
            return PackingResult(None, impossible=True)
        solution = self._plan(trains.runs)
        is_met = solution is not None and unserved.waiting(solution) <= most
        if is_met or not (prove and unserved.has_one_penalty):
            return PackingResult(solution, impossible=False)
        exact = unserved.attempt(most, trains, self.tours, UNSERVED.nodes * (1 + self.tries))
        return PackingResult(exact.solution or solution, exact.impossible)

    def _plan(self, runs: Ints | None) -> MasterSolution | None:
        rewards = UNSERVED.slack_rewards
        rewarded = self.unserved.with_slack_reward(rewards[self.tries % len(rewards)])
        fixed, tours = self._whole_loads(
            with_latest_trains(rewarded) if runs is None else rewarded.with_trains(runs)
        )
        solution = fixed and dive(fixed.imposed_on(rewarded), self.state, tours, fleet_binds=True)
        if not (fixed and solution):
            return None
        self.state.offer_async(solution)
        if self.unserved.waiting(solution) > self.target.most:
            fixed = fixed._replace(rides=solution.rides)
            solution = self._repacked(solution, fixed, tours) or solution
            self.state.offer_async(solution)
        return solution

    def _whole_loads(self, problem: MasterProblem) -> tuple[PartialSolution | None, list[Tour]]:
        """The trains and the whole orders' rides, and tours that suit them."""
        problem = self.unserved.capped(problem, self.target.most)

        def price(master: RestrictedMaster) -> float:
            return master.generate(UNSERVED.node_rounds, prune=False)

        layout, tolerance = problem.layout, self.state.tolerance(BOUND.gap_share)
        tree = LoadTree(problem, self.state, self.tours, tolerance, price)
        tree.master.generate(UNSERVED.fixing_rounds)
        values = tree.search(UNSERVED.fixing_nodes * (1 + self.tries)).values
        if values is None:
            return None, []
        rides = values[layout.rides] if settles_whole_orders(problem.network) else None
        fixed = PartialSolution(values[layout.runs].astype(np.int64), rides)
        return fixed, tree.master.tours

    def _repacked(
        self, solution: MasterSolution, fixed: PartialSolution, tours: list[Tour]
    ) -> MasterSolution | None:
        """A dive's last tours waste some time. Solve those again as a MILP, with random others."""
        unserved, most = self.unserved, self.target.most
        master, least = unserved.counting(fixed, tours)
        if least > most + EPSILON:
            return None
        duals, driven = master.duals(), sorted(solution.tours.elements())
        waste = [duals.tractors[t.fleet] - duals.slots[list(t.slots)].sum() for t in driven]
        is_wasteful, random = np.array(waste) > UNIT * EPSILON, np.random.default_rng(self.tries)
        for released in UNSERVED.repacked_tractors * (1 + self.tries):
            kept = np.argsort(is_wasteful + random.random(len(driven)))[:-released]
            part = fixed._replace(tours=Counter(driven[i] for i in kept))
            found = unserved.attempt(most, part, master.tours, UNSERVED.repacking_nodes)
            if found.solution or not len(kept):
                return found.solution
        return None
