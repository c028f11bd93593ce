"""Make a typed frame of one file's records, with the helper columns that it has."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl

from landbridge._inputs.files.headers import Header
from landbridge._inputs.files.layout import Body
from landbridge._inputs.files.text import is_garbled
from landbridge._inputs.findings import Findings
from landbridge._inputs.grid import Cell, Grid, UnreadableError, shown, squashed
from landbridge._inputs.units import UNITS
from landbridge._inputs.values import words
from landbridge._inputs.values.date_columns import read_dates
from landbridge._inputs.values.file_column import FileColumn
from landbridge._inputs.values.number_columns import read_numbers
from landbridge._inputs.values.opening import read_opening_hours, understand
from landbridge._inputs.values.stations import StationIndex
from landbridge._inputs.values.times import read_time_of_day
from landbridge._messages.problems import Problem
from landbridge._settings.input import Formats
from landbridge._tables.boxes import SEPARATOR, written_numbers
from landbridge._tables.columns import Table, Type
from landbridge.models.parameters import Parameters

_Values = tuple[FileColumn, Mapping[Cell, Any]]


def _read_unit(cell: Cell) -> float:
    if factor := UNITS["km"].get(squashed(cell)):
        return factor
    raise UnreadableError("is not a unit of distance", "Write km, m or miles")


# For the types whose cells can each be read alone.
READERS: dict[Type, Callable[[Cell], Any]] = {
    "id": words.read_id,
    "text": str,
    "box numbers": lambda cell: SEPARATOR.join(written_numbers(words.read_id(cell))) or None,
    "kind": words.read_kind,
    "yes/no": words.read_yes_no,
    "tick": words.read_tick,
    "size": words.read_size,
    "unit": _read_unit,
    "weekdays": words.read_running_days,
    "time of day": read_time_of_day,
    "opening hours": read_opening_hours,
    "words": words.read_needs,
}


def file_columns(grid: Grid, header: Header, body: Body, findings: Findings) -> list[FileColumn]:
    return [
        FileColumn(
            declared=match.column,
            factor=match.factor or 1,
            file=grid.file,
            rows=body.rows,
            cells=[record[position] for record in body.records],
            findings=findings,
        )
        for position, match in header.matches.items()
    ]


def read_columns(
    columns: Sequence[FileColumn],
    grid: Grid,
    formats: Formats,
    parameters: Parameters,
    stations: StationIndex,
) -> Iterator[_Values]:
    """Each column with the value of each of its distinct cells, which are read only once."""
    readers = READERS | {"station": lambda cell: stations.resolve(words.read_id(cell))}
    for column in columns:
        if column.declared.type in readers:
            values = column.read(readers[column.declared.type])
            if column.declared.type == "opening hours":
                _warn_of_rules(column, values)
            yield column, values
        if column.declared.type in ("id", "text"):
            _warn_if_garbled(column)
    yield from read_numbers(columns, grid, formats.decimal, parameters.currency, stations)
    yield from read_dates(columns, grid, formats, ZoneInfo(parameters.timezone))


def _warn_of_rules(column: FileColumn, notations: Mapping[Cell, str]) -> None:
    for cell, notation in notations.items():
        for cause, remedy in understand(cell).doubts:
            column.warn(cell, cause, remedy or f'If that is meant, write "{notation}"')


def _warn_if_garbled(column: FileColumn) -> None:
    if cell := next((c for c in column.cells if isinstance(c, str) and is_garbled(c)), None):
        cause = "looks garbled, as if a UTF-8 file had been opened in another encoding"
        column.warn(cell, cause, "Import the original as UTF-8, and save it again")


def typed_frame(
    table: Table, file: str, header: Header, body: Body, values: Sequence[_Values]
) -> pl.DataFrame:
    data: dict[str, list[Any]] = {c.field: [None] * len(body.rows) for c in table.columns}
    for column, by_cell in values:
        data[column.declared.field] = [by_cell.get(cell) for cell in column.cells]
    for column, _ in values:
        if column.declared.fills:
            _spread(column, data)
    for single in (each for each in table.columns if each.is_likely):
        pairs = zip(data[single.name], data[single.fills[1]], strict=True)
        data[single.name] = [likely if given is None else given for given, likely in pairs]
    data |= {"file": [file] * len(body.rows), "row": body.rows, "extra": _extra(header, body)}
    data |= {column.field: [None] * len(body.rows) for column in table.derived}
    helpers = {c.declared.field: c.declared.dtype for c, _ in values if c.declared.helper}
    schema = {**table.schema, **helpers}
    return pl.DataFrame({name: data[name] for name in schema}, schema=schema)


def _spread(crisp: FileColumn, data: Mapping[str, list[Any]]) -> None:
    """Copy a crisp value to its three fuzzy columns, in the rows that leave those blank."""
    name, fills = crisp.declared.name, crisp.declared.fills
    low, likely, high = (data[end] for end in fills)
    for i, value in enumerate(data[name]):
        if low[i] is likely[i] is high[i] is None:
            if not crisp.declared.is_likely:
                low[i] = likely[i] = high[i] = value
        elif value not in (None, likely[i]):
            cause, remedy = f"disagrees with {fills[1]}", "Give one value, or all three"
            problem = Problem(crisp.file, cause, remedy, crisp.rows[i], name, shown(value))
            crisp.findings.unreadable.append(problem)


def _extra(header: Header, body: Body) -> list[str | None]:
    """Each record's cells in unknown columns, as JSON."""
    labels = dict(enumerate(header.labels))
    names: dict[int, str] = {}
    for i in range(body.width):
        if i not in header.matches:
            label = labels.get(i) or f"column {i + 1}"
            names[i] = f"{label} {i + 1}" if label in names.values() else label
    if not names:
        return [None] * len(body.records)
    kept = (
        {name: str(record[i]) for i, name in names.items() if record[i] is not None}
        for record in body.records
    )
    return [json.dumps(cells, ensure_ascii=False) if cells else None for cells in kept]
