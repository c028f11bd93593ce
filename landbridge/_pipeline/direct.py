"""The daily flow's steps, without Prefect."""

import dataclasses
import datetime as dt
from collections.abc import Sequence
from pathlib import Path

from landbridge._inputs import load_settings
from landbridge._ledger.history import History
from landbridge._messages.problems import InputError, Problem
from landbridge._pipeline import steps
from landbridge._pipeline.job import open_job
from landbridge._pipeline.request import Request, require_workspace
from landbridge._pipeline.stored import StoredRun
from landbridge._runs import Case, Run, checked
from landbridge._settings.schedule import Later
from landbridge._warehouse import path_in, reading
from landbridge._warehouse.history import history_for
from landbridge.models.check import check
from landbridge.models.plan import Plan


def plan(request: Request) -> list[Run]:
    with open_job(request) as job:
        steps.plan_dates(job)
    return job.stored


def read_case(
    workspace: Path, date: dt.date | None, overrides: Sequence[str] = (), strict: bool = False
) -> Case:
    """The day that `plan` would solve, carry-over included. Writes nothing."""
    require_workspace(workspace)
    settings = load_settings(workspace, overrides)
    [date] = Request(workspace, date).dates(settings)
    validation = steps.validate(
        steps.stage(steps.read(workspace, settings)), settings, date, strict
    )
    history = History()
    if path_in(workspace).exists():
        with reading(workspace) as db:
            history = history_for(db, date)
    return steps.build(validation, settings, date, history)


def publish_edit(
    workspace: Path, original: StoredRun, edited: Plan, later: Later = "refuse"
) -> list[Run]:
    """Store an edit of a date's current plan in its place, or raise `InvalidPlan`."""
    case = original.case
    # A bound holds for every plan of the day, so it holds for this one.
    solution = dataclasses.replace(
        original.solution, plan=edited, objective=check(case.day, edited).objective, ending="edited"
    )
    result = checked(case.day, solution)
    request = Request(workspace, case.day.date, later=later, edited_from=original.run_id)
    with open_job(request) as job:
        if job.replaces != original.run_id:
            cause = f"run {original.run_id} is no longer the current plan of {case.day.date}"
            raise InputError([Problem("landbridge.duckdb", cause, "Edit the current plan instead")])
        steps.keep(job, case, result)
        if job.dates_left:
            steps.plan_dates(job)
    return job.stored
