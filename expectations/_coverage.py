"""Across tables: every distance that the day needs is listed, or can be estimated."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from zoneinfo import ZoneInfo

import polars as pl

from landbridge._inputs import Inputs
from landbridge._inputs.values.stations import StationIndex
from landbridge._messages.problems import Problem
from landbridge.models.parameters import Parameters


class Coverage:
    """Looks at rows that have passed their own table's suite."""

    def __init__(self, inputs: Inputs, parameters: Parameters, plan_date: dt.date) -> None:
        self._stations = StationIndex(inputs.stations)
        self._estimates = parameters.distances.estimate_missing
        self._listed = set(inputs.distances.select("origin", "destination").iter_rows())
        places = inputs.stations.select("station_id", "file", "row").iter_rows()
        self._places = {id: (file, row) for id, file, row in places}
        self._hubs = [id for id, kind in self._stations.kinds.items() if kind == "hub"]
        self._trains = inputs.timetable.filter(pl.col("valid_to").fill_null(plan_date) >= plan_date)

        tomorrow = plan_date + dt.timedelta(days=1)
        end = dt.datetime.combine(tomorrow, dt.time(), ZoneInfo(parameters.timezone))
        today = pl.col("ready").is_null() | (pl.col("ready") < end.astimezone(dt.UTC))
        lanes = inputs.demand.filter(today).select("origin", "destination")
        self._lanes: list[tuple[str, str]] = lanes.unique(maintain_order=True).rows()

    def errors(self) -> list[Problem]:
        return [*self._trains_without_km(), *self._orders_without_km()]

    def warnings(self) -> Iterator[Problem]:
        """Stations in use whose unlisted pairs are closed, only for want of coordinates."""
        used = {id for lane in self._lanes for id in lane if self._stations.kinds[id] == "road"}
        network = [*self._hubs, *sorted(used)] if self._estimates and self._lanes else []
        feeders = {origin for origin, _ in self._lanes if self._stations.kinds[origin] == "rail"}
        for id in [*network, *sorted(feeders)] if self._estimates else ():
            others = self._hubs if id in feeders else network
            if id not in self._stations.points and (
                closed := [other for other in others if not self._known(id, other)]
            ):
                cause = (
                    f"{id} has no coordinates, so its {len(closed)} unlisted pairs "
                    f"(such as to {closed[0]}) are closed"
                )
                yield self._at_station(id, cause, "Give its coordinates, or list the distances")

    def _trains_without_km(self) -> Iterator[Problem]:
        by_km = pl.col("price").is_null() | pl.col("transit_hours").is_null()
        remedy = "List it in distances, or give the train a price and transit_hours"
        if self._estimates:
            remedy += ", or give both stations coordinates"
        trains = self._trains.filter(by_km).select("hub", "terminal", "file", "row")
        for hub, terminal, file, row in trains.iter_rows():
            if not self._known(hub, terminal):
                cause = f"the distance from {hub} is needed, but is neither listed nor estimated"
                yield Problem(file, cause, remedy, row, "terminal", terminal)

    def _orders_without_km(self) -> Iterator[Problem]:
        if not self._estimates:
            return  # an unlisted pair is closed on purpose
        hubs_to = defaultdict(list)
        for hub, terminal in (
            self._trains.select("hub", "terminal").unique(maintain_order=True).rows()
        ):
            hubs_to[terminal].append(hub)
        needed: dict[str, tuple[str, str]] = {}
        for origin, destination in self._lanes:
            ends = [destination]
            if self._stations.kinds[destination] == "terminal":
                ends = [] if origin in self._hubs else hubs_to[destination]
            if ends and not any(self._known(origin, end) for end in ends):
                for id in (origin, ends[0]):
                    if id not in self._stations.points:
                        needed.setdefault(id, (origin, ends[0]))
        for id, (origin, end) in needed.items():
            cause = f"is blank, but an order needs the distance from {origin} to {end}"
            yield self._at_station(id, cause, f"Give {id} coordinates, or list that distance")

    def _known(self, a: str, b: str) -> bool:
        if a == b or (a, b) in self._listed or (b, a) in self._listed:
            return True
        return self._estimates and a in self._stations.points and b in self._stations.points

    def _at_station(self, id: str, cause: str, remedy: str) -> Problem:
        file, row = self._places[id]
        return Problem(file, cause, remedy, row, "latitude")
