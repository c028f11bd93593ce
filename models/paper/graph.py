"""The arcs and tractors that the `arcs` model is indexed by, and the instances that it refuses."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from landbridge.models.entities import UnsupportedDay
from landbridge.models.instance import BegunWork, Instance, Job, OpenOrder, VehicleGroup
from landbridge.models.network import NONE, Network, build_network
from landbridge.models.plan import Leg

# Several times the paper's largest days, which HiGHS already cannot finish in a minute.
MAX_ARC_VARIABLES = 40_000


class LoadedArc(NamedTuple):
    """How a tractor moves a container of an option."""

    order: int  # its position in the instance
    origin: str
    destination: str
    ready: float
    load_hours: float
    hours: float
    unload_hours: float
    deadline: float  # the latest arrival, at confidence λ
    cost: float


@dataclass(frozen=True, eq=False)
class Graph:
    network: Network
    loaded_arcs: dict[int, LoadedArc]  # by option

    @property
    def vehicles(self) -> tuple[VehicleGroup, ...]:
        """One group for each hub. They differ only in their number."""
        return self.network.instance.vehicles

    @cached_property
    def empty_arcs(self) -> list[Leg]:
        """Empty legs run from a hub or a delivery, to a hub or a waiting container."""
        hubs, nodes = [group.home for group in self.vehicles], self.network.nodes
        starts = {*hubs, *(arc.destination for arc in self.loaded_arcs.values())}
        ends = {*hubs, *(arc.origin for arc in self.loaded_arcs.values())}
        legs = (Leg(i, j) for i in nodes if i in starts for j in nodes if j in ends and i != j)
        return [leg for leg in legs if self.network.instance.roads.leg_hours(leg) < math.inf]

    @cached_property
    def tractors(self) -> list[tuple[int, int]]:
        """The paper's Q: one for each container, which no plan can exceed.

        Tractors are alike, so each is named for the first order that it serves, and a number.
        """
        most, orders = int(self.network.roads.fleet.sum()), self.network.orders
        served = sorted({arc.order for arc in self.loaded_arcs.values()})
        return [(o, n + 1) for o in served for n in range(min(orders[o].containers, most))]

    def open_to(self, first_order: int) -> list[int]:
        """The options that such a tractor may serve."""
        return [k for k, arc in self.loaded_arcs.items() if arc.order >= first_order]


def graph_of(instance: Instance) -> Graph:
    """Raises `UnsupportedDay` if the instance has a rule that it lacks, or is too large."""
    _refuse_drivers_rules(instance)
    _refuse_loads_from_hubs(instance)
    _refuse_beyond_size(_least_size(instance))
    network = build_network(instance)
    graph = Graph(network, dict(_loaded_arcs(network)))
    _refuse_beyond_size(
        sum(len(graph.empty_arcs) + len(graph.open_to(o)) for o, _ in graph.tractors)
    )
    return graph


def _loaded_arcs(network: Network) -> Iterator[tuple[int, LoadedArc]]:
    roads = network.roads
    for option, slot in enumerate(network.options.slot.tolist()):
        if slot != NONE:
            lane = roads.lane[slot]
            arc = LoadedArc(
                order=int(network.options.order[option]),
                origin=network.nodes[roads.origin[lane]],
                destination=network.nodes[roads.destination[lane]],
                ready=float(roads.ready[lane]),
                load_hours=float(roads.load_hours[lane]),
                hours=float(roads.loaded_hours[lane]),
                unload_hours=float(roads.unload_hours[lane]),
                deadline=float(roads.deadline[slot]),
                cost=float(roads.loaded_cost[lane]),
            )
            yield option, arc


def _jobs(order: OpenOrder) -> list[Job]:
    return [access.job for access in order.accesses.values() if access.job]


def _refuse_drivers_rules(instance: Instance) -> None:
    nodes, groups = instance.roads.nodes, instance.vehicles
    stops = [job.stops for order in instance.orders for job in _jobs(order)]
    # Without a fleet table, each hub is a fleet of its own name that offers everything.
    own_fleets = {(id, None) for id, node in nodes.items() if node.is_hub}
    used = {
        "a fleet table": {(group.fleet_id, group.offers) for group in groups} != own_fleets,
        "opening hours": any(node.opening is not None for node in nodes.values()),
        "appointments": any(first.latest < math.inf or last.earliest for first, last in stops),
        "work that has begun": instance.begun != BegunWork(),
        "orders whose containers differ in weight": any(
            order.id != order.order_id for order in instance.orders
        ),
        "empty boxes": bool(instance.boxes_on_hand) or any(s.box for job in stops for s in job),
        "breaks": math.isfinite(instance.roads.breaks.after_hours),
    }
    if rules := [rule for rule, in_use in used.items() if in_use]:
        raise UnsupportedDay(f'"arcs" cannot state what this day has: {", ".join(rules)}')


def _refuse_loads_from_hubs(instance: Instance) -> None:
    for order in instance.orders:
        if _jobs(order) and instance.roads.nodes[order.origin].is_hub:
            raise UnsupportedDay(
                f'"arcs" lets no tractor leave a hub loaded, as order {order.id} '
                f"from {order.origin} needs"
            )


def _least_size(instance: Instance) -> int:
    """Containers times arcs, which is known before anything is built."""
    containers: Counter[str] = Counter()
    for order in filter(_jobs, instance.orders):
        containers[order.origin] += order.containers
    return sum(containers.values()) * len(containers)


def _refuse_beyond_size(variables: int) -> None:
    if variables > MAX_ARC_VARIABLES:
        raise UnsupportedDay(
            f'"arcs" copies every arc for every tractor, which on this day takes at least '
            f"{variables:,} binary variables; its limit is {MAX_ARC_VARIABLES:,}"
        )
