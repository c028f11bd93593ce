"""The commands that make plans."""

import dataclasses
import datetime as dt
import json
import shlex
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from landbridge._cli.options import (
    Direct,
    Json,
    LaterPlans,
    Overrides,
    PlanDate,
    RunId,
    Strict,
    Wait,
    Workspace,
    date_option,
    secret_block,
    send_plan_events,
)
from landbridge._cli.terminal import live_progress, warn
from landbridge._messages.problems import InputError, Problem
from landbridge._pipeline.outcomes import Outcome, Stored, Tried, Unchanged, observing
from landbridge._pipeline.request import Request, late_tractors, require_workspace
from landbridge._process.second_process import ENGINE, importing_elsewhere
from landbridge._process.waiting import WAIT_SECONDS
from landbridge.models.collector import collector_paused

if TYPE_CHECKING:
    from landbridge._runs import Run


def plan(
    workspace: Workspace,
    date: PlanDate = None,
    until: Annotated[dt.date | None, date_option("Plan each day up to this one.")] = None,
    overrides: Overrides = None,
    strict: Strict = False,
    later: LaterPlans = "refuse",
    wait: Wait = WAIT_SECONDS,
    direct: Direct = False,
    as_json: Json = False,
    insist: Annotated[
        bool,
        typer.Option(
            "--insist",
            help="Plan a day that is nearly empty, and take inputs in doubt at their word.",
        ),
    ] = False,
    start: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="HH:MM",
            help='Keep what had begun by then, or by "now", and plan the rest of the day.',
        ),
    ] = None,
    out: Annotated[
        list[str] | None,
        typer.Option(
            metavar="TRACTOR",
            help="It ends its move, goes home and gets no more. Repeatable; implies --from now.",
        ),
    ] = None,
    late: Annotated[
        list[str] | None,
        typer.Option(
            metavar="TRACTOR=HH:MM",
            help="Its job ends then, and no other starts before. Repeatable; implies --from now.",
        ),
    ] = None,
    if_changed: Annotated[
        bool,
        typer.Option(
            "--if-changed",
            help="Store nothing if the current plan was made from the same inputs and settings.",
        ),
    ] = False,
    dry_run: Annotated[
        bool,
        typer.Option("--dry-run", help="Print the plan and what would change, and store nothing."),
    ] = False,
) -> None:
    """Plan a day and store the plan.

    Reads and validates the inputs, takes off what earlier days' plans have moved, solves, checks
    the plan and stores it in WORKSPACE/landbridge.duckdb. Ctrl-C during the search keeps the best
    plan so far.
    """
    options = (overrides or (), strict, later, wait, insist, start, out or ())
    free = late_tractors(late or ())
    if dry_run and until:
        remedy = "Give one date, or use `backtest` for a period"
        raise InputError([Problem("--dry-run", "is given with --until", remedy)])
    request = Request(
        workspace, date, until, *options, late=free, if_changed=if_changed, dry_run=dry_run
    )
    _plan(request, direct or dry_run, as_json)


def demo(
    directory: Annotated[
        Path, typer.Argument(metavar="[DIR]", help="Where to write the sample workspace.")
    ] = Path("demo"),
    overrides: Overrides = None,
    direct: Direct = False,
) -> None:
    """Write a sample workspace and plan today.

    The sample has real places and a week of synthetic orders.
    """
    from landbridge._cli.sample import prepare_sample

    prepare_sample(directory)
    request = Request(directory, overrides=overrides or (), later="discard", insist=True)
    _plan(request, direct, as_json=False)


def restore(
    workspace: Workspace,
    run_id: RunId,
    later: LaterPlans = "refuse",
    wait: Wait = WAIT_SECONDS,
) -> None:
    """Make an earlier run its date's current plan again.

    The plan that it replaces stays in the history, and can be restored in turn. The schedule
    leaves a restored plan in place.
    """
    require_workspace(workspace)
    with live_progress():
        from landbridge._cli.summary import print_replanned, print_report_files
        from landbridge.flows import direct

        restored, *replanned = direct.restore(workspace, run_id, later, wait, secret_block)
    print(f"Run {run_id} is the current plan of {restored.built.day.date}.")
    print_report_files(workspace, restored)
    print_replanned(replanned)
    send_plan_events(workspace)


def replay(
    workspace: Workspace,
    run_id: RunId,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Solve a past run again, storing nothing.

    Uses the inputs, settings and carry-over that the run had. With --set, this answers a what-if.
    """
    with live_progress():
        from landbridge._cli.summary import print_summary
        from landbridge._pipeline.stored import load_run
        from landbridge._runs import Run
        from landbridge.flows import direct

        stored = load_run(workspace, run_id)
        built = stored.built_with(overrides or ())
        result = direct.solve(built.day)
        again = Run(dataclasses.replace(built, day=result.day), result)
    if as_json:
        _print_json(again)
        return
    print_summary(again, f"Run {run_id} of {built.day.date}, solved again and not stored")
    before, after = stored.kpis["objective"], again.kpis["objective"]
    print(f"Objective: {before:,.2f} as stored, {after:,.2f} now ({after - before:+,.2f}).")


def _plan(request: Request, direct: bool, as_json: bool) -> None:
    require_workspace(request.workspace)
    outcomes: list[Outcome] = []
    try:
        with importing_elsewhere(ENGINE), live_progress(), observing(outcomes.append):
            _planner(direct)(request)
    finally:  # a range that fails midway has stored its first days
        if planned := [each.run.built for each in outcomes if isinstance(each, Stored | Tried)]:
            from landbridge._cli.summary import print_warnings

            print_warnings(*planned)
        for outcome in outcomes:
            if isinstance(outcome, Stored):
                _report(request.workspace, outcome.run, as_json)
            elif isinstance(outcome, Unchanged):
                _report_unchanged(outcome.run, as_json)
            elif isinstance(outcome, Tried):
                _report_tried(request.workspace, outcome.run, as_json)
    if not (as_json or request.dry_run):
        folder = shlex.quote(str(request.workspace))
        print(f"The results are in {request.workspace / 'landbridge.duckdb'}. For example:")
        print(f'  landbridge sql {folder} "SELECT * FROM train_loads"')


@collector_paused()
def _planner(direct: bool) -> Callable[[Request], object]:
    if not direct:
        from landbridge._server import launch

        return launch.plan
    from landbridge.flows.direct import plan

    import_module("landbridge.models.solve")  # while the second process is still busy
    return plan


def _report(workspace: Path, run: "Run", as_json: bool) -> None:
    from landbridge._cli.summary import print_report_files, print_summary

    if run.kpis["ending"] == "interrupted":
        warn(f"Interrupted: the best plan so far for {run.built.day.date} is stored.")
    if as_json:
        _print_json(run)
    else:
        print_summary(run)
        print_report_files(workspace, run)


def _report_unchanged(run: "Run", as_json: bool) -> None:
    if as_json:
        _print_json(run)
    else:
        date, run_id = run.built.day.date, run.result.run_id
        print(
            f"The inputs and settings have not changed, so run {run_id} stays the plan of {date}."
        )


def _report_tried(workspace: Path, run: "Run", as_json: bool) -> None:
    from landbridge._cli.summary import print_summary
    from landbridge._warehouse import path_in, reading

    if as_json:
        _print_json(run)
        return
    date, cost = run.built.day.date, run.kpis["total_cost"]
    print_summary(run, f"Dry run for {date:%A} {date}: nothing is stored")
    if path_in(workspace).exists():
        with reading(workspace) as db:
            query = "SELECT total_cost FROM kpis WHERE plan_date = ?"
            for (now,) in db.execute(query, [date]).fetchall():
                print(f"Total cost: {now:,.0f} as stored, {cost:,.0f} now ({cost - now:+,.0f}).")


def _print_json(run: "Run") -> None:
    print(json.dumps(run.kpis, default=str))
