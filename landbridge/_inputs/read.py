"""Read the tables from files, sources or frames, all through the same steps."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path
from typing import Any

import polars as pl

from landbridge._inputs.files.formats import frame_grid, read_grids, table_called
from landbridge._inputs.files.headers import Header, Headers
from landbridge._inputs.files.layout import Body, find_body
from landbridge._inputs.files.locate import InputFolder, read_file
from landbridge._inputs.files.text import decode
from landbridge._inputs.findings import Findings
from landbridge._inputs.grid import Grid
from landbridge._inputs.habits import guards, make_cells_plain, make_frame_plain
from landbridge._inputs.habits.matching import match_columns, without_unit
from landbridge._inputs.habits.merged import count_once
from landbridge._inputs.habits.places import as_pairs, settle_pairs
from landbridge._inputs.habits.sheet import Sheet
from landbridge._inputs.inputs import Inputs, PulledTable, Reading, SuiteFile, Unread
from landbridge._inputs.order_ids import with_order_ids
from landbridge._inputs.unread import distinct, unread_files, warnings_of
from landbridge._inputs.values.convert import file_columns, read_columns, typed_frame
from landbridge._inputs.values.stations import StationIndex
from landbridge._messages.problems import InputError, Problem
from landbridge._settings import Settings
from landbridge._settings.sources import Sources
from landbridge._tables import limits
from landbridge._tables.columns import BY_ROW, DISTANCES, STATIONS, TABLES, WITH_LOG, TableName
from landbridge.models.collector import collector_paused

# Each part of a table is loaded by its own call, so that one bad file does not hide the next.
_Parts = Iterable[Callable[[], list[Grid]]]


class TableError(InputError):
    """A table cannot be read whole. `table` has what could be."""

    def __init__(self, table: PulledTable) -> None:
        super().__init__(table.errors)
        self.table = table


def pull_table(
    folder: InputFolder,
    settings: Settings,
    name: TableName,
    stations: PulledTable | None = None,
    secret: Callable[[str], str] | None = None,
) -> PulledTable:
    """Read one table from its files or its source, or raise `TableError`.

    The other tables refer to `stations`. `secret` gives the value of a Prefect Secret block.
    """
    workspace, reader = folder.root, _TableReader(name, settings, stations)
    headers, table = reader.headers, TABLES[name]

    def load(path: Path) -> list[Grid]:
        file = folder.name(path)
        grids = read_grids(folder.read(path), file, headers, settings.input.for_file(file).encoding)
        grids = [grid for grid in grids if not settings.input.ignores(grid.file)]
        reader.files.update((path, grid.sheet) for grid in grids)
        return grids

    def parts() -> _Parts:
        for path in folder.suites(table):
            file = folder.name(path)
            reader.suites.append(SuiteFile(file, decode(folder.read(path), file).text))
            reader.files.add((path, None))
        more = [partial(load, path) for path in folder.supplements(table)]
        if (source := getattr(settings.sources, name)) is None:
            return [*(partial(load, path) for path in folder.files(table)), *more]
        from landbridge._inputs.sources.pull import pull  # its libraries are slow to import

        for file in folder.candidates(table):
            cause = f"is not read for {name}, which comes from [sources.{name}]"
            reader.warnings.append(Problem(file, cause, "Remove one of the two"))
            reader.files.add((workspace / file, None))
        return [partial(pull, source, headers, settings, workspace, secret), *more]

    pulled = reader.read(parts)
    if pulled.errors:
        raise TableError(pulled)
    return pulled


def each_table(
    pull: Callable[[TableName, PulledTable | None], PulledTable],
    names: Iterable[TableName] = TABLES,
) -> list[PulledTable]:
    """Pull the stations, and then the others. One bad table does not hide the next one's faults."""
    tables: list[PulledTable] = []
    for name in names:
        try:
            tables.append(pull(name, tables[0] if tables else None))
        except TableError as error:
            tables.append(error.table)
    return tables


def combine(
    tables: Sequence[PulledTable], settings: Settings, folder: InputFolder | None = None
) -> Inputs:
    """The tables as one whole. With a `folder`, its files that none of them read are named.

    What could not be read is carried in `Inputs.errors` and `unreadable`, for validation to act on.
    """
    unread = [each for table in tables for each in table.unread]
    if folder:
        read = {file for table in tables for file in table.files}
        headers = [_headers(name, settings) for name in TABLES]
        unread += unread_files(folder, read, headers)
    if errors := [problem for table in tables for problem in table.errors]:
        fatal = [p for table in tables if table.name not in BY_ROW for p in table.unreadable]
        # What a missing table is in may be among what was passed over.
        lost = {problem.file for problem in errors}
        meant = warnings_of([each for each in unread if lost.intersection(each.could_be)])
        errors = list(dict.fromkeys([*errors, *meant, *fatal]))
    frames: dict[str, Any] = {name: table.schema.to_frame() for name, table in TABLES.items()}
    return Inputs(
        **frames | {table.name: table.rows for table in tables},
        errors=errors,
        unreadable=dict.fromkeys(TABLES, ()) | {table.name: table.unreadable for table in tables},
        warnings=(*warnings_of(unread), *(each for table in tables for each in table.warnings)),
        unread=tuple(distinct(unread)),
        suites={table.name: table.suites for table in tables},
        readings=tuple(reading for table in tables for reading in table.readings),
    )


def read_inputs(
    workspace: Path,
    settings: Settings,
    secret: Callable[[str], str] | None = None,
    only: Sequence[TableName] = (),
) -> Inputs:
    """Pull and combine a workspace's tables, for a command that plans nothing.

    If `only` names tables, the others are left empty and nothing is said of other files.
    """
    folder = InputFolder(workspace, settings.input)
    tables = each_table(partial(pull_table, folder, settings, secret=secret), only or TABLES)
    return combine(tables, settings, None if only else folder).whole()


def read_scenario(
    workspace: Path, scenario: Path, settings: Settings, secret: Callable[[str], str] | None = None
) -> Inputs:
    """The tables that the folder `scenario` has, and the workspace's others."""
    base, own = (InputFolder(path, settings.input) for path in (workspace, scenario))
    from_files = settings.model_copy(update={"sources": Sources()})

    def pull(name: TableName, stations: PulledTable | None) -> PulledTable:
        if own.has(TABLES[name]):
            return pull_table(own, from_files, name, stations)
        return pull_table(base, settings, name, stations, secret)

    tables = each_table(pull)
    # A file with a wrong name would leave the scenario the same as the workspace.
    read = {file for table in tables for file in table.files}
    if unread := list(unread_files(own, read, [_headers(name, settings) for name in TABLES])):
        raise InputError(warnings_of(unread))
    return combine(tables, settings).whole()


def read_log(
    file: Path, workspace: Path, settings: Settings, secret: Callable[[str], str] | None = None
) -> PulledTable:
    """A log of handling times at a workspace's stations. Raises `InputError` if it is none."""
    stations = pull_table(
        InputFolder(workspace, settings.input), settings, "stations", None, secret
    )
    reader = _TableReader("log", settings, stations)
    encoding = settings.input.for_file(file.name).encoding

    def load() -> list[Grid]:
        return read_grids(read_file(file, str(file)), file.name, reader.headers, encoding)

    if (log := reader.read(lambda: [load])).errors:
        raise InputError(log.errors)
    return log


def inputs_from_frames(
    stations: pl.DataFrame,
    timetable: pl.DataFrame,
    demand: pl.DataFrame,
    distances: pl.DataFrame | None,
    settings: Settings,
    fleet: pl.DataFrame | None = None,
) -> Inputs:
    """Read frames that have the columns of the input files, typed or as text."""
    frames = {
        "stations": stations,
        "timetable": timetable,
        "demand": demand,
        "distances": distances,
        "fleet": fleet,
    }

    def read(name: TableName, stations: PulledTable | None) -> PulledTable:
        frame, reader = frames.get(name), _TableReader(name, settings, stations)
        parts: _Parts = []
        if frame is not None and frame.width:
            if frame.height or TABLES[name].required:
                parts = [lambda: [frame_grid(frame, name, "Polars frame")]]
            else:  # a usual way for a program to leave a table out
                reader.warnings.append(Problem(name, "has no rows, and is left out", "Pass None"))
        return reader.read(lambda: parts)

    return combine(each_table(read), settings).whole()


def _headers(name: TableName, settings: Settings) -> Headers:
    return _indexed(name, tuple(settings.input.columns.get(name, {}).items()), settings.currency)


@lru_cache(maxsize=32)
def _indexed(name: TableName, own: tuple[tuple[str, str], ...], currency: str) -> Headers:
    """Indexing a table's known headers takes longer than reading a small file."""
    return Headers(WITH_LOG[name], dict(own), currency)


class _TableReader:
    def __init__(self, name: TableName, settings: Settings, stations: PulledTable | None) -> None:
        self.headers, self._settings = _headers(name, settings), settings
        self.warnings: list[Problem] = []
        self.files: set[tuple[Path, str | None]] = set()
        self.suites: list[SuiteFile] = []
        self._unread: list[Unread] = []
        self._errors: list[Problem] = []
        self._unreadable: list[Problem] = []
        self._readings: list[Reading] = []
        self._stations = StationIndex(stations.rows if stations else STATIONS.schema.to_frame())

    @collector_paused()
    def read(self, parts: Callable[[], _Parts]) -> PulledTable:
        table, rows = self.headers.table, self._table(self.headers, parts)
        if rows.is_empty() and not self._errors:
            self._report_no_rows()
        rows, warnings = guards.without_copies(rows, table)
        if table.name == "demand":
            rows, of_ids = with_order_ids(rows, self._settings.timezone)
            warnings += of_ids
        elif table.name == "distances":
            rows = settle_pairs(rows)
        self.warnings += warnings
        found = (self._errors, self._unreadable, self.warnings, self._readings, self._unread)
        return PulledTable(table.name, rows, *found, self.files, self.suites)

    def _report_no_rows(self) -> None:
        table = self.headers.table
        # Without a terminal no train is missed, and a form for the actuals starts out unmarked.
        is_expected = table.name == "timetable" and "terminal" not in self._stations.kinds.values()
        for reading in self._readings[:1] if not (is_expected or table.empty.is_usual) else ():
            if "planned" not in reading.columns.values():
                problem = guards.of_no_rows(table, reading.file)
                (self._errors if table.empty.stops else self.warnings).append(problem)

    def _table(self, headers: Headers, parts: Callable[[], _Parts]) -> pl.DataFrame:
        table = headers.table
        frames = [table.schema.to_frame()]
        try:
            for load in parts():
                try:
                    frames += self._blocks(load(), headers)
                except InputError as error:
                    self._errors += error.problems
                limits.enforce(table.name, sum(map(len, frames)), limits.MAX_ROWS, "rows")
        except InputError as error:
            self._errors += error.problems
        return pl.concat(frames)

    def _blocks(self, grids: Sequence[Grid], headers: Headers) -> Iterator[pl.DataFrame]:
        """A frame for each header in each grid."""
        for grid in grids:
            if grid is not grids[0] and grid.sheet and table_called(grid.sheet) is None:
                cause = f"is read as more {headers.table.name}, beside {grids[0].file}"
                remedy = "If it is a copy, add it to input.ignore"
                self.warnings.append(Problem(grid.file, cause, remedy))
            is_list = headers.table is not DISTANCES or headers.complete_in(grid)
            if not is_list and (pairs := as_pairs(grid, headers, self._stations)):
                yield self._block(grid, headers, *pairs, Findings(notes=["is a grid of pairs"]))
                continue
            start: int | None = 0
            while start is not None:
                header, findings = headers.find(grid, start), Findings()
                body = find_body(grid, header, headers, findings)
                yield self._block(grid, headers, header, body, findings)
                start = body.next_header

    def _block(
        self, grid: Grid, headers: Headers, header: Header, body: Body, findings: Findings
    ) -> pl.DataFrame:
        table = headers.table
        if table is STATIONS:
            limits.enforce(grid.file, len(body.records), limits.MAX_STATIONS, "stations")
        match_columns(grid, header, body, headers, findings)
        findings.warnings += _of_encoding(grid, header)
        if grid.merged_down and body.records:
            count_once(grid, header, body, findings)
        columns = {c.declared.name: c for c in file_columns(grid, header, body, findings)}
        options, unitless = self._settings.input, without_unit(header, headers)
        sheet = Sheet(table, grid, header, body.rows, columns, findings, options, unitless)
        make_cells_plain(sheet)
        formats = self._settings.input.for_file(grid.file)
        values = read_columns([*columns.values()], grid, formats, self._settings, self._stations)
        frame = make_frame_plain(typed_frame(table, grid.file, header, body, list(values)), sheet)
        if findings.errors:
            raise InputError(findings.errors)

        self._unreadable += findings.unreadable
        self.warnings += findings.warnings
        self._unread += findings.unread
        about = (table.name, grid.file, grid.format, header.row, header.mapping)
        self._readings.append(Reading(*about, len(frame), tuple(findings.notes)))
        return frame.select(table.schema.names())


def _of_encoding(grid: Grid, header: Header) -> list[Problem]:
    """Show a guess at a legacy encoding, unless a header that was understood confirms it."""
    if not grid.guessed_encoding or not all(header.labels[i].isascii() for i in header.candidates):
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
