"""Pricing from lane to lane, for long tours and lanes that few containers share."""

from typing import NamedTuple

import numpy as np

from landbridge.models.network import Ints, Network, Prices, Roads, Tour
from landbridge.models.search.control import Control
from landbridge.models.search.pricing.labels import Rigour, set_labels
from landbridge.models.search.pricing.links import NEIGHBOURS, Links, links_of
from landbridge.models.search.pricing.pricer import Priced, gathered
from landbridge.models.search.tours import retimed

MAX_LABELS = 1_000_000
# An exact search may take so many steps, and so many more for each link, before it is coarsened.
STEPS, STEPS_A_LINK = 150_000_000, 100
MOST_STEPS = 1_000_000_000  # nothing can interrupt one search
COARSENINGS, MANY_LANES = 6, 800
STEPS_A_WORK = 100


class Proof(NamedTuple):
    prices: Prices  # at which no tour gains
    loss: float  # what cancelling the tours' gains took off a bound
    tours: list[Tour]


class LanePricer:
    def __init__(self, network: Network, control: Control, repeats: bool) -> None:
        """With `repeats`, a tour may serve a lane too often, though not by a short way round."""
        self._roads, self._control, self._repeats = network.roads, control, repeats
        self._every, self._likeliest = links_of(network)
        self._network, self._driving_binds = network, False
        self._neighbours = NEIGHBOURS if len(network.roads.origin) < MANY_LANES else 4
        self._steps = STEPS + STEPS_A_LINK * len(self._every.lane)
        self.coarsest = 0.0  # the tolerance that the day has needed so far

    def sharpen(self, wanted: float) -> bool:
        """Allow more steps for less tolerance. False if it is already as `wanted`."""
        if self.coarsest <= wanted or self._steps > MOST_STEPS:
            return False
        self._steps, self.coarsest = 4 * self._steps, self.coarsest / 4
        return True

    def likely(
        self, prices: Prices, room: Ints, fleets: Ints, limit: float, widely: bool
    ) -> list[Tour]:
        """Good tours with a reduced cost below `limit`, quickly, but perhaps not the best."""
        rigour = Rigour(True, self._repeats, self._neighbours, 0.0, MAX_LABELS, 2**62)
        links = self._every if widely else self._likeliest
        return self._search(self._roads, links, prices, room, fleets, limit, rigour).tours

    def proven(
        self, prices: Prices, room: Ints, limit: float, tolerance: float, deliveries: float
    ) -> Proof | None:
        """The best tours below `limit`, and the prices made safe. None if labels stay too many.

        Each delivery loses `tolerance`, or more if the day needs it. What a tour still gains is
        charged to its tractor, or to each of about so many `deliveries`, whichever costs less.
        """
        # The driving limit multiplies the labels, and on many days no tour that gains is near it.
        priced = None
        if not self._driving_binds:
            shifts = self._roads.fleets["end"] - self._roads.fleets["start"]
            unlimited = self._roads.with_fleets(max_driving=2 * shifts)
            priced, used = self._exactly(unlimited, prices, room, limit, tolerance)
            valid = retimed(self._roads, priced.tours)
            self._driving_binds = any(
                tour is None and self._gain(relaxed, prices) > used * len(relaxed.slots)
                for relaxed, tour in zip(priced.tours, valid, strict=True)
            )
            priced = priced._replace(tours=list(filter(None, valid)))
        if priced is None or self._driving_binds:
            priced, used = self._exactly(self._roads, prices, room, limit, tolerance)
        if not priced.exhaustive:
            return None
        slots, worst = prices.slots - used, -float(priced.floors.min(initial=0))
        on_tractors = -float((priced.floors * self._roads.fleet).sum())
        if worst * deliveries < on_tractors:
            return Proof(Prices(slots - worst, prices.tractors), worst * deliveries, priced.tours)
        return Proof(Prices(slots, prices.tractors - priced.floors), on_tractors, priced.tours)

    def _gain(self, tour: Tour, prices: Prices) -> float:
        worth = prices.slots[list(tour.slots)].sum() - prices.tractors[tour.fleet]
        return float(worth) - self._network.tour_cost(tour)

    def _exactly(
        self, roads: Roads, prices: Prices, room: Ints, limit: float, wanted: float
    ) -> tuple[Priced, float]:
        """A search at the least tolerance that keeps the labels few enough, and that tolerance."""
        fleets, steps = np.flatnonzero(roads.fleet), self._steps
        for _ in range(COARSENINGS):
            tolerance = max(wanted, self.coarsest)
            rigour = Rigour(False, True, self._neighbours, tolerance, MAX_LABELS, steps)
            priced = self._search(roads, self._every, prices, room, fleets, limit, rigour)
            if priced.exhaustive:
                break
            if self.coarsest and self._neighbours > 4:
                self._neighbours -= 3
            self.coarsest = 2.5 * tolerance
        return priced, tolerance

    def _search(
        self,
        roads: Roads,
        links: Links,
        prices: Prices,
        room: Ints,
        fleets: Ints,
        limit: float,
        rigour: Rigour,
    ) -> Priced:
        results = []
        for fleet in fleets.tolist():
            self._control.checkpoint()
            base = float(roads.fleets["tractor_day"][fleet] + prices.tractors[fleet])
            found, steps = set_labels(roads, links, fleet, prices.slots, room, base, limit, rigour)
            self._control.spend(steps // STEPS_A_WORK)
            results.append(found)
            if not (rigour.quick or found.exhaustive):
                break
        return gathered(roads, fleets.tolist()[: len(results)], results)
