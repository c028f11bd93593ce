"""What the planner is told where the look-ahead counted on something that may not come."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from landbridge._messages.notices import Notice, NoticeCode
from landbridge._runs import BuiltDay, Result
from landbridge.models.check.costs import loaded
from landbridge.models.day import DepartureId, Expected, open_orders
from landbridge.models.messages import Message, from_columns, sentences
from landbridge.models.tables import plan_from_tables

CODES = ("promise_missed", "held_train_cancelled", "min_load_at_risk")


def promise_notices(built: BuiltDay, result: Result) -> Iterator[Notice]:
    assert built.reconciled is not None
    date, timetable = built.day.date, built.reconciled.timetable
    trains = defaultdict(list)
    for table in (result.train_loads, result.held):
        for id, *train in table.select("order_id", "train_id", "train_date").iter_rows():
            trains[id].append(DepartureId(*train))
    unplanned = {
        id: from_columns(*columns)
        for id, *columns in result.unplanned.select("order_id", "detail", "message").iter_rows()
    }

    orders = open_orders(built.day)
    for lot in built.carry_over.lots:
        if (meant := lot.held_for) is None or not built.day.is_export(orders[lot.order_id]):
            continue
        gone = meant.date >= date and meant not in timetable.running
        cancelled = gone or meant in timetable.cancelled_on
        last_day, id = lot.last_day(built.settings, date), lot.order_id
        latest = max(trains[id], key=lambda train: train.date, default=None)
        code: NoticeCode = "promise_missed"
        if id in unplanned and (cancelled or last_day <= date):
            outcome = sentences(Message("promise.unplanned", last_day=last_day), unplanned[id])
        elif latest and latest.date > last_day:
            outcome = Message("promise.late", last_day=last_day, train=latest)
        elif latest and cancelled:
            code = "held_train_cancelled"
            outcome = Message("promise.kept", last_day=last_day, train=latest)
        else:
            continue
        if cancelled:
            held = Message("promise.held_for_cancelled", order=id, train=meant)
        else:
            held = Message("promise.held", order=id, train=meant)
        yield Notice(code, sentences(held, outcome), lot.demand_id, *meant)


def min_load_notices(result: Result) -> Iterator[Notice]:
    """Trains that have a load, have not closed, and are now expected to fall short."""
    day = result.day
    if day.ahead is None:
        return
    left = Counter[str | None]()
    for id, containers in result.unplanned.select("order_id", "containers").iter_rows():
        left[day.rail_end(day.orders[id])] += containers
    today = loaded(plan_from_tables(result.routes, result.train_loads))
    for id, train in day.departures.items():
        aboard = train.booked + train.reserved + today[id]
        later = day.expected.get(id, Expected(id, 0, 0, 0, 0))
        can_follow = min(later.can_follow, sum(left[stop.terminal] for stop in train.stops))
        expected = aboard + later.held + later.coming + can_follow
        if (
            aboard
            and expected < train.min_load
            and not train.committed
            and train.closes > day.not_before
        ):
            message = Message(
                "train.min_load_at_risk",
                train=id,
                min_load=train.min_load,
                expected=expected,
                missing=train.min_load - expected,
                closes=day.local_time(train.closes),
            )
            yield Notice("min_load_at_risk", message, None, *id)
