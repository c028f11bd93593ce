"""What a run tells the planner, besides the plan."""

import datetime as dt
from typing import Literal, NamedTuple

NoticeCode = Literal[
    "input_warning",
    "order_changed",
    "order_withdrawn",
    "order_returned",
    "order_in_doubt",
    "train_cancelled",
    "train_retimed",
    "train_overbooked",
    "train_in_doubt",
    "train_unlisted",
    "station_renamed",
    "actuals_applied",
    "actuals_unused",
    "containers_stuck",
    "moves_kept",
    "planned_past",
    "edit_replaced",
]


class Notice(NamedTuple):
    code: NoticeCode
    detail: str
    order_id: str | None = None
    train_id: str | None = None
    train_date: dt.date | None = None
