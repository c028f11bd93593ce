"""The entropy-regularised master LP without its tours: the rows, and the columns for loads.

The first rows are the slots, the fleets, and a count of all tractors. Where loads are open there
follow the orders, the trains, the empty boxes that containers wait for, and a count of the unserved
containers. Columns are in containers, so that each entry is one or minus one.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from landbridge.models.network import NONE, Duals, Floats, Ints, Roads, tally
from landbridge.models.search.solution import MasterSolution
from landbridge.models.tuning import ASCENT


class RegularisedLp(NamedTuple):
    columns: Any  # a scipy.sparse.csr_array, column by row
    cost: Floats
    demand: Floats  # by row
    limits: Floats  # its least dual and its greatest, which make it an inequality
    start: Floats  # its first dual
    deliveries: float  # about how many the tours make


def regularised_lp(roads: Roads, wanted: Floats | Ints, fleet: Ints, start: Duals) -> RegularisedLp:
    """The LP for so many deliveries in each slot. One that is early may serve a later slot."""
    demand = np.concatenate([wanted, fleet, [0]]).astype(np.float64)
    limits = np.full((2, len(demand)), [[-np.inf], [np.inf]])
    limits[1, len(wanted) :] = limits[0, -1] = 0
    early = np.flatnonzero(np.diff(roads.lane) == 0)
    columns = _columns(len(demand), (early, -1), (early + 1, 1))
    duals = np.concatenate([start.slots, -start.tractors.clip(min=0), [0]])
    return RegularisedLp(columns, np.zeros(len(early)), demand, limits, duals, float(wanted.sum()))


def with_open_loads(
    goal: MasterSolution, start: Duals, may_wait: Floats | None = None, waiting: int | None = None
) -> RegularisedLp:
    """The LP in which orders choose among the trains of `goal`.

    Just the containers that wait there do so, unless all `may_wait` at a cost for each order. Then
    so many must be `waiting`, if that is given.
    """
    network, options = goal.network, goal.network.options
    orders, trains = len(network.orders), len(network.trains)
    moving = network.lot * (network.lots - network.left(goal.rides) * (may_wait is None))
    usable = np.flatnonzero(np.append(goal.runs, 1)[options.train] * moving[options.order])
    choices = np.bincount(options.order[usable], minlength=orders)
    waits = np.flatnonzero(choices * (may_wait is not None))
    # An order with no choice is plain demand, and needs no row to slow the ascent down.
    choosing = choices + (may_wait is not None) > 1
    free, fixed = usable[choosing[options.order[usable]]], usable[~choosing[options.order[usable]]]
    containers = moving[options.order[fixed]]
    wanted = tally(options.slot[fixed], containers, len(network.roads.lane))
    roads = regularised_lp(
        network.roads, np.add(wanted, ASCENT.perturbation, dtype=float), network.roads.fleet, start
    )

    first_order = len(roads.demand)
    first_train, supplies = first_order + orders, len(network.box_orders)
    first_supply, rows = first_train + trains, first_train + trains + supplies + 1
    order, train = options.order[free], options.train[free]
    aboard = np.where(train == NONE, NONE, first_train + train)
    boxes = np.sign(options.boxes_used)
    supply = np.where(boxes[free] == 0, NONE, first_supply + options.box_row[free])
    rides = _columns(
        rows,
        (first_order + order, 1),
        (options.last_slot[free], -1),
        (aboard, 1),
        (supply, boxes[free]),
    )
    left = _columns(rows, (first_order + waits, 1), (np.full(len(waits), rows - 1), 1))
    left_cost = np.empty(0) if may_wait is None else may_wait[waits]
    early = roads.columns.copy()
    early.resize((early.shape[0], rows))

    room = network.room - tally(options.train[fixed], containers, trains)
    used = tally(options.box_row[fixed], containers * boxes[fixed], supplies)
    on_hand = network.boxes_on_hand - used + ASCENT.perturbation
    limits = np.full((2, rows - first_order), [[-np.inf], [np.inf]])
    limits[1, orders:-1] = 0
    limits[:, -1] = (0, 0) if waiting is None else (-np.inf, np.inf)
    # An order starts at the dual of its cheapest column, and waiting at the dearest order's.
    cheapest = np.where(choosing, np.inf, 0.0)
    np.minimum.at(
        cheapest, order, options.cost[free] + np.append(start.slots, 0)[options.slot[free]]
    )
    relief = 0.0 if waiting is None else float((left_cost - cheapest[waits]).min(initial=np.inf))
    cheapest[waits] = np.minimum(cheapest[waits], left_cost - relief)
    return RegularisedLp(
        columns=sparse.vstack([early, rides, left], format="csr"),
        cost=np.concatenate([roads.cost, options.cost[free], left_cost]),
        demand=np.concatenate([roads.demand, moving * choosing, room, on_hand, [waiting or 0]]),
        limits=np.hstack([roads.limits, limits]),
        start=np.concatenate([roads.start, cheapest, np.zeros(trains + supplies), [relief]]),
        deliveries=float(network.demand(goal.rides).sum()),
    )


def _columns(rows: int, *entries: tuple[Ints, Ints | int]) -> Any:
    """Columns with an entry of the given sign in each of the given rows that is not NONE."""
    count = len(entries[0][0])
    row = np.concatenate([where for where, _ in entries])
    sign = np.concatenate([np.broadcast_to(sign, count) for _, sign in entries]).astype(float)
    column, present = np.tile(np.arange(count), len(entries)), row != NONE
    return sparse.csr_array((sign[present], (column[present], row[present])), shape=(count, rows))
