"""The text file to which measured distances are added. What it already holds stays."""

import csv
import io
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from landbridge._inputs import Inputs
from landbridge._inputs.files.locate import MEASURED_DISTANCES
from landbridge._messages.problems import InputError, Problem
from landbridge._process.ownership import hand_over, keep_owner
from landbridge._settings import Settings

_COLUMNS = ("origin", "destination", "km", "hours", "measured_by")


class Road(NamedTuple):
    origin: str
    destination: str
    km: float
    hours: float


class Listing:
    """`distances.csv` if that is plain or missing. Beside any other table, a file of its own."""

    def __init__(self, workspace: Path, inputs: Inputs, settings: Settings) -> None:
        self._workspace = workspace
        readings = {each.file: each for each in inputs.readings if each.table == "distances"}

        def is_plain(name: str) -> bool:
            if name not in readings:
                return not (workspace / name).exists() and not settings.input.ignores(name)
            header = (_rows(workspace / name) or [[]])[0]
            columns = readings[name].columns
            ours = {label for label, column in columns.items() if column}
            return header == [*columns] and {*_COLUMNS[:3]} <= ours <= {*_COLUMNS}

        alone = readings.keys() <= {"distances.csv"}
        name = "distances.csv" if alone and is_plain("distances.csv") else MEASURED_DISTANCES
        if not is_plain(name):
            cause = "is ignored, or is no longer as `landbridge distances` wrote it"
            remedy = "Move it away, or take it out of input.ignore"
            raise InputError([Problem(name, cause, remedy)])
        self.path = workspace / name
        self._mark = "," if settings.input.for_file(name).decimal == "," else "."
        self._header: list[str] = []

    def add(self, roads: Iterable[Road]) -> None:
        """In one write, so that a run that is stopped leaves whole rows."""
        try:
            self._header = self._header or self._widen()
            with self.path.open("ab") as file:
                file.write(_as_csv(map(self._cells, roads)))
        except OSError as error:
            remedy = "Close it if it is open, check the folder, and run this again"
            cause = f"cannot be written ({error.strerror})"
            raise InputError([Problem(self.path.name, cause, remedy)]) from None

    def _cells(self, road: Road) -> list[str]:
        # Three decimals could be mistaken for thousands.
        km, hours = (f"{value:.2f}".replace(".", self._mark) for value in (road.km, road.hours))
        values = (_as_text(road.origin), _as_text(road.destination), km, hours, "OSRM")
        cells = dict(zip(_COLUMNS, values, strict=True))
        return [cells.get(name, "") for name in self._header]

    def _widen(self) -> list[str]:
        """Give the file the columns that it lacks, and return its header."""
        header, *rows = _rows(self.path) or [[]]
        header += [name for name in _COLUMNS if name not in header]
        padded = (row and row + [""] * (len(header) - len(row)) for row in rows)
        content = _as_csv([header, *padded])
        draft = self.path.with_name(f".{self.path.name}.draft")
        # Without the mark, Excel takes UTF-8 for the local encoding.
        draft.write_bytes(content if content.isascii() else "\ufeff".encode() + content)
        if self.path.exists():
            shutil.copymode(self.path, draft)
            keep_owner(self.path, draft)
        else:
            hand_over(self._workspace, [draft])
        draft.replace(self.path.resolve())
        return header


def _rows(path: Path) -> list[list[str]]:
    """A file's cells; none unless it is comma-separated UTF-8."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            return list(csv.reader(file, skipinitialspace=True, strict=True))
    except (FileNotFoundError, UnicodeError, csv.Error):
        return []


def _as_csv(rows: Iterable[list[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def _as_text(station_id: str) -> str:
    """An id that neither a spreadsheet takes for a formula, nor the reader for a comment."""
    return '="' + station_id.replace('"', '""') + '"' if station_id[0] in "=+-@#/" else station_id
