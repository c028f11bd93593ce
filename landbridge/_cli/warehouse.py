"""The commands that work on the warehouse alone."""

from typing import Annotated, Literal

import typer

from landbridge._cli.options import Wait, Workspace
from landbridge._cli.terminal import live_progress
from landbridge._pipeline.request import require_workspace
from landbridge._process.waiting import WAIT_SECONDS


def sql(
    workspace: Workspace,
    query: Annotated[str, typer.Argument(metavar="QUERY", help='Such as "SELECT * FROM kpis".')],
    output: Annotated[
        Literal["table", "csv", "json"], typer.Option("--format", help="How to print the rows.")
    ] = "table",
) -> None:
    """Query the results, read-only.

    The current plans are in routes, train_loads, trains, unplanned and kpis; "SHOW TABLES" lists
    the rest. A query cannot change the warehouse, nor read or write any other file.
    """
    from landbridge._cli.rows import PRINTERS
    from landbridge._warehouse.queries import querying

    with querying(workspace, query) as found:
        columns, rows = found.columns, found.fetchall()
    PRINTERS[output](columns, rows)


def store(workspace: Workspace, wait: Wait = WAIT_SECONDS) -> None:
    """Store results that an open reader held up.

    Needed only after `plan` has said so: some platforms cannot replace a file that is open.
    """
    from landbridge._warehouse import writing

    require_workspace(workspace)
    with live_progress(), writing(workspace, "storing results", wait) as writer:
        waiting = writer.has_pending
    print("The results are stored." if waiting else "No results were waiting to be stored.")
