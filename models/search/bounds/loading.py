"""Loading a huge day's trains, where one LP over loads and tours together would take too long.

The terminals price their seats, the roads are priced against those, and the terminals then load.
"""

from dataclasses import replace

import numpy as np

from landbridge.models.network import NONE, Floats, Ints, Prices, rank_within
from landbridge.models.search.bounds.prices import PriceBook
from landbridge.models.search.control import Control, in_parallel
from landbridge.models.search.lp.blocks import Block, blocks_of, positions, priced, road_cost
from landbridge.models.search.lp.highs import Lp
from landbridge.models.search.lp.master import Master
from landbridge.models.search.lp.problem import Problem
from landbridge.models.search.lp.tree import branch_and_bound
from landbridge.models.search.plans.greedy import with_routes

SHORTLIST = 6  # options for each order
ATTEMPTS = 4
SLOTS = 4  # among which an order may choose while the roads are priced
LOYALTY = 0.1  # the discount for keeping to the road LP's choice, as a share of a loaded leg


def price_apart(problem: Problem, control: Control, book: PriceBook) -> Master:
    """For a problem with its trains fixed: the LP of its roads, whose prices join the `book`."""
    road = road_cost(problem, book.prices[-1])[0]
    regret = _solve_blocks(priced(problem, road), control)[1]
    return book.price(_with_seat_prices(problem, regret, road))


def load_apart(problem: Problem, master: Master, prices: Prices) -> tuple[float, Problem]:
    """After `price_apart`: the problem's likely cost, and itself with the loads settled."""
    network, layout, options = problem.network, problem.layout, problem.network.options
    control = master.control
    # Prices tie where the LP was indifferent, but only for as many containers as it sent.
    sent = np.flatnonzero(master.expand(master.lp.values())[layout.rides] > 0.5)
    planned = np.full(len(network.orders), NONE)
    np.maximum.at(planned, options.order[sent], options.slot[sent])
    planned, lane = planned[options.order], np.append(network.roads.lane, NONE)
    loyal = (options.slot >= planned) & (lane[options.slot] == lane[planned]) & (planned != NONE)
    road, constant = road_cost(problem, prices)
    guided = road.copy()
    guided[layout.rides[loyal]] -= LOYALTY * _loaded_leg(problem) * network.size[loyal]

    apart = priced(problem, guided)
    values, regret = _solve_blocks(apart, control)
    regret = np.where(values > 0, -np.inf, regret)[layout.rides] / network.size
    values = _pack(apart, regret, control)
    # Insertion routes these loads in a moment, and a dive may not end in time.
    rides = np.rint(values[layout.rides]).astype(np.int64)
    control.glimpse(with_routes(network, rides, thrifty=False))
    upper, by_train = problem.program.upper.copy(), layout.rides[options.train != NONE]
    upper[by_train] = values[by_train]
    cost = constant + float(((problem.program.cost + road) * values).sum())
    return cost, replace(problem, program=replace(problem.program, upper=upper))


def _loaded_leg(problem: Problem) -> float:
    costs = problem.network.roads.loaded_cost
    return float(costs.mean()) if len(costs) else 0.0


def _solve_blocks(problem: Problem, control: Control) -> tuple[Floats, Floats]:
    """Each column's value and reduced cost in its block's LP."""
    values, reduced = problem.program.lower.copy(), np.zeros(len(problem.program.cost))

    def solve(block: Block) -> None:
        lp = Lp(problem.program.part(*block), control)
        lp.solve()
        values[block.columns], reduced[block.columns] = lp.values(), lp.reduced_costs()

    in_parallel(solve, blocks_of(problem))
    return values, reduced


def _with_seat_prices(problem: Problem, reduced: Floats, road: Floats) -> Problem:
    """The roads alone: each order picks among a few slots, at what the terminals' seats cost."""
    network, layout, program = problem.network, problem.layout, problem.program
    order, slot = network.options.order, network.options.slot
    closed = program.upper[layout.rides] == 0
    ranked = np.lexsort((reduced[layout.rides], closed, order))
    ranked = ranked[~closed[ranked] & (slot[ranked] != NONE)]
    pair = order[ranked] * len(network.roads.lane) + slot[ranked]
    cheapest = ranked[np.sort(np.unique(pair, return_index=True)[1])]
    kept = cheapest[rank_within(order[cheapest]) < SLOTS]

    rail = program.rows_of(layout.runs)
    row_lower, row_upper = program.row_lower.copy(), program.row_upper.copy()
    row_lower[rail], row_upper[rail] = -np.inf, np.inf
    program = replace(program, cost=reduced - road, row_lower=row_lower, row_upper=row_upper)
    idle = np.setdiff1d(layout.rides, layout.rides[kept])
    return replace(problem, program=program.fixing(idle, 0))


def _unlikely(problem: Problem, regret: Floats, attempt: int) -> Ints:
    """The `rides` columns beyond each order's few of least `regret`, where that is finite."""
    order, rides = problem.network.options.order, problem.layout.rides
    # Trains from one hub tie, and the noise spreads the orders over them.
    regret = regret + np.random.default_rng(attempt).random(len(order))
    ranked = np.lexsort((regret, problem.program.upper[rides] == 0, order))
    unlikely = ranked[rank_within(order) >= SHORTLIST * (1 + attempt)]
    return rides[unlikely[np.isfinite(regret[unlikely])]]


def _pack(problem: Problem, regret: Floats, control: Control) -> Floats:
    """Whole loads for each block, by a plunge. One that strands a container tries again, wider."""
    layout, values = problem.layout, problem.program.lower.copy()
    groups = [layout.trains_of_size, *problem.whole_left(), *problem.whole_rides(), layout.rides]

    def pack(whole: Block) -> None:
        least = np.inf
        for attempt in range(ATTEMPTS):
            columns = np.setdiff1d(whole.columns, _unlikely(problem, regret, attempt))
            block = Block(columns, whole.rows)
            counts, *levels = positions(block, groups)
            lp = Lp(problem.program.part(*block), control)
            found = branch_and_bound(lp, counts, levels, control.money(0.1), max_nodes=1)
            if found.values is not None and found.value < least:
                least, values[whole.columns] = found.value, 0
                values[columns] = np.rint(found.values)
            if least <= found.bound + control.money(1):
                return

    in_parallel(pack, blocks_of(problem))
    return values
