"""The search's iterations on a day with too few tractors.

The gap is closed in order of size: the number of unserved containers, then the trains, and then the
collection cost. One core works on the bounds, whose solutions are targets for plans on the other.
"""

import math
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from landbridge.models.search.bounds.dual_pool import DualPool
from landbridge.models.search.bounds.simplex_bound import SimplexBound
from landbridge.models.search.bounds.train_bound import TrainBound
from landbridge.models.search.bounds.unserved import PackingResult, Target, UnservedBound
from landbridge.models.search.heuristics.diving import dive
from landbridge.models.search.heuristics.lns import LargeNeighbourhoodSearch
from landbridge.models.search.heuristics.packing import PackingHeuristic
from landbridge.models.search.lp.load_tree import settles_whole_orders
from landbridge.models.search.lp.problem import MasterProblem
from landbridge.models.search.solution import MasterSolution
from landbridge.models.search.state import SearchState, in_parallel, log
from landbridge.models.tuning import HEURISTICS, UNSERVED


class TightFleetSearch:
    def __init__(self, problem: MasterProblem, state: SearchState, dual_pool: DualPool) -> None:
        self._problem, self._state, self._pool = problem, state, dual_pool
        with ThreadPoolExecutor(1) as pool:
            counting = pool.submit(UnservedBound, problem, state, dual_pool.tours)
            self._lagrangian = SimplexBound(problem, state, dual_pool, fleet_binds=False)
            for candidate in self._lagrangian.take_candidates():  # a first plan, in a moment
                state.offer(dive(candidate.problem, state, dual_pool.tours, fleet_binds=True))
        self._unserved = counting.result()
        self._trains = TrainBound(self._unserved, state)
        self._cut = self._trains.bound  # the one that it has
        self._candidates: dict[Target, float] = {}  # from it, with their LPs' values
        self._tries = Counter[Target]()
        self._polished = math.inf  # the objective that the last polishing started from
        self._lns = LargeNeighbourhoodSearch(problem, state, fleet_binds=True)

    def iterate(self, iteration: int, effort: int) -> None:
        """Raise the bounds, and try one or two targets."""
        state, best = self._state, self._state.incumbent
        is_open = self._trains.is_open(best)
        targets = self._targets(best)[: 1 if is_open else 2]
        tours = [*self._trains.tours, *self._pool.tours]
        tasks: list[Callable[[], PackingResult | None]] = [
            partial(self._raise_bounds, best, effort)
        ]
        for target in targets:
            packing = PackingHeuristic(self._unserved, state, tours, target, self._tries[target])
            # While cheaper trains may still be found, a proof about these would raise no bound.
            tasks.append(partial(packing.run, prove=target.runs is None or not is_open))
        results = filter(None, in_parallel(lambda task: task(), tasks))
        for target, found in zip(targets, results, strict=True):
            state.offer(found.solution)
            self._note_try(target, found.impossible)
        state.begin("Improving the plan")
        best = state.incumbent
        may_gain = best.objective < self._polished - state.tolerance(1) or not self._targets(best)
        is_due = (iteration + 1) % UNSERVED.polish_every == 0
        if not state.converged and (is_due or (may_gain and self._trains.is_settled(best))):
            self._polished = best.objective
            self._polish(effort)

    def _targets(self, best: MasterSolution) -> list[Target]:
        """Those with the fewest tries first, and among them the cheapest."""
        unserved, targets = self._unserved, self._trains.targets(best)
        if unserved.has_one_penalty and unserved.waiting(best) > unserved.fewest:
            targets.insert(1, Target(unserved.fewest))
        cutoff = best.objective - self._state.tolerance(HEURISTICS.dive_gap_share)
        candidates = sorted(self._candidates, key=self._candidates.__getitem__)
        targets += [each for each in candidates if self._candidates[each] < cutoff]
        return sorted(dict.fromkeys(targets), key=self._tries.__getitem__)

    def _raise_bounds(self, best: MasterSolution, effort: int) -> None:
        trains = self._trains
        if trains.bound == -math.inf and not settles_whole_orders(best.network):
            # On so large a day, the first search may not end in time.
            self._bound_under(self._unserved.with_cut())
        if is_open := trains.is_open(best):
            trains.search(best, UNSERVED.train_nodes)
        if trains.bound > self._cut:
            self._cut = trains.bound
            self._bound_under(trains.with_cuts())
        elif not is_open and not trains.targets(best):
            self._lagrangian.improve(best, effort)
            for each in self._lagrangian.take_candidates():
                target = Target(self._unserved.waiting(best), tuple(each.runs.tolist()))
                self._candidates[target] = each.value

    def _bound_under(self, cuts: MasterProblem) -> None:
        self._lagrangian = SimplexBound(cuts, self._state, self._pool, fleet_binds=True)

    def _note_try(self, target: Target, impossible: bool) -> None:
        self._tries[target] += 1
        log.debug("Try %d at %s: impossible is %s", self._tries[target], target, impossible)
        self._trains.note_try(target, impossible)
        if impossible or self._tries[target] == UNSERVED.candidate_tries:
            self._candidates.pop(target, None)
        if impossible and target.runs is None:
            self._unserved.fewest = self._state.fewest = target.most + 1

    def _polish(self, effort: int) -> None:
        """Lower the collection cost with the trains as they are, and try to prove the optimum."""
        problem, state = self._problem, self._state
        self._pool.routes_value(problem.fixing(problem.layout.rides, state.incumbent.rides))
        self._lns.problem = self._unserved.with_slack_reward(UNSERVED.lns_slack_reward)
        self._lns.improve(self._pool.tours, 1 + effort // HEURISTICS.effort_per_cycle)
        self._lagrangian.prove(effort)
