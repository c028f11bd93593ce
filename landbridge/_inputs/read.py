"""Read the tables from files, sources or frames, all through the same steps."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path

import polars as pl

from landbridge._inputs.files.formats import frame_grid, read_grids, table_called
from landbridge._inputs.files.headers import Header, Headers
from landbridge._inputs.files.layout import Body, find_body
from landbridge._inputs.files.locate import Workspace
from landbridge._inputs.findings import Findings
from landbridge._inputs.grid import Grid
from landbridge._inputs.habits import ON_CELLS, ON_FRAME
from landbridge._inputs.habits.claims import settle_claims
from landbridge._inputs.habits.merged import count_once
from landbridge._inputs.habits.places import as_pairs, settle_pairs
from landbridge._inputs.habits.sheet import Sheet
from landbridge._inputs.inputs import Inputs, Reading, Unread
from landbridge._inputs.order_ids import with_order_ids
from landbridge._inputs.unread import distinct, unread_files, warnings_of
from landbridge._inputs.values.convert import file_columns, read_columns, typed_frame
from landbridge._inputs.values.stations import StationIndex
from landbridge._messages.problems import InputError, Problem
from landbridge._process.collector import collector_paused
from landbridge._settings import Settings
from landbridge._tables import limits
from landbridge._tables.columns import BY_ROW, DISTANCES, STATIONS, TABLES, TableName

# Each part of a table is loaded by its own call, so that one bad file does not hide the next.
_Parts = Iterable[Callable[[], list[Grid]]]


def read_inputs(
    workspace: Path,
    settings: Settings,
    secret: Callable[[str], str] | None = None,
    only: Collection[TableName] = (),
) -> Inputs:
    """Read a workspace's files and sources. `secret` gives the value of a Prefect Secret block.

    If `only` names tables, the others are left empty and nothing is said of other files.

    Raises `InputError` for whatever keeps a whole file from being read. Single cells that cannot
    be read are carried in `Inputs.unreadable`, for validation to act on.
    """
    folder, intake = Workspace(workspace, settings.input), _Intake(settings)
    read: set[tuple[Path, str | None]] = set()

    def load(path: Path, headers: Headers) -> list[Grid]:
        file = folder.name(path)
        grids = read_grids(folder.read(path), file, headers, settings.input.for_file(file).encoding)
        grids = [grid for grid in grids if not settings.input.ignores(grid.file)]
        read.update((path, grid.sheet) for grid in grids)
        return grids

    def parts(headers: Headers) -> _Parts:
        table = headers.table
        if only and table.name not in only:
            return []
        more = [partial(load, path, headers) for path in folder.supplements(table)]
        if (source := getattr(settings.sources, table.name)) is None:
            return [*(partial(load, path, headers) for path in folder.files(table)), *more]
        from landbridge._inputs.sources.pull import pull  # its libraries are slow to import

        for file in folder.candidates(table):
            cause = f"is not read for {table.name}, which comes from [sources.{table.name}]"
            intake.warnings.append(Problem(file, cause, "Remove one of the two"))
            read.add((workspace / file, None))
        return [partial(pull, source, headers, settings, workspace, secret), *more]

    return intake.read(parts, lambda tables: () if only else unread_files(folder, read, tables))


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

    def parts(headers: Headers) -> _Parts:
        frame = frames.get(headers.table.name)
        if frame is None or frame.width == 0:
            return []
        return [lambda: [frame_grid(frame, headers.table.name, "Polars frame")]]

    return _Intake(settings).read(parts, lambda _: ())


class _Intake:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.warnings: list[Problem] = []
        self._unread: list[Unread] = []
        self._errors: list[Problem] = []
        self._unreadable: dict[TableName, tuple[Problem, ...]] = dict.fromkeys(TABLES, ())
        self._readings: list[Reading] = []
        self._stations = StationIndex(STATIONS.schema.to_frame())

    @collector_paused()
    def read(
        self,
        parts: Callable[[Headers], _Parts],
        passed_over: Callable[[Sequence[Headers]], Iterable[Unread]],
    ) -> Inputs:
        own, currency = self._settings.input.columns, self._settings.currency
        tables = [Headers(table, own.get(name, {}), currency) for name, table in TABLES.items()]
        frames = {headers.table.name: self._table(headers, parts) for headers in tables}
        unread = [*self._unread, *passed_over(tables)]
        if self._errors:
            fatal = [p for name, ps in self._unreadable.items() if name not in BY_ROW for p in ps]
            # What a missing table is in may be among what was passed over.
            lost = {problem.file for problem in self._errors}
            meant = warnings_of([each for each in unread if lost.intersection(each.could_be)])
            raise InputError(dict.fromkeys([*self._errors, *meant, *fatal]))
        demand, warnings = with_order_ids(frames["demand"], self._settings.timezone)
        return Inputs(
            stations=frames["stations"],
            timetable=frames["timetable"],
            demand=demand,
            distances=settle_pairs(frames["distances"]),
            fleet=frames["fleet"],
            actuals=self._marked(frames["actuals"]),
            unreadable=self._unreadable,
            warnings=(*warnings_of(unread), *self.warnings, *warnings),
            unread=tuple(distinct(unread)),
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

    def _table(self, headers: Headers, parts: Callable[[Headers], _Parts]) -> pl.DataFrame:
        table = headers.table
        frames = [table.schema.to_frame()]
        try:
            for load in parts(headers):
                try:
                    frames += self._blocks(load(), headers)
                except InputError as error:
                    self._errors += error.problems
                limits.enforce(table.name, sum(map(len, frames)), limits.MAX_ROWS, "rows")
        except InputError as error:
            self._errors += error.problems
        frame = pl.concat(frames)
        if table is STATIONS:
            self._stations = StationIndex(frame)
        return frame

    def _blocks(self, grids: Sequence[Grid], headers: Headers) -> Iterator[pl.DataFrame]:
        """A frame for each header in each grid."""
        for grid in grids:
            if grid is not grids[0] and grid.sheet and table_called(grid.sheet) is None:
                cause = f"is read as more {headers.table.name}, beside {grids[0].file}"
                remedy = "If it is a copy, add it to input.ignore"
                self.warnings.append(Problem(grid.file, cause, remedy))
            if grid.unseen:
                cause = f"has {grid.unseen}, which cannot be seen in this format"
                self.warnings.append(Problem(grid.file, cause, "Save it as .xlsx"))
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
        settle_claims(grid, header, body, headers, findings)
        findings.warnings += _of_encoding(grid, header)
        if grid.merged_down and body.records:
            count_once(grid, header, body, findings)
        columns = {c.declared.name: c for c in file_columns(grid, header, body, findings)}
        sheet = Sheet(table, grid, body.rows, columns, findings, self._settings.input)
        if on_cells := ON_CELLS.get(table.name):
            on_cells(sheet)
        formats = self._settings.input.for_file(grid.file)
        values = read_columns([*columns.values()], grid, formats, self._settings, self._stations)
        frame = typed_frame(table, grid.file, header, body, list(values))
        if on_frame := ON_FRAME.get(table.name):
            frame = on_frame(frame, sheet)
        if findings.errors:
            raise InputError(findings.errors)

        self._unreadable[table.name] += tuple(findings.unreadable)
        self.warnings += findings.warnings
        self._unread += findings.unread
        about = (table.name, grid.file, grid.format, header.row, header.mapping)
        self._readings.append(Reading(*about, len(frame), tuple(findings.notes)))
        return frame.select(table.schema.names())


def _of_encoding(grid: Grid, header: Header) -> list[Problem]:
    """Show a guess at a legacy encoding, unless a header that was understood confirms it."""
    if not grid.guessed_encoding or not all(header.labels[i].isascii() for i in header.claims):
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
