"""The commands that show what settings buy: `sweep` and `simulate`."""

import datetime as dt
from typing import Annotated

import typer

from landbridge._cli.options import Direct, Jobs, Overrides, PlanDate, Workspace, date_option
from landbridge._cli.terminal import live_progress, warn
from landbridge._messages.problems import InputError, Problem
from landbridge._pipeline.request import require_workspace
from landbridge._research.sweep.grid import DRAWS, SweepRequest, points_of

Draws = Annotated[
    int, typer.Option(min=1, max=10_000_000, help="How often to replay a plan under random delays.")
]
Seed = Annotated[int, typer.Option(min=0, max=2**63 - 1, help="The seed of the random draws.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Solve on this Dask scheduler's cluster.")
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
    scheduler: Scheduler = None,
    direct: Direct = False,
) -> None:
    """Solve a day over a grid of settings, and draw the curves.

    Each point is solved, checked, simulated and stored in sweep_points; no current plan changes.
    After an interruption, the same command goes on from the stored points.
    """
    require_workspace(workspace)
    points_of(vary)  # refuse a bad grid before anything slow starts
    refuse_two_places(scheduler, jobs, direct)
    request = SweepRequest(workspace, vary, date, overrides or (), draws, seed)
    with live_progress(bar=True):
        sweep_id = _run(request, jobs, scheduler, direct)

    from landbridge._cli.risks import print_sweep
    from landbridge._research.sweep.charts import draw_sweep
    from landbridge._research.sweep.results import load_sweep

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


def refuse_two_places(scheduler: str | None, jobs: int | None, direct: bool) -> None:
    if scheduler and (direct or jobs):
        remedy = "Leave out --direct and --jobs, which are for this machine"
        raise InputError([Problem("--scheduler", "runs through Prefect, on the cluster", remedy)])


def _run(request: SweepRequest, jobs: int | None, scheduler: str | None, direct: bool) -> int:
    if direct:
        from landbridge._research.sweep.running import sweep_directly
        from landbridge._research.sweep.workers import cores

        return sweep_directly(request, jobs or cores())

    from landbridge.flows import _launch

    return _launch.sweep(request, jobs, scheduler)


def simulate(
    workspace: Workspace,
    date: Annotated[
        dt.date | None, date_option("The date whose current plan to replay.", "the latest planned")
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
        from landbridge._research.simulate import simulate_run

        simulation = simulate_run(workspace, date or run, draws, seed)
    print_simulation(simulation, draws)
