"""What a driver must know of a station: where it is, whom to ring, and when it is open."""

from typing import NamedTuple

from landbridge._report.offsets import shown
from landbridge._runs import BuiltDay
from landbridge.models.day import Day, Fleet, Station
from landbridge.models.messages import Message


class Directions(NamedTuple):
    address: str | None = None
    contact: str | None = None


def directions(built: BuiltDay) -> dict[str, Directions]:
    """For each station of the day."""
    listed = built.inputs.stations.select("station_id", *Directions._fields).iter_rows()
    given = {id: Directions(*cells) for id, *cells in listed}
    return {id: given.get(id, Directions()) for id in built.day.stations}


def restricting_hours(day: Day, station: Station, fleet: Fleet) -> Message | None:
    """The times at which it is open during a fleet's shift. None if it is open throughout."""
    spans = [(a, b) for a, b in station.opening or () if a <= fleet.end and b > fleet.start]
    if not spans or any(a <= fleet.start and fleet.end <= b for a, b in spans):
        return None

    def clock(hours: float) -> str:
        return "24:00" if hours == 24 else shown(day.zoned_time(max(0, hours)), "%H:%M")

    return Message("work.open", spans=[f"{clock(a)}–{clock(b)}" for a, b in spans])
