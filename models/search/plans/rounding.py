"""From the blurred LP to a plan: keep its likeliest tours, balance what remains, and repeat."""

from collections import Counter

import numpy as np

from landbridge.models.network import Roads, Tour
from landbridge.models.search.draft import Draft
from landbridge.models.search.lp.ascent import Ascent
from landbridge.models.search.lp.problem import fitting
from landbridge.models.search.plans.local_search import LocalSearch

SURE = 0.85  # a tour that is driven this much is kept at once
ROUNDS = 6  # of pricing after each step


def round_off(
    ascent: Ascent, goal: Draft, kept: Counter[Tour], haste: float, random: np.random.Generator
) -> LocalSearch:
    """Route the loads of `goal` around the `kept` tours, a share `haste` of the rest at a time.

    The local search that is returned has inserted whatever the last tours left over.
    """
    tours = kept.copy()
    while True:
        ascent = ascent.remainder(goal, tours)
        ascent.settle(ROUNDS)
        if not (picks := _likeliest(goal.network.roads, ascent, haste, random)):
            return LocalSearch(Draft(goal.network, goal.rides, tours))
        tours.update(picks)


def _likeliest(
    roads: Roads, ascent: Ascent, haste: float, random: np.random.Generator
) -> list[Tour]:
    """The tours that are driven most, give or take some noise, and that share no lane."""
    driven, spare, tractors = ascent.driven(), ascent.spare.copy(), ascent.tractors
    ranked = np.argsort(-driven * random.uniform(0.8, 1, len(driven)), kind="stable")
    ranked = ranked[: 50 + 3 * int(tractors)]
    tours = [ascent.tours[i] for i in ranked]
    picks: list[Tour] = []
    taken: set[int] = set()
    for tour, often, fits in zip(
        tours, driven[ranked], fitting(roads, ascent.room, tours), strict=True
    ):
        lanes = set(roads.lane[list(tour.slots)].tolist())
        wanted = len(picks) <= haste * tractors or often > SURE
        if wanted and fits and spare[tour.fleet] and not lanes & taken:
            picks.append(tour)
            taken |= lanes
            spare[tour.fleet] -= 1
    return picks
