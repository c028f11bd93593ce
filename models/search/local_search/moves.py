"""The best insertion, tail swap and fleet, by quick estimates. `update_route` checks each."""

import numpy as np

from landbridge.models.network import NONE, SLACK_HOURS, Roads
from landbridge.models.search import resources
from landbridge.models.search.compiled import inlined, kernel
from landbridge.models.search.local_search.routes import LinkedRoutes, set_fleet, update_route


@kernel
def best_place(
    roads: Roads, routes: LinkedRoutes, job: int, worth: float, blink: float
) -> tuple[int, int]:
    """The stop behind which a job adds least, if less than `worth`, and its tractor's fleet.

    Each place is overlooked with the chance `blink`.
    """
    slot, origin, destination = routes.slot[job], routes.start[job], routes.end[job]
    lane, hours = roads.lane[slot], roads.empty_hours
    length = resources.least_hours(roads, lane)
    last_start = resources.latest_start(roads, slot, np.inf)
    first_end = max(roads.ready[lane] + length, roads.deliver_from[lane])
    least, place, idle = worth, NONE, routes.top[0]

    for home in range(len(routes.slot), routes.top[0]):
        if routes.widest[home] < length:
            if routes.after[home] == home:
                idle = home
            continue
        fleet, stop = routes.fleet[home], home
        spare_driving = roads.fleets[fleet]["max_driving"] + SLACK_HOURS - roads.loaded_hours[lane]
        if roads.outbound[fleet, origin] + roads.inbound[fleet, destination] > spare_driving:
            continue
        cost = roads.empty_cost[roads.fleets[fleet]["tariff"]]
        hauling = roads.haul_cost[fleet, lane]
        while resources.read(routes.consumed, stop).time <= last_start:
            following = routes.after[stop]
            free = resources.read(routes.consumed, stop).time
            if routes.latest[following] >= max(first_end, free + length):
                at, to = routes.end[stop], routes.start[following]
                added = hauling + (cost[at, origin] + cost[destination, to] - cost[at, to])
                if added < least:
                    detour = hours[at, origin] + hours[destination, to] - hours[at, to]
                    if (
                        routes.driving[home] + detour <= spare_driving
                        and _fits(roads, routes, job, stop)
                        and np.random.random() >= blink
                    ):
                        least, place = added, stop
            stop = following
            if stop == home:
                break

    chosen = NONE if place == NONE else routes.fleet[routes.home[place]]
    for fleet in range(len(routes.spare) if idle < len(routes.home) else 0):
        own = roads.fleets[fleet]
        cost = roads.empty_cost[own["tariff"]]
        added = own["fixed_cost"] + roads.haul_cost[fleet, lane]
        added += cost[own["start_node"], origin] + cost[destination, own["home"]]
        at, other_way = own["start_node"], routes.other_way[job]
        is_better = routes.spare[fleet] > 0 and added < least
        for pattern in range(resources.break_patterns(roads, at, lane) if is_better else 0):
            consumed = resources.at_start(roads, fleet)
            met, consumed = resources.serve(roads, consumed, at, lane, pattern, other_way)
            if NONE < met <= slot and resources.gets_home(roads, fleet, consumed, destination):
                least, place, chosen = added, idle, fleet
                break
    return place, chosen


@inlined
def _fits(roads: Roads, routes: LinkedRoutes, job: int, stop: int) -> bool:
    """Whether there is time for a job behind a stop, without stretching a pause."""
    consumed, at, home = resources.read(routes.consumed, stop), routes.end[stop], routes.home[stop]
    following = routes.after[stop]
    while True:
        met, consumed = resources.serve(
            roads, consumed, at, roads.lane[routes.slot[job]], 0, routes.other_way[job]
        )
        at = routes.end[job]
        arrival = consumed.time + roads.empty_hours[at, routes.start[following]]
        if met == NONE or met > routes.slot[job] or arrival > routes.latest[following]:
            return False
        # `latest` knows every rule but the breaks and the depots.
        if not (resources.has_breaks(roads) or roads.has_boxes):
            return True
        if following == home:
            return resources.gets_home(roads, routes.fleet[home], consumed, at)
        job, following = following, routes.after[following]


@inlined
def _cost_with(roads: Roads, routes: LinkedRoutes, home: int, fleet: int) -> float:
    own, job = roads.fleets[fleet], routes.after[home]
    at, cost, empty_cost = own["start_node"], own["fixed_cost"], roads.empty_cost[own["tariff"]]
    while job != home and cost < np.inf:
        cost += (
            empty_cost[at, routes.start[job]] + roads.haul_cost[fleet, roads.lane[routes.slot[job]]]
        )
        at, job = routes.end[job], routes.after[job]
    return float(cost + empty_cost[at, own["home"]])


@kernel
def change_fleet(roads: Roads, routes: LinkedRoutes, home: int) -> float:
    """Give a tractor's day to the fleet that makes it cheapest, and return what it costs more."""
    change = 0.0
    for fleet in range(len(routes.spare) if routes.after[home] != home else 0):
        was = routes.fleet[home]
        if (
            fleet != was
            and routes.spare[fleet]
            and _cost_with(roads, routes, home, fleet) < routes.cost[home] - 1e-9
        ):
            set_fleet(roads, routes, home, fleet)
            more = update_route(roads, routes, home)
            if more == np.inf:
                set_fleet(roads, routes, home, was)
                more = update_route(roads, routes, home)
            change += more
    return change


@inlined
def _joint(roads: Roads, routes: LinkedRoutes, head: int, tail: int) -> float:
    """What it costs to link the day up to stop `head` with the day after stop `tail`."""
    home, other, following = routes.home[head], routes.home[tail], routes.after[tail]
    at, hub, own = routes.end[head], routes.start[home], roads.fleets[routes.fleet[home]]
    empty_cost = roads.empty_cost[own["tariff"]]
    if following == other:
        to, cost = hub, -own["fixed_cost"] if head == home else 0.0
    else:
        to, cost = routes.start[following], empty_cost[routes.end[routes.before[other]], hub]
    arrival = resources.read(routes.consumed, head).time + roads.empty_hours[at, to]
    return float(cost + empty_cost[at, to]) if arrival <= routes.latest[following] else np.inf


@kernel
def best_tail_swap(
    roads: Roads, routes: LinkedRoutes, stop: int, worth: float, noise: float
) -> int:
    """The stop of another tractor with which `stop` best swaps the rest of the day, or NONE."""
    free, needed = resources.read(routes.consumed, stop).time, routes.latest[routes.after[stop]]
    least, found = worth + _joint(roads, routes, stop, stop), NONE
    for home in range(len(routes.slot), routes.top[0]):
        if home == routes.home[stop] or routes.after[home] == home:
            continue
        other = home
        while resources.read(routes.consumed, other).time <= needed:
            if routes.latest[routes.after[other]] >= free:
                cost = _joint(roads, routes, stop, other) + _joint(roads, routes, other, stop)
                if cost < np.inf:
                    cost += noise * np.random.random() - _joint(roads, routes, other, other)
                    if cost < least:
                        least, found = cost, other
            other = routes.after[other]
            if other == home:
                break
    return found
