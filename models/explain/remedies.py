"""For each obstacle in an order's way, the least change that clears it; None if there is none."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from landbridge.models.day import TOLERANCE_HOURS, Day, Departure, DepartureId, Order
from landbridge.models.explain.changes import (
    AddTrain,
    Change,
    OpenWay,
    SetOrder,
    SetSetting,
    SetTrain,
)
from landbridge.models.explain.trips import Trip, shuttle, trip
from landbridge.models.explain.words import minutes_down, minutes_up, tenths_up
from landbridge.models.parameters import clock_hours

EARTH_RADIUS_KM = 6371
ASSUMED_KM = 100.0  # between stations with no coordinates


def add_train(day: Day, order: Order, hubs: Sequence[str]) -> Change | None:
    """A train of the default kind from the nearest hub, as late on the plan date as can be."""
    if not hubs:
        return None
    hub = min(hubs, key=lambda hub: (hub != order.origin, day.km(order.origin, hub)))
    km, defaults = day.km(hub, order.destination), day.parameters.trains
    if math.isinf(km):
        return OpenWay(hub, order.destination, _likely_km(day, hub, order.destination))
    train = Departure(
        DepartureId("EXTRA", day.date),
        hub,
        order.destination,
        departs=24 - 1 / 60,
        capacity=defaults.capacity,
        transit_hours=km / defaults.trunk_kmh,
        cutoff_hours=defaults.cutoff_hours,
        min_load=defaults.min_load,
    )
    while train.id in day.departures:
        train = replace(train, id=DepartureId(f"{train.id.train_id}+", day.date))
    return AddTrain(train)


def open_way(day: Day, order: Order, goals: Iterable[str], hubs: Sequence[str]) -> Change | None:
    """A closed way on the trip that has the fewest of them."""
    if day.stations[order.origin].kind == "rail":
        options = [[(order.origin, goal)] for goal in goals]
    else:
        routes = (shuttle(order, home, goal) for goal in goals for home in hubs)
        options = [[(leg.origin, leg.destination) for leg in route.legs] for route in routes]
    closed = [[way for way in ways if math.isinf(day.km(*way))] for ways in options]
    if not closed:
        return None
    way, *_ = min(closed, key=lambda ways: (len(ways), _likely_km(day, *ways[0])))
    return OpenWay(*way, _likely_km(day, *way))


def _likely_km(day: Day, origin: str, destination: str) -> float:
    a, b = day.stations[origin], day.stations[destination]
    if a.latitude is None or a.longitude is None or b.latitude is None or b.longitude is None:
        return ASSUMED_KM
    lat_a, lat_b, apart = map(math.radians, (a.latitude, b.latitude, a.longitude - b.longitude))
    cosine = math.sin(lat_a) * math.sin(lat_b) + math.cos(lat_a) * math.cos(lat_b) * math.cos(apart)
    rules = day.parameters.distances
    detour = rules.rail_detour if a.kind == "rail" or b.kind == "terminal" else rules.road_detour
    return round(EARTH_RADIUS_KM * math.acos(max(-1, min(1, cosine))) * detour)


def fit_shift(day: Day, order: Order, best: Trip) -> Change | None:
    tractors = day.parameters.tractors
    if best.driving > tractors.max_driving_hours + TOLERANCE_HOURS:
        return SetSetting("tractors", "max_driving_hours", tenths_up(best.driving))
    late = minutes_up(best.back - day.shift[1])
    start, end = (round(clock_hours(t) * 60) for t in (tractors.shift_start, tractors.shift_end))
    gain = min(late, _gain_if_ready_earlier(day, order, best))
    if gain < late and end < 24 * 60:
        return SetSetting("tractors", "shift_end", _time_of_day(min(24 * 60, end + late)))
    if gain:
        return _ready_earlier(order, gain)
    if start:
        return SetSetting("tractors", "shift_start", _time_of_day(max(0, start - late)))
    return None


def make_cutoff(day: Day, order: Order, train: Departure, late: float, by: Trip | None) -> Change:
    """The order's own time if that is enough, else the train's cut-off, else its departure."""
    minutes = minutes_up(late)
    gain = (
        _gain_if_ready_earlier(day, order, by) if by else minutes_down(order.ready - day.not_before)
    )
    if gain >= minutes:
        return _ready_earlier(order, minutes)
    if minutes_down(train.cutoff_hours) >= minutes:
        return SetTrain(train.id, "cutoff_hours", max(0.0, train.cutoff_hours - minutes / 60))
    return SetTrain(train.id, "departs", train.departs + minutes / 60)


def _gain_if_ready_earlier(day: Day, order: Order, now: Trip) -> int:
    """The minutes that a trip's tractor spends waiting for the order."""
    at_once = replace(order, ready=0.0)
    then = trip(replace(day, orders={order.id: at_once}), at_once, now.home, now.destination)
    return minutes_down(now.arrives - then.arrives) if then else 0


def _ready_earlier(order: Order, minutes: int) -> Change:
    return SetOrder(order.id, "ready", max(0.0, order.ready - minutes / 60))


def _time_of_day(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def outweigh(day: Day, order: Order, cost_each: float) -> Change:
    """A penalty just above what moving a container costs."""
    growth = 1 + day.parameters.costs.unplanned_growth_per_day * order.days_waiting
    return SetOrder(order.id, "unplanned_cost", math.floor(cost_each / growth) + 1)


def search_further(day: Day, ending: str) -> Change | None:
    solver = day.parameters.solver
    if ending == "time_limit":
        return SetSetting("solver", "time_limit_seconds", max(60, 2 * solver.time_limit_seconds))
    return SetSetting("solver", "gap", 0) if ending == "gap" and solver.gap else None
