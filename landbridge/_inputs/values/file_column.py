"""One column of one file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeVar

from landbridge._inputs.findings import Findings
from landbridge._inputs.grid import Cell, UnreadableError
from landbridge._inputs.values import words
from landbridge._messages.problems import Problem
from landbridge._tables.columns import Column

_Value = TypeVar("_Value")


@dataclass(frozen=True, eq=False)
class FileColumn:
    declared: Column
    factor: float  # from the header's unit to the declared one
    file: str
    rows: list[int]
    cells: list[Cell]
    findings: Findings

    def read(self, reader: Callable[[Cell], _Value]) -> dict[Cell, _Value]:
        """`reader` of each distinct cell that is not blank. Its failures are reported."""
        values, failures = {}, {}
        is_name = self.declared.type in ("id", "station", "text", "weekdays")
        for cell in dict.fromkeys(self.cells):
            try:
                if not words.is_blank(cell, is_name=is_name):
                    words.refuse_errors(cell)
                    values[cell] = reader(cell)
            except UnreadableError as error:
                failures[cell] = (error.cause, error.remedy)
        self.report(failures)
        return values

    def report(self, failures: Mapping[Cell, tuple[str, str]]) -> None:
        """Mark every row that holds one of these cells as unreadable, with cause and remedy."""
        self.findings.unreadable += [
            Problem(self.file, *failures[cell], row, self.declared.name, str(cell)[:200])
            for row, cell in zip(self.rows, self.cells, strict=True)
            if cell in failures
        ]

    def problem(self, cell: Cell, cause: str, remedy: str) -> Problem:
        """A problem at the first row that holds `cell`."""
        row = self.rows[self.cells.index(cell)]
        return Problem(self.file, cause, remedy, row, self.declared.name, str(cell))

    def warn(self, cell: Cell, cause: str, remedy: str) -> None:
        self.findings.warnings.append(self.problem(cell, cause, remedy))

    def note(self, text: str) -> None:
        self.findings.notes.append(f"{self.declared.name}: {text}")
