"""Compiled local search: take strings of jobs from tractors, put them back, and anneal.

The ruin follows Christiaens and Vanden Berghe's slack induction by string removals. Some steps
swap the ends of two days instead, and some let lots change trains, start to wait, or stop waiting.
"""

from typing import NamedTuple

import numpy as np

from landbridge.models.network import NONE, Floats, Ints, Roads
from landbridge.models.search import clock as clocks
from landbridge.models.search.compiled import compiled, inlined, kernel
from landbridge.models.search.plans.manifest import Manifest, any_option, assign
from landbridge.models.search.plans.moves import best_crossing, best_place, rehome
from landbridge.models.search.plans.rota import Rota, base, cross, put, retime, take

MEAN_REMOVED, LONGEST_STRING = 10, 10
# The chances that a place is overlooked, that a step swaps two days' ends, that a job taken out
# makes its lot choose again, and that a step tries to move a lot that waits.
BLINK, CROSS, REBOOK, CALL_UP = 0.01, 0.3, 0.03, 0.5

# Plain numbers would have each kernel compiled again for their values.
_TRACTORS, _LOTS, _QUEUED, _WAIT = np.array([0, 1, 2, NONE])


class Snapshot(NamedTuple):
    """Enough of a rota and a manifest to restore them."""

    after: Ints
    fleet: Ints
    option: Ints


class Journal(NamedTuple):
    """What a step has touched and has still to do, and how things stood before it."""

    items: Ints  # a row each for tractors, lots, and jobs that need a place
    length: Ints  # of each row
    listed: Ints  # row by item: one if it is in that row
    kept: Snapshot


def empty_journal(rota: Rota, manifest: Manifest) -> Journal:
    shape = (3, max(len(rota.home), len(manifest.option)))
    items, listed = np.zeros(shape, np.int64), np.zeros(shape, np.int64)
    return Journal(items, np.zeros(3, np.int64), listed, snapshot(rota, manifest))


def snapshot(rota: Rota, manifest: Manifest) -> Snapshot:
    return Snapshot(rota.after.copy(), rota.fleet.copy(), manifest.option.copy())


@inlined
def _note(journal: Journal, row: int, item: int) -> None:
    if not journal.listed[row, item]:
        journal.items[row, journal.length[row]], journal.listed[row, item] = item, 1
        journal.length[row] += 1


@kernel
def _close(roads: Roads, rota: Rota, manifest: Manifest, journal: Journal, keep: bool) -> None:
    """End a step: `keep` what it did, or undo it."""
    kept = journal.kept
    for k in range(0 if keep else journal.length[_TRACTORS]):
        home = journal.items[_TRACTORS, k]
        while rota.after[home] != home:
            take(rota, rota.after[home])
    for k in range(journal.length[_LOTS]):
        lot = journal.items[_LOTS, k]
        if keep:
            kept.option[lot] = manifest.option[lot]
        else:
            assign(roads, rota, manifest, lot, kept.option[lot])
    for k in range(journal.length[_TRACTORS]):
        home = journal.items[_TRACTORS, k]
        if keep:
            kept.fleet[home], kept.after[home] = rota.fleet[home], rota.after[home]
            job = rota.after[home]
            while job != home:
                kept.after[job], job = rota.after[job], rota.after[job]
        else:
            base(roads, rota, home, kept.fleet[home])
            job = kept.after[home]
            while job != home:
                put(rota, job, rota.before[home])
                job = kept.after[job]
            retime(roads, rota, home)
    for row in range(3):
        for k in range(journal.length[row]):
            journal.listed[row, journal.items[row, k]] = 0
        journal.length[row] = 0


@kernel
def _rebook(
    roads: Roads, rota: Rota, manifest: Manifest, journal: Journal, lot: int, option: int
) -> float:
    """Give a lot another option or NONE, and queue its jobs. Returns what that costs more."""
    change = 0.0
    for job in range(manifest.first_job[lot], manifest.first_job[lot + 1]):
        home = rota.home[job]
        if home != NONE:
            _note(journal, _TRACTORS, home)
            take(rota, job)
            change += retime(roads, rota, home)
        if option != NONE:
            _note(journal, _QUEUED, job)
    _note(journal, _LOTS, lot)
    return change + assign(roads, rota, manifest, lot, option)


@kernel
def _recreate(
    roads: Roads, rota: Rota, manifest: Manifest, journal: Journal, budget: float, blink: float
) -> float:
    """Place the queued jobs in turn, and give up beyond `budget`. A lot that does not fit waits."""
    change = 0.0
    for k in range(journal.length[_QUEUED]):
        job = journal.items[_QUEUED, k]
        lot = manifest.lot[job]
        option = manifest.option[lot]
        if option == NONE:
            continue
        behind, fleet = best_place(roads, rota, job, -manifest.cost[option], blink)
        if behind == NONE:
            change += _rebook(roads, rota, manifest, journal, lot, _WAIT)
        else:
            home = rota.home[behind]
            _note(journal, _TRACTORS, home)
            base(roads, rota, home, fleet)
            put(rota, job, behind)
            change += retime(roads, rota, home)
        if change >= budget:
            return np.inf
    return change


@kernel
def _nearest(roads: Roads, rota: Rota, journal: Journal, focus: Ints, seed: int) -> int:
    """Of some random jobs on untouched tractors, the best to do just before or after `seed`."""
    hours, found, least = roads.empty_hours, NONE, np.inf
    time, haste = clocks.read(rota.clock, seed).time, 0.4 * np.random.random() ** 2
    first, stride = np.random.randint(len(focus)), 1 + np.random.randint(7)
    for k in range(4 + np.random.randint(4 + min(len(focus) // 3, 200))):
        job = focus[(first + k * stride) % len(focus)]
        if rota.home[job] != NONE and not journal.listed[_TRACTORS, rota.home[job]]:
            apart = min(
                hours[rota.end[seed], rota.start[job]], hours[rota.end[job], rota.start[seed]]
            )
            apart += haste * abs(clocks.read(rota.clock, job).time - time)
            if apart <= least:
                found, least = job, apart
    return found


@kernel
def _ruin(roads: Roads, rota: Rota, journal: Journal, focus: Ints, seed: int) -> float:
    """Take a string of jobs from each of a few tractors that work near `seed`."""
    change, wanted = 0.0, 2 + np.random.randint(2 * MEAN_REMOVED - 3)
    for attempt in range(wanted):
        job = seed
        if attempt or rota.home[seed] == NONE:
            job = _nearest(roads, rota, journal, focus, seed)
        if job == NONE:
            continue
        home, length, position = rota.home[job], 0, 0
        stop = rota.after[home]
        while stop != home:
            position = length if stop == job else position
            stop, length = rota.after[stop], length + 1
        string = 1 + np.random.randint(min(length, LONGEST_STRING))
        # A split string spans more jobs than it takes, and leaves some in its middle.
        spared = np.random.randint(1 + length - string) if np.random.random() < 0.3 else 0
        span, gap = string + spared, 1 + np.random.randint(string)
        for _ in range(position - min(max(0, position - np.random.randint(span)), length - span)):
            job = rota.before[job]
        _note(journal, _TRACTORS, home)
        for k in range(span):
            if not gap <= k < gap + spared:
                take(rota, job)
                _note(journal, _QUEUED, job)
            job = rota.after[job]
        change += retime(roads, rota, home)
        if journal.length[_QUEUED] >= wanted:
            break
        if np.random.random() < 0.3:
            seed = int(journal.items[_QUEUED, np.random.randint(journal.length[_QUEUED])])
    return change


@kernel
def _sort_queue(roads: Roads, rota: Rota, journal: Journal, keys: Floats) -> None:
    """At random, or first the longest, the earliest, the latest or the least flexible."""
    rule, queue = np.random.randint(8), journal.items[_QUEUED]
    for k in range(journal.length[_QUEUED]):
        job, key = queue[k], np.random.random()
        slot = rota.slot[job]
        lane = roads.lane[slot]
        if rule < 2:
            key = -roads.loaded_hours[lane] - roads.outbound[0, rota.start[job]] * 1e-3
        elif rule == 2:
            key = roads.deadline[slot]
        elif rule == 3:
            key = -roads.ready[lane]
        elif rule == 4:
            key = clocks.latest_start(roads, slot, np.inf) - roads.ready[lane]
        at = k
        while at and keys[at - 1] > key:
            queue[at], keys[at] = queue[at - 1], keys[at - 1]
            at -= 1
        queue[at], keys[at] = job, key


@kernel
def _reload(roads: Roads, rota: Rota, manifest: Manifest, journal: Journal) -> float:
    """Let a few of the lots whose jobs are queued choose again, or wait if that is cheaper."""
    change = 0.0
    for k in range(journal.length[_QUEUED]):
        lot = manifest.lot[journal.items[_QUEUED, k]]
        order = manifest.order[lot]
        choices = manifest.first_option[order + 1] - manifest.first_option[order]
        if choices > 1 and np.random.random() * manifest.size[lot] < REBOOK:
            change += _rebook(roads, rota, manifest, journal, lot, _WAIT)
            change += _rebook(roads, rota, manifest, journal, lot, any_option(manifest, lot))
    return change


@kernel
def _step(
    roads: Roads,
    rota: Rota,
    manifest: Manifest,
    journal: Journal,
    focus: Ints,
    called: int,
    budget: float,
    keys: Floats,
) -> float:
    """Change the plan somewhere in `focus`, with the waiting lot `called` if that is not NONE."""
    seed, change = focus[np.random.randint(len(focus))], 0.0
    if rota.home[seed] != NONE and np.random.random() < CROSS:
        other = best_crossing(roads, rota, seed, budget, budget)
        if other == NONE:
            return np.inf
        one, two = rota.home[seed], rota.home[other]
        _note(journal, _TRACTORS, one)
        _note(journal, _TRACTORS, two)
        cross(rota, seed, other)
        change = retime(roads, rota, one) + retime(roads, rota, two)
    else:
        if called != NONE:
            change = _rebook(roads, rota, manifest, journal, called, any_option(manifest, called))
            if journal.length[_QUEUED] and np.random.random() < 0.5:
                seed = journal.items[_QUEUED, 0]
        change += _ruin(roads, rota, journal, focus, seed)
        change += _reload(roads, rota, manifest, journal)
        # Taking a job out can break a day too, where a detour is shorter than the direct road.
        if change == np.inf:
            return change
        _sort_queue(roads, rota, journal, keys)
        change += _recreate(roads, rota, manifest, journal, budget - change, BLINK)
    for k in range(journal.length[_TRACTORS] if change < np.inf else 0):
        change += rehome(roads, rota, journal.items[_TRACTORS, k])
    return np.inf if manifest.short[0] else change


@compiled
def anneal(
    roads: Roads,
    rota: Rota,
    manifest: Manifest,
    journal: Journal,
    best: Snapshot,
    above_best: float,
    focus: Ints,
    heats: Floats,
    seed: int,
) -> float:
    """Take a step at each of `heats`, keeping the `best`. Returns how far above it this ends."""
    np.random.seed(seed)
    keys, waiting, count = np.empty(len(rota.slot)), np.empty(len(manifest.option), np.int64), -1
    for heat in heats:
        if count < 0:
            count = 0
            for lot in range(len(waiting)):
                waiting[count] = lot
                count += manifest.option[lot] == NONE
        called = NONE
        if count and np.random.random() < CALL_UP:
            called = waiting[np.random.randint(count)]
        budget = -heat * np.log(1 - np.random.random())
        change = _step(roads, rota, manifest, journal, focus, called, budget, keys)
        keep = change < budget
        if keep and journal.length[_LOTS]:
            count = -1
        _close(roads, rota, manifest, journal, keep)
        above_best += change if keep else 0.0
        if above_best < -1e-6:
            above_best = 0.0
            for stop in range(rota.top[0]):
                best.after[stop], best.fleet[stop] = rota.after[stop], rota.fleet[stop]
            for lot in range(len(waiting)):
                best.option[lot] = manifest.option[lot]
    return above_best


@compiled
def restore(roads: Roads, rota: Rota, manifest: Manifest, journal: Journal, lots: Ints) -> None:
    """Make an empty plan the one that the journal has kept, then place the other jobs of `lots`."""
    for lot in range(len(manifest.option)):
        _note(journal, _LOTS, lot)
    for home in range(len(rota.slot), len(rota.home)):
        _note(journal, _TRACTORS, home)
    _close(roads, rota, manifest, journal, bool(0))
    for lot in lots:
        for job in range(manifest.first_job[lot], manifest.first_job[lot + 1]):
            if rota.home[job] == NONE:
                _note(journal, _QUEUED, job)
        placed = _recreate(roads, rota, manifest, journal, np.inf, np.float64(0)) < np.inf
        _close(roads, rota, manifest, journal, placed)
        if not placed:
            _rebook(roads, rota, manifest, journal, lot, _WAIT)
            _close(roads, rota, manifest, journal, not placed)
