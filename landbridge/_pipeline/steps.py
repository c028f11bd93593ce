"""Each step of a run, as a plain function. Their order is in `flows/pipeline.py`."""

import dataclasses
import datetime as dt
from pathlib import Path
from typing import TYPE_CHECKING

from landbridge import expectations
from landbridge._inputs import Inputs, PulledTable, combine, pull_table
from landbridge._ledger import LedgerState
from landbridge._messages.errors import in_words
from landbridge._messages.notices import Notice
from landbridge._messages.problems import InputError, Problem
from landbridge._messages.progress import Alert, Stage, tell
from landbridge._pipeline.batch import Batch
from landbridge._pipeline.context import Context
from landbridge._pipeline.day import build_day
from landbridge._pipeline.delays import with_late_tractors
from landbridge._pipeline.history import with_latest_counts
from landbridge._report.writing import write_report
from landbridge._runs import BuiltDay, Result, Run, checked
from landbridge._tables.columns import TableName
from landbridge.expectations import Validation
from landbridge.models.day import Day
from landbridge.models.messages import verbatim
from landbridge.models.plan import COMPILING, Listener, Progress, Solution

if TYPE_CHECKING:
    from landbridge.models.lookahead.feedback import FirstPass


def pull(context: Context, table: TableName, stations: PulledTable | None) -> PulledTable:
    """Read one table from its files or its source, with Polars."""
    tell(Stage(f"Reading the {table}"))
    return pull_table(context.folder, context.settings, table, stations, context.request.secret)


def stage(context: Context, /, *tables: PulledTable) -> Inputs:
    """Keep the tables in the schema `staging`, whatever becomes of the run."""
    tell(Stage("Staging the inputs"))
    context.stage(tables)
    return with_latest_counts(context.workspace, combine(tables, context.settings, context.folder))


def validate(context: Context, inputs: Inputs, date: dt.date) -> Validation:
    """Run each table's Great Expectations suite, and set bad rows aside."""
    tell(Stage(f"Validating the inputs for {date}"))
    try:
        valid = expectations.validate(
            inputs.whole(), context.settings, date, context.request.strict
        )
    except expectations.InvalidInputs as error:
        context.checks[date] = error.checks
        raise
    context.checks[date] = valid.checks
    return valid


def open_ledger(context: Context, inputs: Inputs, date: dt.date) -> LedgerState:
    """Read where the earlier dates' plans have left each container."""
    tell(Stage(f"Opening the ledger for {date}"))
    return context.ledger_state(date, inputs)


def build(context: Context, validation: Validation, state: LedgerState, date: dt.date) -> BuiltDay:
    """Keep the work that has begun, and make the `Day` of what is left to move."""
    tell(Stage(f"Building {date}"))
    inputs = with_late_tractors(validation.inputs, context.late)
    set_aside, moment = validation.rejected_order_ids, context.moment(date)
    built = build_day(inputs, context.settings, date, state, set_aside, moment)
    warnings = (Notice("input_warning", verbatim(str(warning))) for warning in validation.warnings)
    return dataclasses.replace(
        built, rejected=validation.rejected, notices=(*built.notices, *warnings)
    )


def look_ahead(day: Day, first_pass: "FirstPass | None") -> Day:
    """Decide which containers to hold for a later train."""
    tell(Stage(f"Looking ahead from {day.date}"))
    from landbridge.models.lookahead import policy  # slow to import, like the solver

    return policy.look_ahead(day, first_pass, tell_progress)


def solve(day: Day, on_progress: Listener | None = None) -> Solution:
    """Defuzzify the day, and solve its Pyomo model with HiGHS."""
    tell(Stage(f"Solving {day.date}"))
    # Slow to import, and of no use to a program that only reads results.
    from landbridge.models import solve as solver

    try:
        return solver.solve(day, on_progress or tell_progress)
    except solver.UnsupportedDay as error:
        raise InputError([Problem(error.where, str(error), error.remedy)]) from None
    except KeyboardInterrupt:
        tell(Alert(f"The search had found no plan yet for {day.date}, so none is stored."))
        raise


def tell_progress(progress: Progress) -> None:
    # The pause for compiling needs explaining also in a log, which shows no progress.
    tell(Alert(COMPILING) if progress.stage == COMPILING else progress)


def check(day: Day, solution: Solution) -> Result:
    """Have the independent checker pass the plan, and make its result tables."""
    tell(Stage(f"Checking the plan for {day.date}"))
    return checked(day, solution)


def store(batch: Batch, built: BuiltDay, result: Result) -> list[Run]:
    """Close the ledger, and write the plan to DuckDB. Gives the runs that became current."""
    tell(Stage(f"Storing the plan for {built.day.date}"))
    return batch.store(built, result)


def publish(workspace: Path, run: Run) -> None:
    """Write a stored plan's page and workbook."""
    tell(Stage(f"Writing the report for {run.built.day.date}"))
    try:
        write_report(workspace, run)
    except Exception as error:  # the plan is stored, and later dates must still be planned
        for cause in in_words(error).splitlines():
            tell(Alert(f"The plan is stored, but its report is not complete. {cause}"))
