"""Find the header row, and what each header stands for."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from landbridge._intake import limits
from landbridge._intake.columns import Column, Table
from landbridge._intake.grid import Cell, Grid, folded, squashed, tidy
from landbridge._problems import InputError, Problem


def _spelled(factors: Mapping[str, float]) -> dict[str, float]:
    return {word: factor for words, factor in factors.items() for word in words.split()}


# What a value under each unit is multiplied by.
_UNITS = {
    "km": _spelled(
        {
            "km kms kilometres kilometers kilometer 公里 千米": 1,
            "m metres meters meter 米": 0.001,
            "mi miles": 1.609344,
        }
    ),
    "hours": _spelled(
        {
            "h hr hrs hour hours std stunden 小时 时": 1,
            "min mins minutes minuten 分钟 分": 1 / 60,
            "d day days tage 天": 24,
        }
    ),
    "containers": _spelled({"containers container feu 40ft 40 pcs units stk stück 箱 个 柜": 1}),
    "degrees": _spelled({"deg degrees decimal n e wgs84 grad 度": 1}),
}
_CURRENCY_SIGNS = {"CNY": ["rmb", "yuan", "元", "¥"], "EUR": ["€", "euro"], "USD": ["$", "美元"]}
_REMARKS = {"", "optional", "required", "必填", "选填"}


class Match(NamedTuple):
    column: Column
    rank: int  # of two headers for one column the lower wins: mapped, own name, synonym
    factor: float | None = 1  # None where the header's unit is not understood


@dataclass(frozen=True)
class Header:
    row: int
    labels: list[str]
    matches: dict[int, Match]  # by position
    warnings: list[Problem]


class Headers:
    """The headers that are understood for one table."""

    def __init__(self, table: Table, own_names: Mapping[str, str], currency: str) -> None:
        self.table = table
        self._own = {squashed(header): name for header, name in own_names.items()}
        money = [folded(currency), *_CURRENCY_SIGNS.get(currency.upper(), [])]
        self._units = _UNITS | {"money": dict.fromkeys(money, 1.0)}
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
        row = max(head, key=lambda row: (-len(self._missing(row)), self.recognised(row)))
        number = head.index(row) + 1
        limits.enforce_shape(grid.file, len(grid.rows) - number, len(row))
        labels = ["" if cell is None else tidy(str(cell)) for cell in row]
        found = {i: match for i, label in enumerate(labels) if (match := self._match(label))}

        errors = [self._absent(grid, number, labels, column) for column in self._missing(row)]
        matches: dict[int, Match] = {}
        for i, match in sorted(found.items(), key=lambda item: item[1].rank):
            rival = next((j for j, other in matches.items() if other.column is match.column), None)
            if rival is None:
                matches[i] = match
            elif matches[rival].rank == match.rank:
                cause = f"this and {labels[rival]!r} both stand for {match.column.name}"
                errors.append(Problem(grid.file, cause, "Rename one", number, labels[i]))
        for i, match in matches.items():
            if match.factor is None:
                unit = match.column.unit or "the workspace's time"
                remedy = f"Give the values in {self._unit_name(unit)}, and call the column "
                cause = "has a unit that cannot be converted"
                errors.append(
                    Problem(grid.file, cause, remedy + match.column.name, number, labels[i])
                )
        if errors:
            raise InputError(errors)
        return Header(number, labels, matches, self._near_misses(grid, number, labels, matches))

    def _match(self, cell: Cell) -> Match | None:
        if not isinstance(cell, str) or len(cell) > 200:
            return None
        key = squashed(cell)
        if key in self._own:
            return Match(self.table[self._own[key]], 0) if self._own[key] else None
        if match := self._names.get(key) or self._with_unit.get(key):
            return match
        bracketed = re.fullmatch(r"(.+?)[(\[【](.*)[)\]】]\W*", folded(cell))
        if not bracketed or not (match := self._names.get(squashed(bracketed[1]))):
            return None
        return match._replace(factor=self._factor(match.column, bracketed[2]))

    def _factor(self, column: Column, remark: str) -> float | None:
        if column.unit is None:
            return None if re.search(r"\b(utc|gmt|cet|cest|mez)\b", remark) else 1
        units, unit = self._units[column.unit], squashed(remark).removeprefix("in")
        if column.unit == "money" and not unit:
            return units.get(remark.strip())
        return 1 if unit in _REMARKS else units.get(unit)

    def _unit_name(self, unit: str) -> str:
        names = {"money": next(iter(self._units["money"])).upper(), "containers": "40-foot boxes"}
        return names.get(unit, unit)

    def _named(self, row: Sequence[Cell]) -> set[str]:
        matches = map(self._match, row[: limits.MAX_COLUMNS])
        return {match.column.name for match in matches if match}

    def _missing(self, row: Sequence[Cell]) -> list[Column]:
        named = self._named(row)
        return [c for c in self.table.columns if c.required and c.name not in named]

    def _absent(self, grid: Grid, row: int, labels: list[str], column: Column) -> Problem:
        seen = ", ".join(label[:30] for label in labels[:20] if label) or "nothing"
        unknown = [label for label in labels if not self._match(label)]
        near = difflib.get_close_matches(column.name, unknown, n=1, cutoff=0.7)
        remedy = f"Rename {near[0]!r}" if near else "Add it"
        remedy += f", or map your own header to it under [input.columns.{self.table.name}]"
        cause = f"this column is missing; the likeliest header row has {seen}"
        return Problem(grid.file, cause, remedy, row, column.name)

    def _near_misses(
        self, grid: Grid, row: int, labels: list[str], matches: Mapping[int, Match]
    ) -> list[Problem]:
        taken = {match.column.name for match in matches.values()}
        free = {key: m.column.name for key, m in self._names.items() if m.column.name not in taken}
        warnings = []
        for i, label in enumerate(labels):
            key = squashed(label)
            if i in matches or key in self._own:
                continue
            near = difflib.get_close_matches(key, free, n=1, cutoff=0.8)
            near += [name for name in free if len(name) > 4 and key.startswith(name)]
            if near:
                cause = f"is ignored, but looks like {free[near[0]]}"
                remedy = f'Rename it, or map it (to "" for none) in input.columns.{self.table.name}'
                warnings.append(Problem(grid.file, cause, remedy, row, label))
        return warnings
