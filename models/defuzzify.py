"""From a fuzzy day to a crisp instance: section V of the paper.

Handling times and train capacities are triangles (a, b, c). By the credibility measure (55), the
chance constraint Cr{ξ ≤ x} ≥ p is the same as x ≥ Q(p), where Q is `Triangle.quantile` (56, 57).
So each triangle becomes one number, in one of three ways:

    in a train's load   ⌊Q(1 − μ)⌋             (58), (59)   `room`
    in a deadline       Q(λ)                   (60), (61)   `handling_hours`
    in a cost           E = (a + 2b + c) / 4   (62), (63)   `handling_cost`, `train_price`

The rest of this module only copies crisp numbers. Nothing after it sees a triangle, λ or μ.
"""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache

from landbridge.models.day import TOLERANCE_TONNES, Day, Departure, DepartureId, Fleet, Order
from landbridge.models.fuzzy import Triangle
from landbridge.models.instance import (
    Access,
    BreakRule,
    Instance,
    Job,
    Node,
    OpenOrder,
    RoadNetwork,
    RunStop,
    Space,
    Stop,
    Tariff,
    TrainRun,
    VehicleGroup,
    VehicleState,
)


def room(day: Day, departure: Departure, loaded: int = 0, tonnes: float = 0.0) -> Space:
    """(58), (59): Cr{load ≤ capacity} ≥ μ holds up to ⌊Q(1 − μ)⌋, less what is aboard already.

    The checker needs the same whole number, so `Day.capacity` takes the floor.
    """
    return Space(max(0, day.room(departure, loaded)), max(0.0, departure.spare_tonnes(tonnes)))


def overflow(day: Day, departure: Departure, places: int, loaded: int = 0) -> tuple[float, ...]:
    """As (62): E[containers that do not fit] = Σ_k Cr{capacity < k}. A term for each place."""
    price, first = day.parameters.costs.overflow, departure.booked + loaded + 1
    fits = departure.capacity.credibility_at_least
    return tuple(price * (1 - fits(k)) for k in range(first, first + places)) if price else ()


def handling_hours(day: Day, hours: Triangle) -> float:
    """(60), (61): Cr{arrival ≤ deadline} ≥ λ holds if it does with each handling time at Q(λ).

    That is exact. An arrival is made of these times by sums and maxima, which are increasing, so
    its λ-quantile is the same expression in their λ-quantiles.
    """
    return hours.quantile(day.parameters.confidence.time)


def handling_cost(day: Day, hours: Triangle) -> float:
    """(62), (63): s × E[hours]."""
    return day.parameters.costs.storage_per_hour * hours.expected


def access_cost(day: Day, origin: str, hub: str, km: float) -> float:
    """(63), for each container: its feeder's km, or else its transfer at the hub."""
    if day.stations[origin].kind == "rail":
        return km * day.parameters.costs.feeder_per_100km / 100
    return handling_cost(day, day.stations[hub].transfer)


def feeder_handling(day: Day, order: Order) -> float:
    """Each container's share of the o_t of its order's feeder."""
    by_feeder = day.stations[order.origin].kind == "rail"
    return day.parameters.costs.train_handling / max(1, order.containers) if by_feeder else 0.0


def train_price(day: Day, departure: Departure) -> float:
    """(62), (63): o_t + f_i × km × E[capacity], unless it has a price. Infinite with no way."""
    costs = day.parameters.costs
    if departure.price is not None:
        return costs.train_handling + departure.price
    per_km = departure.capacity.expected * costs.trunk_per_100km / 100
    return costs.train_handling + per_km * day.train_km(departure)


def defuzzify(day: Day) -> Instance:
    """The day's instance, with nothing begun and no guidance."""
    departures = list(day.departures.values())
    crisp = OrderDefuzzifier(day, departures)
    return Instance(
        roads=road_network(day),
        vehicles=tuple(map(vehicle_group, day.fleets.values())),
        trains=tuple(train_runs(day, departures)),
        orders=tuple(part for order in day.orders.values() for part in crisp.parts(order)),
        waiting_per_hour=day.parameters.costs.waiting_per_hour,
        committed_cost=sum(train_price(day, each) for each in departures if day.is_due(each)),
    )


def road_network(day: Day) -> RoadNetwork:
    tractors, costs = day.parameters.tractors, day.parameters.costs
    nodes = {
        s.id: Node(
            position,
            s.kind == "hub",
            s.opening,
            handling_cost(day, s.load),
            handling_cost(day, s.unload),
        )
        for position, s in enumerate(day.stations.values())
        if s.kind in ("hub", "road")
    }
    break_after = float(tractors.break_after_hours) if tractors.takes_breaks else math.inf
    return RoadNetwork(
        nodes=nodes,
        km=day.distances,
        loaded_kmh=tractors.loaded_kmh,
        empty_kmh=tractors.empty_kmh,
        listed_hours=day.listed_hours,
        loaded_leg_cost=costs.loaded_leg,
        empty_leg_cost=costs.empty_leg,
        breaks=BreakRule(break_after, tractors.break_minutes / 60, tractors.handling_is_rest),
    )


def vehicle_group(fleet: Fleet) -> VehicleGroup:
    return VehicleGroup(
        id=fleet.id,
        fleet_id=fleet.id,
        count=fleet.tractors,
        home=fleet.hub,
        start=VehicleState(fleet.start),
        end=fleet.end,
        max_driving_hours=fleet.max_driving_hours,
        tariff=Tariff(fleet.tractor_day, fleet.loaded_per_100km, fleet.empty_per_100km),
        offers=fleet.offers,
        max_tonnes=math.inf if fleet.max_tonnes is None else fleet.max_tonnes,
    )


def train_runs(day: Day, departures: Iterable[Departure]) -> Iterator[TrainRun]:
    """Those that can run. One that runs anyway costs nothing more, and has no least load."""
    for each in departures:
        if math.isfinite(cost := 0.0 if each.certain else train_price(day, each)):
            stops = {
                terminal: RunStop(each.departs + hours, price)
                for terminal, hours, price in each.stops
            }
            yield TrainRun(
                *(each.id, each.hub, stops, each.departs),
                at_hub_by=each.closes - handling_hours(day, day.stations[each.hub].transfer),
                room=(free := room(day, each)),
                min_load=day.min_load(each),
                cost=cost,
                must_run=each.committed,
                overflow=overflow(day, each, free.places),
            )


class OrderDefuzzifier:
    """Makes an `OpenOrder` of an order, with an access to each hub that it can reach."""

    def __init__(self, day: Day, departures: Iterable[Departure]) -> None:
        self._day, self._departures = day, list(departures)
        self._hubs = [id for id, station in day.stations.items() if station.kind == "hub"]
        limited = (train for train in self._departures if train.max_tonnes is not None)
        self._weighed = {stop.terminal for train in limited for stop in train.stops}
        self._limits = sorted({fleet.max_tonnes or math.inf for fleet in day.fleets.values()})
        self._parts = Counter[str]()
        # A large day's orders are mostly alike, and share these.
        self._shared_accesses = cache(self._accesses)

    def kinds(self, order: Order) -> list[Order]:
        """A part for each kind of container that some limit of weight tells apart."""
        kinds = defaultdict(list)
        for each in order.listed:
            on_train = each.tonnes * (order.splittable and order.destination in self._weighed)
            kinds[on_train, self._fleet_limit(order, each.tonnes)].append(each)
        parts = [replace(order, containers=len(own), contents=tuple(own)) for own in kinds.values()]
        return parts or [order]

    def parts(self, order: Order) -> list[OpenOrder]:
        """One for each of its `kinds`. An order's first part has its id, and others a new one."""
        first, *others = (self._with_free_id(self(kind)) for kind in self.kinds(order))
        leader = None if order.splittable else first.id
        return [first, *(replace(each, moves_with=leader) for each in others)]

    def _with_free_id(self, part: OpenOrder) -> OpenOrder:
        self._parts[order_id := part.order_id] += 1
        if self._parts[order_id] == 1:
            return part
        while (id := f"{order_id}/{self._parts[order_id]}") in self._day.orders:
            self._parts[order_id] += 1
        return replace(part, id=id)

    def __call__(self, order: Order) -> OpenOrder:
        """As one part, which only the fleets that can pull its heaviest container may move."""
        day, costs = self._day, self._day.parameters.costs
        limit, places = self._fleet_limit(order, order.heaviest), order.containers
        tonnes = order.heaviest if order.splittable else order.total_tonnes
        base = costs.unplanned if order.unplanned_cost is None else order.unplanned_cost
        if day.is_export(order):
            handling = feeder_handling(day, day.orders.get(order.id, order))
            times = order.ready, order.pickup_by
            accesses = self._shared_accesses(order.origin, *times, order.needs, limit, handling)
        else:
            hours = handling_hours(day, day.stations[order.destination].unload)
            delivery = Stop(order.destination, hours, order.deliver_from, order.due - hours)
            pickup = self._pickup(order.origin, order.ready, order.pickup_by)
            accesses = {None: Access(Job((pickup, delivery), order.needs, tonnes=limit))}
        return OpenOrder(
            *(order.id, order.id, order.origin, order.destination, order.containers),
            lot=Space(
                1 if order.splittable else places, tonnes * (order.destination in self._weighed)
            ),
            penalty=base * (1 + costs.unplanned_growth_per_day * order.days_waiting),
            accesses=accesses,
            ready=order.ready,
            due=order.due,
            trains=self._allowed_trains(order),
            numbers=tuple(each.number for each in order.listed),
        )

    def _fleet_limit(self, order: Order, tonnes: float) -> float:
        """Containers that the same fleets can pull get one weight, and so share their lanes."""
        able = bisect_left(self._limits, tonnes - TOLERANCE_TONNES)
        is_hauled = self._day.stations[order.origin].kind == "road" or not self._day.is_export(
            order
        )
        return [*self._limits, tonnes][able] if able and is_hauled else 0.0

    def _allowed_trains(self, order: Order) -> frozenset[DepartureId] | None:
        if not (order.pinned or order.needs or order.pin_train or order.pin_hub):
            return None
        return frozenset(train.id for train in self._departures if order.may_take(train))

    def _pickup(self, origin: str, ready: float, pickup_by: float) -> Stop:
        hours = handling_hours(self._day, self._day.stations[origin].load)
        return Stop(origin, hours, ready, pickup_by)

    def _accesses(
        self,
        origin: str,
        ready: float,
        pickup_by: float,
        needs: frozenset[str],
        tonnes: float,
        handling: float,
    ) -> Mapping[str | None, Access]:
        day, parameters, kind = self._day, self._day.parameters, self._day.stations[origin].kind
        kmh = parameters.trains.feeder_kmh if kind == "rail" else parameters.tractors.loaded_kmh
        pickup, accesses = self._pickup(origin, ready, pickup_by), dict[str | None, Access]()
        for hub in [origin] if kind == "hub" else self._hubs:
            km, station = 0.0 if kind == "hub" else day.km(origin, hub), day.stations[hub]
            if math.isinf(hours := day.listed_hours.get((origin, hub), km / kmh)):
                continue
            cost = access_cost(day, origin, hub, km) + handling
            job = Job(
                (pickup, Stop(hub, handling_hours(day, station.unload))), needs, tonnes=tonnes
            )
            at_hub = max(ready, day.not_before) + hours
            accesses[hub] = Access(job if kind == "road" else None, at_hub, cost, hours)
        return accesses
