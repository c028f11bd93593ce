"""Pricing: which tours are worth more than they cost, at given prices."""

from typing import NamedTuple

import numpy as np

from landbridge.models.network import SLACK_HOURS, Floats, Ints, Prices, Roads, Tour
from landbridge.models.search.control import in_parallel
from landbridge.models.search.pricing.branches import Found, explore
from landbridge.models.search.pricing.completions import Completions, complete
from landbridge.models.search.tours import unpacked

# Cells of time and of driving, finest first. Where tours are long, a fine grid has too many labels.
GRIDS = ((4096, 512), (2048, 64), (1024, 8), (512, 1))
MAX_LABELS = 40_000
TOURS_A_TRACTOR = 3  # in a round, for one that is a fleet by itself
NEGLIGIBLE = 1e-4  # a reduced cost nearer to zero than this is rounding


class Priced(NamedTuple):
    tours: list[Tour]
    exhaustive: bool
    floors: Floats  # by fleet: no tour has a lower reduced cost


def thorough_steps(roads: Roads) -> int:
    """Steps from each first move that a bound can afford: many, where lanes are few."""
    return 30 + 1_000_000 // (1 + len(roads.origin)) ** 2


class Pricer:
    def __init__(self, roads: Roads) -> None:
        self._roads = roads
        self._grid = [0] * len(roads.fleet)
        driving = roads.outbound[:, roads.origin] + roads.inbound[:, roads.destination]
        spare = roads.fleets["max_driving"][:, None] + SLACK_HOURS - roads.loaded_hours
        self._in_reach = (driving <= spare) & np.isfinite(roads.haul_cost)
        self._leader, self._relaxed = _grouped(roads)

    def improving(self, prices: Prices, room: Ints, fleets: Ints, steps: int, most: int) -> Priced:
        """For each fleet, up to `most` different tours with a negative reduced cost."""
        return self._search(prices, room, fleets, -NEGLIGIBLE, False, steps, most)

    def below(self, prices: Prices, room: Ints, fleets: Ints, limit: float, most: int) -> Priced:
        """Every tour with a reduced cost below `limit`, unless a fleet has more than `most`."""
        return self._search(prices, room, fleets, limit, True, 20 * most, most)

    def _search(
        self,
        prices: Prices,
        room: Ints,
        fleets: Ints,
        limit: float,
        every: bool,
        steps: int,
        most: int,
    ) -> Priced:
        roads = self._roads
        wanted = room[roads.first_slot[:-1]] > 0

        def label(leader: int) -> Completions:
            lanes = np.flatnonzero(wanted & self._in_reach[self._leader == leader].any(axis=0))
            return self._completions(leader, lanes, prices.slots, room)

        def search(fleet: int) -> Found:
            lanes, rest = (
                np.flatnonzero(wanted & self._in_reach[fleet]),
                labels[self._leader[fleet]],
            )
            base = float(roads.fleets["tractor_day"][fleet] + prices.tractors[fleet])
            few = most if every or roads.fleet[fleet] > 1 else min(most, TOURS_A_TRACTOR)
            return explore(
                roads, fleet, lanes, prices.slots, room, rest, base, limit, every, steps, few
            )

        busy = [fleet for fleet in fleets.tolist() if (wanted & self._in_reach[fleet]).any()]
        leaders = np.unique(self._leader[busy]).tolist()
        labels = dict(zip(leaders, in_parallel(label, leaders), strict=True))
        return gathered(roads, busy, in_parallel(search, busy))

    def _completions(self, fleet: int, lanes: Ints, prize: Floats, room: Ints) -> Completions:
        while True:
            grid = GRIDS[self._grid[fleet]]
            labels = complete(self._relaxed, fleet, lanes, prize, room, *grid, MAX_LABELS)
            if labels.finished or self._grid[fleet] == len(GRIDS) - 1:
                break
            self._grid[fleet] += 1
        if labels.finished and len(labels.cost) < MAX_LABELS // 10:
            self._grid[fleet] = max(0, self._grid[fleet] - 1)
        return labels


def _grouped(roads: Roads) -> tuple[Ints, Roads]:
    """Single tractors that end their days alike share their completions.

    Returns the first of each fleet's group, and roads on which that one can do what any can.
    """
    first: dict[tuple[float, ...], int] = {}
    endings = roads.fleets[["home", "tariff", "end"]].tolist()
    leader = np.array(
        [first.setdefault(end, f) if roads.fleet[f] == 1 else f for f, end in enumerate(endings)],
        np.int64,
    )

    def extreme(of: np.ufunc, values: Floats) -> Floats:
        of.at(extremes := values.copy(), leader, values)
        return extremes

    relaxed = roads.with_fleets(
        start=extreme(np.minimum, roads.fleets["start"]),
        max_driving=extreme(np.maximum, roads.fleets["max_driving"]),
    )
    return leader, relaxed._replace(
        outbound=extreme(np.minimum, roads.outbound), haul_cost=extreme(np.minimum, roads.haul_cost)
    )


def gathered(roads: Roads, fleets: list[int], results: list[Found]) -> Priced:
    tours, floors = [], np.zeros(len(roads.fleet))
    for fleet, found in zip(fleets, results, strict=True):
        tours += unpacked([fleet] * len(found.ends), found.slots, found.ends)
        floors[fleet] = min(0.0, found.floor)
    return Priced(tours, all(found.exhaustive for found in results), floors)
