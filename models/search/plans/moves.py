"""The best changes to a rota, by quick estimates. `retime` has the last word on each."""

import numpy as np

from landbridge.models.network import NONE, SLACK_HOURS, Roads
from landbridge.models.search import clock as clocks
from landbridge.models.search.compiled import inlined, kernel
from landbridge.models.search.plans.rota import Rota, base, retime


@kernel
def best_place(roads: Roads, rota: Rota, job: int, worth: float, blink: float) -> tuple[int, int]:
    """The stop behind which a job adds least, if less than `worth`, and its tractor's fleet.

    Each place is overlooked with the chance `blink`.
    """
    slot, origin, destination = rota.slot[job], rota.start[job], rota.end[job]
    lane, hours = roads.lane[slot], roads.empty_hours
    length, last_start = clocks.least_hours(roads, lane), clocks.latest_start(roads, slot, np.inf)
    first_end = max(roads.ready[lane] + length, roads.deliver_from[lane])
    least, place, idle = worth, NONE, rota.top[0]

    for home in range(len(rota.slot), rota.top[0]):
        if rota.widest[home] < length:
            if rota.after[home] == home:
                idle = home
            continue
        fleet, stop = rota.fleet[home], home
        spare_driving = roads.fleets[fleet]["max_driving"] + SLACK_HOURS - roads.loaded_hours[lane]
        if roads.outbound[fleet, origin] + roads.inbound[fleet, destination] > spare_driving:
            continue
        cost, hauling = (
            roads.empty_cost[roads.fleets[fleet]["tariff"]],
            roads.haul_cost[fleet, lane],
        )
        while clocks.read(rota.clock, stop).time <= last_start:
            following = rota.after[stop]
            if rota.latest[following] >= max(
                first_end, clocks.read(rota.clock, stop).time + length
            ):
                at, to = rota.end[stop], rota.start[following]
                added = hauling + (cost[at, origin] + cost[destination, to] - cost[at, to])
                if added < least:
                    detour = hours[at, origin] + hours[destination, to] - hours[at, to]
                    if (
                        rota.driving[home] + detour <= spare_driving
                        and _fits(roads, rota, job, stop)
                        and np.random.random() >= blink
                    ):
                        least, place = added, stop
            stop = following
            if stop == home:
                break

    chosen = NONE if place == NONE else rota.fleet[rota.home[place]]
    for fleet in range(len(rota.spare) if idle < len(rota.home) else 0):
        own = roads.fleets[fleet]
        cost, added = (
            roads.empty_cost[own["tariff"]],
            own["tractor_day"] + roads.haul_cost[fleet, lane],
        )
        added += cost[own["outset"], origin] + cost[destination, own["home"]]
        for way in range(clocks.ways(roads) if rota.spare[fleet] > 0 and added < least else 0):
            met, clock = clocks.serve(roads, clocks.set_out(roads, fleet), own["outset"], lane, way)
            if NONE < met <= slot and clocks.gets_home(roads, fleet, clock, destination):
                least, place, chosen = added, idle, fleet
                break
    return place, chosen


@inlined
def _fits(roads: Roads, rota: Rota, job: int, stop: int) -> bool:
    """Whether there is time for a job behind a stop, without stretching a pause."""
    clock, at, home = clocks.read(rota.clock, stop), rota.end[stop], rota.home[stop]
    following = rota.after[stop]
    while True:
        met, clock = clocks.serve(roads, clock, at, roads.lane[rota.slot[job]], 0)
        at = rota.end[job]
        arrival = clock.time + roads.empty_hours[at, rota.start[following]]
        if met == NONE or met > rota.slot[job] or arrival > rota.latest[following]:
            return False
        # `latest` knows every rule but the breaks.
        if not clocks.has_breaks(roads):
            return True
        if following == home:
            return clocks.gets_home(roads, rota.fleet[home], clock, at)
        job, following = following, rota.after[following]


@inlined
def _cost_with(roads: Roads, rota: Rota, home: int, fleet: int) -> float:
    own, job = roads.fleets[fleet], rota.after[home]
    at, cost, empty_cost = own["outset"], own["tractor_day"], roads.empty_cost[own["tariff"]]
    while job != home and cost < np.inf:
        cost += empty_cost[at, rota.start[job]] + roads.haul_cost[fleet, roads.lane[rota.slot[job]]]
        at, job = rota.end[job], rota.after[job]
    return float(cost + empty_cost[at, own["home"]])


@kernel
def rehome(roads: Roads, rota: Rota, home: int) -> float:
    """Give a tractor's day to the fleet that makes it cheapest, and return what it costs more."""
    change = 0.0
    for fleet in range(len(rota.spare) if rota.after[home] != home else 0):
        was = rota.fleet[home]
        if (
            fleet != was
            and rota.spare[fleet]
            and _cost_with(roads, rota, home, fleet) < rota.cost[home] - 1e-9
        ):
            base(roads, rota, home, fleet)
            more = retime(roads, rota, home)
            if more == np.inf:
                base(roads, rota, home, was)
                more = retime(roads, rota, home)
            change += more
    return change


@inlined
def _joint(roads: Roads, rota: Rota, head: int, tail: int) -> float:
    """What it costs to link the day up to stop `head` with the day after stop `tail`."""
    home, other, following = rota.home[head], rota.home[tail], rota.after[tail]
    at, hub, own = rota.end[head], rota.start[home], roads.fleets[rota.fleet[home]]
    empty_cost = roads.empty_cost[own["tariff"]]
    if following == other:
        to, cost = hub, -own["tractor_day"] if head == home else 0.0
    else:
        to, cost = rota.start[following], empty_cost[rota.end[rota.before[other]], hub]
    arrival = clocks.read(rota.clock, head).time + roads.empty_hours[at, to]
    return float(cost + empty_cost[at, to]) if arrival <= rota.latest[following] else np.inf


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
