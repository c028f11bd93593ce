"""The made-up rows that `init` writes."""

import datetime as dt
from typing import Any

import polars as pl

from landbridge._tables.boxes import SEPARATOR, with_check_digit
from landbridge._tables.columns import TableName

Records = list[dict[str, Any]]

# No table of a user's own has the sample's values in these columns.
_TELLING: dict[TableName, tuple[str, ...]] = {
    "timetable": ("train_id", "transit_hours"),
    "demand": ("order_id", "containers"),
    "distances": ("km", "hours"),
    "fleet": ("fleet_id", "tractors"),
}


def is_still_the_sample(table: TableName, rows: pl.DataFrame) -> bool:
    if (columns := _TELLING.get(table)) is None:
        return False
    sample = [tuple(map(row.get, columns)) for row in starter_rows(dt.date.min)[table]]
    return len(rows) == len(sample) and rows.select(columns).rows() == sample


def starter_rows(ready: dt.date) -> dict[TableName, Records]:
    """Places are from GeoNames (CC BY 4.0); all else is made up."""

    def records(columns: str, *rows: tuple[object, ...]) -> Records:
        return [dict(zip(columns.split(), row, strict=True)) for row in rows]

    due = ready + dt.timedelta(days=30)
    numbers = SEPARATOR.join(with_check_digit(f"LBRU10000{n}") for n in (1, 2, 3))
    tables: dict[TableName, Records] = {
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
    for station in tables["stations"][:3]:
        name = station["name"]
        station |= {"address": f"1 Example Road, {name}", "contact": f"{name} gate, 000-0000"}
    return tables
