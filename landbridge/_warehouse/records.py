"""The ledger's accounts and lots as JSON, so that a field with a default needs no migration."""

import datetime as dt
import json
from typing import Any

from landbridge._ledger.accounts import Account, Step, Terms, Trail
from landbridge._ledger.lots import Lot
from landbridge.models.day import DepartureId

_TIMES = ("ready", "available", "due", "arrives", "booked", "pickup_by", "deliver_from")
_FLAGS = ("listed", "netted", "doubt", "unsure", "kept")


def account_text(account: Account) -> str:
    record = {name: getattr(account, name) for name in _FLAGS}
    record["terms"] = _given(account.terms)
    if account.agreed != account.terms:
        record["agreed"] = _given(account.agreed)
    record["parcels"] = [[n, *map(_given, trail)] for trail, n in account.parcels.items()]
    return _text(record)


def account_from(id: str, text: str) -> Account:
    record = json.loads(text)
    terms = Terms(**_typed(record.pop("terms")))
    agreed = Terms(**_typed(record.pop("agreed"))) if "agreed" in record else terms
    parcels = {Trail(Step(**_typed(s)) for s in steps): n for n, *steps in record.pop("parcels")}
    return Account(id, terms, agreed, parcels, **record)


def lot_text(lot: Lot) -> str:
    own = Lot._field_defaults
    return _text({k: v for k, v in lot._asdict().items() if v or v != own.get(k, ...)})


def lot_from(text: str) -> Lot:
    record = _typed(json.loads(text))
    record["pinned"] = tuple(map(_departure, record.get("pinned", ())))
    return Lot(**record)


def _given(record: Terms | Step) -> dict[str, Any]:
    return {name: value for name, value in record._asdict().items() if value is not None}


def _text(record: object) -> str:
    return json.dumps(record, ensure_ascii=False, separators=(",", ":"), default=str)


def _typed(record: dict[str, Any]) -> dict[str, Any]:
    for name, value in record.items():
        if name == "date":
            record[name] = dt.date.fromisoformat(value)
        elif name == "train":
            record[name] = _departure(value)
        elif name in _TIMES and value:
            record[name] = dt.datetime.fromisoformat(value)
    return record


def _departure(pair: list[str]) -> DepartureId:
    return DepartureId(pair[0], dt.date.fromisoformat(pair[1]))
