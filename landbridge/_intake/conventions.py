"""Settle how a column writes its numbers or dates, from all of it rather than cell by cell."""

from collections.abc import Hashable, Iterable, Mapping
from typing import TypeVar

from landbridge._intake.grid import Cell

_Value = TypeVar("_Value", bound=Hashable)

# For each distinct cell, its value under each convention that can read it.
Readings = Mapping[Cell, Mapping[str, _Value]]


def in_doubt(readings: Readings[_Value], conventions: set[str] | None = None) -> list[Cell]:
    """The cells whose value depends on which of the conventions is meant."""
    return [
        cell
        for cell, values in readings.items()
        if len({v for c, v in values.items() if conventions is None or c in conventions}) > 1
    ]


def fitting(readings: Readings[_Value], conventions: Iterable[str]) -> set[str]:
    """The conventions under which every cell can be read."""
    return set(conventions).intersection(*readings.values())


def settle(
    readings: Readings[_Value], conventions: Iterable[str], setting: str, hints: Iterable[set[str]]
) -> str | None:
    """The convention to read doubtful cells with, or None if that would be a guess.

    The column's own cells rule conventions out, and the setting chooses among the rest. With no
    setting each hint narrows them, until those left agree on every cell.
    """
    possible = fitting(readings, conventions)
    if setting != "auto":
        return setting if setting in possible else None
    for hint in hints:
        if in_doubt(readings, possible):
            possible = (possible & hint) or possible
    return min(possible) if possible and not in_doubt(readings, possible) else None
