"""Reading what earlier runs have planned."""

import datetime as dt

import polars as pl

from landbridge import sql
from landbridge._ledger.history import KNOWN, MOVES, History
from landbridge.sql.engine import Connection, select

_NEXT_RUN = 2**31 - 1


def current_runs(db: Connection) -> dict[dt.date, int]:
    """The run that holds each date's current plan, earliest date first."""
    rows = db.execute("SELECT plan_date, run_id FROM main.runs WHERE is_current ORDER BY plan_date")
    return dict(rows.fetchall())


def moves_before(db: Connection, date: dt.date, run_id: int = _NEXT_RUN) -> pl.DataFrame:
    """The moves of earlier dates' current plans: now, or as they stood for a past run."""
    query = sql.text("warehouse/moves_before.sql")
    return select(db, query, {"plan_date": date, "run_id": run_id}).cast(MOVES)


def known_orders(db: Connection, run_id: int | None) -> pl.DataFrame:
    if run_id is None:
        return KNOWN.to_frame()
    return select(db, sql.text("warehouse/known_orders.sql"), {"run_id": run_id}).cast(KNOWN)


def history_for(db: Connection, date: dt.date) -> History:
    current = current_runs(db)
    previous = max((run for day, run in current.items() if day < date), default=None)
    known = [known_orders(db, previous), known_orders(db, current.get(date))]
    return History(moves_before(db, date), pl.concat(known))
