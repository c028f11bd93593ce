"""A run's changes, as a dispatcher's list of calls."""

import polars as pl

from landbridge._runs import Run


def whom_to_tell(run: Run) -> pl.DataFrame:
    """`Result.changes`, with each driver or train named under `who`."""
    later = pl.format("{} ({})", "train_id", "train_date")
    train = pl.when(pl.col("train_date") == run.built.day.date).then("train_id").otherwise(later)
    return run.result.changes.with_columns(
        who=pl.coalesce("tractor_id", train),
        kind=pl.when(pl.col("tractor_id").is_null())
        .then(pl.lit("train"))
        .otherwise(pl.lit("driver")),
    )
