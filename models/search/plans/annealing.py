"""Compiled local search on tractor routes: remove strings of containers, put them back, anneal.

The moves follow Christiaens and Vanden Berghe's slack induction by string removals.
"""

from typing import NamedTuple

import numpy as np

from landbridge.models.network import SLACK_HOURS, Floats, Ints, Roads
from landbridge.models.search.compiled import compiled

MEAN_REMOVED = 8
BLINK = 0.01  # the chance of overlooking a position


class Rota(NamedTuple):
    """Jobs (one container each) and the tractors that do them. Changed in place."""

    lane: Ints  # by job
    deadline: Floats
    tractor: Ints  # by job; -1 while it has none
    jobs: Ints  # tractor by position
    length: Ints  # by tractor; zero if it stays home
    hub: Ints
    spare: Ints  # by hub: tractors that are not out


@compiled
def _cost(roads: Roads, rota: Rota, tractor: int, at_position: int, extra: int) -> float:
    """A tractor's cost, with job `extra` put in if it is not -1; infinite if it breaks a rule."""
    hub = at = rota.hub[tractor]
    length = rota.length[tractor] + (extra >= 0)
    if length == 0:
        return 0.0
    time, driving, cost = roads.start, 0.0, roads.tractor_day
    for k in range(length):
        if extra >= 0 and k == at_position:
            job = extra
        else:
            job = rota.jobs[tractor, k - (extra >= 0 and k > at_position)]
        lane = rota.lane[job]
        origin = roads.origin[lane]
        time = max(time + roads.empty_hours[at, origin], roads.ready[lane])
        time += roads.load_hours[origin] + roads.loaded_hours[lane]
        if time > rota.deadline[job] + SLACK_HOURS:
            return np.inf
        driving += roads.empty_hours[at, origin] + roads.loaded_hours[lane]
        cost += roads.empty_cost[at, origin] + roads.loaded_cost[lane]
        at = roads.destination[lane]
        time += roads.unload_hours[at]
    home = roads.empty_hours[at, hub]
    if time + home > roads.end + SLACK_HOURS or driving + home > roads.max_driving + SLACK_HOURS:
        return np.inf
    return float(cost + roads.empty_cost[at, hub])


@compiled
def _driving(roads: Roads, rota: Rota, tractor: int) -> float:
    hub = at = rota.hub[tractor]
    driving = 0.0
    for k in range(rota.length[tractor]):
        lane = rota.lane[rota.jobs[tractor, k]]
        driving += roads.empty_hours[at, roads.origin[lane]] + roads.loaded_hours[lane]
        at = roads.destination[lane]
    return float(driving + roads.empty_hours[at, hub])


@compiled
def _best_place(
    roads: Roads, rota: Rota, driving: Floats, job: int, tractors: int, blink: float
) -> tuple[int, int, int]:
    """The cheapest (tractor, position, hub) for a job among the first `tractors`, or a new one."""
    lane = rota.lane[job]
    origin, destination = roads.origin[lane], roads.destination[lane]
    cost, hours = roads.empty_cost, roads.empty_hours
    spare_driving = roads.max_driving + SLACK_HOURS - roads.loaded_hours[lane]
    reach = roads.outbound[:, origin] + roads.inbound[:, destination]
    least, place, idle = np.inf, (-1, 0, 0), tractors

    for tractor in range(tractors):
        length, hub = rota.length[tractor], rota.hub[tractor]
        if length == 0:
            idle = tractor
        if length == 0 or length == rota.jobs.shape[1] or reach[hub] > spare_driving:
            continue
        before = hub
        for k in range(length + 1):
            following = rota.lane[rota.jobs[tractor, k]] if k < length else -1
            after = roads.origin[following] if k < length else hub
            added = cost[before, origin] + cost[destination, after] - cost[before, after]
            if added < least:
                detour = hours[before, origin] + hours[destination, after] - hours[before, after]
                if (
                    driving[tractor] + detour <= spare_driving
                    and np.random.random() >= blink
                    and _cost(roads, rota, tractor, k, job) < np.inf
                ):
                    least, place = added, (tractor, k, hub)
            before = roads.destination[following]

    for hub in range(len(rota.spare) if idle < len(rota.length) else 0):
        added = roads.tractor_day + cost[hub, origin] + cost[destination, hub]
        if rota.spare[hub] > 0 and added < least:
            was, rota.hub[idle] = rota.hub[idle], hub
            if _cost(roads, rota, idle, 0, job) < np.inf:
                least, place = added, (idle, 0, hub)
            rota.hub[idle] = was
    return place


@compiled
def _put(rota: Rota, job: int, tractor: int, position: int, hub: int) -> None:
    if rota.length[tractor] == 0:
        rota.hub[tractor] = hub
        rota.spare[hub] -= 1
    for k in range(rota.length[tractor], position, -1):
        rota.jobs[tractor, k] = rota.jobs[tractor, k - 1]
    rota.jobs[tractor, position] = job
    rota.length[tractor] += 1
    rota.tractor[job] = tractor


@compiled
def _take(rota: Rota, tractor: int, position: int) -> int:
    job = rota.jobs[tractor, position]
    rota.length[tractor] -= 1
    for k in range(position, rota.length[tractor]):
        rota.jobs[tractor, k] = rota.jobs[tractor, k + 1]
    if rota.length[tractor] == 0:
        rota.spare[rota.hub[tractor]] += 1
    rota.tractor[job] = -1
    return int(job)


@compiled
def insert(roads: Roads, rota: Rota, lot: Ints) -> None:
    """Give each job, in turn, its cheapest place. Neighbours of one `lot` all get one, or none."""
    driving, position = np.zeros(len(rota.length)), np.zeros(len(lot), np.int64)
    tractors, failed = 0, -1
    for job in range(len(lot)):
        if lot[job] == failed:
            continue
        tractor, position[job], hub = _best_place(roads, rota, driving, job, tractors, 0.0)
        if tractor >= 0:
            _put(rota, job, tractor, position[job], hub)
            driving[tractor] = _driving(roads, rota, tractor)
            tractors = max(tractors, tractor + 1)
            continue
        failed, mate = lot[job], job - 1
        while mate >= 0 and lot[mate] == failed:
            tractor = rota.tractor[mate]
            _take(rota, tractor, position[mate])
            driving[tractor] = _driving(roads, rota, tractor)
            mate -= 1


@compiled
def _copy(source: Rota, target: Rota, tractor: int) -> None:
    target.spare[target.hub[tractor]] += target.length[tractor] > 0
    target.spare[source.hub[tractor]] -= source.length[tractor] > 0
    target.length[tractor], target.hub[tractor] = source.length[tractor], source.hub[tractor]
    for k in range(source.length[tractor]):
        job = target.jobs[tractor, k] = source.jobs[tractor, k]
        target.tractor[job] = tractor


@compiled
def _ruin(roads: Roads, rota: Rota, touched: list[int]) -> list[int]:
    """Take a string of jobs from each of a few tractors that work near a random job."""
    jobs, hours = len(rota.lane), roads.empty_hours
    seed = rota.lane[np.random.randint(jobs)]
    wanted, removed = 2 + np.random.randint(2 * MEAN_REMOVED - 3), [0 for _ in range(0)]
    for _ in range(wanted):
        nearest, least = -1, np.inf
        for _ in range(6):
            job = np.random.randint(jobs)
            lane = rota.lane[job]
            apart = min(
                hours[roads.origin[seed], roads.origin[lane]],
                hours[roads.destination[seed], roads.origin[lane]],
                hours[roads.destination[lane], roads.origin[seed]],
            )
            if apart <= least and rota.tractor[job] >= 0 and rota.tractor[job] not in touched:
                nearest, least = job, apart
        if nearest < 0 or len(removed) >= wanted:
            continue
        tractor = rota.tractor[nearest]
        touched.append(tractor)
        length, position = rota.length[tractor], 0
        while rota.jobs[tractor, position] != nearest:
            position += 1
        string = 1 + np.random.randint(min(length, MEAN_REMOVED))
        start = min(max(0, position - np.random.randint(string)), length - string)
        for _ in range(string):
            removed.append(_take(rota, tractor, start))
    return removed


@compiled
def anneal(
    roads: Roads, rota: Rota, saved: Rota, best: Rota, steps: int, heat: float, seed: int
) -> None:
    """Improve a complete rota into `best`. That and `saved` start as copies of it."""
    np.random.seed(seed)
    tractors = len(rota.length)
    cost = np.array([_cost(roads, rota, tractor, 0, -1) for tractor in range(tractors)])
    driving = np.array([_driving(roads, rota, tractor) for tractor in range(tractors)])
    above_best = 0.0
    for step in range(steps):
        touched = [0 for _ in range(0)]
        removed = _ruin(roads, rota, touched)
        for tractor in touched:
            driving[tractor] = _driving(roads, rota, tractor)
        longest_first = np.random.random() < 0.5
        change = 0.0
        while len(removed) > 0 and change < np.inf:
            pick = np.random.randint(len(removed))
            for k in range(len(removed) if longest_first else 0):
                lane, picked = rota.lane[removed[k]], rota.lane[removed[pick]]
                if roads.loaded_hours[lane] > roads.loaded_hours[picked]:
                    pick = k
            job = removed.pop(pick)
            tractor, position, hub = _best_place(roads, rota, driving, job, tractors, BLINK)
            if tractor < 0:
                change = np.inf
            else:
                _put(rota, job, tractor, position, hub)
                driving[tractor] = _driving(roads, rota, tractor)
                if tractor not in touched:
                    touched.append(tractor)

        # Taking a job out can break a route too, where a detour is shorter than the direct road.
        for tractor in touched:
            change += _cost(roads, rota, tractor, 0, -1) - cost[tractor]
        temperature = heat * 0.02 ** (step / steps)
        accepted = change < -temperature * np.log(np.random.random())
        source, target = (rota, saved) if accepted else (saved, rota)
        for tractor in touched:
            _copy(source, target, tractor)
            cost[tractor] = _cost(roads, rota, tractor, 0, -1)
            driving[tractor] = _driving(roads, rota, tractor)
        above_best += change if accepted else 0.0
        if above_best < -1e-6:
            above_best = 0.0
            for tractor in range(tractors):
                _copy(rota, best, tractor)
