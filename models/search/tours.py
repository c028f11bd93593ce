"""Tours from sequences of deliveries, checked by extending their resources."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from landbridge.models.network import NONE, Floats, Ints, Roads, Tour
from landbridge.models.search import resources
from landbridge.models.search.compiled import compiled_if_in_use


def timed(roads: Roads, fleets: Ints, steps: Ints, ends: Ints) -> list[Tour | None]:
    """A tour for each of `fleets` that meets its slots or earlier ones; None if there is none.

    Their `steps` (see `resources.step_of`) are given end to end, and `ends` says where each stops.
    """
    tours = unpacked(roads, fleets.tolist(), _steps_met(roads, fleets, steps, ends), ends)
    return [None if NONE in tour.slots else tour for tour in tours]


def retimed(roads: Roads, tours: list[Tour]) -> list[Tour | None]:
    fleets = np.array([tour.fleet for tour in tours], np.int64)
    steps = [
        slot + len(roads.lane) * (position in tour.other_ways)
        for tour in tours
        for position, slot in enumerate(tour.slots)
    ]
    ends = np.cumsum([len(tour.slots) for tour in tours], dtype=np.int64)
    return timed(roads, fleets, np.array(steps, np.int64), ends)


def unpacked(roads: Roads, fleets: Sequence[int], steps: Ints, ends: Ints) -> list[Tour]:
    other_way, spans = steps >= len(roads.lane), list(pairwise([0, *ends.tolist()]))
    slots = (steps - len(roads.lane) * other_way).tolist()
    tours = [Tour(fleet, tuple(slots[a:b])) for fleet, (a, b) in zip(fleets, spans, strict=True)]
    for n in np.unique(np.searchsorted(ends, np.flatnonzero(other_way), "right")).tolist():
        positions = np.flatnonzero(other_way[slice(*spans[n])]).tolist()
        tours[n] = tours[n]._replace(other_ways=tuple(positions))
    return tours


@compiled_if_in_use
def _steps_met(roads: Roads, fleets: Ints, steps: Ints, ends: Ints) -> Ints:
    met, pareto = steps.copy(), np.empty((2, resources.MAX_PARETO, resources.FIELDS))
    for tour, fleet in enumerate(fleets):
        # To deliver as early as can be may cost a break that a later delivery has no time for.
        for eager in (True, False):
            resources.write(pareto[0], 0, resources.at_start(roads, fleet))
            at, count, side = roads.fleets[fleet]["start_node"], 1, 0
            for k in range(ends[tour - 1] if tour else 0, ends[tour]):
                slot, other_way = resources.from_step(roads, steps[k])
                lane, before, after = roads.lane[slot], pareto[side], pareto[1 - side]
                other_way = other_way and resources.has_other_way(roads, at, lane)
                while True:
                    found, first = resources.advance(
                        roads, fleet, before, count, at, slot, other_way, after
                    )
                    if first == slot or not eager:
                        break
                    slot = first
                met[k] = resources.step_of(roads, slot, other_way)
                cost = resources.link_cost(roads, fleet, at, lane, other_way)
                count = found if cost + roads.haul_cost[fleet, lane] < np.inf else 0
                at, side = roads.destination[lane], 1 - side
            if resources.any_gets_home(roads, fleet, pareto[side], count, at):
                break
            met[ends[tour] - 1] = NONE
    return met


@compiled_if_in_use
def direct_unloading(roads: Roads, lane: int) -> Floats:
    """By fleet: the first start of unloading on a tour that serves only `lane`; else infinite."""
    earliest = np.full(len(roads.fleet), np.inf)
    for fleet in range(len(roads.fleet)):
        start, at = resources.at_start(roads, fleet), roads.fleets[fleet]["start_node"]
        for pattern in range(resources.break_patterns(roads, at, lane)):
            met, done = resources.serve(roads, start, at, lane, pattern, False)
            if met != NONE and resources.gets_home(roads, fleet, done, roads.destination[lane]):
                earliest[fleet] = min(earliest[fleet], done.time - roads.unload_hours[lane])
    return earliest
