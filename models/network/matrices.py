"""The stations that tractors visit and the roads between them, as arrays by node."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from landbridge.models.entities import OPENING_KNOWN_HOURS, SLACK_HOURS
from landbridge.models.instance import Node, RoadNetwork, VehicleGroup
from landbridge.models.network.arrays import FLEET, Floats, Ints
from landbridge.models.network.boxes import BoxAt, BoxLinks, PlainRoads


class _Rates(NamedTuple):
    empty: float | None  # None for a carrier
    loaded: float  # for empty boxes; 0 on a day without any


class RoadMatrices:
    def __init__(
        self,
        roads: RoadNetwork,
        vehicles: Sequence[VehicleGroup],
        stations: Collection[str],
        boxes: Collection[BoxAt] = (),
    ) -> None:
        """The nodes are the hubs, those of `stations` and of the vehicles' starts, and `boxes`."""
        self._roads, self._vehicles = roads, vehicles
        starts = [_start(group) for group in vehicles]
        boxes = sorted({*boxes, *(each for each in starts if isinstance(each, BoxAt))})
        visited = {*stations, *starts, *(id for each in boxes for id in each.stations)}
        hubs = [id for id, node in roads.nodes.items() if node.is_hub]
        towns = [id for id, node in roads.nodes.items() if not node.is_hub and id in visited]
        self._plain = {id: i for i, id in enumerate(hubs + towns)}
        self._nodes = [roads.nodes[id] for id in self._plain]
        # Hired trips start and end at one more node, which is next to all others.
        self._anywhere = int(any(group.home is None for group in vehicles))
        self.names = [*self._plain, *[""] * self._anywhere, *(each.station for each in boxes)]
        self.node = dict[str | BoxAt, int](self._plain.items())
        self.node |= {each: i for i, each in enumerate(boxes, len(self.names) - len(boxes))}

        index = [node.position for node in self._nodes]
        self._km = roads.km[np.ix_(index, index)]
        np.fill_diagonal(self._km, 0)
        loaded_hours, empty_hours = self._hours(roads.loaded_kmh), self._hours(roads.empty_kmh)
        self._rates = list(dict.fromkeys(_rates(g, boxes) for g in vehicles)) or [_Rates(0, 0)]
        plain = PlainRoads(
            self._plain,
            self._padded(empty_hours, 0),
            np.stack([self._empty_cost(rates.empty) for rates in self._rates]),
            loaded_hours,
            lambda i, j: self._loaded_cost(i, j, [rates.loaded for rates in self._rates]),
        )
        self.links = BoxLinks(plain, boxes)
        self._place = self.links.place
        self._loaded_hours = loaded_hours
        self.opening = _spans([*self._nodes, *[None] * self._anywhere])[self._place]
        self.fleets = np.array([self._record(group, boxes) for group in vehicles], FLEET)
        # Listed distances may break the triangle inequality, so reach is judged on shortest paths.
        fastest = np.minimum(empty_hours, loaded_hours)
        self.outbound = self._shortest(fastest, self.fleets["start_node"])
        self.inbound = self._shortest(fastest.T, self.fleets["home"])

    def _hours(self, kmh: float) -> Floats:
        hours, node = self._km / kmh, self._plain
        for (origin, destination), listed in self._roads.listed_hours.items():
            if origin in node and destination in node:
                hours[node[origin], node[destination]] = listed
        return hours

    def _padded(self, values: Floats, fill: float) -> Floats:
        return np.ascontiguousarray(np.pad(values, (0, self._anywhere), constant_values=fill))

    def _record(self, group: VehicleGroup, boxes: Collection[BoxAt]) -> tuple[float, ...]:
        state, tariff = group.start, self._rates.index(_rates(group, boxes))
        home = len(self._plain) if group.home is None else self.node[group.home]
        start = home if (at := _start(group)) is None else self.node[at]
        # A tractor that is under way is paid for, and so is its way home if it gets no more work.
        fixed = group.tariff.fixed if at is None else -self.links.cost[tariff, start, home]
        limits = (state.time, group.end, max(0.0, group.max_driving_hours - state.driving))
        return start, home, tariff, *limits, fixed, state.since_break, state.paused

    def _shortest(self, hours: Floats, sources: Ints) -> Floats:
        sources = self._place[sources]
        least, real = np.zeros((len(sources), len(hours) + self._anywhere)), sources < len(hours)
        if real.any():
            nodes, position = np.unique(sources[real], return_inverse=True)
            graph = csgraph_from_dense(hours, null_value=np.inf)
            least[real, : len(hours)] = dijkstra(graph, indices=nodes)[position]
        return np.ascontiguousarray(least[:, self._place])

    def opens(self, node: int, times: Floats) -> Floats:
        """The first moment from each of `times` on at which a node is open."""
        starts, ends = self.opening[node].T
        return np.asarray(np.maximum(times, starts[np.searchsorted(ends, times - SLACK_HOURS)]))

    def _empty_cost(self, rate: float | None) -> Floats:
        if rate is None:
            return self._padded(np.full_like(self._km, np.inf), 0)
        closed = np.isinf(self._km)
        arrival = np.array([node.empty_arrival_cost for node in self._nodes], float)
        cost = np.where(closed, 0, self._km) * rate / 100
        cost = np.where(closed, np.inf, cost + self._roads.empty_leg_cost + arrival)
        np.fill_diagonal(cost, 0)
        return self._padded(cost, np.inf)

    def _loaded_cost(self, origin: Ints, destination: Ints, rates: Sequence[float]) -> Floats:
        arrival = np.array([node.loaded_arrival_cost for node in self._nodes], float)[destination]
        closed = np.isinf(km := self._km[origin, destination])
        driving = np.multiply.outer(np.array(rates, float), np.where(closed, 0, km)) / 100
        return np.where(closed, np.inf, driving + self._roads.loaded_leg_cost + arrival)

    def loaded_hours(self, origin: Ints | int, destination: Ints | int) -> Floats:
        return np.asarray(self._loaded_hours[self._place[origin], self._place[destination]])

    def haul_cost(self, origin: Ints, destination: Ints) -> Floats:
        """Of a loaded leg: fleet by pair of nodes."""
        rates = [group.tariff.loaded_per_100km for group in self._vehicles]
        return self._loaded_cost(self._place[origin], self._place[destination], rates)


def _start(group: VehicleGroup) -> str | BoxAt | None:
    node, box = group.start.node, group.start.box
    return BoxAt(node, box, is_supply=False) if node and box else node


def _rates(group: VehicleGroup, boxes: Collection[BoxAt]) -> _Rates:
    empty = None if group.home is None else group.tariff.empty_per_100km
    return _Rates(empty, group.tariff.loaded_per_100km if boxes else 0.0)


def _spans(nodes: list[Node | None]) -> Floats:
    listed = [n.opening if n and n.opening is not None else [(-math.inf, math.inf)] for n in nodes]
    spans = np.empty((len(listed), 1 + max(map(len, listed), default=0), 2))
    spans[:] = OPENING_KNOWN_HOURS, np.inf
    for node, own in enumerate(listed):
        spans[node, : len(own)] = np.reshape(own, (-1, 2))
    return spans
