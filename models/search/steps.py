"""The search, step by step."""

import itertools
from collections import Counter
from collections.abc import Callable
from functools import partial

import numpy as np

from landbridge.models.network import Network
from landbridge.models.routes import routes_model
from landbridge.models.search import exact
from landbridge.models.search.control import Control, in_parallel
from landbridge.models.search.dive import dive
from landbridge.models.search.greedy import first_plan, single_trips
from landbridge.models.search.master import Problem
from landbridge.models.search.polish import Polisher
from landbridge.models.search.prices import relax, safe_prices, whole_room
from landbridge.models.search.program import to_matrix
from landbridge.models.search.scarcity import is_scarce, with_fewest_left
from landbridge.models.search.trains import choose_trains


def search(network: Network, control: Control) -> None:
    """Improve the plan and the bound in `control` until they are close enough, or it says stop."""
    if not len(network.size):
        control.prove(control.best.objective)
        return
    control.begin("Making a first plan")
    control.offer(first_plan(network))

    control.begin("Building the model")
    problem = Problem(network, *to_matrix(routes_model(network)), Counter())
    room, singles = whole_room(problem), single_trips(network)

    control.begin("Pricing routes")
    master = relax(problem, control, [*control.best.tours, *singles], room)
    prices = [safe_prices(master)]
    if scarce := is_scarce(network, prices[0]):
        control.begin("Counting what must wait")
        problem = with_fewest_left(problem, control, master.tours, room)
        master = relax(problem, control, [*master.tours, *singles], room)
        prices = [safe_prices(master)]

    control.begin("Choosing trains")
    tolerance = max(control.target_gap, 1e-4) * control.best.collection_cost / 5
    choose = partial(choose_trains, problem, control, together=scarce, tolerance=tolerance)
    choice = choose(prices, pack=False, max_nodes=300)
    control.prove(choice.bound)

    polisher = Polisher(problem, control, scarce)
    tried: set[bytes] = set()
    strongest = (choice.bound, prices[0])
    for turn in itertools.count():
        new = choice.runs.tobytes() not in tried
        tried.add(choice.runs.tobytes())
        control.begin("Loading trains and routing tractors")
        jobs: list[Callable[[], object]] = []
        if new:
            fixed = problem.with_trains(choice.runs)
            master = relax(fixed, control, [*master.tours, *singles], room)
            prices.append(safe_prices(master))
            promising = master.lp.value < control.best.objective or turn == 0
        def plan() -> None:
            if new and promising:
                draft, polisher.pool = dive(fixed, control, [*master.tours, *singles], scarce=scarce, haste=0.05)
                polisher.pool += singles
                control.offer(draft)
        def bound():
            if new or not choice.closed:
                return choose(prices, pack=True, max_nodes=600 * 2 ** min(turn, 4))
            return choice
        choice = in_parallel(lambda job: job(), [bound, plan])[0]
        control.prove(choice.bound)
        if control.good_enough:
            return
        if choice.bound > strongest[0] and not scarce:
            strongest = (choice.bound, prices[-1])
        if not network.thinned:
            control.begin("Proving the optimum")
            exact.prove(problem, control, strongest[1], strongest[0], 3000 * 2**min(turn, 3), 500 * 4**min(turn, 8))
        control.begin("Improving the plan")
        for _ in range(3 * 2 ** min(turn, 4)):
            if control.good_enough:
                return
            polisher.step()
