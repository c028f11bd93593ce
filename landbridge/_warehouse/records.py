"""What a run hands on to later ones, as JSON, so that a field with a default needs no migration."""

import datetime as dt
import json
import zlib
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from pydantic import TypeAdapter

from landbridge._ledger.accounts import Account, Container, InterimCount, Label, Terms
from landbridge._ledger.lots import Booking, Lot
from landbridge._ledger.state import Ledger, ShiftEnd, TrainRecord
from landbridge._tables.columns import DEMAND
from landbridge.models.day import BoxSupply, Departure, DepartureId, Expected, Hold, Holding
from landbridge.models.lookahead.history import History
from landbridge.models.underway import Underway

_TIMES = (
    *(column.field for column in DEMAND.stored if column.type == "date or time"),
    *("available", "on_hold_until", "late_until", "first_due"),
)
_DATES = ("date", "seen", "train_date")
_TRAINS = ("held_for",)
_FLAGS = ("listed", "netted", "doubt", "unsure", "kept")
# A train with no open way has an infinite transit time.
_DEPARTURES = TypeAdapter(tuple[Departure, ...], config={"ser_json_inf_nan": "constants"})
_UNDERWAY = TypeAdapter(Underway)


def account_text(account: Account) -> str:
    """All but its containers."""
    record = {name: getattr(account, name) for name in _FLAGS}
    record |= {
        name: value
        for name in ("seen", "held_for", "first_due", "unboxed")
        if (value := getattr(account, name))
    }
    record["terms"] = _given(account.terms)
    if account.agreed != account.terms:
        record["agreed"] = _given(account.agreed)
    if account.interim:
        record["interim"] = [row._asdict() for row in account.interim]
    return text_of(record)


def account_from(id: str, text: str, containers: Iterable[Container] = ()) -> Account:
    record = json.loads(text)
    terms = Terms(**_typed(record.pop("terms")))
    agreed = Terms(**_typed(record.pop("agreed"))) if "agreed" in record else terms
    interim = tuple(InterimCount(**_typed(row)) for row in record.pop("interim", ()))
    return Account(id, terms, agreed, list(containers), interim=interim, **_typed(record))


def lot_text(lot: Lot) -> str:
    own = Lot._field_defaults
    return text_of({k: v for k, v in lot._asdict().items() if v != own.get(k, ...)})


def lot_from(text: str) -> Lot:
    record = _typed(json.loads(text))
    record["pinned"] = tuple(map(_departure, record.get("pinned", ())))
    record["came_by"] = tuple((n, _departure(train)) for n, train in record.get("came_by", ()))
    record["box_supply"] = BoxSupply(*supply) if (supply := record.get("box_supply")) else None
    return Lot(**_with_labels(record))


def booking_text(booking: Booking) -> str:
    return text_of({name: getattr(booking, name) for name in Booking._field_defaults})


def booking_from(
    train: DepartureId, order_id: str | None, containers: int, text: str | None
) -> Booking:
    return Booking(train, order_id, containers, **_with_labels(json.loads(text or "{}")))


def _with_labels(record: dict[str, Any]) -> dict[str, Any]:
    contents = tuple((number, Label(*label)) for number, label in record.get("contents", ()))
    return record | {"label": Label(*record.get("label", ())), "contents": contents}


def history_record(history: History) -> dict[str, Any]:
    return {str(date): known for date, known in history.items()}


def history_from(record: dict[str, Any]) -> History:
    return {dt.date.fromisoformat(date): known for date, known in record.items()}


def holding_text(holding: Holding) -> str:
    return text_of(asdict(holding))


def holding_from(text: str) -> Holding:
    record, date = json.loads(text), dt.date.fromisoformat
    return Holding(
        tuple(
            Hold(id, n, _departure(train), date(on), tuple(*numbers))
            for id, n, train, on, *numbers in record.pop("holds")
        ),
        tuple(Expected(_departure(train), *load) for train, *load in record.pop("trains")),
        tuple(record.pop("punctual")),
        tuple(record.pop("urgent", ())),
        tuple(map(tuple, record.pop("closing", ()))),
        tuple((_departure(train), value) for train, value in record.pop("place_values", ())),
        **record,
    )


def underway_text(underway: Underway) -> str:
    return _UNDERWAY.dump_json(underway).decode()


def underway_from(text: str) -> Underway:
    return _UNDERWAY.validate_json(text)


def packed(text: str) -> bytes:
    """For a long record, which DuckDB would store without compression."""
    return zlib.compress(text.encode(), level=3)


def unpacked(record: bytes) -> str:
    """Format 2 has plain JSON."""
    return (record if record.startswith(b"{") else zlib.decompress(record)).decode()


def departures_text(departures: tuple[Departure, ...]) -> str:
    return _DEPARTURES.dump_json(departures).decode()


def departures_from(text: str) -> tuple[Departure, ...]:
    return _DEPARTURES.validate_json(text)


def ledger_record(ledger: Ledger) -> dict[str, Any]:
    """A whole ledger, for a backtest, whose ledgers are in no table."""
    return {
        "accounts": {id: (account_text(a), a.containers) for id, a in ledger.accounts.items()},
        "trains": [train._asdict() for train in ledger.trains.values()],
        "renames": ledger.renames,
        "history": history_record(ledger.history),
        "tractors": ledger.tractors,
    }


def ledger_from(record: dict[str, Any]) -> Ledger:
    containers_from = TypeAdapter(list[Container]).validate_python
    accounts = {
        id: account_from(id, text, containers_from(containers))
        for id, (text, containers) in record["accounts"].items()
    }
    listed = ({"stops": [each["terminal"]], "arrivals": [None]} | each for each in record["trains"])
    trains = {t.id: t for t in TypeAdapter(list[TrainRecord]).validate_python(list(listed))}
    tractors = TypeAdapter(dict[str, ShiftEnd]).validate_python(record.get("tractors", {}))
    return Ledger(
        accounts, trains, [], record["renames"], history_from(record["history"]), tractors
    )


def _given(record: Terms) -> dict[str, Any]:
    return {name: value for name, value in record._asdict().items() if value is not None}


def text_of(record: object) -> str:
    return json.dumps(record, ensure_ascii=False, separators=(",", ":"), default=str)


def _typed(record: dict[str, Any]) -> dict[str, Any]:
    for name, value in record.items():
        if name in _DATES and value:
            record[name] = dt.date.fromisoformat(value)
        elif name in _TRAINS:
            record[name] = _departure(value)
        elif name in _TIMES and value:
            record[name] = dt.datetime.fromisoformat(value)
    return record


def _departure(pair: list[str]) -> DepartureId:
    return DepartureId(pair[0], dt.date.fromisoformat(pair[1]))
