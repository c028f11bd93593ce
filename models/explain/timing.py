"""Why an order cannot get there in time, even with a tractor to itself."""

import math
from dataclasses import replace
from itertools import product

from landbridge.models.check.clock import arrival_by
from landbridge.models.day import TOLERANCE_HOURS, Day, Departure, Order, Territory
from landbridge.models.explain import remedies
from landbridge.models.explain.codes import Reason
from landbridge.models.explain.input_changes import AddCarrier, SetFleet, SetOrder
from landbridge.models.explain.quantities import minutes_up, missed_by, tenths_up, time_of_day
from landbridge.models.explain.relaxations import (
    Deadlines,
    Relaxations,
    closed_station,
    missed_appointment,
)
from landbridge.models.explain.shuttles import Shuttle, shuttle, shuttle_route
from landbridge.models.explain.spare_capacity import SpareCapacity
from landbridge.models.messages import Message, sentences
from landbridge.models.plan import Plan


class TimeDiagnosis:
    def __init__(self, spare: SpareCapacity) -> None:
        self.day, self.spare, self.idle = spare.day, spare, spare.idle
        self._relaxations = Relaxations(self.idle)
        self._relaxed = {id(self.day): self}

    def obstacle(self, order: Order, trains: list[Departure]) -> Reason | None:
        """What keeps an export from all of `trains` or, with none, a road order from its end."""
        if trains and not self.spare.by_road(order):
            return self._too_late(order, trains)
        ends = dict.fromkeys([train.hub for train in trains] or [order.destination], math.inf)
        deadlines = self._deadlines(order, trains)
        if self.day.fleet_rows is not None and not self.idle.carriers(order):
            return self._no_fleet(order, deadlines or ends)
        if any(
            trip.in_time(deadlines[end])
            for end in deadlines
            for trip in self.idle.trips(order, end)
        ):
            return None
        if reason := self._blocked(order, trains, deadlines):
            return reason
        if any(self.spare.possible_trips(order, end) for end in ends):
            return self._too_late(order, trains)
        # Its figures would be those of a wait until the next day, and hide the other obstacle.
        day = self._relaxations.without("station_closed", "missed_appointment").day
        return self._on(day)._too_late(day.orders[order.id], trains)

    def timely(self, order: Order, trains: list[Departure]) -> list[Departure]:
        return [
            train
            for train in trains
            if max(self._late(order, train), arrival_by(self.day, order, train) - order.due)
            <= TOLERANCE_HOURS
        ]

    def _on(self, day: Day) -> "TimeDiagnosis":
        """For the same day with some rules relaxed."""
        if id(day) not in self._relaxed:
            self._relaxed[id(day)] = TimeDiagnosis(SpareCapacity(day, Plan()))
        return self._relaxed[id(day)]

    def _late(self, order: Order, train: Departure) -> float:
        return self.spare.at_hub(order, train.hub) - self.spare.arrive_by[train.id]

    def _deadlines(self, order: Order, trains: list[Departure]) -> Deadlines:
        if not trains:
            return {order.destination: self.spare.clock.deliver_by(order)}
        useful = (
            train
            for train in trains
            if arrival_by(self.day, order, train) <= order.due + TOLERANCE_HOURS
        )
        closing = sorted((self.spare.arrive_by[train.id], train.hub) for train in useful)
        return {hub: time for time, hub in closing}  # the last for each hub

    def _blocked(
        self, order: Order, trains: list[Departure], deadlines: Deadlines
    ) -> Reason | None:
        if not (blocking := self._relaxations.blocking_rule(order, deadlines)):
            return None
        if blocking.rule == "station_closed":
            return Reason(blocking.rule, *closed_station(order, blocking, deadlines))
        if blocking.rule == "missed_appointment":
            return Reason(blocking.rule, *missed_appointment(order, blocking, deadlines))
        # The remedy is never to skip the break, but to make room for it.
        day, tractors = blocking.others_relaxed, self.day.parameters.tractors
        if not (late := self._on(day)._too_late(day.orders[order.id], trains)):
            return None
        minutes, hours = tractors.break_minutes, tractors.break_after_hours
        message = Message("reason.break_needed", minutes=minutes, hours=hours, reason=late.message)
        return Reason(blocking.rule, message, late.change)

    def _too_late(self, order: Order, trains: list[Departure]) -> Reason | None:
        """An export's trains pass through one filter after another, until none is left."""
        if not trains:
            if not (quickest := self.spare.quickest_trip(order, order.destination)):
                return self._out_of_reach(order, [order.destination])
            late = quickest.unloads - self.spare.clock.deliver_by(order)
            return self._due_too_early(order, order.due + late) if late > TOLERANCE_HOURS else None
        lateness = {train.id: self._late(order, train) for train in trains}
        nearest = min(trains, key=lambda train: lateness[train.id])
        if math.isinf(lateness[nearest.id]):
            return self._out_of_reach(order, list(dict.fromkeys(train.hub for train in trains)))
        if lateness[nearest.id] > TOLERANCE_HOURS:
            return self._misses_cutoff(order, nearest, lateness[nearest.id])
        first = min(
            arrival_by(self.day, order, train)
            for train in trains
            if lateness[train.id] <= TOLERANCE_HOURS
        )
        return self._arrives_late(order, first) if first > order.due + TOLERANCE_HOURS else None

    def _arrives_late(self, order: Order, earliest: float) -> Reason:
        """A train after the horizon may be quicker than any within it."""
        day, reason = self.day, self._due_too_early(order, earliest)
        later = (
            (arrives, train.id)
            for train in day.later_departures
            if day.can_board_at(order, train.hub) and order.may_take(train)
            if not order.by_road_only and (arrives := arrival_by(day, order, train)) < earliest
            if self.spare.at_hub(order, train.hub) <= self.spare.clock.at_hub_by(train)
        )
        if (best := min(later, default=None)) is None:
            return reason
        arrives, train = best
        if arrives > order.due + TOLERANCE_HOURS:
            which = Message("reason.best_train_is_later", train=train)
            return reason._replace(
                message=sentences(self._due_too_early(order, arrives).message, which)
            )
        end, at = order.destination, day.local_time(earliest)
        in_time = Message("reason.later_train_in_time", destination=end, at=at, train=train)
        return reason._replace(message=in_time)

    def _no_fleet(self, order: Order, deadlines: Deadlines) -> Reason:
        if not self.day.fleets:
            message = Message("reason.no_fleet_works", date=self.day.date)
            return Reason("fleet_used_up", message, AddCarrier(order.containers, order.needs))
        if able := [fleet for fleet in self.day.fleets.values() if fleet.meets_needs(order)]:
            best, tonnes = max(able, key=lambda fleet: fleet.max_tonnes or 0), order.heaviest
            message = Message("reason.too_heavy_to_pull", tonnes=tonnes, limit=best.max_tonnes or 0)
            return Reason("too_heavy", message, SetFleet(best.id, "max_tonnes", tonnes))
        return Reason(
            "need_not_offered",
            Message("reason.no_fleet_offers", needs=sorted(order.needs), date=self.day.date),
            remedies.offer_by_road(self.day, order, deadlines),
        )

    def _out_of_reach(self, order: Order, ends: list[str]) -> Reason:
        by_feeder = self.day.stations[order.origin].kind == "rail"
        trips = [] if by_feeder else [t for end in ends for t in self.idle.trips(order, end)]
        if trips:
            best = min(trips, key=lambda trip: trip.overrun)
            change = remedies.fit_shift(self.day, order, best)
            return Reason("beyond_shift", self._beyond_shift(best), change)
        if not by_feeder and (reason := self._outside_territories(order, ends)):
            return reason
        if by_feeder:
            message = Message("reason.no_feeder", origin=order.origin, ends=ends[:3])
        else:
            message = Message("reason.no_road", origin=order.origin, ends=ends[:3])
        change = remedies.open_way(self.day, order, ends, self.idle.carriers(order))
        return Reason("no_connection", message, change)

    def _outside_territories(self, order: Order, ends: list[str]) -> Reason | None:
        """The least wider territory with which a fleet could make the trip."""
        day, found = self.day, []
        for fleet, end in product(self.idle.carriers(order), ends):
            if fleet.territory and shuttle(day, order, replace(fleet, territory=None), end):
                legs = shuttle_route(day, order, replace(fleet, hub=None), end).legs
                stops = {stop for leg in legs for stop in (leg.origin, leg.destination)}
                km, stop = max((day.km(fleet.territory.hub, stop), stop) for stop in stops)
                found.append((km - fleet.territory.km, km, stop, fleet.id, fleet.territory))
        if not found or math.isinf(min(found)[0]):
            return None
        _, km, stop, id, (hub, limit) = min(found)
        message = Message(
            "reason.outside_territory", stop=stop, km=km, hub=hub, fleet=id, limit=limit
        )
        change = SetFleet(id, "territory", Territory(hub, math.ceil(km)))
        return Reason("no_connection", message, change)

    def _beyond_shift(self, trip: Shuttle) -> Message:
        """Without a fleet table, a fleet is a hub's tractors, and its limits are settings."""
        id, hired, of_hub = trip.fleet.id, trip.fleet.hired, self.day.fleet_rows is None
        hours, limit = tenths_up(trip.driving), trip.fleet.max_driving_hours
        if trip.driving > limit + TOLERANCE_HOURS:
            if of_hub:
                return Message("reason.hub_drives_too_long", hub=id, hours=hours, limit=limit)
            if hired:
                return Message("reason.carrier_drives_too_long", fleet=id, hours=hours, limit=limit)
            return Message("reason.fleet_drives_too_long", fleet=id, hours=hours, limit=limit)
        late, end = missed_by(trip.overrun), time_of_day(self.day, trip.fleet.end)
        if of_hub:
            return Message("reason.hub_ends_too_late", hub=id, late=late, end=end)
        if hired:
            return Message("reason.carrier_ends_too_late", fleet=id, late=late, end=end)
        return Message("reason.fleet_ends_too_late", fleet=id, late=late, end=end)

    def _misses_cutoff(self, order: Order, train: Departure, late: float) -> Reason:
        at_hub, by_road = self.spare.at_hub(order, train.hub), self.spare.by_road(order)
        trip = self.spare.quickest_trip(order, train.hub) if by_road else None
        at, by = self.day.local_time(at_hub), missed_by(late)
        return Reason(
            "misses_cutoff",
            Message("reason.misses_cutoff", hub=train.hub, at=at, late=by, train=train.id),
            remedies.make_cutoff(self.day, order, train, late, trip),
        )

    def _due_too_early(self, order: Order, earliest: float) -> Reason:
        at, late = self.day.local_time(earliest), missed_by(earliest - order.due)
        return Reason(
            "due_too_early",
            Message("reason.due_too_early", destination=order.destination, at=at, late=late),
            SetOrder(order.id, "due", minutes_up(earliest) / 60),
        )
