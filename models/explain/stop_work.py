"""What a driver picks up or leaves at the two ends of a leg."""

from landbridge.models.check.handling import handlings
from landbridge.models.day import Day
from landbridge.models.messages import Message
from landbridge.models.plan import Leg


def work_at_stops(day: Day, leg: Leg) -> tuple[Message | None, Message | None]:
    loading, unloading = handlings(day, leg)
    is_box = leg.order_id is None or day.orders[leg.order_id].is_empty_box
    first, last = None, None
    if leg.street_turn:
        first = Message("work.keep_box")
    elif loading and loading.activity == "stuffing":
        first = Message("work.stuffing")
    elif loading:
        first = Message("work.pick_up_box") if is_box else Message("work.pick_up")
    if unloading and unloading.activity == "stripping":
        last = Message("work.stripping")
    elif unloading:
        last = Message("work.leave_box") if is_box else Message("work.leave")
    return first, last
