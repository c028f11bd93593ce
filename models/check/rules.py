"""The rules of a valid plan. Each function yields the violations of one group of them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from landbridge.models.check.boxes import box_fault, missing_boxes
from landbridge.models.check.clock import (
    Clock,
    LegTimes,
    hours_to_hub,
    planned_clock,
)
from landbridge.models.check.containers import misnamed_containers
from landbridge.models.check.costs import loaded, loaded_tonnes, moved
from landbridge.models.check.handling import handlings
from landbridge.models.check.underway import changed_facts
from landbridge.models.check.violations import Rule, Violation, missed_cutoff, short
from landbridge.models.day import (
    OPENING_KNOWN_HOURS,
    TOLERANCE_TONNES,
    Day,
    DepartureId,
    Fleet,
)
from landbridge.models.plan import Leg, Load, Plan, Route
from landbridge.models.underway import Underway

__all__ = ["Rule", "Violation", "broken_rules", "unknown_references"]


def unknown_references(day: Day, plan: Plan) -> tuple[list[Violation], Plan]:
    """What cannot even be timed or costed, and the plan without it."""
    violations, routes, loads = [], [], []
    for route in plan.routes:
        faults = list(_route_references(day, route))
        violations += faults
        if not faults:
            routes.append(route)
    for load in plan.loads:
        if fault := _load_reference(day, load):
            violations.append(Violation(*fault, load.order_id, load.departure))
        else:
            loads.append(load)
    return violations, Plan(tuple(routes), tuple(loads))


def broken_rules(day: Day, plan: Plan) -> Iterator[Violation]:
    for route in plan.routes:
        for violation in _route(day, route):
            message = f"Tractor {route.tractor_id} {violation.message}"
            yield replace(violation, message=message, tractor_id=route.tractor_id)
    yield from _fleets(day, plan)
    for load in plan.loads:
        for rule, text in _load(day, load):
            yield Violation(rule, f"Order {load.order_id} {text}", load.order_id, load.departure)
    yield from _trains(day, plan)
    yield from _orders(day, plan)
    yield from _deliveries(day, plan)
    yield from missing_boxes(day, plan)
    yield from misnamed_containers(day, plan)
    if day.underway:
        yield from changed_facts(day, day.underway, plan)


def _underway(day: Day) -> Underway:
    """What had begun is a fact, and is not judged by these rules."""
    return day.underway or Underway()


def _route_references(day: Day, route: Route) -> Iterator[Violation]:
    tractor = route.tractor_id
    if fault := _fleet_reference(day, route):
        yield Violation(fault[0], f"Tractor {tractor} {fault[1]}", tractor_id=tractor)
    if not route.legs:
        yield Violation("continuity", f"Tractor {tractor} has no legs.", tractor_id=tractor)
    for number, leg in enumerate(route.legs, 1):
        fault = _leg_reference(day, leg)
        is_fact = fault and (
            fault[0] == "closed_way" or (leg.box_for and fault[0] == "unknown_order")
        )
        if fault and not (is_fact and number <= _underway(day).begun(tractor)):
            message = f"Tractor {tractor}, leg {number}: {fault[1]}"
            yield Violation(fault[0], message, leg.order_id, leg.departure, tractor, number)


def _fleet_reference(day: Day, route: Route) -> tuple[Rule, str] | None:
    home, fleets = route.home_hub, route.possible_fleets(day)
    if home is not None and (home not in day.stations or day.stations[home].kind != "hub"):
        return "unknown_station", f"is based at {home}, which is not a hub."
    if len(fleets) > 1:
        return "unknown_fleet", f"needs a fleet_id: {' or '.join(fleet.id for fleet in fleets)}."
    if not fleets:
        return "unknown_fleet", f"is of no fleet that works on {day.date}."
    if fleets[0].hub != home:
        based = f"is based at {fleets[0].hub}" if fleets[0].hub else "is hired, and has no hub"
        return "unknown_fleet", f"is of {fleets[0].id}, which {based}."
    return None


def _leg_reference(day: Day, leg: Leg) -> tuple[Rule, str] | None:
    for end in (leg.origin, leg.destination):
        if end not in day.stations or not day.stations[end].is_on_road:
            return "unknown_station", f"{end} is not a hub or a road station."
    if leg.origin == leg.destination or math.isinf(day.km(leg.origin, leg.destination)):
        return "closed_way", f"there is no road from {leg.origin} to {leg.destination}."
    for id in (leg.order_id, leg.box_for):
        if id is not None and id not in day.orders:
            return "unknown_order", f"{id} is not an open order of {day.date}."
    if (leg.order_id and leg.box_for) or (leg.street_turn and not leg.box_for):
        return "wrong_leg", "it must carry a container, an empty box, or nothing."
    if leg.departure is not None and leg.departure not in day.departures:
        return "unknown_train", f"{leg.departure} is not a departure in the horizon."
    return None


def _load_reference(day: Day, load: Load) -> tuple[Rule, str] | None:
    order, train = day.orders.get(load.order_id), day.departures.get(load.departure)
    if order is None:
        return "unknown_order", f"{load.order_id} is not an open order of {day.date}."
    if train is None:
        return "unknown_train", f"{load.departure} is not a departure in the horizon."
    if load.stop is not None and load.stop not in day.stations:
        return "unknown_station", f"Order {order.id} gets off at {load.stop}, which is no station."
    if load.containers < 1 or load.containers != int(load.containers):
        return "whole_containers", f"Order {order.id} has a load of {load.containers} containers."
    brought = _underway(day).at_hub.get((order.id, train.hub), ())
    is_there = load.containers <= sum(each.containers for each in brought)
    if math.isinf(hours_to_hub(day, order, train.hub)) and not is_there:
        return "closed_way", f"Order {order.id} has no way from {order.origin} to {train.hub}."
    if train.price is None and not train.certain and math.isinf(day.train_km(train)):
        return "closed_way", f"{train.id} has no way from {train.hub} to {train.terminal}."
    return None


def _route(day: Day, route: Route) -> Iterator[Violation]:
    clock, fleet = planned_clock(day), route.fleet(day)
    times = list(clock.drive(route))
    at, was_empty, jobs = route.home_hub or route.legs[0].origin, False, 0
    begun = _underway(day).begun(route.tractor_id)
    for number, (leg, when) in enumerate(zip(route.legs, times, strict=True), 1):
        faults = [*_handling(clock, fleet, leg, when), *_cargo(clock, leg, when)]
        if leg.origin != at:
            faults.append(("continuity", f"is at {at}, but leg {number} starts at {leg.origin}."))
        if was_empty and not leg.is_loaded:
            faults.append(("empty_twice", f"drives legs {number - 1} and {number} both empty."))
        if fault := box_fault(day, route.legs[number - 2] if number > 1 else None, leg):
            faults.append(("empty_box", fault))
        jobs += leg.order_id is not None
        if fleet.hired and (jobs > 1 or not leg.is_loaded):
            faults.append(("hired", f"is a trip of {fleet.id}, and a trip is one job."))
        for rule, text in faults if number > begun else ():
            yield Violation(rule, text, leg.order_id, leg.departure, leg=number)
        at, was_empty = leg.destination, not leg.is_loaded
        # One that had begun may have taken the tractor home, or its container stayed behind.
        was_empty &= number > begun

    last, limit = len(route.legs), fleet.max_driving_hours
    if not fleet.hired and at != route.home_hub:
        yield Violation("continuity", f"ends at {at}, not at its hub {route.home_hub}.", leg=last)
    if fault := box_fault(day, route.legs[-1], None):
        yield Violation("empty_box", fault, leg=last)
    if begun and all(leg.order_id is None for leg in route.legs[begun:]):
        return  # it must get home, however late
    if late := short(fleet.end - times[-1].done):
        yield Violation("shift", f"finishes {late} after the shift ends.", leg=last)
    driven = _underway(day).duties[route.tractor_id].driving if begun else 0.0
    if over := short(limit - driven - sum(day.driving_hours(leg) for leg in route.legs[begun:])):
        yield Violation(
            "driving", f"drives {over} more than the {limit:g} hours allowed.", leg=last
        )


def _handling(
    clock: Clock[float], fleet: Fleet, leg: Leg, when: LegTimes[float]
) -> Iterator[tuple[Rule, str]]:
    day = clock.day
    for handling, start in zip(handlings(day, leg), (when.loads, when.unloads), strict=True):
        opening = handling and handling.station.opening
        reopens = opening is not None and start in (*dict(opening), OPENING_KNOWN_HOURS)
        if handling and reopens and start > fleet.end:
            yield "closed", f"finds {handling.station.id} closed for the rest of its shift."
            break
    if leg.order_id is None:
        return
    order = day.orders[leg.order_id]
    if fleet.territory and not day.covers(fleet, day.haul(leg)):
        hub, km = fleet.territory
        yield "territory", f"takes order {order.id} more than {km:g} km from {hub}."
    if not fleet.pulls(tonnes := order.container(leg.container).tonnes):
        limit = f"{fleet.id} may pull {fleet.max_tonnes:g} t"
        yield "weight", f"carries {tonnes:g} t of order {order.id}, but {limit}."
    if not fleet.meets_needs(order):
        needs = " and ".join(sorted(order.needs))
        yield "needs", f"carries order {order.id}, which needs {needs}: {fleet.id} offers less."
    if late := short(clock.pickup_slack(leg, when)):
        yield "pickup", f"starts to load order {order.id} {late} after its pickup_by."


def _cargo(clock: Clock[float], leg: Leg, when: LegTimes[float]) -> Iterator[tuple[Rule, str]]:
    day = clock.day
    if leg.order_id is None:
        if leg.departure is not None:
            yield "wrong_leg", f"has no container, so it brings nothing to {leg.departure}."
        return
    order = day.orders[leg.order_id]
    train = None if leg.departure is None else day.departures[leg.departure]
    if train is None and not day.can_drive(order):
        yield "wrong_leg", f"carries order {order.id}, which needs a train."
        return
    goal = order.destination if train is None else train.hub
    if train is not None and day.stations[order.origin].kind != "road":
        yield "wrong_leg", f"carries order {order.id}, which does not start at a road station."
    elif (leg.origin, leg.destination) != (order.origin, goal):
        driven = f"from {leg.origin} to {leg.destination}"
        yield "wrong_leg", f"takes order {order.id} {driven}, not from {order.origin} to {goal}."
    elif train is None:
        if late := short(clock.slack(leg, when)):
            yield "due", f"delivers order {order.id} {late} after it is due."
    elif missed := missed_cutoff(day, clock.slack(leg, when), train):
        yield "cutoff", f"with order {order.id} {missed}"


def _fleets(day: Day, plan: Plan) -> Iterator[Violation]:
    underway, driving = _underway(day), {route.tractor_id for route in plan.routes}
    out = Counter(fleet for tractor, fleet in underway.out.items() if tractor not in driving)
    begun = Counter(duty.route.fleet_id for duty in underway.duties.values() if duty.driven)
    for fleet, used in Counter(route.fleet(day) for route in plan.routes).items():
        if fleet.tractors is not None and used > max(
            fleet.tractors - out[fleet.id], begun[fleet.id]
        ):
            message = (
                f"{fleet.id} sends out {used} tractors, but has {fleet.tractors - out[fleet.id]}."
            )
            yield Violation("fleet", message, fleet_id=fleet.id)
    yield from _busy_tractors(day, plan)
    for tractor, shifts in Counter(route.tractor_id for route in plan.routes).items():
        if shifts > 1:
            yield Violation("fleet", f"Tractor {tractor} has {shifts} routes.", tractor_id=tractor)


def _busy_tractors(day: Day, plan: Plan) -> Iterator[Violation]:
    """A tractor that is busy cannot start early under another id."""
    underway = _underway(day)
    known = {id: each.fleet_id for id, each in day.busy.items()} | underway.out
    known |= {id: str(duty.route.fleet_id) for id, duty in underway.duties.items() if duty.driven}
    others = Counter(route.fleet(day) for route in plan.routes if route.tractor_id not in known)
    for fleet, used in others.items():
        busy = sorted(id for id, each in day.busy.items() if each.fleet_id == fleet.id)
        if not busy or fleet.tractors is None or fleet.hired:
            continue
        if used > (free := max(0, fleet.tractors - Counter(known.values())[fleet.id])):
            message = f"{fleet.id} sends out {used} beside {', '.join(busy)}, but has {free} more."
            yield Violation("fleet", message, fleet_id=fleet.id)


def _load(day: Day, load: Load) -> Iterator[tuple[Rule, str]]:
    order, train = day.orders[load.order_id], day.departures[load.departure]
    kind = day.stations[order.origin].kind
    if load.containers <= _underway(day).staying[order.id, train.id]:
        return
    stop, stops = day.stop_of(load).terminal, day.stops_for(order, train)
    if order.by_road_only:
        yield "wrong_train", "goes by road alone."
    elif not stops:
        ends = " and ".join(stop.terminal for stop in train.stops)
        yield "wrong_train", f"is for {order.destination}, but {train.id} goes to {ends}."
    elif (load.stop or stop) not in stops:
        yield "wrong_train", f"is for {order.destination}, but gets off at {load.stop}."
    elif not day.can_board_at(order, train.hub):
        yield "wrong_train", f"is at {order.origin}, but {train.id} leaves from {train.hub}."
    if not order.pins_allow(train):
        pins = (" or ".join(map(str, sorted(order.pinned))), order.pin_train, order.pin_hub)
        yield "wrong_train", f"is pinned to {' and '.join(filter(None, pins))}."
    if missing := order.needs - train.offers:
        yield "needs", f"needs {' and '.join(sorted(missing))}, which {train.id} does not offer."
    # A container that comes by road is timed on its tractor's leg.
    slack = planned_clock(day).slack_without_tractor(order, train)
    if kind != "road" and (missed := missed_cutoff(day, slack, train)):
        yield "cutoff", missed
    arrives = planned_clock(day).delivered_at(order, stop, train.arrives_at(stop))
    if math.isfinite(order.due) and (late := short(order.due - arrives)):
        yield "due", f"arrives on {train.id} {late} after it is due."


def _trains(day: Day, plan: Plan) -> Iterator[Violation]:
    staying = Counter(train for _, train in _underway(day).staying.elements())
    tonnes = loaded_tonnes(day, plan.loads)
    for departure, containers in loaded(plan).items():
        train = day.departures[departure]
        total, capacity = containers + train.booked + train.reserved, day.capacity(train)
        if day.room(train, containers) < 0 and containers > staying[departure]:
            message = f"{departure} carries {total} containers, but may carry {capacity}."
            yield Violation("capacity", message, departure=departure)
        over = -train.spare_tonnes(tonnes[departure])
        if train.max_tonnes and over > TOLERANCE_TONNES and containers > staying[departure]:
            total_tonnes = train.max_tonnes + over
            message = (
                f"{departure} carries {total_tonnes:g} t, but may carry {train.max_tonnes:g} t."
            )
            yield Violation("weight", message, departure=departure)
        if not staying[departure] and containers < (least := day.min_load(train)):
            message = f"{departure} carries {containers} containers, but needs {least}."
            yield Violation("min_load", message, departure=departure)


def _orders(day: Day, plan: Plan) -> Iterator[Violation]:
    ways, stops = defaultdict[str, set[DepartureId | None]](set), dict[object, str]()
    for load in plan.loads:
        ways[load.order_id].add(load.departure)
        stop = day.stop_of(load).terminal
        if stops.setdefault((load.order_id, load.departure), stop) != stop:
            message = f"Order {load.order_id} gets off {load.departure} at two stops."
            yield Violation("split", message, load.order_id, load.departure)
    for leg in (leg for route in plan.routes for leg in route.legs if day.delivers(leg)):
        order = day.orders[str(leg.order_id)]
        ways[order.id].add(None)
        if (order.pin_train or order.pin_hub) and order.id not in _underway(day).set_out:
            message = f"Order {order.id} is pinned to a train or a hub, but goes by road alone."
            yield Violation("wrong_train", message, order.id)
    for order_id, containers in moved(day, plan).items():
        order = day.orders[order_id]
        share = f"Order {order_id} has {order.containers} containers, and {containers} are planned"
        if containers > order.containers:
            yield Violation("too_many", f"{share}.", order_id)
        elif day.underway and order_id in day.underway.set_out:
            continue  # what really happened may have parted it
        elif not order.splittable and containers < order.containers:
            yield Violation("split", f"{share}; it may not be split.", order_id)
        elif not order.splittable and len(own := ways[order_id]) > 1:
            parts = "goes by road and by train" if None in own else f"is on {len(own)} trains"
            message = f"Order {order_id} {parts}; it may not be split."
            yield Violation("split", message, order_id)


def _deliveries(day: Day, plan: Plan) -> Iterator[Violation]:
    """Tractors bring to each train exactly the containers that it takes from the road."""
    brought = Counter(
        (leg.order_id, leg.departure)
        for route in plan.routes
        for leg in route.legs
        if leg.order_id is not None and leg.departure is not None
    )
    taken: Counter[tuple[str, DepartureId]] = Counter()
    for load in plan.loads:
        if day.stations[day.orders[load.order_id].origin].kind == "road":
            taken[load.order_id, load.departure] += load.containers
    for key in sorted(brought.keys() | taken.keys()):
        if brought[key] != taken[key]:
            order, train = key
            message = f"{train} takes {taken[key]} of order {order}; tractors bring {brought[key]}."
            yield Violation("delivery", message, order, train)
