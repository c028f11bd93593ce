"""Which way of pricing suits a day. Either is right on any day; this is about speed alone."""

import numpy as np

from landbridge.models.network import NONE, Network
from landbridge.models.search.draft import Draft
from landbridge.models.search.lp.huge import is_huge
from landbridge.models.search.pricing.links import MAX_LANES

FEWEST_LANES = 40  # below which pricing by station is quick on any day
FEWEST_LANES_ON_SHORT_TOURS = 120
MOST_FLEETS = 40  # each is labelled by itself
MOVES_A_TOUR, MOVES_A_STATION = 4.3, 6


def goes_by_lane(first: Draft) -> bool:
    """Whether tours are long or stations seldom shared, to judge by the first plan."""
    network = first.network
    long_tours = network.demand(first.rides).sum() >= MOVES_A_TOUR * first.tours.total()
    fewest = FEWEST_LANES if long_tours else FEWEST_LANES_ON_SHORT_TOURS
    listable = fewest <= len(network.roads.origin) <= MAX_LANES and not is_huge(network)
    listable &= len(network.fleets) <= MOST_FLEETS
    return listable and bool(long_tours or not shares_stations(network))


def shares_stations(network: Network) -> bool:
    hauled = np.unique(network.options.order[network.options.slot != NONE])
    return bool((network.lot * network.lots)[hauled].sum() >= MOVES_A_STATION * len(network.nodes))
