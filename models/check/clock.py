"""When things happen in a plan: the one clock of all that judges, explains or replays it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from landbridge.models.day import Day, Departure, Order
from landbridge.models.fuzzy import Triangle
from landbridge.models.plan import Leg, Route

# A time, or that time in each of a simulation's draws.
Time = TypeVar("Time", float, NDArray[np.float64])


class LegTimes(NamedTuple, Generic[Time]):
    loads: Time  # after waiting for the container
    departs: Time
    arrives: Time
    done: Time  # after unloading


@dataclass(frozen=True)
class Clock(Generic[Time]):
    """Every tractor moves as early as it may, and each fuzzy time takes what `handling` gives."""

    day: Day
    handling: Callable[[Triangle], Time]
    later: Callable[[Time, float], Time]
    midnight: Time

    def drive(self, route: Route) -> Iterator[LegTimes[Time]]:
        day, now = self.day, self.midnight + self.day.shift[0]
        for leg in route.legs:
            if leg.order_id is None:
                loads = departs = now
                now = arrives = departs + driving_hours(day, leg)
            else:
                loads = self.later(now, day.orders[leg.order_id].ready)
                departs = loads + self.handling(day.stations[leg.origin].load)
                arrives = departs + driving_hours(day, leg)
                now = arrives + self.handling(day.stations[leg.destination].unload)
            yield LegTimes(loads, departs, arrives, now)

    def slack(self, leg: Leg, when: LegTimes[Time]) -> Time:
        """The hours that a loaded leg has in hand when its train closes, or its order is due."""
        if leg.departure is not None:
            return self.at_hub_by(self.day.departures[leg.departure]) - when.arrives
        assert leg.order_id is not None
        return self.day.orders[leg.order_id].due - when.done

    def slack_without_tractor(self, order: Order, train: Departure) -> Time:
        """The same for containers that come by feeder, or are at the hub."""
        return self.at_hub_by(train) - reaches_hub(self.day, order, train.hub)

    def at_hub_by(self, train: Departure) -> Time:
        """The last moment at which a container can reach the hub and be on the train."""
        return train.closes - self.handling(self.day.stations[train.hub].transfer)

    def deliver_by(self, order: Order) -> Time:
        """The last moment at which a tractor can arrive with a road order's container."""
        return order.due - self.handling(self.day.stations[order.destination].unload)


def clock_at(day: Day, level: float) -> Clock[float]:
    """With every handling time at one quantile: 0 is its least, 0.5 its likely and 1 its most."""
    return Clock(day, lambda hours: hours.quantile(level), max, 0.0)


def planned_clock(day: Day) -> Clock[float]:
    """With handling times as the rules count them: Q(λ)."""
    return clock_at(day, day.parameters.confidence.time)


def driving_hours(day: Day, leg: Leg) -> float:
    tractors = day.parameters.tractors
    speed = tractors.empty_kmh if leg.order_id is None else tractors.loaded_kmh
    return day.km(leg.origin, leg.destination) / speed


def hours_to_hub(day: Day, order: Order, hub: str) -> float:
    """The hours of an export's loaded road or feeder leg."""
    match day.stations[order.origin].kind:
        case "road":
            return driving_hours(day, Leg(order.origin, hub, order.id))
        case "rail":
            return day.km(order.origin, hub) / day.parameters.trains.feeder_kmh
        case _:
            return 0.0


def reaches_hub(day: Day, order: Order, hub: str) -> float:
    """When containers that need no tractor are at the hub."""
    return max(order.ready, day.not_before) + hours_to_hub(day, order, hub)
