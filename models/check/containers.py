"""The rules for orders that list their containers: each moves once, and on the train it is for."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from landbridge.models.check.violations import Violation
from landbridge.models.day import Day, DepartureId, Order
from landbridge.models.plan import Plan

_Moves = list[tuple[int, DepartureId | None]]


def misnamed_containers(day: Day, plan: Plan) -> Iterator[Violation]:
    hauled, loaded = defaultdict[str, _Moves](list), defaultdict[str, _Moves](list)
    new = defaultdict[str, set[int]](set)  # a container whose leg had begun may have been withdrawn
    for route in plan.routes:
        begun = day.underway.begun(route.tractor_id) if day.underway else 0
        for position, leg in enumerate(route.legs):
            if leg.order_id is not None and leg.container is not None:
                hauled[leg.order_id].append((leg.container, leg.departure))
                new[leg.order_id].update([leg.container] * (position >= begun))
    for load in plan.loads:
        loaded[load.order_id] += ((number, load.departure) for number in load.numbers)
        new[load.order_id].update(load.numbers)
        if len(load.numbers) > load.containers:
            message = (
                f"Order {load.order_id} names {len(load.numbers)} for a load of {load.containers}."
            )
            yield Violation("container", message, load.order_id, load.departure)
    for id, numbers in new.items():
        if (order := day.orders[id]).contents:
            for number, fault in _faults(order, numbers, hauled[id], loaded[id]):
                message = f"Container {order.container(number)} of order {id} {fault}."
                yield Violation("container", message, id)
    for each in day.underway.brought if day.underway else ():
        if (
            each.train
            and each.container
            and (each.container, each.train) not in loaded[each.order_id]
        ):
            name = day.orders[each.order_id].container(each.container)
            message = f"Container {name} was on its way to {each.train}: it must stay on it."
            yield Violation("begun", message, each.order_id, each.train)


def _faults(
    order: Order, numbers: set[int], hauled: _Moves, loaded: _Moves
) -> Iterator[tuple[int, str]]:
    for number in sorted(numbers - {each.number for each in order.listed}):
        yield number, "is not among those to plan"
    for moves, verb in ((hauled, "hauled"), (loaded, "loaded")):
        for number, times in Counter(number for number, _ in moves).items():
            if times > 1:
                yield number, f"is {verb} {times} times"
    train_of = dict(loaded)
    for number, train in hauled:
        if number in train_of and train_of[number] != train:
            yield number, f"is loaded on {train_of[number]}, but is not brought to that train"
