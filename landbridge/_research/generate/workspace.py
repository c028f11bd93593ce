"""A generated workspace in memory, and the parts that every family makes alike."""

import csv
import random
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from landbridge._research.generate.places import Place

Row = Mapping[str, object]
Lane = tuple[Place, Place]

# Real services from China to Europe run about this far.
_TRUNK_KM = (9_800, 11_200)
_FIRST_HOUR, _LAST_HOUR = 8, 24

_README = """\
# {title}

Written by `landbridge generate`, to be planned with `--date {date}`.

**Synthetic:** all orders, trains and listed distances, the roles of the places, and every town
whose name says so. The other places are town centres from [GeoNames](https://www.geonames.org)
(CC BY 4.0).
"""


@dataclass(frozen=True)
class Workspace:
    stations: Sequence[Row]
    timetable: Sequence[Row]
    demand: Sequence[Row]
    distances: Sequence[Row]
    settings: str
    fleet: Sequence[Row] = ()

    def write(self, directory: Path, title: str, date: str) -> None:
        directory.mkdir(parents=True, exist_ok=True)
        for table in ("stations", "timetable", "demand", "distances", "fleet"):
            if rows := getattr(self, table):
                _write_csv(directory / f"{table}.csv", rows)
        (directory / "settings.toml").write_text(self.settings, encoding="utf-8")
        readme = _README.format(title=title, date=date)
        (directory / "README.md").write_text(readme, encoding="utf-8")


def _write_csv(path: Path, rows: Sequence[Row]) -> None:
    columns = list(dict.fromkeys(column for row in rows for column in row))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def trunk_distances(lanes: Iterable[Lane], draw: random.Random) -> list[Row]:
    return [
        {"origin": hub.station_id, "destination": end.station_id, "km": draw.randint(*_TRUNK_KM)}
        for hub, end in lanes
    ]


def departure_hours(count: int, draw: random.Random) -> list[float]:
    """One time in each equal part of the trains' day, away from its ends."""
    part = (_LAST_HOUR - _FIRST_HOUR) / count
    return [_FIRST_HOUR + part * (n + draw.uniform(0.3, 0.95)) for n in range(count)]


def train(number: int, lane: Lane, hours: float) -> dict[str, object]:
    minutes = int(hours * 12) * 5
    return {
        "train_id": f"X{8001 + number}",
        "hub": lane[0].station_id,
        "terminal": lane[1].station_id,
        "departs": f"{minutes // 60:02}:{minutes % 60:02}",
    }


def order(origin: Place, destination: Place, containers: int, ready: str) -> dict[str, object]:
    return {
        "origin": origin.station_id,
        "destination": destination.station_id,
        "containers": containers,
        "ready": ready,
    }


def numbered(orders: Iterable[Row]) -> list[Row]:
    return [{"order_id": f"O{number:04}", **row} for number, row in enumerate(orders, start=1)]
