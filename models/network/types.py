"""The arrays of a defuzzified day.

A *lane* is an origin, a destination and a ready time. A *slot* is a lane and a latest arrival.
An *option* is one way to move an order: a train, a slot, or both. A *lot* is what moves together:
a whole order, or one container of a splittable one.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from landbridge.models.day import TOLERANCE_HOURS, Day, Departure, Order

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

NONE = -1  # no train, or no slot
# A hair inside the rules' tolerance, so that sums in another order still pass the checker.
SLACK_HOURS = 0.999 * TOLERANCE_HOURS


class Roads(NamedTuple):
    """The tractors' world, as a tuple that compiled code can take. Hubs are the first nodes."""

    fleet: Ints  # by hub; one without a limit has a tractor for each container
    start: float
    end: float
    max_driving: float
    tractor_day: float
    load_hours: Floats  # by node
    unload_hours: Floats
    empty_hours: Floats  # node by node; zero on the diagonal and infinite where closed
    empty_cost: Floats
    outbound: Floats  # hub by node: no tractor gets there, or back, with less driving
    inbound: Floats
    origin: Ints  # by lane, in ascending order
    destination: Ints
    ready: Floats
    loaded_hours: Floats
    loaded_cost: Floats
    first_slot: Ints  # lane l has the slots first_slot[l]:first_slot[l + 1], earliest first
    lane: Ints  # by slot
    deadline: Floats


class Tour(NamedTuple):
    """A tractor's day: its home hub, and for each delivery the first slot that it meets."""

    hub: int
    slots: tuple[int, ...]


class Prices(NamedTuple):
    """What a delivery in each slot is worth, and what a tractor from each hub costs."""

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
        origin, destination, loaded, empty = self._cost_lists
        cost, at = self.roads.tractor_day, tour.hub
        for slot in tour.slots:
            cost += empty[at][origin[slot]] + loaded[slot]
            at = destination[slot]
        return cost + empty[at][tour.hub]

    @cached_property
    def _cost_lists(self) -> tuple[list[int], list[int], list[float], list[list[float]]]:
        # Indexing lists one item at a time is several times faster than indexing arrays.
        roads = self.roads
        return (
            roads.origin[roads.lane].tolist(),
            roads.destination[roads.lane].tolist(),
            roads.loaded_cost[roads.lane].tolist(),
            roads.empty_cost.tolist(),
        )


def tally(index: Ints, amounts: Ints, length: int) -> Ints:
    """Sums of `amounts` by `index`, without those whose index is NONE."""
    return np.bincount(index + 1, amounts, length + 1)[1:].astype(np.int64)


def rank_within(groups: Ints) -> Ints:
    """Each item's position among its equals in a sorted array."""
    return np.arange(len(groups)) - np.searchsorted(groups, groups)
