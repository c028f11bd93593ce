"""How much time each connection in a plan has to spare."""

import math
from collections.abc import Callable
from operator import attrgetter
from typing import NamedTuple

from landbridge.models.check.timing import at_confidence, drive, hours_to_hub
from landbridge.models.day import Day, DepartureId
from landbridge.models.fuzzy import Triangle
from landbridge.models.plan import Plan

_Key = tuple[str, DepartureId | None]


class Connection(NamedTuple):
    """An order's last container for a train or, with no train, for its own due time."""

    order_id: str
    departure: DepartureId | None
    deadline: float
    slack: float  # hours, at confidence λ
    worst_slack: float  # with every handling time at its longest


def connections(day: Day, plan: Plan) -> list[Connection]:
    """Every connection that has a deadline, tightest first."""
    planned = _handed_over(day, plan, at_confidence(day))
    worst = _handed_over(day, plan, attrgetter("high"))
    found = []
    for key, done in planned.items():
        order_id, departure = key
        deadline = day.departures[departure].closes if departure else day.orders[order_id].due
        if math.isfinite(deadline):
            found.append(Connection(*key, deadline, deadline - done, deadline - worst[key]))
    return sorted(found, key=attrgetter("slack", "order_id"))


def _handed_over(day: Day, plan: Plan, handling: Callable[[Triangle], float]) -> dict[_Key, float]:
    """When the last container is on its train, or unloaded at its destination."""

    def transfer(departure: DepartureId) -> float:
        return handling(day.stations[day.departures[departure].hub].transfer)

    done: dict[_Key, float] = {}
    for load in plan.loads:
        order, hub = day.orders[load.order_id], day.departures[load.departure].hub
        at_hub = order.ready + hours_to_hub(day, order, hub)
        done[order.id, load.departure] = at_hub + transfer(load.departure)
    for route in plan.routes:
        for leg, when in zip(route.legs, drive(day, route, handling), strict=True):
            if leg.order_id is not None:
                key = (leg.order_id, leg.departure)
                time = when.arrives + transfer(leg.departure) if leg.departure else when.done
                done[key] = max(done.get(key, time), time)
    return done
