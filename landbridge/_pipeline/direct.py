"""The daily flow's steps, without Prefect."""

import datetime as dt
from collections.abc import Callable, Sequence
from pathlib import Path

from landbridge._inputs import load_settings
from landbridge._pipeline import steps
from landbridge._pipeline.job import open_job
from landbridge._pipeline.recalling import recall_from
from landbridge._pipeline.request import Request, require_workspace, today
from landbridge._runs import Case, Run
from landbridge._settings import Settings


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
    return present_case(workspace, settings, date, strict)


def present_case(
    workspace: Path,
    settings: Settings,
    date: dt.date,
    strict: bool = False,
    secret: Callable[[str], str] | None = None,
    insist: bool = False,
) -> Case:
    inputs = steps.stage(steps.read(workspace, settings, secret))
    validation = steps.validate(inputs, settings, date, strict)
    memory = recall_from(workspace, date, validation.inputs, today(settings), insist)
    return steps.build(validation, settings, date, memory)
