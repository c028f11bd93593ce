"""Safe prices at once, from letting each haul choose the next.

Close every tour into a ring, from its last haul by way of its hub to its first. Each haul then has
one successor and one predecessor, as in a transport problem that knows nothing of a tour's length
or of which hub it must return to. That problem's duals are prices at which no tour gains.
"""

import numpy as np

from landbridge.models.network import SLACK_HOURS, Floats, Prices, Roads
from landbridge.models.search.control import Control
from landbridge.models.search.draft import Draft
from landbridge.models.search.pricing.links import MAX_LANES, latest_departures

TRACE = 1e-3  # of demand, which gives a price also to the lanes that the draft does not use
COOLINGS, SCALINGS = 9, 25


def loaded_prices(roads: Roads) -> Prices:
    """No tour gains if each delivery is worth just what its own loaded leg costs."""
    # But for what a tractor that is under way saves of its way home.
    return Prices(roads.loaded_cost[roads.lane], (-roads.fleets["tractor_day"]).clip(min=0))


def successor_prices(draft: Draft, control: Control) -> Prices:
    """Prices that are safe for any day on these roads, and best for the loads of `draft`."""
    roads = draft.network.roads
    demand = np.bincount(roads.lane, draft.network.demand(draft.rides)) + TRACE
    if not 0 < len(demand) <= MAX_LANES:
        return loaded_prices(roads)
    cost = _link_costs(roads)
    # Lower costs keep the prices safe, and finite ones keep the arithmetic so.
    cost = np.minimum(cost, 2 * cost.max(where=np.isfinite(cost), initial=0))
    leaving = cost.min(axis=1)
    entering = (cost - leaving[:, None]).min(axis=0)
    # Sinkhorn's scaling solves the transport problem blurred by `heat`, which falls to nearly none.
    for heat in (np.abs(cost).mean() + 1e-6) * np.geomspace(0.1, 0.001, COOLINGS):
        control.checkpoint()
        flow = np.exp(((leaving[:, None] + entering - cost) / heat).clip(-200, 200))
        out, into = np.ones(len(demand)), np.ones(len(demand))
        for _ in range(SCALINGS):
            out = demand / np.einsum("ij,j->i", flow, into)
            into = demand / np.einsum("ij,i->j", flow, out)
        leaving, entering = leaving + heat * np.log(out), entering + heat * np.log(into)
    leaving = (cost - entering).min(axis=1)
    entering = (cost - leaving[:, None]).min(axis=0)
    return Prices((roads.loaded_cost + leaving + entering)[roads.lane], np.zeros(len(roads.fleet)))


def _link_costs(roads: Roads) -> Floats:
    """Lane by lane: costs that add up, around any tour's ring, to no more than its unloaded part.

    Where windows are wide, rings need never pass a hub. So a tractor is paid by the hour of its
    shift, for each haul and the least time between two. The rate is the cheapest fleet's, and a
    ring that passes a hub pays the rest of its own fleet's day there.
    """
    fleets = roads.fleets[roads.fleet > 0]
    shifts = fleets["end"] - fleets["start"] + 2 * SLACK_HOURS
    rate, longest = max(0.0, (fleets["tractor_day"] / shifts).min()), shifts.max()
    pairs = np.ix_(roads.destination, roads.origin)
    hauling = roads.load_hours[roads.origin] + roads.loaded_hours
    unloading = roads.unload_hours[roads.destination]
    last_free = roads.deadline[roads.first_slot[1:] - 1] + SLACK_HOURS + unloading

    possible = np.isfinite(latest_departures(roads))
    between = np.maximum(roads.empty_hours[pairs], roads.ready - last_free[:, None])
    direct = roads.least_empty_cost()[pairs] + rate * between.clip(max=longest)
    cost = np.where(possible, direct, np.inf)
    for fleet, shift in zip(fleets, shifts, strict=True):
        away, home = (fleet["outset"], roads.origin), (roads.destination, fleet["home"])
        out = np.maximum(roads.empty_hours[away], roads.ready - fleet["start"])
        back = np.maximum(roads.empty_hours[home], fleet["end"] - last_free)
        out = roads.empty_cost[fleet["tariff"]][away] + rate * out.clip(max=shift)
        back = roads.empty_cost[fleet["tariff"]][home] + rate * back.clip(max=shift)
        cost = np.minimum(cost, back[:, None] + (out + fleet["tractor_day"] - rate * shift))
    return cost + rate * (hauling + unloading)
