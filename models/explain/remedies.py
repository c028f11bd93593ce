"""For each obstacle in an order's way, the least change that clears it; None if there is none."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Literal

from landbridge.models.day import TOLERANCE_HOURS, Day, Departure, DepartureId, Fleet, Order
from landbridge.models.explain.input_changes import (
    AddTrain,
    InputChange,
    OpenWay,
    SetFleet,
    SetHubTractors,
    SetOrder,
    SetSetting,
    SetTrain,
)
from landbridge.models.explain.quantities import minutes_down, minutes_up, tenths_up
from landbridge.models.explain.shuttles import (
    Shuttle,
    least_minutes,
    retimed,
    shuttle,
    shuttle_route,
)

EARTH_RADIUS_KM = 6371
ASSUMED_KM = 100.0  # between stations with no coordinates


def add_train(day: Day, order: Order, hubs: Sequence[str]) -> InputChange | None:
    """A train of the default kind from the nearest hub, as late on the plan date as can be."""
    starts = [start for start in (order.origin, *hubs) if day.can_board_at(order, start)]
    ends = [order.destination] if day.stations[order.destination].kind != "road" else []
    ends += sorted(
        (hub for hub in hubs if day.leads_onward(hub, order.destination)),
        key=lambda hub: day.km(hub, order.destination),
    )
    if not (starts := [start for start in starts if ends and start != ends[0]]):
        return None
    hub, end = (
        min(starts, key=lambda hub: (hub != order.origin, day.km(order.origin, hub))),
        ends[0],
    )
    km, defaults = day.km(hub, end), day.parameters.trains
    if math.isinf(km):
        return OpenWay(hub, end, _likely_km(day, hub, end))
    train = Departure(
        DepartureId("EXTRA", day.date),
        hub,
        end,
        departs=24 - 1 / 60,
        capacity=defaults.capacity,
        transit_hours=km / defaults.trunk_kmh,
        cutoff_hours=defaults.cutoff_hours,
        min_load=defaults.min_load,
        offers=order.needs,
    )
    while train.id in day.departures:
        train = replace(train, id=DepartureId(f"{train.id.train_id}+", day.date))
    return AddTrain(train)


def open_way(
    day: Day, order: Order, ends: Iterable[str], fleets: Sequence[Fleet]
) -> InputChange | None:
    """A closed way on the trip that has the fewest of them."""
    if day.stations[order.origin].kind == "rail":
        options = [[(order.origin, end)] for end in ends]
    else:
        routes = (shuttle_route(day, order, fleet, end) for end in ends for fleet in fleets)
        options = [[(leg.origin, leg.destination) for leg in route.legs] for route in routes]
    closed = [[way for way in ways if math.isinf(day.km(*way))] for ways in options]
    if not (closed := [ways for ways in closed if ways]):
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
    detour = rules.road_detour if a.is_on_road and b.kind != "terminal" else rules.rail_detour
    return round(EARTH_RADIUS_KM * math.acos(max(-1, min(1, cosine))) * detour)


def fit_shift(day: Day, order: Order, best: Shuttle) -> InputChange | None:
    """More driving hours, else the order's own time if that is enough, else a longer shift."""
    fleet = best.fleet
    if best.driving > fleet.max_driving_hours + TOLERANCE_HOURS:
        return _set_shift(day, fleet, "max_driving_hours", tenths_up(best.driving))
    if earlier := _ready_earlier(day, order, best, math.inf):
        return earlier
    late = minutes_up(best.back - fleet.end) / 60
    # Only a row of the fleet table can end on the next day.
    last = 24 if day.fleet_rows is None else fleet.start + 24
    if fleet.end < last - TOLERANCE_HOURS:
        return _set_shift(day, fleet, "shift_end", min(last, fleet.end + late))
    at_once = SetOrder(order.id, "ready", 0.0)
    if gain := minutes_down(best.back - retimed(at_once.apply(day), order.id, best).back):
        return replace(at_once, value=max(0.0, order.ready - gain / 60))
    if fleet.start > day.not_before and day.fleet_rows is None:
        return _set_shift(day, fleet, "shift_start", max(0.0, fleet.start - late))
    return None


def _set_shift(
    day: Day, fleet: Fleet, key: Literal["max_driving_hours", "shift_start", "shift_end"], to: float
) -> InputChange:
    if key == "max_driving_hours":
        return SetFleet(fleet.id, key, to) if day.fleet_rows else SetSetting("tractors", key, to)
    time = day.local_time(to)
    if day.fleet_rows:
        return SetFleet(fleet.id, key, time.hour + time.minute / 60)
    return SetSetting("tractors", key, f"{time:%H:%M}" if time.date() == day.date else "24:00")


def make_cutoff(
    day: Day, order: Order, train: Departure, late: float, by: Shuttle | None
) -> InputChange:
    """The order's own time if that is enough, else the train's cut-off, else its departure."""
    minutes = minutes_up(late)
    if by and (earlier := _ready_earlier(day, order, by, by.unloads - late)):
        return earlier
    if not by and minutes_down(order.ready - day.not_before) >= minutes:
        return SetOrder(order.id, "ready", max(0.0, order.ready - minutes / 60))
    if minutes_down(train.cutoff_hours) >= minutes:
        return SetTrain(train.id, "cutoff_hours", max(0.0, train.cutoff_hours - minutes / 60))
    return SetTrain(train.id, "departs", train.departs + minutes / 60)


def _ready_earlier(day: Day, order: Order, late: Shuttle, unload_by: float) -> InputChange | None:
    """As little earlier as brings the trip in time, if any is enough."""
    alone = replace(day, orders={order.id: order})

    def change(minutes: int) -> InputChange:
        return SetOrder(order.id, "ready", max(0.0, order.ready - minutes / 60))

    def works(minutes: int) -> bool:
        return retimed(change(minutes).apply(alone), order.id, late).in_time(unload_by)

    minutes = least_minutes(minutes_up(order.ready), works)
    return change(minutes) if minutes else None


def more_tractors(day: Day, best: Shuttle, containers: int) -> InputChange:
    """Enough more of a trip's fleet to move `containers` in that way."""
    fleet = best.fleet
    tractors = (fleet.tractors or 0) + math.ceil(containers / best.containers)
    if day.fleet_rows is None:
        return SetHubTractors(fleet.id, tractors)
    return SetFleet(fleet.id, "tractors", tractors, best.cost)


def offer_by_road(day: Day, order: Order, deadlines: Mapping[str, float]) -> InputChange:
    """What the order needs, from the fleet that could best move it otherwise."""

    def merit(fleet: Fleet) -> tuple[bool, float]:
        trips = filter(None, (shuttle(day, order, fleet, end) for end in deadlines))
        merits = ((not each.in_time(deadlines[each.destination]), each.cost) for each in trips)
        return min(merits, default=(True, math.inf))

    fleet = min(day.fleets.values(), key=merit)
    return SetFleet(fleet.id, "offers", order.needs | (fleet.offers or set()))


def raise_penalty(day: Day, order: Order, cost_each: float) -> InputChange:
    """A penalty just above what moving a container costs."""
    growth = 1 + day.parameters.costs.unplanned_growth_per_day * order.days_waiting
    return SetOrder(order.id, "unplanned_cost", math.floor(cost_each / growth) + 1)


def search_further(day: Day, ending: str) -> InputChange | None:
    solver = day.parameters.solver
    if ending == "time_limit":
        return SetSetting("solver", "time_limit_seconds", max(60, 2 * solver.time_limit_seconds))
    return SetSetting("solver", "gap", 0) if ending == "gap" and solver.gap else None
