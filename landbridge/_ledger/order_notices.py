"""What the planner is told about an order whose row has changed."""

import datetime as dt
from collections import Counter
from collections.abc import Collection, Iterator

from landbridge._ledger.accounts import Account
from landbridge._ledger.state import Ledger
from landbridge._ledger.trains import Timetable
from landbridge._messages.notices import Notice, NoticeCode
from landbridge.models.day import DepartureId
from landbridge.models.messages import Message, sentences


def order_notices(
    account: Account,
    before: Account | None,
    date: dt.date,
    open_trains: Collection[DepartureId],
    set_out: int,
) -> Iterator[Notice]:
    """`before` is the account as its last plan left it. Some waiting containers have `set_out`."""
    id, changed = account.id, _changed(before, account) if before else None
    aboard = list(_aboard(account, date, open_trains))
    if account.doubt:
        yield Notice("order_in_doubt", _doubt(account, date), id)
    elif withdrawn := list(_withdrawn(account, date)):
        code: NoticeCode = "order_withdrawn"
        if not account.listed:
            cause = Message("order.unlisted", order=id)
        elif account.terms.cancelled:
            cause = Message("order.cancelled", order=id)
        else:
            reduced = Message("order.reduced", order=id, containers=account.terms.containers)
            code, cause = "order_changed", changed or reduced
        yield Notice(code, sentences(cause, *withdrawn, *aboard), id)
    elif before is None or account.kept:
        return
    elif not account.listed:
        if before.listed and aboard:
            yield Notice(
                "order_withdrawn", sentences(Message("order.unlisted", order=id), *aboard), id
            )
    elif account.terms.cancelled:
        if not before.terms.cancelled and (gone := account.moved):
            message = Message("order.cancelled_too_late", order=id, containers=gone)
            yield Notice("order_withdrawn", sentences(message, *aboard), id)
    elif not before.listed or before.terms.cancelled:
        returned = Message("order.listed_again", order=id)
        yield Notice("order_returned", sentences(returned, _balance(account, date, set_out)), id)
    elif changed:
        yield Notice(
            "order_changed", sentences(changed, *aboard, _balance(account, date, set_out)), id
        )


def _changed(before: Account, account: Account) -> Message | None:
    columns = ["origin", "destination", "containers", "ready", "due"]
    if account.netted and before.active == account.active:
        columns.remove("containers")  # the row has merely had the moved ones taken off
    pairs = {name: (getattr(before.terms, name), getattr(account.terms, name)) for name in columns}
    changes = [
        Message("order.new_time", column=name)
        if name in ("ready", "due")
        else Message("order.new_value", column=name, old=old, new=new)
        for name, (old, new) in pairs.items()
        if old != new
    ]
    return Message("order.changed", order=account.id, changes=changes) if changes else None


def _withdrawn(account: Account, date: dt.date) -> Iterator[Message]:
    today = Counter(c.history[-1] for c in account.containers if c.last_was(date, "withdrawn"))
    if today:
        yield Message("order.withdrawn", containers=today.total())
    for entry, containers in today.items():
        if entry.train:
            yield Message("order.frees_places", containers=containers, train=entry.train)
    if stations := sorted({entry.station for entry in today if entry.station}):
        yield Message("order.still_at_stations", stations=stations)


def _aboard(
    account: Account, date: dt.date, open_trains: Collection[DepartureId]
) -> Iterator[Message]:
    """What a change to the row can no longer reach, though it has not left before `date`."""
    for train, aboard in account.by_train().items():
        if train.date >= date and train not in open_trains:
            yield Message("order.on_closed_train", containers=len(aboard), train=train)


def late_orders(ledger: Ledger, timetable: Timetable) -> Iterator[Notice]:
    """The orders on trains that are now expected after their `due`."""
    day = timetable.network
    rides = (
        (train, id, aboard)
        for id, account in ledger.accounts.items()
        if account.terms.due
        for train, aboard in account.by_ride().items()
    )
    for train, id, aboard in sorted(rides):
        terms = ledger.accounts[id].terms
        due, arrives = terms.due, timetable.expected(terms, aboard[0])
        if due and arrives and arrives > due + dt.timedelta(seconds=1):
            at, late = day.local_time(day.hours(arrives.replace(tzinfo=dt.UTC))), arrives - due
            if aboard[0].history[-1].next_move:
                message = Message(
                    "order.late_at_door",
                    order=id,
                    containers=len(aboard),
                    train=train,
                    at=at,
                    late=late,
                )
            else:
                message = Message(
                    "order.late",
                    order=id,
                    containers=len(aboard),
                    train=train,
                    arrives=at,
                    late=late,
                )
            yield Notice("order_late", message, id, *train)


def _balance(account: Account, date: dt.date, set_out: int) -> Message:
    moved, waiting = account.moved + set_out, account.count(date, "waiting") - set_out
    if not moved:
        return Message("order.none_moved", waiting=waiting)
    return Message("order.some_moved", moved=moved, waiting=waiting)


def _doubt(account: Account, date: dt.date) -> Message:
    id, listed, moved, unsure = account.id, account.terms.containers, account.moved, account.unsure
    if account.doubt == "remainder":
        old, waiting = account.agreed.containers, account.count(date, "waiting")
        return Message(
            "order.doubt_remainder", order=id, old=old, new=listed, moved=moved, waiting=waiting
        )
    if account.doubt == "reused":
        return Message("order.doubt_reused", order=id, moved=moved, unsure=unsure)
    return Message("order.doubt_stale", order=id, containers=listed, unsure=unsure)
