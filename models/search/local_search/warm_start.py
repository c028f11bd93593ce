"""The warm start of a re-plan: what still works of the previous plan."""

from collections import Counter

import numpy as np

from landbridge.models.network import NONE, Ints, Network, Tour, lots_that_fit
from landbridge.models.search.tours import retimed


def previous_rides(network: Network) -> Ints:
    """Rides for the orders that can go as they did."""
    options, trains = network.options, network.instance.guidance.previous_trains
    rides, room = np.zeros(len(network.size), np.int64), network.room.copy()
    tonnes = network.room_tonnes.copy()
    hauled = {order for jobs in network.instance.previous_jobs for order in jobs}
    if not (trains or hauled):
        return rides
    filled = set(options.box_row[(options.boxes_used > 0) & np.isin(options.order, [*hauled])])
    for option, (order, train) in enumerate(zip(options.order, options.train, strict=True)):
        if train == NONE:
            is_meant = options.boxes_used[option] >= 0 or options.box_row[option] in filled
            if is_meant and order in hauled and network.orders[order].id not in trains:
                rides[option] = network.lots[order]
                hauled.remove(order)
        elif trains.get(network.orders[order].id) == network.trains[train].id:
            fit = lots_that_fit(
                room[train], tonnes[train], network.lot[order], network.tonnes[order]
            )
            rides[option] = min(network.lots[order], int(fit))
            tonnes[train] -= rides[option] * network.tonnes[order]
            room[train] -= rides[option] * network.lot[order]
    rides[network.ties[rides[network.ties[:, 0]] != rides[network.ties[:, 1]]]] = 0
    return rides


def previous_tours(network: Network, rides: Ints) -> Counter[Tour]:
    """Each tractor's jobs that `rides` still need, as far as it can still do them."""
    if not any(previous_jobs := network.instance.previous_jobs):
        return Counter()
    wanted: dict[int, list[int]] = {}
    for option in np.flatnonzero((rides > 0) & (network.options.slot != NONE)).tolist():
        slots = wanted.setdefault(int(network.options.order[option]), [])
        slots += [int(network.options.slot[option])] * int(rides[option] * network.size[option])
    hauls = [
        Tour(fleet, tuple(wanted[order].pop() for order in jobs if wanted.get(order)))
        for fleet, jobs in enumerate(previous_jobs)
        if network.roads.fleet[fleet]
    ]
    tours: Counter[Tour] = Counter()
    while hauls := [tour for tour in hauls if tour.slots]:
        timed = retimed(network.roads, hauls)
        tours.update(filter(None, timed))
        failed = (tour for tour, valid in zip(hauls, timed, strict=True) if not valid)
        hauls = [Tour(tour.fleet, tour.slots[:-1]) for tour in failed]
    return tours
