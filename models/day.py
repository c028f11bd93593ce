"""One day's planning problem, still fuzzy. Times are elapsed hours from the plan date's 00:00."""

import datetime as dt
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from landbridge.models.ahead.outlook import Outlook
from landbridge.models.fuzzy import Triangle
from landbridge.models.parameters import Parameters, clock_hours

if TYPE_CHECKING:
    from landbridge.models.underway import Underway

# The paper's DMS, DHS, DRS and FMS.
Kind = Literal["hub", "road", "rail", "terminal"]

TOLERANCE_HOURS = 1e-6
# Opening hours are listed this far, which no shift reaches. From then on every station is open.
OPENING_KNOWN_HOURS = 96.0

Span = tuple[float, float]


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
    opening: tuple[Span, ...] | None = None  # in order, both ends included; None is always open


@dataclass(frozen=True, slots=True)
class FleetRow:
    """A row of the fleet table that works on the plan date. None takes the setting's value."""

    id: str
    hub: str | None  # None for a hired carrier
    tractors: int | None = None  # None is no limit
    shift_start: float | None = None  # hours on the clock
    shift_end: float | None = None
    max_driving_hours: float | None = None
    tractor_day: float | None = None
    loaded_per_100km: float | None = None
    empty_per_100km: float | None = None
    offers: frozenset[str] | None = frozenset()  # None offers everything


@dataclass(frozen=True, slots=True)
class Fleet:
    """Tractors that are alike, or a carrier's trips."""

    id: str
    hub: str | None
    tractors: int | None
    start: float
    end: float
    max_driving_hours: float
    tractor_day: float
    loaded_per_100km: float
    empty_per_100km: float
    offers: frozenset[str] | None

    @property
    def hired(self) -> bool:
        return self.hub is None

    def carries(self, order: "Order") -> bool:
        return self.offers is None or order.needs <= self.offers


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
    offers: frozenset[str] = frozenset()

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
    pickup_by: float = math.inf  # loading a tractor starts by then
    deliver_from: float = 0.0  # unloading a road order starts no earlier
    needs: frozenset[str] = frozenset()
    pin_train: str | None = None
    pin_hub: str | None = None
    max_wait_days: int | None = None

    def may_take(self, train: Departure) -> bool:
        return self.needs <= train.offers and self.pins_allow(train)

    def pins_allow(self, train: Departure) -> bool:
        return (
            (not self.pinned or train.id in self.pinned)
            and self.pin_train in (None, train.id.train_id)
            and self.pin_hub in (None, train.hub)
        )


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
    fleet_rows: tuple[FleetRow, ...] | None = field(default=None, repr=False)  # None: no such table
    # The driving hours that the distances list, by origin and destination.
    listed_hours: Mapping[tuple[str, str], float] = field(default_factory=dict, repr=False)
    ahead: Outlook | None = field(default=None, repr=False)  # None where a day is planned alone
    # What had begun by `not_before`, where the day is planned again from then.
    underway: "Underway | None" = field(default=None, repr=False)

    def __eq__(self, other: object) -> bool:
        plain = (each.name for each in fields(self) if each.name != "distances")
        return (
            isinstance(other, Day)
            and all(getattr(self, name) == getattr(other, name) for name in plain)
            and list(self.stations) == list(other.stations)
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
    def default_fleet(self) -> Fleet:
        """The settings' own hours and rates, at no hub."""
        return self.filled(FleetRow("", None))

    @cached_property
    def shift(self) -> Span:
        """When tractors may leave and must be back, where the fleet table does not say."""
        return self.default_fleet.start, self.default_fleet.end

    @cached_property
    def fleets(self) -> dict[str, Fleet]:
        """The fleet table's, or without one a fleet for each hub, which bears the hub's id."""
        hubs = (station for station in self.stations.values() if station.kind == "hub")
        own = (FleetRow(hub.id, hub.id, hub.tractors, offers=None) for hub in hubs)
        rows = own if self.fleet_rows is None else self.fleet_rows
        # A fleet that has left the table is still there for the work that it had begun.
        former = {
            f.id: replace(f, tractors=0) for f in (self.underway.fleets if self.underway else ())
        }
        return former | {row.id: self.filled(row) for row in rows}

    def filled(self, row: FleetRow) -> Fleet:
        """With the settings in its blanks. A shift keeps to the clock, also when that changes."""
        tractors, costs = self.parameters.tractors, self.parameters.costs

        def given(value: float | None, default: float) -> float:
            return default if value is None else value

        start = given(row.shift_start, clock_hours(tractors.shift_start))
        end = given(row.shift_end, clock_hours(tractors.shift_end))
        midnight = dt.datetime.combine(self.date, dt.time())
        return Fleet(
            *(row.id, row.hub, row.tractors),
            max(self.hours(midnight + dt.timedelta(hours=start)), self.not_before),
            self.hours(midnight + dt.timedelta(hours=end + 24 * (end <= start))),
            given(row.max_driving_hours, tractors.max_driving_hours),
            given(row.tractor_day, costs.tractor_day),
            given(row.loaded_per_100km, costs.loaded_per_100km),
            given(row.empty_per_100km, costs.empty_per_100km),
            row.offers,
        )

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
