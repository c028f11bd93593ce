"""The inputs of each run, stored once for each distinct table."""

import hashlib
from collections.abc import Iterable
from typing import Any

import polars as pl
import polars.selectors as cs

from landbridge._inputs import Inputs, PulledTable
from landbridge._tables.columns import TABLES, TableName
from landbridge.sql.engine import Connection, append, select


def tables_of(inputs: Inputs) -> dict[str, pl.DataFrame]:
    return {name: inputs[name] for name in TABLES}


def without_zones(frame: pl.DataFrame) -> pl.DataFrame:
    """UTC times as plain timestamps, which no client shifts into its own zone."""
    return frame.with_columns(cs.datetime().dt.replace_time_zone(None))


def create_input_views(db: Connection) -> None:
    """The schema `inputs`: each completed run's tables. Names of times end in _utc."""
    for name, table in TABLES.items():
        times = {column.field for column in table.stored if column.type == "date or time"}
        columns = ", ".join(
            f'stored."{column}" AS "{column}{"_utc" * (column in times)}"'
            for column in db.table(f"internal.{name}").columns[1:]
        )
        db.execute(
            f"CREATE OR REPLACE VIEW inputs.{name} AS SELECT run_id, plan_date, {columns} "
            f"FROM internal.runs JOIN internal.{name} AS stored ON content_hash = {name}_hash "
            "WHERE pruned_at IS NULL"
        )


def store_inputs(db: Connection, run_id: int, inputs: Inputs) -> None:
    whole = hashlib.sha256()
    for name, frame in tables_of(inputs).items():
        columns = db.table(f"internal.{name}").columns[1:]
        rows = without_zones(frame.select(columns))
        digest = hashlib.sha256(rows.write_csv().encode()).hexdigest()
        whole.update(digest.encode())
        known = db.execute(f"SELECT 1 FROM internal.runs WHERE {name}_hash = ? LIMIT 1", [digest])
        if not known.fetchall():
            append(db, f"internal.{name}", rows, content_hash=digest)
        db.execute(f"UPDATE internal.runs SET {name}_hash = ? WHERE run_id = ?", [digest, run_id])
    db.execute(
        "UPDATE internal.runs SET inputs_hash = ? WHERE run_id = ?", [whole.hexdigest(), run_id]
    )


def pulled_hash(tables: Iterable[PulledTable]) -> str | None:
    """The same for the same rows, wherever they stood. None if a table could not be read."""
    whole = hashlib.sha256()
    for table in tables:
        if table.errors:
            return None
        faults = [(problem.column, problem.value) for problem in table.unreadable]
        whole.update(f"{table.rows.drop('file', 'row').write_csv()}{faults}".encode())
        whole.update("".join(suite.text for suite in table.suites).encode())
    return whole.hexdigest()


def load_table(db: Connection, run_id: int, name: TableName) -> pl.DataFrame:
    rows = select(
        db,
        f"SELECT * FROM internal.{name} WHERE content_hash = "
        f"(SELECT {name}_hash FROM internal.runs WHERE run_id = ?) ORDER BY rowid",
        [run_id],
    ).select(TABLES[name].schema.names())
    return rows.with_columns(cs.datetime().dt.replace_time_zone("UTC"))


def load_inputs(db: Connection, run_id: int) -> Inputs:
    tables: dict[str, Any] = {name: load_table(db, run_id, name) for name in TABLES}
    return Inputs(**tables)
