"""The steps of planning a day. Each is one of the flow's tasks."""

import dataclasses
import datetime as dt
from collections.abc import Callable
from pathlib import Path

from landbridge import _intake, expectations
from landbridge._errors import in_words
from landbridge._history import History
from landbridge._intake import Inputs
from landbridge._pipeline import staging
from landbridge._pipeline.building import build_case
from landbridge._pipeline.job import Job
from landbridge._problems import InputError, Problem
from landbridge._progress import Alert, Stage, tell
from landbridge._report.writing import write_report
from landbridge._result import Case, Notice, Result, Run, checked
from landbridge._settings import Settings
from landbridge.expectations import Validation
from landbridge.models.day import Day
from landbridge.models.plan import COMPILING, Progress, Solution


def read(workspace: Path, settings: Settings, secret: Callable[[str], str] | None = None) -> Inputs:
    tell(Stage("Reading the inputs"))
    return _intake.read_inputs(workspace, settings, secret)


def stage(inputs: Inputs) -> Inputs:
    tell(Stage("Staging the inputs"))
    return staging.stage(inputs)


def validate(inputs: Inputs, settings: Settings, date: dt.date, strict: bool) -> Validation:
    tell(Stage(f"Validating the inputs for {date}"))
    return expectations.validate(inputs, settings, date, strict)


def build(validation: Validation, settings: Settings, date: dt.date, history: History) -> Case:
    tell(Stage(f"Building {date}"))
    case = build_case(validation.inputs, settings, date, history, validation.rejected_order_ids)
    warnings = (Notice("input_warning", str(warning)) for warning in validation.warnings)
    return dataclasses.replace(
        case, rejected=validation.rejected, notices=(*case.notices, *warnings)
    )


def _tell_progress(progress: Progress) -> None:
    # The pause for compiling needs explaining also in a log, which shows no progress.
    tell(Alert(COMPILING) if progress.stage == COMPILING else progress)


def solve(day: Day, on_progress: Callable[[Progress], None] | None = _tell_progress) -> Solution:
    tell(Stage(f"Solving {day.date}"))
    # Slow to import, and of no use to a program that only reads results.
    from landbridge.models import solve as solver

    try:
        return solver.solve(day, on_progress)
    except solver.UnsupportedDay as error:
        remedy = 'Set solver.formulation to "routes"'
        raise InputError([Problem("solver.formulation", str(error).rstrip("."), remedy)]) from None


def check(day: Day, solution: Solution) -> Result:
    tell(Stage(f"Checking the plan for {day.date}"))
    return checked(day, solution)


def store(job: Job, case: Case, result: Result) -> list[Run]:
    tell(Stage(f"Storing the plan for {case.day.date}"))
    return job.store(case, result)


def report(workspace: Path, run: Run) -> None:
    tell(Stage(f"Writing the report for {run.case.day.date}"))
    try:
        write_report(workspace, run)
    except Exception as error:  # the plan is stored, and later dates must still be planned
        for cause in in_words(error).splitlines():
            tell(Alert(f"The plan is stored, but its report is not complete. {cause}"))
