"""What an order must satisfy. One that does not is set aside, and the day goes on."""

from dataclasses import replace

import polars as pl

from landbridge._inputs.values.stations import StationIndex
from landbridge._inputs.values.words import means_cancelled
from landbridge._tables.columns import DEMAND
from landbridge.expectations._rules import (
    Suite,
    at_least,
    declared,
    kind_of,
    never,
    one_of,
    rows_sharing,
)

_MOVES = [
    *(f"{origin} to terminal" for origin in ("road", "rail", "hub")),
    *(f"{origin} to {end}" for origin in ("road", "hub") for end in ("road", "hub")),
]


def suite(frame: pl.DataFrame, stations: StationIndex, remaining: bool) -> Suite:
    order = pl.struct(column.field for column in DEMAND.stored)
    # The same row in two files is one order exported twice. In one file, it may be a slip.
    agree = order.n_unique().over("order_id") == 1
    one_a_file = pl.col("file").n_unique().over("order_id") == pl.len().over("order_id")
    is_copy = agree & one_a_file
    twin = rows_sharing("order_id")
    words = [status for status in frame["status"].unique() if means_cancelled(status)]
    cancelled = pl.col("status").is_in(words)
    containers = pl.col("containers")
    frame = frame.with_columns(
        # Nothing is a fair count for an order that is cancelled, or done.
        containers=pl.when(containers == 0, cancelled | remaining).then(1).otherwise(containers),
        is_cancelled=cancelled.fill_null(False),
        move=pl.format("{} to {}", kind_of("origin", stations), kind_of("destination", stations)),
        goes_nowhere=pl.when(pl.col("origin") == pl.col("destination")).then(True),
        copy_of=pl.when(is_copy, ~pl.col("order_id").is_first_distinct()).then(twin),
        conflicts_with=pl.when(~is_copy).then(twin),
    )
    base = declared(DEMAND, frame, stations)
    rules = [
        one_of(
            "move",
            _MOVES,
            "destination",
            lambda row: f"nothing moves from {row['move']}",
            "Orders go to a terminal, or by road between road stations and hubs",
        ),
        never(
            "goes_nowhere",
            "origin and destination differ",
            "destination",
            "is the same as the origin",
            "Correct one of them",
        ),
        at_least("due", "ready", "is before ready", "Correct one of the two"),
        never(
            "copy_of",
            "no order is in two files",
            "order_id",
            lambda row: f"is a copy of {row['copy_of']}, which is the one that counts",
            "Delete the copy",
        ),
        never(
            "conflicts_with",
            "order_id is unique",
            "order_id",
            lambda row: f"is also in {row['conflicts_with']}",
            "If each is a part of the order, add them up or "
            "give each its container number; else keep "
            "one, or give each its own order_id",
        ),
    ]
    return replace(base, rules=base.rules + rules)
