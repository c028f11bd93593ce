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
    fleet: Ints  # at a tractor's home
    start: Ints  # the nodes where a stop begins and ends
    end: Ints
    clock: Floats  # the earliest reading on leaving it
    latest: Floats  # arrival at its start that the rest of the day allows
    cost: Floats  # of a tractor's day, at its home
    driving: Floats
    widest: Floats  # the most hours between two of its stops
    readings: Floats  # room for `retime` to work in
    spare: Ints  # by fleet: tractors that are not out
    top: Ints  # one item: homes from this one on have never been used


def empty_rota(roads: Roads, jobs: int) -> Rota:
    stops = jobs + min(jobs, int(roads.fleet.sum()))
    ring = np.arange(stops)
    return Rota(
        slot=np.zeros(jobs, np.int64),
        home=np.where(ring < jobs, NONE, ring),
        after=ring.copy(),
        before=ring.copy(),
        fleet=np.zeros(stops, np.int64),
        start=np.zeros(stops, np.int64),
        end=np.zeros(stops, np.int64),
        clock=np.zeros((stops, clocks.FIELDS)),
        latest=np.zeros(stops),
        cost=np.zeros(stops),
        driving=np.zeros(stops),
        widest=np.full(stops, -np.inf),
        readings=np.zeros((2, clocks.MOST_READINGS, clocks.FIELDS)),
        spare=roads.fleet.copy(),
        top=np.array([jobs]),
    )


@inlined
def put(rota: Rota, job: int, behind: int) -> None:
    home, following = rota.home[behind], rota.after[behind]
    if following == behind:
        rota.spare[rota.fleet[home]] -= 1
        rota.top[0] = max(rota.top[0], home + 1)
    rota.home[job], rota.before[job], rota.after[job] = home, behind, following
    rota.after[behind] = rota.before[following] = job


@inlined
def take(rota: Rota, job: int) -> None:
    behind, following = rota.before[job], rota.after[job]
    rota.after[behind], rota.before[following], rota.home[job] = following, behind, NONE
    if following == behind:
        rota.spare[rota.fleet[behind]] += 1


@inlined
def base(roads: Roads, rota: Rota, home: int, fleet: int) -> None:
    if rota.after[home] != home:
        rota.spare[rota.fleet[home]] += 1
        rota.spare[fleet] -= 1
    own = roads.fleets[fleet]
    rota.fleet[home], rota.start[home], rota.end[home] = fleet, own["home"], own["outset"]


@inlined
def _beyond_had(roads: Roads, rota: Rota, job: int) -> bool:
    """Whether the plan before gave its tractor some of a job's lane, but only earlier ones."""
    lane, home, stop, earlier = roads.lane[rota.slot[job]], rota.home[job], rota.before[job], 0
    while stop != home:
        earlier, stop = earlier + (roads.lane[rota.slot[stop]] == lane), rota.before[stop]
    return bool(0 < roads.had[rota.fleet[home], lane] <= earlier)


@kernel
def retime(roads: Roads, rota: Rota, home: int) -> float:
    """Work out a changed day, and return what it costs more; infinite if it breaks a rule."""
    was, fleet, job = rota.cost[home], rota.fleet[home], rota.after[home]
    if job == home:
        rota.cost[home], rota.widest[home] = 0.0, -np.inf
        return float(-was)
    own, hub, before, after = (
        roads.fleets[fleet],
        rota.start[home],
        rota.readings[0],
        rota.readings[1],
    )
    at, cost, empty_cost, count = (
        own["outset"],
        own["tractor_day"],
        roads.empty_cost[own["tariff"]],
        1,
    )
    clocks.write(before, 0, clocks.set_out(roads, fleet))
    clocks.write(rota.clock, home, clocks.read(before, 0))
    while job != home:
        count = clocks.advance(roads, fleet, before, count, at, rota.slot[job], after)[0]
        cost += empty_cost[at, rota.start[job]] + roads.haul_cost[fleet, roads.lane[rota.slot[job]]]
        cost += _beyond_had(roads, rota, job) * roads.change if roads.change else 0.0
        if not count or cost == np.inf:
            return np.inf
        clocks.write(rota.clock, job, clocks.read(after, 0))
        at, job, before, after = rota.end[job], rota.after[job], after, before
    if not clocks.any_gets_home(roads, fleet, before, count, at):
        return np.inf
    rota.cost[home] = cost + empty_cost[at, hub]
    rota.driving[home] = clocks.read(before, 0).driving + roads.empty_hours[at, hub]

    following, widest = home, 0.0
    rota.latest[home] = own["end"] + SLACK_HOURS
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
