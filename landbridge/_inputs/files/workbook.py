"""XLSX. openpyxl reads the list of sheets and the styles, and this module the cells.

openpyxl's own cells take twice as long, and lose the escapes in texts such as _x000D_.
"""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from xml.etree.ElementTree import Element, iterparse

from landbridge._inputs.files.merges import Area, Place, fill, spread
from landbridge._inputs.grid import Cell, Grid, to_cell
from landbridge._messages.problems import InputError, Problem
from landbridge._tables import limits

NO_STORED_VALUE = "#FORMULA!"

_NAMESPACE = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_VALUE = f"{_NAMESPACE}v"
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell\s[^>]*?ref="([A-Z]+\d+:[A-Z]+\d+)"')
_HIDDEN_ROW = re.compile(rb'<row r="(\d+)"[^>]*? hidden="(?:1|true)"')
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f\b[^>]*?(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
# A writer that calculates nothing stores 0, and asks for the workbook to be calculated on opening.
_PLACEHOLDER = re.compile(rb'<c r="([A-Z]+\d+)"[^>]*><f\b[^>]*?(?:/>|>[^<]*</f>)<v>0</v></c>')
_ESCAPE = re.compile(r"_x(00[01][0-9A-F]|005F|FFF[EF])_")
# Excel's built-in date and time formats for East Asia, which openpyxl takes for numbers.
_EASTERN_FORMATS = {*range(27, 37), *range(50, 59)}
# Times of day are stored as dates at the start of Excel's calendar, where 24:00 is a day on.
_FIRST_DAYS = {dt.date(1899, 12, 31): 0, dt.date(1900, 1, 1): 24, dt.date(1904, 1, 2): 24}


class Workbook:
    def __init__(self, data: bytes, file: str) -> None:
        from openpyxl.reader.excel import ExcelReader  # slow to import, and seldom needed

        self.file = file
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            unpacked = sum(member.file_size for member in self._archive.infolist())
            limits.enforce(file, unpacked, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
            self._reader = reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True)
            reader.read_strings = lambda: None  # most workbooks are opened only for their names
            reader.read()
            self._book = book = reader.wb
            self._never_calculated = any(
                re.search(rb'fullCalcOnLoad="(1|true)"', self._archive.read(name))
                for name in self._archive.namelist()
                if name.endswith("/workbook.xml")
            )
            styles = list(enumerate(book._cell_styles))
            self._date_styles = {
                *book._date_formats,
                *(i for i, s in styles if s.numFmtId in _EASTERN_FORMATS),
            }
            self._struck_styles = {i for i, style in styles if book._fonts[style.fontId].strike}
        self._is_1904 = book.epoch.year == 1904
        self._sheets = {s.title: s for s in book.worksheets if s.sheet_state == "visible"}

    @property
    def sheet_names(self) -> list[str]:
        return list(self._sheets)

    def grid(self, sheet_name: str) -> Grid:
        file = self.file if len(self._sheets) == 1 else f"{self.file}[{sheet_name}]"
        sheet = self._sheets[sheet_name]
        with self._reading():
            xml = self._archive.read(sheet._worksheet_path)
            rows, struck = self._rows(xml, file)
            for pattern in (_UNCALCULATED, _PLACEHOLDER)[: 1 + self._never_calculated]:
                for reference in pattern.findall(xml) if b"<f" in xml else ():
                    fill(rows, file, _area(reference), NO_STORED_VALUE)
            areas = list(map(_area, _MERGED.findall(xml) if b"mergeCell" in xml else ()))
        return Grid(
            file,
            f"workbook, sheet {sheet_name}",
            rows,
            sheet=sheet_name,
            hidden_rows=[int(row) for row in _HIDDEN_ROW.findall(xml)],
            struck=struck,
            merged_down=spread(rows, file, areas),
            counts_from_1904=self._is_1904,
        )

    def _rows(self, xml: bytes, file: str) -> tuple[list[list[Cell]], set[Place]]:
        rows: list[list[Cell]] = []
        struck: set[Place] = set()
        cell_of, width, number = cache(self._cell), 0, 0
        for element in _elements(xml, "row"):
            number = int(float(element.get("r") or number + 1))
            # Formatting alone can reach to the sheet's last row and column.
            limits.enforce(file, number, 2**20, "rows")
            row: list[Cell] = []
            column = -1
            for cell in element:
                place = cell.get("r")
                column = _column(place.rstrip("0123456789")) if place else column + 1
                if (kind := cell.get("t")) == "inlineStr":
                    text: str | None = _text(cell.find(f"{_NAMESPACE}is"))
                else:
                    text = cell.findtext(_VALUE)
                if text and column >= len(row):
                    row += [None] * (column - len(row))
                    row.append(cell_of(kind, style := cell.get("s"), text))
                    if self._struck_styles and int(style or 0) in self._struck_styles:
                        struck.add((number, column))
            if row and number > len(rows):
                width = max(width, len(row))
                limits.enforce_shape(file, number - 1, width)
                rows += [[] for _ in range(number - 1 - len(rows))]
                rows.append(row)
        return rows, struck

    def _cell(self, kind: str | None, style: str | None, text: str) -> Cell:
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return to_cell(bool(int(text)))
        if kind not in (None, "n", "d"):
            return _unescaped(text) if kind == "str" else text
        value = self._number(kind, int(style or 0), text)
        if isinstance(value, dt.datetime):
            value = (value + dt.timedelta(seconds=0.5)).replace(microsecond=0)
            if value.date() in _FIRST_DAYS:
                return f"{_FIRST_DAYS[value.date()] + value.hour}:{value:%M:%S}"
        return as_formatted(value, self._number_formats[int(style or 0)])

    def _number(self, kind: str | None, style: int, text: str) -> object:
        """Or the date, time or duration that it stands for."""
        from openpyxl.utils.datetime import from_excel, from_ISO8601

        if kind == "d":
            return from_ISO8601(text)
        number = int(text) if text.lstrip("-").isdecimal() else float(text)
        if style not in self._date_styles:
            return number
        try:
            return from_excel(number, self._book.epoch, style in self._book._timedelta_formats)
        except (OverflowError, ValueError):
            return "#VALUE!"

    @cached_property
    def _strings(self) -> list[str]:
        from openpyxl.xml.constants import SHARED_STRINGS

        xml = self._archive.read(self._reader.package.find(SHARED_STRINGS).PartName[1:])
        return [_text(element) for element in _elements(xml, "si")]

    @cached_property
    def _number_formats(self) -> defaultdict[int, str]:
        """By style."""
        from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE

        known = BUILTIN_FORMATS | dict(
            enumerate(self._book._number_formats, BUILTIN_FORMATS_MAX_SIZE)
        )
        styles = enumerate(self._book._cell_styles)
        return defaultdict(str, {i: known.get(style.numFmtId, "") for i, style in styles})

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # about styles and extensions
                yield
        except InputError:
            raise
        except Exception as error:  # damage surfaces as almost any exception of zip or XML
            cause = "is damaged, cut short, or not an Excel workbook"
            remedy = "Open it in a spreadsheet and save it again as .xlsx"
            raise InputError([Problem(self.file, cause, remedy)]) from error


def _elements(xml: bytes, name: str) -> Iterator[Element]:
    """Each of that name, whole. It is emptied when the next one is asked for."""
    tag = _NAMESPACE + name
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag == tag:
            yield element
            element.clear()


def _text(element: Element | None) -> str:
    """Of plain or rich text, without the phonetic reading that may follow it."""
    parts = () if element is None else (element, *element.findall(f"{_NAMESPACE}r"))
    return _unescaped("".join(part.findtext(f"{_NAMESPACE}t") or "" for part in parts))


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


@cache
def _column(letters: str) -> int:
    from openpyxl.utils import column_index_from_string

    return int(column_index_from_string(letters)) - 1


def as_formatted(value: object, number_format: str) -> Cell:
    """Only its format tells a bare date from that date's 00:00, and the id 007 from 7."""
    if isinstance(value, dt.datetime):
        is_bare = value.time() == dt.time() and not _shows_time(number_format)
        return to_cell(value.date() if is_bare else value)
    if type(value) is int and re.fullmatch("00+", number_format):
        return f"{value:0{len(number_format)}}"
    return to_cell(value)


@cache
def _shows_time(number_format: str) -> bool:
    return "h" in re.sub(r'"[^"]*"|\[[^]]*]', "", number_format).lower()


def _area(reference: bytes) -> Area:
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(reference.decode())
    return Area(top, left - 1, bottom, right - 1)
