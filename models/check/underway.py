"""The rules of planning from a time of day: what had begun stays, and nothing else starts earlier.

The clock sees to the tractors' times.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from landbridge.models.check.clock import planned_clock
from landbridge.models.check.costs import moved
from landbridge.models.check.pace import sent_to_hub
from landbridge.models.check.violations import Violation, missed_cutoff
from landbridge.models.day import Day, DepartureId
from landbridge.models.plan import Leg, Plan
from landbridge.models.underway import Underway


def changed_facts(day: Day, underway: Underway, plan: Plan) -> Iterator[Violation]:
    yield from _duties(day, underway, plan)
    yield from _brought_legs(day, underway, plan)
    yield from _loads(day, underway, plan)


def _duties(day: Day, underway: Underway, plan: Plan) -> Iterator[Violation]:
    routes, then = (
        {route.tractor_id: route for route in plan.routes},
        day.local_time(day.not_before),
    )

    def moves(legs: tuple[Leg, ...]) -> list[Leg]:
        return [replace(leg, departure=None, container=None) for leg in legs]

    for id, duty in underway.duties.items():
        route, begun = routes.get(id), len(duty.driven)
        kept = route and route.fleet(day).id == duty.route.fleet_id
        if begun and not (route and kept and moves(route.legs[:begun]) == moves(duty.begun)):
            message = (
                f"Tractor {id} had begun its legs up to {begun} by {then:%H:%M}: they must stay."
            )
            yield Violation("begun", message, tractor_id=id, leg=1)
    for id in underway.out.keys() & routes.keys():
        for number, leg in enumerate(routes[id].legs, 1):
            if leg.order_id is not None and number > underway.begun(id):
                message = f"Tractor {id} is out, and gets no more work."
                yield Violation("out", message, leg.order_id, leg.departure, id, number)


def _brought_legs(day: Day, underway: Underway, plan: Plan) -> Iterator[Violation]:
    """A container that a tractor had set out with may get another train from the same hub."""
    clock, brought = planned_clock(day), {(b.tractor_id, b.leg): b for b in underway.brought}
    for route in plan.routes:
        for number, leg in enumerate(route.legs[: underway.begun(route.tractor_id)], 1):
            each = brought.get((route.tractor_id, number))
            if leg.departure is None or (each and leg.departure == each.train):
                continue
            train = day.departures[leg.departure]
            if each is None or each.hub != train.hub:
                fault: str | None = f"brings nothing that {train.id} could take."
            else:
                slack = clock.at_hub_by(train) - max(each.arrives, day.not_before)
                fault = missed_cutoff(day, slack, train)
            if fault:
                message = f"Tractor {route.tractor_id}, leg {number}, {fault}"
                yield Violation("begun", message, leg.order_id, train.id, route.tractor_id, number)


def _loads(day: Day, underway: Underway, plan: Plan) -> Iterator[Violation]:
    clock, loaded = planned_clock(day), Counter[tuple[str, DepartureId]]()
    for load in plan.loads:
        loaded[load.order_id, load.departure] += load.containers
    for (id, departure), missing in (underway.staying - loaded).items():
        message = (
            f"Order {id} had {missing} more on their way to {departure}: they must stay on it."
        )
        yield Violation("begun", message, id, departure)

    # Containers that have lost their train are the first to take another from their hub.
    loose = defaultdict[tuple[str, str], list[float]](list)
    for each in sorted(underway.brought, key=lambda each: each.arrives):
        loose[each.order_id, each.hub] += [] if each.train else [each.arrives] * each.containers
    for (id, departure), containers in sorted(
        (loaded - underway.staying).items(), key=lambda item: day.departures[item[0][1]].closes
    ):
        order, train = day.orders[id], day.departures[departure]
        if day.stations[order.origin].kind == "road":
            continue
        arrives = sent_to_hub(day, order, train.hub)
        if containers <= len(there := loose[id, train.hub]):
            arrives = max(day.not_before, there[containers - 1])
            del there[:containers]
        if missed := missed_cutoff(day, clock.at_hub_by(train) - arrives, train):
            yield Violation("cutoff", f"Order {id} {missed}", id, departure)

    fetched = moved(day, plan)
    for (id, _), containers in stranded(day, plan).items():
        if (total := fetched[id] + containers) > day.orders[id].containers:
            message = (
                f"Order {id} has {day.orders[id].containers} containers, and {total} are moved."
            )
            yield Violation("too_many", message, id)
        fetched[id] = total


def stranded(day: Day, plan: Plan) -> Counter[tuple[str, str]]:
    """By order and hub: the containers that were brought there, and that no train takes."""
    left, underway = Counter[tuple[str, str]](), day.underway
    if underway is None:
        return left
    for each in underway.brought:
        left[each.order_id, each.hub] += each.containers
    for load in plan.loads:
        left[load.order_id, day.departures[load.departure].hub] -= load.containers
    for route in plan.routes:
        for leg in route.legs[underway.begun(route.tractor_id) :]:
            if leg.order_id is not None and leg.departure is not None:
                left[leg.order_id, leg.destination] += 1
    return Counter({key: left[key] for key in underway.at_hub if left[key] > 0})
