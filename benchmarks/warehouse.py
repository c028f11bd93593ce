"""Time outside the solver, on synthetic days: `python -m benchmarks.warehouse`.

1. Storing a day in a warehouse that holds a year of `region` days.
2. Each step of planning, on days of growing size.
"""

import dataclasses
import datetime as dt
import statistics
import tempfile
import time
from collections import Counter
from itertools import pairwise
from pathlib import Path

import numpy as np
import polars as pl
import polars.selectors as cs

from landbridge._ledger.moves import moves_of
from landbridge._messages.progress import News, Stage, listening
from landbridge._pipeline import direct, steps
from landbridge._pipeline.job import open_job
from landbridge._pipeline.request import Request
from landbridge._research.generate import PLAN_DATE, generate
from landbridge._runs import Run
from landbridge._warehouse import path_in, runs, writing

DAYS = 365
REPEATS = 5
SEARCH = ["solver.time_limit_seconds=10"]


def shifted(frame: pl.DataFrame, days: int) -> pl.DataFrame:
    """A table with the new ids, dates and costs of another day, so that it is no mere copy."""
    noise = np.random.default_rng(days).uniform(0.9, 1.1, frame.height)
    return frame.with_columns(
        cs.temporal() + dt.timedelta(days),
        cs.by_name("order_id", "demand_id", require_all=False) + f"-{days}",
        cs.by_name("cost", require_all=False) * pl.Series(noise),
    )


def fill_a_year(workspace: Path, run: Run) -> None:
    """Store one solved day under each date of a year."""
    case, moves = run.case, moves_of(run)
    with writing(workspace, "a benchmark") as writer, writer.transaction() as db:
        for n in range(1, DAYS):
            date = PLAN_DATE + dt.timedelta(n)
            other_case = dataclasses.replace(
                case,
                day=dataclasses.replace(case.day, date=date),
                inputs=dataclasses.replace(case.inputs, demand=shifted(case.inputs.demand, n)),
                orders=shifted(case.orders, n),
            )
            tables = {name: shifted(getattr(run.result, name), n) for name in runs.RESULT_TABLES}
            run_id = runs.begin(db, date, case.settings, None)
            other_result = dataclasses.replace(run.result, run_id=run_id, **tables)
            runs.complete(db, Run(other_case, other_result), shifted(moves, n))


def storing(workspace: Path) -> None:
    generate(workspace, "region")
    [run] = direct.plan(Request(workspace, PLAN_DATE, overrides=SEARCH))
    fill_a_year(workspace, run)
    megabytes = path_in(workspace).stat().st_size / 1e6

    seconds = []
    for n in range(DAYS, DAYS + REPEATS):
        date = PLAN_DATE + dt.timedelta(n)
        case = dataclasses.replace(run.case, day=dataclasses.replace(run.case.day, date=date))
        start = time.perf_counter()
        with open_job(Request(workspace, date)) as job:
            job.history(date)
            steps.store(job, case, run.result)
        seconds.append(time.perf_counter() - start)
    print(f"A warehouse of {DAYS} days of {run.result.routes.height:,} legs: {megabytes:.0f} MB.")
    print(
        "Beginning a run, reading the carry-over and storing a day: "
        f"median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s of {REPEATS}."
    )


def around_the_solver(workspace: Path, family: str) -> None:
    generate(workspace, family)
    marks = [("Opening", time.perf_counter())]

    def mark(news: News) -> None:
        if isinstance(news, Stage):
            marks.append((news.split()[0], time.perf_counter()))

    with listening(mark):
        [run] = direct.plan(Request(workspace, PLAN_DATE, overrides=SEARCH))
    seconds: Counter[str] = Counter()
    for (step, start), (_, end) in pairwise([*marks, ("", time.perf_counter())]):
        seconds[step] += end - start
    del seconds["Solving"]
    parts = ", ".join(f"{step.lower()} {taken:.1f}" for step, taken in seconds.items())
    print(
        f"{family}, {len(run.case.day.orders):,} orders and {run.result.routes.height:,} legs: "
        f"{seconds.total():.1f} s outside the solver, imports apart ({parts})."
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        storing(Path(folder, "year"))
        for family in ("region", "nation", "tenfold"):
            around_the_solver(Path(folder, family), family)


if __name__ == "__main__":
    main()
