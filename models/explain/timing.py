"""Why an order cannot get there in time, even with a tractor to itself."""

import math

from landbridge.models.day import TOLERANCE_HOURS, Day, Departure, Order
from landbridge.models.explain import remedies
from landbridge.models.explain.blame import Blame, Goals, closed_station, missed_appointment
from landbridge.models.explain.changes import AddCarrier, SetOrder
from landbridge.models.explain.codes import Reason
from landbridge.models.explain.openings import Openings
from landbridge.models.explain.trips import Trip
from landbridge.models.explain.words import (
    clock,
    listed,
    minutes_up,
    missed_by,
    tenths_up,
    time_of_day,
)
from landbridge.models.plan import Plan


class Timing:
    def __init__(self, openings: Openings) -> None:
        self.day, self.openings, self.reserve = openings.day, openings, openings.reserve
        self._blame = Blame(self.reserve)
        self._lifted = {id(self.day): self}

    def obstacle(self, order: Order, trains: list[Departure]) -> Reason | None:
        """What keeps an export from all of `trains` or, with none, a road order from its end."""
        if trains and not self.openings.by_road(order):
            return self._plain(order, trains)
        ends = dict.fromkeys([train.hub for train in trains] or [order.destination], math.inf)
        goals = self._goals(order, trains)
        if self.day.fleet_rows is not None and not self.reserve.carriers(order):
            return self._no_fleet(order, goals or ends)
        if any(
            trip.in_time(goals[end]) for end in goals for trip in self.reserve.trips(order, end)
        ):
            return None
        if reason := self._blamed(order, trains, goals):
            return reason
        if any(self.openings.possible_trips(order, end) for end in ends):
            return self._plain(order, trains)
        # Its figures would be those of a wait until the next day, and hide the other obstacle.
        day = self._blame.without("station_closed", "missed_appointment").day
        return self._on(day)._plain(day.orders[order.id], trains)

    def timely(self, order: Order, trains: list[Departure]) -> list[Departure]:
        return [
            train
            for train in trains
            if max(self._late(order, train), train.arrives - order.due) <= TOLERANCE_HOURS
        ]

    def _on(self, day: Day) -> "Timing":
        """For the same day with some rules lifted."""
        if id(day) not in self._lifted:
            self._lifted[id(day)] = Timing(Openings(day, Plan()))
        return self._lifted[id(day)]

    def _late(self, order: Order, train: Departure) -> float:
        return self.openings.at_hub(order, train.hub) - self.openings.arrive_by[train.id]

    def _goals(self, order: Order, trains: list[Departure]) -> Goals:
        if not trains:
            return {order.destination: self.openings.clock.deliver_by(order)}
        useful = (train for train in trains if train.arrives <= order.due + TOLERANCE_HOURS)
        closing = sorted((self.openings.arrive_by[train.id], train.hub) for train in useful)
        return {hub: time for time, hub in closing}  # the last for each hub

    def _blamed(self, order: Order, trains: list[Departure], goals: Goals) -> Reason | None:
        if not (culprit := self._blame.culprit(order, goals)):
            return None
        if culprit.rule == "station_closed":
            return Reason(culprit.rule, *closed_station(order, culprit, goals))
        if culprit.rule == "missed_appointment":
            return Reason(culprit.rule, *missed_appointment(order, culprit, goals))
        # The remedy is never to skip the break, but to make room for it.
        day, tractors = culprit.others_lifted, self.day.parameters.tractors
        if not (late := self._on(day)._plain(day.orders[order.id], trains)):
            return None
        rule = f"{tractors.break_minutes:g} min after {tractors.break_after_hours:g} h"
        detail = f"It would be in time but for the driver's break of {rule}. {late.detail}"
        return Reason(culprit.rule, detail, late.change)

    def _plain(self, order: Order, trains: list[Departure]) -> Reason | None:
        """An export's trains pass through one filter after another, until none is left."""
        if not trains:
            if not (quickest := self.openings.quickest_trip(order, order.destination)):
                return self._out_of_reach(order, [order.destination])
            late = quickest.unloads - self.openings.clock.deliver_by(order)
            return self._due_too_early(order, order.due + late) if late > TOLERANCE_HOURS else None
        lateness = {train.id: self._late(order, train) for train in trains}
        nearest = min(trains, key=lambda train: lateness[train.id])
        if math.isinf(lateness[nearest.id]):
            return self._out_of_reach(order, list(dict.fromkeys(train.hub for train in trains)))
        if lateness[nearest.id] > TOLERANCE_HOURS:
            return self._misses_cutoff(order, nearest, lateness[nearest.id])
        first = min(train.arrives for train in trains if lateness[train.id] <= TOLERANCE_HOURS)
        return self._due_too_early(order, first) if first > order.due + TOLERANCE_HOURS else None

    def _no_fleet(self, order: Order, goals: Goals) -> Reason:
        if not self.day.fleets:
            detail = f"No fleet works on {self.day.date}. Add that day to one, or hire a carrier."
            return Reason("fleet_used_up", detail, AddCarrier(order.containers, order.needs))
        return Reason(
            "need_not_offered",
            f"It needs {listed(order.needs)}, which no fleet that works on {self.day.date} offers. "
            "Add that to a fleet's offers, or hire a carrier that has it.",
            remedies.offer_by_road(self.day, order, goals),
        )

    def _out_of_reach(self, order: Order, goals: list[str]) -> Reason:
        by_feeder = self.day.stations[order.origin].kind == "rail"
        trips = [] if by_feeder else [t for goal in goals for t in self.reserve.trips(order, goal)]
        if trips:
            return self._beyond_shift(order, min(trips, key=lambda trip: trip.overrun))
        way = "feeder line" if by_feeder else "round trip from a hub"
        return Reason(
            "no_connection",
            f"No open {way} links {order.origin} to {' or '.join(goals[:3])}. "
            "List the distances, or set distances.estimate_missing.",
            remedies.open_way(self.day, order, goals, self.reserve.carriers(order)),
        )

    def _beyond_shift(self, order: Order, trip: Trip) -> Reason:
        fleet, has_table = trip.fleet, self.day.fleet_rows is not None
        whose = f"of {fleet.id}" if has_table else f"from {fleet.hub}"
        if trip.driving > fleet.max_driving_hours + TOLERANCE_HOURS:
            limit = "its max_driving_hours" if has_table else "tractors.max_driving_hours"
            detail = (
                f"The {'trip' if fleet.hired else 'round trip'} {whose} takes "
                f"{tenths_up(trip.driving)} h of driving, and a tractor may drive "
                f"{fleet.max_driving_hours:g} h. Raise {limit}, or send it another way."
            )
        else:
            detail = (
                f"A tractor {whose} would be {'done' if fleet.hired else 'back'} "
                f"{missed_by(trip.overrun)} after the shift ends at "
                f"{time_of_day(self.day, fleet.end)}. Have it ready earlier, or lengthen the shift."
            )
        return Reason("beyond_shift", detail, remedies.fit_shift(self.day, order, trip))

    def _misses_cutoff(self, order: Order, train: Departure, late: float) -> Reason:
        at_hub, by_road = self.openings.at_hub(order, train.hub), self.openings.by_road(order)
        trip = self.openings.quickest_trip(order, train.hub) if by_road else None
        return Reason(
            "misses_cutoff",
            f"It reaches {train.hub} at {clock(self.day, at_hub)} at best, {missed_by(late)} too "
            f"late for {train.id}. Have it ready earlier, or raise horizon_days.",
            remedies.make_cutoff(self.day, order, train, late, trip),
        )

    def _due_too_early(self, order: Order, earliest: float) -> Reason:
        return Reason(
            "due_too_early",
            f"It can reach {order.destination} by {clock(self.day, earliest)} at best, "
            f"{missed_by(earliest - order.due)} after it is due. To ship it late, give it a later "
            "due in the demand, or leave that blank.",
            SetOrder(order.id, "due", minutes_up(earliest) / 60),
        )
