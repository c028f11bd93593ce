"""The master problem's block `cuts`. It forbids no plan, and only makes the solve quicker."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import pyomo.environ as pyo
from pyomo.environ import quicksum

from landbridge.models.components import add_rule, equation, ids
from landbridge.models.highs import Model
from landbridge.models.instance import terminal_groups


def add_cuts(m: Model) -> None:
    by_terminal, by_size, by_hub = defaultdict(list), defaultdict(list), defaultdict(list)
    groups = terminal_groups(m.stops.values())
    for t in m.TRAINS:
        group = _name(groups[m.stops[t][0]])
        for d in dict.fromkeys([*m.stops[t], group]):
            by_terminal[d].append(t)
        by_size[group, m.room[t]].append(t)
        by_hub[_name(m.stops[t]), m.room[t], m.hub[t]].append(t)
    exports = defaultdict(list)
    for o in m.ORDERS:
        stops = [stop for stop in m.exits[o] if stop in groups] if m.OPTIONS_OF_ORDER[o] else []
        if len({groups[stop] for stop in stops}) == 1:
            for d in dict.fromkeys([*stops * (len(stops) == 1), _name(groups[stops[0]])]):
                exports[d].append(o)

    cuts = m.cuts = pyo.Block(doc="Valid inequalities, and variables to branch on")
    cuts.TERMINALS = ids(
        exports, 1, "Those that have orders, alone and with those that share trains"
    )
    cuts.SIZES = ids(by_size, 2, "A terminal, and a train's room")
    cuts.HUB_SIZES = ids(by_hub, 3, "The same, and a hub")
    cuts.ORDERS_TO = pyo.Set(cuts.TERMINALS, initialize=dict(exports), doc="O_d")
    cuts.TRAINS_TO = pyo.Set(
        cuts.TERMINALS, dimen=2, initialize={d: by_terminal[d] for d in exports}, doc="T_d"
    )
    cuts.TRAINS_OF_SIZE = pyo.Set(cuts.SIZES, dimen=2, initialize=dict(by_size), doc="T_g")
    cuts.TRAINS_FROM_HUB = pyo.Set(cuts.HUB_SIZES, dimen=2, initialize=dict(by_hub), doc="T_h")

    # Trains are nearly interchangeable, so branching on one of them barely moves the bound.
    # Branching on these counts does.
    cuts.trains_of_size = pyo.Var(
        cuts.SIZES,
        domain=pyo.NonNegativeIntegers,
        bounds=lambda _, *g: (0, len(by_size[g])),
        doc="z_g: trains of one size that run to a terminal",
    )
    cuts.trains_from_hub = pyo.Var(
        cuts.HUB_SIZES,
        domain=pyo.NonNegativeIntegers,
        bounds=lambda _, *h: (0, len(by_hub[h])),
        doc="z_h: those of them from one hub",
    )
    add_rule(cuts, size_count, cuts.SIZES)
    add_rule(cuts, hub_count, cuts.HUB_SIZES)
    add_rule(cuts, enough_trains, cuts.TERMINALS)


def _name(terminals: Iterable[str]) -> str:
    return " + ".join(terminals)


@equation("Not in the paper: counts the trains of one size to a terminal")
def size_count(cuts: Any, *g: Any) -> Any:
    """Σ_{t ∈ T_g} y_t = z_g"""
    runs = cuts.parent_block().runs
    return quicksum(runs[t] for t in cuts.TRAINS_OF_SIZE[g]) == cuts.trains_of_size[g]


@equation("Not in the paper: counts those of them from one hub")
def hub_count(cuts: Any, *h: Any) -> Any:
    """Σ_{t ∈ T_h} y_t = z_h"""
    runs = cuts.parent_block().runs
    return quicksum(runs[t] for t in cuts.TRAINS_FROM_HUB[h]) == cuts.trains_from_hub[h]


@equation("Not in the paper: a rounding cut. A terminal gets enough trains, or containers are left")
def enough_trains(cuts: Any, d: str) -> Any:
    """ρ Σ_{t ∈ T_d} y_t + Σ_{o ∈ O_d} q_o u_o ≥ ρ N

    D containers need N = ⌈D / C⌉ trains of the largest room C, and ρ = D − C (N − 1) ride the last.
    """
    m, orders, trains = cuts.parent_block(), cuts.ORDERS_TO[d], cuts.TRAINS_TO[d]
    wanted = sum(m.lots[o] * m.lot_size[o] for o in orders)
    largest = max(m.room[t] for t in trains)
    needed = math.ceil(wanted / largest)
    on_last = wanted - largest * (needed - 1)
    left = quicksum(m.lot_size[o] * m.left[o] for o in orders)
    return on_last * quicksum(m.runs[t] for t in trains) + left >= on_last * needed
