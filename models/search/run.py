"""Running the search on an instance, within a time limit."""

import math
import time
from collections.abc import Callable
from functools import partial

from landbridge.models.background import run_until
from landbridge.models.instance import Instance
from landbridge.models.network import build_network
from landbridge.models.plan import Ending, Limits, Listener, Progress, Solution, relative_gap
from landbridge.models.search.algorithm import search
from landbridge.models.search.decode import decode
from landbridge.models.search.local_search.ties import rerouted, with_earlier_trains
from landbridge.models.search.small_days import SmallDay
from landbridge.models.search.solution import MasterSolution
from landbridge.models.search.state import SearchState
from landbridge.models.search.warm_up import warm_up
from landbridge.models.tuning import SMALL_DAYS

_TIE_SECONDS = 1.0


def solve_routes(instance: Instance, limits: Limits, report: Listener) -> Solution:
    """The best plan within the limits, and a lower bound. Ctrl-C keeps the best so far."""
    run = SearchRun(instance, limits, report)
    small = SmallDay.of(run.network) if limits.seconds >= SMALL_DAYS.least_seconds else None
    ending = run.perform(small.solve) if small else "gap"
    if not small or (ending == "gap" and not run.state.converged):
        ending = run.search()
    if ending == "interrupted" and not run.has_plan:
        raise KeyboardInterrupt
    state = run.state
    best, bound = state.result(cut_short=ending != "gap")
    is_optimal, routes_gap = bound == best.objective, _routes_gap(best, bound, state)
    # A search that ends on its gap must repeat exactly, so only another one watches the clock.
    deadline = math.inf if ending == "gap" else time.monotonic() + _TIE_SECONDS
    best = with_earlier_trains(best, small.rerouted if small else rerouted, deadline)
    return Solution(
        *decode(best, best.objective if is_optimal else bound),
        solve_seconds=run.seconds,
        ending="optimal" if is_optimal else ending,
        fewest_unplanned=state.fewest,
        routes_gap=routes_gap,
        work=state.work,
    )


class SearchRun:
    """The clock and the state of one solve."""

    def __init__(self, instance: Instance, limits: Limits, report: Listener) -> None:
        self._began, self._limits, self._report = time.monotonic(), limits, report
        self.network = build_network(instance)
        self._empty = MasterSolution.empty(self.network)
        self.state = SearchState(self._empty, limits.gap, instance.begun.collection_cost)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def has_plan(self) -> bool:
        """Whether there is a better plan than to move nothing."""
        return self.state.result(cut_short=True)[0] is not self._empty

    def search(self) -> Ending:
        """Loading or compiling the search does not count towards the time limit."""
        if len(self.network.size):
            seconds = self.seconds
            warm_up(self._report)
            self._began = time.monotonic() - seconds
        return self.perform(partial(search, self.network))

    def perform(self, work: Callable[[SearchState], None]) -> Ending:
        state, deadline = self.state, self._began + self._limits.seconds
        state.stop.clear()
        return run_until(deadline, lambda: work(state), state.stop, self._tick) or "gap"

    def _tick(self) -> None:
        state = self.state
        if not self.has_plan:
            self._report(Progress(state.stage, self.seconds))
            return
        best, bound = state.result(cut_short=True)
        gap = relative_gap(best.objective, bound, best.collection_cost + state.sunk)
        offset = self.network.instance.fixed_cost - best.guidance
        objective, bound = best.objective + offset, None if bound is None else bound + offset
        self._report(Progress(state.stage, self.seconds, objective, bound, gap))


def _routes_gap(best: MasterSolution, bound: float | None, state: SearchState) -> float | None:
    """The gap among the plans that load as `best` does, whatever has to wait."""
    bounds = [best.objective - excess for excess in best.road_excess(list(state.duals))]
    return relative_gap(
        best.objective, max([*bounds, bound or 0.0]), best.collection_cost + state.sunk
    )
