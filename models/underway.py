"""What a day that is planned again from a time of day takes over from the plan before."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from landbridge.models.entities import DepartureId, Fleet, Station
from landbridge.models.fuzzy import Triangle
from landbridge.models.plan import Itinerary, Leg, Load, Route, merged

# A leg's times by the checker's clock: planned, and at the least, likely and most handling.
Driven = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Duty:
    """A tractor's day in the plan before."""

    route: Route
    stated: Itinerary
    driven: tuple[Driven, ...]  # its first legs, which had begun: they are facts
    driving: float  # in those legs,
    unrested: float  # and since the last break in them
    # Of each of those legs, by the inputs under which it was planned. Format 2 has neither.
    km: tuple[float, ...] = ()
    costs: tuple[float, ...] = ()

    @property
    def begun(self) -> tuple[Leg, ...]:
        return self.route.legs[: len(self.driven)]

    @property
    def rest(self) -> tuple[Leg, ...]:
        return self.route.legs[len(self.driven) :]

    @property
    def is_over(self) -> bool:
        """Whether its one hired trip has begun. A tractor that comes home can go out again."""
        return self.route.home_hub is None and not self.rest


class Brought(NamedTuple):
    """An export's containers that are at a hub, or on their way there."""

    order_id: str
    hub: str
    arrives: float  # for a tractor's, when unloading starts
    containers: int
    train: DepartureId | None  # on which they stay; None if they need another
    tractor_id: str | None = None
    leg: int | None = None  # from 1
    on_hold: bool = False  # until `arrives`
    container: int | None = None  # as `Leg.container`. The record is then of that one alone


class Way(NamedTuple):
    """From an order's origin to a hub, as it was when containers set out on it."""

    order_id: str
    hub: str
    km: float
    hours: float


class FormerRoad(NamedTuple):
    origin: str
    destination: str
    km: float
    hours: Triangle | None  # if the distances list them


class OrderEdit(NamedTuple):
    """What a person has changed about one order. Each count is all of the order's containers."""

    order_id: str
    trains: tuple[tuple[DepartureId, int], ...] = ()  # those that were given more of them
    tractors: tuple[tuple[str, int], ...] = ()  # likewise
    removed: int = 0  # containers that stay unplanned


@dataclass(frozen=True)
class Underway:
    duties: dict[str, Duty] = field(default_factory=dict)  # by tractor
    loads: tuple[Load, ...] = ()  # of the plan before
    brought: tuple[Brought, ...] = ()
    fleets: tuple[Fleet, ...] = ()  # of those tractors, as they were
    out: dict[str, str] = field(
        default_factory=dict
    )  # tractors that get no more work: their fleets
    ways: tuple[Way, ...] = ()
    # The stations of this work that the inputs no longer have, and their roads, as they were.
    stations: tuple[Station, ...] = ()
    roads: tuple[FormerRoad, ...] = ()
    edits: tuple[OrderEdit, ...] = ()  # a new plan keeps each, unless that is impossible

    def way(self, order_id: str, hub: str) -> Way | None:
        return next((way for way in self.ways if way[:2] == (order_id, hub)), None)

    def begun(self, tractor_id: str) -> int:
        """How many of a tractor's legs are facts."""
        duty = self.duties.get(tractor_id)
        return len(duty.driven) if duty else 0

    @cached_property
    def staying(self) -> Counter[tuple[str, DepartureId]]:
        """The containers of each order that stay on each train."""
        staying: Counter[tuple[str, DepartureId]] = Counter()
        for each in self.brought:
            if each.train:
                staying[each.order_id, each.train] += each.containers
        return staying

    @cached_property
    def staying_loads(self) -> tuple[Load, ...]:
        """The same as loads, each with the stop that it had."""
        stops = {(load.order_id, load.departure): load.stop for load in self.loads}
        return merged(
            Load(*key, each.containers, tuple(filter(None, [each.container])), stops.get(key))
            for each in self.brought
            if each.train
            for key in [(each.order_id, each.train)]
        )

    @cached_property
    def at_hub(self) -> dict[tuple[str, str], list[Brought]]:
        """By order and hub."""
        found: dict[tuple[str, str], list[Brought]] = {}
        for each in self.brought:
            found.setdefault((each.order_id, each.hub), []).append(each)
        return found

    @cached_property
    def set_out(self) -> set[str]:
        """The orders of which some container has."""
        hauled = (leg.order_id for duty in self.duties.values() for leg in duty.begun)
        return {*filter(None, hauled), *(each.order_id for each in self.brought)}
