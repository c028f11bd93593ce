"""The small workspace that `init` writes, for a planner to edit."""

import csv
import json
from collections.abc import Iterator, Mapping
from pathlib import Path

from pydantic import BaseModel

from landbridge._inputs.files.locate import InputFolder
from landbridge._messages.problems import InputError, Problem
from landbridge._pipeline.request import today
from landbridge._settings import SETTINGS_FILE, Settings, with_overrides
from landbridge._settings.sources import Source
from landbridge._tables.columns import TABLES, Table
from landbridge._tables.starter_rows import Records, starter_rows

WORKBOOK_FILE = "inputs.xlsx"

_PREAMBLE = """\
# Every setting. Each is at its default, unless a comment above it says why not.
# For one run, override any of them: landbridge plan . --set confidence.time=0.9
"""
# What a new workspace sets otherwise than the defaults do, and why.
_ADVICE = {
    "confidence.time=0.9": "At 0.5 some containers miss their train. 0.9 costs very little",
    "tractors.shift_start=05:00": "A day shift: by default, tractors work from 00:00 to 24:00",
    "tractors.shift_end=21:00": "The end of the day shift",
    "lookahead.days=2": "Trains leave fuller if exports can wait for the next days' orders",
    "costs.tractor_day=600": "Without a price, a plan may send out a tractor for a single trip",
    "costs.overflow=10000": "Spreads the load, so that fewer containers find their train full",
}
_EXAMPLES = """
# Your own headers, and the columns they stand for:
# [input.columns.demand]
# "Shipment Ref" = "order_id"

# Your own factors for the view shipments, in grams of CO2. These two are only examples:
# [emissions]
# road_g_per_tonne_km = 80
# rail_g_per_tonne_km = 20

# The [input] settings again, for some files only:
# [input.files."demand/berlin*"]
# decimal = ","

# Any table may come from a URL or a database in place of a file. ${NAME} is an environment
# variable and ${secret:name} a Prefect Secret block.
# [sources.demand]
"""
_SOURCE_EXAMPLES = {
    "url": '"https://tms.example.com/orders.csv"',
    "headers": '{ Authorization = "Bearer ${TMS_TOKEN}" }',
    "records": '"data.orders"',
    "success": "{ code = 0 }",
    "next": '"meta.next"',
    "page_parameter": '"page"',
    "offset_parameter": '"offset"',
    "total": '"meta.total"',
    "database": '"postgresql://planner:${secret:tms}@db.example.com/tms"',
    "query": '"SELECT * FROM open_orders"',
}


def write_starter(directory: Path, *, xlsx: bool = False) -> list[Path]:
    """Write the workspace and return its files. It never replaces, or competes with, an input."""
    try:
        directory.mkdir(parents=True, exist_ok=True)
        _refuse_existing(directory)
        tables = starter_rows(today(Settings()))
        if xlsx:
            from landbridge._sample.template import write_template

            written = [write_template(directory / WORKBOOK_FILE, tables)]
        else:
            written = [_write_csv(directory, TABLES[name], rows) for name, rows in tables.items()]
        reasons = {advice.partition("=")[0]: why for advice, why in _ADVICE.items()}
        text = settings_text(with_overrides(Settings(), list(_ADVICE)), reasons)
        (directory / SETTINGS_FILE).write_text(text, encoding="utf-8")
    except OSError as error:
        cause = f"cannot be written to ({error.strerror})"
        raise InputError([Problem(str(directory), cause, "Name another folder")]) from error
    return [*written, directory / SETTINGS_FILE]


def settings_text(settings: Settings, reasons: Mapping[str, str] | None = None) -> str:
    """A `settings.toml` with each value and its description, and the `reasons` for some keys."""
    lines = [_PREAMBLE, *_assignments(settings, "", reasons or {})]
    for name, section in settings:
        if isinstance(section, BaseModel):
            assignments = list(_assignments(section, f"{name}.", reasons or {}))
            lines += ["", f"[{name}]", *assignments] if assignments else []
    lines.append(_EXAMPLES.rstrip())
    for name, field in Source.model_fields.items():
        value = _SOURCE_EXAMPLES.get(name) or _toml(field.default)
        lines.append(f"# {name} = {value}  # {field.description}")
    return "\n".join(lines) + "\n"


def _assignments(section: BaseModel, prefix: str, reasons: Mapping[str, str]) -> Iterator[str]:
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        if reason := reasons.get(prefix + name):
            yield f"# {reason}."
        if not isinstance(value, BaseModel | dict | None):
            yield f"{f'{name} = {_toml(value)}':<32}  # {field.description}"


def _toml(value: object) -> str:
    return json.dumps(value)  # the same as TOML for text, numbers, booleans and lists


def _refuse_existing(directory: Path) -> None:
    workspace = InputFolder(directory)
    names = {name for table in TABLES.values() for name in workspace.candidates(table)}
    names |= {
        p.name for p in directory.iterdir() if p.name.lower() in (SETTINGS_FILE, WORKBOOK_FILE)
    }
    if names:
        cause = f"already holds {', '.join(sorted(names))}"
        raise InputError([Problem(str(directory), cause, "Name a new or empty folder")])


def _write_csv(directory: Path, table: Table, records: Records) -> Path:
    path = directory / f"{table.name}.csv"
    # With the byte-order mark, Excel opens it as UTF-8.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.DictWriter(file, [column.name for column in table.stored])
        writer.writeheader()
        writer.writerows(records)
    return path
