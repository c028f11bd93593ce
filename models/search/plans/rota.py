"""Drafts in and out of the compiled local search."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from landbridge.models.network import SLACK_HOURS, Ints, Network, Roads, Tour
from landbridge.models.search.draft import Draft, usage
from landbridge.models.search.plans.annealing import Rota, anneal, insert

# The local search builds no longer tour than this; pricing has no such limit.
MAX_JOBS = 64
STEPS_PER_JOB = 20


def route_greedily(network: Network, slots: Ints, lots: Ints) -> tuple[Counter[Tour], Ints]:
    """Tours for a container in each of `slots`, and those `lots` for which there was no tractor."""
    roads = network.roads
    rota = _empty_rota(roads, slots, min(len(slots), int(roads.fleet.sum())), roads.fleet, MAX_JOBS)
    insert(roads, rota, lots)
    return _tours(roads, rota), np.unique(lots[rota.tractor < 0])


def reroute(draft: Draft, tractors: Sequence[int], heat: float, seed: int) -> Draft:
    """The draft after annealing the routes of some tractors, numbered as in `Draft.matched`."""
    network, roads = draft.network, draft.network.roads
    matched, tours = draft.matched(), sorted(draft.tours.elements())
    days = [matched[tractor] for tractor in tractors]
    slots = network.options.slot[[option for _, served in days for option in served]]
    width = max(MAX_JOBS, *(len(served) for _, served in days))
    rota = _empty_rota(
        roads, slots, len(days) + 3, roads.fleet - usage(network, draft.tours)[1], width
    )
    job = 0
    for tractor, (hub, served) in enumerate(days):
        rota.hub[tractor], rota.length[tractor] = hub, len(served)
        rota.jobs[tractor, : len(served)] = np.arange(job, job + len(served))
        rota.tractor[job : job + len(served)] = tractor
        job += len(served)
    saved, best = (Rota._make(array.copy() for array in rota) for _ in range(2))
    anneal(roads, rota, saved, best, STEPS_PER_JOB * len(slots), heat, seed)
    kept = draft.tours - Counter(tours[tractor] for tractor in tractors)
    return Draft(network, draft.rides, kept + _tours(roads, best))


def _empty_rota(roads: Roads, slots: Ints, tractors: int, spare: Ints, width: int) -> Rota:
    return Rota(
        lane=roads.lane[slots],
        deadline=roads.deadline[slots],
        tractor=np.full(len(slots), -1, np.int64),
        jobs=np.zeros((tractors, width), np.int64),
        length=np.zeros(tractors, np.int64),
        hub=np.zeros(tractors, np.int64),
        spare=spare.copy(),
    )


def _tours(roads: Roads, rota: Rota) -> Counter[Tour]:
    lanes = Counter(
        (int(rota.hub[tractor]), tuple(rota.lane[rota.jobs[tractor, : rota.length[tractor]]]))
        for tractor in np.flatnonzero(rota.length)
    )
    return Counter({timed(roads, *day): tractors for day, tractors in lanes.items()})


def timed(roads: Roads, hub: int, lanes: Sequence[int]) -> Tour:
    """The tour that serves these lanes in turn, which must be possible."""
    at, time, slots = hub, roads.start, []
    for lane in lanes:
        origin = roads.origin[lane]
        time = max(time + roads.empty_hours[at, origin], roads.ready[lane])
        time += roads.load_hours[origin] + roads.loaded_hours[lane]
        slot = int(roads.first_slot[lane])
        while time > roads.deadline[slot] + SLACK_HOURS:
            slot += 1
        slots.append(slot)
        at = roads.destination[lane]
        time += roads.unload_hours[at]
    return Tour(hub, tuple(slots))
