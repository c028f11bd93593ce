"""What earlier plans have done, as far as a new day must know it."""

from dataclasses import dataclass, field

import polars as pl

_TEXT, _TIME = pl.String(), pl.Datetime("us")

# Containers of an order put on a train or, with no train, delivered by road. A negative count
# takes them off a cancelled train. `demand_id` is the row of the demand that they belong to.
MOVES = pl.Schema(
    {
        "plan_date": pl.Date(),
        "order_id": _TEXT,
        "demand_id": _TEXT,
        "containers": pl.Int64(),
        "train_id": _TEXT,
        "train_date": pl.Date(),
        "hub": _TEXT,
        "terminal": _TEXT,
        "departs_at": _TIME,  # local
        "reaches_hub": _TIME,  # UTC; only a feeder can still be on its way after its plan date
    }
)

# Rows of the demand as earlier runs read them, to notice changes by. Times are UTC.
KNOWN = pl.Schema(
    {
        "order_id": _TEXT,
        "origin": _TEXT,
        "destination": _TEXT,
        "containers": pl.Int64(),
        "ready": _TIME,
        "due": _TIME,
    }
)


@dataclass(frozen=True)
class History:
    moves: pl.DataFrame = field(default_factory=MOVES.to_frame)
    known: pl.DataFrame = field(default_factory=KNOWN.to_frame)
