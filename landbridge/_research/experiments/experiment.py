"""What a sweep and a backtest share. Workers do the planning, and this process alone writes."""

import hashlib
import json
import time
from abc import ABC, abstractmethod
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

import polars as pl

from landbridge._messages.problems import InputError
from landbridge._messages.progress import Alert, ShareDone, tell
from landbridge._research.experiments.baseline import Baseline
from landbridge._research.experiments.grid import Values
from landbridge._research.experiments.workers import Pending, Work, Workers
from landbridge._warehouse import reading, writing
from landbridge._warehouse.runs import now
from landbridge.sql.engine import Connection, append, select

Row = dict[str, Any]

# Each transaction copies the warehouse, so quick results are stored several at a time.
STORE_EVERY_SECONDS = 2.0


class Kind(NamedTuple):
    """Where the experiments of one kind are stored."""

    name: str  # "sweep" has a row in the table `sweeps`, under a `sweep_id`
    variant: str  # the column that numbers its variants
    results: str  # the table with a row for each finished variant
    checkpoints: str | None  # the table with a row for each one that is half done
    as_json: Callable[[object], str]

    @property
    def key(self) -> str:
        return f"{self.name}_id"


class Variant(ABC):
    """One combination of the varied settings. It hands out its work one piece at a time."""

    def __init__(self, number: int) -> None:
        self.number = number  # from 1
        self.result: Row | None = None  # once it is finished

    @abstractmethod
    def work(self) -> Work:
        """The next piece. Raises `InputError` if the inputs are not valid under its settings."""

    @abstractmethod
    def take(self, outcome: Any) -> None:
        """What came of its `work`."""

    def details(self) -> dict[str, list[Row]]:
        """Its rows for other tables than that of the results, as it stands now."""
        return {}


class Experiment(ABC):
    """An experiment's record in the warehouse: a new one, or the same one begun earlier."""

    def __init__(
        self, kind: Kind, baseline: Baseline, grid: Sequence[Values], record: Row, identity: object
    ) -> None:
        """`record` has the kind's own columns. `identity` is what else the results depend on."""
        self._kind, self._baseline, self._grid = kind, baseline, grid
        self._unstored: dict[int, dict[str, list[Row]]] = {}
        with self._transaction(f"beginning a {kind.name}") as db:
            self.id = self._find_or_begin(db, record, identity)
            finished = self._finished(db)
            numbers = [n for n in range(1, len(grid) + 1) if n not in finished]
            self._open = self._variants(db, numbers)
        if (progress := self._progress()).done:
            tell(Alert(f"Going on with {kind.name} {self.id}: {progress}."))

    @abstractmethod
    def _variants(self, db: Connection, numbers: list[int]) -> Sequence[Variant]:
        """Those that are not finished, each as it was last stored."""

    @abstractmethod
    def _progress(self) -> ShareDone: ...

    def _labels(self, values: Values) -> Row:
        """The columns that say which variant a result is of."""
        return {"varied": self._kind.as_json(values)}

    def run(self, workers: Workers) -> int:
        """Finish every variant, and give the experiment's id. The variants run side by side."""
        ready, finished = deque(self._open), SimpleQueue[Pending]()
        # Held until they finish: Dask cancels a future that nobody refers to.
        out: list[tuple[Pending, Variant]] = []
        stored_at = time.monotonic()
        tell(self._progress())
        try:
            while ready or out:
                while ready and len(out) < workers.at_once:
                    variant = ready.popleft()
                    try:
                        out.append((workers.submit(variant.work()), variant))
                        out[-1][0].add_done_callback(finished.put)
                    except InputError as error:
                        self._take(variant, error)
                with suppress(Empty):
                    done = finished.get(timeout=STORE_EVERY_SECONDS if out else 0)
                    pending, variant = out.pop([each for each, _ in out].index(done))
                    self._take(variant, pending.result())
                    if variant.result is None:
                        ready.appendleft(variant)
                if time.monotonic() - stored_at >= STORE_EVERY_SECONDS:
                    self._store()
                    stored_at = time.monotonic()
        finally:
            self._store()
        return self.id

    def _take(self, variant: Variant, outcome: object) -> None:
        if isinstance(outcome, InputError):
            variant.result = {"error": str(outcome.problems[0])}
        else:
            variant.take(outcome)
        tables = variant.details()
        if variant.result is not None:
            labels = self._labels(self._grid[variant.number - 1])
            tables[self._kind.results] = [variant.result | labels]
        self._unstored[variant.number] = tables
        tell(self._progress())

    def _store(self) -> None:
        if not self._unstored:
            return
        kind, tables = self._kind, defaultdict[str, list[Row]](list)
        with self._transaction(f"storing a {kind.name}") as db:
            # The same experiment may be running elsewhere.
            numbers = sorted(self._unstored.keys() - self._finished(db))
            if kind.checkpoints:
                own = f"{kind.key} = ? AND list_contains(?, {kind.variant})"
                db.execute(f"DELETE FROM {kind.checkpoints} WHERE {own}", [self.id, numbers])
            for number in numbers:
                for table, rows in self._unstored[number].items():
                    tables[table] += (row | {kind.variant: number} for row in rows)
            for table, rows in tables.items():
                if rows:
                    frame = pl.DataFrame(rows, infer_schema_length=None)
                    append(db, table, frame, **{kind.key: self.id})
        self._unstored = {}

    def _find_or_begin(self, db: Connection, record: Row, identity: object) -> int:
        kind, settings, release = self._kind, self._baseline.settings, version("landbridge")
        depends_on = json.dumps([self._baseline.digest(), self._grid, identity, release])
        fingerprint = hashlib.sha256(depends_on.encode()).hexdigest()
        table = f"main.{kind.name}s"
        query = f"SELECT {kind.key} FROM {table} WHERE fingerprint = ?"
        if found := db.execute(query, [fingerprint]).fetchone():
            return int(found[0])
        [(id,)] = db.execute(f"SELECT coalesce(max({kind.key}), 0) + 1 FROM {table}").fetchall()
        common = {
            kind.key: id,
            "vary": kind.as_json(list(self._baseline.request.vary)),
            "started_at": now(settings),
            "settings": kind.as_json(settings.redacted()),
            "version": release,
            "fingerprint": fingerprint,
        }
        append(db, table, pl.DataFrame([common | record]))
        return int(id)

    def _finished(self, db: Connection) -> set[int]:
        kind = self._kind
        query = f"SELECT {kind.variant} FROM {kind.results} WHERE {kind.key} = ?"
        return {number for (number,) in db.execute(query, [self.id]).fetchall()}

    @contextmanager
    def _transaction(self, purpose: str) -> Iterator[Connection]:
        """The lock is held only for this moment, so that the daily plan is never delayed."""
        with (
            writing(self._baseline.request.workspace, purpose) as writer,
            writer.transaction() as db,
        ):
            yield db


@dataclass(frozen=True)
class StoredExperiment:
    record: Mapping[str, Any]  # its row of `sweeps` or `backtests`
    results: list[Row]  # a row for each finished variant, with `varied` as a mapping

    @property
    def currency(self) -> str:
        return str(json.loads(self.record["settings"])["currency"])

    @property
    def keys(self) -> list[str]:
        return list(self.results[0]["varied"])

    @property
    def solved(self) -> list[Row]:
        return [row for row in self.results if row["error"] is None]


def load_experiment(workspace: Path, kind: Kind, id: int) -> StoredExperiment:
    with reading(workspace) as db:
        [record] = select(db, f"FROM main.{kind.name}s WHERE {kind.key} = ?", [id]).to_dicts()
        query = f"FROM {kind.results} WHERE {kind.key} = ? ORDER BY {kind.variant}"
        rows = select(db, query, [id]).to_dicts()
    return StoredExperiment(record, [row | {"varied": json.loads(row["varied"])} for row in rows])
