"""What the planner must be told about orders and trains that changed after they were planned."""

from collections.abc import Iterator
from typing import Any

from landbridge import sql
from landbridge._messages.words import count
from landbridge._runs import Notice, NoticeCode
from landbridge.models.day import Day
from landbridge.sql.engine import Connection, select


def change_notices(db: Connection, day: Day) -> Iterator[Notice]:
    for row in select(db, sql.text("day/train_changes.sql")).iter_rows(named=True):
        code: NoticeCode = "train_cancelled" if row["cancelled"] else "train_retimed"
        detail = _cancelled(row, day) if row["cancelled"] else _retimed(row)
        yield Notice(code, detail, row["order_id"], row["train_id"], row["train_date"])
    for train in day.departures.values():
        if train.booked > day.capacity(train):
            detail = (
                f"{train.id} now takes {count(day.capacity(train), 'container')}, but earlier "
                f"plans put {train.booked} on it. They stay booked, and no more are added. "
                "Enter those that must come off as new orders from the hub."
            )
            yield Notice("train_overbooked", detail, None, *train.id)
    for row in select(db, sql.text("day/order_changes.sql")).iter_rows(named=True):
        yield Notice(row["code"], _ORDER_SENTENCES[row["code"]](row), row["order_id"])


def _cancelled(row: dict[str, Any], day: Day) -> str:
    waiting = f"{row['order_id']}@{row['hub']}"
    fate = (
        f"They are planned again from there, as order {waiting}."
        if waiting in day.orders
        else f"They come back as order {waiting} once they are there and the demand lists "
        f"{row['order_id']}."
    )
    return (
        f"{row['train_id']} of {row['train_date']} is no longer in the timetable. An earlier plan "
        f"sent {count(row['containers'], 'container')} of {row['order_id']} to {row['hub']} "
        f"for it. {fate}"
    )


def _retimed(row: dict[str, Any]) -> str:
    return (
        f"{row['train_id']} of {row['train_date']} now departs at {row['now_departs_at']:%H:%M}, "
        f"not {row['departs_at']:%H:%M}. It keeps {count(row['containers'], 'container')} of "
        f"{row['order_id']}: check that this still suits the order."
    )


def _balance(row: dict[str, Any]) -> str:
    if not row["moved"]:
        return "No earlier day's plan has moved it, so it is planned as it now stands."
    return (
        f"Earlier plans moved {count(row['moved'], 'container')} under this id, which leaves "
        f"{row['waiting']} to plan. If this is a new shipment, give it an order_id of its own."
    )


def _changed(row: dict[str, Any]) -> str:
    return f"Order {row['order_id']} has changed: {row['what']}. {_balance(row)}"


def _returned(row: dict[str, Any]) -> str:
    return f"Order {row['order_id']} is in the demand again. {_balance(row)}"


def _withdrawn(row: dict[str, Any]) -> str:
    sentences = [f"Order {row['order_id']} is no longer in the demand."]
    if row["waiting"]:
        sentences.append(f"Dropped from planning: {count(row['waiting'], 'container')}.")
    if row["aboard"]:
        aboard = count(row["aboard"], "container")
        sentences.append(f"Still booked on a train that has not left: {aboard}.")
    return " ".join(sentences)


_ORDER_SENTENCES = {
    "order_changed": _changed,
    "order_returned": _returned,
    "order_withdrawn": _withdrawn,
}
