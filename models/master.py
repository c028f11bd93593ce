"""The master problem, or `routes` formulation: a MILP with a variable for each tractor's tour.

Tractors that are alike share one integer variable for each tour, so there is no symmetry among them
and no big-M. The rules of time hold inside the tours, and meet the trains in the slots.

Sets are in capitals, and their members are ids. Each constraint has its equation in its docstring,
and the paper's numbers in its `doc`. This module has the rules; `cuts` has what only tightens them.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.environ import quicksum

from landbridge.models.components import (
    add_rule,
    equation,
    ids,
    nonzeros,
    subsets,
    values,
    weighted,
)
from landbridge.models.cuts import add_cuts
from landbridge.models.highs import Model
from landbridge.models.network import NONE, Network, Tour
from landbridge.models.tuning import STRATEGY

# In the place of a train's id and date: by tractor alone, and the same for an empty box that comes
# in time to be filled today.
BY_ROAD, BOX_IN_TIME = ("road", None), ("road in time", None)


def master_model(network: Network, tours: Sequence[Tour] = ()) -> Model:
    """The MILP over the given tours. The search starts with none, and adds them to its matrix."""
    m = pyo.ConcreteModel("routes")
    add_loads(m, network)
    _add_tours(m, network, tours)

    m.money = pyo.Expression(rule=money, doc="(63), with overflow, onward moves and the penalty")
    m.guidance = pyo.Expression(rule=guidance, doc="Costs that steer, and are not money")
    m.cost = pyo.Objective(expr=m.money + m.guidance, doc="(63)")

    add_load_rules(m)
    # Capacity implies these rows, which on a very large day cost more than they give.
    linked = len(m.OPTIONS) <= STRATEGY.max_linked_options
    add_rule(m, order_needs_train, m.OPTIONS if linked else [])
    add_rule(m, slot_served, m.SLOTS)
    add_rule(m, fleet_size, m.FLEETS)
    add_cuts(m)
    return m


def money(m: Model) -> Any:
    """Σ_r c_r x_r + Σ_k c_k α_k + `load_cost`"""
    return weighted(m.tour_cost, m.drive) + weighted(m.option_cost, m.rides) + load_cost(m)


def load_cost(m: Model) -> Any:
    """c_0 + Σ_t c_t y_t + Σ_k f_k α_k + Σ_tj c_tj w_tj + Σ_o p_o u_o"""
    return (
        weighted(m.train_cost, m.runs)
        + weighted(m.fare, m.rides)
        + weighted(m.overflow_cost, m.filled)
        + weighted(m.penalty, m.left)
        + m.fixed_cost.value
    )


def guidance(m: Model) -> Any:
    """Σ_r g_r x_r + Σ_t g_t y_t + Σ_k g_k α_k + Σ_o g_o u_o"""
    return weighted(m.tour_guidance, m.drive) + load_guidance(m)


def load_guidance(m: Model) -> Any:
    """Σ_t g_t y_t + Σ_k g_k α_k + Σ_o g_o u_o"""
    return (
        weighted(m.train_guidance, m.runs)
        + weighted(m.option_guidance, m.rides)
        + weighted(m.left_guidance, m.left)
    )


@equation("(13), (16), (17): each lot takes one option, or is left")
def order_placed(m: Model, o: str) -> Any:
    """Σ_{k ∈ K_o} α_k + u_o = n_o"""
    return quicksum(m.rides[k] for k in m.OPTIONS_OF_ORDER[o]) + m.left[o] == m.lots[o]


@equation("(19), defuzzified as (58), (59): a train carries at most its room, and only if it runs")
def train_capacity(m: Model, *t: Hashable) -> Any:
    """Σ_{k ∈ K_t} q_k α_k ≤ Q_t y_t"""
    if not m.OPTIONS_OF_TRAIN[t]:
        return pyo.Constraint.Skip
    return containers(m, m.OPTIONS_OF_TRAIN[t]) <= m.room[t] * m.runs[t]


@equation("Not in the paper: a train that runs carries at least its minimum load")
def train_min_load(m: Model, *t: Hashable) -> Any:
    """Σ_{k ∈ K_t} q_k α_k ≥ L_t y_t"""
    if not m.min_load[t]:
        return pyo.Constraint.Skip
    return containers(m, m.OPTIONS_OF_TRAIN[t]) >= m.min_load[t] * m.runs[t]


@equation("Not in the paper: the containers on a train weigh at most its limit")
def train_weight(m: Model, *t: Hashable) -> Any:
    """Σ_{k ∈ K_t} m_k α_k ≤ M_t y_t"""
    options = m.OPTIONS_OF_TRAIN[t]
    heaviest = max((m.lot_tonnes[k[0]] / m.lot_size[k[0]] for k in options), default=0)
    if heaviest * m.room[t] <= m.room_tonnes[t]:
        return pyo.Constraint.Skip
    return (
        quicksum(m.lot_tonnes[k[0]] * m.rides[k] for k in options) <= m.room_tonnes[t] * m.runs[t]
    )


@equation("After (62): containers beyond a train's least capacity fill places that have a price")
def train_overflow(m: Model, *t: Hashable) -> Any:
    """Σ_{k ∈ K_t} q_k α_k ≤ A_t y_t + Σ_j w_tj

    The prices c_tj rise with j, so the places are filled in order.
    """
    if not (places := m.RISKY_PLACES_OF_TRAIN[t]):
        return pyo.Constraint.Skip
    safe = (m.room[t] - len(places)) * m.runs[t]
    return containers(m, m.OPTIONS_OF_TRAIN[t]) <= safe + quicksum(m.filled[j] for j in places)


@equation("Not in the paper: only a train that runs has places")
def place_needs_train(m: Model, train_id: str, train_date: Hashable, j: int) -> Any:
    """w_tj ≤ y_t"""
    return m.filled[train_id, train_date, j] <= m.runs[train_id, train_date]


@equation("(16), (17): the parts of an order that may not be split take the same option")
def parts_together(m: Model, *k: Hashable) -> Any:
    """α_k = α_k', where k' is the option of the order's first part"""
    return m.rides[k] == m.rides[m.tied_to[k]]


@equation("Not in the paper: a container moves only if its empty box has come in time")
def box_first(m: Model, b: str) -> Any:
    """Σ_{k ∈ K_b} h_k α_k ≤ H_b, where h_k is q_k for a full lot and −1 for a box in time"""
    if not (options := m.OPTIONS_OF_BOXES[b]):
        return pyo.Constraint.Skip
    return quicksum(m.boxes_used[k] * m.rides[k] for k in options) <= m.boxes_on_hand[b]


@equation("(18), with a row for each option: an order rides only on a train that runs")
def order_needs_train(m: Model, o: str, *t: Hashable) -> Any:
    """α_k ≤ n_o y_t, for the option k = (o, t)"""
    if t in (BY_ROAD, BOX_IN_TIME):
        return pyo.Constraint.Skip
    return m.rides[o, *t] <= m.lots[o] * m.runs[t]


@equation("(13) to (15), (50): tractors deliver exactly what the options need, in time")
def slot_served(m: Model, origin: str, destination: str, n: int) -> Any:
    """Σ_r a_sr x_r + e_{s−1} − e_s − Σ_{k ∈ K_s} q_k α_k = 0"""
    s, previous = (origin, destination, n), (origin, destination, n - 1)
    delivered = quicksum(m.deliveries[s + r] * m.drive[r] for r in m.TOURS_OF_SLOT[s])
    carried_in = m.early[previous] if previous in m.EARLY_SLOTS else 0
    carried_on = m.early[s] if s in m.EARLY_SLOTS else 0
    return delivered + carried_in - carried_on - containers(m, m.OPTIONS_OF_SLOT[s]) == 0


@equation("(10), but a tractor may stay home: a fleet sends out at most its tractors")
def fleet_size(m: Model, f: str) -> Any:
    """Σ_{r ∈ R_f} x_r − v_f = 0, where v_f ≤ V_f"""
    return quicksum(m.drive[r] for r in m.TOURS_OF_FLEET[f]) - m.tractors[f] == 0


def containers(m: Model, options: Iterable[Any]) -> Any:
    """Σ_k q_k α_k"""
    rides, lot_size = m.rides, m.lot_size
    return quicksum(lot_size[k[0]] * rides[k] for k in options)


def add_loads(m: Model, network: Network) -> None:
    """The sets, parameters and variables of orders and trains, which both formulations share."""
    orders, trains, options = network.orders, network.trains, network.options
    given, lot = network.instance.guidance, network.lot.tolist()
    ways = [*(tuple(train.id) for train in trains), BOX_IN_TIME, BY_ROAD]  # NONE is the last index
    pairs = zip(
        options.order.tolist(), (options.train - (options.boxes_used < 0)).tolist(), strict=True
    )

    m.ORDERS = ids([order.id for order in orders], 1, "O: order_id")
    m.TRAINS = ids(ways[:-2], 2, "T: train_id, train_date")
    m.OPTIONS = ids([(orders[o].id, *ways[t]) for o, t in pairs], 3, "K: an order, and its train")
    m.OPTIONS_OF_ORDER = subsets(m.OPTIONS, m.ORDERS, options.order, "K_o")
    m.OPTIONS_OF_TRAIN = subsets(m.OPTIONS, m.TRAINS, options.train, "K_t")

    m.lots = values(m.ORDERS, network.lots.tolist(), "n_o: the order's lots")
    m.lot_size = values(m.ORDERS, lot, "q_o: containers in a lot")
    m.destination = values(m.ORDERS, [order.destination for order in orders], "Its station")
    m.exits = values(m.ORDERS, _exits(network), "Its stops; none if it can do without a train")
    m.hub = values(m.TRAINS, [train.hub for train in trains], "Where the train leaves")
    m.stops = values(m.TRAINS, [tuple(train.stops) for train in trains], "Its terminals")
    m.lot_tonnes = values(m.ORDERS, network.tonnes.tolist(), "m_o: 0 where no train has a limit")
    m.room_tonnes = values(m.TRAINS, network.room_tonnes.tolist(), "M_t: less booked tonnes")
    m.room = values(m.TRAINS, network.room.tolist(), "Q_t: ⌊Q(1 − μ)⌋ less booked places (58, 59)")
    m.min_load = values(m.TRAINS, network.min_load.tolist(), "L_t")

    changes = given.change * options.changes_train * network.size
    places = options.place_guidance * network.size
    penalties = [order.penalty * q for order, q in zip(orders, lot, strict=True)]
    urgency = [given.unserved.get(order.id, 0.0) * q for order, q in zip(orders, lot, strict=True)]
    boarding = ((options.cost - options.fare) * network.size - changes).tolist()
    m.fixed_cost = pyo.Param(
        initialize=network.instance.fixed_cost, doc="c_0: committed trains, and begun work"
    )
    m.fare = nonzeros(
        m.OPTIONS, options.fare * network.size - places, "f_k: price_per_container, and onward"
    )
    m.train_cost = values(m.TRAINS, [t.cost for t in trains], "c_t: at E[capacity] (62, 63)")
    m.option_cost = values(m.OPTIONS, boarding, "c_k: a lot's feeder, E[transfer] and waiting (63)")
    m.penalty = values(m.ORDERS, penalties, "p_o: for a lot that is left")
    m.train_guidance = nonzeros(m.TRAINS, [given.trains.get(t.id, 0.0) for t in trains], "g_t")
    m.option_guidance = nonzeros(m.OPTIONS, changes + places, "g_k")
    m.left_guidance = nonzeros(m.ORDERS, urgency, "g_o")

    whole, lots = pyo.NonNegativeIntegers, m.lots.extract_values()
    least = dict(zip(m.TRAINS, network.must_run.tolist(), strict=True))
    m.runs = pyo.Var(
        m.TRAINS, domain=pyo.Binary, bounds=lambda _, *t: (least[t], 1), doc="y_t: the train runs"
    )
    m.rides = pyo.Var(
        m.OPTIONS,
        domain=whole,
        bounds=lambda _, o, *t: (0, lots[o]),
        doc="α_k, β_k: lots that take the option",
    )
    m.left = pyo.Var(
        m.ORDERS, domain=whole, bounds=lambda _, o: (0, lots[o]), doc="u_o: lots that are left"
    )

    _add_risky_places(m, network)
    tied = {m.OPTIONS.at(k + 1): m.OPTIONS.at(first + 1) for k, first in network.ties.tolist()}
    m.TIED_OPTIONS = ids(tied, 3, "The options of an order's further parts")
    m.tied_to = values(m.TIED_OPTIONS, tied.values(), "The same option of its first part")
    m.BOX_ORDERS = ids(network.box_orders, 1, "B: order_id of empty boxes that containers wait for")
    m.OPTIONS_OF_BOXES = subsets(m.OPTIONS, m.BOX_ORDERS, options.box_row, "K_b")
    m.boxes_used = nonzeros(m.OPTIONS, options.boxes_used, "h_k")
    m.boxes_on_hand = values(m.BOX_ORDERS, network.boxes_on_hand.tolist(), "H_b: of earlier days")


def _exits(network: Network) -> list[tuple[str, ...]]:
    by_road = set(network.options.order[network.options.train == NONE].tolist())
    return [() if o in by_road else tuple(order.exits) for o, order in enumerate(network.orders)]


def add_load_rules(m: Model) -> None:
    """The constraints on those."""
    add_rule(m, order_placed, m.ORDERS)
    add_rule(m, train_capacity, m.TRAINS)
    add_rule(m, train_min_load, m.TRAINS)
    add_rule(m, train_weight, m.TRAINS)
    add_rule(m, train_overflow, m.TRAINS)
    add_rule(m, place_needs_train, m.RISKY_PLACES)
    add_rule(m, parts_together, m.TIED_OPTIONS)
    add_rule(m, box_first, m.BOX_ORDERS)


def _add_risky_places(m: Model, network: Network) -> None:
    costs = {
        (t, j): cost
        for t, train in enumerate(network.trains)
        for j, cost in enumerate(train.overflow, 1)
        if cost
    }
    places = ((*network.trains[t].id, j) for t, j in costs)
    m.RISKY_PLACES = ids(places, 3, "A train, and a place of its room that may prove not to exist")
    m.RISKY_PLACES_OF_TRAIN = subsets(m.RISKY_PLACES, m.TRAINS, [t for t, _ in costs], "By train")
    m.overflow_cost = values(m.RISKY_PLACES, costs.values(), "c_tj: costs.overflow × Cr{ξ < j}")
    m.filled = pyo.Var(m.RISKY_PLACES, bounds=(0, 1), doc="w_tj: the place is filled")


def _add_tours(m: Model, network: Network, tours: Sequence[Tour]) -> None:
    """The sets, parameters and variables of the road side."""
    roads, lane = network.roads, network.roads.lane.tolist()
    fleets = [group.id for group in network.instance.vehicles]
    ends = zip(roads.origin[lane].tolist(), roads.destination[lane].tolist(), strict=True)
    slots = _numbered((network.nodes[i], network.nodes[j]) for i, j in ends)
    early = [slots[s] for s in range(len(slots) - 1) if lane[s] == lane[s + 1]]
    tour_ids = _numbered((fleets[tour.fleet],) for tour in tours)
    deliveries, tours_of_slot = {}, defaultdict(list)
    for r, tour in zip(tour_ids, tours, strict=True):
        for s, count in Counter(tour.slots).items():
            deliveries[slots[s] + r] = count
            tours_of_slot[slots[s]].append(r)

    m.FLEETS = ids(
        fleets, 1, "F: fleet_id, or the id of a tractor that has work from an earlier plan"
    )
    m.SLOTS = ids(slots, 3, "S: origin, destination, and a number among their deadlines")
    m.EARLY_SLOTS = ids(early, 3, "The slots that are not their lane's last")
    m.TOURS = ids(tour_ids, 2, "R: fleet_id, and a number")
    m.OPTIONS_OF_SLOT = subsets(m.OPTIONS, m.SLOTS, network.options.slot, "K_s")
    m.TOURS_OF_FLEET = subsets(m.TOURS, m.FLEETS, [tour.fleet for tour in tours], "R_f")
    m.TOURS_OF_SLOT = pyo.Set(
        m.SLOTS, dimen=2, initialize={s: tours_of_slot[s] for s in slots}, doc="Those with a_sr > 0"
    )

    guided = [network.tour_guidance(tour) for tour in tours]
    costs = [network.tour_cost(tour) - g for tour, g in zip(tours, guided, strict=True)]
    stops = [tuple(slots[s] for s in tour.slots) for tour in tours]
    m.fleet_limit = values(m.FLEETS, roads.fleet.tolist(), "V_f: its tractors")
    m.deadline = values(m.SLOTS, roads.deadline.tolist(), "Last hour to unload, at Q(λ) (60, 61)")
    m.tour_slots = values(m.TOURS, stops, "Its deliveries in order, timed at Q(λ) (20 to 49)")
    m.tour_cost = values(m.TOURS, costs, "c_r: its tractor and legs, at E[handling] (62, 63)")
    m.tour_guidance = nonzeros(m.TOURS, guided, "g_r")
    m.deliveries = pyo.Param(
        m.SLOTS, m.TOURS, initialize=deliveries, default=0, doc="a_sr: those that first meet s"
    )

    whole = pyo.NonNegativeIntegers
    m.drive = pyo.Var(m.TOURS, domain=whole, doc="x_r: tractors that drive the tour")
    m.tractors = pyo.Var(
        m.FLEETS, domain=whole, bounds=lambda m, f: (0, m.fleet_limit[f]), doc="v_f: tractors used"
    )
    m.early = pyo.Var(
        m.EARLY_SLOTS, domain=pyo.NonNegativeReals, doc="e_s: deliveries that serve a later slot"
    )


def _numbered(keys: Iterable[tuple[str, ...]]) -> list[tuple[Any, ...]]:
    """Each key with its number among its equals, from 1."""
    seen, numbered = Counter[tuple[str, ...]](), []
    for key in keys:
        seen[key] += 1
        numbered.append((*key, seen[key]))
    return numbered
