"""The stable codes of the reasons for which an order stays behind."""

from typing import Literal, NamedTuple

from landbridge.models.explain.input_changes import InputChange
from landbridge.models.messages import Message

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
    "on_hold",
    "too_heavy",
    "awaits_empty",
]

REASON_LABELS: dict[Code, Message] = {
    "no_train": Message("label.no_train"),
    "no_connection": Message("label.no_connection"),
    "beyond_shift": Message("label.beyond_shift"),
    "misses_cutoff": Message("label.misses_cutoff"),
    "due_too_early": Message("label.due_too_early"),
    "larger_than_train": Message("label.larger_than_train"),
    "trains_full": Message("label.trains_full"),
    "below_min_load": Message("label.below_min_load"),
    "fleet_used_up": Message("label.fleet_used_up"),
    "cheaper_to_leave": Message("label.cheaper_to_leave"),
    "not_placed": Message("label.not_placed"),
    "station_closed": Message("label.station_closed"),
    "missed_appointment": Message("label.missed_appointment"),
    "break_needed": Message("label.break_needed"),
    "need_not_offered": Message("label.need_not_offered"),
    "pin_not_kept": Message("label.pin_not_kept"),
    "on_hold": Message("label.on_hold"),
    "too_heavy": Message("label.too_heavy"),
    "awaits_empty": Message("label.awaits_empty"),
}


class Reason(NamedTuple):
    code: Code
    message: Message  # the figures, and what would help
    change: InputChange | None  # the least that clears this obstacle; another may lie behind it
