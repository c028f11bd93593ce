"""Find the files that hold each table in a workspace."""

from dataclasses import dataclass, field
from pathlib import Path

from landbridge._inputs.files.formats import table_called
from landbridge._inputs.files.workbook import Workbook
from landbridge._messages.problems import InputError, Problem
from landbridge._tables import limits
from landbridge._tables.columns import BY_ROW, TABLES, Table, TableName

_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet")
_OTHER_TABLES = (".xls", ".xlsm", ".xlsb", ".ods", ".et", ".numbers", ".txt", ".json")
_RESAVE = "Save it as .csv, .tsv, .xlsx or .parquet"


@dataclass
class Workspace:
    """The candidates for each table: files named after it, sheets, and folders."""

    root: Path
    warnings: list[Problem] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._candidates: dict[TableName, list[Path]] = {name: [] for name in TABLES}
        self._passed_over: dict[TableName, list[Problem]] = {name: [] for name in TABLES}
        for path in self._entries(self.root):
            self._consider(path)

    def name(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def read(self, path: Path) -> bytes:
        try:
            limits.enforce(self.name(path), path.stat().st_size, limits.MAX_FILE_BYTES, "bytes")
            return path.read_bytes()
        except OSError as error:
            raise self._unreadable(path, error) from error

    def candidates(self, table: Table) -> list[str]:
        return [self.name(path) for path in self._candidates[table.name]]

    def files(self, table: Table) -> list[Path]:
        """The files to read for a table; none only if it is optional, or an empty folder."""
        found, passed_over = self._candidates[table.name], self._passed_over[table.name]
        if len(found) > 1 and not table.in_many_files:
            first, *others = self.candidates(table)
            cause = f"holds {table.name}, and so does {' and '.join(others)}"
            raise InputError([Problem(first, cause, "Keep one, and move the rest away")])
        if found:
            return [
                file for path in found for file in (self._folder(path) if path.is_dir() else [path])
            ]
        if not table.required:
            self.warnings += passed_over
            return []
        remedy = (
            f"Add {table.name}.csv (or .tsv, .xlsx, .parquet), or a workbook with a sheet of that "
            "name; `landbridge init` writes an example"
        )
        raise InputError([Problem(table.name, f"is not in {self.root}", remedy), *passed_over])

    def _consider(self, path: Path) -> None:
        suffix = path.suffix.lower()
        if path.is_dir():
            if (table := table_called(path.name)) and table.name in BY_ROW:
                self._candidates[table.name].append(path)
            return
        # Windows hides suffixes, which leads to names like demand.csv.csv.
        table = table_called(path.name.split(".")[0])
        plainly_named = all(part.lower() in _SUFFIXES for part in path.suffixes)
        if table and suffix in _SUFFIXES and plainly_named:
            self._candidates[table.name].append(path)
        elif table and suffix in _OTHER_TABLES:
            problem = Problem(self.name(path), "is in a format that is not read", _RESAVE)
            self._passed_over[table.name].append(problem)
        if suffix == ".xlsx":
            self._consider_sheets(path, table)

    def _consider_sheets(self, path: Path, named_after: Table | None) -> None:
        try:
            sheets = Workbook(self.read(path), self.name(path)).sheet_names
        except InputError as error:
            # It matters only if a table turns out to be missing.
            for problems in self._passed_over.values() if named_after is None else ():
                problems.extend(error.problems)
            return
        tables = {table.name for table in map(table_called, sheets) if table}
        if named_after is None or named_after.name in tables:
            for name in tables:
                if path not in self._candidates[name]:
                    self._candidates[name].append(path)

    def _folder(self, folder: Path) -> list[Path]:
        files = []
        for path in self._entries(folder):
            if path.suffix.lower() in _SUFFIXES and not path.is_dir():
                files.append(path)
            elif path.suffix.lower() in _OTHER_TABLES:
                cause = "is in a format that is not read, so any rows in it are left out"
                self.warnings.append(Problem(self.name(path), cause, _RESAVE))
        return files

    def _entries(self, folder: Path) -> list[Path]:
        try:
            return sorted(p for p in folder.iterdir() if not p.name.startswith((".", "~$")))
        except OSError as error:
            raise self._unreadable(folder, error) from error

    def _unreadable(self, path: Path, error: OSError) -> InputError:
        name = str(path) if path == self.root else self.name(path)
        remedy = "Check the path and its permissions, and close any program that holds it"
        return InputError([Problem(name, f"cannot be read ({error.strerror})", remedy)])
