"""Whatever is passed over is named, until the settings map it or dismiss it."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from landbridge._inputs.files.formats import open_book, read_grids
from landbridge._inputs.files.headers import Headers
from landbridge._inputs.files.locate import OTHER_TABLES, SUFFIXES, SUITES, WORKBOOKS, InputFolder
from landbridge._inputs.grid import Grid
from landbridge._inputs.inputs import Unread
from landbridge._messages.problems import InputError, Problem

_WRITE = "`landbridge validate --write-settings` dismisses all that is passed over"
_SAMPLE_BYTES = 2_000_000  # a larger file is named without being opened
# These mark a dispatch workbook, whose other sheets are no inputs.
_OWN_SHEETS = {"Run sheets", "行车单"}


def unread_files(
    folder: InputFolder, read: Collection[tuple[Path, str | None]], tables: Sequence[Headers]
) -> Iterator[Unread]:
    """`read` holds each file that was read, with the sheet."""
    files = {path for path, _ in read}

    def described(name: str, grids: Sequence[Grid]) -> Unread:
        alike = (h.table.name for h in tables if any(map(h.complete_in, grids)))
        return Unread(None, name, could_be=tuple(alike))

    def in_folder(where: Path) -> Iterator[Unread]:
        for path in folder.entries(where):
            name, suffix = folder.name(path), path.suffix.lower()
            if path.is_dir():
                if name != SUITES and any(file.parent == path for file in files):
                    yield from in_folder(path)
                elif name != "reports" and _holds_tables(path):
                    yield Unread(None, name, holds="folder")
            elif suffix in WORKBOOKS:
                yield from in_workbook(path, name)
            elif suffix in SUFFIXES and path not in files:
                grids = []
                for headers in tables if path.stat().st_size < _SAMPLE_BYTES else ():
                    with suppress(InputError):
                        grids += read_grids(folder.read(path), name, headers, "auto")
                yield described(name, grids)
            elif suffix in OTHER_TABLES and (
                where != folder.root or folder.is_meant_as_table(path)
            ):
                yield Unread(None, name, holds="format")

    def in_workbook(path: Path, name: str) -> Iterator[Unread]:
        try:
            book = open_book(folder.read(path), name)
            sheets = [] if not book or _OWN_SHEETS & {*book.sheet_names} else book.sheet_names
            left = {f"{name}[{s}]": s for s in sheets if (path, s) not in read}
            grids = {
                key: book.grid(s)
                for key, s in left.items()
                if book and not folder.options.ignores(key)
            }
        except InputError:
            yield Unread(None, name)
            return
        if path in files:
            yield from (
                described(key, [grid]) for key, grid in grids.items() if any(map(any, grid.rows))
            )
        elif grids or not book:
            yield described(name, list(grids.values()))

    return in_folder(folder.root)


def _holds_tables(folder: Path) -> bool:
    with suppress(OSError):
        return any(path.suffix.lower() in SUFFIXES for path in folder.iterdir())
    return False


def warnings_of(unread: Sequence[Unread]) -> Iterator[Problem]:
    plain = defaultdict(list)
    for each in distinct(unread):
        if each.header is None:
            yield _of_file(each)
        elif each.could_be:
            line = f'{_quoted(each.header)} = "{each.could_be[0]}"'
            cause = (
                f"is ignored, but looks like {' or '.join(each.could_be)}: it holds {each.holds}"
            )
            remedy = (
                f'Rename it, or put {line} under [input.columns.{each.table}] ("" dismisses it)'
            )
            yield Problem(each.file, cause, remedy, each.row, each.header)
        else:
            plain[each.table, each.file, each.row].append(f"{_quoted(each.header)} ({each.holds})")
    for (table, file, row), columns in plain.items():
        cause = (
            f"{'these columns are' if columns[1:] else 'this column is'} "
            f"ignored: {', '.join(columns)}"
        )
        yield Problem(
            file, cause, f"Map any that count under [input.columns.{table}]; {_WRITE}", row
        )


def distinct(unread: Sequence[Unread]) -> list[Unread]:
    """A header that many files of one table share is named once."""
    firsts: dict[object, Unread] = {}
    for each in unread:
        firsts.setdefault((each.table, each.header) if each.header else each.file, each)
    return list(firsts.values())


def _of_file(each: Unread) -> Problem:
    cause, remedy = "is not read", "If it is an input, name it after its table"
    if each.holds == "format":
        cause, remedy = "is in a format that is not read", "Save it as .csv, .xlsx or .parquet"
    elif each.holds == "folder":
        cause, remedy = (
            "is a folder of tables that is not read",
            "If they are orders, move them to demand/",
        )
    elif each.could_be:
        cause += f", but has the columns of {' or '.join(each.could_be)}"
        remedy = f"If it counts, put its rows in {each.could_be[0]}, or give it that name"
    return Problem(each.file, cause, f"{remedy}; else add {_quoted(each.file)} to input.ignore")


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
