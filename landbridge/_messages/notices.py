"""What a run tells the planner, besides the plan."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable
from typing import Literal, NamedTuple, get_args

# The most pressing first.
NoticeCode = Literal[
    "order_in_doubt",
    "train_in_doubt",
    "containers_stuck",
    "edit_replaced",
    "planned_afresh",
    "planned_past",
    "promise_missed",
    "train_cancelled",
    "held_train_cancelled",
    "train_overbooked",
    "actuals_unused",
    "station_renamed",
    "moves_kept",
    "order_withdrawn",
    "actuals_applied",
    "train_retimed",
    "train_unlisted",
    "order_changed",
    "order_returned",
    "input_warning",
]


class Notice(NamedTuple):
    code: NoticeCode
    detail: str
    order_id: str | None = None
    train_id: str | None = None
    train_date: dt.date | None = None


def by_urgency(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """One of each kind first, so that a summary of the first few leaves no kind out."""
    seen: Counter[object] = Counter()

    def rank(notice: Notice) -> tuple[bool, int]:
        seen[kind := (notice.code, notice.train_id, notice.train_date)] += 1
        return seen[kind] > 1, get_args(NoticeCode).index(notice.code)

    return tuple(sorted(notices, key=rank))
