"""The workspace's own suites: what they see, and what their failures mean."""

import json
from dataclasses import replace
from typing import Any, NamedTuple

import polars as pl
import polars.selectors as cs

from landbridge._inputs.grid import shown
from landbridge._inputs.inputs import Inputs, SuiteFile
from landbridge._messages.problems import InputError, Problem
from landbridge._tables.columns import Table
from landbridge.expectations.rules import Check, columns_of

_FORMAT = "`landbridge validate --write-suites` writes examples"


class OwnResult(NamedTuple):
    """What Great Expectations found for one expectation."""

    expectation: str
    arguments: dict[str, Any]
    severity: str
    description: str | None
    success: bool
    rows: list[int] | None  # the positions of those that break it, if it judges single rows
    observed: object

    @property
    def columns(self) -> list[str]:
        return columns_of(self.arguments)

    @property
    def in_words(self) -> str:
        given = ", ".join(f"{key}={value!r}" for key, value in self.arguments.items())
        return self.description or f"{self.expectation}({given})"

    def check(self, table: Table, file: str) -> Check:
        count = None if self.rows is None else len(self.rows)
        outcome = (self.success, count, self.severity, self.in_words)
        return Check(table.name, self.expectation, next(iter(self.columns), None), *outcome, file)

    def problems(self, frame: pl.DataFrame, table: Table, file: str) -> list[Problem]:
        """One for each row that breaks it, or one for the whole table."""
        column = next(iter(self.columns), None)
        cause = f"does not meet an expectation of {file}: {self.in_words.rstrip('.')}"
        problem = Problem(table.name, cause, "Correct it, or change the expectation", column=column)
        if not self.rows:
            return [replace(problem, value=None if self.observed is None else str(self.observed))]
        return [
            replace(problem, file=row["file"], row=row["row"], value=_text(row.get(column or "")))
            for row in frame[self.rows].iter_rows(named=True)
        ]


def _text(value: Any) -> str | None:
    return None if value is None else shown(value)


def expectations_in(suite: SuiteFile) -> list[dict[str, Any]]:
    try:
        document = json.loads(suite.text)
    except (ValueError, RecursionError) as error:
        raise unreadable(suite.file, f"it is not JSON ({error})") from None
    listed = document.get("expectations") if isinstance(document, dict) else None
    if not isinstance(listed, list) or not all(isinstance(each, dict) for each in listed):
        raise unreadable(suite.file, 'it has no list "expectations"')
    return listed


def unreadable(file: str, cause: str, remedy: str = f"Correct it; {_FORMAT}") -> InputError:
    return InputError([Problem(file, f"cannot be read as a suite: {cause}", remedy)])


def plain_values(table: Table, inputs: Inputs, timezone: str) -> pl.DataFrame:
    """With times on the workspace's clock, and each ignored column as text, under its header."""
    rows, crisp = inputs[table.name], (c for c in table.columns if c.fills and not c.is_likely)
    frame = rows.with_columns(
        cs.datetime().dt.convert_time_zone(timezone).dt.replace_time_zone(None),
        cs.date().cast(pl.Datetime("us")),  # pandas has no date that can be compared and missing
        *(pl.col(column.fills[1]).alias(column.name) for column in crisp),
    )
    ignored = {
        header
        for reading in inputs.readings
        for header, column in reading.columns.items()
        if reading.table == table.name and column is None and header not in frame.columns
    }
    extra = [json.loads(cells or "{}") for cells in rows["extra"]] if ignored else []
    return frame.with_columns(
        pl.Series(header, [cells.get(header) for cells in extra], pl.String)
        for header in sorted(ignored)
    )
