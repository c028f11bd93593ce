"""Pricing on the graph of stations, for short tours: completion bounds, then depth-first search."""

from typing import NamedTuple

import numpy as np

from landbridge.models.network import SLACK_HOURS, Duals, Floats, Ints, Roads, Tour
from landbridge.models.search.pricing.completion import CompletionBounds, completion_bounds
from landbridge.models.search.pricing.depth_first import FleetTours, enumerate_tours
from landbridge.models.search.state import in_parallel
from landbridge.models.search.tours import unpacked
from landbridge.models.tuning import PRICING

NEGLIGIBLE = 1e-4  # a reduced cost nearer to zero than this is rounding


class PricingResult(NamedTuple):
    tours: list[Tour]
    exhaustive: bool
    min_reduced_costs: Floats  # by fleet: no tour has a lower reduced cost


def thorough_steps(roads: Roads) -> int:
    """Steps from each first move that a bound can afford: many, where lanes are few."""
    return PRICING.steps + PRICING.thorough_steps // (1 + len(roads.origin)) ** 2


class StationPricer:
    def __init__(self, roads: Roads) -> None:
        self._roads = roads
        self._grid = [0] * len(roads.fleet)
        driving = roads.outbound[:, roads.origin] + roads.inbound[:, roads.destination]
        spare = roads.fleets["max_driving"][:, None] + SLACK_HOURS - roads.loaded_hours
        self._in_reach = (driving <= spare) & np.isfinite(roads.haul_cost)
        self._leader, self._relaxed = _grouped(roads)

    def improving(
        self, duals: Duals, room: Ints, fleets: Ints, steps: int, most: int
    ) -> PricingResult:
        """For each fleet, up to `most` different tours with a negative reduced cost."""
        return self._search(duals, room, fleets, -NEGLIGIBLE, False, steps, most)

    def below(
        self, duals: Duals, room: Ints, fleets: Ints, limit: float, most: int
    ) -> PricingResult:
        """Every tour with a reduced cost below `limit`, unless a fleet has more than `most`."""
        return self._search(
            duals, room, fleets, limit, True, PRICING.steps_per_listed_tour * most, most
        )

    def _search(
        self,
        duals: Duals,
        room: Ints,
        fleets: Ints,
        limit: float,
        every: bool,
        steps: int,
        most: int,
    ) -> PricingResult:
        roads = self._roads
        wanted = room[roads.first_slot[:-1]] > 0

        def label(leader: int) -> CompletionBounds:
            lanes = np.flatnonzero(wanted & self._in_reach[self._leader == leader].any(axis=0))
            return self._completions(leader, lanes, duals.slots, room)

        def search(fleet: int) -> FleetTours:
            lanes = np.flatnonzero(wanted & self._in_reach[fleet])
            bounds = labels[self._leader[fleet]]
            base = float(roads.fleets["fixed_cost"][fleet] + duals.tractors[fleet])
            few = most if every or roads.fleet[fleet] > 1 else min(most, PRICING.tours_per_tractor)
            return enumerate_tours(
                roads, fleet, lanes, duals.slots, room, bounds, base, limit, every, steps, few
            )

        busy = [fleet for fleet in fleets.tolist() if (wanted & self._in_reach[fleet]).any()]
        leaders = np.unique(self._leader[busy]).tolist()
        labels = dict(zip(leaders, in_parallel(label, leaders), strict=True))
        return gathered(roads, busy, in_parallel(search, busy))

    def _completions(self, fleet: int, lanes: Ints, prize: Floats, room: Ints) -> CompletionBounds:
        limit = float(self._roads.fleets["max_driving"][self._leader == fleet].min())
        while True:
            grid = PRICING.grids[self._grid[fleet]]
            labels = completion_bounds(
                self._relaxed,
                fleet,
                lanes,
                prize,
                room,
                limit,
                *grid,
                PRICING.max_completion_labels,
            )
            if labels.finished or self._grid[fleet] == len(PRICING.grids) - 1:
                break
            self._grid[fleet] += 1
        if (
            labels.finished
            and len(labels.cost) < PRICING.max_completion_labels // PRICING.refine_below
        ):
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


def gathered(roads: Roads, fleets: list[int], results: list[FleetTours]) -> PricingResult:
    tours, min_reduced_costs = [], np.zeros(len(roads.fleet))
    for fleet, found in zip(fleets, results, strict=True):
        tours += unpacked(roads, [fleet] * len(found.ends), found.steps, found.ends)
        min_reduced_costs[fleet] = min(0.0, found.min_reduced_cost)
    return PricingResult(tours, all(found.exhaustive for found in results), min_reduced_costs)
