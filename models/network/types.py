"""The arrays of an instance.

A *lane* is a job without its deadline. A *slot* is a lane and a latest start of unloading. An
*option* is one way to move an order: a train, a slot, or both. A *lot* is what moves together: a
whole order, or one container of a splittable one.

Costs here are what the search minimises: money plus guidance.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from landbridge.models.entities import TOLERANCE_TONNES
from landbridge.models.instance import Instance, OpenOrder, TrainRun
from landbridge.models.network.arrays import NONE, Floats, Ints, Roads


class Tour(NamedTuple):
    """A tractor's day: its fleet, and for each delivery a slot that it meets, mostly the first."""

    fleet: int
    slots: tuple[int, ...]
    other_ways: tuple[int, ...] = ()  # the positions of those that it does not reach the usual way


class Duals(NamedTuple):
    """Of the slot rows: what a delivery is worth. Of the fleet rows: what a tractor costs."""

    slots: Floats
    tractors: Floats


class OptionTable(NamedTuple):
    """Ways to move orders, sorted by order."""

    order: Ints
    train: Ints
    cost: Floats  # for each container, road legs and the train's own cost apart
    fare: Floats  # the part of that which is no collection cost: the train's price, and onward
    place_guidance: Floats  # the part of the fare that is no money
    changes_train: NDArray[np.bool_]  # from the previous plan's, which `cost` includes
    slot: Ints  # a delivery in this slot is on time
    last_slot: Ints  # none in a later one is; differs from `slot` only where slots were thinned
    # The order of empty boxes that it has to do with, as a row of `Network.boxes_on_hand`; or NONE.
    box_row: Ints
    boxes_used: Ints  # by a lot; -1 where it brings a box in time


@dataclass(frozen=True, eq=False)
class Network:
    instance: Instance
    nodes: list[str]
    roads: Roads
    options: OptionTable
    lot: Ints  # by order: containers in a lot
    lots: Ints
    penalty: Floats  # for each container
    tonnes: Floats  # of a lot
    room: Ints  # by train
    room_tonnes: Floats
    min_load: Ints
    train_cost: Floats
    must_run: Ints
    safe_room: Ints  # the places that add no overflow cost
    overflow: Floats  # train by containers beyond those: the cost of them all
    # Rows of two options, which are both taken or neither: those of one order's parts.
    ties: Ints
    box_orders: list[str]
    boxes_on_hand: Ints

    @property
    def orders(self) -> tuple[OpenOrder, ...]:
        return self.instance.orders

    @property
    def trains(self) -> tuple[TrainRun, ...]:
        return self.instance.trains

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

    def weight(self, rides: Ints) -> Floats:
        """Tonnes on each train."""
        tonnes = rides * self.tonnes[self.options.order]
        return np.bincount(self.options.train + 1, tonnes, len(self.trains) + 1)[1:].astype(float)

    def overflow_cost(self, aboard: Ints) -> float:
        beyond = (aboard - self.safe_room).clip(0, self.overflow.shape[1] - 1)
        return float(self.overflow[np.arange(len(aboard)), beyond].sum())

    def breaking(self, rides: Ints) -> NDArray[np.bool_]:
        """By option: whether its train is short of load, or it lacks a tied option or its box."""
        short = np.append(self.aboard(rides) < self.min_load, False)[self.options.train]
        short[self.ties[rides[self.ties[:, 0]] != rides[self.ties[:, 1]]]] = True
        options = self.options
        used = tally(options.box_row, rides * options.boxes_used, len(self.box_orders))
        short |= np.append(used > self.boxes_on_hand, False)[options.box_row] & (
            options.boxes_used > 0
        )
        return np.asarray(short & (rides > 0))

    @cached_property
    def _groups(self) -> tuple[Ints, Ints]:
        """Trains that share a stop or an order are one group, with their orders and boxes."""
        options, trains, orders = self.options, len(self.trains), len(self.orders)
        stop = {
            id: n for n, id in enumerate(dict.fromkeys(s for t in self.trains for s in t.stops))
        }
        stops, rows = trains + orders, trains + orders + len(stop)
        ends = np.array(
            [(t, stops + stop[id]) for t, run in enumerate(self.trains) for id in run.stops]
        )
        by_train, has_box = options.train != NONE, options.box_row != NONE
        edges = np.concatenate(
            [
                ends.reshape(-1, 2).astype(np.int64),
                np.column_stack([options.train, trains + options.order])[by_train],
                np.column_stack([rows + options.box_row, trains + options.order])[has_box],
            ]
        )
        size = rows + len(self.box_orders)
        graph = sparse.coo_array((np.ones(len(edges), bool), tuple(edges.T)), shape=(size, size))
        component = connected_components(graph, directed=False)[1]
        number = np.zeros(size, np.int64)
        for n, each in enumerate(dict.fromkeys(component[:trains].tolist()), 1):
            number[each] = n
        return number[component[:trains]], number[component[trains:stops]]

    @property
    def train_group(self) -> Ints:
        """From 1."""
        return self._groups[0]

    @property
    def order_group(self) -> Ints:
        """0 for an order that has nothing to do with any train."""
        return self._groups[1]

    @property
    def groups(self) -> int:
        return int(self.train_group.max(initial=0))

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
        if self.roads.has_boxes:
            tariff = self.roads.fleets["tariff"][tour.fleet]
            cost += sum(self.roads.surcharge[tariff, *link] for link in self._links(tour))
        if self.roads.change_cost:
            served = Counter(lanes[slot][0] for slot in tour.slots)
            previous = self.roads.previous_jobs[tour.fleet]
            extra = sum(n - previous[k] for k, n in served.items() if 0 < previous[k] < n)
            cost += self.roads.change_cost * extra
        return float(cost + empty[at][home])

    def _links(self, tour: Tour) -> Iterator[tuple[int, int, int]]:
        """Before each job: the two nodes, and one if the tour takes the other way between them."""
        lanes, fleets = self._lists
        at = fleets[tour.fleet][0]
        for position, slot in enumerate(tour.slots):
            yield at, lanes[slot][1], int(position in tour.other_ways)
            at = lanes[slot][2]

    def street_turns(self, tour: Tour) -> list[bool]:
        """For each job: whether it gets its box from the job before."""
        if not self.roads.has_boxes:
            return [False] * len(tour.slots)
        return [
            bool(self.roads.links["is_turn"][a, b] != other) for a, b, other in self._links(tour)
        ]

    def tour_guidance(self, tour: Tour) -> float:
        """The part of `tour_cost` that is for jobs which the previous plan gave other tractors."""
        roads = self.roads
        if not roads.change_cost:
            return 0.0
        served, previous = Counter(roads.lane[list(tour.slots)].tolist()), roads.previous_jobs
        moved = (n - previous[tour.fleet, k] for k, n in served.items() if previous[:, k].any())
        return roads.change_cost * int(sum(max(0, n) for n in moved))

    @cached_property
    def _lists(self) -> tuple[list[list[int]], list[tuple[Any, ...]]]:
        # Indexing lists one item at a time is several times faster than indexing arrays.
        roads, empty = self.roads, self.roads.empty_cost.tolist()
        lanes = np.column_stack(
            [roads.lane, roads.origin[roads.lane], roads.destination[roads.lane]]
        )
        fleets = roads.fleets[["start_node", "home", "tariff", "fixed_cost"]].tolist()
        return lanes.tolist(), [
            (outset, home, fixed, empty[tariff], hauls)
            for (outset, home, tariff, fixed), hauls in zip(
                fleets, roads.haul_cost.tolist(), strict=True
            )
        ]


def tally(index: Ints, amounts: Ints, length: int) -> Ints:
    """Sums of `amounts` by `index`, without those whose index is NONE."""
    return np.bincount(index + 1, amounts, length + 1)[1:].astype(np.int64)


def lots_that_fit(places: Ints, tonnes: Floats, lot: int, lot_tonnes: float) -> Ints:
    """For trains with so many `places` and `tonnes` to spare."""
    by_weight = (tonnes + TOLERANCE_TONNES / 4) / lot_tonnes if lot_tonnes else np.inf
    return np.asarray(np.minimum(places // lot, np.floor(by_weight)), np.int64)


def rank_within(groups: Ints) -> Ints:
    """Each item's position among its equals in a sorted array."""
    return np.arange(len(groups)) - np.searchsorted(groups, groups)
