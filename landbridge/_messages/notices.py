"""What a run tells the planner, besides the plan."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable
from typing import Literal, NamedTuple, get_args

import polars as pl

from landbridge.models.messages import Message, as_columns, from_columns

# The most pressing first.
NoticeCode = Literal[
    "order_in_doubt",
    "train_in_doubt",
    "containers_stuck",
    "edit_replaced",
    "input_changed_during_run",
    "dates_not_planned",
    "planned_afresh",
    "planned_past",
    "promise_missed",
    "order_late",
    "train_cancelled",
    "held_train_cancelled",
    "train_overbooked",
    "min_load_at_risk",
    "actuals_unused",
    "station_renamed",
    "moves_kept",
    "order_withdrawn",
    "actuals_applied",
    "train_delayed",
    "train_retimed",
    "train_unlisted",
    "order_changed",
    "order_returned",
    "input_warning",
]

# Up to this one, a person must decide something or tell someone.
_LAST_TO_NEED_A_PERSON = "actuals_unused"


class Notice(NamedTuple):
    code: NoticeCode
    message: Message
    order_id: str | None = None
    train_id: str | None = None
    train_date: dt.date | None = None

    @property
    def detail(self) -> str:
        return str(self.message)

    @property
    def needs_a_person(self) -> bool:
        codes = get_args(NoticeCode)
        return codes.index(self.code) <= codes.index(_LAST_TO_NEED_A_PERSON)


_TABLE = pl.Schema(
    {
        **dict.fromkeys(("code", "detail", "message", "order_id", "train_id"), pl.String()),
        "train_date": pl.Date(),
    }
)


def notices_table(notices: Iterable[Notice]) -> pl.DataFrame:
    rows = [(code, *as_columns(message), *about) for code, message, *about in notices]
    return pl.DataFrame(rows, _TABLE, orient="row")


def notices_in(table: pl.DataFrame) -> tuple[Notice, ...]:
    return tuple(
        Notice(code, from_columns(detail, message), *about)
        for code, detail, message, *about in table.select(_TABLE.names()).iter_rows()
    )


def by_urgency(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """One of each kind first, so that a summary of the first few leaves no kind out."""
    seen: Counter[object] = Counter()

    def rank(notice: Notice) -> tuple[bool, int]:
        seen[kind := (notice.code, notice.train_id, notice.train_date)] += 1
        return seen[kind] > 1, get_args(NoticeCode).index(notice.code)

    return tuple(sorted(notices, key=rank))
