"""What a plan costs, term by term (paper: 63)."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from landbridge.models.check.clock import planned_clock
from landbridge.models.check.pace import way_to_hub
from landbridge.models.day import TOLERANCE_HOURS, Day, Departure, DepartureId, Fleet, Order
from landbridge.models.plan import Leg, Load, Plan, Route

TERMS = (
    "loaded_leg_cost",
    "empty_leg_cost",
    "train_cost",
    "feeder_cost",
    "transfer_cost",
    "tractor_cost",
    "waiting_cost",
)


@dataclass(frozen=True)
class Bill:
    terms: dict[str, float]
    legs: list[list[float]]  # by route; the first leg of each carries `tractor_day`
    loads: list[float]
    trains: dict[DepartureId, float]  # with the price of each container that this plan puts on it
    left: dict[str, int]  # containers of each order that is not fully planned
    penalties: dict[str, float]
    overflow_cost: float
    onward_cost: float


def leg_cost(day: Day, leg: Leg, fleet: Fleet) -> float:
    costs = day.parameters.costs
    km, end = day.km(leg.origin, leg.destination), day.stations[leg.destination]
    if not leg.is_loaded:
        fixed, rate, handling = costs.empty_leg, fleet.empty_per_100km, end.load
    else:
        fixed, rate, handling = costs.loaded_leg, fleet.loaded_per_100km, end.unload
    return km * rate / 100 + fixed + costs.storage_per_hour * handling.expected


def leg_costs(day: Day, route: Route) -> list[float]:
    """A leg that had begun keeps the cost that it had then."""
    duty, fleet = day.underway and day.underway.duties.get(route.tractor_id), route.fleet(day)
    known = duty.costs[: len(route.legs)] if duty else ()
    return [*known, *(leg_cost(day, leg, fleet) for leg in route.legs[len(known) :])]


def train_price(day: Day, departure: Departure) -> float:
    """For the whole train, less `train_handling`."""
    if departure.price is not None:
        return departure.price
    places = departure.capacity.expected
    return places * day.train_km(departure) * day.parameters.costs.trunk_per_100km / 100


def train_cost(day: Day, departure: Departure) -> float:
    """What it costs today to put a first container on a train: nothing, if it runs anyway."""
    if departure.certain:
        return 0.0
    return train_price(day, departure) + day.parameters.costs.train_handling


def fare(day: Day, load: Load) -> float:
    return load.containers * day.stop_of(load).price_per_container


def onward_cost(day: Day, load: Load) -> float:
    """An estimate for the tractors that a later run will send from the train's stop."""
    stop, end = day.stop_of(load).terminal, day.orders[load.order_id].destination
    if not day.leads_onward(stop, end):
        return 0.0
    legs = Leg(stop, end, load.order_id), Leg(end, stop)
    return load.containers * sum(leg_cost(day, leg, day.default_fleet) for leg in legs)


def timely_load(day: Day, order: Order, train: Departure, containers: int) -> Load:
    """With the cheapest stop that keeps the order's `due`, if there is one."""
    delivered_at = planned_clock(day).delivered_at

    def merit(load: Load) -> tuple[float, float]:
        late = delivered_at(order, str(load.stop), train.arrives_at(str(load.stop))) - order.due
        return late if late > TOLERANCE_HOURS else 0.0, fare(day, load) + onward_cost(day, load)

    loads = (Load(order.id, train.id, containers, stop=s) for s in day.stops_for(order, train))
    return min(loads, key=merit, default=Load(order.id, train.id, containers))


def overflow_cost(day: Day, departure: Departure, containers: int) -> float:
    """Of the expected overflow that so many containers add to the earlier days' load."""
    shortfall, booked = departure.capacity.expected_shortfall, departure.booked
    return day.parameters.costs.overflow * (shortfall(booked + containers) - shortfall(booked))


def load_costs(day: Day, load: Load) -> dict[str, float]:
    """The terms that an order's containers incur by riding a train, their road legs apart."""
    costs = day.parameters.costs
    order, train = day.orders[load.order_id], day.departures[load.departure]
    way = way_to_hub(day, order, train.hub)
    waited = train.departs - order.ready - way.hours
    each = {"waiting_cost": costs.waiting_per_hour * waited}
    if day.stations[order.origin].kind == "rail":
        haul = way.km * costs.feeder_per_100km / 100
        each["feeder_cost"] = haul + costs.train_handling / order.containers
    else:
        each["transfer_cost"] = costs.storage_per_hour * day.stations[train.hub].transfer.expected
    return {term: cost * load.containers for term, cost in each.items()}


def penalty_each(day: Day, order: Order) -> float:
    costs = day.parameters.costs
    base = costs.unplanned if order.unplanned_cost is None else order.unplanned_cost
    return base * (1 + costs.unplanned_growth_per_day * order.days_waiting)


def moved(day: Day, plan: Plan) -> Counter[str]:
    """Each order's planned containers: on trains, and delivered by tractor."""
    count: Counter[str] = Counter()
    for load in plan.loads:
        count[load.order_id] += load.containers
    for route in plan.routes:
        for leg in route.legs:
            if leg.order_id is not None and day.delivers(leg):
                count[leg.order_id] += 1
    return count


def loaded(plan: Plan) -> Counter[DepartureId]:
    """The containers that a plan puts on each train."""
    count: Counter[DepartureId] = Counter()
    for load in plan.loads:
        count[load.departure] += load.containers
    return count


def loaded_tonnes(day: Day, loads: Iterable[Load]) -> dict[DepartureId, float]:
    tonnes = defaultdict[DepartureId, float](float)
    for load in loads:
        tonnes[load.departure] += day.tonnes_of(load)
    return tonnes


def bill(day: Day, plan: Plan) -> Bill:
    terms = dict.fromkeys(TERMS, 0.0)

    legs = []
    for route in plan.routes:
        fleet = route.fleet(day)
        amounts = leg_costs(day, route)
        for leg, amount in zip(route.legs, amounts, strict=True):
            terms["loaded_leg_cost" if leg.is_loaded else "empty_leg_cost"] += amount
        amounts[0] += fleet.tractor_day
        terms["tractor_cost"] += fleet.tractor_day
        legs.append(amounts)

    loads = []
    for load in plan.loads:
        parts = load_costs(day, load)
        for term, amount in parts.items():
            terms[term] += amount
        loads.append(sum(parts.values()))

    aboard = loaded(plan)
    trains = {id: train_cost(day, day.departures[id]) for id in aboard}
    for train in filter(day.is_due, day.departures.values()):
        trains[train.id] = train_price(day, train) + day.parameters.costs.train_handling
    for load in plan.loads:
        trains[load.departure] += fare(day, load)
    overflow = sum(overflow_cost(day, day.departures[id], n) for id, n in aboard.items())
    terms["train_cost"] += sum(trains.values())

    onward = math.fsum(onward_cost(day, load) for load in plan.loads)
    planned = moved(day, plan)
    left = {
        order.id: order.containers - planned[order.id]
        for order in day.orders.values()
        if planned[order.id] < order.containers
    }
    penalties = {order: n * penalty_each(day, day.orders[order]) for order, n in left.items()}
    return Bill(terms, legs, loads, trains, left, penalties, float(overflow), onward)
