"""A European operator's days: shuttles between its hubs, door to door, with empty boxes."""

import datetime as dt
import random
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from landbridge._research.generate import places
from landbridge._research.generate.places import Place
from landbridge._research.generate.workspace import Row, Workspace, numbered, order

_HUBS = (
    Place("DUISBURG", "Duisburg", "hub", 51.4325, 6.7652),
    Place("MILAN", "Milan", "hub", 45.4643, 9.1895),
    Place("LINZ", "Linz", "hub", 48.3064, 14.2861),
    Place("VIENNA", "Vienna", "hub", 48.2085, 16.3721),
)
_CHINA = Place("XIAN", "Xi'an", "terminal", 34.2583, 108.9286)
_CUSTOMERS, _REACH_KM, _DEPOT_KM = 25, 70, 10
_OPENING = (None, "06:00-20:00", "Mo-Sa 07:00-12:00,13:00-18:00")
_POOLS = {"blue": 6, "red": 2, None: 2}
_KINDS = {"import": 80, "door to door": 90, "from China": 8, "to a hub": 8}

# From, to, departs, transit hours, places, and how it is paid.
_TRAINS = (
    ("S1", "DUISBURG", "MILAN", "20:00", 18, 36, {"price": 15_000}),
    ("S2", "MILAN", "DUISBURG", "19:00", 18, 36, {"price": 15_000, "committed": "yes"}),
    ("K1", "DUISBURG", "MILAN", "22:30", 22, 14, {"price_per_container": 690}),
    ("V1", "DUISBURG", "LINZ", "21:00", 15, 36, {"price": 17_000}),
    ("V1", "DUISBURG", "VIENNA", "21:00", 19, 36, {"price": 17_000}),
    ("V2", "VIENNA", "DUISBURG", "20:00", 19, 36, {"price": 17_000}),
    ("V3", "LINZ", "DUISBURG", "23:00", 15, 14, {"price_per_container": 620}),
    ("CE1", "XIAN", "DUISBURG", "12:00", 336, 40, {"price_per_container": 4000}),
)

_SETTINGS = """\
timezone = "Europe/Berlin"
currency = "EUR"
horizon_days = 2

[confidence]
time = 0.9

[tractors]
max_driving_hours = 9
break_after_hours = 4.5
break_minutes = 45

[costs]
loaded_per_100km = 110
empty_per_100km = 90
loaded_leg = 15
empty_leg = 0
storage_per_hour = 10
tractor_day = 380
waiting_per_hour = 0.5
unplanned = 50000
"""


class _Region(NamedTuple):
    hub: Place
    depot: Place
    customers: list[Place]

    def any_depot(self, draw: random.Random) -> str:
        return draw.choice([self.hub, self.depot]).station_id


@dataclass(frozen=True)
class ShuttleShape:
    orders: int = 186

    def build(self, date: dt.date, draw: random.Random) -> Workspace:
        scale = max(1, round(self.orders / ShuttleShape.orders))
        regions = [_region(hub, scale * _CUSTOMERS, draw) for hub in _HUBS]
        kinds = draw.choices(list(_KINDS), list(_KINDS.values()), k=self.orders)
        demand = numbered(_order(kind, regions, date, draw) for kind in kinds)
        stations = list(_stations(regions, draw))
        return Workspace(stations, list(_timetable(scale)), demand, [], _SETTINGS, _fleet(scale))


def _region(hub: Place, customers: int, draw: random.Random) -> _Region:
    depot = places.scattered(hub, 0, _DEPOT_KM, draw)._replace(
        station_id=f"{hub.station_id}-DEPOT", name=f"Synthetic depot near {hub.name}"
    )
    reach = (draw.uniform(_DEPOT_KM, _REACH_KM) for _ in range(customers))
    return _Region(
        hub, depot, [places.scattered(hub, n, km, draw) for n, km in enumerate(reach, 1)]
    )


def _stations(regions: list[_Region], draw: random.Random) -> Iterator[Row]:
    yield _CHINA._asdict()
    for hub, depot, customers in regions:
        yield hub._asdict() | {"opening_hours": draw.choice([None, "05:00-22:00"])}
        yield depot._asdict() | {"opening_hours": "06:00-20:00"}
        for place in customers:
            row = place._asdict() | {"opening_hours": draw.choice(_OPENING)}
            is_quick = draw.random() < 0.3
            yield row | {"stuffing_hours": 1.5} if is_quick else row


def _timetable(scale: int) -> Iterator[Row]:
    for id, start, end, departs, hours, room, price in _TRAINS:
        sizes = {"capacity_min": room - 2, "capacity_likely": room, "capacity_max": room + 2}
        for n in range(scale):
            times = {"departs": departs, "cutoff_hours": 1, "transit_hours": hours}
            name = f"{id}-{n + 1}" if scale > 1 else id
            yield {"train_id": name, "hub": start, "terminal": end, **times, **sizes, **price}


def _fleet(scale: int) -> list[Row]:
    own = {"shift_start": "05:00", "shift_end": "20:00"}
    hired = {"hired": "yes", "shift_start": "06:00", "shift_end": "21:00"}
    sizes = [70, *[30] * (len(_HUBS) - 1)]
    return [
        *(
            {"fleet_id": hub.station_id, "hub": hub.station_id, "tractors": scale * size, **own}
            for hub, size in zip(_HUBS, sizes, strict=True)
        ),
        {"fleet_id": "spot", **hired, "tractor_day": 350, "loaded_per_100km": 190},
    ]


def _order(kind: str, regions: list[_Region], date: dt.date, draw: random.Random) -> Row:
    """Every train starts or ends at the first region's hub."""
    ends = [regions[0], draw.choice(regions[1:])]
    start, end = draw.sample(ends, 2)
    origin, destination = draw.choice(start.customers), draw.choice(end.customers)
    ready, tomorrow, chance = str(date), date + dt.timedelta(1), draw.random()
    terms: dict[str, object] = {}
    if kind == "import":
        origin = end.hub
        terms = {"empty_to": end.any_depot(draw), "live": "yes" if chance < 0.8 else "no"}
        terms["due"] = draw.choice([None, None, f"{date} 12:00", f"{date} 15:00"])
    elif kind == "from China":
        origin, destination = _CHINA, draw.choice(regions[0].customers)
    elif kind == "to a hub":
        destination, ready = end.hub, f"{tomorrow} 08:00"
        terms = {"empty_from": start.depot.station_id}
    elif chance < 0.7:
        terms = {"empty_from": start.any_depot(draw), "empty_to": end.depot.station_id}
        terms["live"] = "yes" if chance < 0.5 else "no"
        ready += "" if chance < 0.5 else draw.choice([" 11:00", " 14:00"])
        terms["due"] = draw.choice([None, None, None, f"{date + dt.timedelta(2)} 21:00"])
    [pool] = draw.choices(list(_POOLS), list(_POOLS.values()))
    whole = {"splittable": draw.choice(["yes", "no", "no"]), "box_pool": pool}
    return order(origin, destination, draw.randint(1, 3), ready) | whole | terms


FAMILIES = {"shuttle": ShuttleShape()}
