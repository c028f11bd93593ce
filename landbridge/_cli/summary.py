"""The closing summary of a plan, for a planner."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from operator import attrgetter
from pathlib import Path
from typing import Any

import polars as pl

from landbridge._cli.terminal import console, print_grid, printable, warn
from landbridge._messages.problems import in_brief, rows_of
from landbridge._messages.words import count
from landbridge._report.calls import whom_to_tell
from landbridge._report.files import ReportFolder
from landbridge._report.labels import how_bought
from landbridge._runs import BuiltDay, Run
from landbridge.models.day import DepartureId

MAX_TRAINS = 12
MAX_LINES = 8
MAX_CHANGES = 40  # under way, each is someone to ring
MAX_WARNINGS = 30  # each is something that was passed over or guessed


def print_summary(run: Run, title: str | None = None) -> None:
    built, screen = run.built, console()
    date = built.day.date
    screen.print(title or f"Plan for {date:%A} {date} (run {run.result.run_id})", style="bold")
    rows = run.figures
    if built.carry_over.moved_earlier:
        rows["Containers"] += (
            f"; {built.carry_over.moved_earlier:,} more were moved by earlier days' plans"
        )
    if built.rejected:
        rows["Set aside"] = f"{count(rows_of(built.rejected), 'input row')}, not in this plan"
    if built.day.not_before:
        new = " new" if built.day.underway else ""
        rows["Starts"] = f"nothing{new} before {built.day.local_time(built.day.not_before):%H:%M}"
    print_grid(screen, list(rows.items()))

    if changes := list(whom_to_tell(run).select("who", "detail").iter_rows()):
        screen.print("Changes from the plan before", style="bold")
        print_grid(
            screen, changes, MAX_CHANGES if built.day.underway else MAX_LINES, "plan_changes"
        )
    elif built.day.underway:
        print("No driver and no train differs from the plan before.\n")

    leaves_today = pl.col("runs") & (pl.col("train_date") == date)
    trains = run.result.trains.filter((pl.col("containers") > 0) | leaves_today)
    if trains.height:
        overflow = trains["expected_overflow"].sum()
        note = " (overflow: the containers that are expected not to fit)" if overflow else ""
        screen.print(f"Trains loaded{note}", style="bold")
        lines = [_train(run, row) for row in trains.iter_rows(named=True)]
        print_grid(screen, lines, MAX_TRAINS, "trains")

    if built.day.fleet_rows:
        screen.print("Fleets", style="bold")
        print_grid(screen, list(_fleets(run)), MAX_TRAINS, "routes")

    if run.result.held.height:
        screen.print("Held for a later train", style="bold")
        print(f"  {printable(str(run.saving))}")
        print_grid(screen, run.result.held.select("order_id", "detail").rows(), MAX_LINES, "held")

    unplanned = run.result.unplanned.sort("penalty", descending=True, maintain_order=True)
    if unplanned.height:
        screen.print("Unplanned orders", style="bold")
        left = [
            (row["order_id"], count(row["containers"], "container"), row["detail"])
            for row in unplanned.iter_rows(named=True)
        ]
        print_grid(screen, left, MAX_LINES, "unplanned")


def _train(run: Run, row: Mapping[str, Any]) -> tuple[str, ...]:
    train = run.built.day.departures[DepartureId(row["train_id"], row["train_date"])]
    notes = [
        how_bought(train),
        f"{row['tonnes'] or 0:,.0f} of {train.max_tonnes:,.0f} t" if train.max_tonnes else None,
        row["expected_overflow"] and f"overflow {row['expected_overflow']:.2f}",
    ]
    return (
        row["train_id"],
        f"{train.hub} to {', '.join(stop.terminal for stop in train.stops)}",
        f"{row['departs_at']:%a %H:%M}",
        f"{row['containers'] + row['booked_earlier']} of {row['capacity']}",
        "; ".join(filter(None, notes)),
    )


def _fleets(run: Run) -> Iterator[tuple[str, ...]]:
    day, out = run.built.day, Counter(run.result.routes.filter(leg=1)["fleet_id"])
    for fleet in sorted(day.fleets.values(), key=attrgetter("hired")):
        shift = f"{day.local_time(fleet.start):%a %H:%M} to {day.local_time(fleet.end):%a %H:%M}"
        noun = "trip" if fleet.hired else "tractor"
        used = count(out[fleet.id], noun)
        if fleet.tractors is not None:
            used = f"{out[fleet.id]:,} of {count(fleet.tractors, noun)}"
        yield fleet.id, fleet.hub or "hired", shift, used


def print_report_files(workspace: Path, run: Run) -> None:
    folder = ReportFolder(workspace, run.built.day.date)
    for file in folder.files_of(run.result.run_id):
        print(f"The {'report' if file == folder.page else 'workbook'} is {printable(str(file))}")


def print_replanned(runs: Sequence[Run]) -> None:
    print_warnings(*(run.built for run in runs))
    for run in runs:
        print(f"Planned {run.built.day.date} again, as run {run.result.run_id}.")


def print_warnings(*days: BuiltDay) -> None:
    """Rows set aside, and notices, on standard error. Each is printed once, with its count."""
    notices = [notice for built in days for notice in built.notices]
    rejected = (line for built in days for line in in_brief(built.rejected))
    changes = (notice.detail for notice in notices if notice.code != "input_warning")
    warnings = (notice.detail for notice in notices if notice.code == "input_warning")
    for table, label, messages, most in (
        ("rejected_rows", "Set aside", Counter(rejected), MAX_LINES),
        ("notices", "Note", Counter(changes), MAX_LINES * len(days)),
        ("notices", "Note", Counter(warnings), MAX_WARNINGS),
    ):
        for message, times in list(messages.items())[:most]:
            warn(f"{label}: {message}" + f" ({times} times)" * (times > 1))
        if len(messages) > most:
            warn(f"... and {len(messages) - most:,} more, in the table {table}.")
