"""Which of opening hours, appointments and breaks is in an order's way: lift each, and try."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf
from typing import Literal, NamedTuple

from landbridge.models.day import TOLERANCE_HOURS, Day, Order, Station
from landbridge.models.explain.changes import Change, OpenStation, SetOrder
from landbridge.models.explain.trips import Reserve, Trip, again, least_minutes
from landbridge.models.explain.words import clock, minutes_down, minutes_up, missed_by
from landbridge.models.plan import Plan

Rule = Literal["station_closed", "missed_appointment", "break_needed"]
# Where an order may be taken, and by when its unloading must start there.
Goals = Mapping[str, float]

# The fewest first, and breaks last, since those are the law. The last of each set is blamed.
_LIFTINGS: tuple[tuple[Rule, ...], ...] = (
    ("station_closed",),
    ("missed_appointment",),
    ("station_closed", "missed_appointment"),
    ("station_closed", "missed_appointment", "break_needed"),
)


class Culprit(NamedTuple):
    rule: Rule
    others_lifted: Day  # on which this rule alone is in the way
    trip: Trip  # in time, once this one is lifted too


def lifted(day: Day, rule: Rule) -> Day:
    """The day without a rule; the same object if it has none such."""
    tractors, stations, orders = day.parameters.tractors, day.stations, day.orders
    if rule == "station_closed" and any(s.opening is not None for s in stations.values()):
        return replace(day, stations={id: replace(s, opening=None) for id, s in stations.items()})
    if rule == "missed_appointment" and any(map(_has_appointment, orders.values())):
        free = {id: replace(o, pickup_by=inf, deliver_from=0.0) for id, o in orders.items()}
        return replace(day, orders=free)
    if rule == "break_needed" and tractors.takes_breaks:
        tractors = tractors.model_copy(update={"break_after_hours": 0})
        return replace(day, parameters=day.parameters.model_copy(update={"tractors": tractors}))
    return day


def _has_appointment(order: Order) -> bool:
    return order.pickup_by < inf or order.deliver_from > 0


class Blame:
    def __init__(self, reserve: Reserve) -> None:
        self._reserves: dict[tuple[Rule, ...], Reserve] = {(): reserve}

    def without(self, *rules: Rule) -> Reserve:
        if rules not in self._reserves:
            before = self.without(*rules[:-1])
            day = lifted(before.day, rules[-1])
            self._reserves[rules] = before if day is before.day else Reserve(day, Plan())
        return self._reserves[rules]

    def culprit(self, order: Order, goals: Goals) -> Culprit | None:
        """For an order that no trip takes to a goal in time. None if something else is at fault."""
        for rules in _LIFTINGS:
            reserve = self.without(*rules)
            trips = (t for goal in goals for t in reserve.trips(reserve.day.orders[order.id], goal))
            if timely := [trip for trip in trips if trip.in_time(goals[trip.destination])]:
                # The shift that ends last leaves the most room.
                best = max(timely, key=lambda trip: (trip.fleet.end, -trip.unloads))
                return Culprit(rules[-1], self.without(*rules[:-1]).day, best)
        return None


def closed_station(order: Order, culprit: Culprit, goals: Goals) -> tuple[str, Change]:
    """The first station that is closed when the tractor comes, and the least longer opening."""
    day, free = culprit.others_lifted, culprit.trip
    order = day.orders[order.id]
    origin, end = day.stations[order.origin], day.stations[free.destination]

    def works(day: Day) -> bool:
        return again(day, order.id, free).in_time(goals[end.id])

    end_open = replace(day, stations={**day.stations, end.id: replace(end, opening=None)})
    if works(end_open):
        station, verb, comes = end, "unload", again(end_open, order.id, free).unloads
    else:
        station, verb, comes = origin, "load", free.loads

    def suffices(change: Change) -> bool:
        return works(change.apply(day if station is end else end_open))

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
    then = f"until {clock(day, opens)}" if opens < inf else "for days"
    detail = (
        f"A tractor could {verb} it at {station.id} at {clock(day, comes)}, but that is closed "
        f"{then}, which is too late."
    )
    return f"{detail} {change.describe(day)}", change


def _closed_around(station: Station, time: float) -> tuple[float, float]:
    """When it last closed, and when it next opens."""
    spans = station.opening or ()
    closed = max((end for _, end in spans if end < time), default=-inf)
    return closed, min((start for start, _ in spans if start > time), default=inf)


def missed_appointment(order: Order, culprit: Culprit, goals: Goals) -> tuple[str, Change]:
    day, free = culprit.others_lifted, culprit.trip
    if (late := free.loads - order.pickup_by) > TOLERANCE_HOURS:
        detail = (
            f"Loading can start at {clock(day, free.loads)} at best, {missed_by(late)} after its "
            "pickup_by. Agree on a later pickup, or start a shift earlier."
        )
        return detail, SetOrder(order.id, "pickup_by", minutes_up(free.loads) / 60)

    def earlier(minutes: int) -> Change:
        return SetOrder(order.id, "deliver_from", max(0.0, order.deliver_from - minutes / 60))

    def works(minutes: int) -> bool:
        return again(earlier(minutes).apply(day), order.id, free).in_time(goals[free.destination])

    most = minutes_up(order.deliver_from - free.unloads)
    detail = (
        f"It may be unloaded from {clock(day, order.deliver_from)}, which is too late for its "
        "due time, the opening hours or the shift. Agree on an earlier deliver_from."
    )
    return detail, earlier(least_minutes(most, works) or most)
