"""From an instance to its network: which options each order has, and what they cost."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from landbridge.models.collector import collector_paused
from landbridge.models.entities import SLACK_HOURS, TOLERANCE_TONNES, DayTooLarge, DepartureId
from landbridge.models.instance import Instance, boarding_cost
from landbridge.models.network.arrays import NONE, Floats, Ints
from landbridge.models.network.lanes import LaneBuilder, RoadMove
from landbridge.models.network.types import Network, OptionTable

MAX_MOVABLE_CONTAINERS = 100_000  # local search keeps each of them by itself


class _Service(NamedTuple):
    """The trains with room from one hub to one terminal."""

    hub: str
    ids: list[DepartureId]
    trains: Ints
    room: Ints
    tonnes: Floats
    departs: Floats
    at_hub_by: Floats
    arrives: Floats
    price: Floats


class _OptionGroup(NamedTuple):
    """An order's options through one hub, or by road alone."""

    order: int
    trains: Ints
    costs: Floats
    move: RoadMove | None
    fares: Floats
    is_box_in_time: bool = False


@collector_paused()
def build_network(instance: Instance) -> Network:
    orders, trains, guidance = instance.orders, instance.trains, instance.guidance
    jobs = (access.job for order in orders for access in order.accesses.values() if access.job)
    lanes = LaneBuilder(instance, {end for o in orders for end in (o.origin, o.destination)}, jobs)
    services = _services(instance)
    groups = _shared_by_parts(
        instance,
        [
            group
            for i in range(len(orders))
            for group in (*_by_road(instance, lanes, i), *_by_train(instance, lanes, i, services))
        ],
    )
    movable = sum(orders[i].containers for i in {group.order for group in groups})
    if movable > MAX_MOVABLE_CONTAINERS:
        raise DayTooLarge(
            f"{movable:,} containers could move on this day, "
            f"and the limit is {MAX_MOVABLE_CONTAINERS:,}"
        )
    by_tractor = sum(orders[i].containers for i in {group.order for group in groups if group.move})
    roads, slots, last_slots = lanes.with_slots([group.move for group in groups], by_tractor)
    lot = np.array([order.lot.places for order in orders], np.int64)
    options = _options(instance, groups, slots, last_slots)
    risky = [[cost for cost in train.overflow if cost] for train in trains]
    overflow = np.zeros((len(trains), 1 + max(map(len, risky), default=0)))
    for row, costs in zip(overflow, risky, strict=True):
        row[1 : 1 + len(costs)] = costs
    return Network(
        instance=instance,
        nodes=lanes.nodes,
        roads=roads,
        options=options,
        lot=lot,
        lots=np.array([order.containers for order in orders], np.int64) // lot,
        penalty=np.array([o.penalty + guidance.unserved.get(o.id, 0.0) for o in orders], float),
        tonnes=np.array([order.lot.tonnes for order in orders], float),
        room_tonnes=np.array([train.room.tonnes for train in trains], float),
        must_run=np.array([train.must_run for train in trains], np.int64),
        safe_room=np.array(
            [t.room.places - len(r) for t, r in zip(trains, risky, strict=True)], np.int64
        ),
        overflow=overflow.cumsum(axis=1),
        ties=_ties(instance, options),
        box_orders=list(instance.boxes_on_hand),
        boxes_on_hand=np.array(list(instance.boxes_on_hand.values()), np.int64),
        room=np.array([train.room.places for train in trains], np.int64),
        min_load=np.array([train.min_load for train in trains], np.int64),
        train_cost=np.array([t.cost + guidance.trains.get(t.id, 0.0) for t in trains], float),
    )


def _leaders(instance: Instance) -> dict[int, int]:
    """For each part of an order that moves with another, the position of that other."""
    position = {order.id: i for i, order in enumerate(instance.orders)}
    return {i: position[o.moves_with] for i, o in enumerate(instance.orders) if o.moves_with}


def _shared_by_parts(instance: Instance, groups: list[_OptionGroup]) -> list[_OptionGroup]:
    """Parts that move together keep only the trains that each of them can take."""
    leaders = _leaders(instance)
    leaders |= {first: first for first in leaders.values()}
    own = {part: set[int]() for part in leaders}
    for group in (group for group in groups if group.order in leaders):
        own[group.order].update(group.trains.tolist())
    shared = dict[int, set[int]]()
    for part, first in leaders.items():
        shared[first] = shared.get(first, own[part]) & own[part]

    def narrowed(group: _OptionGroup) -> _OptionGroup:
        kept = np.isin(group.trains, list(shared[leaders[group.order]]))
        move = group.move and group.move._replace(deadlines=group.move.deadlines[kept])
        trains, costs, fares = group.trains[kept], group.costs[kept], group.fares[kept]
        return group._replace(trains=trains, costs=costs, move=move, fares=fares)

    left = (narrowed(group) if group.order in leaders else group for group in groups)
    return [group for group in left if len(group.trains)]


def _ties(instance: Instance, options: OptionTable) -> Ints:
    def of(order: int) -> Ints:
        own = np.arange(*np.searchsorted(options.order, [order, order + 1]))
        return own[np.argsort(options.train[own])]

    pairs = (np.column_stack([of(part), of(first)]) for part, first in _leaders(instance).items())
    return np.concatenate([np.empty((0, 2), np.int64), *pairs])


def _options(
    instance: Instance,
    groups: list[_OptionGroup],
    slots: list[Ints | None],
    last_slots: list[Ints | None],
) -> OptionTable:
    def by_option(values: list[Ints | None]) -> Ints:
        parts = (
            np.full(len(group.trains), NONE) if found is None else found
            for group, found in zip(groups, values, strict=True)
        )
        return np.concatenate([np.empty(0, np.int64), *parts])

    order = np.repeat([g.order for g in groups], [len(g.trains) for g in groups]).astype(np.int64)
    train = by_option([group.trains for group in groups])
    money = np.concatenate([np.empty(0), *(group.costs for group in groups)])

    # An order whose previous train is gone changes its train whichever it takes.
    previous, gone = instance.guidance.previous_trains, len(instance.trains)
    position = {each.id: t for t, each in enumerate(instance.trains)}
    by_order = [
        position.get(previous[o.id], gone) if o.id in previous else NONE for o in instance.orders
    ]
    before = np.array(by_order, np.int64)[order]
    changes = (train != NONE) & (before != NONE) & (train != before)
    fare = np.concatenate([np.empty(0), *(group.fares for group in groups)])
    places = [instance.guidance.places.get(each.id, 0.0) for each in instance.trains]
    place_guidance = np.array([*places, 0.0])[train]
    fare += place_guidance
    cost = money + fare + instance.guidance.change * changes
    return OptionTable(
        *(
            order,
            train,
            cost,
            fare,
            place_guidance,
            changes,
            by_option(slots),
            by_option(last_slots),
        ),
        *np.repeat(_box_use(instance, groups), [len(group.trains) for group in groups], axis=1),
    )


def _box_use(instance: Instance, groups: list[_OptionGroup]) -> Ints:
    """By group: `box_row`, and `boxes_used`."""
    row, found = {id: n for n, id in enumerate(instance.boxes_on_hand)}, []
    for group in groups:
        order = instance.orders[group.order]
        if order.box_order:
            found.append((row[order.box_order], order.lot.places))
        else:
            found.append((row[order.order_id], -1) if group.is_box_in_time else (NONE, 0))
    return np.array(found, np.int64).reshape(-1, 2).T


def _services(instance: Instance) -> dict[str, list[_Service]]:
    members = defaultdict(list)
    for t, train in enumerate(instance.trains):
        for terminal in train.stops if train.room.places >= max(1, train.min_load) else ():
            members[terminal, train.hub].append(t)
    services = defaultdict(list)
    for (terminal, hub), index in members.items():
        trains = [instance.trains[t] for t in index]
        ids, room = [t.id for t in trains], np.array([t.room.places for t in trains], np.int64)
        rest = [(t.room.tonnes, t.departs, t.at_hub_by, *t.stops[terminal]) for t in trains]
        services[terminal].append(_Service(hub, ids, np.array(index), room, *np.array(rest).T))
    return services


def _by_road(instance: Instance, lanes: LaneBuilder, index: int) -> Iterator[_OptionGroup]:
    """Empty boxes have a second option, in which they are in time to be filled today."""
    order = instance.orders[index]
    if None not in order.accesses or (job := order.accesses[None].job) is None:
        return
    earliest = lanes.earliest_unloading(job, index)
    for in_time, deadline in ((True, order.boxes_by), (False, job.stops[-1].latest)):
        if deadline is not None and np.isfinite(earliest) and earliest <= deadline + SLACK_HOURS:
            move = RoadMove(job, np.array([deadline]), index)
            yield _OptionGroup(index, np.array([NONE]), np.zeros(1), move, np.zeros(1), in_time)


def _by_train(
    instance: Instance, lanes: LaneBuilder, index: int, services: dict[str, list[_Service]]
) -> Iterator[_OptionGroup]:
    order = instance.orders[index]
    for stop, service in ((id, each) for id in order.exits for each in services[id]):
        if (access := order.accesses.get(service.hub)) is None:
            continue
        job, (arrive_by, onward_cost) = access.job, order.exits[stop]
        at_hub = lanes.earliest_unloading(job, index) if job else access.at_hub
        fits = (
            (at_hub <= service.at_hub_by + SLACK_HOURS)
            & (service.arrives <= arrive_by + SLACK_HOURS)
            & (service.room >= order.lot.places)
            & (service.tonnes + TOLERANCE_TONNES >= order.lot.tonnes)
        )
        if order.trains is not None:
            fits &= [id in order.trains for id in service.ids]
        if len(order.exits) > 1:
            fits &= [order.best_stop(instance.trains[t]) == stop for t in service.trains]
        if fits.any():
            costs = boarding_cost(order, access, service.departs[fits], instance.waiting_per_hour)
            move = RoadMove(job, service.at_hub_by[fits], index) if job else None
            fares = service.price[fits] + onward_cost
            yield _OptionGroup(index, service.trains[fits], costs, move, fares)
