"""Which way of pricing suits a day. Either is right on any day; this is about speed alone."""

import numpy as np

from landbridge.models.network import NONE, Network
from landbridge.models.search.lp.aggregation import is_huge
from landbridge.models.search.solution import MasterSolution
from landbridge.models.tuning import HEURISTICS, STRATEGY


def goes_by_lane(first: MasterSolution) -> bool:
    """Whether tours are long or stations seldom shared, to judge by the first plan."""
    network = first.network
    long_tours = _has_long_tours(first)
    fewest = STRATEGY.min_lanes if long_tours else STRATEGY.min_lanes_short_tours
    listable = fewest <= len(network.roads.origin) <= STRATEGY.max_lanes and not is_huge(network)
    listable &= len(network.roads.fleet) <= STRATEGY.max_fleets
    return listable and bool(long_tours or not shares_stations(network))


def suits_simplex_parts(best: MasterSolution) -> bool:
    """Whether a day that goes by lane also gets the large neighbourhood search."""
    few_lanes = len(best.network.roads.origin) <= HEURISTICS.recombine_max_lanes
    return few_lanes and not _has_long_tours(best)


def _has_long_tours(solution: MasterSolution) -> bool:
    jobs = solution.network.demand(solution.rides).sum()
    return bool(jobs >= STRATEGY.long_tour_jobs * solution.tours.total())


def shares_stations(network: Network) -> bool:
    hauled = np.unique(network.options.order[network.options.slot != NONE])
    return bool(
        (network.lot * network.lots)[hauled].sum()
        >= STRATEGY.shared_station_jobs * len(network.nodes)
    )
