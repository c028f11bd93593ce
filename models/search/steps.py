"""The search, step by step."""

import itertools
from collections import Counter
from functools import partial

from landbridge.models.network import Network, Tour
from landbridge.models.routes import routes_model
from landbridge.models.search import exact, scarcity
from landbridge.models.search.bounding import Bounder
from landbridge.models.search.control import Control, side_by_side
from landbridge.models.search.dive import dive
from landbridge.models.search.draft import Draft
from landbridge.models.search.greedy import first_plan
from landbridge.models.search.master import Problem
from landbridge.models.search.polish import Polisher
from landbridge.models.search.program import to_matrix

# What a container of slack is worth, as a share of the penalty, turn by turn.
MARGINS = (0.01, 0.0001, 0.1)


def search(network: Network, control: Control) -> None:
    """Improve the plan and the bound in `control` until they are close enough, or it says stop."""
    if not len(network.size):
        control.prove(control.best.objective)
        return
    control.begin("Making a first plan")
    control.offer(first_plan(network))

    control.begin("Building the model")
    problem = Problem(network, *to_matrix(routes_model(network)), Counter())

    control.begin("Pricing routes and choosing trains")
    bounder = Bounder(problem, control)
    problem = bounder.problem
    polisher = Polisher(
        scarcity.with_margin(problem, 0.001) if bounder.scarce else problem, control, bounder.scarce
    )

    # One core works on the plan and one on the bound. Each sees the other's results a turn later.
    for turn in itertools.count():
        control.begin("Improving the plan" if turn else "Loading trains and routing tractors")
        effort, tours = 2 ** min(turn // 2, 5), bounder.tours
        leads, bounder.leads = bounder.leads, []
        if bounder.scarce:
            margin = scarcity.with_margin(problem, MARGINS[turn % len(MARGINS)])
            leads = [(0.0, scarcity.with_trains_chosen(margin, control, tours, 150 * effort))]
        side_by_side(
            partial(_plan, control, leads, polisher, tours, effort if turn else 0, bounder.scarce),
            partial(_bound, bounder, control.best, effort),
        )
        if not (control.good_enough or network.thinned):
            exact.prove(problem, control, *bounder.strongest, effort)
        if control.good_enough:
            return


def _plan(
    control: Control,
    leads: list[tuple[float, Problem]],
    polisher: Polisher,
    tours: list[Tour],
    steps: int,
    scarce: bool,
) -> None:
    """Dive from each choice of trains that could beat the best plan, then polish that."""
    for value, problem in leads:
        if value < control.best.objective - control.money(0.1):
            control.offer(dive(problem, control, tours, scarce=scarce))
    for _ in range(steps):
        polisher.step(tours)


def _bound(bounder: Bounder, best: Draft, effort: int) -> None:
    for _ in range(effort):
        if not bounder.round(best, effort):
            return
