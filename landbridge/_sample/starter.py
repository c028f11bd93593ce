"""The small workspace that `init` writes, for a planner to edit."""

import csv
import datetime as dt
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from landbridge._inputs.files.locate import InputFolder
from landbridge._messages.problems import InputError, Problem
from landbridge._pipeline.request import today
from landbridge._settings import SETTINGS_FILE, Settings, with_overrides
from landbridge._settings.sources import Source
from landbridge._tables.boxes import SEPARATOR, with_check_digit
from landbridge._tables.columns import TABLES, Table, TableName

WORKBOOK_FILE = "inputs.xlsx"

Records = list[dict[str, Any]]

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
        tables = _tables(today(Settings()))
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


def _tables(ready: dt.date) -> dict[TableName, Records]:
    """Places are from GeoNames (CC BY 4.0); all else is made up."""

    def records(columns: str, *rows: tuple[object, ...]) -> Records:
        return [dict(zip(columns.split(), row, strict=True)) for row in rows]

    due = ready + dt.timedelta(days=30)
    numbers = SEPARATOR.join(with_check_digit(f"LBRU10000{n}") for n in (1, 2, 3))
    return {
        "stations": records(
            "station_id kind name latitude longitude opening_hours",
            ("CHENGDU", "hub", "Chengdu", 30.6667, 104.0667, None),
            ("DEYANG", "road", "Deyang", 31.1302, 104.382, "08:00-12:00,13:00-18:00"),
            ("LESHAN", "road", "Leshan", 29.5623, 103.7639, "Mo-Fr 06:00-22:00; Sa-Su 08:00-18:00"),
            ("KUNMING", "rail", "Kunming", 25.0389, 102.7183, None),
            ("LODZ", "terminal", "Łódź", 51.7706, 19.474, None),
        ),
        "timetable": [
            *records(
                "train_id hub terminal departs days cutoff_hours transit_hours max_tonnes",
                ("CD101", "CHENGDU", "LODZ", "13:10", "Mon Wed Fri", 1, 312, 1300),
            ),
            *records(
                "train_id hub terminal departs cutoff_hours transit_hours committed price "
                "max_tonnes offers",
                ("CD103", "CHENGDU", "LODZ", "22:40", 1, 312, "yes", 1_500_000, 1300, "dangerous"),
            ),
            *records(
                "train_id hub terminal departs cutoff_hours transit_hours capacity_min "
                "capacity_likely capacity_max price_per_container",
                ("SLOTS", "CHENGDU", "LODZ", "20:00", 1, 336, 10, 10, 10, 55_000),
            ),
        ],
        "demand": [
            *records(
                "order_id origin destination containers ready due splittable needs tonnes",
                ("SO-1", "DEYANG", "LODZ", 10, ready, None, "yes", None, 18),
                ("SO-2", "LESHAN", "LODZ", 6, ready, due, "no", "dangerous", 24.5),
                ("SO-3", "KUNMING", "LODZ", 20, ready, None, "no", None, 12),
            ),
            *records(
                "order_id origin destination containers ready splittable tonnes container_no "
                "empty_to live box_pool",
                ("SO-4", "CHENGDU", "DEYANG", 3, ready, "yes", 21, numbers, "CHENGDU", "yes", "LB"),
            ),
        ],
        "distances": records(
            "origin destination km hours",
            ("CHENGDU", "LODZ", 9826, None),
            ("CHENGDU", "DEYANG", 72, 1.25),
        ),
        "fleet": records(
            "fleet_id hub hired tractors shift_start shift_end tractor_day offers",
            ("early", "CHENGDU", "no", 8, "05:00", "17:00", None, "dangerous"),
            ("late", "CHENGDU", "no", 4, "14:00", "02:00", None, None),
            ("carrier", None, "yes", None, None, None, 1200, "dangerous"),
        ),
        "actuals": [],
        "delays": [],
    }
