"""CSV and TSV. The `csv` module splits them, since title rows and ragged rows are ordinary."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from landbridge._inputs.files.text import decode
from landbridge._inputs.grid import Cell, Grid
from landbridge._messages.problems import InputError, Problem
from landbridge._tables import limits

_SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", "，": "full-width comma"}
_HEAD_CHARACTERS = 65_536


def read_delimited(
    data: bytes, file: str, encoding: str, recognised: Callable[[Sequence[Cell]], int]
) -> Grid:
    """A text file's cells. The separator is the one under which most headers are `recognised`."""
    limits.enforce(file, max(data.count(b"\n"), data.count(b"\r")) - 1, limits.MAX_ROWS, "rows")
    text, encoding, is_a_guess = decode(data, file, encoding)
    text = text.replace("\r\r\n", "\r\n")
    if re.match(r"\s*<(!doctype|html|\?xml|head|body|table)", text, re.IGNORECASE):
        raise InputError([Problem(file, "is a web page, not a table", "Export it as CSV or XLSX")])

    # Excel hides a `sep=` line, so it does not count as a row.
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(\r\n|\r|\n)', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        head = text[:_HEAD_CHARACTERS]

        def merit(separator: str) -> tuple[int, int]:
            return max(map(recognised, _head(head, separator)), default=0), head.count(separator)

        separator = max(_SEPARATORS, key=merit)
    limits.enforce(file, text.count(separator), limits.MAX_CELLS, "cells")

    rows: list[list[Cell]] = []
    try:
        for row in _split(text, separator, strict=True):
            rows.append(list(row))  # the count so far locates an error
    except (csv.Error, ValueError):
        cause = "has a quotation mark that is not closed, or text after a closing one"
        remedy = 'Mend the quotes (a " inside quotes is written ""), or export the file again'
        raise InputError([Problem(file, cause, remedy, row=len(rows) + 1)]) from None
    format = f"text, {encoding}, separated by {_SEPARATORS.get(separator, repr(separator))}"
    return Grid(
        file,
        format,
        rows,
        separator,
        ends_mid_line=not text.endswith(("\n", "\r")),
        guessed_encoding=encoding if is_a_guess else None,
    )


def _head(text: str, separator: str) -> Iterator[list[str]]:
    return islice(_split(text, separator, strict=False), limits.MAX_TITLE_ROWS + 1)


def _split(text: str, separator: str, *, strict: bool) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
