"""Which listed container each piece of begun work has, where that is new or has changed."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from landbridge.models.day import Day, Order
from landbridge.models.plan import Leg
from landbridge.models.underway import Brought, Underway


def one_by_one(brought: Brought, numbers: Sequence[int]) -> Iterator[Brought]:
    """A record for each container that has a number, and one for the rest."""
    named = numbers[: brought.containers]
    yield from (brought._replace(containers=1, container=number) for number in named)
    if rest := brought.containers - len(named):
        yield brought._replace(containers=rest, container=None)


def set_out_numbers(underway: Underway, order_id: str) -> list[int]:
    legs = (leg for duty in underway.duties.values() for leg in duty.begun)
    moves: list[Leg | Brought] = [*legs, *underway.brought]
    own = (each.container for each in moves if each.order_id == order_id)
    return list(dict.fromkeys(filter(None, own)))


def renumbered(underway: Underway, order_id: str, new: Mapping[int, int | None]) -> Underway:
    """With other numbers for some of an order's containers, in the whole of the previous plan."""

    def number(each: Leg | Brought) -> int | None:
        is_meant = each.order_id == order_id and each.container in new
        return new[each.container or 0] if is_meant else each.container

    duties = {
        id: replace(
            duty,
            route=replace(
                duty.route, legs=tuple(replace(x, container=number(x)) for x in duty.route.legs)
            ),
        )
        for id, duty in underway.duties.items()
    }
    loads = (
        replace(load, numbers=tuple(filter(None, (new.get(n, n) for n in load.numbers))))
        if load.order_id == order_id
        else load
        for load in underway.loads
    )
    brought = (each._replace(container=number(each)) for each in underway.brought)
    return replace(underway, duties=duties, loads=tuple(loads), brought=tuple(brought))


def as_listed(day: Day, underway: Underway) -> Underway:
    """What had set out has the numbers that its order now lists, or none if that lists none.

    An order lists first those that the ledger takes to have set out.
    """
    for id in sorted(underway.set_out):
        order, numbers = day.orders[id], set_out_numbers(underway, id)
        known = {each.number for each in order.contents}
        if lost := [number for number in numbers if number not in known]:
            underway = renumbered(underway, id, dict.fromkeys(lost))
        if known:
            underway = _numbered(day, underway, order, known.intersection(numbers))
    return underway


def _numbered(day: Day, underway: Underway, order: Order, taken: Collection[int]) -> Underway:
    free = [each.number for each in order.listed if each.number not in taken]
    brought, of_leg = list[Brought](), dict[tuple[str | None, int | None], int]()
    for each in underway.brought:
        own = free[: each.containers] if each.order_id == order.id and not each.container else []
        brought += one_by_one(each, own) if own else [each]
        if own:
            of_leg[each.tractor_id, each.leg] = own[0]
        del free[: len(own)]
    duties = dict(underway.duties)
    for id, duty in underway.duties.items():
        legs = list(duty.route.legs)
        for k, leg in enumerate(duty.begun):
            if leg.order_id == order.id and leg.container is None:
                by_road = free and day.delivers(leg) and (id, k + 1) not in of_leg
                legs[k] = replace(
                    leg, container=free.pop(0) if by_road else of_leg.get((id, k + 1))
                )
                duties[id] = replace(duty, route=replace(duty.route, legs=tuple(legs)))
    return replace(underway, duties=duties, brought=tuple(brought))
