"""The steps of planning a day, as tasks."""

import datetime as dt
from pathlib import Path
from typing import Any

from prefect.blocks.system import Secret

from landbridge._intake import Inputs
from landbridge._pipeline import steps
from landbridge._pipeline.job import Job
from landbridge._result import Case, Result, Run
from landbridge._settings import Settings
from landbridge.expectations import Validation
from landbridge.models.plan import Solution
from landbridge.tasks import artifacts, events
from landbridge.tasks.common import step


@step("Read inputs")
def read_inputs(workspace: Path, settings: Settings) -> Inputs:
    return steps.read(workspace, settings, secret_block)


@step("Stage in DuckDB")
def stage_inputs(inputs: Inputs) -> Inputs:
    return steps.stage(inputs)


@step("Validate inputs")
def validate_inputs(inputs: Inputs, settings: Settings, date: dt.date, strict: bool) -> Validation:
    validation = steps.validate(inputs, settings, date, strict)
    artifacts.validation(validation, date)
    events.rows_rejected(validation.rejected, date)
    return validation


@step("Build the day")
def build_day(job: Job, validation: Validation, date: dt.date) -> Case:
    return steps.build(validation, job.settings, date, job.history(date))


@step("Solve")
def solve_day(case: Case) -> Solution:
    return steps.solve(case.day)


@step("Check the plan")
def check_plan(case: Case, solution: Solution) -> Result:
    return steps.check(case.day, solution)


@step("Store the plan")
def store_plan(job: Job, case: Case, result: Result) -> list[Run]:
    return steps.store(job, case, result)


@step("Write the report")
def write_report(workspace: Path, run: Run) -> None:
    steps.report(workspace, run)


@step("Publish results")
def publish_results(run: Run) -> None:
    artifacts.results(run)
    events.plan_stored(run)


def secret_block(name: str) -> str:
    """The value of a Prefect Secret block. Raises ValueError if there is none of that name."""
    block: Any = Secret.load(name)
    return str(block.get())
