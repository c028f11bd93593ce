"""Read the tables from files, sources or frames, all through the same steps."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice
from pathlib import Path

import polars as pl

from landbridge._inputs.files.formats import frame_grid, read_grid
from landbridge._inputs.files.headers import Header, Headers
from landbridge._inputs.files.layout import find_body
from landbridge._inputs.files.locate import Workspace
from landbridge._inputs.findings import Findings
from landbridge._inputs.grid import Grid
from landbridge._inputs.inputs import Inputs, Reading
from landbridge._inputs.order_ids import with_order_ids
from landbridge._inputs.values.convert import file_columns, read_columns, typed_frame
from landbridge._inputs.values.stations import StationIndex
from landbridge._messages.problems import InputError, Problem
from landbridge._process.collector import collector_paused
from landbridge._settings import Settings
from landbridge._tables import limits
from landbridge._tables.columns import BY_ROW, STATIONS, TABLES, Table, TableName

# Each part of a table is loaded by its own call, so that one bad file does not hide the next.
_Parts = Iterable[Callable[[], Grid]]


def read_inputs(
    workspace: Path, settings: Settings, secret: Callable[[str], str] | None = None
) -> Inputs:
    """Read a workspace's files and sources. `secret` gives the value of a Prefect Secret block.

    Raises `InputError` for whatever keeps a whole file from being read. Single cells that cannot
    be read are carried in `Inputs.unreadable`, for validation to act on.
    """
    folder = Workspace(workspace)

    def load(path: Path, headers: Headers) -> Grid:
        file = folder.name(path)
        return read_grid(folder.read(path), file, headers, settings.input.for_file(file).encoding)

    def parts(headers: Headers) -> _Parts:
        table = headers.table
        if (source := getattr(settings.sources, table.name)) is None:
            return [partial(load, path, headers) for path in folder.files(table)]
        from landbridge._inputs.sources.pull import pull  # its libraries are slow to import

        for file in folder.candidates(table):
            cause = f"is not read for {table.name}, which comes from [sources.{table.name}]"
            folder.warnings.append(Problem(file, cause, "Remove one of the two"))
        return [partial(pull, source, headers, settings.input, workspace, secret)]

    return _Intake(settings, folder.warnings).read(parts)


def inputs_from_frames(
    stations: pl.DataFrame,
    timetable: pl.DataFrame,
    demand: pl.DataFrame,
    distances: pl.DataFrame | None,
    settings: Settings,
) -> Inputs:
    """Read frames that have the columns of the input files, typed or as text."""
    frames = {
        "stations": stations,
        "timetable": timetable,
        "demand": demand,
        "distances": distances,
    }

    def parts(headers: Headers) -> _Parts:
        frame = frames.get(headers.table.name)
        if frame is None or frame.width == 0:
            return []
        return [partial(frame_grid, frame, headers.table.name, "Polars frame")]

    return _Intake(settings, []).read(parts)


class _Intake:
    def __init__(self, settings: Settings, warnings: list[Problem]) -> None:
        self._settings = settings
        self._warnings = warnings
        self._errors: list[Problem] = []
        self._unreadable: dict[TableName, tuple[Problem, ...]] = dict.fromkeys(TABLES, ())
        self._readings: list[Reading] = []
        self._stations = StationIndex(STATIONS.schema.to_frame())

    @collector_paused()
    def read(self, parts: Callable[[Headers], _Parts]) -> Inputs:
        frames = {name: self._table(table, parts) for name, table in TABLES.items()}
        if self._errors:
            fatal = [p for name, ps in self._unreadable.items() if name not in BY_ROW for p in ps]
            raise InputError(dict.fromkeys(self._errors + fatal))
        demand, warnings = with_order_ids(frames["demand"], self._settings.timezone)
        return Inputs(
            stations=frames["stations"],
            timetable=frames["timetable"],
            demand=demand,
            distances=frames["distances"],
            actuals=self._marked(frames["actuals"]),
            unreadable=self._unreadable,
            warnings=(*self._warnings, *warnings),
            readings=tuple(self._readings),
        )

    def _marked(self, actuals: pl.DataFrame) -> pl.DataFrame:
        """Without the rows of a dispatch workbook on which nothing has been written."""
        unreadable = [f"{p.file}:{p.row}" for p in self._unreadable["actuals"]]
        return actuals.filter(
            pl.col("planned").is_null()
            | pl.any_horizontal(pl.col("containers", "at").is_not_null())
            | pl.format("{}:{}", "file", "row").is_in(unreadable)
        )

    def _table(self, table: Table, parts: Callable[[Headers], _Parts]) -> pl.DataFrame:
        own_names = self._settings.input.columns.get(table.name, {})
        headers = Headers(table, own_names, self._settings.currency)
        frames = [table.schema.to_frame()]
        try:
            for load in parts(headers):
                try:
                    frames.append(self._part(load(), headers))
                except InputError as error:
                    self._errors += error.problems
                limits.enforce(table.name, sum(map(len, frames)), limits.MAX_ROWS, "rows")
        except InputError as error:
            self._errors += error.problems
        frame = pl.concat(frames)
        if table is STATIONS:
            self._stations = StationIndex(frame)
        return frame

    def _part(self, grid: Grid, headers: Headers) -> pl.DataFrame:
        table = headers.table
        header = headers.find(grid)
        findings = Findings(warnings=[*headers.warnings(grid, header), *_of_encoding(grid, header)])
        body = find_body(grid, header, findings)
        if table is STATIONS:
            limits.enforce(grid.file, len(body.records), limits.MAX_STATIONS, "stations")
        columns = file_columns(grid, header, body, findings)
        formats = self._settings.input.for_file(grid.file)
        values = list(read_columns(columns, grid, formats, self._settings, self._stations))
        if findings.errors:
            raise InputError(findings.errors)
        frame = typed_frame(table, grid.file, header, body, values)

        self._unreadable[table.name] += tuple(findings.unreadable)
        self._warnings += findings.warnings
        notes = tuple(findings.notes)
        self._readings.append(
            Reading(
                table.name, grid.file, grid.format, header.row, header.mapping, len(frame), notes
            )
        )
        return frame


def _of_encoding(grid: Grid, header: Header) -> list[Problem]:
    """Show a guess at a legacy encoding, unless a header that was understood confirms it."""
    if not grid.guessed_encoding or not all(header.labels[i].isascii() for i in header.matches):
        return []
    cause = f"is read as {grid.guessed_encoding}, which is a guess"
    remedy = (
        f'If this looks right, set input.encoding to "{grid.guessed_encoding}"; or save as UTF-8'
    )
    examples = (
        Problem(grid.file, cause, remedy, row, value=str(cell))
        for row, cells in enumerate(grid.rows, start=1)
        for cell in cells
        if not str(cell).isascii()
    )
    return list(islice(examples, 1))
