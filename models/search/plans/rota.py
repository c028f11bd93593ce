"""Tractors' days as linked lists that compiled code changes in place.

A *job* is one container's haul. A tractor's day is a ring of *stops*: its *home*, then its jobs.
Jobs are the first stops, and a tractor is known by the stop that is its home.
"""

from typing import NamedTuple

import numpy as np

from landbridge.models.network import NONE, SLACK_HOURS, Floats, Ints, Roads
from landbridge.models.search import clock as clocks
from landbridge.models.search.compiled import inlined, kernel


class Rota(NamedTuple):
    slot: Ints  # by job: the last one that is on time
    home: Ints  # by stop; NONE for a job without a tractor
    after: Ints
    before: Ints
    start: Ints  # the nodes where a stop begins and ends
    end: Ints
    clock: Floats  # on leaving it
    latest: Floats  # arrival at its start that the rest of the day allows
    cost: Floats  # of a tractor's day, at its home
    driving: Floats
    widest: Floats  # the most hours between two of its stops
    spare: Ints  # by hub: tractors that are not out
    top: Ints  # one item: homes from this one on have never been used


def empty_rota(roads: Roads, jobs: int) -> Rota:
    stops = jobs + min(jobs, int(roads.fleet.sum()))
    ring = np.arange(stops)
    return Rota(
        slot=np.zeros(jobs, np.int64),
        home=np.where(ring < jobs, NONE, ring),
        after=ring.copy(),
        before=ring.copy(),
        start=np.zeros(stops, np.int64),
        end=np.zeros(stops, np.int64),
        clock=np.zeros((stops, clocks.FIELDS)),
        latest=np.zeros(stops),
        cost=np.zeros(stops),
        driving=np.zeros(stops),
        widest=np.full(stops, -np.inf),
        spare=roads.fleet.copy(),
        top=np.array([jobs]),
    )


@inlined
def put(rota: Rota, job: int, behind: int) -> None:
    home, following = rota.home[behind], rota.after[behind]
    if following == behind:
        rota.spare[rota.start[home]] -= 1
        rota.top[0] = max(rota.top[0], home + 1)
    rota.home[job], rota.before[job], rota.after[job] = home, behind, following
    rota.after[behind] = rota.before[following] = job


@inlined
def take(rota: Rota, job: int) -> None:
    behind, following = rota.before[job], rota.after[job]
    rota.after[behind], rota.before[following], rota.home[job] = following, behind, NONE
    if following == behind:
        rota.spare[rota.start[behind]] += 1


@inlined
def base(rota: Rota, home: int, hub: int) -> None:
    if rota.after[home] != home:
        rota.spare[rota.start[home]] += 1
        rota.spare[hub] -= 1
    rota.start[home] = rota.end[home] = hub


@kernel
def retime(roads: Roads, rota: Rota, home: int) -> float:
    """Work out a changed day, and return what it costs more; infinite if it breaks a rule."""
    was, hub, job = rota.cost[home], rota.start[home], rota.after[home]
    if job == home:
        rota.cost[home], rota.widest[home] = 0.0, -np.inf
        return float(-was)
    clock, at, cost = clocks.set_out(roads), hub, roads.tractor_day
    clocks.write(rota.clock, home, clock)
    while job != home:
        lane = roads.lane[rota.slot[job]]
        met, clock = clocks.serve(roads, clock, at, lane)
        if met == NONE or met > rota.slot[job]:
            return np.inf
        clocks.write(rota.clock, job, clock)
        cost += roads.empty_cost[at, rota.start[job]] + roads.loaded_cost[lane]
        at, job = rota.end[job], rota.after[job]
    if not clocks.gets_home(roads, clock, at, hub):
        return np.inf
    rota.cost[home] = cost + roads.empty_cost[at, hub]
    rota.driving[home] = clock.driving + roads.empty_hours[at, hub]

    following, widest = home, 0.0
    rota.latest[home] = roads.end + SLACK_HOURS
    while True:
        stop = rota.before[following]
        widest = max(widest, rota.latest[following] - clocks.read(rota.clock, stop).time)
        if stop == home:
            break
        free_by = rota.latest[following] - roads.empty_hours[rota.end[stop], rota.start[following]]
        rota.latest[stop], following = clocks.latest_start(roads, rota.slot[stop], free_by), stop
    rota.widest[home] = widest
    return float(rota.cost[home] - was)


@kernel
def best_place(roads: Roads, rota: Rota, job: int, worth: float, blink: float) -> tuple[int, int]:
    """The stop behind which a job adds least, if less than `worth`, and its tractor's hub.

    Each place is overlooked with the chance `blink`. `retime` has the last word on the one found.
    """
    slot, origin, destination = rota.slot[job], rota.start[job], rota.end[job]
    lane, cost, hours = roads.lane[slot], roads.empty_cost, roads.empty_hours
    length, last_start = clocks.least_hours(roads, lane), clocks.latest_start(roads, slot, np.inf)
    first_end = roads.ready[lane] + length
    spare_driving = roads.max_driving + SLACK_HOURS - roads.loaded_hours[lane]
    least, place, idle = worth - roads.loaded_cost[lane], NONE, rota.top[0]

    for home in range(len(rota.slot), rota.top[0]):
        if rota.widest[home] < length:
            if rota.after[home] == home:
                idle = home
            continue
        hub, stop = rota.start[home], home
        if roads.outbound[hub, origin] + roads.inbound[hub, destination] > spare_driving:
            continue
        while clocks.read(rota.clock, stop).time <= last_start:
            clock, following = clocks.read(rota.clock, stop), rota.after[stop]
            if rota.latest[following] >= max(first_end, clock.time + length):
                at, to = rota.end[stop], rota.start[following]
                added = cost[at, origin] + cost[destination, to] - cost[at, to]
                if added < least:
                    met, clock = clocks.serve(roads, clock, at, lane)
                    detour = hours[at, origin] + hours[destination, to] - hours[at, to]
                    if (
                        NONE < met <= slot
                        and clocks.drive(clock, hours[destination, to]).time
                        <= rota.latest[following]
                        and rota.driving[home] + detour <= spare_driving
                        and np.random.random() >= blink
                    ):
                        least, place = added, stop
            stop = following
            if stop == home:
                break

    chosen = NONE if place == NONE else rota.start[rota.home[place]]
    for hub in range(len(rota.spare) if idle < len(rota.home) else 0):
        added = roads.tractor_day + cost[hub, origin] + cost[destination, hub]
        if rota.spare[hub] > 0 and added < least:
            met, clock = clocks.serve(roads, clocks.set_out(roads), hub, lane)
            if NONE < met <= slot and clocks.gets_home(roads, clock, destination, hub):
                least, place, chosen = added, idle, hub
    return place, chosen


@kernel
def rehome(roads: Roads, rota: Rota, home: int) -> float:
    """Base a tractor's day at the hub that makes it cheapest, and return what it costs more."""
    first, last = rota.start[rota.after[home]], rota.end[rota.before[home]]
    cost, change = roads.empty_cost, 0.0
    for hub in range(len(rota.spare) if rota.after[home] != home else 0):
        was = rota.start[home]
        if (
            rota.spare[hub]
            and cost[hub, first] + cost[last, hub] < cost[was, first] + cost[last, was]
        ):
            base(rota, home, hub)
            more = retime(roads, rota, home)
            if more == np.inf:
                base(rota, home, was)
                more = retime(roads, rota, home)
            change += more
    return change


@inlined
def _joint(roads: Roads, rota: Rota, head: int, tail: int) -> float:
    """What it costs to link the day up to stop `head` with the day after stop `tail`."""
    home, other, following = rota.home[head], rota.home[tail], rota.after[tail]
    at, hub = rota.end[head], rota.start[home]
    if following == other:
        to, cost = hub, -roads.tractor_day if head == home else 0.0
    else:
        to, cost = rota.start[following], roads.empty_cost[rota.end[rota.before[other]], hub]
    arrival = clocks.drive(clocks.read(rota.clock, head), roads.empty_hours[at, to]).time
    return float(cost + roads.empty_cost[at, to]) if arrival <= rota.latest[following] else np.inf


@kernel
def best_crossing(roads: Roads, rota: Rota, stop: int, worth: float, noise: float) -> int:
    """The stop of another tractor with which `stop` best swaps the rest of the day, or NONE."""
    free, needed = clocks.read(rota.clock, stop).time, rota.latest[rota.after[stop]]
    least, found = worth + _joint(roads, rota, stop, stop), NONE
    for home in range(len(rota.slot), rota.top[0]):
        if home == rota.home[stop] or rota.after[home] == home:
            continue
        other = home
        while clocks.read(rota.clock, other).time <= needed:
            if rota.latest[rota.after[other]] >= free:
                cost = _joint(roads, rota, stop, other) + _joint(roads, rota, other, stop)
                if cost < np.inf:
                    cost += noise * np.random.random() - _joint(roads, rota, other, other)
                    if cost < least:
                        least, found = cost, other
            other = rota.after[other]
            if other == home:
                break
    return found


@kernel
def cross(rota: Rota, one: int, other: int) -> None:
    """Swap what two tractors do after these stops."""
    home, end = rota.home[one], rota.home[other]
    first, behind = rota.after[other], other
    while rota.after[one] != home:
        job = rota.after[one]
        take(rota, job)
        put(rota, job, behind)
        behind = job
    while first != end:
        job, first = first, rota.after[first]
        take(rota, job)
        put(rota, job, one)
        one = job
