"""The paper's defuzzified MILP. docs/paper.md maps its equations to the names here.

Its multimodal echelon, (16) to (19), is the master problem's. `model.tractor[q]` holds everything
that the paper indexes by q.
"""

from collections import Counter
from typing import Any

import pyomo.environ as pyo

from landbridge.models import master
from landbridge.models.components import add_rule, equation, ids, subsets, values, weighted
from landbridge.models.entities import DepartureId
from landbridge.models.highs import Model
from landbridge.models.paper.graph import Graph
from landbridge.models.paper.highway import add_highway, used
from landbridge.models.paper.times import add_deadlines, add_times
from landbridge.models.plan import Leg, Load, Plan, Route


def arcs_model(graph: Graph) -> Model:
    m, arcs = untimed_model(graph), graph.loaded_arcs.values()
    load = {arc.origin: arc.load_hours for arc in arcs}
    unload = {arc.destination: arc.unload_hours for arc in arcs}
    for q in m.tractor.values():
        q.times = pyo.Block(doc="Its times, with handling at Q(λ)")
        add_times(q.times, load, unload, m.shift_end.value)
        add_deadlines(q, q.times.arrives)
    return m


def untimed_model(graph: Graph) -> Model:
    """All but the fuzzy times."""
    m = pyo.ConcreteModel("arcs")
    master.add_loads(m, graph.network)
    for t in m.TRAINS:
        if not m.OPTIONS_OF_TRAIN[t]:
            m.runs[t].fix(m.runs[t].lb)
    _add_roads(m, graph)
    m.tractor = pyo.Block(m.TRACTORS, doc="A tractor's variables and constraints")
    for (first_order, _), q in zip(graph.tractors, m.tractor.values(), strict=True):
        add_highway(q, [m.OPTIONS.at(k + 1) for k in graph.open_to(first_order)])
        add_rule(q, serves_first_order)

    m.collection_cost = pyo.Expression(rule=collection_cost, doc="(63) without the trains")
    m.money = pyo.Expression(rule=money, doc="(63), with overflow and the penalty")
    m.guidance = pyo.Expression(rule=master.load_guidance, doc="Costs that are not money")
    m.cost = pyo.Objective(expr=m.money + m.guidance, doc="(63)")

    master.add_load_rules(m)
    add_rule(m, master.order_needs_train, m.OPTIONS)
    add_rule(m, containers_hauled, m.ROAD_OPTIONS)
    add_rule(m, fleet_size, m.HUBS)
    add_rule(m, tractors_in_order, m.TRACTORS)
    return m


def collection_cost(m: Model) -> Any:
    """Σ_q (c^q Σ_j ε_jq + Σ_ij c^l_ij x^l_ijq + Σ_k c^t_k x^t_kq) + Σ_k c_k α_k"""
    tours = (
        m.tractor_cost.value * used(q)
        + weighted(m.empty_cost, q.empty)
        + sum(m.loaded_cost[k] * x for k, x in q.carries.items())
        for q in m.tractor.values()
    )
    return pyo.quicksum(tours) + weighted(m.option_cost, m.rides)


def money(m: Model) -> Any:
    """collection cost + the master problem's `load_cost`"""
    return m.collection_cost + master.load_cost(m)


@equation("(13) to (15), for each option and not each lane, so that orders may share a lane")
def containers_hauled(m: Model, *k: Any) -> Any:
    """Σ_q x^t_kq = q_k α_k"""
    tractors = (q.carries[k] for q in m.tractor.values() if k in q.OPTIONS)
    return sum(tractors) == master.containers(m, [k])


@equation("Not in the paper: a hub sends out at most its tractors")
def fleet_size(m: Model, j: str) -> Any:
    """Σ_q ε_jq ≤ V_j"""
    if m.fleet_limit[j] >= len(m.TRACTORS):
        return pyo.Constraint.Skip
    return sum(q.based[j] for q in m.tractor.values()) <= m.fleet_limit[j]


@equation("Not in the paper: breaks symmetry. A tractor serves the order that it is named for")
def serves_first_order(q: Any) -> Any:
    """Σ_{k ∈ K_o} x^t_k = Σ_j ε_j"""
    order, _ = q.index()
    return sum(q.carries[k] for k in q.OPTIONS if k[0] == order) == used(q)


@equation("Not in the paper: breaks symmetry. An order's tractors are sorted by hub, unused last")
def tractors_in_order(m: Model, order: str, n: int) -> Any:
    """Σ_j rank_j ε_jq ≥ Σ_j rank_j ε_j,q+1"""
    if (order, n + 1) not in m.TRACTORS:
        return pyo.Constraint.Skip

    def rank(q: Any) -> Any:
        return sum(m.HUBS.ord(j) * q.based[j] for j in m.HUBS)

    return rank(m.tractor[order, n]) >= rank(m.tractor[order, n + 1])


def _add_roads(m: Model, graph: Graph) -> None:
    """The sets and parameters of the highway echelon."""
    network, roads = graph.network, graph.network.instance.roads
    arcs, empty = list(graph.loaded_arcs.values()), graph.empty_arcs
    node = {id: i for i, id in enumerate(network.nodes)}
    m.NODES = ids(network.nodes, 1, "V_DMS ∪ V_DHS")
    m.HUBS = ids((group.home for group in graph.vehicles), 1, "V_DMS")
    m.EMPTY_ARCS = ids(((leg.origin, leg.destination) for leg in empty), 2, "From, to")
    m.TRACTORS = ids(
        ((network.orders[o].id, n) for o, n in graph.tractors),
        2,
        "Q: its first order, and a number",
    )
    by_road = m.ROAD_OPTIONS = ids(
        (m.OPTIONS.at(k + 1) for k in graph.loaded_arcs), 3, "The options that need a tractor"
    )
    m.OPTIONS_FROM = subsets(by_road, m.NODES, [node[a.origin] for a in arcs], "By origin")
    m.OPTIONS_TO = subsets(by_road, m.NODES, [node[a.destination] for a in arcs], "By end")

    m.arc_origin = values(by_road, (a.origin for a in arcs), "i")
    m.arc_end = values(by_road, (a.destination for a in arcs), "j")
    m.ready = values(by_road, (a.ready for a in arcs), "The first hour to load")
    m.deadline = values(by_road, (a.deadline for a in arcs), "t^p − t^lm, at Q(λ) (60, 61)")
    m.loaded_hours = values(by_road, (a.hours for a in arcs), "h^t = l / v^ht")
    m.unload_hours = values(by_road, (a.unload_hours for a in arcs), "t^uh, at Q(λ)")
    m.loaded_cost = values(by_road, (a.cost for a in arcs), "c^t, at E[unloading] (62, 63)")
    m.fleet_limit = values(m.HUBS, network.roads.fleet.tolist(), "V_j: the hub's tractors")
    m.empty_hours = values(m.EMPTY_ARCS, map(roads.leg_hours, empty), "h^l = l / v^hl")
    for alike in graph.vehicles[:1]:  # with no hub there is no tractor, and no need of these
        costs = (roads.leg_cost(leg, alike.tariff) for leg in empty)
        m.empty_cost = values(m.EMPTY_ARCS, costs, "c^l, at E[loading] (62, 63)")
        m.tractor_cost = pyo.Param(initialize=alike.tariff.fixed, doc="c^q")
        m.shift_start = pyo.Param(initialize=alike.start.time, doc="start")
        m.shift_end = pyo.Param(initialize=alike.end, doc="end")
        m.max_driving_hours = pyo.Param(initialize=alike.max_driving_hours, doc="t^m")


def plan_of(m: Model) -> Plan:
    """From the values of the variables."""
    routes, sent = [], Counter[str]()
    for q in m.tractor.values():
        for home in _chosen(q.based):
            sent[home] += 1
            routes.append(Route(f"{home}-{sent[home]:03}", home, _legs(q, home)))
    loads = [
        Load(k[0], train, round(m.rides[k].value) * m.lot_size[k[0]])
        for k in _chosen(m.rides)
        if (train := _train(k))
    ]
    return Plan(tuple(sorted(routes, key=lambda route: route.tractor_id)), tuple(loads))


def _legs(q: Any, home: str) -> tuple[Leg, ...]:
    m, driven = q.model(), [Leg(i, j) for i, j in _chosen(q.empty)]
    driven += [Leg(m.arc_origin[k], m.arc_end[k], k[0], _train(k)) for k in _chosen(q.carries)]
    onward = {leg.origin: leg for leg in driven}
    legs = [onward[home]]
    while legs[-1].destination != home:
        legs.append(onward[legs[-1].destination])
    return tuple(legs)


def _chosen(variables: Any) -> list[Any]:
    return [index for index, variable in variables.items() if variable.value > 0.5]


def _train(option: tuple[Any, ...]) -> DepartureId | None:
    return None if option[1:] == master.BY_ROAD else DepartureId(*option[1:])
