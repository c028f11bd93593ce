"""Containers whose train now arrives after their `due` take another, if one arrives in time."""

import datetime as dt
from collections.abc import Callable, Collection, Iterator

from landbridge._ledger.accounts import Account
from landbridge._ledger.lots import Lot, lot_of
from landbridge._ledger.trains import Timetable
from landbridge._messages.notices import Notice
from landbridge.models.day import DepartureId
from landbridge.models.messages import Message


def take_off_late_trains(
    account: Account,
    timetable: Timetable,
    open_trains: Collection[DepartureId],
    places_in_time: Callable[[Lot], int],
    date: dt.date,
) -> Iterator[Notice]:
    if (due := account.terms.due) is None:
        return
    for train, aboard in sorted(account.by_train().items()):
        arrives = timetable.expected(account.terms, aboard[0]) or due
        is_late = train in open_trains and arrives > due
        if is_late and (places := places_in_time(lot_of(account, aboard))):
            account.enter(date, "unloaded", reversed(aboard), places)
            message = Message(
                "order.off_late_train", order=account.id, containers=places, train=train
            )
            yield Notice("order_late", message, account.id, *train)
