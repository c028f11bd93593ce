"""The commands that show, question and change a stored plan."""

import dataclasses
import datetime as dt
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from landbridge._cli.options import (
    LaterPlans,
    PlanDate,
    Workspace,
    date_option,
    secret_block,
    send_plan_events,
)
from landbridge._cli.terminal import console, live_progress, print_grid, printable, warn
from landbridge._messages.problems import InputError, Problem
from landbridge._pipeline.request import require_workspace, today

if TYPE_CHECKING:
    from landbridge._pipeline.stored import StoredRun
    from landbridge._settings.schedule import Later
    from landbridge.models.check import Violation
    from landbridge.models.plan import Plan

INVALID = 2


def report(
    workspace: Workspace,
    date: PlanDate = None,
    until: Annotated[
        dt.date | None, date_option("Report on the period from --date to this date.")
    ] = None,
    language: Annotated[
        Literal["en", "zh"] | None,
        typer.Option(help="Of a day's hand-outs.", show_default="the setting language"),
    ] = None,
) -> None:
    """Write the page and the workbook of a planned day, or of a period.

    They go to WORKSPACE/reports/. A day's workbook that has been edited is kept under a new name.
    """
    with live_progress():
        from landbridge._inputs import load_settings
        from landbridge._report.period import write_period_report
        from landbridge._report.writing import write_report

        require_workspace(workspace)
        settings = load_settings(workspace)
        if until:
            first = date or today(settings)
            written = write_period_report(workspace, first, until, settings.currency)
        else:
            written = write_report(
                workspace, _current_run(workspace, date), language or settings.language
            )
    for file in written:
        print(printable(str(file)))


def explain(
    workspace: Workspace,
    order: Annotated[str, typer.Argument(metavar="ORDER", help="An order_id, or a container_no.")],
    date: PlanDate = None,
    estimate: Annotated[
        bool, typer.Option("--estimate", help="Do not solve again to verify a suggested change.")
    ] = False,
) -> None:
    """Tell one order's story.

    Shows what has happened to it on every date and, for the plan date, its legs, times, slack and
    cost, and why it is on no other train. For an unplanned order, finds the smallest change that
    would move it, and solves the changed day to verify that. Stores nothing.
    """
    from landbridge._research.story import tell_story

    with live_progress():
        told = list(tell_story(workspace, _current_run(workspace, date), order, estimate))
    for title, rows in told:
        console().print(printable(title), style="bold")
        print_grid(console(), rows)


def check(
    workspace: Workspace,
    workbook: Annotated[
        Path | None, typer.Argument(metavar="[WORKBOOK]", help="An edited workbook.")
    ] = None,
    date: PlanDate = None,
    publish: Annotated[
        bool, typer.Option("--publish", help="Store a valid WORKBOOK as the day's current plan.")
    ] = False,
    later: LaterPlans = "refuse",
) -> None:
    """Judge a stored plan, or an edited workbook.

    Lists every broken rule, and the cost beside the solver's. Exit status 0 if the plan is valid,
    2 if not. A workbook names its own date.
    """
    if workbook is not None:
        valid = _check_workbook(workspace, workbook, date, later if publish else None)
    elif publish:
        remedy = "Name it: `landbridge check WORKSPACE WORKBOOK --publish`"
        raise InputError([Problem("--publish", "needs the edited workbook", remedy)])
    else:
        valid = _check_stored(workspace, _current_run(workspace, date))
    if not valid:
        raise typer.Exit(INVALID)


def _check_stored(workspace: Path, run: "StoredRun") -> bool:
    from landbridge._cli.verdict import print_verdict
    from landbridge._report.files import ReportFolder
    from landbridge.models.check import check

    day = run.built.day
    folder = ReportFolder(workspace, day.date)
    if folder.workbook_is_edited:
        command = shlex.join(["landbridge", "check", str(workspace), str(folder.workbook)])
        warn(f"This checks the stored plan. Its workbook has been edited; to check that: {command}")
    subject = f"The plan for {day.date} (run {run.run_id})"
    return print_verdict(subject, check(day, run.solution.plan), run, _solved(workspace, run))


def _check_workbook(
    workspace: Path, path: Path, date: dt.date | None, publish: "Later | None"
) -> bool:
    from landbridge._cli.verdict import print_verdict
    from landbridge._pipeline.stored import load_run
    from landbridge._report.edits import EditedWorkbook
    from landbridge.models.check import check

    require_workspace(workspace)
    book = EditedWorkbook(path)
    run_id, written_for, plan_uid = book.origin()
    run = load_run(workspace, run_id)
    day, original = run.built.day, run.solution.plan
    if date not in (None, written_for):
        raise InputError([Problem(book.name, f"is for {written_for}", "Leave out --date")])
    if day.date != written_for:
        cause = f"is for run {run_id} of {written_for}, but that run is of {day.date} here"
        raise InputError([Problem(book.name, cause, "Name the workspace that it came from")])
    if plan_uid not in (None, run.result.plan_uid):
        cause = f"is for another run {run_id} than this warehouse has, as after a restored backup"
        remedy = f"Edit the workbook that `landbridge report WORKSPACE --date {day.date}` writes"
        raise InputError([Problem(book.name, cause, remedy)])
    is_current = _current_runs(workspace).get(day.date) == run_id
    if not (publish or is_current):
        warn(f"Run {run_id} is no longer the current plan, so this workbook cannot be published.")

    edit = book.edit_of(run.built, original)
    subject, verdict = f"{book.name} (from run {run_id} of {day.date})", check(day, edit.plan)
    if (
        is_current
        and not verdict.violations
        and (faults := _violations_now(workspace, run, edit.plan, bool(publish)))
    ):
        verdict = dataclasses.replace(verdict, violations=faults)
        warn(
            f"The inputs have changed since run {run_id}, and this plan no longer fits them. Plan "
            f"{day.date} again and edit the new workbook, or put the inputs back."
        )
    if not print_verdict(subject, verdict, run, _solved(workspace, run), edit):
        if publish:
            warn("Nothing is published.")
        return False
    if (set(edit.plan.routes), set(edit.plan.loads)) == (set(original.routes), set(original.loads)):
        print(f"It is the same plan as run {run_id}, so there is nothing to publish.")
    elif publish:
        from landbridge._cli.summary import print_replanned, print_report_files
        from landbridge.flows.direct import publish_edit

        with live_progress():
            edited, *replanned = publish_edit(workspace, run, edit.plan, publish, secret_block)
        print(f"Published as run {edited.result.run_id}, the current plan of {day.date}.")
        print_report_files(workspace, edited)
        print_replanned(replanned)
        send_plan_events(workspace)
    else:
        print("Nothing is stored. Add --publish to make it the day's current plan.")
    return True


def _violations_now(
    workspace: Path, run: "StoredRun", plan: "Plan", publishing: bool
) -> tuple["Violation", ...]:
    from landbridge.flows.direct import violations_now

    try:
        with live_progress():
            return violations_now(workspace, run, plan, secret_block)
    except InputError as error:
        if publishing:
            raise
        warn(f"Only the run's inputs are used, since the present ones fail: {error.problems[0]}")
        return ()


def _current_runs(workspace: Path) -> dict[dt.date, int]:
    from landbridge._warehouse import reading
    from landbridge._warehouse.runs import current_runs

    with reading(workspace) as db:
        return current_runs(db)


def _current_run(workspace: Path, date: dt.date | None) -> "StoredRun":
    from landbridge._inputs import load_settings
    from landbridge._pipeline.stored import load_run

    require_workspace(workspace)
    date = date or today(load_settings(workspace))
    current = _current_runs(workspace)
    if current and date not in current:
        remedy = f"Plan it, or name a planned date: the latest is `--date {max(current)}`"
        raise InputError([Problem("landbridge.duckdb", f"has no plan for {date}", remedy)])
    return load_run(workspace, date)


def _solved(workspace: Path, run: "StoredRun") -> dict[str, float]:
    """The KPIs of the solver's plan: this run's, or those of the run that its edits began from."""
    from landbridge import sql
    from landbridge._warehouse import reading
    from landbridge.sql.engine import select

    with reading(workspace) as db:
        found = select(db, sql.text("report/solver_kpis.sql"), {"run_id": run.run_id})
    return found.row(0, named=True)
