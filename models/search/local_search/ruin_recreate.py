"""Ruin and recreate under simulated annealing, compiled.

The ruin is Christiaens and Vanden Berghe's slack induction by string removals (SISR). Some steps
swap the tails of two routes instead (2-opt*), and some let lots change trains, or become served or
unserved.
"""

from typing import NamedTuple

import numpy as np

from landbridge.models.network import NONE, Floats, Ints, Roads
from landbridge.models.search import resources
from landbridge.models.search.compiled import compiled, inlined, kernel
from landbridge.models.search.local_search.loads import (
    LoadAssignment,
    any_option,
    assign,
    needs_tractor,
)
from landbridge.models.search.local_search.moves import best_place, best_tail_swap, change_fleet
from landbridge.models.search.local_search.routes import (
    LinkedRoutes,
    link,
    set_fleet,
    swap_tails,
    unlink,
    update_route,
)
from landbridge.models.tuning import LOCAL_SEARCH

# Plain numbers would have each kernel compiled again for their values.
_TRACTORS, _LOTS, _QUEUED, _WAIT = np.array([0, 1, 2, NONE])


class Snapshot(NamedTuple):
    """Enough of the routes and the loads to restore them."""

    after: Ints
    fleet: Ints
    option: Ints


class UndoLog(NamedTuple):
    """What a step has touched and has still to do, and how things stood before it."""

    items: Ints  # a row each for tractors, lots, and jobs that need a place
    length: Ints  # of each row
    listed: Ints  # row by item: one if it is in that row
    kept: Snapshot


def empty_undo_log(routes: LinkedRoutes, loads: LoadAssignment) -> UndoLog:
    shape = (3, max(len(routes.home), len(loads.option)))
    items, listed = np.zeros(shape, np.int64), np.zeros(shape, np.int64)
    return UndoLog(items, np.zeros(3, np.int64), listed, snapshot(routes, loads))


def snapshot(routes: LinkedRoutes, loads: LoadAssignment) -> Snapshot:
    return Snapshot(routes.after.copy(), routes.fleet.copy(), loads.option.copy())


@inlined
def _record(undo: UndoLog, row: int, item: int) -> None:
    if not undo.listed[row, item]:
        undo.items[row, undo.length[row]], undo.listed[row, item] = item, 1
        undo.length[row] += 1


@kernel
def _end_step(
    roads: Roads, routes: LinkedRoutes, loads: LoadAssignment, undo: UndoLog, keep: bool
) -> None:
    """End a step: `keep` what it did, or undo it."""
    kept = undo.kept
    for k in range(0 if keep else undo.length[_TRACTORS]):
        home = undo.items[_TRACTORS, k]
        while routes.after[home] != home:
            unlink(routes, routes.after[home])
    for k in range(undo.length[_LOTS]):
        lot = undo.items[_LOTS, k]
        if keep:
            kept.option[lot] = loads.option[lot]
        else:
            assign(roads, routes, loads, lot, kept.option[lot])
    for k in range(undo.length[_TRACTORS]):
        home = undo.items[_TRACTORS, k]
        if keep:
            kept.fleet[home], kept.after[home] = routes.fleet[home], routes.after[home]
            job = routes.after[home]
            while job != home:
                kept.after[job], job = routes.after[job], routes.after[job]
        else:
            set_fleet(roads, routes, home, kept.fleet[home])
            job = kept.after[home]
            while job != home:
                link(routes, job, routes.before[home])
                job = kept.after[job]
            update_route(roads, routes, home)
    for row in range(3):
        for k in range(undo.length[row]):
            undo.listed[row, undo.items[row, k]] = 0
        undo.length[row] = 0


@kernel
def _reassign(
    roads: Roads, routes: LinkedRoutes, loads: LoadAssignment, undo: UndoLog, lot: int, option: int
) -> float:
    """Give a lot another option or NONE, and queue its jobs. Returns what that costs more."""
    change = 0.0
    for job in range(loads.first_job[lot], loads.first_job[lot + 1]):
        home = routes.home[job]
        if home != NONE:
            _record(undo, _TRACTORS, home)
            unlink(routes, job)
            change += update_route(roads, routes, home)
        if needs_tractor(loads, option):
            _record(undo, _QUEUED, job)
    _record(undo, _LOTS, lot)
    return change + assign(roads, routes, loads, lot, option)


@kernel
def _recreate(
    roads: Roads,
    routes: LinkedRoutes,
    loads: LoadAssignment,
    undo: UndoLog,
    budget: float,
    blink: float,
) -> float:
    """Place the queued jobs in turn, and give up beyond `budget`. A lot that does not fit waits."""
    change = 0.0
    for k in range(undo.length[_QUEUED]):
        job = undo.items[_QUEUED, k]
        lot = loads.lot[job]
        option = loads.option[lot]
        if not needs_tractor(loads, option):
            continue
        behind, fleet = best_place(roads, routes, job, -loads.cost[option], blink)
        if behind == NONE:
            change += _reassign(roads, routes, loads, undo, lot, _WAIT)
        else:
            home = routes.home[behind]
            _record(undo, _TRACTORS, home)
            set_fleet(roads, routes, home, fleet)
            link(routes, job, behind)
            change += update_route(roads, routes, home)
        if change >= budget:
            return np.inf
    return change


@kernel
def _nearest(roads: Roads, routes: LinkedRoutes, undo: UndoLog, focus: Ints, seed: int) -> int:
    """Of some random jobs on untouched tractors, the best to do just before or after `seed`."""
    hours, found, least = roads.empty_hours, NONE, np.inf
    time = resources.read(routes.consumed, seed).time
    time_weight = LOCAL_SEARCH.time_weight * np.random.random() ** 2
    first, stride = np.random.randint(len(focus)), 1 + np.random.randint(LOCAL_SEARCH.max_stride)
    more = min(len(focus) // LOCAL_SEARCH.sample_divisor, LOCAL_SEARCH.max_sample)
    for k in range(LOCAL_SEARCH.min_sample + np.random.randint(LOCAL_SEARCH.min_sample + more)):
        job = focus[(first + k * stride) % len(focus)]
        if routes.home[job] != NONE and not undo.listed[_TRACTORS, routes.home[job]]:
            apart = min(
                hours[routes.end[seed], routes.start[job]],
                hours[routes.end[job], routes.start[seed]],
            )
            apart += time_weight * abs(resources.read(routes.consumed, job).time - time)
            if apart <= least:
                found, least = job, apart
    return found


@kernel
def _ruin(roads: Roads, routes: LinkedRoutes, undo: UndoLog, focus: Ints, seed: int) -> float:
    """Take a string of jobs from each of a few tractors that work near `seed`."""
    change, wanted = 0.0, 2 + np.random.randint(2 * LOCAL_SEARCH.mean_removed - 3)
    for attempt in range(wanted):
        job = seed
        if attempt or routes.home[seed] == NONE:
            job = _nearest(roads, routes, undo, focus, seed)
        if job == NONE:
            continue
        home, length, position = routes.home[job], 0, 0
        stop = routes.after[home]
        while stop != home:
            position = length if stop == job else position
            stop, length = routes.after[stop], length + 1
        string = 1 + np.random.randint(min(length, LOCAL_SEARCH.max_string))
        # A split string spans more jobs than it takes, and leaves some in its middle.
        split = np.random.random() < LOCAL_SEARCH.split_string
        spared = np.random.randint(1 + length - string) if split else 0
        span, gap = string + spared, 1 + np.random.randint(string)
        for _ in range(position - min(max(0, position - np.random.randint(span)), length - span)):
            job = routes.before[job]
        _record(undo, _TRACTORS, home)
        for k in range(span):
            if not gap <= k < gap + spared:
                unlink(routes, job)
                _record(undo, _QUEUED, job)
            job = routes.after[job]
        change += update_route(roads, routes, home)
        if undo.length[_QUEUED] >= wanted:
            break
        if np.random.random() < LOCAL_SEARCH.new_seed:
            seed = int(undo.items[_QUEUED, np.random.randint(undo.length[_QUEUED])])
    return change


@kernel
def _sort_queue(roads: Roads, routes: LinkedRoutes, undo: UndoLog, keys: Floats) -> None:
    """At random, or first the longest, the earliest, the latest or the least flexible."""
    rule, queue = np.random.randint(LOCAL_SEARCH.sort_rules), undo.items[_QUEUED]
    for k in range(undo.length[_QUEUED]):
        job, key = queue[k], np.random.random()
        slot = routes.slot[job]
        lane = roads.lane[slot]
        if rule < 2:
            key = -roads.loaded_hours[lane] - roads.outbound[0, routes.start[job]] * 1e-3
        elif rule == 2:
            key = roads.deadline[slot]
        elif rule == 3:
            key = -roads.ready[lane]
        elif rule == 4:
            key = resources.latest_start(roads, slot, np.inf) - roads.ready[lane]
        at = k
        while at and keys[at - 1] > key:
            queue[at], keys[at] = queue[at - 1], keys[at - 1]
            at -= 1
        queue[at], keys[at] = job, key


@kernel
def _reassign_some(
    roads: Roads, routes: LinkedRoutes, loads: LoadAssignment, undo: UndoLog
) -> float:
    """Let a few of the lots whose jobs are queued choose again, or wait if that is cheaper."""
    change = 0.0
    for k in range(undo.length[_QUEUED]):
        lot = loads.lot[undo.items[_QUEUED, k]]
        order = loads.order[lot]
        choices = loads.first_option[order + 1] - loads.first_option[order]
        if choices > 1 and np.random.random() * loads.size[lot] < LOCAL_SEARCH.reassign:
            change += _reassign(roads, routes, loads, undo, lot, _WAIT)
            change += _reassign(roads, routes, loads, undo, lot, any_option(loads, lot))
    return change


@kernel
def _step(
    roads: Roads,
    routes: LinkedRoutes,
    loads: LoadAssignment,
    undo: UndoLog,
    focus: Ints,
    unserved_lot: int,
    budget: float,
    keys: Floats,
) -> float:
    """Change the plan somewhere in `focus`, and try to serve `unserved_lot` unless it is NONE."""
    seed, change = focus[np.random.randint(len(focus))], 0.0
    if routes.home[seed] != NONE and np.random.random() < LOCAL_SEARCH.tail_swap:
        other = best_tail_swap(roads, routes, seed, budget, budget)
        if other == NONE:
            return np.inf
        one, two = routes.home[seed], routes.home[other]
        _record(undo, _TRACTORS, one)
        _record(undo, _TRACTORS, two)
        swap_tails(routes, seed, other)
        change = update_route(roads, routes, one) + update_route(roads, routes, two)
    else:
        if unserved_lot != NONE:
            change = _reassign(
                roads, routes, loads, undo, unserved_lot, any_option(loads, unserved_lot)
            )
            if undo.length[_QUEUED] and np.random.random() < LOCAL_SEARCH.seed_at_unserved:
                seed = undo.items[_QUEUED, 0]
        change += _ruin(roads, routes, undo, focus, seed)
        change += _reassign_some(roads, routes, loads, undo)
        # Taking a job out can break a day too, where a detour is shorter than the direct road.
        if change == np.inf:
            return change
        _sort_queue(roads, routes, undo, keys)
        change += _recreate(roads, routes, loads, undo, budget - change, LOCAL_SEARCH.blink)
    for k in range(undo.length[_TRACTORS] if change < np.inf else 0):
        change += change_fleet(roads, routes, undo.items[_TRACTORS, k])
    return np.inf if loads.short[0] else change


@compiled
def anneal(
    roads: Roads,
    routes: LinkedRoutes,
    loads: LoadAssignment,
    undo: UndoLog,
    best: Snapshot,
    above_best: float,
    focus: Ints,
    temperatures: Floats,
    seed: int,
) -> float:
    """Take a step at each temperature, keeping the `best`. Returns how far above it this ends."""
    np.random.seed(seed)
    keys, waiting, count = np.empty(len(routes.slot)), np.empty(len(loads.option), np.int64), -1
    for temperature in temperatures:
        if count < 0:
            count = 0
            for lot in range(len(waiting)):
                waiting[count] = lot
                count += loads.option[lot] == NONE
        unserved_lot = NONE
        if count and np.random.random() < LOCAL_SEARCH.insert_unserved:
            unserved_lot = waiting[np.random.randint(count)]
        budget = -temperature * np.log(1 - np.random.random())
        change = _step(roads, routes, loads, undo, focus, unserved_lot, budget, keys)
        keep = change < budget
        if keep and undo.length[_LOTS]:
            count = -1
        _end_step(roads, routes, loads, undo, keep)
        above_best += change if keep else 0.0
        if above_best < -1e-6:
            above_best = 0.0
            for stop in range(routes.top[0]):
                best.after[stop], best.fleet[stop] = routes.after[stop], routes.fleet[stop]
            for lot in range(len(waiting)):
                best.option[lot] = loads.option[lot]
    return above_best


@compiled
def restore(roads: Roads, routes: LinkedRoutes, loads: LoadAssignment, undo: UndoLog) -> None:
    """From an empty plan, restore the undo log's."""
    for lot in range(len(loads.option)):
        _record(undo, _LOTS, lot)
    for home in range(len(routes.slot), len(routes.home)):
        _record(undo, _TRACTORS, home)
    _end_step(roads, routes, loads, undo, bool(0))


@compiled
def insert_lots(
    roads: Roads, routes: LinkedRoutes, loads: LoadAssignment, undo: UndoLog, lots: Ints
) -> None:
    """Insert those of their jobs that have no tractor. A lot that does not fit waits."""
    for lot in lots:
        for job in range(loads.first_job[lot], loads.first_job[lot + 1]):
            if routes.home[job] == NONE:
                _record(undo, _QUEUED, job)
        placed = _recreate(roads, routes, loads, undo, np.inf, np.float64(0)) < np.inf
        _end_step(roads, routes, loads, undo, placed)
        if not placed:
            _reassign(roads, routes, loads, undo, lot, _WAIT)
            _end_step(roads, routes, loads, undo, not placed)
