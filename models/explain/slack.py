"""How much time each connection in a plan has to spare."""

import math
from operator import attrgetter
from typing import NamedTuple

from landbridge.models.check.clock import Clock, clock_at, planned_clock
from landbridge.models.check.itinerary import Itinerary, itinerary
from landbridge.models.day import Day, DepartureId
from landbridge.models.plan import Plan, Route

_Key = tuple[str, DepartureId | None]


class ConnectionSlack(NamedTuple):
    """An order's last container for a train or, with no train, for its own due time."""

    order_id: str
    departure: DepartureId | None
    deadline: float
    slack: float  # hours, at confidence λ
    worst_slack: float  # with every fuzzy time at its longest


def connections(day: Day, plan: Plan) -> list[ConnectionSlack]:
    """Every connection that has a deadline, tightest first."""
    stated = {route: itinerary(day, route) for route in plan.routes}
    planned, worst = (_slack(each, plan, stated) for each in (planned_clock(day), clock_at(day, 1)))
    found = []
    for key, slack in planned.items():
        order_id, departure = key
        deadline = day.departures[departure].closes if departure else day.orders[order_id].due
        if math.isfinite(deadline):
            found.append(ConnectionSlack(*key, deadline, slack, worst[key]))
    return sorted(found, key=attrgetter("slack", "order_id"))


def _slack(clock: Clock[float], plan: Plan, stated: dict[Route, Itinerary]) -> dict[_Key, float]:
    """The hours in hand of the last container for each train, or for a road order's due time."""
    day = clock.day
    least: dict[_Key, float] = {
        (load.order_id, load.departure): clock.slack_without_tractor(
            day.orders[load.order_id], day.departures[load.departure]
        )
        for load in plan.loads
    }
    for route in plan.routes:
        for leg, when in zip(route.legs, clock.drive(route, stated[route]), strict=True):
            if leg.order_id is not None:
                key = (leg.order_id, leg.departure)
                least[key] = min(least.get(key, math.inf), clock.slack(leg, when))
    return least
