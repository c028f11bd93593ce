"""Which of opening hours, appointments and breaks is in an order's way: relax each, and try."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf
from typing import Literal, NamedTuple

from landbridge.models.check.clock import itinerary, planned_clock
from landbridge.models.check.handling import handlings
from landbridge.models.day import TOLERANCE_HOURS, Day, Order, Station
from landbridge.models.explain.input_changes import InputChange, OpenStation, SetOrder
from landbridge.models.explain.quantities import minutes_down, minutes_up, missed_by
from landbridge.models.explain.shuttles import (
    IdleTractors,
    Shuttle,
    least_minutes,
    retimed,
    shuttle_route,
)
from landbridge.models.messages import Message, sentences
from landbridge.models.plan import Plan

TimeRule = Literal["station_closed", "missed_appointment", "break_needed"]
# Where an order may be taken, and by when its unloading must start there.
Deadlines = Mapping[str, float]

# The fewest first, and breaks last, since those are the law. The last of a set is the reason.
_RULE_SETS: tuple[tuple[TimeRule, ...], ...] = (
    ("station_closed",),
    ("missed_appointment",),
    ("station_closed", "missed_appointment"),
    ("station_closed", "missed_appointment", "break_needed"),
)


class BlockingRule(NamedTuple):
    rule: TimeRule
    others_relaxed: Day  # on which this rule alone is in the way
    trip: Shuttle  # in time, once this one is relaxed too


def relaxed(day: Day, rule: TimeRule) -> Day:
    """The day without a rule; the same object if it has none such."""
    tractors, stations, orders = day.parameters.tractors, day.stations, day.orders
    if rule == "station_closed" and any(s.opening is not None for s in stations.values()):
        return replace(
            day,
            stations={
                id: replace(s, opening=None, long_opening=None) for id, s in stations.items()
            },
        )
    if rule == "missed_appointment" and any(map(_has_appointment, orders.values())):
        free = {id: replace(o, pickup_by=inf, deliver_from=0.0) for id, o in orders.items()}
        return replace(day, orders=free)
    if rule == "break_needed" and tractors.takes_breaks:
        tractors = tractors.model_copy(update={"break_after_hours": 0})
        return replace(day, parameters=day.parameters.model_copy(update={"tractors": tractors}))
    return day


def _has_appointment(order: Order) -> bool:
    return order.pickup_by < inf or order.deliver_from > 0


class Relaxations:
    """The day without some of its rules, and with all its tractors idle."""

    def __init__(self, idle: IdleTractors) -> None:
        self._relaxed: dict[tuple[TimeRule, ...], IdleTractors] = {(): idle}

    def without(self, *rules: TimeRule) -> IdleTractors:
        if rules not in self._relaxed:
            before = self.without(*rules[:-1])
            day = relaxed(before.day, rules[-1])
            self._relaxed[rules] = before if day is before.day else IdleTractors(day, Plan())
        return self._relaxed[rules]

    def blocking_rule(self, order: Order, deadlines: Deadlines) -> BlockingRule | None:
        """For an order that no trip takes anywhere in time. None if something else is at fault."""
        for rules in _RULE_SETS:
            idle = self.without(*rules)
            trips = (t for end in deadlines for t in idle.trips(idle.day.orders[order.id], end))
            if timely := [trip for trip in trips if trip.in_time(deadlines[trip.destination])]:
                # The shift that ends last leaves the most room.
                best = max(timely, key=lambda trip: (trip.fleet.end, -trip.unloads))
                return BlockingRule(rules[-1], self.without(*rules[:-1]).day, best)
        return None


def closed_station(
    order: Order, blocking: BlockingRule, deadlines: Deadlines
) -> tuple[Message, InputChange]:
    """The first station that is closed when the tractor comes, and the least longer opening."""
    day, free = blocking.others_relaxed, blocking.trip
    order = day.orders[order.id]
    route = shuttle_route(day, order, free.fleet, free.destination)
    stops = [
        (k, end, each)
        for k, leg in enumerate(route.legs)
        for end, each in enumerate(handlings(day, leg))
        if each
    ]

    def works(day: Day) -> bool:
        return retimed(day, order.id, free).in_time(deadlines[free.destination])

    # Stations are opened from the last stop backwards, until the trip works.
    others_open = opened = day
    for number, is_end, handling in reversed(stops):  # noqa: B007
        station, others_open = handling.station, opened
        always = replace(station, opening=None)
        if works(opened := replace(opened, stations={**opened.stations, station.id: always})):
            break
    at_once = itinerary(opened, route)._replace(leaves=free.fleet.start)
    when = list(planned_clock(opened).drive(route, at_once))[number]
    comes = when.unloads if is_end else when.loads

    def suffices(change: InputChange) -> bool:
        return works(change.apply(others_open))

    closed, opens = _closed_around(station, comes)
    at = minutes_up(comes) / 60
    options = []
    if closed > 0:
        options.append(OpenStation(station.id, closed, at))
    if opens < comes + 24:
        early = least_minutes(
            minutes_up(opens - comes),
            lambda minutes: suffices(OpenStation(station.id, opens - minutes / 60, opens)),
        )
        options += [OpenStation(station.id, opens - early / 60, opens)] if early else []
    # On a day off, it is opened just for this tractor.
    today = [each for each in options if each.end - each.start < 12]
    alone = OpenStation(station.id, minutes_down(comes) / 60, minutes_down(comes) / 60 + 0.5)
    change = min(today, key=lambda each: each.end - each.start, default=alone)
    message = _closed_message(day, station, comes, opens, loading=not is_end)
    return sentences(message, change.describe(day)), change


def _closed_message(
    day: Day, station: Station, comes: float, opens: float, *, loading: bool
) -> Message:
    at, closed = day.local_time(comes), Message("reason.closed_for_days")
    if opens < inf:
        closed = Message("reason.closed_until", opens=day.local_time(opens))
    if loading:
        return Message("reason.closed_for_loading", station=station.id, at=at, closed=closed)
    return Message("reason.closed_for_unloading", station=station.id, at=at, closed=closed)


def _closed_around(station: Station, time: float) -> tuple[float, float]:
    """When it last closed, and when it next opens."""
    spans = station.opening or ()
    closed = max((end for _, end in spans if end < time), default=-inf)
    return closed, min((start for start, _ in spans if start > time), default=inf)


def missed_appointment(
    order: Order, blocking: BlockingRule, deadlines: Deadlines
) -> tuple[Message, InputChange]:
    day, free = blocking.others_relaxed, blocking.trip
    if (late := free.loads - order.pickup_by) > TOLERANCE_HOURS:
        at = day.local_time(free.loads)
        message = Message("reason.missed_pickup", at=at, late=missed_by(late))
        return message, SetOrder(order.id, "pickup_by", minutes_up(free.loads) / 60)

    def earlier(minutes: int) -> InputChange:
        return SetOrder(order.id, "deliver_from", max(0.0, order.deliver_from - minutes / 60))

    def works(minutes: int) -> bool:
        return retimed(earlier(minutes).apply(day), order.id, free).in_time(
            deadlines[free.destination]
        )

    most = minutes_up(order.deliver_from - free.unloads)
    message = Message("reason.late_delivery", at=day.local_time(order.deliver_from))
    return message, earlier(least_minutes(most, works) or most)
