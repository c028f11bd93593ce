"""Fills in an instance with what a person has changed in the previous plan.

An edited container may take only its train or its tractor, and has a very high guidance cost if it
is left. So the search leaves it only where the edit has become impossible.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from landbridge.models.day import Day, DepartureId
from landbridge.models.instance import Instance, OpenOrder, Space
from landbridge.models.parameters import MAX_MONEY
from landbridge.models.plan import Leg, Plan
from landbridge.models.replan.edits import kept_edits, placements
from landbridge.models.underway import OrderEdit, Underway


class _Choice(NamedTuple):
    """What is decided for one container."""

    train: DepartureId | None = None
    tractor_id: str | None = None
    removed: bool = False


def with_edits(instance: Instance, day: Day, edits: Sequence[OrderEdit]) -> Instance:
    """Each edited order is split into parts, one for each thing that was decided."""
    if not (edits and day.underway):
        return instance
    previous, unserved = dict(instance.guidance.previous_trains), dict(instance.guidance.unserved)
    open_edits = {edit.order_id: _OpenEdit(day, day.underway, edit) for edit in edits}
    taken = {order.id for order in instance.orders}
    orders, leaders = [], dict[str, str]()
    for order in instance.orders:
        if order.order_id not in open_edits:
            orders.append(order)
            continue
        train, extra = previous.pop(order.id, None), unserved.pop(order.id, 0.0)
        ids = (id for n in count(1) if (id := f"{order.id}/edit-{n}") not in taken)
        for choice, numbers in open_edits[order.order_id].choices(order, train).items():
            part = _restricted(_part(day, order, next(ids), numbers), choice)
            if not day.orders[order.order_id].splittable:
                leader = leaders.setdefault(order.moves_with or order.id, part.id)
                part = replace(part, moves_with=None if leader == part.id else leader)
            orders.append(part)
            unserved[part.id] = MAX_MONEY if choice.train or choice.tractor_id else extra
            if train:
                previous[part.id] = train
    guidance = replace(instance.guidance, previous_trains=previous, unserved=unserved)
    return replace(instance, orders=tuple(orders), guidance=guidance)


def _part(day: Day, order: OpenOrder, id: str, numbers: Sequence[int | None]) -> OpenOrder:
    """Some of its containers. One that is not listed has no number."""
    whole, listed, lot = day.orders[order.order_id], tuple(filter(None, numbers)), order.lot
    if not whole.splittable:
        tonnes = whole.part(len(numbers), listed).total_tonnes
        lot = Space(len(numbers), tonnes if lot.tonnes else 0.0)
    return replace(order, id=id, containers=len(numbers), lot=lot, numbers=listed)


class _OpenEdit:
    """What the work that has begun leaves of an edit."""

    def __init__(self, day: Day, underway: Underway, edit: OrderEdit) -> None:
        id = edit.order_id
        self._splittable, self._removed = day.orders[id].splittable, edit.removed
        self._trains = Counter({train: n - underway.staying[id, train] for train, n in edit.trains})
        self._tractors = Counter(dict(edit.tractors))
        self._hauls = list[tuple[str, Leg]]()  # that had not begun, each with its tractor
        for tractor, duty in underway.duties.items():
            self._tractors[tractor] -= sum(leg.order_id == id for leg in duty.begun)
            self._hauls += ((tractor, leg) for leg in duty.rest if leg.order_id == id)

    def choices(
        self, order: OpenOrder, train: DepartureId | None
    ) -> dict[_Choice, list[int | None]]:
        """The containers of an open order, which had this `train` in the previous plan."""
        numbers: list[int | None] = [*order.numbers] or [None] * order.containers
        if not self._splittable and self._removed:
            return {_Choice(removed=True): numbers}
        if order.brought_by:  # they are at a hub, and have lost their train
            return {_Choice(): numbers}
        choices = [self._next(train, number) for number in numbers]
        if not self._splittable and any(choice.tractor_id for choice in choices):
            choices = [choice._replace(train=train) for choice in choices]  # to stay together
        elif not self._splittable:
            choices = choices[:1] * order.containers
        found = defaultdict(list)
        for choice, number in zip(choices, numbers, strict=True):
            found[choice].append(number)
        return found

    def _next(self, train: DepartureId | None, number: int | None) -> _Choice:
        own = [
            (tractor, leg)
            for tractor, leg in self._hauls
            if leg.departure == train
            and (leg.container == number or None in (leg.container, number))
        ]
        tractor = None
        if haul := next((each for each in own if self._tractors[each[0]] > 0), None):
            self._hauls.remove(haul)
            self._tractors[tractor := haul[0]] -= 1
        if train and self._trains[train] > 0:
            self._trains[train] -= 1
            return _Choice(train, tractor)
        was_hauled = number and any(leg.container for _, leg in own)
        if not (train or tractor or was_hauled) and self._removed:
            self._removed -= 1
            return _Choice(removed=True)
        return _Choice(None, tractor)


def _restricted(order: OpenOrder, choice: _Choice) -> OpenOrder:
    if choice.removed:
        return replace(order, accesses={})
    if choice.train:
        only = frozenset([choice.train])
        order = replace(order, trains=only if order.trains is None else only & order.trains)
    accesses = {
        hub: access._replace(job=access.job and access.job._replace(tractor_id=choice.tractor_id))
        for hub, access in order.accesses.items()
        if (hub or not choice.train) and (access.job or not choice.tractor_id)
    }
    return replace(order, accesses=accesses)


def possible_edits(day: Day, edits: Sequence[OrderEdit], plan: Plan) -> Iterator[OrderEdit]:
    """Without what `plan` could not keep: first an order's tractors, and then its trains."""
    placed, kept = placements(plan), set(kept_edits(day, edits, plan))
    for edit in edits:
        order, moved = day.orders[edit.order_id], placed[edit.order_id].containers
        is_incomplete = not (order.splittable or edit.removed) and moved < order.containers
        if not is_incomplete and edit in kept:
            yield edit
        elif edit.tractors or edit.trains:
            less = edit._replace(tractors=()) if edit.tractors else edit._replace(trains=())
            if less != OrderEdit(edit.order_id):
                yield less
