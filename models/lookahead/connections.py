"""Which trains an export can make on a date, and roughly at what cost.

The estimate rests on a *direct trip*: a tour that moves one container and nothing else. The daily
solver's own resource extension times it, with every rule of shifts, opening hours and breaks.
"""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from landbridge.models import defuzzify
from landbridge.models.day import TOLERANCE_HOURS, Day, Departure, DepartureId, Order
from landbridge.models.instance import (
    Instance,
    Job,
    OpenOrder,
    TrainRun,
    VehicleGroup,
    boarding_cost,
)
from landbridge.models.network.lanes import LaneBuilder, RoadMove
from landbridge.models.plan import Leg, Route, loaded_legs
from landbridge.models.search.tours import direct_unloading
from landbridge.models.tuning import LOOKAHEAD


class TractorDemand(NamedTuple):
    """What a container asks of tractors that are limited in number."""

    base: str | None  # their hub; None for hired trips
    tractors: float


class DirectTrip(NamedTuple):
    cost: float
    unloads: float
    work: TractorDemand | None  # None where the fleet has no limit


class TrainConnection(NamedTuple):
    train: DepartureId
    cost: float  # for each container, the train's own apart
    work: TractorDemand | None


class DateInSight:
    """A date's orders and trains, crisp. Times count from its own 00:00."""

    def __init__(
        self,
        day: Day,
        stations: Collection[str],
        forecast_trains: Iterable[Departure] = (),
        forecast_date: dt.date | None = None,
    ) -> None:
        """Orders start or end at `stations`. A forecast date takes only the fleets of `day`."""
        self.day, self.date, self._stations = day, forecast_date or day.date, stations
        self.orders: Mapping[str, Order] = {} if forecast_date else day.orders
        own = () if forecast_date else day.departures.values()
        self.departures = {train.id: train for train in (*own, *forecast_trains)}
        self.trains = {t.id: t for t in defuzzify.train_runs(day, self.departures.values())}
        self.crisp = defuzzify.OrderDefuzzifier(day, self.departures.values())
        self._services: dict[str, dict[str, list[TrainRun]]] = defaultdict(dict)
        for train in self.trains.values():
            for terminal in train.stops:
                self._services[terminal].setdefault(train.hub, []).append(train)
        self._direct_trips = cache(self._trips_of)

    def hours_until(self, date: dt.date) -> float:
        start, end = (dt.datetime.combine(each, dt.time()) for each in (self.date, date))
        return self.day.hours(end) - self.day.hours(start)

    def carried(self, order: Order, later: "DateInSight") -> Order:
        """One of its orders, as a later date will find it if it has not moved."""
        return order.after(self.hours_until(later.date), (later.date - self.date).days)

    def connections(self, order: Order) -> Iterator[TrainConnection]:
        """The trains that an export can make, if it sets out on this date."""
        crisp, waiting = self.crisp(order), self.day.parameters.costs.waiting_per_hour
        if not self._has_boxes(order):
            return
        for hub, trains in self._trains_to(crisp).items():
            if (access := crisp.accesses.get(hub)) is None:
                continue
            trips = self._direct_trips(access.job) if access.job else []
            for train in trains:
                allowed = crisp.trains is None or train.id in crisp.trains
                if not allowed or (stop := crisp.best_stop(train)) is None:
                    continue
                if timely := [t for t in trips if t.unloads <= train.at_hub_by + TOLERANCE_HOURS]:
                    cost, work = timely[0].cost, _work(timely)
                elif not access.job and access.at_hub <= train.at_hub_by:
                    cost, work = 0.0, None
                else:
                    continue
                cost += train.stops[stop].price + crisp.exits[stop].onward_cost
                cost += boarding_cost(crisp, access, train.departs, waiting)
                yield TrainConnection(train.id, cost, work)

    def _trains_to(self, order: OpenOrder) -> Mapping[str, list[TrainRun]]:
        """By hub."""
        if len(order.exits) == 1:
            return self._services[next(iter(order.exits))]
        found = defaultdict(list)
        for train in self.trains.values():
            if order.exits.keys() & train.stops.keys():
                found[train.hub].append(train)
        return found

    def _has_boxes(self, order: Order) -> bool:
        """Whether its empty boxes are there, or could come in time to be filled on this date."""
        if (supply := order.box_supply) is None or (order.splittable and supply.on_hand):
            return True
        boxes = self.orders.get(supply.order_id)
        by = boxes and self.crisp(boxes).boxes_by
        return bool(boxes and by and any(trip.unloads <= by for trip in self._trips(boxes)))

    def can_move(self, order: Order) -> bool:
        """Whether the order could set out on this date, if nothing else had to."""
        return any(self.connections(order) if self.day.is_export(order) else self._trips(order))

    def tractors(self) -> Counter[str | None]:
        """The limited fleets, by base."""
        count = Counter[str | None]()
        for fleet in self.day.fleets.values():
            if fleet.tractors:
                count[fleet.hub] += fleet.tractors
        return count

    def workload(self, orders: Iterable[Order]) -> dict[str | None, float]:
        """The tractors that `orders` would keep busy at each base, with no load on the way back."""
        busy: dict[str | None, float] = defaultdict(float)
        for order in orders:
            if (trips := self._trips(order)) and (work := _work(trips)):
                busy[work.base] += work.tractors * order.containers
        return busy

    @cached_property
    def own_workload(self) -> dict[str | None, float]:
        return self.workload(self.orders.values())

    def _trips(self, order: Order) -> list[DirectTrip]:
        """To its destination, or to any hub with a train to that. The cheapest is first."""
        accesses = (crisp := self.crisp(order)).accesses
        goals = tuple(self._trains_to(crisp)) if self.day.is_export(order) else (None,)
        jobs = (accesses[goal].job for goal in goals if goal in accesses)
        trips = (trip for job in jobs if job for trip in self._direct_trips(job))
        return sorted(trips, key=lambda trip: trip.cost)

    @cached_property
    def _road_side(self) -> tuple[Instance, LaneBuilder]:
        vehicles = tuple(defuzzify.vehicle_group(self.day, f) for f in self.day.fleets.values())
        instance = Instance(defuzzify.road_network(self.day), vehicles, (), ())
        return instance, LaneBuilder(instance, self._stations)

    def _trips_of(self, job: Job) -> list[DirectTrip]:
        """By each fleet that can do the job, cheapest first."""
        (instance, lanes), deadline = self._road_side, job.stops[-1].latest
        if any(stop.box for stop in job.stops):
            lanes = LaneBuilder(instance, [stop.node for stop in job.stops], [job])
        earliest = lanes.earliest_unloading(job)
        if math.isinf(earliest) or earliest > deadline + TOLERANCE_HOURS:
            return []
        roads = lanes.with_slots([RoadMove(job, np.array([deadline]))], containers=1)[0]
        unloads = direct_unloading(roads, 0)
        able = np.flatnonzero(np.isfinite(unloads + roads.haul_cost[:, 0]) & (roads.fleet > 0))
        trips = (_trip(instance, instance.vehicles[f], job, float(unloads[f])) for f in able)
        return sorted(trips, key=lambda trip: trip.cost)


def _trip(instance: Instance, fleet: VehicleGroup, job: Job, unloads: float) -> DirectTrip:
    roads, loaded = instance.roads, Leg(job.stops[0].node, job.stops[-1].node, order_id="")
    legs = Route.through("", fleet.home, loaded_legs([job.haul(loaded)])).legs
    shared = sum(roads.leg_cost(leg, fleet.tariff) for leg in legs if not leg.is_loaded)
    cost = sum(roads.leg_cost(leg, fleet.tariff) for leg in legs if leg.is_loaded)
    cost += LOOKAHEAD.own_share * (shared + fleet.tariff.fixed)
    if fleet.count is None:
        return DirectTrip(cost, unloads, None)
    driving = max(sum(map(roads.leg_hours, legs)), TOLERANCE_HOURS)
    breaks = max(0, math.ceil(driving / roads.breaks.after_hours) - 1)
    hours = driving + sum(stop.hours for stop in job.stops) + breaks * roads.breaks.hours
    in_a_shift = min(fleet.max_driving_hours / driving, (fleet.end - fleet.start.time) / hours)
    trips = 1 if fleet.home is None else max(1, math.floor(in_a_shift))
    return DirectTrip(cost, unloads, TractorDemand(fleet.home, 1 / trips))


def _work(trips: list[DirectTrip]) -> TractorDemand | None:
    """That of the first, unless a fleet without limit could step in."""
    return trips[0].work if all(trip.work for trip in trips) else None
