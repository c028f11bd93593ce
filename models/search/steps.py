"""The search, step by step.

A scout improves the first plan from the start. Beside it the search goes in turns, and every second
turn the effort doubles. Days with long tours or lanes of their own are priced by lane, on the other
core. The rest are priced by station: one core then works on the plan and one on the bound, and each
sees the other's results a turn later.
"""

import itertools
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial

from landbridge.models.network import Ints, Network, Prices, Tour
from landbridge.models.routes import routes_model
from landbridge.models.search import shape
from landbridge.models.search.bounds import exact
from landbridge.models.search.bounds.bounding import Bounder, Lead
from landbridge.models.search.bounds.cooling import Cooler
from landbridge.models.search.bounds.prices import PriceBook
from landbridge.models.search.bounds.scarcity import Attempt, Headcount, is_scarce
from landbridge.models.search.bounds.successors import loaded_prices, successor_prices
from landbridge.models.search.bounds.trains import choose_trains, seat_bound
from landbridge.models.search.control import Control, in_parallel, log
from landbridge.models.search.draft import Draft
from landbridge.models.search.lp.highs import SolverTrouble
from landbridge.models.search.lp.problem import Problem
from landbridge.models.search.lp.program import to_matrix
from landbridge.models.search.plans.dive import dive
from landbridge.models.search.plans.greedy import first_plan
from landbridge.models.search.plans.packing import Packer
from landbridge.models.search.plans.polish import Polisher
from landbridge.models.search.plans.rounder import Rounder
from landbridge.models.search.plans.scout import Scout

# Where tractors are scarce: what a container of slack is worth, as a share of the penalty.
# Much while the plan leaves too many, and little once it does not.
WIDE_MARGINS, NARROW_MARGINS = (0.01, 0.1), (0.001, 0.0001)
# Where the other steps want both cores, the scout pauses this many times as long as it works.
SCOUT_REST = 7


def search(network: Network, control: Control) -> None:
    """Improve the plan and the bound in `control` until they are close enough, or it says stop."""
    if not len(network.size):
        control.prove(control.best.objective)
        return
    _bound_by_seats(network, control, loaded_prices(network.roads))
    control.begin("Making a first plan")
    control.offer(first_plan(network))
    lanes = shape.goes_by_lane(control.best)
    rest = SCOUT_REST if not lanes and shape.shares_stations(network) else 0
    with closing(Scout(control, rest)) as scout:
        control.begin("Building the model")
        model = routes_model(network)
        control.checkpoint()
        problem = Problem(network, *to_matrix(model), Counter())
        del model  # most of a large day's memory
        try:
            control.begin("Pricing routes")
            (_by_lane if lanes else _by_station)(problem, control, scout)
            return
        except SolverTrouble as trouble:
            # A day still needs its plan, and the bound so far still holds.
            log.warning("HiGHS failed on an LP (%s); going on with local search alone.", trouble)
    with closing(Scout(control)) as scout:
        for _ in _turns(control):
            scout.meet(at_least=1)


def _bound_by_seats(network: Network, control: Control, prices: Prices) -> None:
    control.keep(prices)
    control.prove(seat_bound(network, prices))


def _by_lane(problem: Problem, control: Control, scout: Scout) -> None:
    network, prices = problem.network, successor_prices(control.best, control)
    _bound_by_seats(network, control, prices)
    scout.meet(at_least=3)
    control.begin("Choosing trains")
    cooler = Cooler(problem, control, prices)
    # Which whole orders should wait is better settled by branching, where that is affordable.
    if cooler.scarce and shape.shares_stations(network) and network.lot.max() > 1:
        _by_station(problem, control, scout)
        return
    cooler.warm_up()
    rounder = Rounder(cooler, control)
    # Even within the gap: the LP is paid for, and the scout's trains are still the first plan's.
    control.begin("Loading trains and routing tractors")
    rounder.whole(haste=0.1)
    for turn, effort in _turns(control):
        if turn:
            rounder.whole(haste=0.04)
            for _ in range(2 * effort):
                rounder.part(haste=0.04)
        for draft in scout.meet():
            rounder.note(draft)
        cooler.improve(effort)
        if turn > 1:
            rounder.recombine(effort)


def _by_station(problem: Problem, control: Control, scout: Scout) -> None:
    """Here the LP's plans soon leave the scout's behind, which count only if time runs out."""
    if not shape.shares_stations(problem.network):
        # The LP may never converge, and then these are the only prices worth a bound.
        prices, tolerance = [successor_prices(control.best, control)], control.money(0.2)
        choice = choose_trains(
            problem, control, prices, together=False, pack=False, tolerance=tolerance, max_nodes=100
        )
        control.prove(choice.bound)
    book = PriceBook(problem, control)
    control.begin("Choosing trains")
    scarce = is_scarce(problem.network, book.prices[0])
    turns = _with_scarce_tractors if scarce else _with_enough_tractors
    turns(problem, control, book, scout)


def _turns(control: Control) -> Iterator[tuple[int, int]]:
    for turn in itertools.count():
        if control.good_enough:
            return
        control.begin("Improving the plan" if turn else "Loading trains and routing tractors")
        yield turn, 2 ** min(turn // 2, 5)


def _with_enough_tractors(
    problem: Problem, control: Control, book: PriceBook, scout: Scout
) -> None:
    bounder = Bounder(problem, control, book, scarce=False)
    polisher = Polisher(problem, control, scarce=False)

    def plan(leads: list[Lead], tours: list[Tour], cycles: int) -> None:
        for lead in leads:
            if lead.value < control.best.objective - control.money(0.1):
                control.offer(dive(lead.problem, control, tours, scarce=False))
        polisher.polish(tours, cycles)

    for _, effort in _turns(control):
        jobs = (
            partial(plan, bounder.take_leads(), book.tours, 1 + effort // 4),
            partial(bounder.improve, control.best, effort),
        )
        in_parallel(lambda job: job(), jobs)
        scout.close()
        exact.prove(problem, control, *bounder.strongest, effort)


def _with_scarce_tractors(
    problem: Problem, control: Control, book: PriceBook, scout: Scout
) -> None:
    headcount = Headcount(problem, control, book.tours)
    bounder = Bounder(headcount.with_cut(), control, book, scarce=True)
    polisher = Polisher(headcount.with_margin(0.001), control, scarce=True)

    for turn, effort in _turns(control):
        best, settled = control.best, headcount.waiting(control.best) == headcount.fewest
        margins = NARROW_MARGINS if settled else WIDE_MARGINS
        attempt = Packer(headcount, control, best, book.tours, effort, thorough=turn > 0).attempt
        jobs: list[Callable[[], Attempt | None]] = [
            # Without whole orders the same nodes find cheaper trains, which may or may not pack.
            partial(attempt, margins[turn % 2], pack=not settled or turn % 3 == 0, runs=None),
            partial(
                _with_the_bounds_trains, bounder, best, 1 + effort, partial(attempt, margins[1])
            ),
        ]
        if turn % 3 == 2 and not settled:
            jobs.append(partial(headcount.attempt, headcount.fewest, None, effort))
        for found in filter(None, in_parallel(lambda job: job(), jobs)):
            control.offer(found.draft)
            if found.impossible:
                headcount.fewest = control.fewest = headcount.fewest + 1
                bounder = Bounder(headcount.with_cut(), control, book, scarce=True)
                polisher = Polisher(headcount.with_margin(0.001), control, scarce=True)
        scout.close()
        control.begin("Improving the plan")
        if not control.good_enough:
            book.appraise(problem, control.best)
            polisher.polish(book.tours, effort)
        exact.prove(bounder.problem, control, *bounder.strongest, effort)


def _with_the_bounds_trains(
    bounder: Bounder, best: Draft, effort: int, attempt: Callable[[bool, Ints | None], Attempt]
) -> Attempt:
    """Raise the bound, and try the cheapest trains that it has met; with none, try any."""
    bounder.improve(best, effort)
    lead = min(bounder.take_leads(), key=lambda lead: lead.value, default=None)
    return attempt(True, lead.runs if lead and lead.value < best.objective else None)
