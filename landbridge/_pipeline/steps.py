"""The steps of a run. The daily flow runs each as a task; `--direct` calls them as they are."""

import dataclasses
import datetime as dt
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from landbridge import expectations
from landbridge._inputs import Inputs, read_inputs
from landbridge._ledger import Memory
from landbridge._ledger.begun import Begun
from landbridge._messages.errors import in_words
from landbridge._messages.notices import Notice, by_urgency
from landbridge._messages.problems import InputError, Problem
from landbridge._messages.progress import Alert, Stage, tell
from landbridge._pipeline import staging
from landbridge._pipeline.building import build_case
from landbridge._pipeline.continuing import continued
from landbridge._pipeline.job import Job
from landbridge._pipeline.outcomes import Published, Validated, announce
from landbridge._pipeline.promises import promise_notices
from landbridge._pipeline.step import step
from landbridge._pipeline.stored import StoredRun
from landbridge._report.files import ReportFolder
from landbridge._report.writing import write_report
from landbridge._runs import Case, Result, Run, checked
from landbridge._settings import Settings
from landbridge.expectations import Validation
from landbridge.models.ahead.steering import solve_steered
from landbridge.models.day import Day
from landbridge.models.plan import COMPILING, Listener, Progress, Solution

if TYPE_CHECKING:
    from landbridge.models.ahead.second_look import Attempt


def _tell_progress(progress: Progress) -> None:
    # The pause for compiling needs explaining also in a log, which shows no progress.
    tell(Alert(COMPILING) if progress.stage == COMPILING else progress)


def plan_dates(job: Job) -> None:
    """Plan each date that the job has left."""
    if not job.dates_left:
        return
    inputs = stage(read(job.workspace, job.settings, job.request.secret))
    for date in job.dates():
        validation = validate(inputs, job.settings, date, job.request.strict)
        memory = recall(job, date, validation.inputs)
        case = build(validation, job.settings, date, memory, job.not_before(date))
        if earlier := job.plan_before(date):
            case = carry_on(job, case, earlier, validation, memory)
        job.refuse_empty_day(case)
        keep(job, case, plan_day(case.day))


def plan_day(day: Day, on_progress: Listener | None = _tell_progress) -> Result:
    """A checked plan, whose day is without the containers that are held."""
    if day.ahead is None or day.ahead.holding is not None:
        return check(day, solve(day, on_progress))
    from landbridge.models.ahead.second_look import decide  # slow to import, like the solver

    return check(*decide(day, look_ahead, partial(solve, on_progress=on_progress)))


def keep(job: Job, case: Case, result: Result) -> None:
    """What becomes of a checked plan, the solver's or a person's."""
    notices = by_urgency(
        (*job.notices(case.day.date), *promise_notices(case, result), *case.notices)
    )
    for run in store(job, dataclasses.replace(case, notices=notices), result):
        report(job.workspace, run)
        publish(job.workspace, run)


@step("Read inputs")
def read(workspace: Path, settings: Settings, secret: Callable[[str], str] | None = None) -> Inputs:
    tell(Stage("Reading the inputs"))
    return read_inputs(workspace, settings, secret)


@step("Stage in DuckDB")
def stage(inputs: Inputs) -> Inputs:
    tell(Stage("Staging the inputs"))
    return staging.stage(inputs)


@step("Validate inputs")
def validate(inputs: Inputs, settings: Settings, date: dt.date, strict: bool) -> Validation:
    tell(Stage(f"Validating the inputs for {date}"))
    validation = expectations.validate(inputs, settings, date, strict)
    announce(Validated(date, validation))
    return validation


@step("Open the ledger")
def recall(job: Job, date: dt.date, inputs: Inputs) -> Memory:
    tell(Stage(f"Opening the ledger for {date}"))
    return job.memory(date, inputs)


@step("Build the day")
def build(
    validation: Validation,
    settings: Settings,
    date: dt.date,
    memory: Memory,
    not_before: float = 0.0,
) -> Case:
    tell(Stage(f"Building {date}"))
    return _built(validation, settings, date, memory, not_before)


@step("Keep what has begun")
def carry_on(
    job: Job, case: Case, earlier: StoredRun, validation: Validation, memory: Memory
) -> Case:
    day = case.day
    tell(Stage(f"Keeping what had begun by {day.local_time(day.not_before):%H:%M}"))
    rebuild = partial(_built, validation, job.settings, day.date, memory, day.not_before)
    return continued(case, earlier, memory, job.request.out, rebuild)


def _built(
    validation: Validation,
    settings: Settings,
    date: dt.date,
    memory: Memory,
    not_before: float,
    begun: Begun | None = None,
) -> Case:
    set_aside = validation.rejected_order_ids
    case = build_case(validation.inputs, settings, date, memory, set_aside, not_before, begun)
    warnings = (Notice("input_warning", str(warning)) for warning in validation.warnings)
    return dataclasses.replace(
        case, rejected=validation.rejected, notices=(*case.notices, *warnings)
    )


@step("Look ahead")
def look_ahead(day: Day, attempt: "Attempt | None") -> Day:
    tell(Stage(f"Looking ahead from {day.date}"))
    from landbridge.models.ahead import deciding  # slow to import, like the solver

    return deciding.look_ahead(day, attempt)


@step("Solve")
def solve(day: Day, on_progress: Listener | None = _tell_progress) -> Solution:
    tell(Stage(f"Solving {day.date}"))
    # Slow to import, and of no use to a program that only reads results.
    from landbridge.models import solve as solver

    try:
        return solve_steered(day, solver.solve, on_progress or (lambda _: None))
    except solver.UnsupportedDay as error:
        remedy = 'Set solver.formulation to "routes"'
        raise InputError([Problem("solver.formulation", str(error).rstrip("."), remedy)]) from None


@step("Check the plan")
def check(day: Day, solution: Solution) -> Result:
    tell(Stage(f"Checking the plan for {day.date}"))
    return checked(day, solution)


@step("Store the plan")
def store(job: Job, case: Case, result: Result) -> list[Run]:
    tell(Stage(f"Storing the plan for {case.day.date}"))
    return job.store(case, result)


@step("Write the report")
def report(workspace: Path, run: Run) -> None:
    tell(Stage(f"Writing the report for {run.case.day.date}"))
    try:
        write_report(workspace, run)
    except Exception as error:  # the plan is stored, and later dates must still be planned
        for cause in in_words(error).splitlines():
            tell(Alert(f"The plan is stored, but its report is not complete. {cause}"))


@step("Publish results")
def publish(workspace: Path, run: Run) -> None:
    files = ReportFolder(workspace, run.case.day.date).files_of(run.result.run_id)
    announce(Published(run, files))
