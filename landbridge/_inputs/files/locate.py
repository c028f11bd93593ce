"""Find the files that hold each table in a workspace."""

import re
import zlib
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from landbridge._inputs.files.formats import open_book, table_called
from landbridge._messages.paths import readable
from landbridge._messages.problems import InputError, Problem
from landbridge._settings.input import InputOptions
from landbridge._tables import limits
from landbridge._tables.columns import BY_ROW, DISTANCES, TABLES, Table, TableName

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
SUFFIXES = (".csv", ".tsv", ".parquet", ".gz", *WORKBOOKS)
OTHER_TABLES = (".xlsb", ".et", ".numbers", ".txt", ".json")
# What `landbridge distances` writes beside a table that it cannot add to.
MEASURED_DISTANCES = "distances-osrm.csv"
SUITES = "expectations"
_RESAVE = "Save it as .csv, .xlsx or .parquet"


@dataclass
class InputFolder:
    """The candidates for each table: files named after it, sheets, and folders."""

    root: Path
    options: InputOptions = field(default_factory=InputOptions)

    def __post_init__(self) -> None:
        self._candidates: dict[TableName, list[Path]] = {name: [] for name in TABLES}
        self._loose: dict[TableName, list[Path]] = {name: [] for name in TABLES}
        self._passed_over: dict[TableName, list[Problem]] = {name: [] for name in TABLES}
        self._checksums: dict[Path, int] = {}  # of each file, as it was last read
        self._found: set[Path] = set()
        for path in self.entries(self.root):
            self._consider(path)
        with suppress(InputError):  # a folder that cannot be read is reported with its table
            self._found = self._table_files()

    def name(self, path: Path) -> str:
        return readable(path.relative_to(self.root).as_posix())

    def read(self, path: Path) -> bytes:
        data = read_file(path, self.name(path))
        self._checksums[path] = zlib.crc32(data)
        return data

    def changed_since(self, read: Collection[Path]) -> list[str]:
        """The files among those `read` that are now different or gone, and new ones for a table."""

        def checksum(path: Path) -> int | None:
            with suppress(OSError):
                return zlib.crc32(path.read_bytes())
            return None

        changed = [p for p in read if p in self._checksums and checksum(p) != self._checksums[p]]
        with suppress(InputError):
            changed += self._table_files() - self._found
        return sorted(map(self.name, changed))

    def _table_files(self) -> set[Path]:
        named = [path for path in self.entries(self.root) if self.is_meant_as_table(path)]
        folders = (path for paths in self._candidates.values() for path in paths if path.is_dir())
        files = (path for path in named if path.suffix.lower() in SUFFIXES)
        in_folders = (file for folder in folders for file in self._folder(folder))
        return {*files, *in_folders, *self._suite_files()}

    def _suite_files(self) -> list[Path]:
        folder = self.root / SUITES
        paths = self.entries(folder) if folder.is_dir() else []
        return [path for path in paths if path.suffix.lower() == ".json"]

    def suites(self, table: Table) -> list[Path]:
        """The workspace's own suites for a table: `demand.json`, `demand.customs.json`."""
        tables = {path: table_called(path.name.split(".")[0]) for path in self._suite_files()}
        if stray := [path for path, meant in tables.items() if meant is None]:
            remedy = f"Name it after one of {', '.join(TABLES)}, as in demand.json"
            raise InputError(Problem(self.name(path), "is for no table", remedy) for path in stray)
        return [path for path, meant in tables.items() if meant is table]

    def has(self, table: Table) -> bool:
        return bool(self._candidates[table.name] or self._loose[table.name])

    def candidates(self, table: Table) -> list[str]:
        return [self.name(path) for path in self._candidates[table.name]]

    def files(self, table: Table) -> list[Path]:
        """The files to read for a table; none only if it is optional, or an empty folder."""
        found, passed_over = self._candidates[table.name], self._passed_over[table.name]
        if (
            not found
            and (loose := self._loose[table.name])
            and (len(loose) == 1 or table.name in BY_ROW)
        ):
            found = loose
        elif len(found) > 1 and not table.in_many_files:
            first, *others = self.candidates(table)
            cause = f"holds {table.name}, and so does {' and '.join(others)}"
            raise InputError([Problem(first, cause, "Keep one, and move the rest away")])
        if found:
            return [
                file for path in found for file in (self._folder(path) if path.is_dir() else [path])
            ]
        if not table.required:
            return []
        remedy = (
            f"Add {table.name}.csv (or .xlsx, .parquet), or a workbook with a sheet of that "
            "name; `landbridge init` writes an example"
        )
        raise InputError([Problem(table.name, f"is not in {self.root}", remedy), *passed_over])

    def supplements(self, table: Table) -> list[Path]:
        """Files that are read beneath a table's own, wherever that comes from."""
        path = self.root / MEASURED_DISTANCES
        return [path] if table is DISTANCES and path in self.entries(self.root) else []

    def is_meant_as_table(self, path: Path) -> bool:
        return table_called(path.name.split(".")[0], loosely=True) is not None

    def _consider(self, path: Path) -> None:
        suffix = path.suffix.lower()
        if path.is_dir():
            if (table := table_called(path.name)) and table.name in BY_ROW:
                self._candidates[table.name].append(path)
            return
        # Windows hides suffixes, which leads to names like demand.csv.csv.
        stem = re.sub(
            rf"({'|'.join(map(re.escape, SUFFIXES))})+$", "", path.name, flags=re.IGNORECASE
        )
        table = table_called(stem, loosely=True) if suffix in SUFFIXES else None
        if table:
            (self._candidates if table_called(stem) else self._loose)[table.name].append(path)
        elif suffix in OTHER_TABLES and (meant := table_called(path.name.split(".")[0])):
            problem = Problem(self.name(path), "is in a format that is not read", _RESAVE)
            self._passed_over[meant.name].append(problem)
        if suffix in WORKBOOKS:
            self._consider_sheets(path, table)

    def _consider_sheets(self, path: Path, named_after: Table | None) -> None:
        try:
            book = open_book(self.read(path), self.name(path))
        except InputError as error:
            # It stops the run only if a table turns out to be missing.
            for problems in self._passed_over.values() if named_after is None else ():
                problems.extend(error.problems)
            return
        sheets = book.sheet_names if book else []
        tables = [(table_called(sheet, loosely=True), table_called(sheet)) for sheet in sheets]
        if named_after is None or any(table is named_after for table, _ in tables):
            for table, exactly in tables:
                found = (
                    (self._candidates if exactly else self._loose)[table.name] if table else [path]
                )
                if path not in found:
                    found.append(path)

    def _folder(self, folder: Path) -> list[Path]:
        paths = self.entries(folder)
        return [path for path in paths if path.suffix.lower() in SUFFIXES and not path.is_dir()]

    def entries(self, folder: Path) -> list[Path]:
        try:
            paths = sorted(p for p in folder.iterdir() if not p.name.startswith((".", "~$")))
        except OSError as error:
            name = str(folder) if folder == self.root else self.name(folder)
            raise _unreadable(name, error) from error
        return [path for path in paths if not self.options.ignores(self.name(path))]


def read_file(path: Path, name: str) -> bytes:
    try:
        limits.enforce(name, path.stat().st_size, limits.MAX_FILE_BYTES, "bytes")
        return path.read_bytes()
    except OSError as error:
        raise _unreadable(name, error) from error


def _unreadable(name: str, error: OSError) -> InputError:
    remedy = "Check the path and its permissions, and close any program that holds it"
    return InputError([Problem(name, f"cannot be read ({error.strerror})", remedy)])
