"""The commands that show what settings buy: `sweep`, `backtest` and `simulate`."""

import datetime as dt
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from landbridge._cli.options import Direct, Jobs, Overrides, PlanDate, Workspace, date_option
from landbridge._cli.terminal import live_progress, printable, warn
from landbridge._messages.problems import InputError, Problem
from landbridge._pipeline.request import require_workspace
from landbridge._research.experiments.grid import (
    DRAWS,
    BacktestRequest,
    ExperimentRequest,
    SweepRequest,
)

if TYPE_CHECKING:
    from landbridge._research.experiments.experiment import StoredExperiment

# Each column's heading, its name in `backtest_policies`, and its format.
_COLUMNS = (
    ("total cost", "total_cost", ",.0f"),
    ("moved", "containers_planned", ","),
    ("stranded", "containers_stranded", ","),
    ("trains", "trains", ","),
    ("full", "load_factor", ".0%"),
    ("mean wait", "mean_wait_days", ".2f"),
    ("longest", "longest_wait_days", ","),
    ("late", "containers_late", ","),
    ("export cost", "export_cost", ",.0f"),
    ("bound", "hindsight_bound", ",.0f"),
    ("over", "over", ".1%"),
)
_KEY = """\
Waits are days from an export's ready date to its train's. Late containers left after their last
day; stranded ones are still unplanned at the end, and cost nothing here. The export cost is trains,
boarding, waiting and loaded legs: with every order known, the same exports cannot go as punctually
for less than the bound."""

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
    request = SweepRequest(workspace, vary, date, overrides or (), draws, seed)
    swept = _run(request, jobs, scheduler, direct)

    from landbridge._cli.risks import print_sweep
    from landbridge._research.experiments.charts import draw_sweep

    print_sweep(swept)
    sweep_id = swept.record["sweep_id"]
    chart = workspace / "reports" / str(swept.record["plan_date"]) / f"sweep-{sweep_id}.png"
    draw_sweep(swept, chart)
    print(f"The points are in sweep_points, with sweep_id {sweep_id}. The curves are in {chart}.")


def backtest(
    workspace: Workspace,
    date: Annotated[dt.date, date_option("The first date to plan.")],
    until: Annotated[dt.date, date_option("The last date to plan.")],
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUES",
            help="A setting, with a list or first:last:step: lookahead.days=0,2 or "
            "lookahead.max_wait_days=0:4:1. Repeatable.",
        ),
    ] = None,
    scenario: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=FOLDER",
            help="Also plan with the tables and settings that FOLDER has. Repeatable.",
        ),
    ] = None,
    overrides: Overrides = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    direct: Direct = False,
) -> None:
    """Plan the same weeks under several settings or scenarios.

    Each day sees only the orders booked by then, and each plan is checked; no current plan
    changes. After an interruption, the same command goes on from the last day planned.
    """
    request = BacktestRequest(workspace, date, until, vary or (), overrides or (), scenario or ())
    tested = _run(request, jobs, scheduler, direct)

    from landbridge._research.experiments.charts import draw_backtest
    from landbridge.models.plan import TOLERANCE_MONEY

    for policy in tested.solved:
        if policy["hindsight_bound"] > policy["export_cost"] + TOLERANCE_MONEY:
            warn(
                f"The bound of policy {policy['policy']} is above the cost of its own plans, so it "
                "is wrong. Do not use it, and please report this fault."
            )
    _print_backtest(tested)
    backtest_id = tested.record["backtest_id"]
    print(f"The figures are in backtest_policies and backtest_days, as backtest_id {backtest_id}.")
    if any(policy["mean_wait_days"] is not None for policy in tested.solved):
        chart = workspace / "reports" / f"backtest-{backtest_id}.png"
        draw_backtest(tested, chart)
        print(f"The chart is {chart}")


def _run(
    request: ExperimentRequest, jobs: int | None, scheduler: str | None, direct: bool
) -> "StoredExperiment":
    require_workspace(request.workspace)
    request.grid()  # refuse a bad one before anything slow starts
    if scheduler and (direct or jobs):
        remedy = "Leave out --direct and --jobs, which are for this machine"
        raise InputError([Problem("--scheduler", "runs through Prefect, on the cluster", remedy)])
    with live_progress(bar=True):
        if direct:
            from landbridge.flows.direct import experiment

            id = experiment(request, jobs)
        else:
            from landbridge._server import launch

            id = launch.experiment(request, jobs, scheduler)

    from landbridge._research.experiments.backtest import BACKTEST
    from landbridge._research.experiments.experiment import load_experiment
    from landbridge._research.experiments.sweep import SWEEP

    kind = SWEEP if isinstance(request, SweepRequest) else BACKTEST
    stored = load_experiment(request.workspace, kind, id)
    failed = [row for row in stored.results if row["error"]]
    if not stored.solved:
        cause = f"no {kind.variant} could be solved (first: {failed[0]['error']})"
        raise InputError([Problem(kind.name, cause, "Change --vary or the settings")])
    for row in failed:
        warn(f"{kind.variant.title()} {row[kind.variant]} is not solved: {row['error']}")
    return stored


def _print_backtest(tested: "StoredExperiment") -> None:
    lines = [[*tested.keys, *(heading for heading, *_ in _COLUMNS)]]
    for policy in tested.solved:
        bound = policy["hindsight_bound"]
        row = policy | {"over": policy["export_cost"] / bound - 1 if bound else None}
        figures = ("" if row[name] is None else f"{row[name]:{form}}" for _, name, form in _COLUMNS)
        lines.append([*policy["varied"].values(), *figures])
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    for line in lines:
        print(printable("  ".join(map(str.rjust, line, widths))))
    print(f"\nCosts are in {printable(tested.currency)}. {_KEY}")
    fewest = min(policy["containers_stranded"] for policy in tested.solved)
    for policy in tested.solved:
        if more := policy["containers_stranded"] - fewest:
            print(
                f"{printable(', '.join(policy['varied'].values()))} leaves {more:,} more unmoved "
                "than the best, so its cost is for less work."
            )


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
    distribution: Annotated[
        Literal["triangular", "credibility"],
        typer.Option(help="With credibility, a level of 0.9 holds in nine draws of ten."),
    ] = "triangular",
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

        simulation = simulate_run(workspace, date or run, draws, seed, distribution)
    print_simulation(simulation, draws, distribution)
