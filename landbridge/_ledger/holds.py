"""Containers on hold, as at customs: they are not loaded, and board no train, until a time."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from landbridge._ledger.accounts import Account
from landbridge._ledger.delays import OrderHold
from landbridge._ledger.lots import ON_HOLD, Lot
from landbridge._ledger.state import Ledger
from landbridge._ledger.trains import Timetable
from landbridge._messages.notices import Notice
from landbridge.models.day import DepartureId
from landbridge.models.messages import Message


def take_off_trains(
    account: Account, hold: OrderHold, timetable: Timetable, date: dt.date
) -> Iterator[Notice]:
    """The hold is first about containers that wait, and then about those of the latest trains."""
    left = 1 if hold.number else (hold.containers or account.total) - account.count(date, "waiting")
    open_loads = [load for load in account.by_train().items() if load[0] in timetable.closes]
    for train, aboard in sorted(open_loads, key=lambda load: timetable.closes[load[0]])[::-1]:
        meant = [each for each in aboard if hold.number in (None, each.number)]
        containers = min(left, len(meant))
        left -= containers
        if containers > 0 and timetable.closes[train] < hold.until:
            account.enter(date, "unloaded", reversed(meant), containers)
            message = Message("order.on_hold", order=account.id, containers=containers, train=train)
            yield Notice("order_changed", message, account.id, *train)


def keep_off_closed_trains(
    ledger: Ledger,
    replaced: Mapping[str, Account],
    closed: Collection[DepartureId],
    date: dt.date,
) -> None:
    """What an earlier run of the date took off a train cannot be aboard once that has closed."""
    for id, old in replaced.items():
        account = ledger.accounts[id]
        for each, was in zip(account.containers, old.containers, strict=False):
            since = was.history[len(each.history) :]
            is_off = since and (since[0].date, since[0].event) == (date, "unloaded")
            if is_off and each.train in closed and each.train == since[0].train:
                account.enter(date, "unloaded", [each])


def hold_suffix(lot_id: str) -> str:
    found = re.search(rf"{ON_HOLD}(-\d+)?$", lot_id)
    return found[0] if found else ""


def with_holds(
    lots: Iterable[Lot], holds: Sequence[OrderHold], started: Mapping[str, Sequence[int]]
) -> list[Lot]:
    """One order's lots, with the containers on hold as lots of their own.

    `started` has the containers of each lot that had set out in a re-plan. They stay in their lot.
    """
    named = {hold.number: hold.until for hold in holds if hold.number}
    of_order = next((hold for hold in holds if not hold.number), None)
    singles, rest = list[Lot](), list[Lot]()
    for lot in lots:
        others = []
        for each in lot.contents:
            number, id = each[0], f"{lot.order_id}{ON_HOLD}-{each[0]}"
            if id not in started and (
                number not in named or number in started.get(lot.order_id, ())
            ):
                others.append(each)
                continue
            ends = [
                named.get(number),
                of_order.until if of_order and not of_order.containers else None,
            ]
            singles.append(
                lot._replace(
                    order_id=id if lot.containers > 1 or id in started else lot.order_id,
                    containers=1,
                    contents=(each,),
                    on_hold_until=max(filter(None, ends), default=None),
                )
            )
        containers = lot.containers - len(lot.contents) + len(others)
        rest += [lot._replace(containers=containers, contents=tuple(others))] * (containers > 0)
    return singles + _with_hold(rest, of_order, {id: len(own) for id, own in started.items()})


def _with_hold(lots: list[Lot], hold: OrderHold | None, started: Mapping[str, int]) -> list[Lot]:
    left = (hold.containers or sum(lot.containers for lot in lots)) if hold else 0
    until, parted, begun = hold and hold.until, list[Lot](), Counter(started)
    for lot in lots:
        id = lot.order_id + ON_HOLD
        held = min(lot.containers, max(begun[id], min(left, lot.containers - begun[lot.order_id])))
        left = max(0, left - held)
        if held == lot.containers and not begun[id]:
            parted.append(lot._replace(on_hold_until=until))
            continue
        parts = (
            lot._replace(containers=lot.containers - held),
            lot._replace(order_id=id, containers=held, on_hold_until=until),
        )
        parted += (part for part in parts if part.containers)
    return parted
