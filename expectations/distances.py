"""What listed distances must satisfy, and that those which the day needs are there.

They need not be symmetric, nor obey the triangle inequality.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from zoneinfo import ZoneInfo

import polars as pl

from landbridge._inputs import Inputs
from landbridge._inputs.values.stations import StationIndex
from landbridge._messages.problems import Problem
from landbridge._tables.columns import DISTANCES
from landbridge.expectations.rules import (
    Row,
    Subject,
    Suite,
    declared,
    kind_of,
    never,
    rows_sharing,
)
from landbridge.models.parameters import Parameters

# Coordinates are often a town's centre rather than the gate.
_SLACK_SHARE, _SLACK_KM = 0.05, 5
_METRES_RATIO = 500
_SLOWEST_KMH, _FASTEST_KMH = 5, 200


def suite(subject: Subject) -> Suite:
    frame, stations = subject.inputs.distances, subject.stations
    pairs = frame.select("origin", "destination").iter_rows()
    directs = pl.Series([stations.great_circle_km(*pair) for pair in pairs], dtype=pl.Float64)
    km, direct = pl.col("km"), pl.col("great_circle_km")
    named = pl.col("origin").is_not_null() & pl.col("destination").is_not_null()
    hours, is_trunk = pl.col("hours"), kind_of("destination", stations) == "terminal"
    plausible = km.is_between(hours * _SLOWEST_KMH, hours * _FASTEST_KMH)

    def rival(column: str) -> pl.Expr:
        values = pl.col(column).drop_nulls().n_unique().over("origin", "destination")
        return pl.when(named, values > 1).then(rows_sharing("origin", "destination"))

    # A closed pair is infinitely far, and breaks no rule by that.
    open_km = pl.when(km.is_infinite()).then(directs.fill_null(0)).otherwise(km)
    frame = frame.with_columns(great_circle_km=directs, km=open_km).with_columns(
        conflicts_with=rival("km"),
        hours_conflict_with=pl.coalesce(map(rival, ("hours", "hours_min", "hours_max"))),
        odd_speed=pl.when(~is_trunk, km > _SLACK_KM, hours >= 0, ~plausible).then(True),
        trunk_hours=pl.when(is_trunk).then(hours),
        in_metres=pl.when(direct >= 1, km > _METRES_RATIO * direct).then(True),
        too_short=pl.when(km >= 0, km < (1 - _SLACK_SHARE) * direct - _SLACK_KM).then(True),
    )
    base = declared(DISTANCES, frame, stations, {"km": _range_remedy}, checks_own_key=True)
    rules = [
        never(
            "conflicts_with",
            "a pair has one distance",
            "km",
            lambda row: f"differs from the same pair in {row['conflicts_with']}",
            "Keep one of them",
        ),
        never(
            "in_metres",
            "distances are in km",
            "km",
            lambda row: f"looks like metres: {_apart(row)}",
            _range_remedy,
        ),
        never(
            "too_short",
            "no distance is shorter than the great circle",
            "km",
            lambda row: f"is shorter than the great circle: {_apart(row)}",
            "Check it and the coordinates; it is used as given",
            warning=True,
        ),
        never(
            "hours_conflict_with",
            "a pair has one driving time",
            "hours",
            lambda row: f"differs from the same pair in {row['hours_conflict_with']}",
            "Keep one of them",
        ),
        never(
            "odd_speed",
            "hours is in hours",
            "hours",
            f"means a speed that is not from {_SLOWEST_KMH} to {_FASTEST_KMH} km/h",
            "If it is in minutes, call the column 'driving time (min)'; it is used as given",
            warning=True,
        ),
        never(
            "trunk_hours",
            "hours is for tractors and feeders",
            "hours",
            "is ignored on the way to a terminal",
            "Give the train's transit_hours in the timetable",
            warning=True,
        ),
    ]
    return replace(base, rules=base.rules + rules)


def _apart(row: Row) -> str:
    return f"{row['origin']} and {row['destination']} are {row['great_circle_km']:,.0f} km apart"


def _range_remedy(row: Row) -> str:
    return (
        "Correct it"
        if row["km"] < 0
        else "If it is in metres, call the column 'distance (m)'. For no way, write 'closed'"
    )


class Coverage:
    """Whether each needed distance is listed or can be estimated. It sees good rows only."""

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
        has_price = pl.any_horizontal(pl.col("price", "price_per_container").is_not_null())
        train = ("train_id", "hub", "departs_hours", "days", "valid_from", "valid_to")
        by_km = ~has_price.any().over(train) | pl.col("transit_hours").is_null()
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
            start, end = (self._stations.kinds[id] for id in (origin, destination))
            if end == "terminal":
                ends = [] if start in ("hub", "terminal") else hubs_to[destination]
            elif start in ("rail", "terminal") or set(hubs_to).intersection(self._hubs):
                ends = []  # it may go by train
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
