"""The stable codes of the reasons for which an order stays behind."""

from typing import Literal, NamedTuple

from landbridge.models.explain.changes import Change

Code = Literal[
    "no_train",
    "no_connection",
    "beyond_shift",
    "misses_cutoff",
    "due_too_early",
    "larger_than_train",
    "trains_full",
    "below_min_load",
    "fleet_used_up",
    "cheaper_to_leave",
    "not_placed",
    "station_closed",
    "missed_appointment",
    "break_needed",
    "need_not_offered",
    "pin_not_kept",
]

REASONS: dict[Code, str] = {
    "no_train": "No train",
    "no_connection": "No connection",
    "beyond_shift": "Beyond a shift",
    "misses_cutoff": "Misses the cut-off",
    "due_too_early": "Due too early",
    "larger_than_train": "Larger than a train",
    "trains_full": "Trains full",
    "below_min_load": "Below minimum load",
    "fleet_used_up": "Fleet used up",
    "cheaper_to_leave": "Cheaper to leave",
    "not_placed": "Not placed",
    "station_closed": "Station closed",
    "missed_appointment": "Misses its appointment",
    "break_needed": "Driver's break",
    "need_not_offered": "Need not offered",
    "pin_not_kept": "Pin cannot be kept",
}


class Reason(NamedTuple):
    code: Code
    detail: str
    change: Change | None  # the least that clears this obstacle; another may lie behind it
