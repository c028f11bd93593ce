"""A query's rows as a table, CSV or JSON."""

import csv
import datetime as dt
import io
import json
import math
from collections.abc import Callable, Sequence
from decimal import Decimal

from rich.cells import cell_len

from landbridge._cli.terminal import printable, write_out
from landbridge._messages.words import count

Rows = Sequence[Sequence[object]]


def _table(columns: Sequence[str], rows: Rows) -> str:
    """Whole values, never cut to fit the screen."""
    lines = [[_shown(value) for value in row] for row in (columns, *rows)]
    widths = [max(map(cell_len, cells)) for cells in zip(*lines, strict=True)]
    numeric = [any(_is_number(row[i]) for row in rows) for i in range(len(columns))]
    lines.insert(1, ["-" * width for width in widths])
    text = ""
    for line in lines:
        cells = []
        for cell, width, to_the_right in zip(line, widths, numeric, strict=True):
            gap = " " * (width - cell_len(cell))
            cells.append(gap + cell if to_the_right else cell + gap)
        text += "  ".join(cells).rstrip() + "\n"
    return f"{text}({count(len(rows), 'row')})\n"


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.2f}" if abs(value) >= 1 else f"{value:.4g}"
    if isinstance(value, dt.datetime):
        return value.isoformat(" ", "seconds")
    return "" if value is None else printable(str(value))


def _csv(columns: Sequence[str], rows: Rows) -> str:
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerows(map(_not_a_formula, row) for row in (columns, *rows))
    return text.getvalue()


def _not_a_formula(value: object) -> object:
    """Spreadsheets run text that starts like a formula, unless an apostrophe leads."""
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return f"'{value}"
    return value


def _json(columns: Sequence[str], rows: Rows) -> str:
    keys: list[str] = []
    for column in columns:  # a join can repeat a name, and JSON would keep only the last
        while column in keys:
            column += "_"
        keys.append(column)
    records = [dict(zip(keys, map(_plain, row), strict=True)) for row in rows]
    return json.dumps(records, ensure_ascii=False) + "\n"


def _plain(value: object) -> object:
    match value:
        case float() if not math.isfinite(value):
            return None
        case None | str() | int() | float():
            return value
        case Decimal():
            return float(value)
        case dt.date() | dt.time():
            return value.isoformat()
        case list() | tuple():
            return [_plain(item) for item in value]
        case dict():
            return {str(key): _plain(item) for key, item in value.items()}
    return str(value)


FORMATS: dict[str, Callable[[Sequence[str], Rows], str]] = {
    "table": _table,
    "csv": _csv,
    "json": _json,
}


def print_rows(columns: Sequence[str], rows: Rows, form: str = "table") -> None:
    write_out(FORMATS[form](columns, rows), for_programs=form != "table")
