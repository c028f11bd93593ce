"""Tables as worksheets that are typed, filtered, frozen and ready to print."""

import datetime as dt
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import polars as pl
from rich.cells import cell_len

from landbridge._report.offsets import is_ambiguous
from landbridge.models.messages import Catalogue

INK, RULE, INPUT = "#16263D", "#B8C2CF", "#FFF6D9"
DATE, TIME, CLOCK = "yyyy-mm-dd", "yyyy-mm-dd hh:mm", "ddd hh:mm"
WHOLE, MONEY, TONNES = "#,##0", "#,##0.00", "#,##0.0"
ROW_POINTS = 17
_LINE_POINTS = 15
MAX_PAGE_BREAKS = 1023  # Excel's limit for one sheet
_EPOCH = dt.datetime(1899, 12, 30)
_A4 = 9
_OFFSET_WIDTH = 7
_CAPITALS, _PADDING = 1.1, 2  # a unit of width is one digit, and capital letters are wider


class SheetColumn(NamedTuple):
    name: str  # in the frame
    title: str
    width: float  # at most; one that is not wrapped is only as wide as its cells need
    number_format: str = "@"
    editable: bool = False  # it is read back
    wrap: bool = False
    note: str = ""  # shown while one of its cells is selected
    has_phrases: bool = False  # its cells are words of the product's, to be translated
    is_printed: bool = True  # those that are not must come last

    @property
    def is_amount(self) -> bool:
        return self.number_format[0] in "#0"


class ReportBook(NamedTuple):
    """A workbook that is being written."""

    file: Any  # XlsxWriter's
    caption: str  # on each printed page
    words: Catalogue


def write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    """Write a string that stays one, whatever it looks like."""
    if text.startswith("<r>"):  # XlsxWriter would take this for rich text's own XML
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *filter(None, [style]))
    else:
        sheet.write_string(row, column, text, style)


def add_sheet(book: ReportBook, name: str) -> Any:
    sheet = book.file.add_worksheet(book.words.phrase(name))
    sheet.set_paper(_A4)
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(left=0.3, right=0.3)
    sheet.set_header(f"&L&B&A&R{book.caption}")
    sheet.set_footer(f"&R{book.words.phrase('Page &P of &N')}")
    return sheet


def add_table(
    book: ReportBook,
    name: str,
    columns: Sequence[SheetColumn],
    frame: pl.DataFrame,
    page_for_each: Sequence[str] = (),
) -> None:
    """A sheet of one table. Rows that share `page_for_each` are ruled off and start a page.

    Where the frame has a column `locked`, those of its rows are not shaded for editing.
    """
    sheet, phrase, style = add_sheet(book, name), book.words.phrase, book.file.add_format
    sheet.set_landscape()
    sheet.repeat_rows(0)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, frame.height, len(columns) - 1)
    sheet.ignore_errors({"number_stored_as_text": "A:Z"})
    sheet.set_default_row(ROW_POINTS)
    sheet.set_row(0, 32)
    sheet.print_area(0, 0, frame.height, sum(column.is_printed for column in columns) - 1)
    worded = (column.name for column in columns if column.has_phrases)
    frame = frame.with_columns(pl.col(name).replace(book.words.phrases) for name in worded)
    ambiguous = dict(_ambiguous_times(frame, columns))
    for i, column in enumerate(columns):
        width = _width(column, frame[column.name], phrase(column.title))
        width += _OFFSET_WIDTH * (i in ambiguous)
        # A column's own format keeps a newly typed id such as 007 as text.
        sheet.set_column(i, i, width, style({"num_format": column.number_format}))
        sheet.write_string(0, i, phrase(column.title), style(_header_style(column)))
        if column.note:
            hint = {"validate": "any", "input_message": phrase(column.note)}
            sheet.data_validation(0, i, frame.height, i, hint)

    starts = _group_starts(frame, page_for_each)
    if len(starts) <= MAX_PAGE_BREAKS:
        sheet.set_h_pagebreaks([row + 1 for row in starts])
    locked = set(frame["locked"].arg_true()) if "locked" in frame.columns else set()
    looks = {
        (ruled, lock): [style(_style(c, ruled, c.editable and not lock)) for c in columns]
        for ruled, lock in product((False, True), repeat=2)
    }
    values = frame.select(_as_cell(frame[column.name]) for column in columns)
    writers: list[Callable[..., None]] = [
        partial(write_text, sheet) if kind == pl.String else sheet.write_number
        for kind in values.dtypes
    ]
    wrapped = [(i, column.width) for i, column in enumerate(columns) if column.wrap]
    for row, cells in enumerate(values.iter_rows()):
        styles = looks[row in starts, row in locked]
        if (lines := max((_lines(cells[i], width) for i, width in wrapped), default=1)) > 1:
            sheet.set_row(row + 1, ROW_POINTS + _LINE_POINTS * (lines - 1))
        for i, value in enumerate(cells):
            if value is None:
                sheet.write_blank(row + 1, i, None, styles[i])
            elif i in ambiguous and row in ambiguous[i]:
                sheet.write_string(row + 1, i, ambiguous[i][row], styles[i])
            else:
                writers[i](row + 1, i, value, styles[i])


def _width(column: SheetColumn, cells: pl.Series, title: str) -> float:
    """A printed sheet is scaled to the page's width, so spare width makes its text small."""
    if column.wrap or cells.dtype != pl.String:
        return column.width
    texts = (*title.split(), *cells.drop_nulls().unique())
    return min(column.width, _CAPITALS * max(map(cell_len, texts), default=0) + _PADDING)


def _ambiguous_times(
    frame: pl.DataFrame, columns: Sequence[SheetColumn]
) -> Iterator[tuple[int, dict[int, str]]]:
    """By column and row, as text: a spreadsheet's own times have no offset."""
    for i, column in enumerate(columns):
        times = frame[column.name]
        if times.dtype == pl.Datetime and len(rows := is_ambiguous(times).arg_true()):
            form = "%a %H:%M" if column.number_format == CLOCK else "%Y-%m-%d %H:%M"
            yield i, dict(zip(rows, times[rows].dt.strftime(f"{form} %:z"), strict=True))


def _lines(text: str | None, width: float) -> int:
    """Roughly how many it takes, since a spreadsheet does not fit a row as it opens a file."""
    return sum(math.ceil((cell_len(line) + 2) / width) for line in (text or "").split("\n"))


def _group_starts(frame: pl.DataFrame, keys: Sequence[str]) -> set[int]:
    if not keys or frame.is_empty():
        return set()
    return set(frame.select(pl.struct(keys).is_first_distinct()).to_series().arg_true()) - {0}


def _as_cell(values: pl.Series) -> pl.Series:
    """Dates and times as Excel's day numbers, which is much faster than one cell at a time."""
    if values.dtype.is_temporal():
        is_time = values.dtype == pl.Datetime
        local = values.dt.replace_time_zone(None) if is_time else values.cast(pl.Datetime("us"))
        return (local - _EPOCH).dt.total_seconds() / 86_400
    return values


def _alignment(column: SheetColumn) -> dict[str, object]:
    is_amount = column.is_amount
    return {"align": "right" if is_amount else "left", "indent": int(is_amount or column.wrap)}


def _header_style(column: SheetColumn) -> dict[str, object]:
    look = {"bold": True, "font_color": "white", "bg_color": INK, "text_wrap": True}
    return {**look, "valign": "vcenter", **_alignment(column)}


def _style(column: SheetColumn, ruled: bool, shaded: bool) -> dict[str, object]:
    style = {"num_format": column.number_format, "valign": "vcenter", "text_wrap": column.wrap}
    fill = {"bg_color": INPUT} if shaded else {}
    rule = {"top": 1, "top_color": RULE} if ruled else {}
    return {**style, **_alignment(column), **fill, **rule}
