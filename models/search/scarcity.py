"""When tractors run short, how many containers must wait is settled first, and the cost second.

The LP leaves a fraction of a container, and that fraction of the penalty dwarfs every real cost.
Rounding its count up is a valid cut, after which the LP is about money again.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from landbridge.models.network import Ints, Network, Tour
from landbridge.models.search.control import Control
from landbridge.models.search.master import Master, Problem
from landbridge.models.search.pricing import Prices
from landbridge.models.search.tree import branch_and_bound


def is_scarce(network: Network, prices: Prices) -> bool:
    """Whether one more tractor is worth far more than any of its legs costs."""
    dearest = network.roads.loaded_cost.max(initial=0) + network.roads.tractor_day
    return bool(prices.tractors.max(initial=0) > 10 * dearest + 1)


def with_fewest_left(
    problem: Problem, control: Control, tours: Iterable[Tour], room: Ints
) -> Problem:
    """The problem with a cut on the containers left, of the orders that are dear to leave."""
    network, roads = problem.network, problem.network.roads
    count = np.zeros(len(problem.program.cost))
    count[problem.layout.left] = network.lot * _dear(network)

    # The same LP with free roads and trains. Its unit keeps reduced costs well above rounding.
    unit = 1e4
    free_roads = roads._replace(
        tractor_day=0.0,
        loaded_cost=np.zeros_like(roads.loaded_cost),
        empty_cost=np.where(np.isinf(roads.empty_cost), np.inf, 0.0),
    )
    counting = replace(
        problem,
        network=replace(network, roads=free_roads),
        program=replace(problem.program, cost=unit * count),
    )
    master = Master(counting, control, tours, room)
    value = master.generate(rounds=200)
    floors = master.pricer.improving(master.prices(), room, master.hubs, 1000, 1).floors
    fewest = (value + float((floors * roads.fleet).sum())) / unit
    return replace(problem, program=problem.program.with_row(count, math.ceil(fewest - 1e-3)))


def with_margin(problem: Problem, worth: float) -> Problem:
    """A problem from `with_fewest_left` in which staying under that count earns a little.

    An LP that is indifferent spends all its slack, and then the first rounding leaves one more
    container. Here a container of slack is `worth` this share of the penalty.
    """
    program, rows = problem.program, len(problem.program.row_lower)
    excuse = sparse.csc_array(([1.0], ([rows - 1], [0])), shape=(rows, 1))
    price = (1 - worth) * problem.network.penalty[_dear(problem.network)].min()
    return replace(problem, program=program.with_columns(np.array([price]), excuse, upper=1))


def with_trains_chosen(
    problem: Problem, control: Control, tours: Iterable[Tour], max_nodes: int
) -> Problem:
    """The problem with trains chosen in the master LP, which sees what they do to the fleet."""
    master, layout = Master(problem, control, tours), problem.layout
    master.generate(60)
    counts, *levels = map(master.at, (layout.trains_of_size, layout.trains_from_hub, layout.runs))
    found = branch_and_bound(master.lp, counts, levels, control.money(0.2), max_nodes).values
    runs = np.zeros(len(layout.runs)) if found is None else master.expand(found)[layout.runs]
    return problem.with_trains(np.rint(runs).astype(np.int64))


def _dear(network: Network) -> NDArray[np.bool_]:
    return network.penalty >= np.median(network.penalty) / 2
