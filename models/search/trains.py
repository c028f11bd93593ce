"""Which trains run, and the lower bound.

With the roads replaced by safe prices, the day falls apart into one small problem for each
terminal. The sum of their bounds, less the worth of the fleets, is a bound for the whole day.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from landbridge.models.network import NONE, Floats, Ints
from landbridge.models.search.control import Control, in_parallel
from landbridge.models.search.highs import Lp
from landbridge.models.search.huge import is_huge, shortlisted, with_postponing
from landbridge.models.search.pricing import Prices
from landbridge.models.search.problem import Problem
from landbridge.models.search.program import Program
from landbridge.models.search.tree import Outcome, branch_and_bound


class Choice(NamedTuple):
    runs: Ints
    bound: float  # for the whole day
    closed: bool  # more nodes would not raise it


class _Block(NamedTuple):
    columns: Ints
    rows: Ints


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
    Unless asked to `pack` them whole, it lets orders be split, which is quicker and weaker.
    """
    network, layout = problem.network, problem.layout
    (road, constant), *others = (_road_cost(problem, each) for each in prices)
    problem, added = _priced(problem, road), np.empty(0, np.int64)
    groups = [layout.trains_of_size, layout.trains_from_hub, layout.runs]
    if is_huge(network):
        problem, added = with_postponing(problem)
    elif pack:
        groups += [*problem.whole_left(), *problem.whole_rides()]
    blocks = _blocks(problem, together, added)

    def solve(block: _Block) -> Outcome:
        program = problem.program.part(*block)
        if together:
            cuts = [((cost - road)[block.columns], fixed - constant) for cost, fixed in others]
            program = _with_excess(program, cuts)
        counts, *levels = _levels(block, groups)
        return branch_and_bound(
            Lp(program, control), counts, levels, tolerance / len(blocks), max_nodes
        )

    outcomes, values = in_parallel(solve, blocks), np.zeros(len(problem.program.cost))
    for block, outcome in zip(blocks, outcomes, strict=True):
        if outcome.values is not None:
            values[block.columns] = outcome.values[: len(block.columns)]
    bound = sum(outcome.bound for outcome in outcomes)
    closed = sum(outcome.value for outcome in outcomes) <= bound + tolerance
    return Choice(np.rint(values[layout.runs]).astype(np.int64), constant + bound, closed)


def with_choice(problem: Problem, control: Control, runs: Ints, prices: Prices) -> Problem:
    """The problem with these trains. A huge day's loads are settled too, terminal by terminal.

    One LP over its loads and its tours together would take longer than all the rest.
    """
    problem = problem.with_trains(runs)
    network, layout = problem.network, problem.layout
    if not is_huge(network):
        return problem
    priced = _priced(problem, _road_cost(problem, prices)[0])
    values = np.zeros(len(problem.program.cost))

    def rank(block: _Block) -> None:
        lp = Lp(priced.program.part(*block), control)
        lp.solve()
        values[block.columns] = np.where(lp.values() > 0, -np.inf, lp.reduced_costs())

    def load(block: _Block) -> None:
        groups = [
            layout.trains_of_size,
            *problem.whole_left(),
            *problem.whole_rides(),
            layout.rides,
        ]
        counts, *levels = _levels(block, groups)
        lp = Lp(priced.program.part(*block), control)
        found = branch_and_bound(lp, counts, levels, control.money(0.1), 1)
        values[block.columns] = 0 if found.values is None else np.rint(found.values)

    in_parallel(rank, _blocks(priced))
    priced = shortlisted(priced, values[layout.rides] / network.size)
    values[:] = 0
    in_parallel(load, _blocks(priced))
    upper, by_train = problem.program.upper.copy(), layout.rides[network.options.train != NONE]
    upper[by_train] = values[by_train]
    return replace(problem, program=replace(problem.program, upper=upper))


def _levels(block: _Block, groups: list[Ints]) -> list[Ints]:
    return [np.flatnonzero(np.isin(block.columns, group)) for group in groups]


def _road_cost(problem: Problem, prices: Prices) -> tuple[Floats, float]:
    """A cost for each column and a constant, which add up to no more than the tours cost."""
    network = problem.network
    cost = np.zeros(len(problem.program.cost))
    each = np.append(prices.slots, 0.0)[network.options.last_slot]
    cost[problem.layout.rides] = each * network.size
    return cost, -float((prices.tractors * network.roads.fleet).sum())


def _priced(problem: Problem, road: Floats) -> Problem:
    return replace(problem, program=replace(problem.program, cost=problem.program.cost + road))


def _blocks(
    problem: Problem, together: bool = False, added: Sequence[int] | Ints = ()
) -> list[_Block]:
    """Each terminal's part of the model, and that of the road orders; the largest first.

    `added` gives the train of each column that was appended to the model.
    """
    network, layout, program = problem.network, problem.layout, problem.program
    terminals = dict.fromkeys(train.terminal for train in network.trains)
    number = {terminal: 0 if together else i for i, terminal in enumerate(terminals, 1)}
    of_train = np.array([number[train.terminal] for train in network.trains], np.int64)
    of_order = np.array([number.get(order.destination, 0) for order in network.orders], np.int64)
    owner = np.full(len(program.cost) + 1, -1)  # the last entry takes absent columns
    for columns in (layout.runs, layout.trains_of_size, layout.trains_from_hub):
        owner[columns] = of_train
    owner[layout.left], owner[layout.rides] = of_order, of_order[network.options.order]
    owner = owner[:-1]
    owner[len(owner) - len(added) :] = of_train[list(added)]
    owner[program.lower == program.upper] = -1

    members = [np.flatnonzero(owner == block) for block in np.unique(owner[owner >= 0])]
    blocks = [_Block(c, np.setdiff1d(program.rows_of(c), layout.slot_served)) for c in members]
    return sorted(blocks, key=lambda block: -len(block.columns))


def _with_excess(block: Program, cuts: list[tuple[Floats, float]]) -> Program:
    """One more column, which pays whatever other prices would charge on top."""
    block = block.with_columns(np.ones(1), sparse.csc_array((len(block.row_lower), 1)))
    for slope, fixed in cuts:
        # Prices that the penalty has driven up would otherwise swamp the other rows.
        scale = max(1.0, np.abs(slope).max() / 1e3)
        block = block.with_row(np.append(-slope, 1.0) / scale, fixed / scale)
    return block
