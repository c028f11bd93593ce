"""Tell what a file is from its first bytes, whatever it is called, and read its cells."""

import gzip
import io
import re
import zlib

import polars as pl
import polars.selectors as cs

from landbridge._inputs.files.delimited import read_delimited
from landbridge._inputs.files.headers import Headers
from landbridge._inputs.files.ods import Ods
from landbridge._inputs.files.workbook import Workbook
from landbridge._inputs.files.xls import Xls
from landbridge._inputs.grid import Grid, squashed, typed_grid
from landbridge._messages.problems import InputError, Problem
from landbridge._tables import limits
from landbridge._tables.columns import TABLES, Table

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


Book = Workbook | Xls | Ods

# What may stand beside a table's name: "orders 2027-01-04", "Orders (2)", 订单明细.
_TRIMMINGS = re.compile(
    r"\d|list|table|data|export|sheet|liste|tabelle|明细|清单|列表|信息|数据|表|[年月日]"
)


def table_called(name: str, *, loosely: bool = False) -> Table | None:
    """The table that a file, folder or sheet of this name holds."""
    for table in TABLES.values():
        names = sorted(map(squashed, (table.name, *table.sheet_names)), key=len, reverse=True)
        rest, found = re.subn("|".join(names), "", squashed(name))
        if squashed(name) in names or (loosely and found and not _TRIMMINGS.sub("", rest)):
            return table
    return None


def open_book(data: bytes, file: str) -> Book | None:
    if data.startswith(_OLD_OFFICE):
        return Xls(data, file)
    if data.startswith(b"PK\x03\x04"):
        return Ods(data, file) if b"opendocument" in data[:200] else Workbook(data, file)
    return None


def read_grids(data: bytes, file: str, headers: Headers, encoding: str) -> list[Grid]:
    """The cells of the file that holds the table of `headers`: one grid, or one for each sheet."""
    data = unpacked(data, file)
    if not data.strip():
        raise InputError([Problem(file, "is empty", "Give it at least its header row")])
    if book := open_book(data, file):
        return _sheets(book, headers)
    if data.startswith(b"PAR1"):
        return [_parquet(data, file)]
    if file.lower().endswith((".xlsx", ".xlsm", ".ods", ".parquet")):
        cause = "is not the kind of file that its name says"
        raise InputError([Problem(file, cause, "Export it again, or name it .csv if it is text")])
    return [read_delimited(data, file, encoding, headers.recognised)]


def unpacked(data: bytes, file: str) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        whole = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(
            [Problem(file, "is a damaged or cut-off gzip file", "Export it again")]
        ) from None
    limits.enforce(file, len(whole), limits.MAX_FILE_BYTES, "bytes when unpacked")
    return whole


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
        size = sum(group.total_byte_size for group in groups)
        limits.enforce(file, size, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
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


def _sheets(book: Book, headers: Headers) -> list[Grid]:
    """The sheets that are named after the table, or else those that have its columns."""
    table, several = headers.table, headers.table.bad_row == "is set aside"
    named = [name for name in book.sheet_names if table_called(name) is table]
    alike = [name for name in book.sheet_names if table_called(name, loosely=True) is table]
    grids = [book.grid(name) for name in (alike if several else named or alike) or book.sheet_names]
    if len(grids) > 1:
        grids = [grid for grid in grids if grid.sheet in named or headers.complete_in(grid)]
    if len(grids) == 1 or (grids and several):
        return grids
    cause = f"has {len(grids) or 'no'} sheets that could be {table.name}"
    remedy = f"Call the one to read {table.name!r}, and no other"
    raise InputError([Problem(book.file, f"{cause}, among {', '.join(book.sheet_names)}", remedy)])
