"""From a fuzzy day to a crisp instance: section V of the paper.

Handling, driving and transit times, and train capacities, are triangles (a, b, c). By the
credibility measure (55), the chance constraint Cr{ξ ≤ x} ≥ p is the same as x ≥ Q(p), where Q is
`Triangle.quantile` (56, 57). So each triangle becomes one number, in one of three ways:

    in a train's load   ⌊Q(1 − μ)⌋             (58), (59)   `room`
    in a deadline       Q(λ)                   (60), (61)   `crisp_hours`
    in a cost           E = (a + 2b + c) / 4   (62), (63)   `handling_cost`, `train_price`

A train's transit time is Q(λ) already in the `Day`, because the ledger records its arrival.
The rest of this module only copies crisp numbers. Nothing after it sees a triangle, λ or μ.
"""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, cached_property

from landbridge.models.day import (
    OPENING_KNOWN_HOURS,
    TOLERANCE_TONNES,
    Day,
    Departure,
    DepartureId,
    Fleet,
    Order,
    Station,
)
from landbridge.models.fuzzy import Triangle
from landbridge.models.instance import (
    Access,
    Box,
    BreakRule,
    Exit,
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
from landbridge.models.plan import Leg, Route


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


def crisp_hours(day: Day, hours: Triangle) -> float:
    """(60), (61): Cr{arrival ≤ deadline} ≥ λ holds if it does with each time at Q(λ).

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
        vehicles=tuple(vehicle_group(day, fleet) for fleet in day.fleets.values()),
        trains=tuple(train_runs(day, departures)),
        orders=tuple(part for order in day.orders.values() for part in crisp.parts(order)),
        waiting_per_hour=day.parameters.costs.waiting_per_hour,
        committed_cost=sum(train_price(day, each) for each in departures if day.is_due(each)),
        boxes_on_hand=dict(filter(None, (order.box_supply for order in day.orders.values()))),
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
        if s.is_on_road
    }
    break_after = float(tractors.break_after_hours) if tractors.takes_breaks else math.inf
    factor = crisp_hours(day, tractors.driving_factor)
    return RoadNetwork(
        nodes=nodes,
        km=day.distances,
        loaded_kmh=tractors.loaded_kmh / factor,
        empty_kmh=tractors.empty_kmh / factor,
        listed_hours={ends: crisp_hours(day, hours) for ends, hours in day.listed_hours.items()},
        loaded_leg_cost=costs.loaded_leg,
        empty_leg_cost=costs.empty_leg,
        breaks=BreakRule(break_after, tractors.break_minutes / 60, tractors.handling_is_rest),
    )


def vehicle_group(day: Day, fleet: Fleet) -> VehicleGroup:
    territory = fleet.territory and frozenset(s for s in day.stations if day.in_territory(fleet, s))
    return VehicleGroup(
        id=fleet.id,
        fleet_id=fleet.id,
        count=fleet.tractors,
        home=fleet.hub,
        start=VehicleState(fleet.start),
        end=fleet.end,
        max_driving_hours=fleet.max_driving_hours,
        tariff=_tariff(fleet),
        offers=fleet.offers,
        max_tonnes=math.inf if fleet.max_tonnes is None else fleet.max_tonnes,
        territory=territory,
    )


def _tariff(fleet: Fleet) -> Tariff:
    return Tariff(fleet.tractor_day, fleet.loaded_per_100km, fleet.empty_per_100km)


def box_of(day: Day, order: Order, *, is_supply: bool) -> Box | None:
    """The empty box that a live order needs, or the one that it leaves."""
    if (depot := order.supply_depot if is_supply else order.return_depot) is None:
        return None
    hours = day.stations[depot].load if is_supply else day.stations[depot].unload
    pool = f"{order.size} {order.box_pool}" if order.box_pool and order.size else ""
    return Box(depot, crisp_hours(day, hours), pool)


def box_deadlines(day: Day) -> dict[str, float]:
    """By order of empty boxes: the last start of unloading for one that is filled today."""

    def last_start(order: Order) -> float:
        at = day.stations[order.origin]
        return order.ready - crisp_hours(day, at.stuffing) - crisp_hours(day, at.unload)

    return {
        id: min(map(last_start, orders))
        for id, orders in day.awaiting.items()
        if id in day.orders and {day.orders[id].destination} == {order.origin for order in orders}
    }


def _last_open(station: Station, time: float) -> float:
    spans = station.long_opening or station.opening
    if spans is None or (not station.long_opening and time >= OPENING_KNOWN_HOURS):
        return time
    return max((min(time, end) for start, end in spans if start <= time + 1e-9), default=-math.inf)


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
                at_hub_by=each.closes - crisp_hours(day, day.stations[each.hub].transfer),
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
        hubs = (id for id, station in day.stations.items() if station.kind == "hub")
        self._hubs = list(dict.fromkeys([*hubs, *(train.hub for train in self._departures)]))
        self._stops = sorted({stop.terminal for train in self._departures for stop in train.stops})
        limited = (train for train in self._departures if train.max_tonnes is not None)
        self._weighed = {stop.terminal for train in limited for stop in train.stops}
        self._box_deadlines = box_deadlines(day)
        self._limits = sorted({fleet.max_tonnes or math.inf for fleet in day.fleets.values()})
        self._parts = Counter[str]()
        # A large day's orders are mostly alike, and share these.
        self._shared_accesses = cache(self._accesses)
        self._stops_near = cache(self._useful_stops)

    def kinds(self, order: Order) -> list[Order]:
        """A part for each kind of container that some limit of weight tells apart."""
        kinds = defaultdict(list)
        for each in order.listed:
            on_train = each.tonnes * (order.splittable and self._is_weighed(order))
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
        pickup, exits = self._pickup(order), self._exits(order)
        accesses = dict[str | None, Access]()
        if day.can_drive(order) and not (order.pin_train or order.pin_hub or order.pinned):
            job = Job((pickup, self._delivery(order)), order.needs, tonnes=limit)
            accesses[None] = Access(job)
        if exits or not accesses:
            handling = feeder_handling(day, day.orders.get(order.id, order))
            hubs = tuple(hub for hub in self._hubs if day.can_board_at(order, hub))
            to_trains = self._shared_accesses(pickup, hubs, order.needs, limit, handling)
            accesses = {**accesses, **to_trains} if accesses else to_trains
        return OpenOrder(
            *(order.id, order.id, order.origin, order.destination, order.containers),
            lot=Space(1 if order.splittable else places, tonnes * self._is_weighed(order)),
            penalty=base * (1 + costs.unplanned_growth_per_day * order.days_waiting),
            accesses=accesses,
            ready=order.ready,
            exits=exits,
            trains=self._allowed_trains(order),
            numbers=tuple(each.number for each in order.listed),
            box_order=order.box_supply and order.box_supply.order_id,
            boxes_by=self._box_deadlines.get(order.id),
        )

    def _useful_stops(self, destination: str) -> list[str]:
        leads = self._day.leads_onward
        return [stop for stop in self._stops if stop == destination or leads(stop, destination)]

    def _is_weighed(self, order: Order) -> bool:
        stops = () if order.by_road_only else self._stops_near(order.destination)
        return not self._weighed.isdisjoint(stops)

    def _exits(self, order: Order) -> dict[str, Exit]:
        stops = () if order.by_road_only else self._stops_near(order.destination)
        return {stop: self.exit(order, stop) for stop in stops}

    def exit(self, order: Order, stop: str) -> Exit:
        """An onward move is timed backwards from `due`, and costs a round trip from the hub."""
        day, legs = (
            self._day,
            Route.through("", stop, [Leg(stop, order.destination, order.id)]).legs,
        )
        if not day.leads_onward(stop, order.destination):
            return Exit(order.due)
        hub, delivery = day.stations[stop], self._delivery(order)
        unloads = _last_open(day.stations[order.destination], delivery.latest)
        loads = unloads - self._roads.leg_hours(legs[0]) - crisp_hours(day, hub.load)
        arrives = _last_open(hub, loads) - crisp_hours(day, hub.transfer)
        cost = sum(self._roads.leg_cost(leg, _tariff(day.default_fleet)) for leg in legs)
        return Exit(arrives if unloads + 1e-9 >= order.deliver_from else -math.inf, cost)

    @cached_property
    def _roads(self) -> RoadNetwork:
        return road_network(self._day)

    def _fleet_limit(self, order: Order, tonnes: float) -> float:
        """Containers that the same fleets can pull get one weight, and so share their lanes."""
        able = bisect_left(self._limits, tonnes - TOLERANCE_TONNES)
        is_hauled = self._day.stations[order.origin].kind == "road" or self._day.can_drive(order)
        return [*self._limits, tonnes][able] if able and is_hauled else 0.0

    def _allowed_trains(self, order: Order) -> frozenset[DepartureId] | None:
        if not (order.pinned or order.needs or order.pin_train or order.pin_hub):
            return None
        return frozenset(train.id for train in self._departures if order.may_take(train))

    def _pickup(self, order: Order) -> Stop:
        at, box = self._day.stations[order.origin], box_of(self._day, order, is_supply=True)
        hours = crisp_hours(self._day, at.stuffing if box else at.load)
        return Stop(at.id, hours, order.ready, order.pickup_by, box)

    def _delivery(self, order: Order) -> Stop:
        at, box = self._day.stations[order.destination], box_of(self._day, order, is_supply=False)
        hours = crisp_hours(self._day, at.stripping if box else at.unload)
        return Stop(at.id, hours, order.deliver_from, order.due - hours, box)

    def _accesses(
        self,
        pickup: Stop,
        hubs: tuple[str, ...],
        needs: frozenset[str],
        tonnes: float,
        handling: float,
    ) -> dict[str | None, Access]:
        day, origin = self._day, pickup.node
        kind = day.stations[origin].kind
        accesses = dict[str | None, Access]()
        for hub in hubs:
            km = 0.0 if hub == origin else day.km(origin, hub)
            if math.isinf(hours := crisp_hours(day, day.time_to_hub(origin, hub))):
                continue
            cost = access_cost(day, origin, hub, km) + handling
            unloading = Stop(hub, crisp_hours(day, day.stations[hub].unload))
            job = Job((pickup, unloading), needs, tonnes=tonnes) if kind == "road" else None
            accesses[hub] = Access(job, max(pickup.earliest, day.not_before) + hours, cost, hours)
        return accesses
