"""The commands that work on the warehouse alone."""

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from landbridge._cli.options import Wait, Workspace
from landbridge._cli.terminal import live_progress, write_out
from landbridge._messages.paths import replace_file
from landbridge._messages.problems import InputError, Problem
from landbridge._messages.words import count
from landbridge._pipeline.request import require_workspace
from landbridge._process.waiting import WAIT_SECONDS


def sql(
    workspace: Workspace,
    query: Annotated[str, typer.Argument(metavar="QUERY", help='Such as "SELECT * FROM kpis".')],
    form: Annotated[
        Literal["table", "csv", "json", "parquet"],
        typer.Option("--format", help="The form of the rows. FILE's suffix can say it too."),
    ] = "table",
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write them to a file.")
    ] = None,
) -> None:
    """Query the results, read-only.

    The current plans are in routes, train_loads, trains, unplanned and kpis; "SHOW TABLES" lists
    the rest. A query cannot change the warehouse, nor read or write any other file.
    """
    from landbridge._cli.rows import FORMATS
    from landbridge._warehouse.queries import as_parquet, querying

    suffix = output.suffix[1:].lower() if output else ""
    chosen = suffix if form == "table" and suffix in (*FORMATS, "parquet") else form
    if suffix == "duckdb" or (chosen == "parquet" and not output and sys.stdout.isatty()):
        remedy = "Name a file for the rows, as in --output rows.parquet"
        raise InputError([Problem("--output", "cannot be a warehouse or the screen", remedy)])
    with querying(workspace, query) as rows:
        if chosen == "parquet":
            data: str | bytes = as_parquet(rows)
        else:
            data = FORMATS[chosen](rows.columns, rows.fetchall())
    if output:
        replace_file(output, data.encode() if isinstance(data, str) else data)
    else:
        write_out(data, for_programs=chosen != "table")


def store(workspace: Workspace, wait: Wait = WAIT_SECONDS) -> None:
    """Store results that an open reader held up.

    Needed only after `plan` has said so: some platforms cannot replace a file that is open.
    """
    from landbridge._warehouse import writing

    require_workspace(workspace)
    with live_progress(), writing(workspace, "storing results", wait) as writer:
        waiting = writer.has_pending
    print("The results are stored." if waiting else "No results were waiting to be stored.")


def prune(
    workspace: Workspace,
    keep_days: Annotated[
        int,
        typer.Option(min=0, max=100_000, metavar="N", help="Leave the last N days as they are."),
    ],
    wait: Wait = WAIT_SECONDS,
) -> None:
    """Remove old superseded runs, pages and workbooks, and shrink the warehouse.

    Acts on the plan dates that are more than N days before today. Each current plan stays, with
    its inputs and its JSON file. So do the ledger, the reporting views and edited workbooks.
    """
    from landbridge._pipeline import pruning

    with live_progress():
        done = pruning.prune(workspace, keep_days, wait)
    removed = f"{count(done.runs, 'superseded run')} and {count(done.files, 'report file')}"
    print(f"Removed {removed}, of the dates before {done.before}.")
    print(
        f"The warehouse had {done.bytes_before / 1e6:,.1f} MB, "
        f"and has {done.bytes_after / 1e6:,.1f} MB."
    )
