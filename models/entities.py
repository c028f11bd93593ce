"""The records that a `Day` is made of. Times are elapsed hours from the plan date's 00:00."""

import datetime as dt
import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from landbridge.models.fuzzy import Triangle

# The paper's DMS, DHS, DRS and FMS.
Kind = Literal["hub", "road", "rail", "terminal"]

TOLERANCE_HOURS = 1e-6
# A hair inside that tolerance, so that the solver's sums in another order still pass the checker.
SLACK_HOURS = 0.999 * TOLERANCE_HOURS
TOLERANCE_TONNES = 1e-6
ASSUMED_TONNES = 20.0
STUFFING_HOURS, STRIPPING_HOURS = Triangle(1.5, 2, 3), Triangle(1, 1.5, 2.5)
# Opening hours are listed this far, which no shift reaches. From then on every station is open.
OPENING_KNOWN_HOURS = 96.0

Span = tuple[float, float]


class UnsupportedDay(ValueError):
    """The chosen formulation cannot express this day, or cannot hope to solve it."""

    where = "solver.formulation"
    remedy = 'Set solver.formulation to "routes"'


class DayTooLarge(UnsupportedDay):
    """It has more containers than the search can plan within any usual time limit."""

    where = "demand"
    remedy = (
        "Check the column containers for wrong numbers. If they are right, "
        "give some orders a later ready date, or plan each region in its own workspace"
    )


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
    stuffing: Triangle = STUFFING_HOURS
    stripping: Triangle = STRIPPING_HOURS
    # The same as `opening`, until after the day's trains have arrived. The last span never ends.
    long_opening: tuple[Span, ...] | None = None

    @property
    def is_on_road(self) -> bool:
        return self.kind in ("hub", "road")


class Territory(NamedTuple):
    hub: str
    km: float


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
    max_tonnes: float | None = None  # None is no limit
    territory: Territory | None = None  # None is everywhere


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
    max_tonnes: float | None = None  # of one container; None is no limit
    territory: Territory | None = None

    @property
    def hired(self) -> bool:
        return self.hub is None

    def carries(self, order: "Order") -> bool:
        return self.meets_needs(order) and self.pulls(order.heaviest)

    def meets_needs(self, order: "Order") -> bool:
        return self.offers is None or order.needs <= self.offers

    def pulls(self, tonnes: float) -> bool:
        return self.max_tonnes is None or tonnes <= self.max_tonnes + TOLERANCE_TONNES


class Busy(NamedTuple):
    """A tractor that cannot start with its shift: it is late, or still on last night's."""

    fleet_id: str
    until: float


class DepartureId(NamedTuple):
    train_id: str
    date: dt.date

    def __str__(self) -> str:
        return f"{self.train_id} of {self.date}"


class TrainStop(NamedTuple):
    """Where containers can get off a train."""

    terminal: str
    transit_hours: float
    price_per_container: float = 0.0


@dataclass(frozen=True, slots=True)
class Departure:
    id: DepartureId
    hub: str
    terminal: str  # its last stop, which `transit_hours` and `price_per_container` are for
    departs: float
    capacity: Triangle
    transit_hours: float
    cutoff_hours: float = 0.0
    min_load: int = 0
    price: float | None = None
    booked: int = 0  # containers that earlier days' plans put on it
    paid: bool = False  # by an earlier day's plan, though its load may since have gone
    offers: frozenset[str] = frozenset()
    reserved: int = 0  # places that the begun work of later dates' plans uses
    committed: bool = False
    price_per_container: float = 0.0
    earlier_stops: tuple[TrainStop, ...] = ()
    max_tonnes: float | None = None  # None is no limit
    booked_tonnes: float = 0.0
    reserved_tonnes: float = 0.0
    # The stops whose transit time is a triangle. Their `transit_hours` are its Q(λ).
    fuzzy_transits: tuple[tuple[str, Triangle], ...] = ()

    @property
    def certain(self) -> bool:
        """Whether it runs whatever today's plan does. It then needs no load."""
        return self.paid or self.booked > 0 or self.committed

    @property
    def closes(self) -> float:
        return self.departs - self.cutoff_hours

    @property
    def arrives(self) -> float:
        return self.departs + self.transit_hours

    @property
    def stops(self) -> tuple[TrainStop, ...]:
        last = TrainStop(self.terminal, self.transit_hours, self.price_per_container)
        return *self.earlier_stops, last

    def serves(self, terminal: str) -> bool:
        return terminal == self.terminal or any(s.terminal == terminal for s in self.earlier_stops)

    def stop(self, terminal: str) -> TrainStop:
        """The last, if it has no such stop."""
        return next((s for s in self.earlier_stops if s.terminal == terminal), self.stops[-1])

    def arrives_at(self, terminal: str) -> float:
        return self.departs + self.stop(terminal).transit_hours

    def with_stops(self, stops: Iterable[TrainStop]) -> "Departure":
        *earlier, last = stops
        return replace(self, earlier_stops=tuple(earlier), **last._asdict())

    def arriving(self, arrives: float) -> "Departure":
        """With that arrival at its last stop. The other stops move by as much."""
        shift = arrives - self.arrives if self.earlier_stops else 0.0
        earlier = (
            stop._replace(transit_hours=max(0.0, stop.transit_hours + shift))
            for stop in self.earlier_stops
        )
        known = replace(self, earlier_stops=tuple(earlier), fuzzy_transits=())
        return replace(known, transit_hours=arrives - self.departs)

    def spare_tonnes(self, loaded: float = 0.0) -> float:
        """What it can still take once the day has `loaded` so much. Negative if it is too heavy."""
        limit = math.inf if self.max_tonnes is None else self.max_tonnes
        return limit - self.booked_tonnes - self.reserved_tonnes - loaded


class ListedContainer(NamedTuple):
    """One container of an order whose containers can be told apart."""

    number: int  # its running number in the order
    tonnes: float
    container_no: str | None = None  # both, for a pair of 20-foot boxes

    def __str__(self) -> str:
        return self.container_no or f"#{self.number}"


# The ends of the ids under which a drop-and-pick order's empty boxes move.
EMPTY, RETURN = "/empty", "/return"


def is_box_order(order_id: str) -> bool:
    """For a lot's id too, which may go on with an @."""
    return any(order_id.endswith(end) or f"{end}@" in order_id for end in (EMPTY, RETURN))


class BoxSupply(NamedTuple):
    """The empty boxes of a drop-and-pick order that does not yet have them all."""

    order_id: str  # of the road order that brings them. It need not be open
    on_hand: int  # that earlier days have brought. Lots with the same `order_id` share them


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
    on_hold_until: float = 0.0  # as at customs; `ready` is no earlier
    tonnes: float = ASSUMED_TONNES  # of each container that is not listed
    # None where they are alike, and have no numbers. Any beyond `containers` have been withdrawn
    # after they set out.
    contents: tuple[ListedContainer, ...] = ()
    empty_from: str | None = None
    empty_to: str | None = None
    live: bool = False
    box_pool: str | None = None
    size: int | None = 40  # of its boxes, in feet; None if they differ
    box_supply: BoxSupply | None = None
    by_road_only: bool = False  # an onward move, or empty boxes
    is_empty_box: bool = False

    @property
    def supply_depot(self) -> str | None:
        """Where the tractor that loads a container first gets its empty box."""
        return self.empty_from if self.live else None

    @property
    def return_depot(self) -> str | None:
        """Where the tractor that delivers one then takes the box."""
        return self.empty_to if self.live else None

    @property
    def stations(self) -> tuple[str, ...]:
        """Its two ends, and the depots that its own tractors visit."""
        return self.origin, self.destination, *filter(None, (self.supply_depot, self.return_depot))

    def shares_boxes_with(self, other: "Order") -> bool:
        own = self.box_pool, self.size
        return all(own) and own == (other.box_pool, other.size)

    @property
    def listed(self) -> tuple[ListedContainer, ...]:
        """None, or one for each of its containers, also after `containers` has been changed."""
        if not self.contents or (missing := self.containers - len(self.contents)) <= 0:
            return self.contents[: self.containers]
        first = 1 + max(each.number for each in self.contents)
        return *self.contents, *(ListedContainer(first + n, self.tonnes) for n in range(missing))

    @property
    def heaviest(self) -> float:
        return max((each.tonnes for each in self.listed), default=self.tonnes)

    @property
    def total_tonnes(self) -> float:
        return math.fsum(each.tonnes for each in self.listed) or self.containers * self.tonnes

    def container(self, number: int | None) -> ListedContainer:
        """One that is not listed has the order's own weight."""
        known = (each for each in self.contents if each.number == number)
        return next(known, ListedContainer(number or 0, self.tonnes))

    def part(self, containers: int, numbers: Collection[int] = ()) -> "Order":
        """So many of its containers: those with these `numbers`, and then the last."""
        listed = sorted(self.listed, key=lambda each: each.number in numbers)
        contents = tuple(listed[max(0, len(listed) - containers) :])
        return replace(self, containers=containers, contents=contents)

    def without(self, part: "Order") -> "Order":
        taken = set(part.contents)
        contents = tuple(each for each in self.listed if each not in taken)
        contents += self.contents[self.containers :]
        return replace(self, containers=self.containers - part.containers, contents=contents)

    def after(self, hours: float, days: int) -> "Order":
        """As a date finds it that starts so many `hours` and `days` later, if it has not moved."""
        return replace(
            self,
            ready=max(0.0, self.ready - hours),
            due=self.due - hours,
            pickup_by=self.pickup_by - hours,
            deliver_from=max(0.0, self.deliver_from - hours),
            days_waiting=self.days_waiting + days,
            box_supply=None,
        )

    def may_take(self, train: Departure) -> bool:
        return self.needs <= train.offers and self.pins_allow(train)

    def pins_allow(self, train: Departure) -> bool:
        return (
            (not self.pinned or train.id in self.pinned)
            and self.pin_train in (None, train.id.train_id)
            and self.pin_hub in (None, train.hub)
        )


class Hold(NamedTuple):
    """An order's containers that stay where they are today, for one later train."""

    order_id: str
    containers: int
    departure: DepartureId
    moves_on: dt.date  # the last date whose plan can bring them to it
    numbers: tuple[int, ...] = ()  # where its containers are listed


class Expected(NamedTuple):
    """A train that is expected to run, with the load to come."""

    departure: DepartureId
    today: int  # containers that the plan date is to put on it
    held: int
    coming: int  # of known orders that are not ready yet
    forecast: int  # of orders that are not booked yet
    can_follow: int = 0  # of `today`, those that later dates' tractors could still bring
    coming_tonnes: float = 0.0


@dataclass(frozen=True)
class Holding:
    """The look-ahead's decision."""

    holds: tuple[Hold, ...] = ()
    trains: tuple[Expected, ...] = ()
    punctual: tuple[str, ...] = ()  # orders that the day may not book beyond their last day
    urgent: tuple[str, ...] = ()  # orders that get scarce tractors first: they cannot go later
    # The orders that get them next, in groups: the sooner its trains close, the later a group.
    closing: tuple[tuple[str, ...], ...] = ()
    # Later trains, with what each place that today's plan leaves free is worth to later plans.
    place_values: tuple[tuple[DepartureId, float], ...] = ()
    saving: float = 0.0  # expected, against holding nothing today
    seconds: float = 0.0
