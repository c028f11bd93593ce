"""Changes to a day's inputs. Each can be applied to a `Day`, and described to the planner."""

from dataclasses import dataclass, replace
from typing import Any, Literal, Protocol

from landbridge.models.day import Day, Departure, DepartureId, FleetRow, Order
from landbridge.models.explain.quantities import duration, money, time_of_day
from landbridge.models.fuzzy import Triangle
from landbridge.models.messages import Message


class InputChange(Protocol):
    @property
    def subject(self) -> tuple[object, ...]:
        """What it sets. A later change to the same subject takes its place."""

    def apply(self, day: Day) -> Day: ...

    def describe(self, day: Day) -> Message:
        """What to do, given the day as it is before the change."""


def _shift(before: float, after: float) -> Message:
    by = duration(abs(after - before))
    return Message("value.later", by=by) if after > before else Message("value.earlier", by=by)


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

    def describe(self, day: Day) -> Message:
        if self.field == "splittable":
            return Message("remedy.splittable")
        if self.field == "unplanned_cost":
            return Message("remedy.unplanned_cost", cost=self.value)
        shift = _shift(getattr(day.orders[self.order_id], self.field), self.value)
        at = day.local_time(self.value)
        if self.field == "ready":
            return Message("remedy.ready", shift=shift, at=at)
        if self.field == "due":
            return Message("remedy.due", shift=shift, at=at)
        return Message("remedy.appointment", column=self.field, shift=shift, at=at)


@dataclass(frozen=True)
class Unpin:
    order_id: str

    @property
    def subject(self) -> tuple[object, ...]:
        return ("order", self.order_id, "pins")

    def apply(self, day: Day) -> Day:
        order = replace(day.orders[self.order_id], pin_train=None, pin_hub=None)
        return replace(day, orders={**day.orders, order.id: order})

    def describe(self, day: Day) -> Message:
        order = day.orders[self.order_id]
        columns = [name for name in ("pin_train", "pin_hub") if getattr(order, name)]
        return Message("remedy.unpin", columns=columns)


@dataclass(frozen=True)
class BringBoxes:
    """Empty boxes that an earlier day would have had to bring."""

    order_id: str
    boxes: int

    @property
    def subject(self) -> tuple[object, ...]:
        return ("boxes", self.order_id)

    def apply(self, day: Day) -> Day:
        def supplied(order: Order) -> Order:
            is_meant = order.box_supply and order.box_supply.order_id == self.order_id
            return replace(order, box_supply=None) if is_meant else order

        return replace(day, orders={id: supplied(order) for id, order in day.orders.items()})

    def describe(self, day: Day) -> Message:
        return Message("remedy.bring_boxes", boxes=self.boxes, order=self.order_id)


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

    def describe(self, day: Day) -> Message:
        spans = dict(day.stations[self.station_id].opening or ())
        start, end = time_of_day(day, self.start), time_of_day(day, self.end)
        station, by = self.station_id, duration(self.end - self.start)
        if self.start in spans.values():
            return Message("remedy.open_longer", station=station, by=by, end=end)
        if self.end in spans:
            return Message("remedy.open_earlier", station=station, by=by, start=start)
        return Message("remedy.open", station=station, start=start, end=end)


@dataclass(frozen=True)
class SetTrain:
    departure: DepartureId
    field: Literal["departs", "cutoff_hours", "capacity", "min_load", "offers", "max_tonnes"]
    value: Any

    @property
    def subject(self) -> tuple[object, ...]:
        return ("train", self.departure, self.field)

    def apply(self, day: Day) -> Day:
        train = replace(day.departures[self.departure], **{str(self.field): self.value})
        return replace(day, departures={**day.departures, train.id: train})

    def describe(self, day: Day) -> Message:
        train = self.departure
        before, after = day.departures[train], self.apply(day).departures[train]
        match self.field:
            case "departs":
                shift, at = _shift(before.departs, after.departs), day.local_time(after.departs)
                if (days := (at.date() - day.date).days + 1) <= day.parameters.horizon_days:
                    return Message("remedy.departs", train=train, shift=shift, at=at)
                return Message(
                    "remedy.departs_beyond_horizon", train=train, shift=shift, at=at, days=days
                )
            case "cutoff_hours":
                shift, at = _shift(before.closes, after.closes), day.local_time(after.closes)
                return Message("remedy.cutoff", train=train, shift=shift, at=at)
            case "capacity":
                old, new = day.capacity(before), day.capacity(after)
                return Message("remedy.capacity", train=train, more=new - old, old=old, new=new)
            case "min_load":
                return Message("remedy.min_load", train=train, old=before.min_load, new=self.value)
            case "max_tonnes":
                limit = before.max_tonnes or 0
                return Message("remedy.max_tonnes", who=train, old=limit, new=self.value)
            case "offers":
                needs = sorted(after.offers - before.offers)
                return Message("remedy.offer", who=train, needs=needs)


@dataclass(frozen=True)
class AddTrain:
    train: Departure

    @property
    def subject(self) -> tuple[object, ...]:
        return ("train", self.train.id)

    def apply(self, day: Day) -> Day:
        return replace(day, departures={**day.departures, self.train.id: self.train})

    def describe(self, day: Day) -> Message:
        train = self.train
        return Message(
            "remedy.add_train",
            train_id=train.id.train_id,
            hub=train.hub,
            terminal=train.terminal,
            at=day.local_time(train.departs),
            capacity=day.capacity(train),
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

    def describe(self, day: Day) -> Message:
        old = day.stations[self.hub].tractors or 0
        return Message("remedy.tractors", fleet=self.hub, old=old, new=self.tractors)


@dataclass(frozen=True)
class SetFleet:
    fleet_id: str
    field: Literal[
        "tractors",
        "max_driving_hours",
        "shift_start",
        "shift_end",
        "offers",
        "max_tonnes",
        "territory",
    ]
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

    def describe(self, day: Day) -> Message:
        fleet, new = self.fleet_id, self.value
        before, after = day.fleets[fleet], self.apply(day).fleets[fleet]
        match self.field:
            case "tractors":
                old = before.tractors or 0
                if not before.hired:
                    return Message("remedy.tractors", fleet=fleet, old=old, new=new)
                trips, cost = new - old, money(day, (new - old) * self.trip_cost)
                return Message("remedy.hire", fleet=fleet, trips=trips, cost=cost, old=old, new=new)
            case "max_driving_hours":
                limit = before.max_driving_hours
                return Message("remedy.driving_hours", fleet=fleet, old=limit, new=new)
            case "shift_start":
                shift, at = _shift(before.start, after.start), time_of_day(day, after.start)
                return Message("remedy.shift_start", fleet=fleet, shift=shift, at=at)
            case "shift_end":
                shift, at = _shift(before.end, after.end), time_of_day(day, after.end)
                return Message("remedy.shift_end", fleet=fleet, shift=shift, at=at)
            case "max_tonnes":
                return Message("remedy.max_tonnes", who=fleet, old=before.max_tonnes or 0, new=new)
            case "territory":
                return Message("remedy.within_km", fleet=fleet, km=new.km)
            case "offers":
                return Message("remedy.offer", who=fleet, needs=sorted(new - before.offers))


@dataclass(frozen=True)
class AddCarrier:
    """On a day when no fleet works."""

    trips: int
    offers: frozenset[str]
    fleet_id: str = "extra"

    @property
    def subject(self) -> tuple[object, ...]:
        return ("carrier",)

    def apply(self, day: Day) -> Day:
        row = FleetRow(self.fleet_id, None, self.trips, offers=self.offers)
        return replace(day, fleet_rows=(row,))

    def describe(self, day: Day) -> Message:
        return Message("remedy.add_carrier", fleet=self.fleet_id, trips=self.trips)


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

    def describe(self, day: Day) -> Message:
        return Message(
            "remedy.distance", origin=self.origin, destination=self.destination, km=self.km
        )


@dataclass(frozen=True)
class SetSetting:
    section: Literal["tractors", "solver", "distances"]
    key: str
    value: float | str

    @property
    def subject(self) -> tuple[object, ...]:
        return ("setting", self.section, self.key)

    def apply(self, day: Day) -> Day:
        section = getattr(day.parameters, self.section).model_copy(update={self.key: self.value})
        return replace(day, parameters=day.parameters.model_copy(update={self.section: section}))

    def describe(self, day: Day) -> Message:
        setting = f"{self.section}.{self.key}"
        old = getattr(getattr(day.parameters, self.section), self.key)
        if isinstance(self.value, str):
            return Message("remedy.text_setting", setting=setting, old=old, new=self.value)
        return Message("remedy.number_setting", setting=setting, old=old, new=self.value)


def more_room(train: Departure, containers: int) -> SetTrain:
    return SetTrain(train.id, "capacity", Triangle(*(end + containers for end in train.capacity)))
