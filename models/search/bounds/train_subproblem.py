"""The Lagrangian subproblem: which trains run, and the lower bound that follows.

With feasible duals in place of the tours, the day decomposes into one small MILP for each terminal,
or for each group of terminals that share trains. The sum of their bounds, less the fleets at
their duals, is a bound for the whole day.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from landbridge.models.highs import Program
from landbridge.models.network import NONE, Duals, Floats, Ints, Network
from landbridge.models.search.bounds.weighed_trains import pack_selections
from landbridge.models.search.lp.aggregation import is_huge, with_postponing
from landbridge.models.search.lp.branch_and_bound import TreeResult, branch_and_bound
from landbridge.models.search.lp.decomposition import Block, blocks_of, positions, priced, road_cost
from landbridge.models.search.lp.load_tree import dominated_trains
from landbridge.models.search.lp.problem import MasterProblem
from landbridge.models.search.lp.solvers import Lp
from landbridge.models.search.state import SearchState, in_parallel
from landbridge.models.tuning import BOUND


class TrainSelection(NamedTuple):
    runs: Ints
    rides: Ints  # to go by, where they were packed
    bound: float  # for the whole day
    closed: bool  # more nodes would not raise it
    weighed: Ints  # the options whose `rides` were packed under limits of weight


def choose_trains(
    problem: MasterProblem,
    state: SearchState,
    duals: Sequence[Duals],
    *,
    together: bool,
    pack: bool,
    tolerance: float,
    max_nodes: int,
) -> TrainSelection:
    """The cheapest trains when the roads cost the most that any of `duals` says they do.

    Terminals are solved apart, at the first duals alone, unless they are taken `together`.
    Unless asked to `pack` them whole, it lets orders be split, which is quicker and weaker.
    """
    network, layout = problem.network, problem.layout
    (road, constant), *others = (road_cost(problem, each) for each in duals)
    problem, added = priced(problem, road), np.empty(0, np.int64)
    groups = [layout.trains_of_size, layout.trains_from_hub, layout.runs]
    if is_huge(network):
        problem, added = with_postponing(problem)
    elif pack:
        groups += [*problem.whole_left(), *problem.whole_rides(), layout.rides]
    blocks = blocks_of(problem, together, added)

    def is_weighed(block: Block) -> bool:
        return (
            pack and not is_huge(network) and bool(np.isin(layout.train_weight, block.rows).any())
        )

    def solve(block: Block) -> TreeResult:
        program = problem.program.part(*block)
        if together:
            cuts = [((cost - road)[block.columns], fixed - constant) for cost, fixed in others]
            program = _with_excess(program, cuts)
        if is_weighed(block):
            return _pack_weighed(problem, block, program, state, tolerance / len(blocks), max_nodes)
        counts, *levels = positions(block, groups)
        return branch_and_bound(
            Lp(program, state), counts, levels, tolerance / len(blocks), max_nodes
        )

    outcomes, values = in_parallel(solve, blocks), problem.program.lower.copy()
    for block, outcome in zip(blocks, outcomes, strict=True):
        if outcome.values is not None:
            values[block.columns] = outcome.values[: len(block.columns)]
    bound = sum(outcome.bound for outcome in outcomes)
    closed = sum(outcome.value for outcome in outcomes) <= bound + tolerance
    whole = np.rint(values).astype(np.int64)
    packed = [block.columns for block in blocks if is_weighed(block)]
    weighed = np.isin(layout.rides, np.concatenate([[], *packed])) & (network.options.train != NONE)
    runs, rides = whole[layout.runs], whole[layout.rides]
    return TrainSelection(runs, rides, constant + bound, closed, np.flatnonzero(weighed))


def _pack_weighed(
    problem: MasterProblem,
    block: Block,
    program: Program,
    state: SearchState,
    tolerance: float,
    max_nodes: int,
) -> TreeResult:
    network, layout = problem.network, problem.layout
    for pair in dominated_trains(network):
        if np.isin(columns := layout.runs[list(pair)], block.columns).all():
            program = program.with_at_most(*np.searchsorted(block.columns, columns))
    # Whether a train of slots runs is better left to the packing, as it costs next to nothing.
    dear = network.train_cost > tolerance
    counts = (layout.trains_of_size, layout.trains_from_hub, layout.runs)
    has_cheap = np.isin(network.room, network.room[~dear & (network.must_run == 0)])
    levels = positions(block, [*(each[~has_cheap] for each in counts[:2]), layout.runs[dear]])
    integer = np.concatenate(positions(block, [*counts, layout.left, layout.rides]))
    most = math.ceil(max_nodes / BOUND.nodes_per_packing)
    return pack_selections(program, levels, integer, state, tolerance, most)


def _with_excess(block: Program, cuts: list[tuple[Floats, float]]) -> Program:
    """One more column, which pays whatever other duals would charge on top."""
    block = block.with_columns(np.ones(1), sparse.csc_array((len(block.row_lower), 1)))
    for slope, fixed in cuts:
        # Duals that the penalty has driven up would otherwise swamp the other rows.
        scale = max(1.0, np.abs(slope).max() / BOUND.max_cut_coefficient)
        block = block.with_row(np.append(-slope, 1.0) / scale, fixed / scale)
    return block


def per_place_bound(network: Network, duals: Duals) -> float:
    """A bound without an LP: each lot takes its cheapest option, and pays only for its places."""
    options = network.options
    place_cost = np.append(network.train_cost / np.maximum(network.room, 1), 0.0)[options.train]
    cheapest = network.penalty.copy()
    road = np.append(duals.slots, 0.0)[options.last_slot]
    np.minimum.at(cheapest, options.order, options.cost + place_cost + road)
    fleets = (duals.tractors * network.roads.fleet).sum()
    return float((cheapest * network.lot * network.lots).sum() - fleets)
