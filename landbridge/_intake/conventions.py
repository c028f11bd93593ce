"""Settle how a column writes its numbers or dates, from all of it rather than cell by cell."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import TypeVar

from landbridge._intake.file_column import FileColumn
from landbridge._intake.grid import Cell, shown

_Value = TypeVar("_Value", bound=Hashable)

# For each distinct cell, its value under each convention that can read it.
Readings = Mapping[Cell, Mapping[str, _Value]]


def in_doubt(readings: Readings[_Value], among: set[str] | None = None) -> list[Cell]:
    """The cells whose value depends on which convention is meant."""
    return [
        cell
        for cell, values in readings.items()
        if len({value for name, value in values.items() if among is None or name in among}) > 1
    ]


@dataclass(frozen=True)
class Conventions:
    """Rival ways of writing a value, and the setting `input.<key>` that can name one."""

    names: tuple[str, ...]
    key: str
    setting: str

    def fitting(self, *columns: Readings[_Value]) -> set[str]:
        """Those under which every cell of these columns can be read."""
        return set(self.names).intersection(*(v for column in columns for v in column.values()))

    def settle(self, readings: Readings[_Value], hints: Iterable[set[str]]) -> str | None:
        """The one to read doubtful cells with, or None if that would be a guess.

        The column's own cells rule some out, and the setting chooses among the rest. With no
        setting each hint narrows them, until those left agree on every cell.
        """
        possible = self.fitting(readings)
        if self.setting != "auto":
            return self.setting if self.setting in possible else None
        for hint in hints:
            possible = (possible & hint) or possible
        return min(possible) if possible and not in_doubt(readings, possible) else None

    def apply(
        self, column: FileColumn, readings: Readings[_Value], chosen: str | None
    ) -> dict[Cell, _Value]:
        """Each cell's value. Doubt that nothing has settled is an error of the whole file."""
        possible = self.fitting(readings)
        if doubtful := in_doubt(readings, possible) or in_doubt(readings):
            options = readings[doubtful[0]]
            if chosen:
                column.note(f"{doubtful[0]} is read as {shown(options[chosen])}")
            else:
                cause = "could be " + " or ".join(dict.fromkeys(map(shown, options.values())))
                remedy = f"Set input.{self.key} to " + " or ".join(f'"{o}"' for o in options)
                if self.setting != "auto" or not possible:
                    cause += f", and other cells contradict each other or input.{self.key}"
                    remedy = "Write the whole column in one way"
                column.findings.errors.append(column.problem(doubtful[0], cause, remedy))
        return {
            cell: values.get(chosen or "", next(iter(values.values())))
            for cell, values in readings.items()
        }
