"""The arrays of a defuzzified day.

A *lane* is an origin, a destination, and all else that a tractor must heed in hauling an order but
its deadline. A *slot* is a lane and a latest start of unloading.
An *option* is one way to move an order: a train, a slot, or both. A *lot* is what moves together:
a whole order, or one container of a splittable one.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from landbridge.models.day import TOLERANCE_HOURS, Day, Departure, DepartureId, Fleet, Order

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

NONE = -1  # no train, or no slot
# A hair inside the rules' tolerance, so that sums in another order still pass the checker.
SLACK_HOURS = 0.999 * TOLERANCE_HOURS


# A fleet, as a record. Hired trips set out from, and end at, a node that is next to all others.
FLEET = np.dtype(
    [
        ("outset", np.int64),  # the node where its tours start,
        ("home", np.int64),  # and end
        ("tariff", np.int64),
        ("start", np.float64),
        ("end", np.float64),
        ("max_driving", np.float64),
        ("tractor_day", np.float64),
        ("unrested", np.float64),  # the clock's, at the outset
        ("paused", np.float64),
    ]
)


class Roads(NamedTuple):
    """The tractors' world, as a tuple that compiled code can take. Hubs are the first nodes."""

    fleet: Ints  # the tractors of each; one without a limit has a tractor for each container
    fleets: NDArray[np.void]
    break_after: float  # infinite without breaks
    break_hours: float
    handling_is_rest: bool
    load_hours: Floats  # by node
    unload_hours: Floats
    opening: Floats  # node by span: when it opens and closes. A node's last span never ends
    empty_hours: Floats  # node by node; zero on the diagonal and infinite where closed
    # Tariff by node by node. A carrier's is infinite between stations, so a trip has one haul.
    empty_cost: Floats
    outbound: Floats  # fleet by node: no tractor gets there, or back, with less driving
    inbound: Floats
    origin: Ints  # by lane, in ascending order
    destination: Ints
    ready: Floats
    pickup_by: Floats
    deliver_from: Floats
    loaded_hours: Floats
    haul_cost: Floats  # fleet by lane; infinite where it does not offer what is needed
    loaded_cost: Floats  # by lane: the least of those
    # Fleet by lane, where a day is planned again: the hauls that the plan before gave that tractor.
    had: Ints
    change: float  # for each haul beyond those; `haul_cost` has it already where there were none
    first_slot: Ints  # lane l has the slots first_slot[l]:first_slot[l + 1], earliest first
    lane: Ints  # by slot
    deadline: Floats

    def least_empty_cost(self) -> Floats:
        """Node by node, at whichever tariff."""
        cost = self.empty_cost
        return np.asarray(cost[0] if len(cost) == 1 else cost.min(axis=0))

    def with_fleets(self, **fields: Floats | float) -> "Roads":
        fleets = self.fleets.copy()
        for name, values in fields.items():
            fleets[name] = values
        return self._replace(fleets=fleets)


class Crew(NamedTuple):
    """A fleet. Where a day is planned again, each tractor of the plan before is one by itself."""

    fleet: Fleet
    at: str | None = None  # where it is at its start, if it is under way
    unrested: float = 0.0  # its driving since a break,
    paused: float = 0.0  # and its hours towards the next
    had: tuple[str, ...] = ()  # the orders of its hauls to come, in the plan before


class Before(NamedTuple):
    """The plan before, as far as it is open to change."""

    crews: list[Crew]
    trains: dict[str, DepartureId]  # by order


class Tour(NamedTuple):
    """A tractor's day: its fleet, and for each delivery a slot that it meets, mostly the first."""

    fleet: int
    slots: tuple[int, ...]


class Prices(NamedTuple):
    """What a delivery in each slot is worth, and what a tractor of each fleet costs."""

    slots: Floats
    tractors: Floats


class Options(NamedTuple):
    """Ways to move orders, sorted by order."""

    order: Ints
    train: Ints
    cost: Floats  # for each container, road legs and the train's own cost apart
    slot: Ints  # a delivery in this slot is on time
    last_slot: Ints  # none in a later one is; differs from `slot` only where slots were thinned


@dataclass(frozen=True, eq=False)
class Network:
    day: Day
    nodes: list[str]
    fleets: list[Fleet]
    roads: Roads
    orders: list[Order]
    lot: Ints  # by order: containers in a lot
    lots: Ints
    penalty: Floats  # for each container
    trains: list[Departure]
    room: Ints  # by train
    min_load: Ints
    train_cost: Floats
    options: Options
    before: Before | None = None

    @cached_property
    def thinned(self) -> bool:
        """Whether some deadlines were moved earlier, making the model narrower than the rules."""
        return bool((self.options.slot != self.options.last_slot).any())

    @cached_property
    def size(self) -> Ints:
        """Containers in one lot of each option."""
        return self.lot[self.options.order]

    def demand(self, rides: Ints) -> Ints:
        """Containers wanted in each slot when `rides` lots take each option."""
        return tally(self.options.slot, rides * self.size, len(self.roads.lane))

    def aboard(self, rides: Ints) -> Ints:
        return tally(self.options.train, rides * self.size, len(self.trains))

    def left(self, rides: Ints) -> Ints:
        """Lots of each order that take no option."""
        return self.lots - tally(self.options.order, rides, len(self.orders))

    def tour_cost(self, tour: Tour) -> float:
        lanes, fleets = self._lists
        at, home, cost, empty, hauls = fleets[tour.fleet]
        for slot in tour.slots:
            lane, origin, destination = lanes[slot]
            cost += empty[at][origin] + hauls[lane]
            at = destination
        if self.roads.change:
            served = Counter(lanes[slot][0] for slot in tour.slots)
            had = self.roads.had[tour.fleet]
            cost += self.roads.change * sum(n - had[k] for k, n in served.items() if 0 < had[k] < n)
        return float(cost + empty[at][home])

    @cached_property
    def _lists(self) -> tuple[list[list[int]], list[tuple[Any, ...]]]:
        # Indexing lists one item at a time is several times faster than indexing arrays.
        roads, empty = self.roads, self.roads.empty_cost.tolist()
        lanes = np.column_stack(
            [roads.lane, roads.origin[roads.lane], roads.destination[roads.lane]]
        )
        fleets = roads.fleets[["outset", "home", "tariff", "tractor_day"]].tolist()
        return lanes.tolist(), [
            (outset, home, fixed, empty[tariff], hauls)
            for (outset, home, tariff, fixed), hauls in zip(
                fleets, roads.haul_cost.tolist(), strict=True
            )
        ]


def tally(index: Ints, amounts: Ints, length: int) -> Ints:
    """Sums of `amounts` by `index`, without those whose index is NONE."""
    return np.bincount(index + 1, amounts, length + 1)[1:].astype(np.int64)


def rank_within(groups: Ints) -> Ints:
    """Each item's position among its equals in a sorted array."""
    return np.arange(len(groups)) - np.searchsorted(groups, groups)
