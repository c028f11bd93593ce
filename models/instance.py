"""The solver's one input: a complete, crisp and frozen statement of what is to be planned.

`defuzzify` makes it from a day. Re-planning and looking ahead only fill in its fields. Times are
hours from the plan date's 00:00. Every amount counts in the objective, except those of `Guidance`.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from landbridge.models.entities import SLACK_HOURS, DepartureId, Span
from landbridge.models.plan import Haul, Leg, Load, Route

Amount = TypeVar("Amount", float, NDArray[np.float64])


class Node(NamedTuple):
    """A station that tractors can visit."""

    position: int  # in `RoadNetwork.km`
    is_hub: bool
    opening: tuple[Span, ...] | None = None  # None is always open
    empty_arrival_cost: float = 0.0  # for the handling at the end of a leg
    loaded_arrival_cost: float = 0.0


class Tariff(NamedTuple):
    fixed: float  # for each tractor that is used
    loaded_per_100km: float
    empty_per_100km: float


class BreakRule(NamedTuple):
    after_hours: float = math.inf  # of driving
    hours: float = 0.0
    handling_is_rest: bool = False


@dataclass(frozen=True, eq=False)
class RoadNetwork:
    nodes: Mapping[str, Node]
    km: NDArray[np.float64]  # from row to column; infinite where closed
    loaded_kmh: float
    empty_kmh: float
    listed_hours: Mapping[tuple[str, str], float] = field(default_factory=dict)  # replace a speed
    loaded_leg_cost: float = 0.0
    empty_leg_cost: float = 0.0
    breaks: BreakRule = field(default_factory=BreakRule)

    def leg_km(self, leg: Leg) -> float:
        return float(self.km[self.nodes[leg.origin].position, self.nodes[leg.destination].position])

    def leg_hours(self, leg: Leg) -> float:
        kmh = self.loaded_kmh if leg.is_loaded else self.empty_kmh
        return self.listed_hours.get((leg.origin, leg.destination), self.leg_km(leg) / kmh)

    def leg_cost(self, leg: Leg, tariff: Tariff) -> float:
        km, end = self.leg_km(leg), self.nodes[leg.destination]
        if not leg.is_loaded:
            return km * tariff.empty_per_100km / 100 + self.empty_leg_cost + end.empty_arrival_cost
        return km * tariff.loaded_per_100km / 100 + self.loaded_leg_cost + end.loaded_arrival_cost


class Box(NamedTuple):
    """The empty box that a live order gets from a depot, or gives back to one."""

    depot: str
    hours: float  # of loading or unloading it there
    pool: str = ""  # boxes of one pool can replace each other; blank is none


class VehicleState(NamedTuple):
    """When and where a tractor is next free, and what its driver has done by then."""

    time: float
    node: str | None = None  # None: it has not set out, so its fixed cost is still to pay
    driving: float = 0.0
    since_break: float = 0.0  # of that driving
    paused: float = 0.0  # hours up to `time` that count towards a break
    box: Box | None = None  # that it has just emptied


@dataclass(frozen=True, slots=True)
class VehicleGroup:
    """Tractors that are alike and start from the same state, or a carrier's trips."""

    id: str
    fleet_id: str
    count: int | None  # None is no limit
    home: str | None  # where its tours end; None for hired trips, which have one job each
    start: VehicleState
    end: float
    max_driving_hours: float  # in the whole shift
    tariff: Tariff
    offers: frozenset[str] | None = None  # None offers everything
    tractor_id: str | None = None  # of a group that is one known tractor
    max_tonnes: float = math.inf  # of one container
    territory: frozenset[str] | None = None  # the stations of its jobs; None is all


class Stop(NamedTuple):
    node: str
    hours: float  # of handling,
    earliest: float = 0.0  # which starts within this window
    latest: float = math.inf
    box: Box | None = None  # that the tractor brings to a first stop, or takes from a last


class Job(NamedTuple):
    """A tractor's stops with one container, in order. The network builds jobs of two stops."""

    stops: tuple[Stop, ...]
    needs: frozenset[str] = frozenset()
    tractor_id: str | None = None  # the only one that may do it; None is any
    tonnes: float = 0.0  # the least limit of any fleet that can pull it; 0 if all can

    def haul(self, leg: Leg, street_turn: bool = False) -> Haul:
        first, last = (stop.box and stop.box.depot for stop in (self.stops[0], self.stops[-1]))
        return Haul(leg, first, last, street_turn)


class Space(NamedTuple):
    """What a train has room for, or what a lot takes of it, with a field for each measure."""

    places: int
    tonnes: float = 0.0  # a train's is infinite without a limit; a lot's is 0 if no train has one


class RunStop(NamedTuple):
    arrives: float
    price: float = 0.0  # for each container that gets off


class TrainRun(NamedTuple):
    """A departure that can be loaded."""

    id: DepartureId
    hub: str
    stops: Mapping[str, RunStop]  # by terminal
    departs: float
    at_hub_by: float  # the last start of unloading at the hub, for a place on it
    room: Space  # that this plan may fill
    min_load: int  # containers, if it is loaded at all
    cost: float  # likewise
    must_run: bool = False  # it then has no cost here
    # What each place of the room adds to the overflow cost. It never falls, and may be left empty.
    overflow: tuple[float, ...] = ()

    def with_room(self, room: Space) -> "TrainRun":
        """With the first places of its room alone."""
        room = Space(max(0, room.places), max(0.0, room.tonnes))
        return self._replace(room=room, overflow=self.overflow[: room.places])


class Access(NamedTuple):
    """How a container gets to a hub's trains or, by road alone, to its destination."""

    job: Job | None  # None where it needs no tractor
    at_hub: float = 0.0  # it is there no earlier
    cost: float = 0.0  # for each container, apart from the job's legs
    hours: float = 0.0  # on the way, which are not charged as waiting


class Exit(NamedTuple):
    """A stop of a train at which an order's containers may get off."""

    arrive_by: float = math.inf
    onward_cost: float = 0.0  # for each container


@dataclass(frozen=True, slots=True)
class OpenOrder:
    """Containers of one order that are alike, and still to be planned."""

    id: str  # the order's own, unless it is in several parts
    order_id: str
    origin: str
    destination: str
    containers: int
    lot: Space  # what moves together: all of them, or one container of a splittable order
    penalty: float  # for each container that is left
    accesses: Mapping[str | None, Access]  # by hub, and under None by road alone
    ready: float = 0.0  # waiting for a train is charged from then
    exits: Mapping[str, Exit] = field(default_factory=dict)  # by stop
    trains: frozenset[DepartureId] | None = None  # the only ones that it may take; None is any
    # The begun legs that bring these containers to their hub, by tractor and number.
    brought_by: tuple[tuple[str, int], ...] = ()
    numbers: tuple[int, ...] = ()  # of its containers, where the order lists them
    # The open order whose option it must share: both are parts of an order that may not be split.
    moves_with: str | None = None
    box_order: str | None = None  # the order that must first bring an empty box for each container
    # Where it is such an order: the last start of unloading for a box that is filled today.
    boxes_by: float | None = None

    def best_stop(self, train: TrainRun) -> str | None:
        """The cheapest at which it can get off in time."""
        costs = {
            id: stop.price + self.exits[id].onward_cost
            for id, stop in train.stops.items()
            if id in self.exits and stop.arrives <= self.exits[id].arrive_by + SLACK_HOURS
        }
        return min(costs, key=costs.__getitem__, default=None)


@dataclass(frozen=True)
class BegunWork:
    """What every plan of the instance contains, and what that costs."""

    routes: tuple[Route, ...] = ()  # as far as they have begun
    loads: tuple[Load, ...] = ()
    tractor_ids: frozenset[str] = frozenset()  # which no new tractor may take
    collection_cost: float = 0.0  # with each tractor's direct way home
    train_cost: float = 0.0
    estimates: float = 0.0  # its overflow and onward costs
    # By tractor: the depot of a box that it has emptied, and not yet set out with.
    return_depots: Mapping[str, str] = field(default_factory=dict)

    @property
    def cost(self) -> float:
        return self.collection_cost + self.train_cost + self.estimates


@dataclass(frozen=True)
class Guidance:
    """Costs that steer the search and are not money. No reported cost includes them."""

    trains: Mapping[DepartureId, float] = field(default_factory=dict)  # if the train is loaded
    places: Mapping[DepartureId, float] = field(default_factory=dict)  # for each container aboard
    unserved: Mapping[str, float] = field(default_factory=dict)  # by open order, each container
    # For each container that gets another train or tractor than in the previous plan.
    change: float = 0.0
    previous_trains: Mapping[str, DepartureId] = field(default_factory=dict)  # by open order
    previous_legs: Mapping[str, tuple[Leg, ...]] = field(default_factory=dict)  # by vehicle group


@dataclass(frozen=True, eq=False)
class Instance:
    roads: RoadNetwork
    vehicles: tuple[VehicleGroup, ...]
    trains: tuple[TrainRun, ...]
    orders: tuple[OpenOrder, ...]
    waiting_per_hour: float = 0.0
    begun: BegunWork = field(default_factory=BegunWork)
    guidance: Guidance = field(default_factory=Guidance)
    committed_cost: float = 0.0  # of the trains that are paid today, loaded or not
    boxes_on_hand: Mapping[str, int] = field(default_factory=dict)  # by `OpenOrder.box_order`

    @property
    def fixed_cost(self) -> float:
        """What every plan pays."""
        return self.committed_cost + self.begun.cost

    @cached_property
    def previous_jobs(self) -> list[list[int]]:
        """By vehicle group: the positions of the open orders that the previous plan gave it."""
        if not self.guidance.previous_legs:
            return [[] for _ in self.vehicles]
        trains, parts = self.guidance.previous_trains, defaultdict(list)
        for i, order in enumerate(self.orders):
            jobs = (access.job for access in order.accesses.values() if access.job)
            tractor_id = next((job.tractor_id for job in jobs), None)
            parts[order.order_id, trains.get(order.id), tractor_id].append(i)
        left = [order.containers for order in self.orders]

        def positions(group: VehicleGroup) -> Iterator[int]:
            for leg in self.guidance.previous_legs.get(group.id, ()):
                key = str(leg.order_id), leg.departure
                if alike := parts.get((*key, group.tractor_id)) or parts.get((*key, None)):
                    alike = [i for i in alike if leg.container in self.orders[i].numbers] or alike
                    left[position := max(reversed(alike), key=left.__getitem__)] -= 1
                    yield position

        return [list(positions(group)) for group in self.vehicles]


def boarding_cost(
    order: OpenOrder, access: Access, departs: Amount, waiting_per_hour: float
) -> Amount:
    """For one container on a train that `departs` then, its road legs and the train apart."""
    return access.cost + waiting_per_hour * (departs - order.ready - access.hours)


def terminal_groups(stops: Iterable[Collection[str]]) -> dict[str, tuple[str, ...]]:
    """For each terminal, those that are joined to it by trains with these `stops`, itself too."""
    groups: dict[str, tuple[str, ...]] = {}
    for terminals in dict.fromkeys(map(tuple, stops)):
        joined = tuple(sorted({each for id in terminals for each in groups.get(id, [id])}))
        groups |= dict.fromkeys(joined, joined)
    return groups
