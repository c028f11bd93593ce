"""How long things take, and what a tractor must wait for: one leg at a time."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from operator import itemgetter
from typing import Generic

import numpy as np

from landbridge.models.check.handling import Handling, delivery_of, handlings
from landbridge.models.day import (
    OPENING_KNOWN_HOURS,
    TOLERANCE_HOURS,
    Day,
    Departure,
    Order,
    Span,
    Station,
)
from landbridge.models.fuzzy import Triangle
from landbridge.models.plan import Leg, LegTimes, Rests, Time
from landbridge.models.underway import Way


def standing(time: Time) -> LegTimes[Time]:
    """What comes before a first leg."""
    return LegTimes(time, time, time, time, time, time)


@dataclass(frozen=True)
class Pace(Generic[Time]):
    """Each fuzzy time takes what `duration` gives, and nothing waits longer than it must."""

    day: Day
    duration: Callable[[Triangle], Time]
    later: Callable[[Time, Time | float], Time]
    midnight: Time

    def after(self, last: LegTimes[Time], leg: Leg, rests: Rests) -> LegTimes[Time]:
        """The times of `leg`, for a tractor whose previous leg had the times `last`."""
        day, tractors = self.day, self.day.parameters.tractors
        rest, now, worked = tractors.break_minutes / 60, last.done, last.worked

        def handle(handling: Handling, rested: bool) -> Time:
            nonlocal now, worked
            start = self.later(now, handling.earliest)
            start = opens(handling.station, self.later(start, worked + rest) if rested else start)
            now = start + self.duration(handling.hours)
            worked = worked if tractors.handling_is_rest else now
            return start

        loading, unloading = handlings(day, leg)
        loads = handle(loading, rests.before_loading) if loading else None
        departs = self.later(now, worked + rest) if rests.before_leaving else now
        driving = day.driving_time(leg)
        now = arrives = departs + self.duration(driving) + rest * len(rests.on_road)
        worked = arrives if driving.high else worked
        unloads = handle(unloading, rests.before_unloading) if unloading else arrives
        return LegTimes(departs if loads is None else loads, departs, arrives, unloads, now, worked)

    def slack(self, leg: Leg, when: LegTimes[Time]) -> Time:
        """The hours that a container has in hand when its train closes, or its order is due."""
        if leg.departure is not None:
            return self.at_hub_by(self.day.departures[leg.departure]) - when.unloads
        assert leg.order_id is not None
        return self.day.orders[leg.order_id].due - when.done

    def pickup_slack(self, leg: Leg, when: LegTimes[Time]) -> Time:
        """The same for its order's `pickup_by`."""
        assert leg.order_id is not None
        return self.day.orders[leg.order_id].pickup_by - when.loads

    def box_needed_by(self, order: Order) -> Time:
        """When an empty box must have been unloaded, to be filled by the order's `ready`."""
        return order.ready - self.duration(self.day.stations[order.origin].stuffing)

    def slack_without_tractor(self, order: Order, train: Departure) -> Time:
        """The same for containers that come by feeder, or are at the hub."""
        slack = self.at_hub_by(train) - reaches_hub(self.day, order, train.hub)
        return slack - self._delay(self.day.time_to_hub(order.origin, train.hub))

    def arrival_slack(self, order: Order, train: Departure, stop: str) -> Time:
        """The hours that containers on a train have in hand when their order is due."""
        transit = dict(train.fuzzy_transits).get(stop)
        arrives = train.arrives_at(stop) + (self._delay(transit) if transit else self.midnight)
        return order.due - self.delivered_at(order, stop, arrives)

    def _delay(self, hours: Triangle) -> Time:
        """How much longer it takes than the plan counts."""
        if hours.low == hours.high:
            return self.midnight
        return self.duration(hours) - hours.quantile(self.day.parameters.confidence.time)

    def at_hub_by(self, train: Departure) -> Time:
        """The last moment at which unloading can start at the hub, for a place on the train."""
        return train.closes - self.duration(self.day.stations[train.hub].transfer)

    def deliver_by(self, order: Order) -> Time:
        """The last moment at which unloading a road order's container can start."""
        return order.due - self.duration(delivery_of(self.day, order).hours)

    def delivered_at(self, order: Order, stop: str, arrives: Time) -> Time:
        """When containers whose train `arrives` at a stop are at the order's destination."""
        if not self.day.leads_onward(stop, order.destination):
            return arrives
        hub, delivery = self.day.stations[stop], delivery_of(self.day, order)
        loads = opens(hub, arrives + self.duration(hub.transfer), long=True)
        driving = self.duration(self.day.driving_time(Leg(stop, order.destination, order.id)))
        there = self.later(loads + self.duration(hub.load) + driving, order.deliver_from)
        return opens(delivery.station, there, long=True) + self.duration(delivery.hours)


def box_slack(pace: Pace[float], leg: Leg, when: LegTimes[float]) -> float | None:
    """The hours that an empty box has in hand to be filled today; None if nothing waits for it."""
    orders = pace.day.awaiting.get(leg.order_id or "")
    if not orders or any(order.origin != leg.destination for order in orders):
        return None
    return min(map(pace.box_needed_by, orders)) - when.done


def is_box_late(pace: Pace[float], leg: Leg, when: LegTimes[float]) -> bool:
    return (box_slack(pace, leg, when) or 0.0) < -TOLERANCE_HOURS


def opens(station: Station, time: Time, long: bool = False) -> Time:
    """The first moment from `time` on at which the station is open."""
    if station.opening is None:
        return time
    spans = station.long_opening if long and station.long_opening else _spans(station.opening)
    if isinstance(time, np.ndarray):
        starts, ends = np.array(spans).T
        return np.asarray(np.maximum(time, starts[np.searchsorted(ends, time - TOLERANCE_HOURS)]))
    return max(time, spans[bisect_left(spans, time - TOLERANCE_HOURS, key=itemgetter(1))][0])


def _spans(opening: tuple[Span, ...]) -> tuple[Span, ...]:
    return *opening, (OPENING_KNOWN_HOURS, np.inf)


def hours_to_hub(day: Day, order: Order, hub: str) -> float:
    """The hours of an export's loaded road or feeder leg."""
    return day.time_to_hub(order.origin, hub).quantile(day.parameters.confidence.time)


def way_to_hub(day: Day, order: Order, hub: str) -> Way:
    """As it is now or, if it has closed since containers set out on it, as it was then."""
    way = Way(order.id, hub, day.km(order.origin, hub), hours_to_hub(day, order, hub))
    was = day.underway.way(order.id, hub) if day.underway and math.isinf(way.hours) else None
    return was or way


def reaches_hub(day: Day, order: Order, hub: str) -> float:
    """When containers that need no tractor are at the hub."""
    if day.underway and (brought := day.underway.at_hub.get((order.id, hub))):
        return min(each.arrives for each in brought)
    return sent_to_hub(day, order, hub)


def sent_to_hub(day: Day, order: Order, hub: str) -> float:
    """The same for those that have not yet set out."""
    return max(order.ready, day.not_before) + hours_to_hub(day, order, hub)
