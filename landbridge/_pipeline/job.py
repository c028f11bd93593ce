"""The bookkeeping around planning: the write lock, each date's run, and storing plans in order."""

import dataclasses
import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

import polars as pl

from landbridge._inputs import load_settings
from landbridge._ledger.history import KNOWN, History
from landbridge._ledger.moves import moves_of
from landbridge._messages.errors import WarehouseError, in_words
from landbridge._messages.problems import InputError, Problem
from landbridge._messages.progress import Alert, tell
from landbridge._pipeline.outcomes import Stored, announce
from landbridge._pipeline.request import Request, require_workspace
from landbridge._runs import Case, Result, Run
from landbridge._settings import Settings
from landbridge._warehouse import Writer, runs, writing
from landbridge._warehouse.history import current_runs, history_for, known_orders
from landbridge._warehouse.inputs import without_zones


class Job:
    """Plans dates in order. A plan is stored as soon as no later current plan contradicts it."""

    def __init__(self, writer: Writer, request: Request, settings: Settings) -> None:
        self.workspace = request.workspace
        self.settings = settings
        self.stored: list[Run] = []
        self.request, self._writer = request, writer
        self._held: list[Run] = []  # checked, and waiting for later dates to be planned again

        self._dates = request.dates(settings)
        with writer.transaction() as db:
            runs.close_abandoned(db)
            current = current_runs(db)
            self._run_id = runs.begin(
                db, self._dates[0], settings, request.flow_run_id, request.edited_from
            )
        self.replaces = current.get(self._dates[0])
        beyond = [date for date in current if date > self._dates[-1]]
        if request.later == "replan":
            self._dates += beyond
        self._in_the_way = beyond if request.later == "refuse" else []
        self._hold_until = max(set(current) & set(self._dates), default=self._dates[0])

    def refuse_to_contradict(self) -> None:
        if self._in_the_way:
            raise _contradiction(self._dates[-1], self._in_the_way)

    @property
    def dates_left(self) -> list[dt.date]:
        return self._dates[len(self.stored) + len(self._held) :]

    def dates(self) -> Iterator[dt.date]:
        """Each date left, with its run begun. Ends early once an interrupted plan is stored."""
        for date in self.dates_left:
            if date != self._dates[0]:
                if not self._held and self.stored[-1].kpis["ending"] == "interrupted":
                    tell(Alert(f"Interrupted: {date} and the dates after it are not planned."))
                    raise KeyboardInterrupt
                with self._writer.transaction() as db:
                    self._run_id = runs.begin(db, date, self.settings, self.request.flow_run_id)
            yield date

    def history(self, date: dt.date) -> History:
        with self._writer.read() as db:
            if not self._held:
                return history_for(db, date)
            stored = history_for(db, self._held[0].case.day.date)
            replaced = known_orders(db, current_runs(db).get(date))
        demand = without_zones(self._held[-1].case.inputs.demand.select(KNOWN.names()))
        return History(
            moves=pl.concat([stored.moves, *map(moves_of, self._held)]),
            known=pl.concat([demand.cast(KNOWN), replaced]),
        )

    def store(self, case: Case, result: Result) -> list[Run]:
        """Take a date's checked plan. Returns the runs stored: none, while it must wait."""
        self._held.append(Run(case, dataclasses.replace(result, run_id=self._run_id)))
        if case.day.date < self._hold_until:
            if result.kpis["ending"].item() == "interrupted":
                tell(Alert("This plan is kept, and is stored with the later dates' new plans."))
            return []
        with self._writer.transaction() as db:
            for run in self._held:
                runs.complete(db, run, moves_of(run))
        done, self._held = self._held, []
        self.stored += done
        for run in done:
            announce(Stored(run))
        return done


@contextmanager
def open_job(request: Request) -> Iterator[Job]:
    """Hold the write lock for a job, and record in `runs` how it ended."""
    require_workspace(request.workspace)
    with writing(request.workspace, request.purpose, request.wait_seconds) as writer:
        try:
            settings = load_settings(request.workspace, request.overrides)
        except InputError as error:
            _record_bad_settings(writer, request, error)
            raise
        job = Job(writer, request, settings)
        try:
            job.refuse_to_contradict()
            yield job
        except BaseException as error:
            # If this cannot be written either, the next run closes the record.
            with suppress(WarehouseError), writer.transaction() as db:
                failed = isinstance(error, Exception)
                runs.fail(db, "failed" if failed else "interrupted", in_words(error), settings)
            raise


def _record_bad_settings(writer: Writer, request: Request, error: InputError) -> None:
    with suppress(WarehouseError), writer.transaction() as db:
        runs.close_abandoned(db)
        runs.begin(db, request.date, None, request.flow_run_id)
        runs.fail(db, "failed", str(error), None)


def _contradiction(date: dt.date, later: Sequence[dt.date]) -> InputError:
    named = ", ".join(map(str, later))
    cause = f"a new plan for {date} could contradict the current plans of {named}"
    remedy = "Add `--later replan` to plan those dates again too, or `--later discard` to drop them"
    return InputError([Problem("landbridge.duckdb", cause, remedy)])
