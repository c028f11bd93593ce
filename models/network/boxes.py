"""The empty boxes of live orders, as part of the links between jobs.

A lane is only the leg with the container. The way to and from a depot belongs to the link before
or after it, so a street turn is simply another link between two lanes.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from landbridge.models.instance import Box
from landbridge.models.network.arrays import DEPOT, LINK, NONE, Floats, Ints


class BoxAt(NamedTuple):
    """A customer with the empty box that it needs, or with the one that it leaves."""

    station: str
    box: Box
    is_supply: bool

    @property
    def stations(self) -> tuple[str, str]:
        return self.station, self.box.depot


class PlainRoads(NamedTuple):
    """Between stations. Costs are by tariff too."""

    node: Mapping[str, int]
    empty_hours: Floats
    empty_cost: Floats
    loaded_hours: Floats
    loaded_cost: Callable[[Ints, Ints], Floats]


class BoxLinks:
    """The fields of `Roads` on links, for the plain nodes followed by one for each of `boxes`."""

    def __init__(self, roads: PlainRoads, boxes: Sequence[BoxAt]) -> None:
        self._roads, self._boxes = roads, boxes
        plain = np.arange(len(roads.empty_hours))
        self.hours, self.cost, self.place = roads.empty_hours, roads.empty_cost, plain
        self.depots: NDArray[np.void] = np.zeros(0, DEPOT)
        self.links: NDArray[np.void] = np.zeros((0, 0), LINK)
        self.surcharge = np.zeros((0, 0, 0, 2))
        if boxes:
            customers = np.array([roads.node[each.station] for each in boxes])
            self.place = np.append(plain, customers)  # each node's station
            self._by_depots(plain, customers)
            self._add_street_turns(len(plain))

    def _by_depots(self, plain: Ints, customer: Ints) -> None:
        roads, is_supply = self._roads, np.array([each.is_supply for each in self._boxes])
        depot = np.array([roads.node[each.box.depot] for each in self._boxes])
        start, end = np.where(is_supply, depot, customer), np.where(is_supply, customer, depot)
        self.depots = np.zeros(len(self.place), DEPOT)
        self.depots["node"] = np.append(np.full(len(plain), NONE), depot)
        self.depots["hours"][len(plain) :] = roads.loaded_hours[start, end]
        self.depots["handling"][len(plain) :] = [each.box.hours for each in self._boxes]
        # The empty leg runs from the end of one box's leg to the start of the next one's.
        leaves, enters = np.append(plain, end), np.append(plain, start)

        def linked(empty: Floats, box_leg: Floats) -> Floats:
            before, after = np.zeros((2, *box_leg.shape[:-1], len(self.place)))
            before[..., len(plain) :] = np.where(is_supply, 0, box_leg)
            after[..., len(plain) :] = np.where(is_supply, box_leg, 0)
            between = empty[..., leaves[:, None], enters]
            return np.ascontiguousarray(before[..., :, None] + between + after[..., None, :])

        self.hours = linked(roads.empty_hours, roads.loaded_hours[start, end])
        self.cost = linked(roads.empty_cost, roads.loaded_cost(start, end))

    def _add_street_turns(self, first: int) -> None:
        roads = self._roads
        self.links, self.surcharge = (
            np.zeros(self.hours.shape, LINK),
            np.zeros((*self.cost.shape, 2)),
        )
        pool = np.array([each.box.pool for each in self._boxes])
        is_supply = np.array([each.is_supply for each in self._boxes])
        matches = (pool[:, None] == pool) & (pool != "") & ~is_supply[:, None] & is_supply
        a, b = (first + each for each in np.nonzero(matches))
        is_open = np.isfinite(roads.loaded_hours[self.place[a], self.place[b]])
        a, b = a[is_open], b[is_open]
        i, j = self.place[a], self.place[b]
        is_own = np.isfinite(roads.empty_cost[:, 0, 0])  # a carrier makes no street turn
        hours, cost = roads.loaded_hours[i, j], np.where(i == j, 0, roads.loaded_cost(i, j)[is_own])
        tariffs = np.flatnonzero(is_own)[:, None]
        by_depots = self.cost[tariffs, a, b]

        is_turn = cost.sum(axis=0) <= by_depots.sum(axis=0)
        is_best = (hours <= self.hours[a, b]) & (cost <= by_depots).all(axis=0)
        self.links["is_turn"][a, b], self.links["turn_hours"][a, b] = is_turn, hours
        self.links["has_other_way"][a, b] = ~is_best
        self.hours[a, b] = np.minimum(self.hours[a, b], hours)
        least = self.cost[tariffs, a, b] = np.minimum(cost, by_depots)
        self.surcharge[tariffs, a, b, 0] = np.where(is_turn, cost, by_depots) - least
        self.surcharge[tariffs, a, b, 1] = np.where(is_turn, by_depots, cost) - least
