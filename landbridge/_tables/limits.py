"""The most that is read. Each is far above real use, and checked before memory is spent."""

from landbridge._messages.problems import InputError, Problem

MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 400_000_000
MAX_ROWS = 1_000_000
MAX_COLUMNS = 256
MAX_CELLS = 12_000_000
MAX_STATIONS = 5_000
MAX_CONTAINERS = 10_000
# Title rows that may stand above the header.
MAX_TITLE_ROWS = 50


def enforce(file: str, amount: int, limit: int, what: str) -> None:
    """Refuse `file` if it has more than `limit` of `what`."""
    if amount > limit:
        cause = f"is beyond the limit of {limit:,} {what}"
        remedy = "Check that it is the right data, and leave out what planning does not need"
        raise InputError([Problem(file, cause, remedy)])


def enforce_shape(file: str, rows: int, columns: int) -> None:
    enforce(file, rows, MAX_ROWS, "rows")
    enforce(file, columns, MAX_COLUMNS, "columns")
    enforce(file, rows * columns, MAX_CELLS, "cells")
