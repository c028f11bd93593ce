"""What Prefect's UI shows of a run."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from itertools import islice

import polars as pl
from prefect.artifacts import create_markdown_artifact

from landbridge._messages.problems import Problem
from landbridge._messages.words import count
from landbridge._runs import Run
from landbridge.expectations import Validation

MAX_ROWS = 200
# What a renderer could take for markup or a link. An underscore within a word is neither.
_MARKUP = re.compile(r"(?i)[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])|://|www\.|@\S+\.\w")


def validation(outcome: Validation, date: dt.date) -> None:
    parts = [f"{count(len(outcome.rejected), 'fault')} in rows set aside."]
    if outcome.suites:
        parts.append(table(list(outcome.suites[0]), [[*s.values()] for s in outcome.suites]))
    for title, problems in (("Set aside", outcome.rejected), ("Warnings", outcome.warnings)):
        if problems:
            parts += [f"### {title}", _problems(problems)]
    _publish("validation", f"Validation for {date}", *parts)


def results(run: Run) -> None:
    result, date = run.result, run.built.day.date
    _publish(
        "kpis",
        f"KPIs of {date}",
        table(("Run", str(result.run_id)), list(run.figures.items())),
        table(("kpis", "value"), list(run.kpis.items())),
    )
    trains = result.trains.sort("runs", descending=True, maintain_order=True)
    _publish("trains", f"Trains of {date}", _frame(trains.drop("train_date", "closes_at")))
    _publish("train-loads", f"Train loads of {date}", _frame(result.train_loads))
    _publish("unplanned", f"Unplanned orders of {date}", _frame(result.unplanned))
    if result.held.height:
        _publish("held", f"Orders held on {date}", _frame(result.held))
    if result.changes.height:
        _publish("changes", f"Changes to the plan of {date}", _frame(result.changes))
    if run.built.notices:
        notices = [(notice.code, notice.detail) for notice in run.built.notices]
        _publish("notices", f"Notices of {date}", table(("code", "detail"), notices))


def failure(cause: str) -> None:
    _publish("failure", "Why the run failed", table(["Cause"], [[x] for x in cause.splitlines()]))


def table(header: Sequence[str], rows: Sequence[Iterable[object]]) -> str:
    """A Markdown table of the first rows, in which every cell is plain text."""
    if not rows:
        return "None."
    lines = [
        map(_cell, header),
        ["---"] * len(header),
        *(map(_cell, row) for row in islice(rows, MAX_ROWS)),
    ]
    text = "\n".join(f"| {' | '.join(line)} |" for line in lines)
    if len(rows) > MAX_ROWS:
        text += f"\n\nThe first {MAX_ROWS} rows of {len(rows):,}."
    return text


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.4g}" if abs(value) < 1 else f"{value:,.2f}"
    text = "" if value is None else " ".join(str(value).split())
    if not _MARKUP.search(text):
        return text
    # Prefect's UI shows character references as they are written, and code as it was typed.
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    escaped = re.sub(r"(\\*)\|", r"\1\1\\|", text)
    return f"{fence} {escaped} {fence}"


def _frame(frame: pl.DataFrame) -> str:
    return table(frame.columns, frame.rows())


def _problems(problems: Sequence[Problem]) -> str:
    header = ("file", "row", "column", "value", "cause", "remedy")
    return table(header, [[getattr(problem, name) for name in header] for problem in problems])


def _publish(key: str, title: str, *parts: str) -> None:
    create_markdown_artifact("\n\n".join(parts), key=key, description=title)
