"""Why each unplanned order stays behind: a stable code, and a sentence with the figures.

An export's trains pass through one filter after another; the filter that leaves none is the reason.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Literal, NamedTuple

from landbridge.models.check.costs import leg_cost, load_costs, penalty_each, train_cost
from landbridge.models.check.timing import at_confidence, drive, hours_to_hub
from landbridge.models.day import TOLERANCE_HOURS, Day, Departure, DepartureId, Order
from landbridge.models.plan import Leg, Load, Route, Solution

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
]


class Reason(NamedTuple):
    code: Code
    detail: str


class Trip(NamedTuple):
    """A tractor's day spent on one container."""

    home: str
    arrives: float
    delivered: float
    back: float
    driving: float
    cost: float


def reasons(day: Day, solution: Solution, left: Mapping[str, int]) -> dict[str, Reason]:
    """The reason for each order in `left`, which maps it to its unplanned containers."""
    diagnosis = _Diagnosis(day, solution)
    return {order: diagnosis.of(day.orders[order], count) for order, count in left.items()}


def trips(day: Day, order: Order, destination: str) -> list[Trip]:
    """From each hub with open roads, the tractor's day that moves one container and no other."""
    found = []
    for hub in (station.id for station in day.stations.values() if station.kind == "hub"):
        loaded = Leg(order.origin, destination, order.id)
        out, back = Leg(hub, order.origin), Leg(destination, hub)
        legs = tuple(leg for leg in (out, loaded, back) if leg.origin != leg.destination)
        if any(math.isinf(day.km(leg.origin, leg.destination)) for leg in legs):
            continue
        times = drive(day, Route("", hub, legs), at_confidence(day))
        _, arrives, delivered = times[legs.index(loaded)]
        driving = sum(when.arrives - when.departs for when in times)
        cost = day.parameters.costs.tractor_day + sum(leg_cost(day, leg) for leg in legs)
        found.append(Trip(hub, arrives, delivered, times[-1].done, driving, cost))
    return found


def _minutes(hours: float) -> str:
    minutes = math.ceil(hours * 60 - TOLERANCE_HOURS)
    return f"{minutes} min" if minutes < 120 else f"{minutes // 60} h {minutes % 60:02} min"


class _Diagnosis:
    def __init__(self, day: Day, solution: Solution) -> None:
        self.day = day
        self.edited = solution.ending == "edited"
        self.carried: Counter[DepartureId] = Counter()
        for load in solution.plan.loads:
            self.carried[load.departure] += load.containers
        self.tractors_out = Counter(route.home_hub for route in solution.plan.routes)
        self.trains_to = defaultdict(list)
        for train in day.departures.values():
            self.trains_to[train.terminal].append(train)

    def of(self, order: Order, left: int) -> Reason:
        if self.day.is_export(order):
            return self._export(order, left)
        return self._road_order(order, left)

    def _road_order(self, order: Order, left: int) -> Reason:
        every = trips(self.day, order, order.destination)
        if not every:
            return self._no_connection(order, order.destination)
        if not (possible := [trip for trip in every if self._overrun(trip) <= TOLERANCE_HOURS]):
            return self._beyond_shift(every)
        if not (timely := [t for t in possible if t.delivered <= order.due + TOLERANCE_HOURS]):
            return self._due_too_early(order, min(trip.delivered for trip in possible))
        return self._fleet(timely, order, left) or self._choice(
            order, left, left * min(trip.cost for trip in timely)
        )

    def _export(self, order: Order, left: int) -> Reason:
        day = self.day
        kind = day.stations[order.origin].kind
        trains = self.trains_to[order.destination]
        if kind == "hub":
            trains = [train for train in trains if train.hub == order.origin]
        if not trains:
            start = f" from {order.origin}" if kind == "hub" else ""
            days = day.parameters.horizon_days
            return Reason(
                "no_train",
                f"No train leaves{start} for {order.destination} in the {days}-day horizon. "
                "Add one to the timetable, or raise horizon_days.",
            )

        hubs = list(dict.fromkeys(train.hub for train in trains))
        ways: dict[str, list[Trip]] = {}
        if kind == "road":
            every = {hub: trips(day, order, hub) for hub in hubs}
            for hub, found in every.items():
                ways[hub] = [trip for trip in found if self._overrun(trip) <= TOLERANCE_HOURS]
            if any(every.values()) and not any(ways.values()):
                return self._beyond_shift([trip for found in every.values() for trip in found])
            at_hub = {
                hub: min((trip.arrives for trip in ways[hub]), default=math.inf) for hub in hubs
            }
        else:
            at_hub = {hub: order.ready + hours_to_hub(day, order, hub) for hub in hubs}
        if not (trains := [train for train in trains if math.isfinite(at_hub[train.hub])]):
            return self._no_connection(order, " or ".join(hubs[:3]))

        def slack(train: Departure, arrival: float) -> float:
            return train.closes - arrival - at_confidence(day)(day.stations[train.hub].transfer)

        nearest = max(trains, key=lambda train: slack(train, at_hub[train.hub]))
        if not (trains := [t for t in trains if slack(t, at_hub[t.hub]) >= -TOLERANCE_HOURS]):
            return Reason(
                "misses_cutoff",
                f"It reaches {nearest.hub} at {self._clock(at_hub[nearest.hub])} at best, "
                f"{_minutes(-slack(nearest, at_hub[nearest.hub]))} too late for {nearest.id}. "
                "Have it ready earlier, or raise horizon_days.",
            )
        first = min(train.arrives for train in trains)
        if not (trains := [t for t in trains if t.arrives <= order.due + TOLERANCE_HOURS]):
            return self._due_too_early(order, first)

        seats = self._seats(order, left, trains)
        if isinstance(seats, Reason):
            return seats
        if kind == "road":
            timely = [
                trip
                for train in seats
                for trip in ways[train.hub]
                if slack(train, trip.arrives) >= -TOLERANCE_HOURS
            ]
            if reason := self._fleet(timely, order, left):
                return reason

        def offer(train: Departure) -> tuple[int, float]:
            count = min(left, self._room(train))
            road = min((trip.cost for trip in ways.get(train.hub, ())), default=0.0)
            rail = sum(load_costs(day, Load(order.id, train.id, count)).values())
            fixed = 0.0 if self.carried[train.id] else train_cost(day, train)
            return count, count * road + rail + fixed

        return self._choice(order, *min(map(offer, seats), key=lambda o: o[1] / o[0]))

    def _seats(self, order: Order, left: int, trains: list[Departure]) -> list[Departure] | Reason:
        """Those of an order's trains that could take it now, or why none can."""
        need = 1 if order.splittable else left
        largest = max(self.day.capacity(train) for train in trains)
        if need > max(largest, 1):
            return Reason(
                "larger_than_train",
                f"It has {left} containers, and its largest train takes {largest}. "
                "Mark it splittable, or divide it.",
            )
        if not (roomy := [train for train in trains if self._room(train) >= need]):
            return Reason(
                "trains_full",
                f"It needs room for {need}, and the trains that it can make ({len(trains)}) have "
                f"room for {max(map(self._room, trains))} at most. "
                "Add a train, raise horizon_days, or lower confidence.capacity.",
            )
        runnable = [
            train
            for train in roomy
            if train.booked
            or self.carried[train.id] + min(left, self._room(train)) >= train.min_load
        ]
        if not runnable:
            train = min(roomy, key=lambda train: train.min_load)
            return Reason(
                "below_min_load",
                f"{train.id} has room for its {left}, but runs only with {train.min_load} "
                "containers or more. Lower that min_load, or wait for more orders.",
            )
        return runnable

    def _room(self, train: Departure) -> int:
        return max(0, self.day.capacity(train) - train.booked - self.carried[train.id])

    def _overrun(self, trip: Trip) -> float:
        limit = self.day.parameters.tractors.max_driving_hours
        return max(trip.driving - limit, trip.back - self.day.shift[1])

    def _clock(self, hours: float) -> str:
        return f"{self.day.local_time(hours):%Y-%m-%d %H:%M}"

    def _no_connection(self, order: Order, goal: str) -> Reason:
        return Reason(
            "no_connection",
            f"No open way, from and back to a hub where a tractor is needed, links {order.origin} "
            f"to {goal}. List the distances, or set distances.estimate_missing.",
        )

    def _beyond_shift(self, every: list[Trip]) -> Reason:
        trip = min(every, key=self._overrun)
        tractors = self.day.parameters.tractors
        if trip.driving > tractors.max_driving_hours + TOLERANCE_HOURS:
            return Reason(
                "beyond_shift",
                f"The round trip from {trip.home} takes {trip.driving:.1f} h of driving, and a "
                f"tractor may drive {tractors.max_driving_hours:g} h. "
                "Raise tractors.max_driving_hours, or send it another way.",
            )
        return Reason(
            "beyond_shift",
            f"A tractor from {trip.home} would be back {_minutes(self._overrun(trip))} after the "
            f"shift ends at {tractors.shift_end}. Have it ready earlier, or lengthen the shift.",
        )

    def _due_too_early(self, order: Order, earliest: float) -> Reason:
        return Reason(
            "due_too_early",
            f"It can reach {order.destination} by {self._clock(earliest)} at best, "
            f"{_minutes(earliest - order.due)} after it is due. Agree a later due time.",
        )

    def _fleet(self, timely: list[Trip], order: Order, left: int) -> Reason | None:
        fleets = {trip.home: self.day.stations[trip.home].tractors for trip in timely}
        limits = {hub: fleet for hub, fleet in fleets.items() if fleet is not None}
        idle = sum(fleet - self.tractors_out[hub] for hub, fleet in limits.items())
        if len(limits) < len(fleets) or idle >= (1 if order.splittable else left):
            return None
        counts = ", ".join(f"{hub} {self.tractors_out[hub]} of {n}" for hub, n in limits.items())
        return Reason(
            "fleet_used_up",
            f"The tractors that can reach it in time are out ({counts}), and it has {left} to "
            "move. Add tractors, or raise its unplanned_cost to put it ahead of other orders.",
        )

    def _choice(self, order: Order, containers: int, cost: float) -> Reason:
        """Nothing stops the order: either it is not worth moving, or the plan could be better."""
        currency = self.day.parameters.currency
        penalty = containers * penalty_each(self.day, order)
        figures = (
            f"Moving {containers} would cost about {cost:,.0f} {currency}, against a penalty of "
            f"{penalty:,.0f} {currency} for waiting."
        )
        if penalty <= cost:
            return Reason("cheaper_to_leave", f"{figures} Raise its unplanned_cost to move it.")
        if self.edited:
            return Reason("not_placed", f"The edited plan leaves it out. {figures}")
        return Reason(
            "not_placed",
            f"The search ended before placing it. {figures} "
            "Raise solver.time_limit_seconds, or lower solver.gap.",
        )
