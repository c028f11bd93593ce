"""Plans that must not take another's place, though each is valid."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence

from landbridge._ledger.lots import CarryOver
from landbridge._messages.problems import InputError, Problem
from landbridge._messages.words import count
from landbridge._runs import BuiltDay, Result
from landbridge._warehouse.runs import CurrentPlan
from landbridge.models.day import DepartureId, open_orders

# A day with less than this share of its replaced plan's containers is nearly empty.
NEARLY_EMPTY = 0.2
_INSIST = "If that is right, plan with --insist; if not, mend the inputs. Nothing has changed"


def refuse_empty_day(built: BuiltDay, replaced: CurrentPlan | None) -> None:
    """A source that fails often looks like one with nothing to say."""
    assert built.reconciled is not None
    date, accounts = built.day.date, built.reconciled.ledger.accounts.values()
    rows = count(built.inputs.demand.height, "usable row")
    if built.rejected:
        rows += f" and {count(len(built.rejected), 'fault')} (first: {built.rejected[0]})"
    withdrawn = [
        (account, sum(each.last_was(date, "withdrawn") for each in account.containers))
        for account in accounts
    ]
    # A row that says "cancelled" is no silence.
    containers = sum(order.containers for order in open_orders(built.day).values())
    accounted = containers + sum(n for account, n in withdrawn if account.terms.cancelled)
    accounted += built.reconciled.reserved
    # Nor is a listed order whose delivery waits for a late train.
    latest = (each.last for account in accounts if account.listed for each in account.containers)
    accounted += sum(entry.next_move == "onward" for entry in latest if entry)
    if replaced and accounted < NEARLY_EMPTY * replaced.containers:
        cause = (
            f"has {rows}, which leaves {count(containers, 'container')} for {date}, where its "
            f"current plan (run {replaced.run_id}) has {replaced.containers:,}"
        )
        raise InputError([Problem("demand", cause, _INSIST)])
    # On a new date, it is yesterday's unfinished orders that a failed export would take away.
    lost = sum(n for account, n in withdrawn if not account.listed)
    before = built.reconciled.before.accounts.values()
    unfinished = sum(account.count(date, "waiting", "booked") for account in before)
    few_rows = built.inputs.demand.height < NEARLY_EMPTY * sum(account.listed for account in before)
    if (
        lost
        and few_rows
        and (lost > (1 - NEARLY_EMPTY) * unfinished or not built.inputs.demand.height)
    ):
        cause = f"has {rows}, which would withdraw {count(lost, 'container')}"
        raise InputError([Problem("demand", cause, _INSIST)])
    booked = any(id.date >= date for id in built.reconciled.before.trains)
    if built.inputs.timetable.is_empty() and (booked or (replaced and replaced.trains)):
        cause = "has no rows, which would cancel every loaded train"
        raise InputError([Problem("timetable", cause, _INSIST)])


def refuse_erased_moves(built: BuiltDay, result: Result) -> None:
    assert built.reconciled is not None
    kept = {lot.order_id for lot in built.reconciled.kept}
    remedy = (
        "List the order again if it may be planned otherwise, or say in the actuals what really "
        "happened. Nothing has changed"
    )
    problems = [
        Problem(
            "demand",
            f"no longer lists this order, which the current plan for {built.day.date} moved, and a "
            "new plan cannot move it in the same way",
            f"{row['detail']} {remedy}",
            value=row["order_id"],
        )
        for row in result.unplanned.iter_rows(named=True)
        if row["order_id"] in kept
    ]
    if problems:
        raise InputError(problems)


def refuse_unloading_left_trains(before: CarryOver, now: CarryOver) -> None:
    """An earlier date's new plan must not take containers off a train that has left with them.

    A later plan would ship them a second time.
    """
    left, lost = {train.id for train in now.left}, Counter[tuple[DepartureId, str | None]]()
    for sign, carry_over in ((1, before), (-1, now)):
        for booking in carry_over.bookings:
            lost[booking.train, booking.order_id] += sign * booking.containers
    remedy = "Keep the earlier plan, and say in the actuals what went. Nothing has changed"
    for (train, order_id), containers in lost.items():
        if train in left and containers > 0:
            cause = (
                f"a new plan for an earlier date could contradict {train}, which has left with "
                f"{count(containers, 'container')} of order {order_id}"
            )
            raise InputError([Problem("landbridge.duckdb", cause, remedy)])


def contradiction(date: dt.date, later: Sequence[dt.date]) -> InputError:
    named = ", ".join(map(str, later))
    cause = f"a new plan for {date} could contradict the current plans of {named}"
    remedy = "Add `--later replan` to plan those dates again too, or `--later discard` to drop them"
    return InputError([Problem("landbridge.duckdb", cause, remedy)])
