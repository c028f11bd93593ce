"""One order's containers, each with its history."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, takewhile
from typing import Literal, NamedTuple

from landbridge._tables.boxes import numbers_in
from landbridge.models.day import DepartureId

State = Literal["gone", "booked", "waiting", "withdrawn"]
Event = Literal[
    "planned",  # a plan put them on a train, or delivered them
    "went",  # the actuals say that they did so without a plan
    "stayed",  # the actuals say that they did not
    "brought",  # a plan took them to a hub, and was then changed so that no train takes them
    "unloaded",  # their train was cancelled, or no longer goes where they must
    "arrived",  # their train has brought them to the hub from which a tractor delivers them
    "located",  # work that had begun shows where they were
    "withdrawn",
    "reinstated",
]
# Why a row of the demand could be read in two ways.
Doubt = Literal[
    "remainder",  # it may count only what is left of its order
    "reused",  # it may be a new order under a used id
    "stale",  # it may come from an old export
]


class Entry(NamedTuple):
    """One thing that happened to a container."""

    date: dt.date
    event: Event
    station: str | None = None  # where they then stand, a train's hub; None is the order's origin
    train: DepartureId | None = None
    lot: str | None = None  # their order_id in the plan
    arrives: dt.datetime | None = None  # UTC, where a feeder or a night shift brings them
    stop: str | None = None  # where they get off the train or the tractor
    done_at: dt.datetime | None = None  # local, when a tractor delivers them
    # What a later run must plan: their delivery after the train, or the return of their boxes.
    next_move: Literal["onward", "return"] | None = None

    @property
    def is_move(self) -> bool:
        return self.event in ("planned", "went")


class Label(NamedTuple):
    """What the demand says of one container, which is a 40-foot box or up to two 20-foot boxes."""

    container_no: str | None = None
    known_tonnes: float = 0.0
    unweighed: int = 1  # boxes
    extra: str | None = None

    @property
    def numbers(self) -> list[str]:
        return numbers_in(self.container_no)

    def tonnes(self, assumed: float) -> float:
        return self.known_tonnes + self.unweighed * assumed


class Container(NamedTuple):
    """The last entry of its history says where it is. With none, it waits at its origin."""

    number: int  # within its order, from 1. It never changes
    history: tuple[Entry, ...] = ()
    label: Label = Label()

    @property
    def last(self) -> Entry | None:
        return self.history[-1] if self.history else None

    @property
    def station(self) -> str | None:
        return self.history[-1].station if self.history else None

    @property
    def train(self) -> DepartureId | None:
        """The train that it is on."""
        return last.train if (last := self.last) and last.is_move else None

    @property
    def has_arrived(self) -> bool:
        return any(entry.event == "arrived" for entry in self.history)

    def before_arrival(self) -> "Container":
        """As it was on the train that it has arrived by, if it has."""
        if len(self.history) < 2 or not self.has_arrived:
            return self
        return self.with_history(takewhile(lambda entry: entry.event != "arrived", self.history))

    @property
    def stop(self) -> str | None:
        return self.history[-1].stop if self.history else None

    @property
    def ever_moved(self) -> bool:
        return any(entry.is_move for entry in self.history)

    def state(self, date: dt.date) -> State:
        """At the start of `date`, when its trains have not left."""
        if not self.history:
            return "waiting"
        if (last := self.history[-1]).is_move:
            return "booked" if last.train and last.train.date >= date else "gone"
        return "withdrawn" if last.event == "withdrawn" else "waiting"

    def last_was(self, date: dt.date, *events: Event) -> bool:
        return (last := self.last) is not None and last.date == date and last.event in events

    def then(self, date: dt.date, event: Event) -> "Container":
        """With an entry that leaves it standing where it is."""
        arrives = self.history[-1].arrives if self.history else None
        return self.and_then(Entry(date, event, self.station, self.train, arrives=arrives))

    def and_then(self, entry: Entry) -> "Container":
        return Container(self.number, (*self.history, entry), self.label)

    def with_history(self, entries: Iterable[Entry]) -> "Container":
        return Container(self.number, tuple(entries), self.label)


class Terms(NamedTuple):
    """A row of the demand. Times are UTC."""

    origin: str
    destination: str
    containers: int
    ready: dt.datetime | None = None
    due: dt.datetime | None = None
    splittable: bool | None = None
    unplanned_cost: float | None = None
    cancelled: bool = False
    booked: dt.datetime | None = None
    pickup_by: dt.datetime | None = None
    deliver_from: dt.datetime | None = None
    max_wait_days: int | None = None
    needs: str | None = None  # words between spaces
    pin_train: str | None = None
    pin_hub: str | None = None
    empty_from: str | None = None
    empty_to: str | None = None
    live: bool | None = None
    box_pool: str | None = None
    customer: str | None = None
    size: int | None = None  # in feet, where it has a pool and its boxes are alike
    # Only for empty boxes, which have no row: their order, and when they can move.
    box_of: str | None = None
    available: dt.datetime | None = None


class InterimCount(NamedTuple):
    """A row of the actuals that a plan from a time of day took in, as the count until then."""

    date: dt.date
    order_id: str
    containers: int
    at: str | None
    train_id: str | None
    train_date: dt.date | None
    file: str
    row: int
    left_at: int = 0  # containers that it leaves standing `at` that station
    unplanned: int | None = None  # its count, as far as that date's plan has no part in it
    remembered: bool | None = None  # see `actuals.with_remembered`
    stayed: int = 0  # where it has no count, and only names so many containers that stayed
    origin: str | None = None  # of the lot that it names
    left_numbers: Sequence[int] | None = None  # of those `left_at`, where their order lists them

    @property
    def key(self) -> tuple[object, ...]:
        return *self[:6], self.stayed


@dataclass(slots=True)
class Account:
    """One order, or its empty boxes. All but its containers is stored under these fields' names."""

    id: str
    terms: Terms  # as last listed
    agreed: Terms  # as last listed without doubt
    containers: list[Container] = field(default_factory=list)  # in the order of their numbers
    listed: bool = True  # the demand has its row
    netted: int = 0  # containers that the row leaves out, where quantities are "remaining"
    doubt: Doubt | None = None
    unsure: int = 0  # further containers that exist only if the doubt is well founded
    kept: bool = False  # its row has gone, but a new plan for its date must keep its moves
    seen: dt.date | None = None  # the first plan date that listed it with no ready time
    held_for: DepartureId | None = None  # the train that a plan last held it for
    interim: tuple[InterimCount, ...] = ()
    first_due: dt.datetime | None = None
    unboxed: int = 0  # of empty boxes: their order's containers that left without one of them

    def copy(self) -> "Account":
        return replace(self, containers=list(self.containers))

    @property
    def total(self) -> int:
        return len(self.containers)

    @property
    def active(self) -> int:
        """All but the withdrawn."""
        return self.total - self.count(dt.date.max, "withdrawn")

    @property
    def moved(self) -> int:
        return self.count(dt.date.max, "gone")

    @property
    def touched(self) -> int:
        """Those that are not withdrawn and have been moved, even if they have since come back."""
        return sum(each.ever_moved for each in self.in_state(dt.date.max, "gone", "waiting"))

    def in_state(self, date: dt.date, *states: State) -> list[Container]:
        return [each for each in self.containers if each.state(date) in states]

    def count(self, date: dt.date, *states: State) -> int:
        return len(self.in_state(date, *states))

    @property
    def tells_apart(self) -> bool:
        """Whether its containers can be told apart, by their numbers or their weights."""
        kinds = {each.label[:3] for each in self.containers}
        return len(kinds) > 1 or any(container_no for container_no, *_ in kinds)

    def with_box_numbers(self, numbers: Collection[str]) -> set[int]:
        """The running numbers of the containers that have any of these."""
        own = self.containers if numbers else ()
        return {each.number for each in own if any(n in numbers for n in each.label.numbers)}

    def station_of(self, container: Container) -> str:
        return container.station or self.terms.origin

    def waiting_at(self, station: str, date: dt.date) -> list[Container]:
        """Those that have come back from a move are first, since they have waited longest."""
        there = (c for c in self.in_state(date, "waiting") if self.station_of(c) == station)
        return sorted(there, key=lambda each: not each.ever_moved)

    def by_train(self) -> dict[DepartureId, list[Container]]:
        aboard = defaultdict(list)
        for each in self.containers:
            if train := each.train:
                aboard[train].append(each)
        return dict(aboard)

    def by_ride(self) -> dict[DepartureId, list[Container]]:
        """The same, and those that have arrived as they were on their train."""
        return replace(self, containers=[c.before_arrival() for c in self.containers]).by_train()

    def lot_at(self, station: str | None) -> str:
        """The id under which the containers at a station are planned."""
        return self.id if station in (None, self.terms.origin) else f"{self.id}@{station}"

    def change(
        self,
        containers: Iterable[Container],
        change: Callable[[Container], Container],
        most: int | None = None,
    ) -> list[Container]:
        """Change up to `most` containers, in the order given. Returns them as they now are."""
        taken = islice(containers, None if most is None else max(0, most))
        changed = list(map(change, taken))
        for each in changed:
            self.containers[each.number - 1] = each
        return changed

    def enter(
        self, date: dt.date, event: Event, containers: Iterable[Container], most: int | None = None
    ) -> list[Container]:
        """Enter an event that leaves them standing where they are."""
        return self.change(containers, lambda each: each.then(date, event), most)

    def grow_to(
        self, wanted: int, date: dt.date, unwanted: Collection[int] = ()
    ) -> list[Container]:
        """Reinstate withdrawn containers where they stand, moved ones first. Then add new ones.

        Those with the running numbers in `unwanted` stay withdrawn.
        """
        if (missing := wanted - self.active) <= 0:
            return []
        withdrawn = [c for c in self.in_state(date, "withdrawn") if c.number not in unwanted]
        withdrawn.sort(key=lambda each: not each.ever_moved)
        back = self.enter(date, "reinstated", withdrawn, missing)
        new = [Container(self.total + 1 + n) for n in range(missing - len(back))]
        self.containers += new
        return back + new

    def shrink_to(
        self,
        wanted: int,
        date: dt.date,
        open_trains: Collection[DepartureId],
        unwanted: Collection[int] = (),
    ) -> None:
        """Withdraw the `unwanted`, then those that have come least far, or leave last."""

        def progress(each: Container) -> tuple[int, ...]:
            if each.train:
                return 1, -each.train.date.toordinal(), -each.number
            return 0, each.station is not None, each.ever_moved, -each.number

        if (surplus := self.active - wanted) > 0:
            left = (
                c for c in self.containers if c.state(date) == "waiting" or c.train in open_trains
            )
            ranked = sorted(left, key=lambda each: (each.number not in unwanted, progress(each)))
            self.enter(date, "withdrawn", ranked, surplus)
