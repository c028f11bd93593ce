"""What a plan had set going by a time of day, and what of that the present inputs keep."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from landbridge.models.check.clock import arrival_by, clock_at, planned_clock
from landbridge.models.check.costs import leg_costs
from landbridge.models.check.handling import box_left_by, brings_box
from landbridge.models.check.itinerary import itinerary, unrested_after
from landbridge.models.check.pace import sent_to_hub, way_to_hub
from landbridge.models.check.underway import stranded
from landbridge.models.day import TOLERANCE_HOURS, TOLERANCE_TONNES, Day, DepartureId
from landbridge.models.plan import Leg, LegTimes, Plan, Route
from landbridge.models.replan.numbering import one_by_one
from landbridge.models.underway import Brought, Duty, Underway


def underway_at(
    day: Day,
    plan: Plan,
    time: float,
    out: Collection[str] = (),
    late: Mapping[str, float] | None = None,
) -> Underway:
    """A valid plan of `day` as it stands at `time`, with every container on its train so far.

    `late` says when some tractors are free again.
    """
    duties = {route.tractor_id: _duty(day, route, time) for route in plan.routes}
    for id, until in (late or {}).items():
        if id in duties:
            duties[id] = _delayed(duties[id], time, until)
    was_out = day.underway.out if day.underway else {}
    fleets = dict.fromkeys(route.fleet(day) for route in plan.routes)
    brought = (*_by_tractor(day, duties), *_without_tractor(day, plan, time))
    ways = dict.fromkeys((each.order_id, each.hub) for each in brought)
    return Underway(
        duties,
        plan.loads,
        brought,
        tuple(fleets),
        was_out | {id: duties[id].route.fleet(day).id for id in out if id in duties},
        tuple(way_to_hub(day, day.orders[id], hub) for id, hub in ways),
    )


def _duty(day: Day, route: Route, time: float) -> Duty:
    stated, legs = itinerary(day, route), route.legs
    levels = (day.parameters.confidence.time, 0, 0.5, 1)
    times = list(zip(*(clock_at(day, level).drive(route, stated) for level in levels), strict=True))
    earlier = day.underway and day.underway.duties.get(route.tractor_id)
    known, driving, unrested = (
        (len(earlier.driven), earlier.driving, earlier.unrested) if earlier else (0, 0, 0)
    )
    begun = max(known, sum(planned.loads < time - TOLERANCE_HOURS for planned, *_ in times))

    def must_go_on(number: int) -> bool:
        """An empty leg begins the job that follows it, and a tractor needs a way home."""
        leg, following, (planned, *_) = legs[number - 1], legs[number], times[number - 1]
        if brings_box(day, leg) or (following.box_for and not brings_box(day, following)):
            return True
        if leg.is_loaded:
            way = (leg.destination, box_left_by(day, leg) or leg.destination, legs[-1].destination)
            return any(math.isinf(day.km(*ends)) for ends in pairwise(way))
        if leg.destination != route.home_hub:
            return True
        # One that stands idle at its hub has not begun its next job.
        return following.is_loaded and planned.arrives > time + TOLERANCE_HOURS

    while 0 < begun < len(legs) and begun > known and must_go_on(begun):
        begun += 1
    new = legs[known:begun]
    return Duty(
        replace(route, fleet_id=route.fleet(day).id),
        stated,
        tuple(tuple(map(tuple, cases)) for cases in times[:begun]),
        driving + sum(day.driving_hours(leg) for leg in new),
        unrested_after(day, new, stated.rests[known:begun], unrested),
        tuple(day.leg_km(route)[:begun]),
        tuple(leg_costs(day, route)[:begun]),
    )


def _delayed(duty: Duty, time: float, until: float) -> Duty:
    """The job that it is on at `time` ends at `until`: all that is still to come in it moves."""
    done = LegTimes(*duty.driven[-1][0]).done if duty.driven else time
    if not time < done < until:
        return duty

    def moved(case: tuple[float, ...], planned: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(
            at + (until - done) * (plan > time) for at, plan in zip(case, planned, strict=True)
        )

    driven = tuple(tuple(moved(case, leg[0]) for case in leg) for leg in duty.driven)
    return replace(duty, driven=driven)


def _by_tractor(day: Day, duties: Mapping[str, Duty]) -> Iterator[Brought]:
    for id, duty in duties.items():
        for number, (leg, (planned, *_)) in enumerate(zip(duty.begun, duty.driven, strict=True), 1):
            if leg.order_id is not None and not day.delivers(leg):
                unloads = LegTimes(*planned).unloads
                brought = Brought(
                    leg.order_id, leg.destination, unloads, 1, leg.departure, id, number
                )
                yield brought._replace(container=leg.container)


def _without_tractor(day: Day, plan: Plan, time: float) -> Iterator[Brought]:
    """A feeder leaves as soon as it can. What is at the hub stays open until its last moment."""
    clock, earlier = planned_clock(day), day.underway.at_hub if day.underway else {}
    known = Counter({key: sum(b.containers for b in each) for key, each in earlier.items()})
    aboard = {(load.order_id, number) for load in plan.loads for number in load.numbers}
    there = {key: [b.container for b in each if b.container] for key, each in earlier.items()}
    loose = [
        (id, hub, None, containers, [n for n in there[id, hub] if (id, n) not in aboard])
        for (id, hub), containers in stranded(day, plan).items()
    ]
    loads = [
        (x.order_id, day.departures[x.departure].hub, x.departure, x.containers, [*x.numbers])
        for x in plan.loads
    ]
    for id, hub, train, containers, numbers in (*loads, *loose):
        order = day.orders[id]
        if (kind := day.stations[order.origin].kind) == "road":
            continue
        old = [number for number in numbers if number in there.get((id, hub), ())]
        if before := min(len(old) if numbers else containers, known[id, hub]):
            known[id, hub] -= before
            arrives = min(each.arrives for each in earlier[id, hub])
            yield from one_by_one(Brought(id, hub, arrives, before, train), old)
        leaves = max(order.ready, day.not_before)
        starts = clock.at_hub_by(day.departures[train]) if train and kind != "rail" else leaves
        if containers > before and starts < time - TOLERANCE_HOURS:
            sent = Brought(id, hub, sent_to_hub(day, order, hub), containers - before, train)
            yield from one_by_one(sent, [number for number in numbers if number not in old])


class Mishap(NamedTuple):
    """So many of the containers that had set out did not do what the plan gave them."""

    order_id: str
    containers: int
    at: str | None  # where they stand; None is where they were
    train_id: str | None  # only those for this train
    stayed: Collection[int] = ()  # the listed containers that are known to be among them,
    went: Collection[int] = ()  # and not to be


def after_mishap(underway: Underway, mishap: Mishap) -> tuple[Underway, int]:
    """Undo the moves that set out last. Returns also how many containers are not at their hub.

    A tractor that did not take its container is taken to have driven that leg empty.
    """
    id, left, at, train_id, stayed, went = mishap

    def doubt(container: int | None) -> int:
        return (container in stayed) - (container in went)

    brought, emptied, astray = [], [], 0
    for each in sorted(underway.brought, key=lambda each: (-doubt(each.container), -each.arrives)):
        meant = each.order_id == id and train_id in (None, each.train and each.train.train_id)
        undone = min(left, each.containers) if meant else 0
        left -= undone
        if undone < each.containers:
            brought.append(each._replace(containers=each.containers - undone))
        if undone and at == each.hub:
            brought.append(each._replace(containers=undone, train=None))
        elif undone:
            emptied.append((each.tractor_id, each.leg))
            astray += undone
    if left and not train_id:
        to_hubs = {(each.tractor_id, each.leg) for each in underway.brought}
        hauls = [
            (doubt(leg.container), duty.driven[k][0], tractor, k + 1)
            for tractor, duty in underway.duties.items()
            for k, leg in enumerate(duty.begun)
            if leg.order_id == id and leg.departure is None and (tractor, k + 1) not in to_hubs
        ]
        undelivered = [(t, number) for *_, t, number in sorted(hauls, reverse=True)[:left]]
        emptied, astray = emptied + undelivered, astray + len(undelivered)
    return without_hauls(replace(underway, brought=tuple(brought)), emptied), astray


def without_hauls(
    underway: Underway, emptied: Collection[tuple[str | None, int | None]]
) -> Underway:
    """These begun legs, by tractor and number, were driven without their container."""
    duties = {tractor: _emptied(duty, emptied) for tractor, duty in underway.duties.items()}
    # A trip that was hired for nothing has not taken place.
    duties = {
        t: d for t, d in duties.items() if d.route.home_hub or any(x.order_id for x in d.route.legs)
    }
    return replace(underway, duties=duties)


def without_early_loads(
    day: Day, underway: Underway, legs: Iterable[tuple[str, int]], time: float
) -> Underway:
    """These begun legs find no container. One whose loading is still to come is planned again."""
    duties, emptied = dict(underway.duties), []
    for id, number in sorted(legs, reverse=True):
        duty, kept = duties[id], number - 1
        if LegTimes(*duty.driven[kept][0]).loads < time:
            emptied.append((id, number))
            continue
        duties[id] = replace(
            duty,
            driven=duty.driven[:kept],
            driving=duty.driving - sum(map(day.driving_hours, duty.begun[kept:])),
            unrested=unrested_after(day, duty.begun[:kept], duty.stated.rests[:kept], 0.0),
            km=duty.km[:kept],
            costs=duty.costs[:kept],
        )
    return without_hauls(replace(underway, duties=duties), emptied)


def _emptied(duty: Duty, emptied: Collection[tuple[str | None, int | None]]) -> Duty:
    legs = (
        Leg(leg.origin, leg.destination) if (duty.route.tractor_id, number) in emptied else leg
        for number, leg in enumerate(duty.route.legs, 1)
    )
    return replace(duty, route=replace(duty.route, legs=tuple(legs)))


def has_closed(before: Day, day: Day, train: DepartureId | None) -> bool:
    """Whether a train of the plan before has taken its load, by the present timetable."""
    if train is None or train not in day.departures:
        return False
    was, now = before.departures[train], day.departures[train]
    same = (was.hub, was.departs) == (now.hub, now.departs)
    same &= all(now.serves(stop.terminal) for stop in was.stops)
    return same and now.closes <= day.not_before


def on_hold(
    before: Day,
    day: Day,
    underway: Underway,
    orders: Collection[str],
    containers: int,
    until: float,
    number: int | None = None,
) -> Underway:
    """So many of the containers that had set out for a hub board no train before `until`.

    With a `number`, only that one is meant.
    """
    brought = []
    for each in sorted(underway.brought, key=lambda each: (bool(each.train), -each.arrives)):
        is_meant = each.order_id in orders and not has_closed(before, day, each.train)
        is_meant &= number in (None, each.container)
        held = min(containers, each.containers) if is_meant else 0
        containers -= held
        parts = (
            each._replace(containers=each.containers - held),
            each._replace(
                containers=held, arrives=max(each.arrives, until), on_hold=until > each.arrives
            ),
        )
        brought += [part for part in parts if part.containers]
    return replace(underway, brought=tuple(brought))


def settled(before: Day, day: Day, underway: Underway) -> Underway:
    """Containers stay on their trains as far as `day` lets them. Those not wanted drop out."""
    clock, brought = planned_clock(day), []
    wanted = Counter({id: order.containers for id, order in day.orders.items()})
    room = {id: day.room(train) for id, train in day.departures.items()}

    spare = {id: train.spare_tonnes() for id, train in day.departures.items()}

    def tonnes(each: Brought) -> float:
        return day.orders[each.order_id].container(each.container).tonnes

    def places(each: Brought) -> int:
        if has_closed(before, day, each.train):
            return each.containers
        if each.train not in room or each.train is None:
            return 0
        order, train = day.orders[each.order_id], day.departures[each.train]
        suits = train.hub == each.hub and day.stops_for(order, train) and order.may_take(train)
        early = order.due - arrival_by(day, order, train)
        if not suits or min(clock.at_hub_by(train) - each.arrives, early) < -TOLERANCE_HOURS:
            return 0
        return int(max(0, min(room[train.id], (spare[train.id] + TOLERANCE_TONNES) / tonnes(each))))

    for each in sorted(
        underway.brought, key=lambda b: (not has_closed(before, day, b.train), b.arrives)
    ):
        listed = day.orders[each.order_id].listed
        if listed and all(own.number != each.container for own in listed):
            continue
        containers = min(each.containers, wanted[each.order_id])
        staying = min(containers, places(each))
        wanted[each.order_id] -= containers
        if staying and each.train:
            room[each.train] -= staying
            spare[each.train] -= staying * tonnes(each)
            brought.append(each._replace(containers=staying))
        if containers > staying:
            brought.append(each._replace(containers=containers - staying, train=None))
    return replace(underway, brought=tuple(brought))
