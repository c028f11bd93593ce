"""Trains, tractors and containers that are not available until a time.

A row holds from the first run that reads it, also if it then leaves the file. Of two rows about the
same thing, the one that was read later holds.
"""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import polars as pl
import polars.selectors as cs

from landbridge._ledger.accounts import Account
from landbridge._tables.boxes import numbers_in
from landbridge._tables.columns import DELAYS
from landbridge.models.day import DepartureId

# A row is kept for so long after its time, which is longer than a train takes.
REMEMBERED_DAYS = 60


class OrderHold(NamedTuple):
    containers: int | None  # None is all of them
    until: dt.datetime
    number: int | None = None  # the running number of the one that is meant


def with_remembered(present: pl.DataFrame, earlier: pl.DataFrame, date: dt.date) -> pl.DataFrame:
    """The rows that the last run had, and then those that are new, which are marked `is_new`."""
    listed, known = (set(frame.select(DELAYS.key).iter_rows()) for frame in (present, earlier))
    new = [row not in known for row in present.select(DELAYS.key).iter_rows()]
    rows = pl.concat(
        [
            earlier.with_columns(is_new=False),
            present.filter(pl.Series(new, dtype=pl.Boolean)).with_columns(is_new=True),
        ]
    )
    # A row that has been replaced is kept only so that it is not taken to be new again.
    thing = (
        "train_id",
        "train_date",
        "tractor_id",
        "order_id",
        "container_no",
        pl.col("until").is_null(),
    )
    is_latest = pl.int_range(pl.len()).over(thing) == pl.len().over(thing) - 1
    is_recent = pl.max_horizontal("until", "arrives").dt.date() >= date - dt.timedelta(
        REMEMBERED_DAYS
    )
    is_listed = pl.Series(
        [row in listed for row in rows.select(DELAYS.key).iter_rows()], dtype=pl.Boolean
    )
    return rows.filter((is_latest & is_recent) | is_listed)


def new_rows(delays: pl.DataFrame, column: str) -> Iterator[dict[str, Any]]:
    """Those that this run is the first to read, and that have a value in `column`."""
    if "is_new" in delays.columns:
        yield from delays.filter("is_new").drop_nulls(column).iter_rows(named=True)


@dataclass(frozen=True)
class Delays:
    """What holds of each thing. Times are UTC."""

    departures: dict[DepartureId, dt.datetime] = field(default_factory=dict)
    arrivals: dict[DepartureId, dt.datetime] = field(default_factory=dict)
    tractors: dict[str, dt.datetime] = field(default_factory=dict)
    orders: dict[str, OrderHold] = field(default_factory=dict)
    # By box number: the order, if the row names one, and when the hold ends.
    boxes: dict[str, tuple[str | None, dt.datetime]] = field(default_factory=dict)

    @classmethod
    def of(cls, rows: pl.DataFrame) -> Self:
        delays = cls()
        for row in rows.with_columns(cs.datetime().dt.replace_time_zone(None)).to_dicts():
            if row["tractor_id"]:
                delays.tractors[row["tractor_id"]] = row["until"]
            elif row["container_no"]:
                for number in numbers_in(row["container_no"]):
                    delays.boxes[number] = row["order_id"], row["until"]
            elif row["order_id"]:
                delays.orders[row["order_id"]] = OrderHold(row["containers"], row["until"])
            else:
                train = DepartureId(row["train_id"], row["train_date"])
                # A new departure moves the arrival too, but not the other way round.
                delays.arrivals.pop(train, None)
                if row["until"]:
                    delays.departures[train] = row["until"]
                if row["arrives"]:
                    delays.arrivals[train] = row["arrives"]
        return delays

    def holds_on(self, account: Account, after: dt.datetime) -> list[OrderHold]:
        """Those that end `after` a time: one for each container that is named, then the order's."""
        holds = []
        for each in account.containers if self.boxes else ():
            rows = filter(None, map(self.boxes.get, each.label.numbers))
            if ends := [until for id, until in rows if id in (None, account.id)]:
                holds.append(OrderHold(1, max(ends), each.number))
        holds += filter(None, [self.orders.get(account.id)])
        return [hold for hold in holds if hold.until > after]

    @property
    def trains(self) -> list[DepartureId]:
        return sorted({*self.departures, *self.arrivals})
