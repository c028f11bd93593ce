"""Gives each container of an account its number, its weight and its other cells from the demand.

How many containers an order has is settled by counts. The labels say which ones they are.
"""

import datetime as dt
import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import zip_longest

import polars as pl

from landbridge._ledger.accounts import Account, Container, Label
from landbridge._messages.notices import Notice
from landbridge._tables.boxes import SEPARATOR, BoxRow, box_rows_from
from landbridge.models.messages import Message


def boxes_of(demand: pl.DataFrame) -> dict[str, list[BoxRow]]:
    rows = demand.select("order_id", "box_rows", "containers", "tonnes", "extra").iter_rows()
    return {
        id: box_rows_from(text) if text else [BoxRow(0, containers, False, None, *cells)]
        for id, text, containers, *cells in rows
    }


def unlisted(account: Account, boxes: Sequence[BoxRow]) -> set[int]:
    """The containers whose numbers the order's rows no longer have, though they have others."""
    if not (numbers := {box.container_no for box in boxes if box.container_no}):
        return set()
    numbered = {each.number for each in account.containers if each.label.container_no}
    return numbered - account.with_box_numbers(numbers)


def newly_listed(account: Account, boxes: Sequence[BoxRow]) -> int:
    """How many containers of the rows have a number that no active container has."""
    active = account.in_state(dt.date.max, "gone", "waiting")
    known = {number for each in active for number in each.label.numbers}
    labels = _labels(account, boxes)
    return sum(bool(label.numbers) and known.isdisjoint(label.numbers) for label in labels)


def relabel(account: Account, boxes: Sequence[BoxRow], date: dt.date) -> list[Notice]:
    """A container keeps a label that is still listed. New labels go first to those that wait."""
    others, free = _keep_labels(account, _labels(account, boxes), date)
    chosen = sorted(others, key=lambda each: each.ever_moved)[: len(free)]
    # Numbers become known as boxes are filled, so they are first those of the boxes that moved.
    chosen.sort(key=lambda each: (not each.ever_moved, each.number))
    free.sort(key=lambda label: label.container_no is None)
    notices = []
    for each, label in zip(chosen, free, strict=False):
        old, new = each.label.container_no, label.container_no
        if old and new and each.ever_moved:
            message = Message("order.renumbered", order=account.id, old=old, new=new)
            notices.append(Notice("order_changed", message, account.id))
        _label(account, each, label, date)
    return notices


def add_labels(account: Account, boxes: Sequence[BoxRow], date: dt.date) -> None:
    """Only for containers that have no number, and only the labels that have one."""
    if any(box.container_no for box in boxes):
        known = {number for each in account.containers for number in each.label.numbers}
        new = (x for x in _labels(account, boxes) if x.numbers and known.isdisjoint(x.numbers))
        blank = (c for c in account.in_state(dt.date.max, "gone", "waiting") if not c.label.numbers)
        for each, label in zip(sorted(blank, key=lambda c: not c.ever_moved), new, strict=False):
            _label(account, each, label, date)


def _keep_labels(
    account: Account, labels: Sequence[Label], date: dt.date
) -> tuple[list[Container], list[Label]]:
    """Gives the active containers whose label is not among `labels`, and the labels left over."""
    positions = defaultdict[object, list[int]](list)
    for i, label in reversed([*enumerate(labels)]):
        for key in _keys(label):
            positions[key].append(i)
    others, used = [], set[int]()
    for each in account.in_state(dt.date.max, "gone", "waiting"):
        found = (positions[key] for key in _keys(each.label))
        if own := next((own for own in found if own and own[-1] not in used), None):
            used.add(i := own.pop())
            _label(account, each, labels[i], date)
        else:
            others.append(each)
    return others, [label for i, label in enumerate(labels) if i not in used]


def _keys(label: Label) -> Sequence[object]:
    """A container is known by either of its numbers, or else by its weight."""
    return label.numbers or [label[:3]]


def _label(account: Account, container: Container, label: Label, date: dt.date) -> None:
    # An export may stamp each row with its own time, and must not make old orders be stored daily.
    if container.label.extra and container.state(date) == "gone":
        label = label._replace(extra=container.label.extra)
    if label != container.label:
        account.containers[container.number - 1] = container._replace(label=label)


def _labels(account: Account, boxes: Sequence[BoxRow]) -> list[Label]:
    """20-foot boxes that the account has as a pair stay one. The others pair in their order."""
    labels = [x for box in boxes if not box.is_small for x in [_label_of([box])] * box.boxes]
    if small := [box for box in boxes if box.is_small for _ in range(box.boxes)]:
        labels += map(_label_of, _pairs(account, small))
    return labels


def _pairs(account: Account, small: list[BoxRow]) -> Iterator[list[BoxRow]]:
    numbered, paired = {box.container_no: box for box in small}, set[str | None]()
    for each in account.containers:
        own = each.label.numbers
        if len(own) == 2 and all(number in numbered and number not in paired for number in own):
            paired.update(own)
            yield [numbered[number] for number in own]
    rest = [box for box in small if box.container_no not in paired]
    yield from ([*filter(None, pair)] for pair in zip_longest(rest[::2], rest[1::2]))


def _label_of(boxes: Sequence[BoxRow]) -> Label:
    numbers = SEPARATOR.join(box.container_no for box in boxes if box.container_no)
    weights = [box.tonnes for box in boxes if box.tonnes]
    extras = list(dict.fromkeys(box.extra for box in boxes if box.extra))
    extra = _joined(*extras) if len(extras) == 2 else next(iter(extras), None)
    return Label(numbers or None, float(sum(weights)), len(boxes) - len(weights), extra)


def _joined(*extras: str) -> str:
    """Where the two boxes of a pair differ in a cell, it has both values."""
    cells = defaultdict[str, dict[str, None]](dict)
    for name, value in (cell for extra in extras for cell in json.loads(extra).items()):
        cells[name][value] = None
    return json.dumps(
        {name: SEPARATOR.join(own) for name, own in cells.items()}, ensure_ascii=False
    )
