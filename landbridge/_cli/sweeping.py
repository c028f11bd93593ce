"""The commands that show what settings buy: `sweep` and `simulate`."""

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from landbridge._cli.options import Direct, Overrides, PlanDate, Workspace, parse_date
from landbridge._cli.terminal import console, live_progress, printable, warn
from landbridge._pipeline.request import require_workspace
from landbridge._problems import InputError, Problem
from landbridge._progress import Alert, News, Stage, listening
from landbridge._sweep.grid import DRAWS, Solved, SweepRequest, points_of

Draws = Annotated[
    int, typer.Option(min=1, max=10_000_000, help="How often to replay a plan under random delays.")
]
Seed = Annotated[int, typer.Option(min=0, max=2**63 - 1, help="The seed of the random draws.")]
Jobs = Annotated[
    int | None, typer.Option(min=1, max=256, help="Worker processes.", show_default="one a core")
]


def sweep(
    workspace: Workspace,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=VALUES",
            help="A setting, or trains_per_day, with first:last:step or a list: "
            "confidence.capacity=0:1:0.1, trains_per_day=2,4,6. Repeatable.",
        ),
    ],
    date: PlanDate = None,
    overrides: Overrides = None,
    draws: Draws = DRAWS,
    seed: Seed = 0,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Run the points on this Dask scheduler's cluster."),
    ] = None,
    direct: Direct = False,
) -> None:
    """Solve a day over a grid of settings, and draw the curves.

    Each point is solved, checked, simulated and stored in sweep_points; no current plan changes.
    After an interruption, the same command goes on from the stored points.
    """
    require_workspace(workspace)
    points_of(vary)  # refuse a bad grid before anything slow starts
    if scheduler and (direct or jobs):
        remedy = "Leave out --direct and --jobs, which are for this machine"
        raise InputError([Problem("--scheduler", "runs through Prefect, on the cluster", remedy)])
    request = SweepRequest(workspace, vary, date, overrides or (), draws, seed)
    with progress_bar():
        sweep_id = _run(request, jobs, scheduler, direct)

    from landbridge._cli.risks import print_sweep
    from landbridge._sweep.charts import draw_sweep
    from landbridge._sweep.results import load_sweep

    swept = load_sweep(workspace, sweep_id)
    failed = [point for point in swept.points if point["error"]]
    if not swept.solved:
        cause = f"no point could be solved: {failed[0]['error'].rstrip('.')}"
        raise InputError([Problem("--vary", cause, "Change the grid or the settings")])
    for point in failed:
        warn(f"Point {point['point']} is not solved: {point['error']}")
    print_sweep(swept)
    chart = workspace / "reports" / str(swept.plan_date) / f"sweep-{sweep_id}.png"
    draw_sweep(swept, chart)
    print(f"The points are in sweep_points, with sweep_id {sweep_id}. The curves are in {chart}.")


def _run(request: SweepRequest, jobs: int | None, scheduler: str | None, direct: bool) -> int:
    if direct:
        from landbridge._sweep.running import sweep_directly
        from landbridge._sweep.workers import cores

        return sweep_directly(request, jobs or cores())

    from landbridge.flows._launch import prefect_server

    with prefect_server("landbridge.flows.sweep", "great_expectations"):
        from landbridge.flows.sweep import sweep_day

        return sweep_day(
            str(request.workspace.resolve()),
            list(request.vary),
            request.date,
            list(request.overrides),
            request.draws,
            request.seed,
            jobs,
            scheduler,
        )


def simulate(
    workspace: Workspace,
    date: Annotated[
        dt.date | None,
        typer.Option(
            parser=parse_date,
            metavar="YYYY-MM-DD",
            help="The date whose current plan to replay.",
            show_default="the latest planned",
        ),
    ] = None,
    run: Annotated[
        int | None,
        typer.Option(metavar="RUN_ID", help="A run to replay, instead of a date's plan."),
    ] = None,
    draws: Draws = DRAWS,
    seed: Seed = 0,
) -> None:
    """Replay a stored plan under random delays and capacities.

    Gives the chance that each container misses its train, each train overflows, each road order
    is late and each shift overruns, and stores them.
    """
    require_workspace(workspace)
    if date and run is not None:
        raise InputError([Problem("--run", "is given with --date", "Give one of the two")])
    with live_progress():
        from landbridge._cli.risks import print_simulation
        from landbridge._simulate import simulate_run

        simulation = simulate_run(workspace, date or run, draws, seed)
    print_simulation(simulation, draws)


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show the stage and the points solved on a terminal, and alerts anywhere."""
    from rich import progress

    screen = console(stderr=True)
    bar = progress.Progress(
        progress.TimeElapsedColumn(),
        progress.BarColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=screen,
        transient=True,
        disable=not screen.is_terminal,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    task = bar.add_task("Starting", total=None)

    def show(news: News) -> None:
        if isinstance(news, Alert):
            screen.print(printable(news), style="yellow")
        elif isinstance(news, Solved):
            bar.update(task, description=news, completed=news.done, total=news.total)
        elif isinstance(news, Stage):
            bar.update(task, description=news)

    with bar, listening(show):
        yield
