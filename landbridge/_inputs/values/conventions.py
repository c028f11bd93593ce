"""Settle how a column writes its numbers or dates, from all of it rather than cell by cell."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import TypeVar

from landbridge._inputs.grid import Cell, shown
from landbridge._inputs.values.file_column import FileColumn

_Value = TypeVar("_Value", bound=Hashable)

# For each distinct cell, its value under each convention that can read it.
Readings = Mapping[Cell, Mapping[str, _Value]]


def in_doubt(readings: Readings[_Value]) -> list[Cell]:
    """The cells whose value depends on which convention is meant."""
    return [cell for cell, values in readings.items() if len(set(values.values())) > 1]


def chosen(readings: Readings[_Value], convention: str | None) -> dict[Cell, _Value]:
    """Each cell's value under `convention`, or else the only one that it has."""
    return {
        cell: values.get(convention or "", next(iter(values.values())))
        for cell, values in readings.items()
    }


@dataclass(frozen=True)
class Conventions:
    """Rival ways of writing a value, and the setting `input.<key>` that can name one."""

    names: tuple[str, ...]
    key: str
    setting: str

    def fitting(self, *columns: Readings[_Value]) -> set[str]:
        """Those under which every cell of these columns can be read."""
        return set(self.names).intersection(*(v for column in columns for v in column.values()))

    def settle(
        self, column: FileColumn, readings: Readings[_Value], hints: Iterable[set[str]]
    ) -> str | None:
        """The one to read a column's doubtful cells with. If that would be a guess, it is an error.

        The column's own cells rule some out, and the setting chooses among the rest. With no
        setting each hint narrows them, until those left agree on every cell.
        """
        possible = self.fitting(readings)
        if self.setting != "auto":
            possible &= {self.setting}
        for hint in hints:
            possible = (possible & hint) or possible
        left = {
            cell: {name: values[name] for name in possible} for cell, values in readings.items()
        }
        cell = (in_doubt(left) or in_doubt(readings))[0]
        values = set(left[cell].values())
        if len(values) == 1:
            column.note(f"{cell} is read as {shown(values.pop())}")
            return min(possible)

        cause = "could be " + " or ".join(dict.fromkeys(map(shown, readings[cell].values())))
        remedy = f"Set input.{self.key} to " + " or ".join(f'"{name}"' for name in readings[cell])
        if not possible:
            cause += f", and other cells contradict each other or input.{self.key}"
            remedy = "Write the whole column in one way"
        column.findings.errors.append(column.problem(cell, cause, remedy))
        return None
