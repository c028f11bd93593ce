"""Changes to a day's inputs. Each can be made to a `Day`, and says itself in a sentence."""

from dataclasses import dataclass, replace
from typing import Any, Literal, Protocol

from landbridge.models.day import Day, Departure, DepartureId, FleetRow
from landbridge.models.explain.words import clock, duration, listed, money, time_of_day
from landbridge.models.fuzzy import Triangle


class Change(Protocol):
    @property
    def subject(self) -> tuple[object, ...]:
        """What it sets. A later change to the same subject takes its place."""

    def apply(self, day: Day) -> Day: ...

    def describe(self, day: Day) -> str:
        """What to do, given the day as it is before the change."""


def _shift(before: float, after: float) -> str:
    way = "later" if after > before else "earlier"
    return f"{duration(round(abs(after - before) * 60))} {way}"


@dataclass(frozen=True)
class SetOrder:
    order_id: str
    field: Literal["ready", "due", "pickup_by", "deliver_from", "splittable", "unplanned_cost"]
    value: Any

    @property
    def subject(self) -> tuple[object, ...]:
        return ("order", self.order_id, self.field)

    def apply(self, day: Day) -> Day:
        order = replace(day.orders[self.order_id], **{str(self.field): self.value})
        return replace(day, orders={**day.orders, order.id: order})

    def describe(self, day: Day) -> str:
        if self.field == "splittable":
            return "Mark it splittable."
        if self.field == "unplanned_cost":
            return f"Raise its unplanned_cost to {self.value:,.0f} a container."
        shift = _shift(getattr(day.orders[self.order_id], self.field), self.value)
        verb = {"ready": "Have it ready", "due": "Make it due"}.get(self.field)
        return f"{verb or f'Set its {self.field}'} {shift}, at {clock(day, self.value)}."


@dataclass(frozen=True)
class Unpin:
    order_id: str

    @property
    def subject(self) -> tuple[object, ...]:
        return ("order", self.order_id, "pins")

    def apply(self, day: Day) -> Day:
        order = replace(day.orders[self.order_id], pin_train=None, pin_hub=None)
        return replace(day, orders={**day.orders, order.id: order})

    def describe(self, day: Day) -> str:
        pins = (
            name for name in ("pin_train", "pin_hub") if getattr(day.orders[self.order_id], name)
        )
        return f"Leave its {' and '.join(pins)} blank."


@dataclass(frozen=True)
class OpenStation:
    station_id: str
    start: float
    end: float

    @property
    def subject(self) -> tuple[object, ...]:
        return ("station", self.station_id, self.start, self.end)

    def apply(self, day: Day) -> Day:
        station, start, end = day.stations[self.station_id], self.start, self.end
        apart = []
        for span in station.opening or ():
            if span[1] < self.start or span[0] > self.end:
                apart.append(span)
            else:
                start, end = min(start, span[0]), max(end, span[1])
        station = replace(station, opening=tuple(sorted([*apart, (start, end)])))
        return replace(day, stations={**day.stations, station.id: station})

    def describe(self, day: Day) -> str:
        spans = dict(day.stations[self.station_id].opening or ())
        start, end = time_of_day(day, self.start), time_of_day(day, self.end)
        length = duration(round((self.end - self.start) * 60))
        if self.start in spans.values():
            return f"Keep {self.station_id} open {length} longer, until {end}."
        if self.end in spans:
            return f"Open {self.station_id} {length} earlier, at {start}."
        return f"Open {self.station_id} from {start} to {end}."


@dataclass(frozen=True)
class SetTrain:
    departure: DepartureId
    field: Literal["departs", "cutoff_hours", "capacity", "min_load", "offers"]
    value: Any

    @property
    def subject(self) -> tuple[object, ...]:
        return ("train", self.departure, self.field)

    def apply(self, day: Day) -> Day:
        train = replace(day.departures[self.departure], **{str(self.field): self.value})
        return replace(day, departures={**day.departures, train.id: train})

    def describe(self, day: Day) -> str:
        before = day.departures[self.departure]
        after = self.apply(day).departures[self.departure]
        match self.field:
            case "departs":
                shift, then = _shift(before.departs, after.departs), clock(day, after.departs)
                beyond = (day.local_time(after.departs).date() - day.date).days + 1
                horizon = beyond > day.parameters.horizon_days
                also = f", and raise horizon_days to {beyond}" if horizon else ""
                return f"Have {after.id} leave {shift}, at {then}{also}."
            case "cutoff_hours":
                shift, then = _shift(before.closes, after.closes), clock(day, after.closes)
                return f"Have {after.id} close {shift}, at {then} (cutoff_hours)."
            case "capacity":
                old, new = day.capacity(before), day.capacity(after)
                return f"Find room for {new - old} more on {after.id}: {new} in place of {old}."
            case "min_load":
                return f"Lower the min_load of {after.id} from {before.min_load} to {self.value}."
            case "offers":
                return f"Have {after.id} offer {listed(after.offers - before.offers)}."


@dataclass(frozen=True)
class AddTrain:
    train: Departure

    @property
    def subject(self) -> tuple[object, ...]:
        return ("train", self.train.id)

    def apply(self, day: Day) -> Day:
        return replace(day, departures={**day.departures, self.train.id: self.train})

    def describe(self, day: Day) -> str:
        train = self.train
        return (
            f"Add a train ({train.id.train_id}) from {train.hub} to {train.terminal} that leaves "
            f"at {clock(day, train.departs)}, with room for {day.capacity(train)}."
        )


@dataclass(frozen=True)
class SetHubTractors:
    """Where there is no fleet table."""

    hub: str
    tractors: int

    @property
    def subject(self) -> tuple[object, ...]:
        return ("fleet", self.hub)

    def apply(self, day: Day) -> Day:
        hub = replace(day.stations[self.hub], tractors=self.tractors)
        return replace(day, stations={**day.stations, hub.id: hub})

    def describe(self, day: Day) -> str:
        now = day.stations[self.hub].tractors
        return f"Raise the tractors of {self.hub} from {now} to {self.tractors}."


@dataclass(frozen=True)
class SetFleet:
    fleet_id: str
    field: Literal["tractors", "max_driving_hours", "shift_start", "shift_end", "offers"]
    value: Any
    trip_cost: float = 0.0  # of each hired trip that it adds

    @property
    def subject(self) -> tuple[object, ...]:
        return ("fleet", self.fleet_id, self.field)

    def apply(self, day: Day) -> Day:
        rows = (
            replace(row, **{str(self.field): self.value}) if row.id == self.fleet_id else row
            for row in day.fleet_rows or ()
        )
        return replace(day, fleet_rows=tuple(rows))

    def describe(self, day: Day) -> str:
        id = self.fleet_id
        before, after = day.fleets[id], self.apply(day).fleets[id]
        match self.field:
            case "tractors" if before.hired:
                more = self.value - before.tractors
                trips = f"{more} more trip{'s' * (more > 1)}"
                return f"Hire {trips} from {id}, for {money(day, more * self.trip_cost)}."
            case "tractors":
                return f"Raise the tractors of {id} from {before.tractors} to {self.value}."
            case "max_driving_hours":
                return f"Let {id} drive {self.value:g} h (now {before.max_driving_hours:g})."
            case "shift_start":
                shift = _shift(before.start, after.start)
                return f"Start the shift of {id} {shift}, at {time_of_day(day, after.start)}."
            case "shift_end":
                shift = _shift(before.end, after.end)
                return f"End the shift of {id} {shift}, at {time_of_day(day, after.end)}."
            case "offers":
                return f"Have {id} offer {listed(self.value - before.offers)}."


@dataclass(frozen=True)
class AddCarrier:
    """On a day when no fleet works."""

    trips: int
    offers: frozenset[str]

    @property
    def subject(self) -> tuple[object, ...]:
        return ("carrier",)

    def apply(self, day: Day) -> Day:
        return replace(day, fleet_rows=(FleetRow("extra", None, self.trips, offers=self.offers),))

    def describe(self, day: Day) -> str:
        trips = f"{self.trips} trip{'s' * (self.trips > 1)}"
        return f"Add a hired fleet (extra) with {trips}; the settings' rates are assumed here."


@dataclass(frozen=True)
class OpenWay:
    origin: str
    destination: str
    km: float

    @property
    def subject(self) -> tuple[object, ...]:
        return ("way", self.origin, self.destination)

    def apply(self, day: Day) -> Day:
        distances = day.distances.copy()
        there = (day.station_index[self.origin], day.station_index[self.destination])
        distances[there] = self.km
        if distances[there[::-1]] == float("inf"):  # a listed pair serves for the reverse too
            distances[there[::-1]] = self.km
        return replace(day, distances=distances)

    def describe(self, day: Day) -> str:
        way = f"from {self.origin} to {self.destination}"
        return f"List the distance {way} ({self.km:,.0f} km is assumed here)."


@dataclass(frozen=True)
class SetSetting:
    section: Literal["tractors", "solver"]
    key: str
    value: float | str

    @property
    def subject(self) -> tuple[object, ...]:
        return ("setting", self.section, self.key)

    def apply(self, day: Day) -> Day:
        section = getattr(day.parameters, self.section).model_copy(update={self.key: self.value})
        return replace(day, parameters=day.parameters.model_copy(update={self.section: section}))

    def describe(self, day: Day) -> str:
        now = getattr(getattr(day.parameters, self.section), self.key)
        old, new = (v if isinstance(v, str) else f"{v:g}" for v in (now, self.value))
        return f"Set {self.section}.{self.key} to {new} (now {old})."


def more_room(train: Departure, containers: int) -> SetTrain:
    return SetTrain(train.id, "capacity", Triangle(*(end + containers for end in train.capacity)))
