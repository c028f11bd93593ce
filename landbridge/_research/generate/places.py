"""Where a generated day's stations are: real places, and synthetic towns around the hubs."""

import csv
import math
import random
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import NamedTuple

_KM_PER_DEGREE = 111.2
# Nearer than this, a city would send its containers by road.
_FEEDER_KM = 300


class Place(NamedTuple):
    station_id: str
    name: str
    kind: str
    latitude: float
    longitude: float

    def km(self, other: "Place") -> float:
        """On a flat map, which is enough to choose neighbours."""
        squeeze = math.cos(math.radians((self.latitude + other.latitude) / 2))
        east, north = self.longitude - other.longitude, self.latitude - other.latitude
        return _KM_PER_DEGREE * math.hypot(east * squeeze, north)

    def nearest(self, others: Sequence["Place"]) -> "Place":
        return min(others, key=self.km)


@cache
def real(kind: str) -> tuple[Place, ...]:
    text = (files("landbridge._research.generate") / "data" / "places.csv").read_text(
        encoding="utf-8"
    )
    return tuple(
        Place(id, name, kind, float(latitude), float(longitude))
        for id, name, its_kind, latitude, longitude in csv.reader(text.splitlines())
        if its_kind == kind
    )


def feeder_cities(hubs: Sequence[Place], count: int) -> list[Place]:
    """The nearest cities that are too far for a tractor, and nearer ones if those run out."""
    cities = [place for place in (*real("rail"), *real("hub"), *real("road")) if place not in hubs]
    km = {city: city.km(city.nearest(hubs)) for city in cities}
    far = sorted(
        (c for c in cities if km[c] >= _FEEDER_KM), key=lambda c: (c.kind == "road", km[c])
    )
    near = sorted((c for c in cities if km[c] < _FEEDER_KM), key=lambda c: -km[c])
    return [city._replace(kind="rail") for city in (*far, *near)][:count]


def real_towns(hub: Place, hubs: Sequence[Place], reach_km: float) -> list[Place]:
    return [town for town in real("road") if town.km(hub) <= reach_km and town.nearest(hubs) == hub]


def towns(
    hub: Place, hubs: Sequence[Place], count: int, reach_km: float, draw: random.Random
) -> list[Place]:
    """Towns within reach of a hub: up to half of them real, and the rest scattered."""
    near = real_towns(hub, hubs, reach_km)
    chosen = draw.sample(near, min(len(near), count // 2))
    # Real towns fill the inside, so where there are some, more of the others lie on the rim.
    spread = 1.8 if near else 1.05
    others: list[Place] = []
    while len(chosen) + len(others) < count:
        km = min(reach_km, reach_km * draw.uniform(0.15, spread))
        town = scattered(hub, len(others) + 1, km, draw)
        if town.nearest(hubs) == hub:
            others.append(town)
    return chosen + others


def scattered(hub: Place, number: int, km: float, draw: random.Random) -> Place:
    """A synthetic town so far from the hub, in any direction."""
    bearing = draw.uniform(0, math.tau)
    north = km * math.cos(bearing) / _KM_PER_DEGREE
    east = km * math.sin(bearing) / _KM_PER_DEGREE / math.cos(math.radians(hub.latitude))
    return Place(
        f"{hub.station_id}-{number:02}",
        f"Synthetic town {number} near {hub.name}",
        "road",
        round(hub.latitude + north, 4),
        round(hub.longitude + east, 4),
    )
