"""Tell what a file is from its first bytes, whatever it is called, and read its cells."""

import io

import polars as pl
import polars.selectors as cs

from landbridge._inputs.files.delimited import read_delimited
from landbridge._inputs.files.headers import Headers
from landbridge._inputs.files.workbook import Workbook
from landbridge._inputs.grid import Grid, squashed, typed_grid
from landbridge._messages.problems import InputError, Problem
from landbridge._tables import limits
from landbridge._tables.columns import TABLES, Table

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def table_called(name: str) -> Table | None:
    """The table that a file, folder or sheet of this name holds."""
    for table in TABLES.values():
        if squashed(name) in map(squashed, (table.name, *table.sheet_names)):
            return table
    return None


def read_grid(data: bytes, file: str, headers: Headers, encoding: str) -> Grid:
    """The cells of the file that holds the table of `headers`."""
    if not data.strip():
        raise InputError([Problem(file, "is empty", "Give it at least its header row")])
    if data.startswith(_OLD_OFFICE):
        cause = "is an old .xls workbook, or is protected by a password"
        raise InputError([Problem(file, cause, "Save it as .xlsx, without a password")])
    if data.startswith(b"PK\x03\x04"):
        return _sheet(Workbook(data, file), headers)
    if data.startswith(b"PAR1"):
        return _parquet(data, file)
    if file.lower().endswith((".xlsx", ".parquet")):
        cause = "is not the kind of file that its name says"
        raise InputError([Problem(file, cause, "Export it again, or name it .csv if it is text")])
    return read_delimited(data, file, encoding, headers.recognised)


def frame_grid(frame: pl.DataFrame, file: str, format: str) -> Grid:
    limits.enforce_shape(file, *frame.shape)
    frame = frame.with_columns(
        # By way of text, so that a single-precision 0.1 stays 0.1.
        cs.by_dtype(pl.Float32).cast(pl.String).cast(pl.Float64),
        (cs.date() | cs.datetime()).dt.to_string("iso"),
    )
    return typed_grid(file, format, frame.columns, frame.iter_rows())


def _parquet(data: bytes, file: str) -> Grid:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        metadata = pq.read_metadata(io.BytesIO(data))
        limits.enforce_shape(file, metadata.num_rows, metadata.num_columns)
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        unpacked = sum(group.total_byte_size for group in groups)
        limits.enforce(file, unpacked, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
        return frame_grid(pl.read_parquet(io.BytesIO(data)), file, "Parquet")
    except (
        pa.ArrowException,
        pl.exceptions.PolarsError,
        pl.exceptions.PanicException,
        OSError,
        OverflowError,
        ValueError,
    ) as error:
        cause = "is a damaged or cut-off Parquet file"
        raise InputError([Problem(file, cause, "Export it again")]) from error


def _sheet(book: Workbook, headers: Headers) -> Grid:
    """The sheet that is named after the table, or else the only one that has its columns."""
    table = headers.table
    named = [name for name in book.sheet_names if table_called(name) is table]
    grids = [book.grid(name) for name in named or book.sheet_names]
    if len(grids) > 1 and not named:
        grids = [grid for grid in grids if headers.complete_in(grid)]
    if len(grids) == 1:
        return grids[0]
    cause = f"has {len(grids) or 'no'} sheets that could be {table.name}"
    remedy = f"Call the one to read {table.name!r}, and no other"
    raise InputError([Problem(book.file, f"{cause}, among {', '.join(book.sheet_names)}", remedy)])
