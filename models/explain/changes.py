"""Changes to a day's inputs. Each can be made to a `Day`, and says itself in a sentence."""

from dataclasses import dataclass, replace
from typing import Any, Literal, Protocol

from landbridge.models.day import Day, Departure, DepartureId
from landbridge.models.explain.words import clock, duration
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
    field: Literal["ready", "due", "splittable", "unplanned_cost"]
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
        verb = "Have it ready" if self.field == "ready" else "Make it due"
        return f"{verb} {shift}, at {clock(day, self.value)}."


@dataclass(frozen=True)
class SetTrain:
    departure: DepartureId
    field: Literal["departs", "cutoff_hours", "capacity", "min_load"]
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
class SetFleet:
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
