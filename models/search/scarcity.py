"""When tractors run short, how many containers must wait is settled first, and the cost second.

The LP leaves a fraction of a container, and that fraction of the penalty dwarfs every real cost.
Rounding its count up is a valid cut, after which the LP is about money again.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from landbridge.models.network import Ints, Network, Tour
from landbridge.models.search.control import Control, log
from landbridge.models.search.master import Master, Problem
from landbridge.models.search.pricing import Prices


def is_scarce(network: Network, prices: Prices) -> bool:
    """Whether one more tractor is worth far more than any of its legs costs."""
    dearest = network.roads.loaded_cost.max(initial=0) + network.roads.tractor_day
    return bool(prices.tractors.max(initial=0) > 10 * dearest + 1)


def with_fewest_left(
    problem: Problem, control: Control, tours: Iterable[Tour], room: Ints
) -> Problem:
    """The problem with a cut on the containers left, of the orders that are dear to leave."""
    network, roads = problem.network, problem.network.roads
    dear = network.penalty >= np.median(network.penalty) / 2
    count = np.zeros(len(problem.program.cost))
    count[problem.layout.left] = network.lot * dear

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
    log.debug("  fewest left %.3f (%.3f)", fewest, value / unit)
    return replace(problem, program=problem.program.with_cut(count, math.ceil(fewest - 1e-3)))
