"""When things happen in a plan, with every tractor moving as early as it may."""

from collections.abc import Callable
from typing import NamedTuple

from landbridge.models.day import Day, Order
from landbridge.models.fuzzy import Triangle
from landbridge.models.plan import Route


class LegTimes(NamedTuple):
    departs: float  # after waiting and loading
    arrives: float
    done: float  # after unloading


def at_confidence(day: Day) -> Callable[[Triangle], float]:
    """Handling times as the rules count them: Q(λ)."""
    level = day.parameters.confidence.time
    return lambda hours: hours.quantile(level)


def drive(day: Day, route: Route, handling: Callable[[Triangle], float]) -> list[LegTimes]:
    """The times of a route's legs, with each fuzzy handling time as `handling` gives it."""
    tractors = day.parameters.tractors
    clock = day.shift[0]
    times = []
    for leg in route.legs:
        km = day.km(leg.origin, leg.destination)
        if leg.order_id is None:
            departs = clock
            clock = arrives = departs + km / tractors.empty_kmh
        else:
            ready = day.orders[leg.order_id].ready
            departs = max(clock, ready) + handling(day.stations[leg.origin].load)
            arrives = departs + km / tractors.loaded_kmh
            clock = arrives + handling(day.stations[leg.destination].unload)
        times.append(LegTimes(departs, arrives, clock))
    return times


def hours_to_hub(day: Day, order: Order, hub: str) -> float:
    """The hours of an export's loaded road or feeder leg."""
    match day.stations[order.origin].kind:
        case "road":
            return day.km(order.origin, hub) / day.parameters.tractors.loaded_kmh
        case "rail":
            return day.km(order.origin, hub) / day.parameters.trains.feeder_kmh
        case _:
            return 0.0
