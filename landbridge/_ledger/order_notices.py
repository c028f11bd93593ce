"""What the planner is told about an order whose row has changed."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator

from landbridge._ledger.accounts import Account, Step
from landbridge._messages.notices import Notice
from landbridge._messages.words import count


def order_notices(account: Account, before: Account | None, date: dt.date) -> Iterator[Notice]:
    """`before` is the account as the last plan that it took part in left it."""
    id, changes = account.id, _changes(before, account) if before else ""
    if account.doubt:
        yield Notice("order_in_doubt", _doubt(account, date), id)
    elif withdrawn := _withdrawn(account, date):
        if account.terms.cancelled or not account.listed:
            cause = "is cancelled" if account.listed else "is no longer in the demand"
            yield Notice("order_withdrawn", f"Order {id} {cause}. {withdrawn}", id)
        else:
            cause = f"has changed: {changes}" if changes else f"is for {account.terms.containers}"
            yield Notice("order_changed", f"Order {id} {cause}. {withdrawn}", id)
    elif before is None or account.kept or not account.listed:
        return
    elif account.terms.cancelled:
        if not before.terms.cancelled and (gone := account.count(date, "gone")):
            detail = f"Order {id} is cancelled, too late for its {count(gone, 'container')} gone."
            yield Notice("order_withdrawn", detail, id)
    elif not before.listed or before.terms.cancelled:
        detail = f"Order {id} is in the demand again. {_balance(account, date)}"
        yield Notice("order_returned", detail, id)
    elif changes:
        detail = f"Order {id} has changed: {changes}. {_balance(account, date)}"
        yield Notice("order_changed", detail, id)


def _changes(before: Account, account: Account) -> str:
    fields = ["origin", "destination", "containers", "ready", "due"]
    if account.netted and before.active == account.active:
        fields.remove("containers")  # the row has merely had the moved ones taken off
    pairs = {name: (getattr(before.terms, name), getattr(account.terms, name)) for name in fields}
    return ", ".join(
        f"{name} time" if name in ("ready", "due") else f"{name} {was} to {now}"
        for name, (was, now) in pairs.items()
        if was != now
    )


def _withdrawn(account: Account, date: dt.date) -> str:
    today: Counter[Step] = Counter()
    for trail in account.trails(date, "withdrawn"):
        if trail[-1].date == date:
            today[trail[-1]] += account.parcels[trail]
    if not today:
        return ""
    sentences = [f"Withdrawn: {count(today.total(), 'container')}."]
    for step, containers in today.items():
        if step.train:
            sentences.append(f"That frees {count(containers, 'place')} on {step.train}.")
    if stations := sorted({step.station for step in today if step.station}):
        sentences.append(f"What had been sent to {' and '.join(stations)} is still there.")
    return " ".join(sentences)


def _balance(account: Account, date: dt.date) -> str:
    waiting = account.count(date, "waiting")
    if not account.moved:
        return f"None of it is on its way, so {count(waiting, 'container')} will be planned."
    return (
        f"Earlier plans moved {count(account.moved, 'container')} under this id, which leaves "
        f"{waiting} to plan. If this is a new shipment, give it an order_id of its own."
    )


def _doubt(account: Account, date: dt.date) -> str:
    id, row, moved = account.id, account.terms, count(account.moved, "container")
    if account.doubt == "remainder":
        return (
            f"Order {id} now says {row.containers} in place of {account.agreed.containers}, and "
            f"plans have moved {moved} of it. That could be a cut, or what is left of it. Until "
            f"this is settled nothing is withdrawn, and the {account.count(date, 'waiting')} that "
            "wait are not planned. If rows hold what is left, set input.quantities to "
            '"remaining", or list the full number again. If it is a cut, plan with --insist.'
        )
    unsure = f"{count(account.unsure, 'more container')} count as waiting, and are not planned"
    if account.doubt == "reused":
        return (
            f"Order {id} has another lane or a later ready date than the {moved} already moved "
            f"under that id. In case it is a new shipment, {unsure}. If it is one, give it an "
            "order_id of its own. If it is the same order, plan with --insist."
        )
    return (
        f"Order {id} still says {row.containers}, though plans have since moved {account.unsure} "
        f"of them. In case they are new, {unsure}. If the demand is an old export, bring it up to "
        "date. If they are new, plan with --insist."
    )
