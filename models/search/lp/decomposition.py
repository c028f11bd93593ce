"""The Lagrangian relaxation of the slot and fleet rows, which has one block for each terminal."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from landbridge.models.network import Duals, Floats, Ints
from landbridge.models.search.lp.problem import MasterProblem


class Block(NamedTuple):
    columns: Ints
    rows: Ints


def positions(block: Block, groups: list[Ints]) -> list[Ints]:
    return [np.flatnonzero(np.isin(block.columns, group)) for group in groups]


def road_cost(problem: MasterProblem, duals: Duals) -> tuple[Floats, float]:
    """A cost for each column and a constant, which add up to no more than the tours cost."""
    network = problem.network
    cost = np.zeros(len(problem.program.cost))
    each = np.append(duals.slots, 0.0)[network.options.last_slot]
    cost[problem.layout.rides] = each * network.size
    return cost, -float((duals.tractors * network.roads.fleet).sum())


def priced(problem: MasterProblem, road: Floats) -> MasterProblem:
    return replace(problem, program=replace(problem.program, cost=problem.program.cost + road))


def blocks_of(
    problem: MasterProblem, together: bool = False, added: Sequence[int] | Ints = ()
) -> list[Block]:
    """The model's part for each group of terminals, and for the road orders; the largest first.

    `added` gives the train of each column that was appended to the model.
    """
    network, layout, program = problem.network, problem.layout, problem.program
    of_train, of_order = (
        group * (not together) for group in (network.train_group, network.order_group)
    )
    owner = np.full(len(program.cost) + 1, -1)  # the last entry takes absent columns
    for columns in (layout.runs, layout.trains_of_size, layout.trains_from_hub):
        owner[columns] = of_train
    owner[layout.left], owner[layout.rides] = of_order, of_order[network.options.order]
    owner[layout.filled] = np.repeat(of_train, network.room - network.safe_room)
    owner = owner[:-1]
    owner[len(owner) - len(added) :] = of_train[list(added)]
    owner[program.lower == program.upper] = -1

    members = [np.flatnonzero(owner == block) for block in np.unique(owner[owner >= 0])]
    blocks = [Block(c, np.setdiff1d(program.rows_of(c), layout.slot_served)) for c in members]
    return sorted(blocks, key=lambda block: -len(block.columns))
