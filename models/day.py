"""One day's planning problem, still fuzzy. Times are elapsed hours from the plan date's 00:00."""

import datetime as dt
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from landbridge.models.fuzzy import Triangle
from landbridge.models.parameters import Parameters, clock_hours

# The paper's DMS, DHS, DRS and FMS.
Kind = Literal["hub", "road", "rail", "terminal"]

TOLERANCE_HOURS = 1e-6


class UnsupportedDay(ValueError):
    """The chosen formulation cannot express this day, or cannot hope to solve it."""


@dataclass(frozen=True, slots=True)
class Station:
    id: str
    kind: Kind
    load: Triangle
    unload: Triangle
    transfer: Triangle
    name: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    tractors: int | None = None  # a hub's fleet; None is no limit


class DepartureId(NamedTuple):
    train_id: str
    date: dt.date

    def __str__(self) -> str:
        return f"{self.train_id} of {self.date}"


@dataclass(frozen=True, slots=True)
class Departure:
    id: DepartureId
    hub: str
    terminal: str
    departs: float
    capacity: Triangle
    transit_hours: float
    cutoff_hours: float = 0.0
    min_load: int = 0
    price: float | None = None
    booked: int = 0  # containers that earlier days' plans put on it
    paid: bool = False  # an earlier day's plan loaded it, though its load may since have gone

    @property
    def certain(self) -> bool:
        """Whether it runs whatever today's plan does: it then costs nothing, and needs no load."""
        return self.paid or self.booked > 0

    @property
    def closes(self) -> float:
        return self.departs - self.cutoff_hours

    @property
    def arrives(self) -> float:
        return self.departs + self.transit_hours


@dataclass(frozen=True, slots=True)
class Order:
    id: str
    origin: str
    destination: str
    containers: int  # those that no earlier day's plan has moved
    ready: float = 0.0  # never before 00:00
    due: float = math.inf
    splittable: bool = False
    unplanned_cost: float | None = None
    days_waiting: int = 0  # calendar days since its ready date
    pinned: frozenset[DepartureId] = frozenset()  # if any, the only trains that it may take

    def may_take(self, departure: DepartureId) -> bool:
        return not self.pinned or departure in self.pinned


@dataclass(frozen=True, eq=False)
class Day:
    """The stations, departures, open orders and distances of one plan date."""

    date: dt.date
    parameters: Parameters
    stations: Mapping[str, Station] = field(repr=False)
    departures: Mapping[DepartureId, Departure] = field(repr=False)
    orders: Mapping[str, Order] = field(repr=False)
    # km from row to column, both in the order of `stations`; infinite where closed.
    distances: NDArray[np.float64] = field(repr=False)
    not_before: float = 0.0  # no tractor, feeder or transfer starts earlier

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Day)
            and (self.date, self.parameters) == (other.date, other.parameters)
            and self.not_before == other.not_before
            and list(self.stations.items()) == list(other.stations.items())
            and (self.departures, self.orders) == (other.departures, other.orders)
            and np.array_equal(self.distances, other.distances)
        )

    @cached_property
    def station_index(self) -> dict[str, int]:
        return {station: i for i, station in enumerate(self.stations)}

    def km(self, origin: str, destination: str) -> float:
        return float(self.distances[self.station_index[origin], self.station_index[destination]])

    def is_export(self, order: Order) -> bool:
        return self.stations[order.destination].kind == "terminal"

    def capacity(self, departure: Departure) -> int:
        """The containers that a train may carry at confidence μ, booked ones included (58, 59)."""
        quantile = departure.capacity.quantile(1 - self.parameters.confidence.capacity)
        return math.floor(quantile + 1e-6)

    @cached_property
    def shift(self) -> tuple[float, float]:
        """When tractors may leave and must be back: the clock's times, also when it changes."""
        tractors = self.parameters.tractors
        midnight = dt.datetime.combine(self.date, dt.time())
        start, end = (
            self.hours(midnight + dt.timedelta(hours=clock_hours(clock)))
            for clock in (tractors.shift_start, tractors.shift_end)
        )
        return max(start, self.not_before), end

    @cached_property
    def _zone(self) -> ZoneInfo:
        return ZoneInfo(self.parameters.timezone)

    @cached_property
    def _midnight(self) -> dt.datetime:
        return dt.datetime.combine(self.date, dt.time(), self._zone).astimezone(dt.UTC)

    def hours(self, moment: dt.datetime) -> float:
        """Elapsed hours to `moment`, which is local time if it has no zone."""
        aware = moment if moment.tzinfo else moment.replace(tzinfo=self._zone)
        return (aware - self._midnight).total_seconds() / 3600

    def local_time(self, hours: float) -> dt.datetime:
        """What the workspace's clock shows after `hours`, to the second."""
        moment = self._midnight + dt.timedelta(seconds=round(hours * 3600))
        return moment.astimezone(self._zone).replace(tzinfo=None)
