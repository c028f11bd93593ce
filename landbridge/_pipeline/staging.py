"""The input tables in an in-memory DuckDB, each row with its file and line."""

import dataclasses

import polars as pl

from landbridge._inputs import Inputs
from landbridge._warehouse.inputs import tables_of, without_zones
from landbridge.sql.engine import Connection, create, in_memory


def staged(inputs: Inputs) -> Connection:
    db = in_memory()
    create(db, {name: without_zones(frame) for name, frame in tables_of(inputs).items()})
    return db


def stage(inputs: Inputs) -> Inputs:
    """The inputs as DuckDB holds them, so that what is validated is what the queries will see."""
    with staged(inputs) as db:
        tables: dict[str, pl.DataFrame] = {
            name: db.table(name).pl().cast(frame.schema)
            for name, frame in tables_of(inputs).items()
        }
    return dataclasses.replace(inputs, **tables)  # type: ignore[arg-type]
