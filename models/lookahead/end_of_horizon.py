"""One forecast day beyond the horizon, so that what is put off must still find a train.

Without it, anything left for later would cost a plain place, however few and scattered the
containers. It is added only for a terminal whose timetable is the same on every date in sight.
"""

import datetime as dt
import statistics
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from landbridge.models.day import Day, Departure, Outlook
from landbridge.models.instance import terminal_groups
from landbridge.models.lookahead.connections import DateInSight


class Horizon(NamedTuple):
    dates: list[DateInSight]  # the plan date first, and last perhaps the forecast date
    late_bookings: Mapping[tuple[str, dt.date], tuple[int, ...]]  # as in `Outlook`


def horizon_of(day: Day) -> Horizon:
    """The dates in sight, and one more whose trains repeat and whose orders are forecast."""
    assert day.ahead is not None
    outlook, days = day.ahead, (day, *day.ahead.days)
    orders = (order for each in days for order in each.orders.values())
    stations = {end for order in orders for end in (order.origin, order.destination)}
    last, terminals = days[-1], _regular_terminals(days)
    if last is day or not terminals or any(id.date > last.date for id in last.departures):
        return Horizon([DateInSight(each, stations) for each in days], outlook.late_bookings)
    date = last.date + dt.timedelta(1)
    daily = [train for train in last.departures.values() if train.terminal in terminals]

    def repeated(seen_from: dt.date) -> list[Departure]:
        ahead = (date - seen_from).days
        in_reach = ahead < day.parameters.horizon_days
        return [_again(train, date, 24.0 * ahead) for train in daily if in_reach]

    dates = [
        DateInSight(day, stations),
        *(DateInSight(each, stations, repeated(each.date)) for each in outlook.days),
        DateInSight(last, stations, repeated(date), forecast_date=date),
    ]
    volumes = {(id, date): tuple(_volumes(days, outlook, id)) for id in terminals}
    return Horizon(dates, {**outlook.late_bookings, **volumes})


def _regular_terminals(days: tuple[Day, ...]) -> set[str]:
    dates: dict[tuple[str, str], set[dt.date]] = defaultdict(set)
    for day in days:
        for train in day.departures.values():
            for stop in train.stops:
                dates[stop.terminal, train.id.train_id].add(train.id.date)
    irregular = {terminal for (terminal, _), own in dates.items() if len(own) < len(days)}
    groups = groups_in_sight(days)
    return {terminal for terminal, group in groups.items() if irregular.isdisjoint(group)}


def groups_in_sight(days: Iterable[Day]) -> dict[str, tuple[str, ...]]:
    """For each terminal, those that share trains with it on any of these dates."""
    trains = (train for day in days for train in day.departures.values())
    return terminal_groups([stop.terminal for stop in train.stops] for train in trains)


def _again(train: Departure, date: dt.date, hours: float) -> Departure:
    id = train.id._replace(date=date)
    return replace(
        train, id=id, departs=train.departs + hours, booked=0, paid=False, booked_tonnes=0.0
    )


def _volumes(days: Iterable[Day], outlook: Outlook, terminal: str) -> Iterable[int]:
    """The containers that each date in sight is expected to bring."""
    for day in days:
        own = (o for o in day.orders.values() if day.rail_end(o) == terminal and not o.days_waiting)
        late = outlook.late_bookings.get((terminal, day.date)) or (0,)
        yield sum(order.containers for order in own) + round(statistics.mean(late))
