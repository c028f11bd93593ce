"""`init` and `validate`."""

from __future__ import annotations

import datetime as dt
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from landbridge._cli.options import Overrides, PlanDate, Strict, Workspace, secret_block
from landbridge._cli.terminal import printable
from landbridge._messages.paths import replace_file
from landbridge._messages.problems import InputError, Problem, in_brief
from landbridge._pipeline.request import today
from landbridge._process.ownership import hand_over_reports
from landbridge._process.second_process import ENGINE, importing_elsewhere

if TYPE_CHECKING:
    from landbridge._inputs import Inputs, Reading

_DATA_DOCS = Path("reports", "data-docs")


def init(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    xlsx: Annotated[
        bool, typer.Option("--xlsx", help="Write one workbook, with drop-downs and notes.")
    ] = False,
) -> None:
    """Write a small workspace to edit, with every setting explained."""
    from landbridge._sample.starter import write_starter

    for path in write_starter(directory, xlsx=xlsx):
        typer.echo(f"Wrote {path}")
    typer.echo("Replace the made-up rows with your own, then run `landbridge validate` on it.")


@importing_elsewhere(ENGINE)
def validate(
    workspace: Workspace,
    date: PlanDate = None,
    overrides: Overrides = None,
    strict: Strict = False,
    data_docs: Annotated[
        bool,
        typer.Option("--data-docs", help="Write Great Expectations' pages to reports/data-docs."),
    ] = False,
    write_settings: Annotated[
        bool,
        typer.Option(
            "--write-settings",
            help="Dismiss, in settings.toml, each column, sheet and file that is passed over.",
        ),
    ] = False,
    write_suites: Annotated[
        bool,
        typer.Option(
            "--write-suites", help="Write the built-in suites to reports/suites, as examples."
        ),
    ] = False,
) -> None:
    """Check the inputs and show how they were understood. Writes no plan."""
    from landbridge import expectations
    from landbridge._inputs import load_settings, read_inputs
    from landbridge._inputs.settings_file import dismiss
    from landbridge._inputs.unread import warnings_of
    from landbridge._pipeline.history import with_latest_counts

    settings = load_settings(workspace, overrides or ())
    date = date or today(settings)
    inputs = read_inputs(workspace, settings, secret_block)
    if write_settings and inputs.unread:
        path = dismiss(workspace, inputs.unread)
        for problem in warnings_of(inputs.unread):
            typer.echo(printable(f"Dismissed: {problem.file}: {problem.column or problem.cause}"))
        typer.echo(f'Wrote {path}. To read a column, put its name in place of its "".\n')
        settings = load_settings(workspace, overrides or ())
        inputs = read_inputs(workspace, settings, secret_block)
    for reading in inputs.readings:
        typer.echo("\n".join(map(printable, _describe(reading))))
    for line in _weeks(inputs, date):
        typer.echo(printable(line))

    inputs = with_latest_counts(workspace, inputs)
    if write_suites:
        _write_suites(workspace, expectations.example_suites(inputs, settings, date))
    site = _folder(workspace / _DATA_DOCS) if data_docs else None
    try:
        validation = expectations.validate(inputs, settings, date, strict, data_docs=site)
    finally:
        if site:
            hand_over_reports(workspace)
            typer.echo(f"Data Docs: {site / 'index.html'}")
    for problem in validation.warnings:
        typer.echo(printable(f"Warning: {problem}"), err=True)
    for line in in_brief(validation.rejected):
        typer.echo(printable(f"Set aside: {line}"), err=True)
    for suite in validation.suites:
        typer.echo(
            "{table:<10} rows read: {rows:,}; set aside: {rejected_rows:,}; "
            "expectations met: {met} of {expectations}".format(
                **suite, met=suite["expectations"] - suite["failed"]
            )
        )
    typer.echo(f"The inputs can be planned for {date}.")


def _write_suites(workspace: Path, suites: Mapping[str, object]) -> None:
    folder = _folder(workspace / "reports" / "suites")
    for table, suite in suites.items():
        text = json.dumps(suite, ensure_ascii=False, indent=2)
        replace_file(folder / f"{table}.json", f"{text}\n".encode())
    hand_over_reports(workspace)
    typer.echo(f"Wrote the suites to {folder}. To use one, copy it to the folder expectations.")


def _folder(path: Path) -> Path:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"cannot be made ({error.strerror})"
        raise InputError([Problem(str(path), cause, "Check the folder's permissions")]) from error
    return path


def _describe(reading: Reading) -> Iterator[str]:
    read = [
        header if header == column else f"{header} -> {column}"
        for header, column in reading.columns.items()
        if column
    ]
    yield f"{reading.table}: {reading.file}"
    yield f"  format   {reading.format}"
    yield f"  header   row {reading.header_row}"
    yield f"  rows     {reading.rows:,}"
    yield f"  columns  {', '.join(read)}"
    if ignored := [header for header, column in reading.columns.items() if column is None]:
        yield f"  ignored  {', '.join(ignored)}"
    for note in reading.notes:
        yield f"  note     {note}"
    yield ""


def _weeks(inputs: Inputs, date: dt.date) -> Iterator[str]:
    """Each station's opening hours from `date` on. Stations with the same hours share a week."""
    from landbridge._inputs.values.opening import week_in_words

    stations = inputs.stations.select("opening_hours", "station_id").drop_nulls()
    for notation, ids in stations.group_by("opening_hours", maintain_order=True).all().rows():
        yield f"opening hours of {', '.join(ids)}: {notation}"
        yield from (f"  {day}" for day in week_in_words(notation, date))
        yield ""
