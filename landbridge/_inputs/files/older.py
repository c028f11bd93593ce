"""XLS and OpenDocument workbooks. For XLS, xlrd shows errors and fonts, which calamine does not."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from landbridge._inputs.files.merges import Area, spread
from landbridge._inputs.grid import Cell, Grid, to_cell
from landbridge._messages.problems import InputError, Problem
from landbridge._tables import limits

_ODS_UNSEEN = {
    rb'text-line-through-style="(?!none)': "struck-through text",
    rb'value-type="error"': "formulas that failed",
    rb'<table:table-row[^>]*visibility="(collapse|filter)"': "hidden rows",
}


@contextmanager
def _reading(file: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # damage surfaces as almost any exception
        cause = "is a workbook that is damaged, or is protected by a password"
        raise InputError([Problem(file, cause, "Save it as .xlsx, without a password")]) from error


def _number(value: float) -> Cell:
    return int(value) if value.is_integer() else value


class Xls:
    def __init__(self, data: bytes, file: str) -> None:
        import xlrd

        self.file = file
        with _reading(file):
            self._book = xlrd.open_workbook(
                file_contents=data, formatting_info=True, logfile=io.StringIO()
            )
        self.sheet_names = [sheet.name for sheet in self._book.sheets() if not sheet.visibility]

    def grid(self, sheet_name: str) -> Grid:
        file = self.file if len(self.sheet_names) == 1 else f"{self.file}[{sheet_name}]"
        book, sheet = self._book, self._book.sheet_by_name(sheet_name)
        with _reading(self.file):
            rows = [list(map(self._cell, row)) for row in sheet.get_rows()]
        styles = {
            i for i, xf in enumerate(book.xf_list) if book.font_list[xf.font_index].struck_out
        }
        struck = {
            (number, i)
            for number, row in enumerate(sheet.get_rows() if styles else (), start=1)
            for i, cell in enumerate(row)
            if cell.xf_index in styles and cell.value != ""
        }
        areas = [
            Area(top + 1, left, end, right - 1) for top, end, left, right in sheet.merged_cells
        ]
        return Grid(
            file,
            f"XLS workbook, sheet {sheet_name}",
            rows,
            sheet=sheet_name,
            hidden_rows=[i + 1 for i, row in sheet.rowinfo_map.items() if row.hidden],
            struck=struck,
            merged_down=spread(rows, file, areas),
            counts_from_1904=bool(book.datemode),
        )

    def _cell(self, cell: Any) -> Cell:
        import xlrd

        match cell.ctype:
            case xlrd.XL_CELL_TEXT:
                return str(cell.value)
            case xlrd.XL_CELL_NUMBER:
                return _number(cell.value)
            case xlrd.XL_CELL_BOOLEAN:
                return to_cell(bool(cell.value))
            case xlrd.XL_CELL_ERROR:
                return str(xlrd.error_text_from_code[cell.value])
            case xlrd.XL_CELL_DATE if cell.value < 61:  # a time of day, or a duration
                return to_cell(dt.timedelta(days=cell.value))
            case xlrd.XL_CELL_DATE:
                days = cell.value + 1462 * self._book.datemode
                moment = dt.datetime(1899, 12, 30) + dt.timedelta(seconds=round(days * 86_400))
                return to_cell(moment if cell.value % 1 else moment.date())
        return None


class Ods:
    def __init__(self, data: bytes, file: str) -> None:
        from python_calamine import CalamineWorkbook, SheetVisibleEnum

        self.file = file
        with _reading(file):
            archive = zipfile.ZipFile(io.BytesIO(data))
            unpacked = sum(member.file_size for member in archive.infolist())
            limits.enforce(file, unpacked, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
            self._xml = archive.read("content.xml")
            self._refuse_repeats()
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = self._book.sheets_metadata
        self.sheet_names = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]

    def _refuse_repeats(self) -> None:
        """One element can stand for a million filled rows."""
        repeated = rb'number-rows-repeated="(\d{4,})"[^>]*>(?:(?!</table:table-row>).)*?value-type'
        for count in re.findall(repeated, self._xml, re.DOTALL):
            limits.enforce(self.file, int(count), 10_000, "copies of one row")

    def grid(self, sheet_name: str) -> Grid:
        file = self.file if len(self.sheet_names) == 1 else f"{self.file}[{sheet_name}]"
        with _reading(self.file):
            values = self._book.get_sheet_by_name(sheet_name).to_python(skip_empty_area=False)
        limits.enforce_shape(file, len(values) - 1, max(map(len, values), default=0))
        rows = [
            [None if v == "" else _number(v) if isinstance(v, float) else to_cell(v) for v in row]
            for row in values
        ]
        unseen = [words for pattern, words in _ODS_UNSEEN.items() if re.search(pattern, self._xml)]
        unseen += ["merged cells"] * bool(re.search(rb'number-rows-spanned="(?!1")', self._xml))
        format = f"OpenDocument workbook, sheet {sheet_name}"
        return Grid(file, format, rows, sheet=sheet_name, unseen=" and ".join(unseen) or None)
