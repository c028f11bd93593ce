"""Read each column of one file as its declared type. Each distinct cell is read only once."""

import datetime as dt
import json
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl

from landbridge._intake import words
from landbridge._intake.columns import Column, Table
from landbridge._intake.conventions import Readings, fitting, in_doubt, settle
from landbridge._intake.grid import Cell, Grid, UnreadableError
from landbridge._intake.headers import Header
from landbridge._intake.layout import Body
from landbridge._intake.numbers import DECIMAL_MARKS, number_readings, whole
from landbridge._intake.options import Formats
from landbridge._intake.stations import StationIndex
from landbridge._intake.times import (
    DATE_ORDERS,
    Moment,
    instants,
    moment_readings,
    read_time_of_day,
)
from landbridge._problems import InputError, Problem
from landbridge.models.parameters import Parameters

_NUMBERS = ("number", "whole number")
_DATES = ("date", "date or time")


class Converter:
    """Makes a typed frame of a file's records, and gathers what it could not read."""

    def __init__(
        self,
        grid: Grid,
        header: Header,
        body: Body,
        formats: Formats,
        parameters: Parameters,
        stations: StationIndex,
    ) -> None:
        self.problems: list[Problem] = []
        self.warnings: list[Problem] = []
        self.notes: list[str] = []
        self._grid, self._header, self._body = grid, header, body
        self._formats, self._parameters, self._stations = formats, parameters, stations
        self._positions = {match.column: i for i, match in header.matches.items()}
        self._cells = {c: [row[i] for row in body.records] for c, i in self._positions.items()}
        self._doubts: list[Problem] = []

    def frame(self, table: Table) -> pl.DataFrame:
        """Raises `InputError` where a column could be read in two ways."""
        read = {column: self._each(column, self._reader(column)) for column in self._cells}
        decimals = {column: cells for column, cells in read.items() if column.type in _NUMBERS}
        dates = {column: cells for column, cells in read.items() if column.type in _DATES}
        for column in decimals:
            read[column] = self._numbers(column, decimals)
        for column in dates:
            read[column] = self._dates(column, dates)
        if self._doubts:
            raise InputError(self._doubts)

        blank: list[Any] = [None] * len(self._body.records)
        data = {column.field: blank for column in table.columns}
        data |= {
            c.field: [values.get(cell) for cell in self._cells[c]] for c, values in read.items()
        }
        for column in read:
            if column.fills:
                self._spread(column, data)
        data |= {"file": [self._grid.file] * len(blank), "row": self._body.numbers}
        data["extra"] = self._extra() or blank
        return pl.DataFrame({name: data[name] for name in table.schema}, schema=table.schema)

    def _reader(self, column: Column) -> Callable[[Cell], Any]:
        if column.type in _NUMBERS:
            return partial(number_readings, column=column, currency=self._parameters.currency)
        readers: dict[str, Callable[[Cell], Any]] = {
            "id": words.read_id,
            "station": lambda cell: self._stations.resolve(words.read_id(cell)),
            "text": str,
            "kind": words.read_kind,
            "yes/no": words.read_yes_no,
            "weekdays": words.read_weekdays,
            "time of day": read_time_of_day,
            "date": moment_readings,
            "date or time": moment_readings,
        }
        return readers[column.type]

    def _each(self, column: Column, read: Callable[[Cell], Any]) -> dict[Cell, Any]:
        """`read` of each distinct cell that is not blank; a failure is reported for every row."""
        values, failures = {}, {}
        is_name = column.type in ("id", "station", "text")
        for cell in dict.fromkeys(self._cells[column]):
            try:
                if not words.is_blank(cell, is_name=is_name):
                    words.refuse_errors(cell)
                    values[cell] = read(cell)
            except UnreadableError as error:
                failures[cell] = (error.cause, error.remedy)
        self._report(column, failures)
        return values

    def _report(self, column: Column, failures: Mapping[Cell, tuple[str, str]]) -> None:
        self.problems += [
            Problem(self._grid.file, *failures[cell], row, column.name, str(cell)[:200])
            for row, cell in zip(self._body.numbers, self._cells[column], strict=True)
            if cell in failures
        ]

    def _at(self, column: Column, cell: Cell, cause: str, remedy: str) -> Problem:
        row = self._body.numbers[self._cells[column].index(cell)]
        return Problem(self._grid.file, cause, remedy, row, column.name, str(cell))

    def _chosen(
        self, column: Column, readings: Readings[Any], convention: str | None, key: str
    ) -> dict[Cell, Any]:
        """Each cell's value under `convention`, which the setting `input.<key>` could name."""
        if doubtful := in_doubt(readings):
            if convention is None:
                options = readings[doubtful[0]]
                cause = "could be " + " or ".join(dict.fromkeys(map(_shown, options.values())))
                remedy = f"Set input.{key} to " + " or ".join(f'"{name}"' for name in options)
                if getattr(self._formats, key) != "auto" or not fitting(readings, options):
                    cause += f", and other cells disagree with each other or with input.{key}"
                    remedy = "Write the whole column in one way"
                self._doubts.append(self._at(column, doubtful[0], cause, remedy))
            else:
                example = _shown(readings[doubtful[0]][convention])
                self.notes.append(f"{column.name}: {doubtful[0]} is read as {example}")
        return {
            cell: values.get(convention or "", next(iter(values.values())))
            for cell, values in readings.items()
        }

    def _numbers(
        self, column: Column, all_columns: Mapping[Column, Readings[float]]
    ) -> dict[Cell, float]:
        factor = self._header.matches[self._positions[column]].factor or 1
        readings = {
            cell: _within({mark: value * factor for mark, value in values.items()}, column)
            for cell, values in all_columns[column].items()
        }
        mark = None
        if doubtful := in_doubt(readings):
            hints = [
                set.intersection(*(fitting(r, DECIMAL_MARKS) for r in all_columns.values())),
                self._marks_by_geography(column, readings, set(doubtful)),
            ]
            mark = settle(readings, DECIMAL_MARKS, self._formats.decimal, hints)
            if mark is None and self._is_plain(readings):
                mark = "."
                cause = "is read as a decimal, not as thousands"
                remedy = 'Set input.decimal to "." to confirm, or to "," if it is thousands'
                self.warnings.append(self._at(column, doubtful[0], cause, remedy))
        values = self._chosen(column, readings, mark, "decimal")
        if factor != 1:
            self.notes.append(f"{column.name}: converted to {column.unit}")
            values = {cell: round(value, 9) for cell, value in values.items()}
        if column.type == "whole number":
            remedy = ("is not a whole number", "Round it up or down")
            self._report(column, {cell: remedy for cell, v in values.items() if whole(v) is None})
            return {cell: n for cell, v in values.items() if (n := whole(v)) is not None}
        return values

    def _is_plain(self, readings: Readings[float]) -> bool:
        """Whether the column is as programs write it: in standard CSV, and with no comma."""
        standard = self._grid.from_program or self._grid.separator == ","
        no_comma = not any("," in str(cell) for cell in readings)
        return standard and no_comma and self._formats.decimal == "auto"

    def _marks_by_geography(
        self, column: Column, readings: Readings[float], doubtful: set[Cell]
    ) -> set[str]:
        """The marks that make distances possible: the two readings are a thousandfold apart."""
        marks = set(DECIMAL_MARKS)
        if column.unit == "km":
            ends = [cells for other, cells in self._cells.items() if other.type == "station"]
            for cell, *pair in zip(self._cells[column], *ends, strict=True):
                ids = (self._stations.resolve(str(end)) for end in pair)
                if cell in doubtful and (direct := self._stations.great_circle_km(*ids)):
                    marks &= {m for m, km in readings[cell].items() if 0.5 < km / direct < 10}
        return marks

    def _dates(
        self, column: Column, all_columns: Mapping[Column, Readings[Moment]]
    ) -> dict[Cell, dt.date]:
        readings = all_columns[column]
        hints = [set.intersection(*(fitting(r, DATE_ORDERS) for r in all_columns.values()))]
        # Nobody writes the month first with dots.
        if all(str(cell).count(".") >= 2 for cell in in_doubt(readings)):
            hints.append({"dmy", "ymd"})
        order = settle(readings, DATE_ORDERS, self._formats.date_order, hints)
        moments: dict[Cell, Moment] = self._chosen(column, readings, order, "date_order")
        if column.type == "date":
            return {cell: moment.date for cell, moment in moments.items()}
        if column.name == "due":
            moments = self._with_ends_of_days(column, moments)

        zone = ZoneInfo(self._parameters.timezone)
        values: dict[Cell, dt.date] = {}
        for cell, moment in moments.items():
            earliest, latest = instants(moment, zone)
            # The cautious choice keeps the plan valid whichever was meant.
            values[cell], which = (
                (earliest, "earlier") if column.name == "due" else (latest, "later")
            )
            if earliest != latest:
                cause = f"is skipped or repeated by a clock change, so the {which} time is taken"
                self.warnings.append(self._at(column, cell, cause, "Add an offset, like +01:00"))
        return values

    def _with_ends_of_days(self, column: Column, moments: dict[Cell, Moment]) -> dict[Cell, Moment]:
        """A bare due date means its end. Many exports add 00:00 to a bare date."""
        midnights = [cell for cell, m in moments.items() if m.seconds == 0 and m.offset is None]
        meaning = self._formats.due_at_midnight
        if midnights and meaning == "auto":
            cause = "00:00 is read as the start of that day, though a bare date means its end"
            remedy = 'Set input.due_at_midnight to "start" to confirm, or to "end"'
            self.warnings.append(self._at(column, midnights[0], cause, remedy))
        ends = set(midnights if meaning == "end" else ())
        return {
            cell: m._replace(seconds=86_400) if m.seconds is None or cell in ends else m
            for cell, m in moments.items()
        }

    def _spread(self, crisp: Column, data: dict[str, list[Any]]) -> None:
        """Copy a crisp value to its three fuzzy columns, in rows that leave those blank."""
        ends = [list(data[name]) for name in crisp.fills]
        for i, value in enumerate(data[crisp.name]):
            if all(end[i] is None for end in ends):
                for end in ends:
                    end[i] = value
            elif value is not None and value != ends[1][i]:
                cause, remedy = f"disagrees with {crisp.fills[1]}", "Give one value or all three"
                row = self._body.numbers[i]
                self.problems.append(
                    Problem(self._grid.file, cause, remedy, row, crisp.name, _shown(value))
                )
        data.update(zip(crisp.fills, ends, strict=True))

    def _extra(self) -> list[str | None]:
        """Each record's cells in unknown columns, as JSON."""
        names: dict[int, str] = {}
        labels = dict(enumerate(self._header.labels))
        for i in range(len(self._body.records[0]) if self._body.records else 0):
            if i not in self._header.matches:
                label = labels.get(i) or f"column {i + 1}"
                names[i] = f"{label} {i + 1}" if label in names.values() else label
        kept = (
            {name: str(record[i]) for i, name in names.items() if record[i] is not None}
            for record in (self._body.records if names else ())
        )
        return [json.dumps(cells, ensure_ascii=False) if cells else None for cells in kept]


def _within(values: dict[str, float], column: Column) -> dict[str, float]:
    """The readings that the column's range allows: a latitude of 30.667 is not 30,667."""
    most = column.bounds[1] if column.bounds else float("inf")
    return {mark: value for mark, value in values.items() if abs(value) <= most} or values


def _shown(value: object) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)
