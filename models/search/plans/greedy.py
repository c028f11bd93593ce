"""A first plan in moments: fill trains first-fit, then insert each container into a route."""

import numpy as np

from landbridge.models.network import NONE, SLACK_HOURS, Floats, Ints, Network, Tour
from landbridge.models.search.draft import Draft
from landbridge.models.search.plans.rota import route_greedily, timed


def trip_costs(network: Network) -> Floats:
    """Hub by slot: the cost of a tour with that one delivery; infinite if there is none."""
    roads = network.roads
    hubs, lane = len(roads.fleet), roads.lane
    origin, destination, hours = (
        roads.origin[lane],
        roads.destination[lane],
        roads.loaded_hours[lane],
    )
    out, back = roads.empty_hours[:hubs, origin], roads.empty_hours[destination, :hubs].T
    arrival = np.maximum(roads.start + out, roads.ready[lane]) + roads.load_hours[origin] + hours
    possible = (
        (roads.fleet[:, None] > 0)
        & (arrival <= roads.deadline + SLACK_HOURS)
        & (arrival + roads.unload_hours[destination] + back <= roads.end + SLACK_HOURS)
        & (out + hours + back <= roads.max_driving + SLACK_HOURS)
    )
    empty = roads.empty_cost[:hubs, origin] + roads.empty_cost[destination, :hubs].T
    return np.where(possible, roads.tractor_day + roads.loaded_cost[lane] + empty, np.inf)


def single_trips(network: Network) -> list[Tour]:
    """The cheapest one-delivery tour of each slot. They keep the LP's first prices sensible."""
    costs, roads = trip_costs(network), network.roads
    slots = np.flatnonzero(np.isfinite(costs).any(axis=0))
    return [timed(roads, int(costs[:, slot].argmin()), [roads.lane[slot]]) for slot in slots]


def first_plan(network: Network) -> Draft:
    return with_routes(network, _fill_trains(network))


def with_routes(network: Network, wanted: Ints) -> Draft:
    """As much of the `wanted` rides as insertion finds tractors for."""
    options, roads, rides = network.options, network.roads, wanted.copy()
    while True:
        short = np.append(network.aboard(rides) < network.min_load, False)
        rides[short[options.train]] = 0
        taken = np.flatnonzero((rides > 0) & (options.slot != NONE))
        slot = options.slot[taken]
        taken = taken[np.lexsort((-roads.loaded_hours[roads.lane[slot]], roads.deadline[slot]))]
        option = np.repeat(taken, rides[taken])  # by lot
        lot = np.repeat(np.arange(len(option)), network.size[option])  # by container
        tours, failed = route_greedily(network, options.slot[option[lot]], lot)
        np.subtract.at(rides, option[failed], 1)
        if (draft := Draft(network, rides, tours)).is_valid():
            return draft


def _fill_trains(network: Network) -> Ints:
    options = network.options
    road = np.append(trip_costs(network).min(axis=0, initial=np.inf), 0.0)[options.slot]
    # A last, endless train stands for going by road alone.
    room = np.append(network.room, np.iinfo(np.int64).max)
    seat = np.append(network.train_cost / np.maximum(network.room, 1), 0.0)
    rides = np.zeros(len(road), np.int64)
    first = np.searchsorted(options.order, np.arange(len(network.orders) + 1))
    for order in np.lexsort((np.diff(first), -network.lot)):
        mine = slice(first[order], first[order + 1])
        trains, lot, lots = options.train[mine], network.lot[order], network.lots[order]
        each = options.cost[mine] + road[mine]
        while lots and len(trains):
            cost = np.where(room[trains] >= lot, each + seat[trains], np.inf)
            k = int(cost.argmin())
            if cost[k] >= network.penalty[order]:
                break
            taking = min(lots, room[trains[k]] // lot)
            rides[first[order] + k] += taking
            lots -= taking
            room[trains[k]] -= taking * lot
            seat[trains[k]] = 0.0  # it runs now, so its other seats are free
    return rides
