"""Loading a huge day's trains, where one LP over loads and tours together would take too long.

The terminals' LPs give duals for the trains, the master LP of the roads is solved at those, and
each terminal then loads its trains.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from landbridge.models.network import NONE, Duals, Floats, Ints, rank_within
from landbridge.models.search.bounds.dual_pool import DualPool
from landbridge.models.search.local_search.construction import fill_trains, with_routes
from landbridge.models.search.lp.branch_and_bound import branch_and_bound
from landbridge.models.search.lp.decomposition import Block, blocks_of, positions, priced, road_cost
from landbridge.models.search.lp.problem import MasterProblem
from landbridge.models.search.lp.restricted_master import RestrictedMaster
from landbridge.models.search.lp.solvers import Lp
from landbridge.models.search.solution import MasterSolution
from landbridge.models.search.state import SearchState, in_parallel
from landbridge.models.tuning import BOUND

Mapper = Callable[[Callable[[Block], None], list[Block]], Iterable[None]]  # on one core, or on all


class Loads(NamedTuple):
    """Whole loads, and whether insertion has found tractors for them all."""

    solution: MasterSolution  # without tours
    is_routed: bool

    def settled(self, problem: MasterProblem, duals: Duals) -> tuple[float, MasterProblem]:
        """Their likely cost, and the problem that is left."""
        network, layout, loads = problem.network, problem.layout, self.solution
        road, constant = road_cost(problem, duals)
        cost = constant + float((problem.program.cost + road) @ problem.values(loads))
        program = problem.program.fixing(layout.runs, loads.runs)
        if self.is_routed:  # the orders' rows then drop out of the dive's LP
            program = program.fixing(layout.rides, loads.rides)
            program = program.fixing(layout.left, network.left(loads.rides))
        upper, by_train = program.upper.copy(), network.options.train != NONE
        upper[layout.rides[by_train]] = loads.rides[by_train]
        return cost, replace(problem, program=replace(program, upper=upper))


def price_apart(
    problem: MasterProblem, state: SearchState, dual_pool: DualPool
) -> tuple[RestrictedMaster, Loads | None]:
    """With the trains fixed: the LP of the roads, whose duals join the `dual_pool`.

    The first such LP takes long, so the other core loads the trains at the duals so far.
    """
    road = road_cost(problem, dual_pool.duals[-1])[0]
    apart = priced(problem, road)
    values, reduced_cost = _solve_blocks(apart, state)
    with ThreadPoolExecutor(1) as pool:
        is_first = len(dual_pool.duals) == 1
        early = pool.submit(_load, apart, values, reduced_cost, state, map) if is_first else None
        master = dual_pool.solve_master(_with_train_duals(problem, reduced_cost, road))
    return master, early.result() if early else None


def load_apart(problem: MasterProblem, master: RestrictedMaster, duals: Duals) -> Loads:
    """After `price_apart`: the loads that suit its LP."""
    network, layout, options = problem.network, problem.layout, problem.network.options
    state = master.state
    # Duals tie where the LP was indifferent, but only for as many containers as it sent.
    sent = np.flatnonzero(master.expand(master.lp.values())[layout.rides] > 0.5)
    planned = np.full(len(network.orders), NONE)
    np.maximum.at(planned, options.order[sent], options.slot[sent])
    planned, lane = planned[options.order], np.append(network.roads.lane, NONE)
    same_slot = (
        (options.slot >= planned) & (lane[options.slot] == lane[planned]) & (planned != NONE)
    )
    guided = road_cost(problem, duals)[0]
    guided[layout.rides[same_slot]] -= (
        BOUND.keep_slot_discount * _loaded_leg(problem) * network.size[same_slot]
    )

    apart = priced(problem, guided)
    return _load(apart, *_solve_blocks(apart, state), state, in_parallel)


def _load(
    problem: MasterProblem, values: Floats, reduced_cost: Floats, state: SearchState, each: Mapper
) -> Loads:
    """Near the blocks' LP solution. It offers a plan with them, too.

    Containers that these trains have no room for get more trains.
    """
    network, rides = problem.network, problem.layout.rides
    reduced_cost = np.where(values > 0, -np.inf, reduced_cost)[rides] / network.size
    packed = _pack(problem, reduced_cost, state, each)[rides]
    wanted = fill_trains(network, np.rint(packed).astype(np.int64))
    # Insertion routes these loads in a moment, and a dive may not end in time.
    state.offer_async(plan := with_routes(network, wanted, state.checkpoint, shortest_first=False))
    return Loads(MasterSolution(network, wanted, Counter()), np.array_equal(plan.rides, wanted))


def _loaded_leg(problem: MasterProblem) -> float:
    costs = problem.network.roads.loaded_cost
    return float(costs.mean()) if len(costs) else 0.0


def _solve_blocks(problem: MasterProblem, state: SearchState) -> tuple[Floats, Floats]:
    """Each column's value and reduced cost in its block's LP."""
    values, reduced = problem.program.lower.copy(), np.zeros(len(problem.program.cost))

    def solve(block: Block) -> None:
        lp = Lp(problem.program.part(*block), state)
        lp.solve()
        values[block.columns], reduced[block.columns] = lp.values(), lp.reduced_costs()

    in_parallel(solve, blocks_of(problem))
    return values, reduced


def _with_train_duals(problem: MasterProblem, reduced: Floats, road: Floats) -> MasterProblem:
    """The roads alone: each order picks among a few slots, at what the terminals' places cost."""
    network, layout, program = problem.network, problem.layout, problem.program
    order, slot = network.options.order, network.options.slot
    closed = program.upper[layout.rides] == 0
    ranked = np.lexsort((reduced[layout.rides], closed, order))
    ranked = ranked[~closed[ranked] & (slot[ranked] != NONE)]
    pair = order[ranked] * len(network.roads.lane) + slot[ranked]
    cheapest = ranked[np.sort(np.unique(pair, return_index=True)[1])]
    kept = cheapest[rank_within(order[cheapest]) < BOUND.slots_per_order]

    rail = program.rows_of(layout.runs)
    row_lower, row_upper = program.row_lower.copy(), program.row_upper.copy()
    row_lower[rail], row_upper[rail] = -np.inf, np.inf
    program = replace(program, cost=reduced - road, row_lower=row_lower, row_upper=row_upper)
    idle = np.setdiff1d(layout.rides, layout.rides[kept])
    return replace(problem, program=program.fixing(idle, 0))


def _unlikely(problem: MasterProblem, reduced_cost: Floats, attempt: int) -> Ints:
    """The `rides` columns beyond each order's few of least `reduced_cost`, where that is finite."""
    order, rides = problem.network.options.order, problem.layout.rides
    # Trains from one hub tie, and the noise spreads the orders over them.
    reduced_cost = reduced_cost + np.random.default_rng(attempt).random(len(order))
    ranked = np.lexsort((reduced_cost, problem.program.upper[rides] == 0, order))
    unlikely = ranked[rank_within(order) >= BOUND.shortlist * (1 + attempt)]
    return rides[unlikely[np.isfinite(reduced_cost[unlikely])]]


def _pack(problem: MasterProblem, reduced_cost: Floats, state: SearchState, each: Mapper) -> Floats:
    """Whole loads for each block, by a plunge. One that strands a container tries again, wider."""
    layout, values = problem.layout, problem.program.lower.copy()
    groups = [layout.trains_of_size, *problem.whole_left(), *problem.whole_rides(), layout.rides]

    unlikely = cache(partial(_unlikely, problem, reduced_cost))

    def pack(whole: Block) -> None:
        least = np.inf
        for attempt in range(BOUND.packing_attempts):
            columns = whole.columns[~np.isin(whole.columns, unlikely(attempt))]
            block = Block(columns, whole.rows)
            counts, *levels = positions(block, groups)
            lp = Lp(problem.program.part(*block), state)
            found = branch_and_bound(
                lp, counts, levels, state.tolerance(BOUND.packing_gap_share), max_nodes=1
            )
            if found.values is not None and found.value < least:
                least, values[whole.columns] = found.value, 0
                values[columns] = np.rint(found.values)
            if least <= found.bound + state.tolerance(1):
                return

    list(each(pack, blocks_of(problem)))
    return values
