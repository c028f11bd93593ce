"""Tours from sequences of lanes, by the clock."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from landbridge.models.network import NONE, Ints, Roads, Tour
from landbridge.models.search import clock as clocks
from landbridge.models.search.compiled import compiled


def timed(roads: Roads, hubs: Ints, lanes: Ints, ends: Ints) -> list[Tour | None]:
    """The tour from each of `hubs`, or None where it breaks a rule.

    Their `lanes` are given end to end, and `ends` says where each tour's stop.
    """
    slots = _slots_met(roads, hubs, lanes, ends)
    return [None if NONE in tour.slots else tour for tour in unpacked(hubs.tolist(), slots, ends)]


def retimed(roads: Roads, tours: list[Tour]) -> list[Tour | None]:
    hubs = np.array([tour.hub for tour in tours], np.int64)
    lanes = roads.lane[[slot for tour in tours for slot in tour.slots]]
    return timed(roads, hubs, lanes, np.cumsum([len(tour.slots) for tour in tours], dtype=np.int64))


def unpacked(hubs: Sequence[int], slots: Ints, ends: Ints) -> list[Tour]:
    stream, spans = slots.tolist(), pairwise([0, *ends.tolist()])
    return [Tour(hub, tuple(stream[a:b])) for hub, (a, b) in zip(hubs, spans, strict=True)]


@compiled
def _slots_met(roads: Roads, hubs: Ints, lanes: Ints, ends: Ints) -> Ints:
    slots = np.empty_like(lanes)
    for tour in range(len(hubs)):
        clock, at = clocks.set_out(roads), hubs[tour]
        for k in range(ends[tour - 1] if tour else 0, ends[tour]):
            slots[k], clock = clocks.serve(roads, clock, at, lanes[k])
            at = roads.destination[lanes[k]]
        if not clocks.gets_home(roads, clock, at, hubs[tour]):
            slots[ends[tour] - 1] = NONE
    return slots
