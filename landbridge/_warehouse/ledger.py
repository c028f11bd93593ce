"""Storing a run's changes to the ledger, and reading it as a chain of runs has left it."""

import datetime as dt
import json
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl

from landbridge import sql
from landbridge._ledger import Ledger
from landbridge._ledger.accounts import Account, Container, Entry, Event, Label
from landbridge._ledger.closing import shift_ends
from landbridge._ledger.lots import CarryOver
from landbridge._ledger.state import ShiftEnd, TrainRecord
from landbridge._warehouse.records import (
    account_from,
    account_text,
    booking_from,
    booking_text,
    departures_from,
    departures_text,
    history_from,
    history_record,
    lot_from,
    lot_text,
    packed,
    text_of,
    underway_from,
    underway_text,
    unpacked,
)
from landbridge.models.day import Busy, DepartureId
from landbridge.models.instance import Space
from landbridge.models.lookahead.history import History
from landbridge.sql.engine import Connection, append, select

_DEPARTURE = pl.Schema({"train_id": pl.String(), "train_date": pl.Date()})


def store_ledger(
    db: Connection, run_id: int, changes: Ledger, carry_over: CarryOver, zone: ZoneInfo
) -> None:
    accounts, trains = changes.accounts.values(), [*changes.cancelled, *changes.trains.values()]
    tables: dict[str, Iterable[Sequence[object]]] = {
        "accounts": (_account_row(account, zone) for account in accounts),
        "containers": (
            (account.id, each.number, *each.label)
            for account in accounts
            for each in account.containers
            if each.label != Label()
        ),
        "container_history": (row for account in accounts for row in _history_rows(account)),
        "departures": ((*t.id, *t[1:-2], list(t.stops), list(t.arrivals)) for t in trains),
        "lots": ((lot.order_id, lot_text(lot)) for lot in carry_over.lots),
        "bookings": ((*each.train, *each[1:3], booking_text(each)) for each in carry_over.bookings),
        "reserved": ((*train, *space) for train, space in carry_over.reserved.items()),
    }
    for name, rows in tables.items():
        if listed := list(rows):
            columns = db.table(f"internal.{name}").columns[1:]
            frame = pl.DataFrame(listed, columns, orient="row", infer_schema_length=None)
            append(db, f"internal.{name}", frame, run_id=run_id)
    records = text_of(changes.renames), text_of(history_record(changes.history))
    underway = carry_over.underway and packed(underway_text(carry_over.underway))
    db.execute(
        "UPDATE internal.runs SET not_before = ?, moved_earlier = ?, renames = ?, history = ?, "
        "underway = ?, busy = ?, left_trains = ? WHERE run_id = ?",
        [
            carry_over.not_before,
            carry_over.moved_earlier,
            *records,
            underway,
            text_of(dict(carry_over.busy)),
            departures_text(carry_over.left),
            run_id,
        ],
    )


def _account_row(account: Account, zone: ZoneInfo) -> tuple[object, ...]:
    is_open, terms = account.listed or account.count(dt.date.max, "waiting") > 0, account.terms
    is_open |= any(each.last and each.last.next_move == "onward" for each in account.containers)
    due = (
        utc and utc.replace(tzinfo=dt.UTC).astimezone(zone).replace(tzinfo=None)
        for utc in (terms.due, account.first_due)
    )
    record = account_text(account)
    return (
        account.id,
        is_open,
        account.unsure,
        record,
        account.total,
        *terms[:2],
        *due,
        terms.box_of,
        terms.customer,
    )


def _history_rows(account: Account) -> Iterator[tuple[object, ...]]:
    for number, history, _ in account.containers:
        for step, (date, event, station, train, *rest) in enumerate(history, 1):
            entry = (date, event, station, *(train or (None, None)), *rest)
            yield account.id, number, step, step == len(history), *entry


def _accounts(db: Connection, query: str, parameters: object) -> dict[str, Account]:
    """Those whose `run_id` and `order_id` the query gives."""

    def entry(date: dt.date, event: Event, station: str | None, *rest: Any) -> Entry:
        train_id, train_date, *more = rest
        train = DepartureId(train_id, train_date) if train_id else None
        return Entry(date, event, station, train, *more)

    accounts = {}
    rows = db.execute(sql.text("warehouse/accounts.sql").format(wanted=query), parameters)
    for id, text, total, histories, labels in rows.fetchall():
        containers = [Container(n) for n in range(1, total + 1)]
        for entries, numbers in histories or ():
            history = tuple(entry(*each) for each in entries)
            for number in numbers:
                containers[number - 1] = Container(number, history)
        for number, *label in labels or ():
            containers[number - 1] = containers[number - 1]._replace(label=Label(*label))
        accounts[id] = account_from(id, text, containers)
    return accounts


def load_ledger(
    db: Connection,
    chain: Sequence[int],
    orders: Iterable[str] = (),
    since: dt.date = dt.date.max,
    cancelled: Collection[DepartureId] = (),
) -> Ledger:
    """As the runs in `chain` left it, one for each date in order.

    What is over is left out, but for `orders`, trains from `since` on, and `cancelled` ones' loads.
    """
    if not chain:
        return Ledger()
    found = db.execute(sql.text("warehouse/departures.sql"), {"chain": chain, "since": since})
    trains = {train.id: train for train in map(_train, found.fetchall())}
    db.register(
        "named", pl.DataFrame({"order_id": list(orders)}, {"order_id": pl.String}).to_arrow()
    )
    watched = [
        id for id, t in trains.items() if t.status in ("booked", "doubted") or id in cancelled
    ]
    db.register("watched", pl.DataFrame(watched, _DEPARTURE, orient="row").to_arrow())
    accounts = _accounts(db, sql.text("warehouse/accounts_in_use.sql"), {"chain": chain})
    db.unregister("named").unregister("watched")
    return Ledger(accounts, trains, [], _renames(db, chain[-1]), _history(db, chain[-1]))


def load_changes(db: Connection, run_id: int) -> Ledger:
    trains = list(map(_train, _rows(db, "departures", run_id)))
    return Ledger(
        _accounts(db, "SELECT run_id, order_id FROM internal.accounts WHERE run_id = ?", [run_id]),
        {train.id: train for train in trains if train.status != "cancelled"},
        [train for train in trains if train.status == "cancelled"],
        _renames(db, run_id),
        _history(db, run_id),
    )


def load_carry_over(db: Connection, run_id: int) -> CarryOver:
    columns = "moved_earlier, not_before, underway, left_trains"
    query = f"SELECT {columns} FROM internal.runs WHERE run_id = ?"
    [(moved_earlier, not_before, underway, left)] = db.execute(query, [run_id]).fetchall()
    return CarryOver(
        [lot_from(text) for _, text in _rows(db, "lots", run_id)],
        [booking_from(DepartureId(*row[:2]), *row[2:]) for row in _rows(db, "bookings", run_id)],
        moved_earlier,
        not_before,
        _history(db, run_id),
        underway_from(unpacked(underway)) if underway else None,
        {id: Busy(*each) for id, each in _record(db, "busy", run_id).items()},
        departures_from(left) if left else (),
        {DepartureId(*row[:2]): Space(*row[2:]) for row in _rows(db, "reserved", run_id)},
    )


def load_shift_ends(db: Connection, run_id: int) -> dict[str, ShiftEnd]:
    query = "SELECT tractor_id, fleet_id, done_at, arrives_at FROM history.routes WHERE run_id = ?"
    return shift_ends(select(db, query, [run_id]))


def earlier_actuals(db: Connection, based_on: int) -> pl.DataFrame:
    return select(db, sql.text("warehouse/earlier_actuals.sql"), {"based_on": based_on})


def _rows(db: Connection, table: str, run_id: int) -> list[tuple[Any, ...]]:
    query = f"SELECT * EXCLUDE (run_id) FROM internal.{table} WHERE run_id = ? ORDER BY rowid"
    return db.execute(query, [run_id]).fetchall()


def _train(row: Sequence[Any]) -> TrainRecord:
    record = TrainRecord(DepartureId(*row[:2]), *row[2:])
    return record._replace(stops=tuple(record.stops), arrivals=tuple(record.arrivals))


def _renames(db: Connection, run_id: int) -> dict[str, str]:
    return _record(db, "renames", run_id)


def _history(db: Connection, run_id: int) -> History:
    return history_from(_record(db, "history", run_id))


def _record(db: Connection, column: str, run_id: int) -> dict[str, Any]:
    query = f"SELECT {column} FROM internal.runs WHERE run_id = ?"
    [(text,)] = db.execute(query, [run_id]).fetchall()
    return dict(json.loads(text or "{}"))
