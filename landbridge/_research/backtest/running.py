"""A backtest from start to end. Workers plan the days; this process alone keeps the ledgers."""

import hashlib
import json
from collections import deque
from collections.abc import Callable
from importlib.metadata import version
from queue import SimpleQueue

import polars as pl

from landbridge._messages.progress import Alert, tell
from landbridge._research.backtest.policy import Policy
from landbridge._research.backtest.request import BacktestRequest
from landbridge._research.backtest.weeks import Weeks
from landbridge._research.sweep.grid import Solved
from landbridge._research.sweep.workers import Pending, Work, worker_processes
from landbridge._warehouse import writing
from landbridge._warehouse.records import text_of
from landbridge._warehouse.runs import now
from landbridge.sql.engine import Connection, append


class Backtest:
    """A backtest's record in the warehouse: a new one, or the same one begun earlier."""

    def __init__(
        self, request: BacktestRequest, secret: Callable[[str], str] | None = None
    ) -> None:
        self.request = request
        self._varied = request.policies()
        self._weeks = Weeks(request, self._varied, secret)
        with writing(request.workspace, "beginning a backtest") as w, w.transaction() as db:
            self.backtest_id = self._find_or_begin(db)
            query = "SELECT policy, state FROM internal.backtest_states WHERE backtest_id = ?"
            states = dict(db.execute(query, [self.backtest_id]).fetchall())
            done = self._done(db)
        numbers = (n for n in range(1, len(self._varied) + 1) if n not in done)
        self._open = [Policy(n, self._weeks, states.get(n)) for n in numbers]
        if states or done:
            tell(Alert(f"Going on with backtest {self.backtest_id}: {self._progress()}."))

    def run(self, submit: Callable[[Work], Pending], at_once: int) -> None:
        """A policy's days follow one another, so it is the policies that run side by side."""
        ready, finished = deque(self._open), SimpleQueue[Pending]()
        # Held until they finish: Dask cancels a future that nobody refers to.
        out: list[tuple[Pending, Policy]] = []
        tell(self._progress())
        while ready or out:
            while ready and len(out) < at_once:
                policy = ready.popleft()
                out.append((submit(policy.work()), policy))
                out[-1][0].add_done_callback(finished.put)
            pending, policy = out.pop([each for each, _ in out].index(finished.get()))
            policy.take(pending.result())
            self._store(policy)
            if policy.totals is None:
                ready.appendleft(policy)
            tell(self._progress())

    def _progress(self) -> Solved:
        days = len(self._weeks.dates)
        left = sum(days - len(policy.days) for policy in self._open if policy.totals is None)
        return Solved(days * len(self._varied) - left, days * len(self._varied), "days planned")

    def _find_or_begin(self, db: Connection) -> int:
        weeks, release = self._weeks, version("landbridge")
        identity = json.dumps([weeks.digest(), self._varied, release])
        fingerprint = hashlib.sha256(identity.encode()).hexdigest()
        query = "SELECT backtest_id FROM main.backtests WHERE fingerprint = ?"
        if found := db.execute(query, [fingerprint]).fetchone():
            return int(found[0])
        query = "SELECT coalesce(max(backtest_id), 0) + 1 FROM main.backtests"
        [(number,)] = db.execute(query).fetchall()
        row = {
            "backtest_id": number,
            "first_date": weeks.dates[0],
            "last_date": weeks.dates[-1],
            "vary": text_of(list(self.request.vary)),
            "policies": len(self._varied),
            "started_at": now(weeks.settings),
            "settings": text_of(weeks.settings.redacted()),
            "version": release,
            "fingerprint": fingerprint,
        }
        append(db, "main.backtests", pl.DataFrame([row]))
        return int(number)

    def _done(self, db: Connection) -> set[int]:
        query = "SELECT policy FROM main.backtest_policies WHERE backtest_id = ?"
        return {number for (number,) in db.execute(query, [self.backtest_id]).fetchall()}

    def _store(self, policy: Policy) -> None:
        key = {"backtest_id": self.backtest_id, "policy": policy.number}
        # The lock is held only for this moment, so that a backtest never delays the daily plan.
        with writing(self.request.workspace, "storing a backtest") as w, w.transaction() as db:
            if policy.number in self._done(db):  # the same backtest may be running elsewhere
                return
            own = "backtest_id = $backtest_id AND policy = $policy"
            db.execute(f"DELETE FROM internal.backtest_states WHERE {own}", key)
            if policy.totals is None:
                state = pl.DataFrame({"state": [policy.state()]})
                append(db, "internal.backtest_states", state, **key)
                return
            totals = policy.totals | {"varied": text_of(self._varied[policy.number - 1])}
            append(db, "main.backtest_policies", pl.DataFrame([totals]), **key)
            if policy.days:
                days = pl.DataFrame(policy.days, infer_schema_length=None)
                append(db, "main.backtest_days", days, **key)


def backtest_directly(request: BacktestRequest, jobs: int) -> int:
    """The backtest flow without Prefect. Gives the backtest's id."""
    backtest = Backtest(request)
    with worker_processes(jobs) as pool:
        backtest.run(pool.submit, jobs)
    return backtest.backtest_id
