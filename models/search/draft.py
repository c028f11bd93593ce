"""A plan in the search's own terms, and its translation into orders, trains and tractors."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from landbridge.models.network import NONE, Ints, Network, Prices, Tour, tally
from landbridge.models.plan import Leg, Load, Plan, Route


@dataclass(frozen=True, eq=False)
class Draft:
    """Lots on each option, and tractors on each tour. Tours carry slots, not yet order ids."""

    network: Network
    rides: Ints
    tours: Counter[Tour]

    @classmethod
    def empty(cls, network: Network) -> "Draft":
        """Leaving everything is always a valid plan."""
        return cls(network, np.zeros(len(network.size), np.int64), Counter())

    @cached_property
    def runs(self) -> Ints:
        """By train: one if it carries anything."""
        return np.sign(self.network.aboard(self.rides))

    @cached_property
    def collection_cost(self) -> float:
        network = self.network
        driving = sum(network.tour_cost(tour) * n for tour, n in self.tours.items())
        return driving + float((network.options.cost * self.rides * network.size).sum())

    @cached_property
    def objective(self) -> float:
        network = self.network
        trains = (network.train_cost * self.runs).sum()
        penalty = (network.penalty * network.lot * network.left(self.rides)).sum()
        return self.collection_cost + float(trains + penalty)

    def road_excess(self, safe: list[Prices]) -> list[float]:
        """How far the tours cost more than any for these rides must, by each set of prices."""
        network, fleet = self.network, self.network.roads.fleet
        demand = tally(
            network.options.last_slot, self.rides * network.size, len(network.roads.lane)
        )
        driving = sum(network.tour_cost(tour) * n for tour, n in self.tours.items())
        return [
            driving - float((p.slots * demand).sum() - (p.tractors * fleet).sum()) for p in safe
        ]

    def is_valid(self) -> bool:
        """Whether loads, slots and fleets add up. Each tour is valid by construction."""
        network, roads = self.network, self.network.roads
        aboard = network.aboard(self.rides)
        delivered, out = usage(network, self.tours)
        ahead = np.cumsum(delivered - network.demand(self.rides))
        return bool(
            min(self.tours.values(), default=1) > 0
            and (self.rides >= 0).all()
            and (network.left(self.rides) >= 0).all()
            and ((aboard == 0) | ((network.min_load <= aboard) & (aboard <= network.room))).all()
            and (out <= roads.fleet).all()
            and (ahead >= 0).all()
            and not ahead[roads.first_slot[1:] - 1].any()
        )

    def matched(self) -> list[tuple[int, list[int]]]:
        """Each tractor's fleet, and the option that each of its deliveries serves.

        On each lane the earliest arrival goes to the earliest deadline.
        """
        tours = sorted(self.tours.elements())
        slots = np.array([slot for tour in tours for slot in tour.slots], np.int64)
        options, size = self.network.options, self.network.size
        taken = np.flatnonzero((self.rides > 0) & (options.slot != NONE))
        taken = taken[np.argsort(options.slot[taken], kind="stable")]
        served = np.empty_like(slots)
        served[np.argsort(slots, kind="stable")] = np.repeat(taken, (self.rides * size)[taken])
        stream = iter(served.tolist())
        return [(tour.fleet, [next(stream) for _ in tour.slots]) for tour in tours]

    def plan(self) -> Plan:
        network, options = self.network, self.network.options
        tractors = defaultdict(list)
        for fleet, served in self.matched():
            tractors[network.fleets[fleet]].append(list(map(self._loaded_leg, served)))
        routes = (
            Route.through(f"{of.id}-{number:0{max(3, len(str(len(days))))}}", of.hub, legs, of.id)
            for of, days in tractors.items()
            for number, legs in enumerate(days, 1)
        )
        taken = np.flatnonzero((self.rides > 0) & (options.train != NONE))
        loads = (
            Load(
                network.orders[options.order[k]].id,
                network.trains[options.train[k]].id,
                int(self.rides[k] * network.size[k]),
            )
            for k in taken[np.argsort(options.train[taken], kind="stable")]
        )
        return Plan(tuple(routes), tuple(loads))

    def _loaded_leg(self, option: int) -> Leg:
        network, options = self.network, self.network.options
        order = network.orders[options.order[option]]
        if options.train[option] == NONE:
            return Leg(order.origin, order.destination, order.id)
        train = network.trains[options.train[option]]
        return Leg(order.origin, train.hub, order.id, train.id)


def usage(network: Network, tours: Counter[Tour]) -> tuple[Ints, Ints]:
    """The deliveries that `tours` make in each slot, and the tractors they take from each fleet."""
    every = list(tours.elements())
    slots = np.array([slot for tour in every for slot in tour.slots], np.int64)
    fleets = np.array([tour.fleet for tour in every], np.int64)
    return (
        np.bincount(slots, minlength=len(network.roads.lane)),
        np.bincount(fleets, minlength=len(network.roads.fleet)),
    )
