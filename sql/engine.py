"""DuckDB connections that download nothing and write files that older clients can open."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import duckdb
import polars as pl

Connection = duckdb.DuckDBPyConnection


def in_memory() -> Connection:
    db = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "storage_compatibility_version": "v1.0.0",
            "temp_directory": "",
        }
    )
    db.execute("SET python_enable_replacements = false")
    # In Jupyter without ipywidgets, DuckDB refuses this setting. It then has no bar to show.
    with suppress(duckdb.InvalidInputException):
        db.execute("SET enable_progress_bar = false")
    return db


def open_file(path: Path, *, read_only: bool) -> Connection:
    # Attaching avoids DuckDB's cache of open databases, which would outlive a swap of the file.
    db = in_memory()
    try:
        attach(db, path, "landbridge", read_only=read_only)
        db.execute("USE landbridge")
    except BaseException:
        db.close()
        raise
    return db


def attach(db: Connection, path: Path, name: str, *, read_only: bool) -> None:
    """Changes reach the file at a checkpoint. Only private copies are written, so need no log."""
    literal = "'" + str(path).replace("'", "''") + "'"
    mode = "READ_ONLY" if read_only else "RECOVERY_MODE no_wal_writes"
    db.execute(f"ATTACH {literal} AS {name} (TYPE duckdb, {mode})")


def is_locked(error: duckdb.Error) -> bool:
    """Whether a file could not be opened because a client has it open for writing."""
    return any(words in str(error) for words in ("Could not set lock", "file handle conflict"))


def select(db: Connection, query: str, parameters: object = None) -> pl.DataFrame:
    frame: pl.DataFrame = db.sql(query, params=parameters).pl()
    return frame


def append(db: Connection, table: str, frame: pl.DataFrame, **constants: object) -> None:
    """Add a frame's rows to a table, by column name, with the same `constants` on each."""
    columns = "".join(f"${name} AS {name}, " for name in constants)
    db.register("appended", frame.to_arrow())
    db.execute(f"INSERT INTO {table} BY NAME SELECT {columns} * FROM appended", constants)
    db.unregister("appended")


def create(db: Connection, tables: Mapping[str, pl.DataFrame]) -> None:
    """Copy frames into new tables of the same names."""
    for name, frame in tables.items():
        db.register("created", frame.to_arrow())
        db.execute(f"CREATE TABLE {name} AS SELECT * FROM created")
        db.unregister("created")
