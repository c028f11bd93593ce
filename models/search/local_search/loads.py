"""Which option each lot takes, as arrays that compiled code changes in place."""

from typing import NamedTuple

import numpy as np

from landbridge.models.entities import TOLERANCE_TONNES
from landbridge.models.network import NONE, Floats, Ints, Network, Roads
from landbridge.models.search.compiled import inlined, kernel
from landbridge.models.search.local_search.routes import LinkedRoutes


class LoadAssignment(NamedTuple):
    option: Ints  # by lot; NONE while it waits
    order: Ints
    size: Ints
    tonnes: Floats
    first_job: Ints  # lot l has the jobs first_job[l]:first_job[l + 1]; none if it needs no tractor
    lot: Ints  # by job
    first_option: Ints  # by order, likewise
    train: Ints  # by option
    slot: Ints
    cost: Floats  # of a lot, less the penalty that it escapes
    first_tie: Ints  # by option, likewise
    tied: Ints  # the options that must be taken with it
    taken: Ints  # by option: its lots
    aboard: Ints  # by train
    spare_tonnes: Floats
    safe_room: Ints
    overflow: Floats
    room: Ints
    min_load: Ints
    train_cost: Floats
    box_row: Ints  # by option
    boxes_used: Ints
    spare_boxes: Ints  # by row
    short: Ints  # one item: trains below their minimum load, broken ties, and rows short of boxes


def empty_loads(network: Network) -> LoadAssignment:
    """Every lot that has an option, all waiting."""
    options, orders = network.options, np.arange(len(network.orders))
    order = np.repeat(orders, network.lots * np.isin(orders, options.order))
    jobs = network.lot[order] * np.isin(order, options.order[options.slot != NONE])
    ties = np.unique(np.concatenate([network.ties, network.ties[:, ::-1]]), axis=0)
    return LoadAssignment(
        tonnes=network.tonnes[order],
        first_tie=np.searchsorted(ties[:, 0], np.arange(len(options.order) + 1)),
        tied=ties[:, 1].copy(),
        taken=np.zeros(len(options.order), np.int64),
        spare_tonnes=network.room_tonnes + TOLERANCE_TONNES / 4,
        safe_room=network.safe_room,
        overflow=network.overflow,
        option=np.full(len(order), NONE),
        order=order,
        size=network.lot[order],
        first_job=np.append(0, np.cumsum(jobs)),
        lot=np.repeat(np.arange(len(order)), jobs),
        first_option=np.searchsorted(options.order, np.arange(len(orders) + 1)),
        train=options.train,
        slot=options.slot,
        cost=(options.cost - network.penalty[options.order]) * network.size,
        aboard=np.zeros(len(network.trains), np.int64),
        room=network.room,
        min_load=network.min_load,
        train_cost=network.train_cost,
        box_row=options.box_row,
        boxes_used=options.boxes_used,
        spare_boxes=network.boxes_on_hand.copy(),
        short=np.zeros(1, np.int64),
    )


@inlined
def _board(loads: LoadAssignment, option: int, lots: int, lot: int) -> float:
    cost, train = lots * loads.cost[option], loads.train[option]
    for k in range(loads.first_tie[option], loads.first_tie[option + 1]):
        loads.short[0] += 1 if loads.taken[option] == loads.taken[loads.tied[k]] else -1
    loads.taken[option] += lots
    row = loads.box_row[option]
    if row != NONE:
        had = loads.spare_boxes[row]
        has = loads.spare_boxes[row] = had - lots * loads.boxes_used[option]
        loads.short[0] += int(has < 0) - int(had < 0)
    if train != NONE:
        was, least = loads.aboard[train], loads.min_load[train]
        now = loads.aboard[train] = was + lots * loads.size[lot]
        loads.spare_tonnes[train] -= lots * loads.tonnes[lot]
        loads.short[0] += int(0 < now < least) - int(0 < was < least)
        cost += (int(now > 0) - int(was > 0)) * loads.train_cost[train]
        cost += _overflow(loads, train, now) - _overflow(loads, train, was)
    return float(cost)


@inlined
def _overflow(loads: LoadAssignment, train: int, aboard: int) -> float:
    """While a step is undone, a train may for a moment carry more than its room."""
    beyond = min(max(aboard - loads.safe_room[train], 0), loads.overflow.shape[1] - 1)
    return float(loads.overflow[train, beyond])


@inlined
def needs_tractor(loads: LoadAssignment, option: int) -> bool:
    return bool(option != NONE and loads.slot[option] != NONE)


@kernel
def assign(
    roads: Roads, routes: LinkedRoutes, loads: LoadAssignment, lot: int, option: int
) -> float:
    """Give a lot with no job on a tractor an option, or NONE. Returns what that costs more."""
    change, was = 0.0, loads.option[lot]
    loads.option[lot] = option
    if was != NONE:
        change += _board(loads, was, -1, lot)
    if option != NONE:
        change += _board(loads, option, 1, lot)
    if needs_tractor(loads, option):
        for job in range(loads.first_job[lot], loads.first_job[lot + 1]):
            slot = routes.slot[job] = loads.slot[option]
            routes.start[job] = roads.origin[roads.lane[slot]]
            routes.end[job] = roads.destination[roads.lane[slot]]
    return change


@kernel
def any_option(loads: LoadAssignment, lot: int) -> int:
    """A random option with room for a waiting lot, on a train that runs anyway if there is one."""
    order, found, least = loads.order[lot], NONE, np.inf
    for option in range(loads.first_option[order], loads.first_option[order + 1]):
        train, rank = loads.train[option], np.random.random()
        if train != NONE:
            if (
                loads.aboard[train] + loads.size[lot] > loads.room[train]
                or loads.tonnes[lot] > loads.spare_tonnes[train]
            ):
                continue
            rank += loads.aboard[train] == 0 and loads.train_cost[train] > 0
        if rank < least:
            found, least = option, rank
    return found
