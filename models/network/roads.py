"""The road side of the network: what tractors can reach, and the lanes and slots they serve."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from landbridge.models.day import Day, Order
from landbridge.models.network.types import SLACK_HOURS, Floats, Ints, Roads

# Each slot is a row of the model. A day with more than this keeps only a few on each lane.
MAX_SLOTS = 12_000
THINNED_SLOTS_PER_LANE = 4


class Haul(NamedTuple):
    """A road move that an order may need, with the latest arrival for each of its options."""

    order: Order
    destination: str
    deadlines: Floats


class _Window(NamedTuple):
    """No loading starts before `ready`; no arrival is before `earliest` or after `latest`."""

    ready: float
    earliest: float
    latest: float


class RoadMap:
    def __init__(self, day: Day) -> None:
        self._day = day
        tractors, level = day.parameters.tractors, day.parameters.confidence.time
        ends = {end for order in day.orders.values() for end in (order.origin, order.destination)}
        self._hubs = [s for s in day.stations.values() if s.kind == "hub"]
        towns = [s for s in day.stations.values() if s.kind == "road" and s.id in ends]
        self._stations = self._hubs + towns
        self.nodes = [station.id for station in self._stations]
        self._node = {station: i for i, station in enumerate(self.nodes)}
        index = [day.station_index[station] for station in self.nodes]
        self._km = day.distances[np.ix_(index, index)]
        np.fill_diagonal(self._km, 0)
        self._load = np.array([s.load.quantile(level) for s in self._stations], np.float64)
        self._unload = np.array([s.unload.quantile(level) for s in self._stations], np.float64)
        # Listed distances may break the triangle inequality, so reach is judged on shortest paths.
        fastest = self._km / max(tractors.empty_kmh, tractors.loaded_kmh)
        self._outbound = _shortest(fastest, len(self._hubs))
        self._inbound = _shortest(fastest.T, len(self._hubs))
        self._staffed = np.array([hub.tractors != 0 for hub in self._hubs], bool)
        self._windows: dict[tuple[str, str, float], _Window] = {}

    def unload_hours(self, station: str) -> float:
        return float(self._unload[self._node[station]])

    def earliest_arrival(self, order: Order, destination: str) -> float:
        """A time before which no tractor can deliver the order; infinite if none can at all."""
        return self._window(order, destination).earliest

    def _window(self, order: Order, destination: str) -> _Window:
        key = (order.origin, destination, order.ready)
        if key not in self._windows:
            i, j = self._node[order.origin], self._node[destination]
            tractors, (start, end) = self._day.parameters.tractors, self._day.shift
            hours = self._km[i, j] / tractors.loaded_kmh
            out, back = self._outbound[:, i], self._inbound[:, j]
            ready = np.maximum(order.ready, start + out)
            earliest = ready + self._load[i] + hours
            latest = end - back - self._unload[j]
            able = (
                self._staffed
                & (out + hours + back <= tractors.max_driving_hours + SLACK_HOURS)
                & (earliest <= latest + SLACK_HOURS)
            )
            self._windows[key] = _Window(
                float(ready.min(where=able, initial=np.inf)),
                float(earliest.min(where=able, initial=np.inf)),
                float(latest.max(where=able, initial=-np.inf)),
            )
        return self._windows[key]

    def with_slots(
        self, hauls: list[Haul | None]
    ) -> tuple[Roads, list[Ints | None], list[Ints | None]]:
        """The roads with a slot for each deadline, and each haul's `slot` and `last_slot`."""
        on_lane: dict[tuple[int, int, float], list[tuple[int, Floats]]] = defaultdict(list)
        for i, haul in enumerate(hauls):
            if haul is not None:
                window = self._window(haul.order, haul.destination)
                lane = (self._node[haul.order.origin], self._node[haul.destination], window.ready)
                on_lane[lane].append((i, np.minimum(haul.deadlines, window.latest)))
        lanes = sorted(on_lane)
        deadlines = [np.unique(np.concatenate([d for _, d in on_lane[lane]])) for lane in lanes]
        if sum(map(len, deadlines)) > MAX_SLOTS:
            deadlines = [_thin(times) for times in deadlines]
        first_slot = np.cumsum([0, *map(len, deadlines)], dtype=np.int64)

        slots: list[Ints | None] = [None] * len(hauls)
        last_slots = slots.copy()
        for lane, times, first in zip(lanes, deadlines, first_slot, strict=False):
            for i, wanted in on_lane[lane]:
                slots[i] = first + np.searchsorted(times, wanted, "right") - 1
                last_slots[i] = first + np.searchsorted(times, wanted, "left")
        containers = sum({h.order.id: h.order.containers for h in hauls if h}.values())
        return self._roads(lanes, deadlines, first_slot, containers), slots, last_slots

    def _roads(
        self,
        lanes: list[tuple[int, int, float]],
        deadlines: list[Floats],
        first_slot: Ints,
        containers: int,
    ) -> Roads:
        tractors, costs = self._day.parameters.tractors, self._day.parameters.costs
        origin = np.array([lane[0] for lane in lanes], np.int64)
        destination = np.array([lane[1] for lane in lanes], np.int64)
        loading = costs.storage_per_hour * np.array([s.load.expected for s in self._stations])
        unloading = costs.storage_per_hour * np.array([s.unload.expected for s in self._stations])
        closed = np.isinf(self._km)
        empty_cost = np.where(closed, 0, self._km) * costs.empty_per_100km / 100
        empty_cost = np.where(closed, np.inf, empty_cost + costs.empty_leg + loading)
        np.fill_diagonal(empty_cost, 0)
        km = self._km[origin, destination]
        fleet = [containers if h.tractors is None else h.tractors for h in self._hubs]
        return Roads(
            fleet=np.minimum(np.array(fleet, np.int64), containers),
            start=self._day.shift[0],
            end=self._day.shift[1],
            max_driving=float(tractors.max_driving_hours),
            tractor_day=float(costs.tractor_day),
            load_hours=self._load,
            unload_hours=self._unload,
            empty_hours=np.ascontiguousarray(self._km / tractors.empty_kmh),
            empty_cost=np.ascontiguousarray(empty_cost),
            outbound=self._outbound,
            inbound=self._inbound,
            origin=origin,
            destination=destination,
            ready=np.array([lane[2] for lane in lanes], np.float64),
            loaded_hours=km / tractors.loaded_kmh,
            loaded_cost=km * costs.loaded_per_100km / 100
            + costs.loaded_leg
            + unloading[destination],
            first_slot=first_slot,
            lane=np.repeat(np.arange(len(lanes), dtype=np.int64), np.diff(first_slot)),
            deadline=np.concatenate([np.empty(0), *deadlines]),
        )


def _shortest(hours: Floats, sources: int) -> Floats:
    if not sources:
        return np.empty((0, len(hours)))
    graph = csgraph_from_dense(hours, null_value=np.inf)
    return np.ascontiguousarray(dijkstra(graph, indices=np.arange(sources)), np.float64)


def _thin(deadlines: Floats) -> Floats:
    """A few deadlines spread over the day. With the first and the last, no option is lost."""
    marks = np.linspace(deadlines[0], deadlines[-1], THINNED_SLOTS_PER_LANE)
    return deadlines[np.unique(np.searchsorted(deadlines, marks, "right") - 1)]
