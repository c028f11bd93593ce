"""Opening hours, in OpenStreetMap's notation."""

import datetime as dt

from opening_hours import OpeningHours, State


def open_spans(text: str, start: dt.datetime, end: dt.datetime) -> list[tuple[dt.datetime, ...]]:
    """When a station is open between two local times, in order."""
    intervals = OpeningHours(text).intervals(start, end)
    return [(first, last or end) for first, last, state, _ in intervals if state == State.OPEN]
