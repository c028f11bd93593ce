"""Removing what old superseded runs have stored. No view of the current plans changes."""

import datetime as dt

from landbridge._settings import Settings
from landbridge._tables.columns import TABLES
from landbridge._warehouse import runs
from landbridge.sql.engine import Connection

# Later runs must know which run was the first to read a row of these. They are small.
_REMEMBERED = ("actuals", "delays")
_LEDGER = (
    "accounts",
    "containers",
    "container_history",
    "departures",
    "lots",
    "bookings",
    "reserved",
)
_RECORDS = ("renames", "history", "holding", "underway", "busy", "left_trains")


def prune_runs(db: Connection, before: dt.date, settings: Settings) -> int:
    """Prune the superseded runs of the dates `before` this one, and give their number."""
    db.execute(
        "CREATE TEMPORARY TABLE pruned AS SELECT run_id FROM main.runs "
        "WHERE plan_date < ? AND status = 'completed' AND NOT is_current AND pruned_at IS NULL",
        [before],
    )
    db.execute(
        "INSERT INTO internal.pruned_changes FROM internal.unpruned_changes "
        "WHERE run_id IN (FROM pruned) OR replaces IN (FROM pruned)"
    )
    results = (f"history.{name}" for name in (*runs.RESULT_TABLES, "orders", "notices"))
    checks = ("history.rejected_rows", "main.validations")
    for table in (*results, *checks, *(f"internal.{name}" for name in _LEDGER)):
        db.execute(f"DELETE FROM {table} WHERE run_id IN (FROM pruned)")

    inputs = [name for name in TABLES if name not in _REMEMBERED]
    cleared = ", ".join(f"{c} = NULL" for c in (*_RECORDS, *(f"{name}_hash" for name in inputs)))
    db.execute(
        f"UPDATE internal.runs SET pruned_at = ?, {cleared} WHERE run_id IN (FROM pruned)",
        [runs.now(settings)],
    )
    for name in inputs:
        used = f"SELECT {name}_hash FROM internal.runs WHERE {name}_hash IS NOT NULL"
        db.execute(f"DELETE FROM internal.{name} WHERE content_hash NOT IN ({used})")
    [(count,)] = db.execute("SELECT count(*) FROM pruned").fetchall()
    return int(count)
