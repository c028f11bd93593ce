"""Ids for orders that have none, the same on every run."""

import polars as pl

from landbridge._messages.problems import Problem

_REMEDY = "Give these orders an order_id"


def with_order_ids(demand: pl.DataFrame, timezone: str) -> tuple[pl.DataFrame, list[Problem]]:
    """Fill blank ids with origin, destination and ready date, numbering those that share them.

    The largest order is numbered first. A new row then never makes an id stand for fewer
    containers than were already moved under it, and the order of rows does not matter.
    """
    date = pl.col("ready").dt.convert_time_zone(timezone).dt.strftime("%Y%m%d")
    stem = pl.concat_str("origin", "destination", date, separator="-", ignore_nulls=True)
    unnamed = (
        demand.with_row_index("position")
        .filter(pl.col("order_id").is_null())
        .sort(-pl.col("containers"), "ready", "due", "splittable", "unplanned_cost", "position",
              nulls_last=True)
        .with_columns(stem=stem)
        .with_columns(number=pl.int_range(1, pl.len() + 1).over("stem"))
    )  # fmt: skip
    if unnamed.is_empty():
        return demand, []
    made = unnamed.select(
        pl.when(pl.col("number") == 1).then("stem").otherwise(pl.format("{}#{}", "stem", "number"))
    ).to_series()
    ids = demand["order_id"].clone().scatter(unnamed["position"], made)

    risks = {
        "has no order_id and shares its stations and ready date with another order, so it may be "
        "a copy, and their ids may swap when one changes": pl.col("number") > 1,
        "has neither order_id nor ready date, so an order between the same stations on a later "
        "day will be taken for this one": pl.col("ready").is_null(),
    }
    warnings = [
        Problem(file, f"{cause} ({count} such rows)", _REMEDY, row)
        for cause, applies in risks.items()
        for file, row, count in unnamed.filter(applies)
        .group_by("file")
        .agg(pl.col("row").min(), pl.len())
        .sort("file")
        .iter_rows()
    ]
    return demand.with_columns(ids), warnings
