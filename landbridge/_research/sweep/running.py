"""A sweep from start to end. Workers solve the points; this process alone writes."""

import hashlib
import json
import time
from collections.abc import Callable
from importlib.metadata import version
from queue import Empty, SimpleQueue

import polars as pl

from landbridge._messages.problems import InputError, Problem
from landbridge._messages.progress import Alert, tell
from landbridge._research.sweep.days import Days
from landbridge._research.sweep.grid import Solved, SweepRequest, points_of
from landbridge._research.sweep.points import Row, solve_point
from landbridge._research.sweep.workers import Pending, Work, worker_processes
from landbridge._warehouse import writing
from landbridge._warehouse.runs import now
from landbridge.sql.engine import Connection, append

# Each transaction copies the warehouse, so quick points are stored several at a time.
STORE_EVERY_SECONDS = 2.0


class Sweep:
    """A sweep's record in the warehouse: a new one, or the same one begun earlier."""

    def __init__(self, request: SweepRequest, secret: Callable[[str], str] | None = None) -> None:
        self.request = request
        self._points = points_of(request.vary)
        if key := next((key for key in self._points[0] if key.startswith("lookahead")), None):
            cause, remedy = "shows only over several days", "Vary it with `landbridge backtest`"
            raise InputError([Problem("--vary", cause, remedy, value=key)])
        self._days = Days(request, self._points, secret)
        with writing(request.workspace, "beginning a sweep") as w, w.transaction() as db:
            self.sweep_id = self._find_or_begin(db)
            self._stored = self._stored_points(db)
        self._unstored: list[Row] = []
        if self._stored:
            stored = f"{len(self._stored):,} of its {len(self._points):,} points are stored"
            tell(Alert(f"Going on with sweep {self.sweep_id}: {stored}."))

    def run(self, submit: Callable[[Work], Pending], at_once: int) -> None:
        """Solve the missing points, with no more than `at_once` days built and handed out."""
        todo = [n for n in range(len(self._points), 0, -1) if n not in self._stored]
        finished: SimpleQueue[Pending] = SimpleQueue()
        # Held until they finish: Dask cancels a future that nobody refers to.
        out: list[Pending] = []
        stored_at = time.monotonic()
        self._tell()
        try:
            while todo or out:
                while todo and len(out) < at_once:
                    if work := self._work(todo.pop()):
                        out.append(submit(work))
                        out[-1].add_done_callback(finished.put)
                try:
                    pending = finished.get(timeout=STORE_EVERY_SECONDS if out else 0)
                except Empty:
                    pass
                else:
                    out.remove(pending)
                    self._keep(pending.result())
                if time.monotonic() - stored_at >= STORE_EVERY_SECONDS:
                    self._store()
                    stored_at = time.monotonic()
        finally:
            self._store()

    def _keep(self, row: Row) -> None:
        self._unstored.append(row)
        self._tell()

    def _tell(self) -> None:
        tell(Solved(len(self._stored) + len(self._unstored), len(self._points), "points solved"))

    def _work(self, point: int) -> Work | None:
        try:
            day = self._days.at(self._points[point - 1])
        except InputError as error:
            self._keep({"point": point, "error": str(error.problems[0])})
            return None
        return Work("Solve a point", solve_point, point, day, self.request.draws, self.request.seed)

    def _find_or_begin(self, db: Connection) -> int:
        request, release = self.request, version("landbridge")
        identity = [self._days.digest(), self._points, request.draws, request.seed, release]
        fingerprint = hashlib.sha256(json.dumps(identity).encode()).hexdigest()
        query = "SELECT sweep_id FROM main.sweeps WHERE fingerprint = ?"
        if found := db.execute(query, [fingerprint]).fetchone():
            return int(found[0])
        [(number,)] = db.execute(
            "SELECT coalesce(max(sweep_id), 0) + 1 FROM main.sweeps"
        ).fetchall()
        row = {
            "sweep_id": number,
            "plan_date": self._days.date,
            "vary": json.dumps(list(request.vary), ensure_ascii=False),
            "points": len(self._points),
            "draws": request.draws,
            "seed": request.seed,
            "started_at": now(self._days.settings),
            "settings": json.dumps(self._days.settings.redacted(), ensure_ascii=False),
            "version": release,
            "fingerprint": fingerprint,
        }
        append(db, "main.sweeps", pl.DataFrame([row]))
        return int(number)

    def _stored_points(self, db: Connection) -> set[int]:
        query = "SELECT point FROM main.sweep_points WHERE sweep_id = ?"
        return {point for (point,) in db.execute(query, [self.sweep_id]).fetchall()}

    def _store(self) -> None:
        if not self._unstored:
            return
        # The lock is held only for this moment, so that a long sweep never delays the daily plan.
        with writing(self.request.workspace, "storing a sweep") as w, w.transaction() as db:
            stored = self._stored_points(db)  # the same sweep may be running elsewhere
            rows = [
                row | {"varied": json.dumps(self._points[row["point"] - 1], ensure_ascii=False)}
                for row in self._unstored
                if row["point"] not in stored
            ]
            if rows:
                frame = pl.DataFrame(rows, infer_schema_length=None)
                append(db, "main.sweep_points", frame, sweep_id=self.sweep_id)
        self._stored |= {row["point"] for row in self._unstored}
        self._unstored = []


def sweep_directly(request: SweepRequest, jobs: int) -> int:
    """The sweep flow without Prefect. Gives the sweep's id."""
    sweep = Sweep(request)
    with worker_processes(jobs) as pool:
        sweep.run(pool.submit, 2 * jobs)
    return sweep.sweep_id
