"""The sample that `demo` plans: real places, and a week of synthetic orders."""

import datetime as dt
import random
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import polars as pl

from landbridge._inputs.values.opening import open_spans
from landbridge._inputs.values.stations import StationIndex
from landbridge._process.wall_clock import now
from landbridge._tables.boxes import SEPARATOR, with_check_digit

_DATA = files("landbridge._sample") / "data"
_ZONE = ZoneInfo("Asia/Shanghai")
_DAYS = 7

# Containers a day, from around each hub to each terminal: a little under what its trains hold.
_EXPORTS = {
    "CHENGDU": {"LODZ": 105, "DUISBURG": 35},
    "CHONGQING": {"DUISBURG": 110, "LODZ": 30, "MALASZEWICZE": 35},
    "XIAN": {"DUISBURG": 75, "MALASZEWICZE": 55},
}
_IMPORT_ORDERS_A_HUB = 5
_SIZES = (1, 1, 2, 2, 2, 3, 3, 4, 4, 5, 6, 8)
_LIVE: dict[str, Any] = {"live": "yes", "box_pool": "LB"}
_TONNES = (9, 14, 18, 22, 26)
# A feeder from further away could miss the day's last train.
_FEEDER_REACH_KM = 800


class _Order(NamedTuple):
    origin: str
    destination: str
    containers: int
    ready: str
    due: str | None = None
    splittable: str = "no"
    deliver_from: str | None = None
    needs: str | None = None
    empty_from: str | None = None
    empty_to: str | None = None
    live: str | None = None
    box_pool: str | None = None


def write_sample(directory: Path, first_day: dt.date | None = None) -> None:
    """Write the sample workspace, with orders for a week from `first_day` (default: today).

    A date's orders depend on that date alone, so writing it again tomorrow changes none of them.
    """
    first_day = first_day or now(_ZONE.key).date()
    directory.mkdir(parents=True, exist_ok=True)
    for resource in _DATA.iterdir():
        (directory / resource.name).write_bytes(resource.read_bytes())

    stations = pl.read_csv((_DATA / "stations.csv").read_bytes())
    dates = [first_day + dt.timedelta(days) for days in range(_DAYS)]
    rows = [
        (
            *(f"SO-{date:%y%m%d}-{number:03}", *order, *_boxes(date, number, order.containers)),
            f"Customer {'ABCDEFGH'[number % 8]}",
        )
        for date in dates
        for number, order in enumerate(_orders(date, _open_on(date, stations)), start=1)
    ]
    columns = ["order_id", *_Order._fields, "tonnes", "container_no", "customer"]
    demand = pl.DataFrame(rows, columns, orient="row", infer_schema_length=None)
    demand.write_csv(directory / "demand.csv")


def _boxes(date: dt.date, order: int, containers: int) -> tuple[int, str]:
    """The weight and the numbers of an order's boxes. No number comes twice in a hundred days."""
    first = date.toordinal() % 100 * 10_000 + order * 20
    numbers = (with_check_digit(f"LBRU{first + n:06}") for n in range(containers))
    return random.Random(first).choice(_TONNES), SEPARATOR.join(numbers)


def _open_on(date: dt.date, stations: pl.DataFrame) -> StationIndex:
    """A factory ships nothing on its day off."""
    start, end = (dt.datetime.combine(date, time) for time in (dt.time.min, dt.time.max))
    is_open = [
        not hours or bool(open_spans(hours, start, end)) for hours in stations["opening_hours"]
    ]
    return StationIndex(stations.filter(is_open))


def _orders(date: dt.date, stations: StationIndex) -> Iterator[_Order]:
    draw = random.Random(date.toordinal())
    today = date.isoformat()
    for hub, terminals in _EXPORTS.items():
        towns, feeders = _around(hub, "road", stations), _around(hub, "rail", stations)
        for terminal, containers in terminals.items():
            while containers > 0:
                [origins] = draw.choices([towns, feeders or towns, [hub]], weights=[75, 17, 8])
                size = min(draw.choice(_SIZES) * (1 if origins is towns else 2), containers)
                containers -= size
                hour = draw.choice(["", "", "", " 08:00", " 10:00"]) if origins is towns else ""
                due = (
                    str(date + dt.timedelta(draw.randint(21, 28))) if draw.random() < 0.3 else None
                )
                splittable = "yes" if size > 5 or draw.random() < 0.25 else "no"
                needs = "dangerous" if size < 3 and not hour and draw.random() < 0.1 else None
                order = _Order(
                    draw.choice(origins), terminal, size, today + hour, due, splittable, needs=needs
                )
                is_live = origins is towns and size < 3 and not needs and draw.random() < 0.3
                yield order._replace(empty_from=hub, **_LIVE) if is_live else order
        for town in draw.sample(towns, _IMPORT_ORDERS_A_HUB):
            appointment = draw.choice([None, f"{today} 09:00", f"{today} 14:00"])
            due = str(date + dt.timedelta(2))
            order = _Order(hub, town, draw.randint(1, 5), today, due, "yes", appointment)
            # Without an appointment the driver waits for the box, else it is fetched a day later.
            yield order._replace(empty_to=hub, **({} if appointment else _LIVE))

    town = draw.choice(_around("CHENGDU", "road", stations))
    yield _Order("LODZ", town, draw.randint(2, 5), today, empty_to="CHENGDU")
    # One that cannot be in time, and one whose feeder misses today's trains.
    yield _Order("DEYANG", "DUISBURG", 2, today, str(date + dt.timedelta(7)))
    yield _Order("NANNING", "LODZ", 3, f"{today} 18:00")


def _around(hub: str, kind: str, stations: StationIndex) -> list[str]:
    """The stations of a kind whose nearest hub this is."""

    def km(a: str, b: str) -> float:
        return stations.great_circle_km(a, b) or 0

    return [
        id
        for id, its_kind in stations.kinds.items()
        if its_kind == kind
        and km(id, hub) == min(km(id, other) for other in _EXPORTS) < _FEEDER_REACH_KM
    ]
