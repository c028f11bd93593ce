"""Value profiles: the type that a column's values have, whatever its header says."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import islice

from landbridge._inputs.files.names import Match
from landbridge._inputs.grid import Cell, MistypedError, UnreadableError, folded, squashed
from landbridge._inputs.habits.boxes import boxes_in
from landbridge._inputs.values import words
from landbridge._inputs.values.convert import READERS
from landbridge._inputs.values.numbers import number_readings, read_point
from landbridge._inputs.values.times import date_list_readings, moment_readings
from landbridge._tables.columns import Column, Type
from landbridge.models.parameters import MAX_BOX_TONNES

_SAMPLE = 40
_HEAVIEST_BOX = 45  # tonnes
_NUMBER = Column("", "number", "")


def sample(cells: Sequence[Cell]) -> Counter[Cell]:
    """Some distinct cells that are not blank, and how many rows hold each."""
    filled = (item for item in Counter(cells).items() if not words.is_blank(item[0], is_name=False))
    return Counter(dict(islice(filled, _SAMPLE)))


def _readable(cells: Iterable[Cell], read: Callable[[Cell], object]) -> list[Cell]:
    def reads(cell: Cell) -> bool:
        try:
            return read(cell) is not None
        except UnreadableError as error:
            return isinstance(error, MistypedError)

    return list(filter(reads, cells))


def _reader(type: Type, column: Column) -> Callable[[Cell], object]:
    def number(cell: Cell) -> object:
        return boxes_in(cell) or number_readings(cell, column, 1, "")

    readers: dict[Type, Callable[[Cell], object]] = READERS | {
        "date": moment_readings,
        "date or time": moment_readings,
        "dates": date_list_readings,
        "number": number,
        "whole number": number,
        "point": read_point,
        "station": str,
    }
    return readers[type]


def are(type: Type, cells: Collection[Cell]) -> bool:
    """Whether most of a `sample` can be read as `type`."""
    return len(_readable(cells, _reader(type, _NUMBER))) > len(cells) / 2


def share_fitting(column: Column, cells: Counter[Cell]) -> float:
    """Of a `sample`'s rows, or of its distinct values if that is more."""
    good = _readable(cells, _reader(column.type, column))
    return max(len(good) / len(cells), sum(cells[cell] for cell in good) / cells.total())


def are_clock_times(cells: Collection[Cell]) -> bool:
    """Not merely numbers that could be."""
    times = _readable(cells, READERS["time of day"])
    return len(times) >= len(cells) / 2 and not all(re.fullmatch(r"\d{1,3}", str(c)) for c in times)


def are_box_numbers(cells: Collection[Cell]) -> bool:
    numbers = [c for c in cells if re.fullmatch(r"[a-z]{3}[ujz] ?\d{6} ?-?\d", folded(c))]
    return len(numbers) > len(cells) / 2


def are_box_weights(match: Match, label: str, cells: Collection[Cell]) -> bool:
    """Not plainly in kilograms, and not the weights of whole orders."""

    def tonnes(cell: Cell) -> float:
        return min(number_readings(cell, match.column, match.factor or 1, "").values())

    weights = list(map(tonnes, _readable(cells, tonnes)))
    # Under the column's own name, an odd weight is more likely a slip, and is then reported.
    most, share = (MAX_BOX_TONNES, 1 / 2) if squashed(label) == "tonnes" else (_HEAVIEST_BOX, 1 / 4)
    return sum(each > most for each in weights) <= share * len(weights)


def are_weekdays(cells: Collection[Cell]) -> bool:
    """Names or masks, and not merely numbers, or a "no", that could be."""
    telling = [c for c in cells if not str(c).isdecimal() or len(str(c)) == 7]
    is_other = are("yes/no", cells) or are("number", [c for c in cells if len(str(c)) < 7])
    return bool(telling) and are("weekdays", cells) and not is_other


def description(cells: Collection[Cell]) -> tuple[str, tuple[Type | str, ...]]:
    """A `sample` in words, and the types or names of the columns that it could be meant for."""
    if not cells:
        return "nothing", ()
    if any(isinstance(cell, str) and words.speaks_of_cancelling(cell) for cell in cells):
        return "a status", ("status",)
    if are_weekdays(cells):
        return "weekdays", ("weekdays",)
    if are("dates", cells) and not all(str(cell).isdecimal() for cell in cells):
        return "dates", ("date or time", "date", "dates")
    if are("size", cells):
        return "container sizes", ("size",)
    if are("number", cells):
        return "numbers", ()
    if are_clock_times(cells):
        return "times of day", ("time of day",)
    return "yes or no" if are("yes/no", cells) else "text", ()
