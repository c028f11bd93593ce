"""A run's record: begun, then completed with its plan, failed or interrupted."""

import dataclasses
import datetime as dt
import json
import uuid
from collections.abc import Collection, Mapping, Sequence
from importlib.metadata import version
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

import polars as pl

from landbridge import sql
from landbridge._ledger import Ledger
from landbridge._messages.notices import notices_table
from landbridge._runs import Run
from landbridge._settings import Settings
from landbridge._warehouse.inputs import store_inputs
from landbridge._warehouse.ledger import store_ledger
from landbridge._warehouse.records import holding_from, holding_text
from landbridge.expectations import Check
from landbridge.models.day import Holding, edits_of, holding_of
from landbridge.models.replan.edits import kept_edits
from landbridge.models.tables import ResultTables, plan_from_tables
from landbridge.sql.engine import Connection, append

RESULT_TABLES = (*(table.name for table in dataclasses.fields(ResultTables)), "changes")

Failure = Literal["failed", "interrupted"]


class RunKey(NamedTuple):
    run_id: int
    plan_uid: str


class CurrentPlan(NamedTuple):
    run_id: int
    date: dt.date
    edited: bool
    restored: bool
    scheduled: bool
    containers: int  # that were open
    trains: int
    starts_at: dt.datetime | None  # local, when its first work is begun
    leaves_at: dt.datetime | None  # and when its first tractor leaves
    shifts_end: dt.datetime

    @property
    def chosen(self) -> str | None:
        """How a person made it current, if not by planning."""
        return "edited by hand" if self.edited else "restored" if self.restored else None


def current_runs(db: Connection) -> dict[dt.date, int]:
    """The run that holds each date's current plan, earliest date first."""
    rows = db.execute("SELECT plan_date, run_id FROM main.runs WHERE is_current ORDER BY plan_date")
    return dict(rows.fetchall())


def current_keys(db: Connection) -> dict[dt.date, RunKey]:
    query = "SELECT plan_date, run_id, plan_uid FROM main.runs WHERE is_current ORDER BY plan_date"
    return {date: RunKey(*key) for date, *key in db.execute(query).fetchall()}


def latest_completed(db: Connection) -> int:
    """The last run that read the inputs itself, as an edit does not. 0 if there is none."""
    query = (
        "SELECT max(run_id) FROM internal.runs WHERE status = 'completed' AND edited_from IS NULL"
    )
    [(run_id,)] = db.execute(query).fetchall()
    return int(run_id or 0)


def latest_of(db: Connection, date: dt.date) -> int:
    """A date's last completed run. 0 if there is none."""
    query = "SELECT max(run_id) FROM internal.runs WHERE status = 'completed' AND plan_date = ?"
    [(run_id,)] = db.execute(query, [date]).fetchall()
    return int(run_id or 0)


def current_plans(db: Connection, first_date: dt.date) -> dict[dt.date, CurrentPlan]:
    rows = db.execute(sql.text("warehouse/current_plans.sql"), {"first_date": first_date})
    return {plan.date: plan for plan in map(CurrentPlan._make, rows.fetchall())}


def now(settings: Settings | None) -> dt.datetime:
    """The workspace's clock; the machine's, where its settings cannot be read."""
    zone = ZoneInfo(settings.timezone) if settings else None
    return dt.datetime.now(zone).replace(tzinfo=None)


def close_abandoned(db: Connection) -> None:
    """Mark what is still running as dead, which it is for whoever has just won the write lock."""
    db.execute(
        "UPDATE internal.runs SET status = 'interrupted', error = ? WHERE status = 'running'",
        ["The run stopped without a word: its process was killed, or it could not write."],
    )


def was_made_from(db: Connection, run_id: int, pulled_hash: str | None, settings: Settings) -> bool:
    query = "SELECT settings FROM internal.runs WHERE run_id = ? AND pulled_hash = ?"
    rows = db.execute(query, [run_id, pulled_hash]).fetchall()
    return [json.loads(used) for (used,) in rows] == [json.loads(_as_json(settings))]


def begin(
    db: Connection,
    date: dt.date | None,
    settings: Settings | None,
    flow_run_id: str | None,
    edited_from: int | None = None,
    *,
    scheduled: bool = False,
    insisted: bool = False,
) -> RunKey:
    [(run_id,)] = db.execute("SELECT coalesce(max(run_id), 0) + 1 FROM internal.runs").fetchall()
    key, used = RunKey(run_id, str(uuid.uuid4())), settings and _as_json(settings)
    # An edit is of the day as its run read it.
    query = "SELECT insisted, pulled_hash FROM internal.runs WHERE run_id = ?"
    insisted, pulled = db.execute(query, [edited_from]).fetchone() or (insisted, None)
    origin = (version("landbridge"), flow_run_id, edited_from, scheduled, insisted, pulled)
    db.execute(
        "INSERT INTO internal.runs (run_id, plan_uid, plan_date, status, started_at, settings, "
        "version, flow_run_id, edited_from, scheduled, insisted, pulled_hash) "
        "VALUES (?, ?, ?, 'running', ?, ?, ?, ?, ?, ?, ?, ?)",
        [*key, date, now(settings), used, *origin],
    )
    return key


def exist(db: Connection, keys: Collection[RunKey]) -> bool:
    query = "SELECT count(*) FROM internal.runs WHERE list_contains(?::VARCHAR[], plan_uid)"
    return db.execute(query, [[key.plan_uid for key in keys]]).fetchall() == [(len(keys),)]


def fail(
    db: Connection,
    keys: Collection[RunKey],
    status: Failure,
    error: str,
    settings: Settings | None,
) -> None:
    db.execute(
        "UPDATE internal.runs SET status = ?, error = ?, finished_at = ? "
        "WHERE status <> 'completed' AND list_contains(?::VARCHAR[], plan_uid)",
        [status, error, now(settings), [key.plan_uid for key in keys]],
    )


def store_checks(
    db: Connection, keys: Collection[RunKey], checks: Mapping[dt.date, Sequence[Check]]
) -> None:
    """Give each of these runs the rows of `validations` for its date."""
    query = (
        "SELECT run_id, plan_date FROM internal.runs WHERE list_contains(?::VARCHAR[], plan_uid)"
    )
    for run_id, date in db.execute(query, [[key.plan_uid for key in keys]]).fetchall():
        if rows := checks.get(date):
            frame = pl.DataFrame(rows, Check._fields, orient="row", infer_schema_length=None)
            append(db, "main.validations", frame, run_id=run_id, plan_date=date)


def complete(db: Connection, run: Run, changes: Ledger, pulled_hash: str | None = None) -> None:
    """Make a run its date's current plan. No plan of that date or a later one stays current."""
    built, run_id = run.built, run.result.run_id
    assert run_id is not None
    tables = {name: getattr(run.result, name) for name in RESULT_TABLES} | {
        "orders": built.orders,
        "notices": notices_table(built.notices),
        "rejected_rows": pl.DataFrame(
            [dataclasses.asdict(problem) for problem in built.rejected], infer_schema_length=None
        ),
    }
    for name, frame in tables.items():
        if frame.height:
            append(db, f"history.{name}", frame, run_id=run_id, plan_date=built.day.date)
    store_ledger(db, run_id, changes, built.carry_over, ZoneInfo(built.settings.timezone))
    store_inputs(db, run_id, built.inputs)
    replaces = current_runs(db).get(built.day.date)
    start = built.day.local_time(built.day.not_before) if built.day.not_before else None
    shifts_end = built.day.local_time(max((f.end for f in built.day.fleets.values()), default=0))
    _supersede(db, run_id, built.day.date)
    based_on = max(current_runs(db).items(), default=(None, None))[1]
    holding = built.day.ahead and holding_text(holding_of(built.day))
    keeps_edits = False
    if edits := edits_of(built.day):
        plan = plan_from_tables(run.result.routes, run.result.train_loads)
        keeps_edits = bool(kept_edits(built.day, edits, plan))
    # An edited plan keeps the settings of the run that it came from, not the workspace's.
    used = now(built.settings), _as_json(built.settings), pulled_hash
    db.execute(
        "UPDATE internal.runs SET status = 'completed', error = NULL, finished_at = ?, "
        "settings = ?, pulled_hash = coalesce(pulled_hash, ?), based_on = ?, holding = ?, "
        "replaces = ?, planned_from = ?, shifts_end = ?, keeps_edits = ? WHERE run_id = ?",
        [*used, based_on, holding, replaces, start, shifts_end, keeps_edits, run_id],
    )


def load_holding(db: Connection, run_id: int) -> Holding | None:
    """What a run's look-ahead decided, if it had one."""
    query = "SELECT holding FROM internal.runs WHERE run_id = ?"
    [(text,)] = db.execute(query, [run_id]).fetchall()
    return holding_from(text) if text else None


def restore(db: Connection, run_id: int, date: dt.date, settings: Settings) -> None:
    """Make a completed run current again. No other plan of its date or a later one stays so."""
    _supersede(db, run_id, date)
    db.execute(
        "UPDATE internal.runs SET superseded_by = NULL, restored_at = ? WHERE run_id = ?",
        [now(settings), run_id],
    )


def _supersede(db: Connection, run_id: int, date: dt.date) -> None:
    db.execute(
        "UPDATE internal.runs SET superseded_by = ? "
        "WHERE status = 'completed' AND superseded_by IS NULL AND plan_date >= ?",
        [run_id, date],
    )


def _as_json(settings: Settings) -> str:
    return json.dumps(settings.redacted(), ensure_ascii=False)
