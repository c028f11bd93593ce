"""A file's columns of numbers. Whether 1,234 is over a thousand is settled from the evidence."""

from collections.abc import Iterator, Sequence
from functools import partial

from landbridge._inputs.grid import Cell, Grid
from landbridge._inputs.values.conventions import Conventions, Readings, chosen, in_doubt
from landbridge._inputs.values.file_column import FileColumn
from landbridge._inputs.values.numbers import DECIMAL_MARKS, number_readings
from landbridge._inputs.values.stations import StationIndex


def read_numbers(
    columns: Sequence[FileColumn], grid: Grid, decimal: str, currency: str, stations: StationIndex
) -> Iterator[tuple[FileColumn, dict[Cell, float]]]:
    """The value of each distinct cell, for those of `columns` that hold numbers."""
    marks = Conventions(DECIMAL_MARKS, "decimal", decimal)
    all_readings = {
        c: c.read(partial(number_readings, column=c.declared, factor=c.factor, currency=currency))
        for c in columns
        if c.declared.type in ("number", "whole number")
    }
    for column, readings in all_readings.items():
        mark = None
        if doubtful := in_doubt(readings):
            hints = [marks.fitting(*all_readings.values())]
            if column.declared.unit == "km":
                hints.append(_marks_by_geography(column, readings, columns, stations))
            unsettled = decimal == "auto" and all(len(hint) != 1 for hint in hints)
            if unsettled and _is_standard(grid, readings) and len(marks.fitting(readings)) > 1:
                hints.append({"."})
                remedy = 'Set input.decimal to "." to confirm, or to "," if it is thousands'
                column.warn(doubtful[0], "is read as a decimal, not as thousands", remedy)
            mark = marks.settle(column, readings, hints)
        if column.factor != 1:
            column.note(f"converted to {column.declared.unit}")
        values = chosen(readings, mark)
        yield column, _whole(column, values) if column.declared.type == "whole number" else values


def _is_standard(grid: Grid, readings: Readings[float]) -> bool:
    """Whether the column is as programs write it: typed or comma-separated, and with no comma."""
    standard = grid.from_program or grid.separator == ","
    return standard and not any("," in str(cell) for cell in readings)


def _marks_by_geography(
    km: FileColumn, readings: Readings[float], columns: Sequence[FileColumn], stations: StationIndex
) -> set[str]:
    """The marks that make the distances possible: the two readings are a thousandfold apart."""
    marks = set(DECIMAL_MARKS)
    ends = [column.cells for column in columns if column.declared.type == "station"]
    doubtful = set(in_doubt(readings))
    for cell, *pair in zip(km.cells, *ends, strict=True):
        ids = (stations.resolve(str(end)) for end in pair)
        if cell in doubtful and (direct := stations.great_circle_km(*ids)):
            marks &= {mark for mark, value in readings[cell].items() if 0.5 < value / direct < 10}
    return marks


def _whole(column: FileColumn, values: dict[Cell, float]) -> dict[Cell, float]:
    # A formula's rounding is no fault.
    fractions = {cell for cell, value in values.items() if abs(value - round(value)) > 1e-9}
    column.report(dict.fromkeys(fractions, ("is not a whole number", "Round it up or down")))
    return {cell: round(value) for cell, value in values.items() if cell not in fractions}
