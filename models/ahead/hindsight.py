"""A proven lower bound on what some weeks' exports cost, for a planner who knew every order.

It counts trains, boarding, all waiting and loaded legs. Every rule that it drops only lowers it:
orders may be split, trains need no least load, and a tractor stands ready wherever one is wanted.
"""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from landbridge.models.ahead.model import Cargo, Problem, Train, Way
from landbridge.models.ahead.solving import Effort, solve
from landbridge.models.check.clock import planned_clock
from landbridge.models.check.costs import leg_cost, load_costs, train_cost
from landbridge.models.day import TOLERANCE_HOURS, Day, Departure, FleetRow
from landbridge.models.plan import Leg, Load

NODES = 1000


class Shipment(NamedTuple):
    order_id: str
    containers: int
    leaves_by: dt.date


def hindsight_bound(weeks: Day, shipments: Sequence[Shipment], loaded_per_100km: float) -> float:
    """`weeks` is one long day, with all their departures and the shipments' orders."""
    terminals = sorted({weeks.orders[each.order_id].destination for each in shipments})
    seconds = weeks.parameters.solver.time_limit_seconds / max(1, len(terminals))
    problems = (_problem(weeks, id, shipments, loaded_per_100km) for id in terminals)
    return sum(max(0.0, solve(each, Effort(1.0, NODES, seconds)).bound) for each in problems)


def _problem(weeks: Day, terminal: str, shipments: Sequence[Shipment], rate: float) -> Problem:
    departures = [
        train
        for train in weeks.departures.values()
        if train.terminal == terminal and math.isfinite(train_cost(weeks, train))
    ]
    trains = {
        train.id: Train(train_cost(weeks, train), max(0, weeks.capacity(train) - train.booked))
        for train in departures
    }
    dearest = max(train.cost for train in trains.values())
    cargoes = []
    for shipment in shipments:
        if weeks.orders[shipment.order_id].destination == terminal:
            ways = tuple(_ways(weeks, shipment, departures, rate))
            # Any price on leaving them keeps the bound valid, and this one keeps it tight.
            otherwise = dearest + max((way.cost for way in ways), default=0.0)
            cargoes.append(Cargo(shipment.containers, ways, otherwise))
    return Problem(trains, cargoes)


def _ways(
    weeks: Day, shipment: Shipment, trains: Sequence[Departure], rate: float
) -> Iterator[Way]:
    order, clock = weeks.orders[shipment.order_id], planned_clock(weeks)
    origin = weeks.stations[order.origin]
    fleet = replace(weeks.filled(FleetRow("", None)), loaded_per_100km=rate)
    loading = clock.handling(origin.load) if origin.kind == "road" else 0.0
    for train in trains:
        if (
            train.id.date <= shipment.leaves_by
            and order.may_take(train)
            and (origin.kind != "hub" or origin.id == train.hub)
            and train.arrives <= order.due + TOLERANCE_HOURS
            and clock.slack_without_tractor(order, train) >= loading - TOLERANCE_HOURS
        ):
            cost = sum(load_costs(weeks, Load(order.id, train.id, 1)).values())
            if origin.kind == "road":
                cost += leg_cost(weeks, Leg(origin.id, train.hub, order.id), fleet)
            yield Way(train.id, cost)
