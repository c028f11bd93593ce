"""The size of a year's warehouse, before and after pruning: `python -m benchmarks.year`.

One synthetic `region` day is planned, and then five times from a time of day, each after a change
to its demand. Those runs are copied to every date of a year, with other ids, times and costs.
"""

import datetime as dt
import os
import tempfile
import time
from pathlib import Path

import polars as pl

from landbridge import query
from landbridge._pipeline.pruning import prune
from landbridge._pipeline.request import Request
from landbridge._research.generate import PLAN_DATE, generate
from landbridge._warehouse import writing
from landbridge.flows import direct
from landbridge.sql.engine import Connection

DAYS, KEEP_DAYS = 365, 30
REPLANS = ("07:00", "09:00", "11:00", "13:00", "15:00")
RUNS = 1 + len(REPLANS)
_RUN_IDS = ("run_id", "superseded_by", "replaces")
_OWN_TO_A_DATE = ("order_id", "demand_id", "lot", "demand_hash", "content_hash", "plan_uid")


def plan_one_day(workspace: Path) -> None:
    generate(workspace, "region")
    for number, start in enumerate((None, *REPLANS)):
        demand = pl.read_csv(file := workspace / "demand.csv", infer_schema=False)
        rush = demand[number].with_columns(order_id=pl.lit(f"rush-{number}"))
        pl.concat([demand, rush]).write_csv(file)
        overrides = ["solver.time_limit_seconds=5"]
        direct.plan(Request(workspace, PLAN_DATE, overrides=overrides, start=start))


def copy_to_a_year(db: Connection) -> None:
    tables = db.execute(
        "SELECT schema_name || '.' || table_name FROM duckdb_columns() "
        "SEMI JOIN duckdb_tables() USING (table_oid) "
        "WHERE column_name = 'run_id' AND schema_name <> 'staging'"
    )
    for (table,) in [*tables.fetchall(), ("internal.demand",)]:
        relation = db.table(table)
        cells = map(_copied, relation.columns, map(str, relation.types))
        db.execute(
            f"INSERT INTO {table} SELECT {', '.join(cells)} "
            f"FROM {table} AS original, range(1, {DAYS}) AS copies (n) ORDER BY n, original.rowid"
        )


def _copied(name: str, kind: str) -> str:
    """Mere copies would compress better than real days do."""
    if name in _RUN_IDS:
        return f"{name} + n * {RUNS}"
    if name in _OWN_TO_A_DATE:
        return f"{name} || '-' || n"
    changes = {
        "DATE": " + n::INTEGER",
        "TIMESTAMP": " + to_days(n::INTEGER) + to_seconds((random() * 600)::INTEGER)",
        "DOUBLE": " * (0.9 + random() / 5)",
    }
    return f'"{name}"{changes.get(kind, "")}'


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        plan_one_day(workspace := Path(folder, "year"))
        with writing(workspace, "a benchmark") as writer, writer.transaction() as db:
            copy_to_a_year(db)
        began = time.perf_counter()
        containers = query(workspace, "FROM shipments").height
        print(f"shipments: {containers:,} rows in {time.perf_counter() - began:.2f} s.")
        os.environ["LANDBRIDGE_NOW"] = str(PLAN_DATE + dt.timedelta(DAYS))
        began = time.perf_counter()
        done = prune(workspace, KEEP_DAYS, wait_seconds=0)
        print(
            f"{DAYS * RUNS:,} runs: {done.bytes_before / 1e6:.0f} MB. Pruning {done.runs:,} runs "
            f"took {time.perf_counter() - began:.0f} s, and left {done.bytes_after / 1e6:.0f} MB."
        )


if __name__ == "__main__":
    main()
