"""An integer solution of the master problem."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from landbridge.models.entities import TOLERANCE_TONNES
from landbridge.models.network import NONE, Duals, Ints, Network, Tour, tally


@dataclass(frozen=True, eq=False)
class MasterSolution:
    """Lots on each option, and tractors on each tour. Tours carry slots, not yet order ids."""

    network: Network
    rides: Ints
    tours: Counter[Tour]

    @classmethod
    def empty(cls, network: Network) -> "MasterSolution":
        """Leaving everything is always a valid plan."""
        return cls(network, np.zeros(len(network.size), np.int64), Counter())

    @cached_property
    def runs(self) -> Ints:
        """By train: one if it carries anything, or must run."""
        return np.asarray(np.sign(self.network.aboard(self.rides) + self.network.must_run))

    @cached_property
    def collection_cost(self) -> float:
        network = self.network
        driving = sum(network.tour_cost(tour) * n for tour, n in self.tours.items())
        each = network.options.cost - network.options.fare
        return driving + float((each * self.rides * network.size).sum())

    @cached_property
    def objective(self) -> float:
        network = self.network
        trains = network.train_cost @ self.runs + network.options.fare @ (self.rides * network.size)
        trains += network.overflow_cost(network.aboard(self.rides))
        penalty = (network.penalty * network.lot * network.left(self.rides)).sum()
        return self.collection_cost + float(trains + penalty)

    @cached_property
    def guidance(self) -> float:
        """The part of `objective` that is guidance."""
        network, guidance = self.network, self.network.instance.guidance
        trains = np.array([guidance.trains.get(train.id, 0.0) for train in network.trains])
        unserved = np.array([guidance.unserved.get(order.id, 0.0) for order in network.orders])
        return (
            sum(network.tour_guidance(tour) * n for tour, n in self.tours.items())
            + guidance.change * int((self.rides * network.size) @ network.options.changes_train)
            + float((self.rides * network.size) @ network.options.place_guidance)
            + float(trains @ self.runs + unserved @ (network.lot * network.left(self.rides)))
        )

    def road_excess(self, feasible: list[Duals]) -> list[float]:
        """How far the tours cost more than any for these rides must, by each set of duals."""
        network, fleet = self.network, self.network.roads.fleet
        demand = tally(
            network.options.last_slot, self.rides * network.size, len(network.roads.lane)
        )
        driving = sum(network.tour_cost(tour) * n for tour, n in self.tours.items())
        return [
            driving - float((p.slots * demand).sum() - (p.tractors * fleet).sum()) for p in feasible
        ]

    def is_valid(self) -> bool:
        """Whether loads, slots and fleets add up. Each tour is valid by construction."""
        return bool(
            min(self.tours.values(), default=1) > 0
            and self.has_valid_loads()
            and (usage(self.network, self.tours)[1] <= self.network.roads.fleet).all()
            and self.serves_its_slots()
        )

    def has_valid_loads(self) -> bool:
        network, rides = self.network, self.rides
        return bool(
            (rides >= 0).all()
            and (network.left(rides) >= 0).all()
            and (network.aboard(rides) <= network.room).all()
            and (network.weight(rides) <= network.room_tonnes + TOLERANCE_TONNES / 2).all()
            and not network.breaking(rides).any()
        )

    def serves_its_slots(self) -> bool:
        """Whether the tours deliver exactly what the rides need, in time."""
        network = self.network
        ahead = np.cumsum(usage(network, self.tours)[0] - network.demand(self.rides))
        return bool((ahead >= 0).all() and not ahead[network.roads.first_slot[1:] - 1].any())

    def matched(self) -> list[tuple[Tour, list[int]]]:
        """Each tractor's tour, and the option that each of its deliveries serves.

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
        return [(tour, [next(stream) for _ in tour.slots]) for tour in tours]


def usage(network: Network, tours: Counter[Tour]) -> tuple[Ints, Ints]:
    """The deliveries that `tours` make in each slot, and the tractors they take from each fleet."""
    every = list(tours.elements())
    slots = np.array([slot for tour in every for slot in tour.slots], np.int64)
    fleets = np.array([tour.fleet for tour in every], np.int64)
    return (
        np.bincount(slots, minlength=len(network.roads.lane)),
        np.bincount(fleets, minlength=len(network.roads.fleet)),
    )
