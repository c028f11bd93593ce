"""Merged cells, whose value counts for each cell that they cover."""

from collections.abc import Iterable
from typing import NamedTuple

from landbridge._inputs.grid import Cell
from landbridge._tables import limits

Place = tuple[int, int]  # a row from 1, and a position in it from 0


class Area(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int


def fill(rows: list[list[Cell]], file: str, area: Area, value: Cell) -> None:
    if area.right >= limits.MAX_COLUMNS:
        return
    limits.enforce_shape(file, len(rows) - 1, area.right + 1)
    for row in rows[area.top - 1 : area.bottom]:
        row.extend([None] * (area.right + 1 - len(row)))
        row[area.left : area.right + 1] = [value] * (area.right + 1 - area.left)


def spread(rows: list[list[Cell]], file: str, areas: Iterable[Area]) -> set[Place]:
    """Copy each area's first cell over the rest. Returns the copies that lie below it."""
    below: set[Place] = set()
    for top, left, bottom, right in areas:
        first = rows[top - 1][left : left + 1] if top <= len(rows) else []
        if first and first[0] is not None:
            fill(rows, file, Area(top, left, bottom, right), first[0])
            below.update((row, left) for row in range(top + 1, min(bottom, len(rows)) + 1))
    return below
