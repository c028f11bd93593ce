"""Running a user's query, which can read the warehouse and nothing else."""

import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import duckdb
import polars as pl

from landbridge._messages.problems import InputError, Problem
from landbridge._warehouse.files import reading

_REMEDY = 'Queries are read-only, and "SHOW TABLES" lists what there is to read'


@contextmanager
def querying(
    workspace: Path, query: str, parameters: Sequence[object] | Mapping[str, object] = ()
) -> Iterator[duckdb.DuckDBPyRelation]:
    """The query's rows, to be fetched inside the block."""
    with reading(workspace) as db:
        db.execute("SET enable_external_access = false; SET lock_configuration = true")
        try:
            if not db.extract_statements(query):
                raise InputError([Problem("query", "is empty", _REMEDY)])
            rows = db.sql(query, params=parameters or None)
            if rows is None:
                raise InputError([Problem("query", "gives no rows", _REMEDY)])
            yield rows
        except duckdb.Error as error:
            cause = " ".join(str(error).partition("\n\nLINE")[0].split()).rstrip(".!?")
            raise InputError([Problem("query", cause, _REMEDY)]) from None


def as_parquet(rows: duckdb.DuckDBPyRelation) -> bytes:
    as_frame(rows).write_parquet(file := io.BytesIO())
    return file.getvalue()


def as_frame(rows: duckdb.DuckDBPyRelation) -> pl.DataFrame:
    """An INTERVAL, which Polars lacks, becomes a duration. A month counts as 30 days."""
    kinds = dict(enumerate(map(str, rows.types)))
    if any("INTERVAL" in kind and kind != "INTERVAL" for kind in kinds.values()):
        remedy = "Cast it to VARCHAR, or take epoch() of it"
        raise InputError([Problem("query", "gives an INTERVAL inside a list or a struct", remedy)])
    intervals = [i for i, kind in kinds.items() if kind == "INTERVAL"]
    if intervals:
        names = (name.replace('"', '""') for name in rows.columns)
        values = (f"epoch_us(#{i + 1})" if i in intervals else f"#{i + 1}" for i in kinds)
        rows = rows.project(", ".join(f'{v} AS "{n}"' for v, n in zip(values, names, strict=True)))
    frame: pl.DataFrame = rows.pl()
    return frame.with_columns(pl.nth(intervals).cast(pl.Duration("us")))
