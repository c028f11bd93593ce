"""The stations that tractors visit and the roads between them, as arrays by node."""

import math

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from landbridge.models.day import OPENING_KNOWN_HOURS, Day, Fleet, Station
from landbridge.models.network.types import FLEET, SLACK_HOURS, Crew, Floats, Ints


class Atlas:
    def __init__(self, day: Day, crews: list[Crew]) -> None:
        self._day, self._fleets = day, (fleets := [crew.fleet for crew in crews])
        tractors, level = day.parameters.tractors, day.parameters.confidence.time
        ends = {end for order in day.orders.values() for end in (order.origin, order.destination)}
        ends |= {crew.at for crew in crews if crew.at}
        hubs = [s for s in day.stations.values() if s.kind == "hub"]
        towns = [s for s in day.stations.values() if s.kind == "road" and s.id in ends]
        self._stations = stations = hubs + towns
        self.node = {station.id: i for i, station in enumerate(stations)}
        self._anywhere = int(any(fleet.hired for fleet in fleets))  # one more node, if any is

        index = [day.station_index[station] for station in self.node]
        self.km = day.distances[np.ix_(index, index)]
        np.fill_diagonal(self.km, 0)
        self.loaded_hours, empty_hours = (
            self._hours(tractors.loaded_kmh),
            self._hours(tractors.empty_kmh),
        )
        self.empty_hours = self._padded(empty_hours, 0)
        self.load = self._padded(np.array([s.load.quantile(level) for s in stations], float), 0)
        self.unload = self._padded(np.array([s.unload.quantile(level) for s in stations], float), 0)
        self.opening = _spans([*stations, *[None] * self._anywhere])

        self._rates = list(dict.fromkeys(map(_empty_rate, fleets))) or [0.0]
        self.empty_cost = self._empty_cost()
        self.fleets = np.array(list(map(self._record, crews)), FLEET)
        # Listed distances may break the triangle inequality, so reach is judged on shortest paths.
        fastest = np.minimum(empty_hours, self.loaded_hours)
        self.outbound = self._shortest(fastest, self.fleets["outset"])
        self.inbound = self._shortest(fastest.T, self.fleets["home"])

    def _hours(self, kmh: float) -> Floats:
        hours, node = self.km / kmh, self.node
        for (origin, destination), listed in self._day.listed_hours.items():
            if origin in node and destination in node:
                hours[node[origin], node[destination]] = listed
        return hours

    def _padded(self, values: Floats, fill: float) -> Floats:
        return np.ascontiguousarray(np.pad(values, (0, self._anywhere), constant_values=fill))

    def _record(self, crew: Crew) -> tuple[float, ...]:
        fleet, tariff = crew.fleet, self._rates.index(_empty_rate(crew.fleet))
        home = len(self.node) if fleet.hub is None else self.node[fleet.hub]
        outset = home if crew.at is None else self.node[crew.at]
        # A tractor that is under way is paid for, and so is its way home if it gets no more work.
        fixed = fleet.tractor_day if crew.at is None else -self.empty_cost[tariff, outset, home]
        limits = (fleet.start, fleet.end, fleet.max_driving_hours)
        return outset, home, tariff, *limits, fixed, crew.unrested, crew.paused

    def _shortest(self, hours: Floats, sources: Ints) -> Floats:
        least, real = np.zeros((len(sources), len(self.load))), sources < len(hours)
        if real.any():
            nodes, position = np.unique(sources[real], return_inverse=True)
            graph = csgraph_from_dense(hours, null_value=np.inf)
            least[real, : len(hours)] = dijkstra(graph, indices=nodes)[position]
        return least

    def opens(self, node: int, times: Floats) -> Floats:
        """The first moment from each of `times` on at which a node is open."""
        starts, ends = self.opening[node].T
        return np.asarray(np.maximum(times, starts[np.searchsorted(ends, times - SLACK_HOURS)]))

    def _empty_cost(self) -> Floats:
        costs, closed = self._day.parameters.costs, np.isinf(self.km)
        loading = costs.storage_per_hour * np.array([s.load.expected for s in self._stations])

        def at(rate: float | None) -> Floats:
            if rate is None:
                return self._padded(np.full_like(self.km, np.inf), 0)
            cost = np.where(closed, 0, self.km) * rate / 100
            cost = np.where(closed, np.inf, cost + costs.empty_leg + loading)
            np.fill_diagonal(cost, 0)
            return self._padded(cost, np.inf)

        return np.stack(list(map(at, self._rates)))

    def haul_cost(self, origin: Ints, destination: Ints) -> Floats:
        """Fleet by pair of nodes."""
        costs = self._day.parameters.costs
        unloading = costs.storage_per_hour * np.array([s.unload.expected for s in self._stations])
        rates = np.array([fleet.loaded_per_100km for fleet in self._fleets], float)[:, None]
        driving = self.km[origin, destination] * rates / 100
        return np.asarray(driving + costs.loaded_leg + unloading[destination])


def _empty_rate(fleet: Fleet) -> float | None:
    return None if fleet.hired else fleet.empty_per_100km


def _spans(stations: list[Station | None]) -> Floats:
    listed = [
        s.opening if s and s.opening is not None else [(-math.inf, math.inf)] for s in stations
    ]
    spans = np.empty((len(listed), 1 + max(map(len, listed), default=0), 2))
    spans[:] = OPENING_KNOWN_HOURS, np.inf
    for node, own in enumerate(listed):
        spans[node, : len(own)] = np.reshape(own, (-1, 2))
    return spans
