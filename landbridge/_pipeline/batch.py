"""The runs of one command: the write lock, each date's run, and storing plans in order."""

import dataclasses
import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path

from landbridge._inputs import Inputs, PulledTable, load_settings
from landbridge._ledger import Ledger, LedgerState, close
from landbridge._ledger.order_notices import late_orders
from landbridge._messages.errors import WarehouseBusy, WarehouseError, in_words
from landbridge._messages.notices import Notice, by_urgency
from landbridge._messages.problems import InputError, Problem
from landbridge._messages.progress import Alert, tell
from landbridge._pipeline import guards, lost_plans, run_notices
from landbridge._pipeline.context import Context
from landbridge._pipeline.dates import BatchDates
from landbridge._pipeline.delays import delay_notices, newly_late
from landbridge._pipeline.history import chain_to, ledger_state
from landbridge._pipeline.moment import RunMoment
from landbridge._pipeline.outcomes import Stored, Tried, Unchanged, announce
from landbridge._pipeline.plan_files import outdated_plan_files, plan_files, write_plan_files
from landbridge._pipeline.promises import min_load_notices, promise_notices
from landbridge._pipeline.replan import refuse_unknown_tractors
from landbridge._pipeline.request import Request, require_workspace
from landbridge._pipeline.stored import StoredRun, run_in, tables_in
from landbridge._process.wall_clock import now
from landbridge._report.files import ReportFolder, report_folders
from landbridge._runs import BuiltDay, Result, Run
from landbridge._settings import SETTINGS_FILE, Settings
from landbridge._warehouse import Writer, events, path_in, runs, writing
from landbridge._warehouse.inputs import pulled_hash
from landbridge._warehouse.staging import store_staged
from landbridge.models.messages import Message
from landbridge.models.replan.changes import changes_between
from landbridge.sql.engine import Connection


class Batch(Context):
    """Plans dates in order. A plan is stored as soon as no later current plan contradicts it."""

    def __init__(self, writer: Writer, request: Request, settings: Settings) -> None:
        super().__init__(request, settings)
        self.writer = writer
        self.stored: list[Run] = []
        self.unchanged: list[Run] = []  # the plans that --if-changed leaves in place
        self.tried: list[Run] = []  # the plan of --dry-run
        self.unfinished: list[runs.RunKey] = []  # begun, and not yet stored
        # Checked, and waiting for later dates to be planned again; each with its ledger's changes.
        self._held: list[tuple[Run, Ledger]] = []
        self._restored: tuple[int, dt.date] | None = None  # waiting in the same way
        self._files_read: set[Path] = set()
        self._pulled_hash: str | None = None

        # With --if-changed, nothing is written before the inputs are known.
        self._is_open = not request.if_changed or bool(request.out or request.late)
        self._is_open &= not request.dry_run
        with writer.transaction() if self._is_open else writer.read() as db:
            self._dates = dates = BatchDates(db, request, settings)
            self.late, self.current = dates.late, dates.current
            self.dates_left = dates.own[:1] if request.dry_run else [*dates.own, *dates.again]
            self._as_read = runs.current_keys(db)
            folders = report_folders(self.workspace)
            self._dismissed = self._refuse_lost_plans(db, folders)
            self._lost = lost_plans.lost_changes(folders, db)
            # What the warehouse has lost stays as it is, until a plan is stored.
            outdated = outdated_plan_files(folders, self._as_read) - self._lost.keys()
            if outdated and not request.dry_run:
                write_plan_files(self.workspace, plan_files(db, outdated))
            if self._is_open:
                self._open(db)
        self._hold_until = max(self.current.keys() & self.dates_left, default=dt.date.min)

    def _refuse_lost_plans(
        self, db: Connection, folders: list[ReportFolder]
    ) -> set[lost_plans.ReportedPlan]:
        """Gives those that --insist dismisses. A date that is planned afresh may have one."""
        if self.request.restoring or self.request.edited_from or not self.dates_left:
            return set()
        afresh = {date for date in self.dates_left if not self._dates.hour(date)}
        unknown = lost_plans.unknown_plans(folders, db)
        # On a night shift, the moment is on the date after the plan's.
        last = max(date + dt.timedelta(self._dates.hour(date) // 24) for date in self.dates_left)
        lost = {plan for plan in unknown if plan.date <= last and plan.date not in afresh}
        if lost and not self.request.insist:
            raise lost_plans.lost_plans_error(self.workspace, lost)
        return lost

    def _open(self, db: Connection) -> None:
        runs.close_abandoned(db)
        if self.dates_left and not self.request.restoring:
            self._begin(db, self._first, self.request.edited_from)

    @property
    def _first(self) -> dt.date:
        return self._dates.own[0]

    def refuse_to_contradict(self) -> None:
        if self._is_open and self._dates.policy == "refuse" and self._dates.later:
            raise guards.contradiction(self.dates_left[-1], self._dates.later)

    def dates(self) -> Iterator[dt.date]:
        """Each date left, with its run begun. Ends early once an interrupted plan is stored."""
        for date in list(self.dates_left):
            if date != self._first:
                if (
                    not self._held
                    and self.stored
                    and self.stored[-1].kpis["ending"] == "interrupted"
                ):
                    tell(Alert(f"Interrupted: {date} and the dates after it are not planned."))
                    raise KeyboardInterrupt
                with self.writer.transaction() as db:
                    self._begin(db, date)
            yield date

    def stage(self, tables: Sequence[PulledTable]) -> None:
        self._pulled_hash = pulled_hash(tables)
        self._files_read = {path for table in tables for path, _ in table.files}
        if self.request.dry_run:
            return
        if not self._is_open:
            self._leave_unchanged_dates()
        if not self.dates_left:
            return
        with self.writer.transaction() as db:
            if not self._is_open:
                self._open(db)
            store_staged(db, self.unfinished[-1].run_id if self.unfinished else None, tables)
        self._is_open = True
        self.refuse_to_contradict()

    def _leave_unchanged_dates(self) -> None:
        own = self._dates.own
        with self.writer.read() as db:
            while own and (plan := self.current.get(own[0])):
                if not runs.was_made_from(db, plan.run_id, self._pulled_hash, self.settings):
                    break
                self.unchanged.append(run_in(db, own.pop(0)))
                announce(Unchanged(self.unchanged[-1]))
        self.dates_left = [*own, *self._dates.again] if own else []

    def ledger_state(self, date: dt.date, inputs: Inputs) -> LedgerState:
        dates = self._dates
        with self.writer.read() as db:
            if self._restored:
                chain = [*chain_to(db, self._restored[1]), self._restored[0]]
            else:
                chain = chain_to(db, self._held[0][0].built.day.date if self._held else date)
            return ledger_state(
                *(db, date, inputs, dates.today, chain),
                unstored=[changes for _, changes in self._held],
                first_of_batch=date == self._first,
                goes_on=date in dates.begun or (date in dates.starts and date >= dates.today),
                follows_new_plan=bool(self._held or self._restored),
                insist=self.request.insist,
            )

    def moment(self, date: dt.date) -> RunMoment:
        later = [self._from_the_clock(each) for each in self._dates.begun if each > date]
        if date in self._dates.begun:
            return self._from_the_clock(date)._replace(later=later)
        return RunMoment(
            self._dates.hour(date), self._plans_before.get(date), self.request.out, later
        )

    def _from_the_clock(self, date: dt.date) -> RunMoment:
        plan = self._plans_before[date]
        hour = max(self._dates.hour(date), plan.built.day.not_before)
        return RunMoment(hour, plan, self.request.out)

    @cached_property
    def _plans_before(self) -> dict[dt.date, StoredRun]:
        """The current plans whose begun work stays."""
        if self.request.out and not self._dates.starts.keys() & self.current.keys():
            cause = f"needs a plan, and {self._first} has none"
            raise InputError([Problem("--out", cause, "Lower the fleet's tractors instead")])
        if not (dates := sorted({*self._dates.starts, *self._dates.begun} & self.current.keys())):
            return {}
        with self.writer.read() as db:
            plans = {date: run_in(db, date) for date in dates}
        refuse_unknown_tractors(self.request.out, plans.values())
        return plans

    def _with_changes(self, built: BuiltDay, result: Result) -> Result:
        day = result.day
        if (replaced := self.current.get(day.date)) is None:
            return result
        with self.writer.read() as db:
            before = tables_in(db, replaced.run_id)
        news = {id: Message("driver_change.late", at=at) for id, at in newly_late(built).items()}
        news |= dict.fromkeys(
            self.request.out if day.underway else (), Message("driver_change.out")
        )
        changes = changes_between(before, result.tables, news, day.local_time(day.not_before))
        return dataclasses.replace(result, changes=changes)

    def refuse_empty_day(self, built: BuiltDay) -> None:
        # A later date may well be emptied by what the new plan before it has moved.
        if built.day.date == self._first and not self.request.insist:
            guards.refuse_empty_day(built, self.current.get(built.day.date))

    def _notices(self, built: BuiltDay, result: Result) -> Iterator[Notice]:
        """What follows from planning this date now."""
        date, clock = built.day.date, now(self.settings.timezone).replace(tzinfo=None)
        is_edit = bool(self.request.edited_from) and date == self._first
        yield from run_notices.replaced_plans(date, self._dates, clock, is_edit)
        if is_edit:
            return
        demand_ids = {lot.order_id: lot.demand_id for lot in built.carry_over.lots}
        yield from run_notices.impossible_edits(result, demand_ids)
        planned = {*self._as_read, *(run.built.day.date for run, _ in self._held)}
        yield from run_notices.dates_not_planned(date, planned, clock.date())
        for file in self._changed_inputs():
            yield Notice("input_changed_during_run", Message("run.input_changed", file=file))

    def _changed_inputs(self) -> Iterator[str]:
        yield from self.folder.changed_since(self._files_read)
        try:
            is_same = load_settings(self.workspace, self.request.overrides) == self.settings
        except InputError:
            is_same = False
        if not is_same:
            yield SETTINGS_FILE

    def store(self, built: BuiltDay, result: Result) -> list[Run]:
        """Take a date's checked plan. Returns the runs stored: none, while it must wait."""
        assert built.reconciled is not None
        guards.refuse_erased_moves(built, result)
        entries = close(built.reconciled, result.day, result.tables)
        closing = Ledger(built.reconciled.ledger.accounts | entries.accounts)
        notices = (
            *self._notices(built, result),
            *promise_notices(built, result),
            *min_load_notices(result),
            *late_orders(closing, built.reconciled.timetable),
            *delay_notices(built, result),
            *built.notices,
        )
        # What the look-ahead held is part of the day that was checked, and is stored with it.
        built = dataclasses.replace(built, day=result.day, notices=by_urgency(notices))
        result = self._with_changes(built, result)
        if self.request.dry_run:
            self.tried.append(Run(built, result))
            announce(Tried(self.tried[-1]))
            return []
        run_id, plan_uid = self.unfinished[-1]
        result = dataclasses.replace(result, run_id=run_id, plan_uid=plan_uid)
        self._held.append((Run(built, result), entries))
        done = self._done_with(built.day.date)
        if not done and result.kpis["ending"].item() == "interrupted":
            tell(Alert("This plan is kept, and is stored with the later dates' new plans."))
        return done

    def restore(self, run_id: int, date: dt.date) -> None:
        self._restored = run_id, date
        self._done_with(date)

    def _done_with(self, date: dt.date) -> list[Run]:
        self.dates_left.remove(date)
        if date < self._hold_until:
            return []
        with self.writer.transaction() as db:
            files = list(plan_files(db, self._make_current(db)))
            current = runs.current_keys(db)
        write_plan_files(self.workspace, files)
        done = [run for run, _ in self._held]
        self._held, self._restored, self._dismissed = [], None, set()
        self._as_read, self.unfinished = current, []
        self.stored += done
        for run in done:
            announce(Stored(run))
        return done

    def _make_current(self, db: Connection) -> set[dt.date]:
        """Gives the dates whose JSON files are now out of date."""
        if runs.current_keys(db) != self._as_read or not runs.exist(db, self.unfinished):
            raise WarehouseBusy(
                f"Another run has changed the current plans in {path_in(self.workspace)} since "
                "this one read them, so its plan is not stored. Plan again. Never delete the lock "
                "file: it does no harm when no run holds it."
            )
        if self._restored:
            runs.restore(db, *self._restored, self.settings)
        causes: dict[int | None, events.Cause] = {}
        for run, changes in self._held:
            runs.complete(db, run, changes, self._pulled_hash)
            causes[run.result.run_id] = "edited" if run.kpis["ending"] == "edited" else "planned"
        runs.store_checks(db, self.unfinished, self.checks)
        lost_plans.dismiss(db, self._dismissed)
        # Other systems go by the last event that they had, also if the warehouse has lost it.
        lost, self._lost = self._lost, {}
        announced = {**self._as_read, **lost}
        return {
            *lost,
            *events.record_changes(db, announced, causes, self._dates.today, self.settings),
        }

    def _begin(self, db: Connection, date: dt.date, edited_from: int | None = None) -> None:
        request = self.request
        key = runs.begin(
            *(db, date, self.settings, request.flow_run_id, edited_from),
            scheduled=request.is_unattended,
            insisted=request.insist,
        )
        self.unfinished.append(key)


@contextmanager
def open_batch(request: Request) -> Iterator[Batch]:
    """Hold the write lock for a batch, and record in `runs` how it ended."""
    require_workspace(request.workspace)
    with writing(request.workspace, request.purpose, request.wait_seconds) as writer:
        try:
            settings = load_settings(request.workspace, request.overrides)
        except InputError as error:
            if not request.dry_run:
                _record_bad_settings(writer, request, error)
            raise
        batch = Batch(writer, request, settings)
        try:
            batch.refuse_to_contradict()
            yield batch
        except BaseException as error:
            if request.dry_run:
                raise
            # If this cannot be written either, the next run closes the record.
            with suppress(WarehouseError), writer.transaction() as db:
                failed = isinstance(error, Exception)
                status: runs.Failure = "failed" if failed else "interrupted"
                runs.fail(db, batch.unfinished, status, in_words(error), settings)
                runs.store_checks(db, batch.unfinished, batch.checks)
            raise


def _record_bad_settings(writer: Writer, request: Request, error: InputError) -> None:
    with suppress(WarehouseError), writer.transaction() as db:
        runs.close_abandoned(db)
        key = runs.begin(db, request.date, None, request.flow_run_id)
        runs.fail(db, [key], "failed", str(error), None)
