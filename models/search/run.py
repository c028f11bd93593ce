"""Running the search on an instance, within a time limit."""

import time

from landbridge.models.background import run_until
from landbridge.models.instance import Instance
from landbridge.models.network import Network, build_network
from landbridge.models.plan import Ending, Limits, Listener, Progress, Solution, relative_gap
from landbridge.models.search.algorithm import search
from landbridge.models.search.decode import decode
from landbridge.models.search.local_search.ties import with_earlier_trains
from landbridge.models.search.solution import MasterSolution
from landbridge.models.search.state import SearchState


def solve_routes(instance: Instance, limits: Limits, report: Listener) -> Solution:
    """The best plan within the limits, and a lower bound. Ctrl-C keeps the best so far."""
    began = time.monotonic()
    state, ending = run_search(build_network(instance), limits, report, began)
    best, bound = state.result(cut_short=ending != "gap")
    is_optimal, routes_gap = bound == best.objective, _routes_gap(best, bound, state)
    best = with_earlier_trains(best)
    return Solution(
        *decode(best, best.objective if is_optimal else bound),
        solve_seconds=time.monotonic() - began,
        ending="optimal" if is_optimal else ending,
        fewest_unplanned=state.fewest,
        routes_gap=routes_gap,
        work=state.work,
    )


def run_search(
    network: Network, limits: Limits, report: Listener, began: float
) -> tuple[SearchState, Ending]:
    begun = network.instance.begun
    state = SearchState(MasterSolution.empty(network), limits.gap, begun.collection_cost)

    def tick() -> None:
        best, bound = state.result(cut_short=True)
        gap = relative_gap(best.objective, bound, best.collection_cost + state.sunk)
        offset = network.instance.fixed_cost - best.guidance
        objective, bound = best.objective + offset, None if bound is None else bound + offset
        report(Progress(state.stage, time.monotonic() - began, objective, bound, gap))

    cut_short = run_until(began + limits.seconds, lambda: search(network, state), state.stop, tick)
    return state, cut_short or "gap"


def _routes_gap(best: MasterSolution, bound: float | None, state: SearchState) -> float | None:
    """The gap among the plans that load as `best` does, whatever has to wait."""
    bounds = [best.objective - excess for excess in best.road_excess(list(state.duals))]
    return relative_gap(
        best.objective, max([*bounds, bound or 0.0]), best.collection_cost + state.sunk
    )
