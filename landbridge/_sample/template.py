"""The workbook of `init --xlsx`: a sheet for each table, with drop-downs and notes."""

import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import xlsxwriter

from landbridge._inputs.values.words import KINDS
from landbridge._tables.columns import TABLES, Column, TableName
from landbridge._tables.limits import MAX_STATIONS

_LAST_ROW = 20_000  # how far down the drop-downs reach

# Ids are formatted as text, so that a spreadsheet leaves 007 and 1-2 alone.
_NUMBER_FORMATS = {
    "id": "@",
    "box numbers": "@",
    "station": "@",
    "weekdays": "@",
    "dates": "@",
    "opening hours": "@",
    "time of day": "[hh]:mm",
    "date": "yyyy-mm-dd",
}
_CHOICES = {
    "kind": list(KINDS),
    "yes/no": ["yes", "no"],
    "station": f"=stations!$A$2:$A${MAX_STATIONS + 1}",
}


def write_template(path: Path, tables: Mapping[TableName, Sequence[Mapping[str, Any]]]) -> Path:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        required = book.add_format({"bold": True, "bg_color": "#1F4E79", "font_color": "white"})
        optional = book.add_format({"bg_color": "#DDEBF7"})
        # A date format on all of `due` would hide a typed time, and a time format would turn a
        # bare date into 00:00. Left general, each cell takes the format of what is typed in it.
        date = book.add_format({"num_format": "yyyy-mm-dd"})
        for name, records in tables.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 1)
            for i, column in enumerate(TABLES[name].stored):
                style = book.add_format({"num_format": _NUMBER_FORMATS.get(column.type, "General")})
                sheet.set_column(i, i, max(len(column.name) + 3, 16), style)
                sheet.write_string(0, i, column.name, required if column.required else optional)
                sheet.write_comment(0, i, _note(column), {"x_scale": 2})
                if validation := _validation(column):
                    sheet.data_validation(1, i, _LAST_ROW, i, validation)
                for row, record in enumerate(records, start=1):
                    if (value := record.get(column.name)) is not None:
                        sheet.write(row, i, value, date if column.type == "date or time" else style)
    path.write_bytes(buffer.getvalue())
    return path


def _note(column: Column) -> str:
    kind = ", ".join(filter(None, (column.type, column.unit)))
    return f"{'Required' if column.required else 'Optional'} ({kind}). {column.description}."


def _validation(column: Column) -> dict[str, Any] | None:
    if column.type in _CHOICES:
        return {"validate": "list", "source": _CHOICES[column.type]}
    if column.bounds is None:
        return None
    low, high = column.bounds
    return {
        "validate": "integer" if column.type == "whole number" else "decimal",
        "criteria": "between",
        "minimum": low,
        "maximum": high,
        "error_message": f"Enter a {column.type} from {low:,.0f} to {high:,.0f}.",
    }
