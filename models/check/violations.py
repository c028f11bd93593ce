"""A broken rule."""

import math
from dataclasses import dataclass
from typing import Literal

from landbridge.models.day import TOLERANCE_HOURS, Day, Departure, DepartureId

Rule = Literal[
    "unknown_station", "unknown_order", "unknown_train", "closed_way", "whole_containers",
    "continuity", "empty_twice", "wrong_leg", "shift", "driving", "fleet",
    "wrong_train", "cutoff", "due", "capacity", "min_load", "too_many", "split", "delivery",
    "unknown_fleet", "hired", "closed", "pickup", "needs", "begun", "out",
    "weight", "container", "empty_box", "territory",
]  # fmt: skip


@dataclass(frozen=True, slots=True)
class Violation:
    """A broken rule: its stable code, a sentence with the figures, and where in the plan it is."""

    rule: Rule
    message: str
    order_id: str | None = None
    departure: DepartureId | None = None
    tractor_id: str | None = None
    leg: int | None = None  # from 1
    fleet_id: str | None = None  # one that sends out more tractors than it has


def short(slack: float) -> str | None:
    """By how many minutes a limit is missed, in words; None if it is met."""
    if slack >= -TOLERANCE_HOURS:
        return None
    minutes = math.ceil((-slack - TOLERANCE_HOURS) * 60)
    return f"{minutes:,} minute{'' if minutes == 1 else 's'}"


def missed_cutoff(day: Day, slack: float, train: Departure) -> str | None:
    if late := short(slack):
        return (
            f"misses {train.id} by {late}: it closes at {day.local_time(train.closes):%d %b %H:%M}."
        )
    return None
