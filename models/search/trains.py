"""Which trains run, and the lower bound.

With the roads replaced by safe prices, the day falls apart into one small problem for each
terminal. The sum of their bounds, less the worth of the fleets, is a bound for the whole day.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from landbridge.models.network import Floats, Ints, Network
from landbridge.models.search.control import Control, in_parallel, log
from landbridge.models.search.highs import Lp
from landbridge.models.search.master import Problem
from landbridge.models.search.pricing import Prices
from landbridge.models.search.program import Program
from landbridge.models.search.tree import Outcome, branch_and_bound

# In a larger block, what whole orders cost is too small a share of the gap to branch for.
MAX_COLUMNS_TO_PACK = 6000
MAX_OPTIONS_IN_LP = 40_000
SHORTLIST = 6  # options for each order, where there are more


class Choice(NamedTuple):
    bound: float  # for the whole day, if the prices were safe
    closed: bool  # more nodes would not raise it
    runs: Ints
    regret: Floats  # by option: its reduced cost for each container, with those trains


def choose_trains(
    problem: Problem,
    control: Control,
    prices: Sequence[Prices],
    *,
    together: bool,
    pack: bool,
    tolerance: float,
    max_nodes: int,
) -> Choice:
    """The cheapest trains when the roads cost the most that any of `prices` says they do.

    Terminals are solved apart, at the first prices alone, unless they are taken `together`.
    """
    network, layout = problem.network, problem.layout
    road_costs = [_road_cost(problem, each) for each in prices]
    (road, constant), *others = road_costs
    program = replace(problem.program, cost=problem.program.cost + road)
    blocks = _blocks(problem)
    if together:
        blocks = [np.sort(np.concatenate(blocks))]

    def solve(columns: Ints) -> Outcome:
        # Rows that reach beyond the block are dropped, which only relaxes it.
        others_rows = program.rows_of(np.setdiff1d(np.concatenate(blocks), columns))
        outside = np.concatenate([others_rows, layout.slot_served])
        block = program.part(columns, np.setdiff1d(program.rows_of(columns), outside))
        if together:
            cuts = [((cost - road)[columns], fixed - constant) for cost, fixed in others]
            block = _with_excess(block, cuts)
        groups = [layout.trains_of_size, layout.trains_from_hub, layout.runs]
        if pack and len(columns) <= MAX_COLUMNS_TO_PACK:
            groups += [layout.left[network.lot > 1], *by_lot_size(problem)]
        levels = [np.flatnonzero(np.isin(columns, group)) for group in groups]
        lp = Lp(block, control)
        outcome = branch_and_bound(lp, levels, tolerance / len(blocks), max_nodes)
        log.debug("    block %d bound %.0f gap %.0f", len(columns), outcome.bound, outcome.value - outcome.bound)
        if outcome.values is not None:
            values[columns] = outcome.values[: len(columns)]
            whole = np.concatenate(levels)
            lp.bound(whole, *[np.rint(outcome.values[whole])] * 2)
            lp.solve()
            reduced[columns] = lp.reduced_costs()[: len(columns)]
        return outcome

    values, reduced = np.zeros(len(road)), np.zeros(len(road))
    outcomes = in_parallel(solve, blocks)
    bound = sum(outcome.bound for outcome in outcomes)
    rides = values[layout.rides]
    used = np.bincount(network.options.train + 1, rides, len(network.trains) + 1)[1:] > 1e-6
    return Choice(
        bound=constant + bound,
        closed=sum(outcome.value for outcome in outcomes) <= bound + tolerance,
        runs=used.astype(np.int64),
        regret=np.where(rides > 1e-6, -np.inf, reduced[layout.rides] / network.size),
    )


def narrowed(problem: Problem, choice: Choice) -> Problem:
    """The problem with the chosen trains, and on a huge day only each order's likeliest options."""
    problem = problem.with_trains(choice.runs)
    if not is_huge(problem.network):
        return problem
    order, rides = problem.network.options.order, problem.layout.rides
    # Trains from one hub tie, and the noise spreads the orders over them.
    regret = choice.regret + np.random.default_rng(0).random(len(order))
    ranked = np.lexsort((regret, problem.program.upper[rides] == 0, order))
    unlikely = ranked[np.arange(len(order)) - np.searchsorted(order, order) >= SHORTLIST]
    unlikely = unlikely[np.isfinite(regret[unlikely])]
    return replace(problem, program=problem.program.fixing(rides[unlikely], 0))


def is_huge(network: Network) -> bool:
    """Whether an LP over every option would take too long."""
    return len(network.size) > MAX_OPTIONS_IN_LP


def by_lot_size(problem: Problem) -> list[Ints]:
    """The `rides` columns of whole orders: large ones, which are the hardest to fit, then small."""
    size, rides = problem.network.size, problem.layout.rides
    return [rides[size > 6], rides[(size > 3) & (size <= 6)], rides[(size > 1) & (size <= 3)]]


def _road_cost(problem: Problem, prices: Prices) -> tuple[Floats, float]:
    """A cost for each column and a constant, which add up to no more than the tours cost."""
    network = problem.network
    cost = np.zeros(len(problem.program.cost))
    each = np.append(prices.slots, 0.0)[network.options.last_slot]
    cost[problem.layout.rides] = each * network.size
    return cost, -float((prices.tractors * network.roads.fleet).sum())


def _blocks(problem: Problem) -> list[Ints]:
    """The columns of each terminal, and those of the road orders; the largest first."""
    network, layout = problem.network, problem.layout
    terminals = {train.terminal: None for train in network.trains}
    number = {terminal: i for i, terminal in enumerate(terminals, 1)}
    of_train = np.array([number[train.terminal] for train in network.trains], np.int64)
    of_order = np.array([number.get(order.destination, 0) for order in network.orders], np.int64)
    block = np.full(len(problem.program.cost) + 1, -1)
    for columns in (layout.runs, layout.trains_of_size, layout.trains_from_hub):
        block[columns] = of_train
    block[layout.left], block[layout.rides] = of_order, of_order[network.options.order]
    members = [np.flatnonzero(block[:-1] == i) for i in range(len(terminals) + 1)]
    return sorted((columns for columns in members if len(columns)), key=len, reverse=True)


def _with_excess(block: Program, cuts: list[tuple[Floats, float]]) -> Program:
    """One more column, which pays whatever other prices would charge on top."""
    block = block.with_columns(np.ones(1), sparse.csc_array((len(block.row_lower), 1)))
    for slope, fixed in cuts:
        # Prices that the penalty has driven up would otherwise swamp the other rows.
        scale = max(1.0, np.abs(slope).max() / 1e3)
        block = block.with_row(np.append(-slope, 1.0) / scale, fixed / scale)
    return block
