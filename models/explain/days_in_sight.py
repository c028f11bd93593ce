"""Which of `horizon_days`, `lookahead.days` and `max_wait_days` keeps an order from a train."""

from landbridge.models.day import Day, Departure, Order, holding_of
from landbridge.models.explain.codes import Code
from landbridge.models.messages import Message

# Another train could help with these. Their own messages name `horizon_days`.
_NEED_A_TRAIN: tuple[Code, ...] = ("no_train", "trains_full", "misses_cutoff", "too_heavy")


def by_last_day(day: Day, order: Order, trains: list[Departure]) -> list[Departure]:
    """Those of `trains` that the look-ahead left to the day's search."""
    if day.ahead is None or order.id not in holding_of(day).punctual:
        return trains
    return [train for train in trains if train.id.date <= day.ahead.last_days[order.id]]


def limit_in_days(day: Day, order: Order, code: Code) -> Message | None:
    """A sentence that names the setting, if one of them is in the way."""
    own = day.trains_for(order)
    days = day.parameters.lookahead.days
    if code in ("below_min_load", "fleet_used_up") and any(
        train.id.date > day.date and day.min_load(train) > 1 for train in own
    ):
        return (
            Message("reason.lookahead_too_short", days=days)
            if days
            else Message("reason.no_lookahead")
        )
    if day.ahead is None or code not in _NEED_A_TRAIN or order.id not in day.ahead.last_days:
        return None
    last_day, open_today = day.ahead.last_days[order.id], by_last_day(day, order, own)
    seen = (train for each in (day, *day.ahead.days) for train in each.departures.values())
    known = {train.id for train in open_today}
    later = [
        train.id
        for train in seen
        if day.stops_for(order, train) and order.may_take(train) and train.id not in known
    ]
    if late := [id for id in later if id.date > last_day]:
        first = min(late, key=lambda id: id.date)
        return Message("reason.after_last_day", train=first, last_day=last_day)
    return None if later else Message("reason.none_in_sight", days=days)
