"""What still works of the plan before, where a day is planned again."""

from collections import Counter

import numpy as np

from landbridge.models.network import NONE, Ints, Network, Tour
from landbridge.models.search.tours import retimed


def carried_over(network: Network) -> Ints:
    """Rides for the orders that can go as they did."""
    options, before = network.options, network.before
    rides, room = np.zeros(len(network.size), np.int64), network.room.copy()
    if before is None:
        return rides
    hauled = {order for crew in before.crews for order in crew.had}
    for option, (order, train) in enumerate(zip(options.order, options.train, strict=True)):
        id, lots = network.orders[order].id, network.lots[order]
        if train == NONE:
            rides[option] = lots * (id in hauled)
        elif before.trains.get(id) == network.trains[train].id:
            rides[option] = min(lots, room[train] // network.lot[order])
            room[train] -= rides[option] * network.lot[order]
    return rides


def earlier_tours(network: Network, rides: Ints) -> Counter[Tour]:
    """Each tractor's hauls that `rides` still need, as far as it can still make them."""
    if network.before is None:
        return Counter()
    wanted: dict[str, list[int]] = {}
    for option in np.flatnonzero((rides > 0) & (network.options.slot != NONE)).tolist():
        slots = wanted.setdefault(network.orders[network.options.order[option]].id, [])
        slots += [int(network.options.slot[option])] * int(rides[option] * network.size[option])
    hauls = [
        Tour(fleet, tuple(wanted[order].pop() for order in crew.had if wanted.get(order)))
        for fleet, crew in enumerate(network.before.crews)
        if network.roads.fleet[fleet]
    ]
    tours: Counter[Tour] = Counter()
    while hauls := [tour for tour in hauls if tour.slots]:
        timed = retimed(network.roads, hauls)
        tours.update(filter(None, timed))
        failed = (tour for tour, valid in zip(hauls, timed, strict=True) if not valid)
        hauls = [Tour(fleet, slots[:-1]) for fleet, slots in failed]
    return tours
