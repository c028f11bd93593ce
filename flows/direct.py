"""The pipeline without Prefect: for `--direct`, the Python API and the commands that edit."""

import datetime as dt
from pathlib import Path

from landbridge._inputs import Inputs, load_settings
from landbridge._ledger import LedgerState
from landbridge._pipeline import manual, steps
from landbridge._pipeline.batch import open_batch
from landbridge._pipeline.context import Context, read_only
from landbridge._pipeline.request import Request, SecretLookup
from landbridge._pipeline.stored import StoredRun, load_run
from landbridge._process.waiting import WAIT_SECONDS
from landbridge._research.experiments.grid import ExperimentRequest, SweepRequest
from landbridge._research.experiments.workers import local_workers
from landbridge._runs import BuiltDay, Result, Run
from landbridge._settings import Settings
from landbridge._settings.schedule import Later
from landbridge._warehouse import reading
from landbridge._warehouse.runs import current_runs
from landbridge.flows.pipeline import Steps, build_day, ingest, plan_dates, solve_day, write_back
from landbridge.models.check import Violation
from landbridge.models.day import Day
from landbridge.models.plan import Listener, Plan

FUNCTIONS = Steps(
    pull=steps.pull,
    stage=steps.stage,
    validate=steps.validate,
    open_ledger=steps.open_ledger,
    build=steps.build,
    look_ahead=steps.look_ahead,
    solve=steps.solve,
    check=steps.check,
    store=steps.store,
    publish=steps.publish,
)


def plan(request: Request, steps: Steps = FUNCTIONS) -> list[Run]:
    with open_batch(request) as batch:
        plan_dates(steps, batch)
    return [*batch.unchanged, *batch.stored, *batch.tried]


def read_day(request: Request) -> BuiltDay:
    """The day that `plan` would solve, carry-over included. Writes nothing."""
    return _read_day(read_only(request))


def _read_day(context: Context) -> BuiltDay:
    [date] = context.request.dates(context.settings)
    return build_day(FUNCTIONS, context, ingest(FUNCTIONS, context), date)


def first_day(inputs: Inputs, settings: Settings, date: dt.date | None, strict: bool) -> BuiltDay:
    """The day of inputs that are in no workspace, and so have no history."""
    request = Request(Path(), date, strict=strict)
    [date] = request.dates(settings)
    without_history = FUNCTIONS._replace(open_ledger=lambda *_: LedgerState())
    return build_day(without_history, Context(request, settings), inputs, date)


def solve(day: Day, on_progress: Listener | None = None) -> Result:
    return solve_day(FUNCTIONS, day, on_progress)


def experiment(request: ExperimentRequest, jobs: int | None) -> int:
    """Run a sweep or a backtest in worker processes, and give its id."""
    # Few commands need these, and they are slow to import.
    from landbridge._research.experiments.backtest import Backtest
    from landbridge._research.experiments.sweep import Sweep

    opened = (
        Sweep(request, solve) if isinstance(request, SweepRequest) else Backtest(request, solve)
    )
    with local_workers(jobs) as workers:
        return opened.run(workers)


def violations_now(
    workspace: Path, run: StoredRun, plan: Plan, secret: SecretLookup | None
) -> tuple[Violation, ...]:
    """The rules that a plan for a run's date breaks with the inputs as they are now."""
    present = load_settings(workspace)
    # The plan is judged by its run's rules, but the inputs are found and read as they are today.
    reading = {"input": present.input, "sources": present.sources}
    settings = run.built.settings.model_copy(update=reading)
    request = Request(workspace, run.built.day.date, insist=run.insisted, secret=secret)
    return manual.violations_on(_read_day(Context(request, settings)).day, run, plan)


def publish_edit(
    workspace: Path,
    original: StoredRun,
    edited: Plan,
    later: Later = "refuse",
    secret: SecretLookup | None = None,
) -> list[Run]:
    """Store an edit of a date's current plan in its place, or raise `InvalidPlan`."""
    day = original.built.day
    result = FUNCTIONS.check(day, manual.edited_solution(original, edited))
    request = Request(workspace, day.date, later=later, edited_from=original.run_id, secret=secret)
    with open_batch(request) as batch:
        write_back(FUNCTIONS, batch, manual.reopened(batch, original), result)
        plan_dates(FUNCTIONS, batch)
    return batch.stored


def restore(
    workspace: Path,
    run_id: int,
    later: Later = "refuse",
    wait_seconds: float = WAIT_SECONDS,
    secret: SecretLookup | None = None,
) -> list[Run]:
    """Make a completed run its date's current plan. Returns it, and later dates' new plans."""
    run = load_run(workspace, run_id)
    date = run.built.day.date
    with reading(workspace) as db:
        if current_runs(db).get(date) == run_id:
            return [run]
    request = Request(
        workspace, date, later=later, wait_seconds=wait_seconds, restoring=True, secret=secret
    )
    with open_batch(request) as batch:
        manual.refuse_other_foundation(batch, run)
        batch.restore(run_id, date)
        plan_dates(FUNCTIONS, batch)
        FUNCTIONS.publish(workspace, run)
    return [run, *batch.stored]
