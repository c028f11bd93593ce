"""A network's day as drivers meet it: opening hours, appointments, shifts, carriers and needs."""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from landbridge._research.generate.places import Place
from landbridge._research.generate.workspace import Row, Workspace

_OPENING_HOURS = {
    "road": (
        *(None, "06:00-22:00", "08:00-18:00", "07:00-11:30,13:30-20:00"),
        "Mo-Fr 08:00-12:00,13:00-17:00; Sa 08:00-12:00",
    ),
    "hub": (None, None, "05:00-12:00,12:30-02:00"),
}
_DANGEROUS_SHARE, _PICKUP_SHARE, _APPOINTMENT_SHARE = 0.1, 0.15, 0.4
_ROAD_DETOUR, _KMH = (1.2, 1.5), (45, 80)
_LISTED_TOWNS = 8  # of those nearest to each

# China's rule.
BREAKS = """\
break_after_hours = 4
break_minutes = 20
handling_is_rest = true
"""


def with_drivers(
    workspace: Workspace,
    towns: Mapping[Place, Sequence[Place]],
    tractors_a_hub: int,
    draw: random.Random,
) -> Workspace:
    kinds = {row["station_id"]: row["kind"] for row in workspace.stations}
    return replace(
        workspace,
        stations=[
            {**row, "opening_hours": draw.choice(_OPENING_HOURS.get(str(row["kind"]), (None,)))}
            for row in workspace.stations
        ],
        timetable=[
            {**row, "offers": "dangerous" if n % 2 else None}
            for n, row in enumerate(workspace.timetable)
        ],
        demand=[{**row, **_terms(row, kinds, draw)} for row in workspace.demand],
        distances=[*workspace.distances, *_roads(towns, draw)],
        fleet=list(_fleets(list(towns), tractors_a_hub)),
    )


def _terms(order: Row, kinds: Mapping[object, object], draw: random.Random) -> Row:
    date, _, time = str(order["ready"]).partition(" ")
    is_export, terms = kinds[order["destination"]] == "terminal", {}
    if draw.random() < _DANGEROUS_SHARE:
        terms["needs"] = "dangerous"
    if kinds[order["origin"]] == "road" and draw.random() < _PICKUP_SHARE:
        hour = max(int(time[:2] or 0) + 2, draw.choice((9, 10, 11, 15)))
        terms["pickup_by"] = f"{date} {hour:02}:00"
    if not (is_export or order.get("due")) and draw.random() < _APPOINTMENT_SHARE:
        terms["deliver_from"] = f"{date} {draw.choice((10, 14, 15))}:00"
    return terms


def _roads(towns: Mapping[Place, Sequence[Place]], draw: random.Random) -> Iterator[Row]:
    """The ways that are driven most, each with a speed of its own."""
    for hub, own in towns.items():
        for town in own:
            nearest = sorted(own, key=town.km)[1 : 1 + _LISTED_TOWNS]
            for other in (hub, *nearest):
                km = max(1, round(town.km(other) * draw.uniform(*_ROAD_DETOUR)))
                yield {
                    "origin": town.station_id,
                    "destination": other.station_id,
                    "km": km,
                    "hours": round(km / draw.uniform(*_KMH), 2),
                }


def _fleets(hubs: Sequence[Place], tractors: int) -> Iterator[Row]:
    def fleet(id: str, hub: str | None, count: int | None, shift: str, **more: object) -> Row:
        start, _, end = shift.partition("-")
        times = {"shift_start": start, "shift_end": end}
        return {"fleet_id": id, "hub": hub, "hired": not hub, "tractors": count, **times, **more}

    for id in (hub.station_id for hub in hubs):
        yield fleet(f"{id}-early", id, round(0.6 * tractors), "05:00-17:00")
        yield fleet(f"{id}-late", id, round(0.3 * tractors), "13:00-01:00", tractor_day=750)
        special = {"loaded_per_100km": 680, "offers": "dangerous"}
        yield fleet(f"{id}-tank", id, round(0.1 * tractors), "06:00-19:00", **special)
    trips = round(0.3 * tractors * len(hubs))
    yield fleet("contract", None, trips, "06:00-22:00", tractor_day=500, loaded_per_100km=850)
    spot = {"tractor_day": 1200, "loaded_per_100km": 1200, "offers": "dangerous"}
    yield fleet("spot", None, None, "00:00-24:00", **spot)
