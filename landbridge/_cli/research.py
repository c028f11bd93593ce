"""The commands for the paper's instances, its study and its model."""

import datetime as dt
import shlex
from pathlib import Path
from typing import Annotated

import typer

from landbridge._cli.options import Jobs, Overrides, PlanDate, Workspace, date_option
from landbridge._cli.terminal import live_progress, warn
from landbridge._messages.problems import InputError, Problem
from landbridge._pipeline.request import Request

InstanceSeed = Annotated[int, typer.Option("--seed", help="The same seed gives the same files.")]


def generate(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    family: Annotated[
        str,
        typer.Argument(
            metavar="FAMILY",
            help="One of the paper's: a1, b1 to b5, and so on to e5. Or a network: region, "
            "roads, nation, metro, tight, tenfold; with drivers' hours, working and country. Or "
            "two weeks of one: thin, busy. Or a haulier: doors, manydoors, carrier. Or random, for "
            "a shape that the seed draws. Or a number of orders.",
        ),
    ],
    seed: InstanceSeed = 1,
    date: Annotated[
        dt.date | None, date_option("The date on which the first orders are ready.", "2027-01-04")
    ] = None,
    days: Annotated[
        int | None,
        typer.Option(
            min=1, max=360, help="Days of orders, for a network.", show_default="the family's"
        ),
    ] = None,
    notice: Annotated[
        int | None,
        typer.Option(
            min=0,
            max=60,
            metavar="DAYS",
            help="Book each order at most so long before it is ready.",
            show_default="all are known from the start",
        ),
    ] = None,
) -> None:
    """Write a seeded, synthetic workspace."""
    from landbridge._research.generate import PLAN_DATE, generate, new_folder

    date = date or PLAN_DATE
    if not 1970 <= date.year <= 2200:
        remedy = "Give a date from 1970 to 2200"
        raise InputError([Problem("--date", "is out of range", remedy, value=str(date))])
    with new_folder(directory):
        days = generate(directory, family, seed, date, days, notice)
    # The last orders may be held for two days.
    until = f" --until {date + dt.timedelta(days + 1)}" * (days > 1)
    print(f"The synthetic workspace is in {directory}. Plan it with:")
    print(f"  landbridge plan {shlex.quote(str(directory))} --date {date}{until}")


def study(
    directory: Annotated[
        Path, typer.Argument(metavar="[DIR]", help="Where to write the days and the figures.")
    ] = Path("study"),
    seed: InstanceSeed = 1,
    jobs: Jobs = None,
) -> None:
    """Run the paper's experiments, and draw its figures.

    Generates its 16 instances, and sweeps the trains a day, μ and λ, each point to a proven
    optimum. After an interruption, the same command goes on.
    """
    with live_progress(bar=True):
        from landbridge._study import run_study

        report = run_study(directory, seed, jobs)
    print(report)
    print(f"This text and its figures are in {directory}.")


def export_model(
    workspace: Workspace,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Ends in .lp or .mps.")],
    date: PlanDate = None,
    overrides: Overrides = None,
) -> None:
    """Write a day's MILP for CPLEX, Gurobi or another solver.

    Add --set solver.formulation=arcs for the paper's own formulation.
    """
    if file.suffix.lower() not in (".lp", ".mps"):
        raise InputError([Problem(str(file), "is of no known format", "End it in .lp or .mps")])
    with live_progress():
        from landbridge._cli.summary import print_warnings
        from landbridge._research.export import key_of, write_model
        from landbridge.flows.direct import read_day

        built = read_day(Request(workspace, date, overrides=overrides or ()))
        complete = write_model(built.day, file)
    print_warnings(built)
    if not complete:
        warn(
            "This day has too many routes to list. The file has those that the search found, so "
            "its optimum is a valid plan's cost, and its bound holds for those routes only."
        )
    print(f"The model is in {file}, and what its indices stand for in {key_of(file)}.")
