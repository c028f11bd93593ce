"""The `routes` formulation: a MILP over whole tractor routes. docs/model.md has its equations.

Identical tractors share one integer variable for each route, so there is no symmetry among them
and no big-M. Time lives inside the routes, and meets the trains in the slots.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import pyomo.environ as pyo

from landbridge.models.network import NONE, Ints, Network, Tour

Model = Any  # Pyomo builds its components at run time

# These rows only tighten the LP, and on a day with more options they cost more than they give.
MAX_OPTIONS_TO_LINK = 60_000


def routes_model(network: Network, tours: Sequence[Tour] = ()) -> Model:
    """The day's MILP over the given tours. The search adds more as columns of its matrix."""
    model = pyo.ConcreteModel("routes")
    _variables(model, network, tours)
    _cost(model, network, tours)
    _every_order_placed(model, network)
    _train_loads(model, network)
    _order_needs_train(model, network)
    _slots_served(model, network, tours)
    _fleet(model, network, tours)
    _train_counts(model, network)
    _enough_trains(model, network)
    return model


def _variables(model: Model, network: Network, tours: Sequence[Tour]) -> None:
    roads, whole = network.roads, pyo.NonNegativeIntegers
    lots, fleet = network.lots.tolist(), roads.fleet.tolist()
    order = network.options.order.tolist()
    lane = roads.lane.tolist()
    # y: the train runs.
    model.runs = pyo.Var(range(len(network.trains)), domain=pyo.Binary)
    # α, β: lots of an order that take an option.
    model.rides = pyo.Var(range(len(order)), domain=whole, bounds=lambda _, k: (0, lots[order[k]]))
    model.left = pyo.Var(range(len(lots)), domain=whole, bounds=lambda _, o: (0, lots[o]))
    # x: tractors that drive a tour.
    model.drive = pyo.Var(range(len(tours)), domain=whole)
    model.tractors = pyo.Var(range(len(fleet)), domain=whole, bounds=lambda _, f: (0, fleet[f]))
    # Containers delivered by a slot's deadline that serve a later slot of the same lane.
    not_last = [s for s in range(len(lane) - 1) if lane[s] == lane[s + 1]]
    model.early = pyo.Var(not_last, domain=pyo.NonNegativeReals)


def _cost(model: Model, network: Network, tours: Sequence[Tour]) -> None:
    """Paper: 63, with the penalty for what is left."""
    model.cost = pyo.Objective(
        expr=_dot((network.tour_cost(tour) for tour in tours), model.drive)
        + _dot(network.train_cost.tolist(), model.runs)
        + _dot((network.options.cost * network.size).tolist(), model.rides)
        + _dot((network.penalty * network.lot).tolist(), model.left)
    )


def _every_order_placed(model: Model, network: Network) -> None:
    """Paper: 13, 16, 17. Each lot takes one option, or is left."""
    options = _members(network.options.order)

    @model.Constraint(range(len(network.orders)))  # type: ignore[untyped-decorator]
    def order_placed(m: Model, o: int) -> Any:
        return pyo.quicksum(m.rides[k] for k in options[o]) + m.left[o] == int(network.lots[o])


def _train_loads(model: Model, network: Network) -> None:
    """Paper: 19, defuzzified as 58 and 59. A train that runs carries min_load to its capacity."""
    options, size = _members(network.options.train), network.size.tolist()
    trains = range(len(network.trains))
    aboard = [pyo.quicksum(size[k] * model.rides[k] for k in options[t]) for t in trains]
    room, least = network.room.tolist(), network.min_load.tolist()
    model.train_capacity = pyo.Constraint(
        [t for t in trains if options[t]], rule=lambda m, t: aboard[t] <= room[t] * m.runs[t]
    )
    model.train_min_load = pyo.Constraint(
        [t for t in trains if least[t]], rule=lambda m, t: aboard[t] >= least[t] * m.runs[t]
    )


def _order_needs_train(model: Model, network: Network) -> None:
    """Paper: 18, but one row for each order and train, which is far tighter."""
    train, lots = network.options.train.tolist(), network.lots[network.options.order].tolist()
    linked = [k for k, t in enumerate(train) if t != NONE and len(train) <= MAX_OPTIONS_TO_LINK]
    model.order_needs_train = pyo.Constraint(
        linked, rule=lambda m, k: m.rides[k] <= lots[k] * m.runs[train[k]]
    )


def _slots_served(model: Model, network: Network, tours: Sequence[Tour]) -> None:
    """Paper: 13 to 15 and 50. Tractors deliver in time exactly what the options need."""
    options, size = _members(network.options.slot), network.size.tolist()
    deliveries = defaultdict(list)
    for r, tour in enumerate(tours):
        for slot, containers in Counter(tour.slots).items():
            deliveries[slot].append(containers * model.drive[r])

    def early(s: int) -> Any:
        return model.early[s] if s in model.early else 0  # noqa: SIM401

    def served(m: Model, s: int) -> Any:
        wanted = pyo.quicksum(size[k] * m.rides[k] for k in options[s])
        return pyo.quicksum(deliveries[s]) + early(s - 1) - early(s) - wanted == 0

    model.slot_served = pyo.Constraint(range(len(network.roads.lane)), rule=served)


def _fleet(model: Model, network: Network, tours: Sequence[Tour]) -> None:
    """Paper: 10, but a tractor may stay home. The fleet's size bounds `tractors`."""
    based = defaultdict(list)
    for r, tour in enumerate(tours):
        based[tour.fleet].append(model.drive[r])
    model.fleet = pyo.Constraint(
        model.tractors.index_set(), rule=lambda m, f: pyo.quicksum(based[f]) - m.tractors[f] == 0
    )


def _train_counts(model: Model, network: Network) -> None:
    """How many trains run to a terminal, by size and by size and hub.

    Trains are nearly interchangeable, so branching on one of them barely moves the bound, and
    branching on these counts does.
    """
    by_size, by_hub = defaultdict(list), defaultdict(list)
    for t, (train, room) in enumerate(zip(network.trains, network.room.tolist(), strict=True)):
        by_size[train.terminal, room].append(t)
        by_hub[train.terminal, room, train.hub].append(t)
    for name, groups in (("trains_of_size", by_size), ("trains_from_hub", by_hub)):
        members = {trains[0]: trains for trains in groups.values()}  # indexed by the first member
        count = pyo.Var(list(members), domain=pyo.NonNegativeIntegers)
        model.add_component(name, count)
        model.add_component(f"{name}_counted", rows := pyo.Constraint(list(members)))
        for first, trains in members.items():
            count[first].setub(len(trains))
            rows[first] = pyo.quicksum(model.runs[t] for t in trains) == count[first]


def _enough_trains(model: Model, network: Network) -> None:
    """A rounding cut: D containers need n = ceil(D / C) trains of size C, or some are left."""
    orders, trains = defaultdict(list), defaultdict(list)
    for o in sorted(set(network.options.order[network.options.train != NONE].tolist())):
        orders[network.orders[o].destination].append(o)
    for t, train in enumerate(network.trains):
        trains[train.terminal].append(t)

    def enough(m: Model, terminal: str) -> Any:
        wanted = sum(network.orders[o].containers for o in orders[terminal])
        largest = int(network.room[trains[terminal]].max())
        needed = math.ceil(wanted / largest)
        on_last = wanted - largest * (needed - 1)
        left = pyo.quicksum(int(network.lot[o]) * m.left[o] for o in orders[terminal])
        return (
            on_last * pyo.quicksum(m.runs[t] for t in trains[terminal]) + left >= on_last * needed
        )

    model.enough_trains = pyo.Constraint(list(orders), rule=enough)


def _dot(coefficients: Iterable[float], variables: Any) -> Any:
    return pyo.quicksum(c * x for c, x in zip(coefficients, variables.values(), strict=True))


def _members(index: Ints) -> dict[int, list[int]]:
    members = defaultdict(list)
    for position, key in enumerate(index.tolist()):
        members[key].append(position)
    return members
