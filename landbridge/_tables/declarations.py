"""What is declared of an input table and of its columns.

Reading, the built-in expectations, staging, the stored copy, the templates and the manual's tables
all follow from these. A guard that is declared here holds for every table.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import polars as pl

TableName = Literal[
    "stations", "timetable", "demand", "distances", "fleet", "actuals", "delays", "log"
]  # fmt: skip
Type = Literal[
    "id", "station", "text", "kind", "yes/no", "weekdays", "tick", "size", "unit", "point",
    "number", "whole number", "time of day", "date", "dates", "date or time",
    "opening hours", "words", "box numbers",
]  # fmt: skip
Unit = Literal["km", "hours", "containers", "money", "degrees", "tonnes"]

_DTYPES: dict[Type, pl.DataType] = {
    "yes/no": pl.Boolean(),
    "tick": pl.Boolean(),
    "size": pl.Int64(),
    "unit": pl.Float64(),
    "number": pl.Float64(),
    "whole number": pl.Int64(),
    "time of day": pl.Float64(),
    "date": pl.Date(),
    "date or time": pl.Datetime("us", "UTC"),
}


class Usual(NamedTuple):
    """A larger value is allowed, but is more likely to be in another unit."""

    most: float
    remedy: str


class WhenEmpty(NamedTuple):
    """What a header without rows means. A failed export leaves one, so the user is told."""

    outcome: str  # in words
    stops: bool = False  # else it is a warning
    is_usual: bool = False  # most days have no rows, so a warning would be noise


@dataclass(frozen=True)
class Column:
    name: str
    type: Type
    meaning: str
    synonyms: str = ""  # separated by commas
    required: bool = False
    unit: Unit | None = None
    bounds: tuple[float, float] | None = None
    fills: tuple[str, ...] = ()  # the fuzzy columns for which this is one crisp value
    is_likely: bool = False  # it does not fill those, and is stored with their likely value
    if_fits: str = ""  # headers that stand for it only if the values below them do
    guesses: str = ""  # the same, and the reading is then called a guess
    helper: bool = False  # read only to work other columns out, and only if its values fit
    only_if_fits: bool = False  # even under its own name, which is often used for other things
    is_deadline: bool = False  # a bare date is its end
    stand_ins: tuple[str, ...] = ()  # any of these will do in place of a required column
    blank: str = ""  # what a blank cell means, in words
    dash: str = ""  # what else a dash can mean. It is then read as a blank, with a warning
    is_count: bool = False  # its rows add up, and a dash is 0, as in a spreadsheet's accounts
    kinds: tuple[str, ...] = ()  # of station, if it has no effect for the others
    usual: Usual | None = None

    @property
    def description(self) -> str:
        blank = f"; blank is {self.blank}" if self.blank else ""
        return f"{self.meaning}{blank}"

    @property
    def headers(self) -> list[str]:
        return [self.name, *filter(None, self.synonyms.split(", "))]

    @property
    def field(self) -> str:
        """Its name in the typed frame."""
        return f"{self.name}_hours" if self.type == "time of day" else self.name

    @property
    def dtype(self) -> pl.DataType:
        return _DTYPES.get(self.type, pl.String())


@dataclass(frozen=True)
class Table:
    name: TableName
    one_row: str
    sheet_names: tuple[str, ...]  # what else its file or sheet may be called
    columns: tuple[Column, ...]
    key: tuple[str, ...]  # no two rows agree in all of these
    empty: WhenEmpty
    copies: Literal["are faults", "count once"] = "are faults"  # rows that agree in every column
    bad_row: Literal["stops the run", "is set aside"] = "stops the run"
    required: bool = True
    in_many_files: bool = False  # every file and sheet of its name is read
    fewest_headers: int = 1  # by which a row is known as its header, where nothing else says so
    derived: tuple[Column, ...] = ()  # that reading adds to each row

    def __getitem__(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    @property
    def stored(self) -> list[Column]:
        return [c for c in self.columns if c.is_likely or not (c.fills or c.helper)]

    @cached_property
    def schema(self) -> pl.Schema:
        fields = {column.field: column.dtype for column in (*self.stored, *self.derived)}
        return pl.Schema(fields | {"file": pl.String(), "row": pl.Int64(), "extra": pl.String()})
