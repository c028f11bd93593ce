"""Find the header row, and what each header stands for."""

import difflib
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from landbridge._inputs.grid import Cell, Grid, folded, squashed, tidy
from landbridge._inputs.units import UNITS, currency_words
from landbridge._messages.problems import InputError, Problem
from landbridge._tables import limits
from landbridge._tables.columns import Column, Table

_NOT_UNITS = {"", "optional", "required", "必填", "选填"}
_TIME_ZONE = re.compile(r"\b(utc|gmt|cet|cest|mez)\b")


class Match(NamedTuple):
    column: Column
    rank: int  # of two headers for one column the lower wins: mapped, own name, synonym
    factor: float | None = 1  # None where the header's unit is not understood


@dataclass(frozen=True)
class Header:
    row: int
    labels: list[str]
    matches: dict[int, Match]  # by position

    @property
    def mapping(self) -> dict[str, str | None]:
        """From each label to the column that it stands for, if any."""
        read = {self.labels[i]: match.column.name for i, match in self.matches.items()}
        return {label: read.get(label) for label in self.labels if label}


class Headers:
    """The headers that are understood for one table."""

    def __init__(self, table: Table, own_names: Mapping[str, str], currency: str) -> None:
        self.table = table
        self._own = {squashed(header): name for header, name in own_names.items()}
        self._currency = currency
        self._units = UNITS | {"money": dict.fromkeys(currency_words(currency), 1.0)}
        self._names = {
            squashed(header): Match(column, 1 if header == column.name else 2)
            for column in table.columns
            for header in column.headers
        }
        self._with_unit = {
            name + unit: Match(match.column, 2, factor)
            for name, match in self._names.items()
            for unit, factor in self._units.get(match.column.unit or "", {}).items()
        }

    def recognised(self, row: Sequence[Cell]) -> int:
        """How many of the table's columns this row names."""
        return len(self._named(row))

    def complete_in(self, grid: Grid) -> bool:
        return any(not self._missing(row) for row in grid.rows[: limits.MAX_TITLE_ROWS + 1])

    def find(self, grid: Grid) -> Header:
        """The grid's header: the first row that names the most columns, required ones first."""
        head = grid.rows[: limits.MAX_TITLE_ROWS + 1] or [[]]
        cells = max(head, key=lambda row: (-len(self._missing(row)), self.recognised(row)))
        row = head.index(cells) + 1
        limits.enforce_shape(grid.file, len(grid.rows) - row, len(cells))
        header = Header(row, ["" if cell is None else tidy(str(cell)) for cell in cells], {})

        errors = [self._absent(grid, header, column) for column in self._missing(cells)]
        found = {i: match for i, label in enumerate(header.labels) if (match := self._match(label))}
        for i, match in sorted(found.items(), key=lambda item: item[1].rank):
            label, name = header.labels[i], match.column.name
            rival = next((j for j, m in header.matches.items() if m.column is match.column), None)
            if rival is None:
                header.matches[i] = match
                if match.factor is None:
                    remedy = f"Give the values in {self._unit(match.column)}, and call it {name}"
                    errors.append(Problem(grid.file, "has an unknown unit", remedy, row, label))
            elif found[rival].rank == match.rank and not _repeats(grid.rows[row:], i, rival):
                cause = f"this and {header.labels[rival]!r} both stand for {name}"
                errors.append(Problem(grid.file, cause, "Rename one", row, label))
        if errors:
            raise InputError(errors)
        return header

    def warnings(self, grid: Grid, header: Header) -> Iterator[Problem]:
        """Headers that may not have been understood as they were meant."""
        taken = {match.column.name for match in header.matches.values()}
        free = {key: m.column.name for key, m in self._names.items() if m.column.name not in taken}
        for i, label in enumerate(header.labels):
            key, match = squashed(label), header.matches.get(i)
            if key in self._own:
                continue
            if match is None:
                near = difflib.get_close_matches(key, free, n=1, cutoff=0.8)
                near += [name for name in free if len(name) > 4 and key.startswith(name)]
                if near:
                    cause = f"is ignored, but looks like {free[near[0]]}"
                    remedy = f'Rename it, or map it in input.columns.{self.table.name} ("" ignores)'
                    yield Problem(grid.file, cause, remedy, header.row, label)
            elif match.column.unit == "hours" and key in self._names and "hours" not in key:
                cause = "names no unit, and is read as a number of hours"
                remedy = "Add (h), (minutes) or (days) to the header"
                yield Problem(grid.file, cause, remedy, header.row, label)

    def _match(self, cell: Cell) -> Match | None:
        if not isinstance(cell, str) or len(cell) > 200:
            return None
        key = squashed(cell)
        if key in self._own:
            return Match(self.table[self._own[key]], 0) if self._own[key] else None
        match = self._names.get(key) or self._with_unit.get(key) or self._with_remark(cell)
        if match and match.column.unit == "money":
            signs = {sign for sign in folded(cell) if unicodedata.category(sign) == "Sc"}
            return match if signs <= set(self._units["money"]) else match._replace(factor=None)
        return match

    def _with_remark(self, label: str) -> Match | None:
        """A header with something in brackets after its name, which may be a unit."""
        parts = re.fullmatch(r"(.+?)[(\[【](.*)[)\]】]\W*", folded(label))
        if not parts or not (match := self._names.get(squashed(parts[1]))):
            return None
        if match.column.unit is None:
            return match._replace(factor=None) if _TIME_ZONE.search(parts[2]) else match
        unit = squashed(parts[2]).removeprefix("in")
        if unit in _NOT_UNITS:
            return match
        return match._replace(factor=self._units[match.column.unit].get(unit))

    def _unit(self, column: Column) -> str:
        names = {"money": self._currency, "containers": "40-foot containers", None: "local time"}
        return names.get(column.unit, str(column.unit))

    def _named(self, row: Sequence[Cell]) -> set[str]:
        matches = map(self._match, row[: limits.MAX_COLUMNS])
        return {match.column.name for match in matches if match}

    def _missing(self, row: Sequence[Cell]) -> list[Column]:
        named = self._named(row)
        return [c for c in self.table.columns if c.required and c.name not in named]

    def _absent(self, grid: Grid, header: Header, column: Column) -> Problem:
        seen = (
            ", ".join(label if len(label) < 60 else "…" for label in header.labels[:20] if label)
            or "nothing"
        )
        unknown = {folded(label): label for label in header.labels if not self._match(label)}
        near = difflib.get_close_matches(column.name, unknown, n=1, cutoff=0.7)
        remedy = f"Rename {unknown[near[0]]!r}" if near else "Add it"
        remedy += f", or map your own header to it under [input.columns.{self.table.name}]"
        cause = f"this column is missing; the likeliest header row has {seen}"
        return Problem(grid.file, cause, remedy, header.row, column.name)


def _repeats(rows: Sequence[list[Cell]], position: int, other: int) -> bool:
    """Whether a column adds nothing to an earlier one, as under a header merged across both."""
    return all(len(row) <= position or row[position] in (None, "", row[other]) for row in rows)
