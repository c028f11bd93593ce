"""`calibrate`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from landbridge._cli.options import Overrides, Strict, Workspace, secret_block
from landbridge._cli.terminal import warn
from landbridge._messages.problems import InputError, in_brief
from landbridge._messages.words import count

_COLUMNS = ("station_id", "activity", "records", "min", "likely", "max")


def calibrate(
    workspace: Workspace,
    log: Annotated[
        Path,
        typer.Argument(
            metavar="LOG", help="A table with station_id, activity, and hours or start and end."
        ),
    ],
    form: Annotated[
        Literal["table", "csv", "json"], typer.Option("--format", help="How to print the rows.")
    ] = "table",
    overrides: Overrides = None,
    strict: Strict = False,
) -> None:
    """Fit fuzzy times to a log of recorded times.

    Prints min, likely and max, in hours, for each station and activity. Changes no file.
    """
    from landbridge._cli.rows import print_rows
    from landbridge._inputs import load_settings
    from landbridge._research import calibrate as fitting

    settings = load_settings(workspace, overrides or ())
    found = fitting.calibrate(workspace, log, settings, secret_block)
    if strict and found.set_aside:
        raise InputError(found.set_aside)
    for label, problems in (("Warning", found.warnings), ("Set aside", found.set_aside)):
        for line in in_brief(problems):
            warn(f"{label}: {line}")
    rows = [(*fit[:3], *(round(hours, 6) for hours in fit.hours)) for fit in found.fits]
    print_rows(_COLUMNS, rows, form)
    for fit in found.fits:
        if fit.records < found.enough_records:
            warn(
                f"{fit.station_id}, {fit.activity}: too few records to rely on. It has "
                f"{count(fit.records, 'record')}, and needs {found.enough_records:,}."
            )
    if form == "table":
        print(
            f"In hours. likely is the log's median, and Q({found.level:g}) is the time that "
            f"{found.level:.0%} of its records keep.\nCopy them into the stations, as "
            "load_hours_min, load_hours_likely, load_hours_max and so on."
        )
