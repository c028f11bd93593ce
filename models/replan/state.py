"""Fills in an instance with the state at its moment: begun work, busy tractors, what is open."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import replace

from landbridge.models.day import Day, DepartureId, Order, delivered
from landbridge.models.defuzzify import (
    OrderDefuzzifier,
    access_cost,
    box_deadlines,
    box_of,
    crisp_hours,
    feeder_handling,
    overflow,
    room,
)
from landbridge.models.entities import SLACK_HOURS
from landbridge.models.instance import (
    Access,
    BegunWork,
    Box,
    Instance,
    OpenOrder,
    TrainRun,
    VehicleGroup,
    VehicleState,
    boarding_cost,
)
from landbridge.models.plan import Haul, LegTimes, Load, Route, loaded_legs, merged
from landbridge.models.underway import Brought, Duty, Underway

_Accesses = dict[tuple[str, str], Access]  # by order and hub


def with_begun_work(instance: Instance, day: Day) -> Instance:
    """The instance of what is still open. Each change to the previous plan has a guidance cost."""
    if (underway := day.underway) is None:
        vehicles = tuple(_vehicles(instance, day, Underway()))
        return replace(
            instance, vehicles=vehicles, begun=BegunWork(tractor_ids=frozenset(day.busy))
        )
    crisp = OrderDefuzzifier(day, day.departures.values())
    accesses, loads = _accesses_taken(crisp, day, underway), _staying(day, underway, instance)
    parts = list(_open_parts(crisp, day, underway, accesses))
    vehicles = tuple(_vehicles(instance, day, underway))
    aboard = defaultdict(list)
    for load in loads:
        aboard[load.departure].append(load)
    guidance = replace(
        instance.guidance,
        change=float(day.parameters.costs.change),
        previous_trains={part.id: train for part, train in parts if train},
        previous_legs={
            group.id: tuple(leg for leg in underway.duties[group.tractor_id].rest if leg.order_id)
            for group in vehicles
            if group.tractor_id in underway.duties
        },
    )
    return replace(
        instance,
        vehicles=vehicles,
        trains=tuple(_partly_loaded(day, train, aboard[train.id]) for train in instance.trains),
        orders=tuple(part for part, _ in parts),
        begun=_begun_work(instance, day, underway, crisp, loads),
        boxes_on_hand=_boxes_on_hand(instance, day, underway),
        guidance=guidance,
    )


def _accesses_taken(crisp: OrderDefuzzifier, day: Day, underway: Underway) -> _Accesses:
    """Of the containers that have set out, also where their way has since closed."""
    taken = _Accesses()
    for id, hub, km, hours in underway.ways:
        if order := day.orders.get(id):
            cost = access_cost(day, order.origin, hub, km) + feeder_handling(day, order)
            taken[id, hub] = Access(None, cost=cost, hours=hours)
    for id, hub in underway.at_hub:
        if access := crisp(day.orders[id]).accesses.get(hub):
            taken[id, hub] = access
    return taken


def _staying(day: Day, underway: Underway, instance: Instance) -> tuple[Load, ...]:
    """Containers get off where it is now best. On a closed train, only a destination is better."""
    orders, trains = {o.order_id: o for o in instance.orders}, {t.id: t for t in instance.trains}

    def stop(load: Load) -> str | None:
        order, train = orders[load.order_id], day.departures[load.departure]
        if train.closes > day.not_before and train.id in trains:
            return order.best_stop(trains[train.id]) or load.stop
        return order.destination if train.serves(order.destination) else load.stop

    return tuple(replace(load, stop=stop(load)) for load in underway.staying_loads)


def _begun_work(
    instance: Instance,
    day: Day,
    underway: Underway,
    crisp: OrderDefuzzifier,
    loads: tuple[Load, ...],
) -> BegunWork:
    accesses = _accesses_taken(crisp, day, underway)
    trains = {(each.tractor_id, each.leg): each.train for each in underway.brought}
    tariffs = {group.fleet_id: group.tariff for group in instance.vehicles}
    routes, cost, depots = [], 0.0, dict[str, str]()
    for id, duty in underway.duties.items():
        if not duty.driven:
            continue
        legs = [replace(leg, departure=trains.get((id, k))) for k, leg in enumerate(duty.begun, 1)]
        routes.append(replace(duty.route, legs=tuple(legs)))
        tariff = tariffs[str(duty.route.fleet_id)]
        if box := _box(day, duty):
            depots[id], legs[-1:] = box.depot, loaded_legs([Haul(legs[-1], None, box.depot)])
        new = Route.through(id, duty.route.home_hub, legs).legs[len(duty.costs) :]
        cost += (
            tariff.fixed
            + sum(duty.costs)
            + sum(instance.roads.leg_cost(leg, tariff) for leg in new)
        )

    orders, aboard = {order.order_id: order for order in instance.orders}, Counter[DepartureId]()
    for load in loads:
        order, train = orders[load.order_id], day.departures[load.departure]
        aboard[train.id] += load.containers
        if access := accesses.get((load.order_id, train.hub)):
            each = boarding_cost(order, access, train.departs, instance.waiting_per_hour)
            cost += load.containers * each
    fares = sum(load.containers * day.stop_of(load).price_per_container for load in loads)
    onward = sum(
        load.containers
        * crisp.exit(day.orders[load.order_id], day.stop_of(load).terminal).onward_cost
        for load in loads
    )
    return BegunWork(
        tuple(routes),
        loads,
        tractor_ids=frozenset({*underway.duties, *underway.out, *day.busy}),
        collection_cost=cost,
        train_cost=fares + sum(train.cost for train in instance.trains if train.id in aboard),
        estimates=onward + sum(sum(overflow(day, day.departures[t], n)) for t, n in aboard.items()),
        return_depots=depots,
    )


def _boxes_on_hand(instance: Instance, day: Day, underway: Underway) -> dict[str, int]:
    """With those that begun work brings in time, and without those that it has filled."""
    boxes, deadlines = Counter(instance.boxes_on_hand), box_deadlines(day)
    for duty in underway.duties.values():
        for leg, (planned, *_) in zip(duty.begun, duty.driven, strict=True):
            if leg.order_id and (supply := day.orders[leg.order_id].box_supply):
                boxes[supply.order_id] -= 1
            elif leg.order_id in deadlines:
                unload = crisp_hours(day, day.stations[leg.destination].unload)
                in_time = LegTimes(*planned).done - unload <= deadlines[leg.order_id] + SLACK_HOURS
                boxes[leg.order_id] += in_time
    return {id: max(0, count) for id, count in boxes.items()}


def _partly_loaded(day: Day, train: TrainRun, loads: Sequence[Load]) -> TrainRun:
    """A train with containers that stay on it runs anyway. Its cost is with the begun work."""
    if not loads:
        return train
    departure, containers = day.departures[train.id], sum(load.containers for load in loads)
    left = room(day, departure, containers, sum(map(day.tonnes_of, loads)))
    risk = overflow(day, departure, left.places, containers)
    return train._replace(room=left, min_load=0, cost=0.0, overflow=risk)


def _vehicles(instance: Instance, day: Day, underway: Underway) -> Iterator[VehicleGroup]:
    """Each tractor that is known by its id, and then each fleet's others.

    Where a fleet has fewer tractors than that, those under way come first, and then the busy ones.
    """
    fleets, taken = {group.id: group for group in instance.vehicles}, Counter(underway.out.values())
    busy = day.busy
    # A carrier has other trucks for its other trips.
    known = {
        id: fleets[each.fleet_id]
        for id, each in sorted(busy.items(), key=lambda item: item[1].until)
        if each.fleet_id in fleets and fleets[each.fleet_id].home is not None
    }
    known |= {id: fleets[str(duty.route.fleet_id)] for id, duty in underway.duties.items()}
    for id in sorted(known, key=lambda id: (not underway.begun(id), id not in busy)):
        if id in underway.out:
            continue
        fleet, duty = known[id], underway.duties.get(id)
        taken[fleet.id] += 1
        if (fleet.count is None or taken[fleet.id] <= fleet.count) and not (duty and duty.is_over):
            free = max(fleet.start.time, busy[id].until if id in busy else 0.0)
            start = _state(instance, free, duty)._replace(box=_box(day, duty))
            yield replace(fleet, id=_unused(id, fleets), count=1, start=start, tractor_id=id)
    for fleet in fleets.values():
        spare = None if fleet.count is None else max(0, fleet.count - taken[fleet.id])
        yield replace(fleet, count=spare)


def _box(day: Day, duty: Duty | None) -> Box | None:
    """The one that its last begun leg has left it with."""
    if not (duty and duty.driven and day.delivers(last := duty.begun[-1])):
        return None
    return box_of(day, day.orders[str(last.order_id)], is_supply=False)


def _state(instance: Instance, free: float, duty: Duty | None) -> VehicleState:
    if duty is None or not duty.driven:
        return VehicleState(free)
    last, breaks = LegTimes(*duty.driven[-1][0]), instance.roads.breaks
    time = max(free, last.done)
    paused = time - last.worked
    rested = math.isinf(breaks.after_hours) or paused >= breaks.hours
    since_break = 0.0 if rested else duty.unrested
    return VehicleState(time, duty.begun[-1].destination, duty.driving, since_break, paused)


def _open_parts(
    crisp: OrderDefuzzifier, day: Day, underway: Underway, accesses: _Accesses
) -> Iterator[tuple[OpenOrder, DepartureId | None]]:
    """Each order's open containers in parts, each with its train in the previous plan.

    A part is what stands at one hub without a train, or what had one train and has not set out.
    """
    for (id, hub), brought in underway.at_hub.items():
        # Those on hold must not keep the others back.
        for on_hold in (False, True):
            if loose := [each for each in brought if not each.train and each.on_hold == on_hold]:
                there = day.orders[id].part(sum(b.containers for b in loose), _numbers(loose))
                for part in crisp.parts(there):
                    yield _at_hub(part, hub, accesses.get((id, hub)), loose, day.not_before), None

    previous, staying = defaultdict[str, list[Load]](list), defaultdict[str, set[DepartureId]](set)
    for load in merged(underway.loads):
        left = load.containers - underway.staying[load.order_id, load.departure]
        previous[load.order_id].append(replace(load, containers=left))
    for id, departure in underway.staying:
        staying[id].add(departure)
    for id, order in _not_set_out(day, underway).items():
        parts: list[tuple[Order, DepartureId | None]] = []
        for load in sorted(previous[id], key=lambda load: -load.containers):
            if containers := _share(order, load):
                parts.append((order.part(containers, load.numbers), load.departure))
                order = order.without(parts[-1][0])
        for own, train in [*parts, (order, None)]:
            for part in crisp.parts(own) if own.containers > 0 else ():
                if staying[id] and not order.splittable:
                    # An order that may not be split follows its first containers.
                    allowed = staying[id] if part.trains is None else staying[id] & part.trains
                    by_train = dict(each for each in part.accesses.items() if each[0])
                    part = replace(part, trains=frozenset(allowed), accesses=by_train)
                yield part, train


def _not_set_out(day: Day, underway: Underway) -> dict[str, Order]:
    gone, numbers = delivered(day, underway), defaultdict[str, set[int | None]](set)
    for each in underway.brought:
        gone[each.order_id] += each.containers
        numbers[each.order_id].add(each.container)
    for leg in (leg for duty in underway.duties.values() for leg in duty.begun if leg.order_id):
        numbers[str(leg.order_id)].add(leg.container)
    return {
        id: order.without(order.part(min(gone[id], order.containers), {*filter(None, numbers[id])}))
        for id, order in day.orders.items()
    }


def _share(order: Order, previous: Load) -> int:
    """How many of an order's containers had that train in the previous plan."""
    if previous.containers <= 0:
        return 0
    if not order.splittable:
        return order.containers
    if order.listed and previous.numbers:
        return sum(each.number in previous.numbers for each in order.listed)
    return min(previous.containers, order.containers)


def _numbers(brought: Iterable[Brought]) -> set[int]:
    return {each.container for each in brought if each.container}


def _at_hub(
    order: OpenOrder, hub: str, access: Access | None, brought: list[Brought], now: float
) -> OpenOrder:
    """These containers need no tractor any more, and take a train at the order's own cost."""
    at_hub = max(now, *(each.arrives for each in brought))
    there: dict[str | None, Access] = (
        {hub: access._replace(job=None, at_hub=at_hub)} if access else {}
    )
    own = [each for n in order.numbers for each in brought if each.container == n] or brought
    legs = tuple((each.tractor_id, each.leg) for each in own if each.tractor_id and each.leg)
    return replace(order, origin=hub, accesses=there, brought_by=legs, box_order=None)


def _unused(id: str, taken: Container[str]) -> str:
    """`id`, with a number if it is taken."""
    numbered = (f"{id}/{number}" for number in itertools.count(2))
    return next(each for each in itertools.chain([id], numbered) if each not in taken)
