"""Road prices at which no tour at all is profitable. Every lower bound rests on them."""

import math
from collections.abc import Iterable

import numpy as np

from landbridge.models.network import NONE, Ints, Tour
from landbridge.models.search.control import Control
from landbridge.models.search.master import Master, Problem
from landbridge.models.search.pricing import Prices

# A trace of demand in every slot gives a meaningful price also to those that the LP does not use.
TRACE = 1e-4
# Letting tours repeat a lane hardly weakens the LP, and makes pricing far easier.
FREE_REPEATS = 32


def whole_room(problem: Problem) -> Ints:
    nothing = np.zeros(len(problem.network.roads.lane), np.int64)
    return problem.room(problem.program.lower, problem.program.upper, nothing)


def rough_prices(problem: Problem) -> Prices:
    """Safe prices that need no LP: no delivery is worth more than its own loaded leg costs."""
    roads = problem.network.roads
    return Prices(roads.loaded_cost[roads.lane], np.zeros(len(roads.fleet)))


def relax(problem: Problem, control: Control, tours: Iterable[Tour], room: Ints) -> Master:
    """The LP of `problem`, solved over all the tours that fit in the whole day's `room`."""
    master = Master(problem, control, tours, np.where(room > 0, np.maximum(room, FREE_REPEATS), 0))
    rows = master.slot_rows
    master.lp.require(rows, master.program.row_lower[rows] + TRACE)
    master.generate(rounds=300, tolerance=control.money(0.05))
    return master


def safe_prices(master: Master) -> Prices:
    """The LP's prices, lowered until no tour has a negative reduced cost.

    Where pricing cannot prove that none has, it still gives each hub a floor. Either the hub's
    tractors become dearer by that much, or, as a tour has many deliveries, every slot a little
    cheaper. The mix that costs the bound least wins.
    """
    network, prices = master.problem.network, master.prices()
    hauled = np.unique(network.options.order[network.options.slot != NONE])
    containers = int((network.lot * network.lots)[hauled].sum())
    best, least_loss, shave = prices, math.inf, 0.0
    while True:
        master.control.checkpoint()
        lower = Prices(prices.slots - shave, prices.tractors)
        floors = master.pricer.improving(lower, master.room, master.hubs, 200, 1).floors
        loss = shave * containers - float((floors * network.roads.fleet).sum())
        if loss < least_loss:
            best, least_loss = Prices(lower.slots, lower.tractors - floors), loss
        worst = -float(floors.min(initial=0))
        shave = 2 * shave if shave else worst / 16
        if worst < 0.01 or shave * containers >= least_loss:
            return best
