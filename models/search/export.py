"""The `routes` formulation with its tours written out, for other solvers."""

from collections import Counter

import numpy as np

from landbridge.models.day import Day
from landbridge.models.network import Prices, defuzzify
from landbridge.models.routes import Model, routes_model
from landbridge.models.search.bounds.prices import PriceBook
from landbridge.models.search.control import Control
from landbridge.models.search.lp.problem import Problem
from landbridge.models.search.lp.program import to_matrix
from landbridge.models.search.plans.greedy import first_plan
from landbridge.models.search.pricing.pricer import Pricer

MAX_TOURS_PER_FLEET = 25_000


def full_model(day: Day) -> tuple[Model, bool]:
    """The Pyomo model, and whether it has every tour.

    Where there are too many, it has those that column generation finds and those of a valid plan.
    """
    network = defuzzify(day)
    if not len(network.roads.lane):
        return routes_model(network), True
    problem = Problem(network, *to_matrix(routes_model(network)), Counter())
    room, roads = problem.whole_room(), network.roads
    free = Prices(np.zeros(len(room)), np.zeros(len(roads.fleet)))
    fleets = np.flatnonzero(roads.fleet)
    listed = Pricer(roads).below(free, room, fleets, np.inf, MAX_TOURS_PER_FLEET)
    if listed.exhaustive and not network.thinned:
        return routes_model(network, listed.tours), True
    first = first_plan(network)
    book = PriceBook(problem, Control(first, day.parameters.solver.gap))
    return routes_model(network, list(dict.fromkeys([*first.tours, *book.tours]))), False
