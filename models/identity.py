"""Says which container each leg and load of a plan is about, where the plan leaves that open."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from landbridge.models.day import Day, DepartureId, Order
from landbridge.models.plan import Leg, Load, Plan, Route


def with_containers_named(day: Day, plan: Plan) -> Plan:
    """The solver names every listed container. A plan that a person has made need not.

    A leg gets a container that its train's load names, and a load gets those of its legs. All
    others are taken in their order. The plan must refer only to the day's orders.
    """
    listed = {id: order for id, order in day.orders.items() if order.contents}
    if not listed:
        return plan
    names = {id: _OrderNames(order) for id, order in listed.items()}
    for load in plan.loads:
        if load.order_id in names:
            names[load.order_id].loaded[load.departure] += load.numbers
    for leg in (leg for route in plan.routes for leg in route.legs):
        if leg.order_id in names and leg.container is not None:
            names[leg.order_id].hauled[leg.departure].append(leg.container)

    def named(route: Route) -> Iterator[Leg]:
        begun = day.underway.begun(route.tractor_id) if day.underway else 0
        for position, leg in enumerate(route.legs):
            is_open = position >= begun and leg.container is None
            yield names[leg.order_id].leg(leg) if is_open and leg.order_id in names else leg

    routes = tuple(replace(route, legs=tuple(named(route))) for route in plan.routes)
    loads = (names[x.order_id].load(x) if x.order_id in names else x for x in plan.loads)
    return Plan(routes, tuple(loads))


class _OrderNames:
    """One order's containers that the legs and the loads name so far, by train."""

    def __init__(self, order: Order) -> None:
        self._numbers = [each.number for each in order.listed]
        self.hauled = defaultdict[DepartureId | None, list[int]](list)
        self.loaded = defaultdict[DepartureId | None, list[int]](list)

    def leg(self, leg: Leg) -> Leg:
        taken = self._take(self.loaded[leg.departure], self.hauled[leg.departure], 1)
        return replace(leg, container=taken[0] if taken else None)

    def load(self, load: Load) -> Load:
        missing = max(0, load.containers - len(load.numbers))
        taken = self._take(self.hauled[load.departure], self.loaded[load.departure], missing)
        return replace(load, numbers=(*load.numbers, *taken))

    def _take(self, offered: Iterable[int], own: list[int], count: int) -> list[int]:
        """Add so many to `own`: first from those `offered`, and then from those not yet named."""
        if not count:
            return []
        used = {n for each in (*self.hauled.values(), *self.loaded.values()) for n in each}
        free = [*(n for n in offered if n not in own), *(n for n in self._numbers if n not in used)]
        own += (taken := list(islice(free, count)))
        return taken
