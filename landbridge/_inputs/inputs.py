"""What reading hands on."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

import polars as pl

from landbridge._messages.problems import InputError, Problem
from landbridge._tables.columns import TableName


@dataclass(frozen=True)
class Reading:
    """How one file, sheet or source was understood."""

    table: TableName
    file: str
    format: str
    header_row: int
    columns: Mapping[str, str | None]  # from each header to its column; None if only kept
    rows: int
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Unread:
    """A column, a sheet or a file that is passed over, and that no setting dismisses."""

    table: TableName | None  # of a column
    file: str
    row: int | None = None
    header: str | None = None
    holds: str = ""  # in words
    could_be: tuple[str, ...] = ()


class SuiteFile(NamedTuple):
    """A Great Expectations suite of the workspace's own, not yet parsed."""

    file: str
    text: str


@dataclass(frozen=True, eq=False)
class PulledTable:
    """One table, typed but not yet validated, with all that was found in reading it."""

    name: TableName
    rows: pl.DataFrame
    errors: Sequence[Problem]  # that kept a whole file from being read
    unreadable: Sequence[Problem]  # cells, which are NULL in `rows`
    warnings: Sequence[Problem]
    readings: Sequence[Reading]
    unread: Sequence[Unread]
    files: Collection[tuple[Path, str | None]]  # that were read, each with its sheet
    suites: Sequence[SuiteFile] = ()


@dataclass(frozen=True, eq=False)
class Inputs:
    """The tables, typed but not yet validated. Each row keeps its `file` and `row`."""

    stations: pl.DataFrame
    timetable: pl.DataFrame
    demand: pl.DataFrame
    distances: pl.DataFrame
    fleet: pl.DataFrame
    actuals: pl.DataFrame
    delays: pl.DataFrame
    errors: Sequence[Problem] = ()  # that kept whole files from being read
    # Cells that could not be read, and are NULL in the frames.
    unreadable: Mapping[TableName, Sequence[Problem]] = field(default_factory=dict)
    warnings: tuple[Problem, ...] = ()
    readings: tuple[Reading, ...] = ()
    unread: tuple[Unread, ...] = ()  # the warnings say these too
    suites: Mapping[TableName, Sequence[SuiteFile]] = field(default_factory=dict)

    def whole(self) -> Self:
        """These inputs, if every file could be read. Otherwise raises `InputError`."""
        if self.errors:
            raise InputError(self.errors)
        return self

    def with_table(self, table: TableName, frame: pl.DataFrame) -> Self:
        frames: dict[str, Any] = {table: frame}
        return replace(self, **frames)

    def __getitem__(self, table: TableName) -> pl.DataFrame:
        frame: pl.DataFrame = getattr(self, table)
        return frame
