"""Routes as linked lists that compiled code changes in place.

A *job* is one container's move by tractor. A route is a cycle of *stops*: its *home*, then its
jobs. Jobs are the first stops, and a tractor is known by the stop that is its home.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from landbridge.models.network import NONE, SLACK_HOURS, Floats, Ints, Roads
from landbridge.models.search import resources
from landbridge.models.search.compiled import inlined, kernel


class LinkedRoutes(NamedTuple):
    slot: Ints  # by job: the last one that is on time
    other_way: NDArray[np.bool_]  # by job: it is reached that way, wherever there are two
    home: Ints  # by stop; NONE for a job without a tractor
    after: Ints
    before: Ints
    fleet: Ints  # at a tractor's home
    start: Ints  # the nodes where a stop begins and ends
    end: Ints
    consumed: Floats  # the earliest resource vector on leaving it
    latest: Floats  # arrival at its start that the rest of the day allows
    cost: Floats  # of a tractor's day, at its home
    driving: Floats
    widest: Floats  # the most hours between two of its stops
    pareto: Floats  # room for `update_route` to work in
    spare: Ints  # by fleet: tractors that are not out
    top: Ints  # one item: homes from this one on have never been used


def empty_routes(roads: Roads, jobs: int) -> LinkedRoutes:
    stops = jobs + min(jobs, int(roads.fleet.sum()))
    ring = np.arange(stops)
    return LinkedRoutes(
        slot=np.zeros(jobs, np.int64),
        other_way=np.zeros(jobs, np.bool_),
        home=np.where(ring < jobs, NONE, ring),
        after=ring.copy(),
        before=ring.copy(),
        fleet=np.zeros(stops, np.int64),
        start=np.zeros(stops, np.int64),
        end=np.zeros(stops, np.int64),
        consumed=np.zeros((stops, resources.FIELDS)),
        latest=np.zeros(stops),
        cost=np.zeros(stops),
        driving=np.zeros(stops),
        widest=np.full(stops, -np.inf),
        pareto=np.zeros((2, resources.MAX_PARETO, resources.FIELDS)),
        spare=roads.fleet.copy(),
        top=np.array([jobs]),
    )


@inlined
def link(routes: LinkedRoutes, job: int, behind: int) -> None:
    home, following = routes.home[behind], routes.after[behind]
    if following == behind:
        routes.spare[routes.fleet[home]] -= 1
        routes.top[0] = max(routes.top[0], home + 1)
    routes.home[job], routes.before[job], routes.after[job] = home, behind, following
    routes.after[behind] = routes.before[following] = job


@inlined
def unlink(routes: LinkedRoutes, job: int) -> None:
    behind, following = routes.before[job], routes.after[job]
    routes.after[behind], routes.before[following], routes.home[job] = following, behind, NONE
    if following == behind:
        routes.spare[routes.fleet[behind]] += 1


@inlined
def set_fleet(roads: Roads, routes: LinkedRoutes, home: int, fleet: int) -> None:
    if routes.after[home] != home:
        routes.spare[routes.fleet[home]] += 1
        routes.spare[fleet] -= 1
    own = roads.fleets[fleet]
    routes.fleet[home], routes.start[home], routes.end[home] = fleet, own["home"], own["start_node"]


@inlined
def _is_extra_job(roads: Roads, routes: LinkedRoutes, job: int) -> bool:
    """Whether its tractor already has as many jobs of its lane as the previous plan gave it."""
    lane = roads.lane[routes.slot[job]]
    home = routes.home[job]
    stop = routes.before[job]
    earlier = 0
    while stop != home:
        earlier, stop = earlier + (roads.lane[routes.slot[stop]] == lane), routes.before[stop]
    return bool(0 < roads.previous_jobs[routes.fleet[home], lane] <= earlier)


@kernel
def update_route(roads: Roads, routes: LinkedRoutes, home: int) -> float:
    """Work out a changed day, and return what it costs more; infinite if it breaks a rule."""
    was, fleet, job = routes.cost[home], routes.fleet[home], routes.after[home]
    if job == home:
        routes.cost[home], routes.widest[home] = 0.0, -np.inf
        return float(-was)
    own = roads.fleets[fleet]
    hub = routes.start[home]
    before = routes.pareto[0]
    after = routes.pareto[1]
    at = own["start_node"]
    cost = own["fixed_cost"]
    empty_cost = roads.empty_cost[own["tariff"]]
    count = 1
    resources.write(before, 0, resources.at_start(roads, fleet))
    resources.write(routes.consumed, home, resources.read(before, 0))
    while job != home:
        slot, other_way = routes.slot[job], routes.other_way[job]
        count = resources.advance(roads, fleet, before, count, at, slot, other_way, after)[0]
        cost += resources.link_cost(roads, fleet, at, roads.lane[slot], other_way)
        cost += roads.haul_cost[fleet, roads.lane[slot]]
        cost += _is_extra_job(roads, routes, job) * roads.change_cost if roads.change_cost else 0.0
        if not count or cost == np.inf:
            return np.inf
        resources.write(routes.consumed, job, resources.read(after, 0))
        at, job, before, after = routes.end[job], routes.after[job], after, before
    if not resources.any_gets_home(roads, fleet, before, count, at):
        return np.inf
    routes.cost[home] = cost + empty_cost[at, hub]
    routes.driving[home] = resources.read(before, 0).driving + roads.empty_hours[at, hub]

    following, widest = home, 0.0
    routes.latest[home] = own["end"] + SLACK_HOURS
    while True:
        stop = routes.before[following]
        widest = max(widest, routes.latest[following] - resources.read(routes.consumed, stop).time)
        if stop == home:
            break
        free_by = (
            routes.latest[following] - roads.empty_hours[routes.end[stop], routes.start[following]]
        )
        routes.latest[stop] = resources.latest_start(roads, routes.slot[stop], free_by)
        following = stop
    routes.widest[home] = widest
    return float(routes.cost[home] - was)


@kernel
def swap_tails(routes: LinkedRoutes, one: int, other: int) -> None:
    """Swap what two tractors do after these stops."""
    home, end = routes.home[one], routes.home[other]
    first, behind = routes.after[other], other
    while routes.after[one] != home:
        job = routes.after[one]
        unlink(routes, job)
        link(routes, job, behind)
        behind = job
    while first != end:
        job, first = first, routes.after[first]
        unlink(routes, job)
        link(routes, job, one)
        one = job
