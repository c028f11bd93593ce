"""A proven lower bound on what some weeks' exports cost, for a planner who knew every order.

It counts trains, overflow, boarding, all waiting and loaded legs. Every rule that it drops only
lowers it: orders may be split, trains need no least load, and a tractor stands ready wherever one
is wanted.
"""

import datetime as dt
import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import pyomo.environ as pyo

from landbridge.models.day import TOLERANCE_HOURS, Day
from landbridge.models.defuzzify import defuzzify, train_price
from landbridge.models.highs import Model
from landbridge.models.instance import (
    Instance,
    OpenOrder,
    Tariff,
    TrainRun,
    boarding_cost,
    terminal_groups,
)
from landbridge.models.lookahead.milp import (
    Commodity,
    TerminalProblem,
    TrainOffer,
    TrainOption,
    trains_model,
)
from landbridge.models.lookahead.selection import MilpLimits, lower_bound
from landbridge.models.plan import TOLERANCE_MONEY, Leg
from landbridge.models.tuning import LOOKAHEAD


class Shipment(NamedTuple):
    order_id: str
    leaves_by: dt.date


def hindsight_bound(
    weeks: Day, shipments: Sequence[Shipment], loaded_per_100km: float, last_date: dt.date
) -> float:
    """`weeks` is one long day, with all their departures and the shipments' orders.

    Its plans are made until `last_date`, and so pay for the committed trains up to then.
    """
    instance = defuzzify(weeks)
    exits = [order.exits for order in instance.orders]
    groups = terminal_groups([*(train.stops for train in instance.trains), *exits])
    ends = sorted({groups[stop] for own in exits for stop in own})
    seconds = weeks.parameters.solver.time_limit_seconds / max(1, len(ends))
    due = (t for t in weeks.departures.values() if t.committed and not t.paid)
    bound = sum((train_price(weeks, t) for t in due if weeks.date <= t.id.date <= last_date), 0.0)
    for terminals in ends:
        problem = _problem(instance, terminals, shipments, loaded_per_100km)
        model = trains_model(problem)
        model.left.fix(0)
        _enough_trains(model, problem, weeks)
        bound += lower_bound(model, MilpLimits(TOLERANCE_MONEY, LOOKAHEAD.nodes, seconds))
    return bound


def _problem(
    instance: Instance, terminals: Collection[str], shipments: Sequence[Shipment], rate: float
) -> TerminalProblem:
    trains = [t for t in instance.trains if min(t.stops) in terminals and t.room.places]
    leaves_by = {each.order_id: each.leaves_by for each in shipments}

    def commodity(order: OpenOrder) -> Commodity:
        in_time = [train for train in trains if train.id.date <= leaves_by[order.order_id]]
        ways = _ways(instance, order, in_time, Tariff(0.0, rate, 0.0))
        tonnes = order.lot.tonnes / order.lot.places
        return Commodity(order.containers, tuple(ways), 0.0, tonnes=tonnes)

    return TerminalProblem(
        {
            t.id: TrainOffer(t.cost, t.room.places, 0, 0.0, t.room.tonnes, t.overflow)
            for t in trains
        },
        [commodity(order) for order in instance.orders if order.exits.keys() & terminals],
    )


def _enough_trains(model: Model, problem: TerminalProblem, weeks: Day) -> None:
    """Rounding cuts: the containers that must leave within some dates need whole trains there.

    Sums of that kind are what the bound lacks, and branching on single trains is slow to find them.
    """
    rooms = {id: train.room for id, train in problem.trains.items()}
    units = {max(rooms.values()), math.gcd(*rooms.values())} - {1}
    hubs = tuple(sorted({weeks.departures[id].hub for id in rooms}))
    model.enough_trains = pyo.ConstraintList()
    for within in dict.fromkeys([hubs, *zip(hubs)]):
        trains = [id for id in rooms if weeks.departures[id].hub in within]
        wanted = Counter[tuple[dt.date, dt.date]]()
        for commodity in problem.commodities:
            if all(weeks.departures[way.train].hub in within for way in commodity.ways):
                dates = [way.train.date for way in commodity.ways]
                wanted[min(dates), max(dates)] += round(commodity.containers)
        for first, last in product(sorted({a for a, _ in wanted}), sorted({b for _, b in wanted})):
            if not 0 <= (last - first).days < LOOKAHEAD.hindsight_cut_days:
                continue
            containers = sum(n for (a, b), n in wanted.items() if first <= a and b <= last)
            span = [id for id in trains if first <= id.date <= last]
            for unit in units if containers else ():
                supply = pyo.quicksum(math.ceil(rooms[id] / unit) * model.runs[id] for id in span)
                model.enough_trains.add(supply >= math.ceil(containers / unit))


def _ways(
    instance: Instance, order: OpenOrder, trains: Sequence[TrainRun], tariff: Tariff
) -> Iterator[TrainOption]:
    for train in trains:
        access = order.accesses.get(train.hub)
        prices = [
            stop.price
            for id, stop in train.stops.items()
            if id in order.exits and stop.arrives <= order.exits[id].arrive_by + TOLERANCE_HOURS
        ]
        if access is None or not prices:
            continue
        loading = access.job.stops[0].hours if access.job else 0.0
        if (
            order.trains is None or train.id in order.trains
        ) and access.at_hub + loading <= train.at_hub_by + TOLERANCE_HOURS:
            cost = min(prices) + boarding_cost(
                order, access, train.departs, instance.waiting_per_hour
            )
            if access.job:
                cost += instance.roads.leg_cost(Leg(order.origin, train.hub, order.id), tariff)
            yield TrainOption(train.id, cost)
