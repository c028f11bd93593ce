"""The rules of holding: each held container has a later train that keeps its promise."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from landbridge.models.check.costs import loaded, loaded_tonnes, timely_load
from landbridge.models.check.rules import Rule, Violation, broken_rules, unknown_references
from landbridge.models.day import (
    TOLERANCE_TONNES,
    Day,
    DepartureId,
    Hold,
    Order,
    Outlook,
    carried,
    held_tonnes,
    holding_of,
)
from landbridge.models.plan import Leg, Plan, Route, loaded_legs


def broken_promises(day: Day, plan: Plan) -> Iterator[Violation]:
    if day.ahead is None:
        return
    holds = holding_of(day).holds
    for hold in holds:
        if fault := _unkept(day, day.ahead, hold):
            message = f"Order {hold.order_id} is held for {hold.departure}, {fault[1]}"
            yield Violation(fault[0], message, hold.order_id, hold.departure)
    for id, trains in Counter(hold.order_id for hold in holds).items():
        if not day.ahead.held[id].splittable and (trains > 1 or id in day.orders):
            yield Violation("split", f"Order {id} is held in parts; it may not be split.", id)
    yield from _room(day, day.ahead, plan)


def with_held_named(day: Day, violation: Violation) -> Violation:
    """An edit that moves a held order names no unknown one, and is told so."""
    id = violation.order_id
    if violation.rule != "unknown_order" or day.ahead is None or id not in day.ahead.held:
        return violation
    remedy = "To send it today, give it a max_wait_days of 0 in the demand, and plan again"
    return replace(violation, message=f"Order {id} is held. {remedy}.")


def _unkept(day: Day, outlook: Outlook, hold: Hold) -> tuple[Rule, str] | None:
    last_day, later = outlook.last_days[hold.order_id], outlook.day_of(hold.moves_on)
    if hold.departure.date > last_day:
        return "due", f"which leaves after its last day, {last_day}."
    if later is None or hold.departure not in later.departures:
        return "unknown_train", f"which no plan of {hold.moves_on} is known to reach."
    held = carried(outlook.held[hold.order_id], day, later).part(hold.containers, hold.numbers)
    order = replace(held, containers=1, tonnes=held.heaviest, contents=())
    # The train's load is judged as a whole, below.
    train = replace(later.departures[hold.departure], booked=0, min_load=0, max_tonnes=None)
    then = replace(later, orders={order.id: order}, departures={train.id: train})
    fault = Violation("fleet", "No tractor works on that date.")
    for attempt in _attempts(then, order, train.id):
        unknown, known = unknown_references(then, attempt)
        if not (faults := [*unknown, *broken_rules(then, known)]):
            return None
        fault = faults[0]
    return fault.rule, f"but cannot make it on {hold.moves_on}. {fault.message}"


def _attempts(day: Day, order: Order, id: DepartureId) -> Iterator[Plan]:
    """Each plan that moves one container and nothing else, the likeliest first."""
    loads, hub = (timely_load(day, order, day.departures[id], 1),), day.departures[id].hub
    if day.stations[order.origin].kind != "road":
        yield Plan((), loads)
        return
    for fleet in sorted(day.fleets.values(), key=lambda fleet: fleet.hub != hub):
        legs = loaded_legs([day.haul(Leg(order.origin, hub, order.id, id))])
        yield Plan((Route.through(fleet.id, fleet.hub, legs, fleet.id),), loads)


def _room(day: Day, outlook: Outlook, plan: Plan) -> Iterator[Violation]:
    held, today = Counter[DepartureId](), loaded(plan)
    for hold in holding_of(day).holds:
        held[hold.departure] += hold.containers
    tonnes, loads = held_tonnes(day), loaded_tonnes(day, plan.loads)
    trains = {id: train for later in outlook.days for id, train in later.departures.items()}
    for id in held.keys() & trains.keys():
        room = day.room(trains[id], today[id])
        if held[id] > room:
            message = f"{id} has room for {max(0, room)} more, and {held[id]} are held for it."
            yield Violation("capacity", message, departure=id)
        if tonnes[id] > (spare := trains[id].spare_tonnes(loads[id])) + TOLERANCE_TONNES:
            message = (
                f"{id} can take {max(0, spare):g} t more, and {tonnes[id]:g} t are held for it."
            )
            yield Violation("weight", message, departure=id)
