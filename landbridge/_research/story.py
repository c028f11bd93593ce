"""One order's story, for a planner."""

import datetime as dt
import difflib
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from landbridge import sql
from landbridge._ledger import Ledger, statement
from landbridge._ledger.accounts import Account
from landbridge._ledger.actuals import accounts_named
from landbridge._messages.problems import InputError, Problem
from landbridge._messages.words import count
from landbridge._pipeline.stored import StoredRun
from landbridge._report.manifests import in_words
from landbridge._tables.boxes import written_numbers
from landbridge._warehouse import reading
from landbridge._warehouse.ledger import load_ledger
from landbridge._warehouse.runs import current_runs
from landbridge.models.check.clock import arrival_by, planned_clock
from landbridge.models.day import TOLERANCE_HOURS, Day, DepartureId, Order, open_orders
from landbridge.models.explain.codes import REASON_LABELS
from landbridge.models.explain.quantities import missed_by, money, time_of_day, to_spare
from landbridge.models.explain.story import OrderStory, story
from landbridge.models.explain.suggestions import Verification, suggest, verify
from landbridge.models.explain.terms import terms
from landbridge.models.messages import Value, english
from landbridge.models.plan import Leg, Solution
from landbridge.sql.engine import select

Rows = Iterator[tuple[Value, ...]]


class Paragraph(NamedTuple):
    title: str
    rows: list[list[str]]

    def __str__(self) -> str:
        columns = [column for column in zip(*self.rows, strict=True) if any(column)]
        padded = ([cell.ljust(max(map(len, column))) for cell in column] for column in columns)
        lines = ("  ".join(("", *row)).rstrip() for row in zip(*padded, strict=True))
        return "\n".join([self.title, *lines])


def tell_story(
    workspace: Path, run: StoredRun, order_id: str, estimate: bool
) -> Iterator[Paragraph]:
    """`order_id` may also be the number of a container."""
    boxes = _boxes_numbered(workspace, order_id)
    for box in boxes:
        yield from _section(f"Container {box['container_no']}", _box(box))
    order_id = boxes[-1]["order_id"] if boxes else order_id
    own = [
        lot.order_id for lot in run.built.carry_over.lots if order_id in (lot.demand_id, lot.box_of)
    ]
    orders = open_orders(run.built.day)
    lots = [orders[id] for id in own or [order_id] if id in orders]
    names = accounts_named(order_id)
    with reading(workspace) as db:
        current = current_runs(db)
        ledger = load_ledger(db, list(current.values()), names, run.built.day.date)
    account = next((ledger.accounts[id] for id in names if id in ledger.accounts), None)
    if account is None:
        raise InputError([_unknown(run, order_id)])
    for lot in lots:
        yield from _tell_lot(run, lot, estimate)
    title = f"Order {account.id} across the days"
    if not lots:
        title += f" (it is not open in the plan for {run.built.day.date})"
    yield from _section(title, _across_days(run, ledger, account, max(current)))


def _boxes_numbered(workspace: Path, text: str) -> list[dict[str, Any]]:
    """The shipments of a box, the latest last. None, if an order has that id."""
    wanted = {"text": text, "number": next(iter(written_numbers(text)), "")}
    with reading(workspace) as db:
        return select(db, sql.text("report/box_shipments.sql"), wanted).to_dicts()


def _box(box: Mapping[str, Any]) -> Rows:
    yield "Order", f"{box['order_id']}, from {box['origin']} to {box['destination']}"
    yield "Weight", f"{box['tonnes']:g} t"
    yield "State", box["state"] + (f" at {box['station']}" if box["station"] else "")
    if box["train_id"]:
        train = DepartureId(box["train_id"], box["train_date"])
        yield "Train", f"{train}, leaving at {box['departs_at']:%H:%M}"
    if box["eta"]:
        yield "Arrives", box["eta"]


def _across_days(run: StoredRun, ledger: Ledger, account: Account, latest: dt.date) -> Rows:
    yield from ((str(date), what) for date, what in statement.entries(account))
    yield f"As of {latest}", statement.balance(account, latest, ledger.trains)
    ready = account.terms.ready
    if ready and not account.moved and run.built.day.hours(ready.replace(tzinfo=dt.UTC)) >= 24:
        yield "Note", "It takes part from the day that it is ready."
    yield from (("Note", n.detail) for n in run.built.notices if n.order_id == account.id)


def _tell_lot(run: StoredRun, order: Order, estimate: bool) -> Iterator[Paragraph]:
    day = run.built.day
    told = story(day, run.solution, order.id) if order.id in day.orders else None
    title = f"Order {order.id} in the plan for {day.date} (run {run.run_id})"
    yield from _section(title, _facts(run, order, told))
    yield from _section("Held for a later train", _held(run, order))
    if told:
        yield from _tell_moves(run, told, estimate)


def _tell_moves(run: StoredRun, told: OrderStory, estimate: bool) -> Iterator[Paragraph]:
    day, solution = run.built.day, run.solution
    yield from _section("By tractor", _drives(run, told))
    yield from _section("By train", _rides(day, told))
    yield from _section("Slack", _slack(day, told))
    trains = "Other trains" if told.rides else "Trains"
    yield from _section(f"{trains} to {told.order.destination}", _other_trains(day, told))
    if told.reason:
        code, message, _ = told.reason
        yield from _section(f"Why it waits: {REASON_LABELS[code]} ({code})", [(message,)])
        advice = _advice(run, solution, told, estimate)
        yield from _section(
            "The smallest change found that would move it", ((line,) for line in advice)
        )


def _section(title: str, rows: Iterable[Sequence[Value]]) -> Iterator[Paragraph]:
    if lines := [list(map(english, row)) for row in rows]:
        yield Paragraph(title, lines)


def _facts(run: StoredRun, order: Order, told: OrderStory | None) -> Rows:
    day, planned = run.built.day, told.order.containers - told.left if told else 0
    whole = "splittable" if order.splittable else "not splittable"
    size = count(order.containers, "container")
    if order.is_empty_box:
        size = f"the empty boxes of {size}"
    yield "Order", f"{size} from {order.origin} to {order.destination}, {whole}"
    if order.id in run.built.boxes:
        yield "Boxes", f"{run.built.boxes[order.id]} in all; two of 20 ft travel as one container"
    yield "Weight", in_words(order.listed) or f"{order.tonnes:g} t each"
    waited = f", after waiting {count(order.days_waiting, 'day')}" if order.days_waiting else ""
    yield "Ready", english(day.local_time(order.ready)) + waited
    if math.isfinite(order.due):
        yield "Due", day.local_time(order.due)
    yield from terms(day, order)
    yield "Planned", f"{planned} of {order.containers}"
    if told and planned:
        cost = told.cost
        labels = ("share of tractors", "feeder, transfer and waiting", "share of trains")
        parts = [f"{label} {part:,.0f}" for label, part in zip(labels, cost, strict=True) if part]
        yield "Cost", "; ".join([str(money(day, sum(cost))), *parts])


def _held(run: StoredRun, order: Order) -> Rows:
    for detail in run.result.held.filter(order_id=order.id)["detail"]:
        yield (detail,)
        yield (f"{run.saving} That is for all that the day holds.",)
        yield ("To send it today, give it a max_wait_days of 0 in the demand, and plan again.",)


def _drives(run: StoredRun, told: OrderStory) -> Rows:
    day, legs = run.built.day, run.result.routes.select("tractor_id", "leg", "km")
    km = {(tractor, number): km for tractor, number, km in legs.iter_rows()}
    for tractor, number, leg, times in told.drives:
        yield (
            f"{tractor}, leg {number}",
            f"{leg.origin} {time_of_day(day, times.departs)}",
            f"to {leg.destination} {time_of_day(day, times.arrives)}",
            f"{km[tractor, number]:,.0f} km",
            f"for {leg.departure.train_id}" if leg.departure else _box_on(leg),
            str(told.order.container(leg.container)) if leg.container else "",
        )


def _box_on(leg: Leg) -> str:
    return "street turn" if leg.street_turn else "empty box" if leg.box_for else ""


def _rides(day: Day, told: OrderStory) -> Rows:
    order = told.order
    for train, containers, feeder_arrives, load in told.rides:
        size = count(containers, "container")
        if feeder_arrives is not None:
            start, end = (
                time_of_day(day, max(order.ready, day.not_before)),
                time_of_day(day, feeder_arrives),
            )
            yield "Feeder", f"{order.origin} {start}", f"to {train.hub} {end}", size
        stop, names = (
            day.stop_of(load).terminal,
            "; ".join(str(order.container(n)) for n in load.numbers),
        )
        start, end = time_of_day(day, train.departs), time_of_day(day, train.arrives_at(stop))
        yield (
            train.id.train_id,
            f"{train.hub} {start}",
            f"to {stop} {end}",
            f"{size} {names}".strip(),
        )
        if day.leads_onward(stop, order.destination):
            done = planned_clock(day).delivered_at(order, stop, train.arrives_at(stop))
            yield (
                "Onward",
                stop,
                f"to {order.destination} {time_of_day(day, done)}",
                "by a later plan",
            )


def _slack(day: Day, told: OrderStory) -> Rows:
    for each in told.connections:
        event = f"{each.departure.train_id} closes" if each.departure else "it is due"
        worst = english(to_spare(each.worst_slack))
        if each.worst_slack < -TOLERANCE_HOURS:
            worst = f"{english(missed_by(-each.worst_slack))} late"
        yield (
            f"{english(to_spare(each.slack))} before {event} at "
            f"{time_of_day(day, each.deadline)}; {worst} if everything takes its longest",
        )
    if math.isfinite(due := told.order.due):
        for train, *_ in told.rides:
            spare = english(to_spare(due - arrival_by(day, told.order, train)))
            yield (f"{spare} between the arrival of {train.id.train_id} and the due time",)


def _other_trains(day: Day, told: OrderStory) -> Rows:
    for train, why_not in told.other_trains:
        yield train.id.train_id, f"{train.hub} {time_of_day(day, train.departs)}", why_not


def _advice(
    run: StoredRun, solution: Solution, told: OrderStory, estimate: bool
) -> Sequence[Value]:
    suggestion = suggest(run.built.day, solution, told.order.id)
    if suggestion is None:
        return ["None: no change of times, limits or capacities fits it into one day."]
    outcome = (
        "This is an estimate, with the rest of the plan as it is: the day was not solved again."
    )
    if not estimate:
        from landbridge._pipeline import steps

        verified = verify(suggestion, told.order.id, told.left, steps.solve)
        suggestion, outcome = verified.suggestion, _outcome(run, told, verified)
    changes: Sequence[Value] = suggestion.descriptions
    return [*(changes or ["Plan the day again, with nothing changed."]), outcome]


def _outcome(run: StoredRun, told: OrderStory, verified: Verification) -> str:
    if not verified.moved:
        return (
            "This is only an estimate: the changed day was solved again, and the order still "
            "waited. Raise its unplanned_cost too, to put it ahead of other orders."
        )
    extra = verified.verdict.total_cost - run.kpis["total_cost"]
    left = sum(verified.verdict.bill.left.values())
    return (
        f"Verified by solving again: that moves {verified.moved} of {told.left}. The day then "
        f"costs {money(run.built.day, abs(extra))} {'more' if extra >= 0 else 'less'}, and leaves "
        f"{count(left, 'container')} unplanned in place of {run.kpis['containers_unplanned']}."
    )


def _unknown(run: StoredRun, order_id: str) -> Problem:
    nearest = difflib.get_close_matches(order_id, run.built.inputs.demand["order_id"], n=1)
    remedy = f"The nearest id is {nearest[0]}" if nearest else "Check the id"
    if run.built.rejected:
        remedy += "; it may also be among the rows set aside, in the table rejected_rows"
    return Problem("ORDER", f"is not an open order of {run.built.day.date}", remedy, value=order_id)
