"""The search, step by step.

After the first steps it goes in turns: one core works on the plan and one on the bound, and each
sees the other's results a turn later. Every second turn, the effort doubles.
"""

import itertools
from collections import Counter
from collections.abc import Iterator
from functools import partial

from landbridge.models.network import Network, Tour
from landbridge.models.routes import routes_model
from landbridge.models.search.bounds import exact
from landbridge.models.search.bounds.bounding import Bounder, Lead
from landbridge.models.search.bounds.prices import PriceBook
from landbridge.models.search.bounds.scarcity import Attempt, Headcount, is_scarce
from landbridge.models.search.control import Control, in_parallel, log
from landbridge.models.search.lp.highs import SolverTrouble
from landbridge.models.search.lp.problem import Problem
from landbridge.models.search.lp.program import to_matrix
from landbridge.models.search.plans.dive import dive
from landbridge.models.search.plans.greedy import first_plan, single_trips
from landbridge.models.search.plans.polish import Polisher

# Where tractors are scarce: what a container of slack is worth, as a share of the penalty.
# Much while the plan leaves too many, and little once it does not.
WIDE_MARGINS, NARROW_MARGINS = (0.01, 0.1), (0.001, 0.0001)


def search(network: Network, control: Control) -> None:
    """Improve the plan and the bound in `control` until they are close enough, or it says stop."""
    if not len(network.size):
        control.prove(control.best.objective)
        return
    control.begin("Making a first plan")
    control.offer(first_plan(network))

    control.begin("Building the model")
    model = routes_model(network)
    control.checkpoint()
    problem = Problem(network, *to_matrix(model), Counter())
    del model  # most of a large day's memory

    try:
        control.begin("Pricing routes")
        book = PriceBook(problem, control)
        control.begin("Choosing trains")
        if is_scarce(network, book.prices[0]):
            _with_scarce_tractors(problem, control, book)
        else:
            _with_enough_tractors(problem, control, book)
    except SolverTrouble as trouble:
        # A day still needs its plan, and the bound so far still holds.
        log.warning("HiGHS failed on an LP (%s); going on with local search alone.", trouble)
        polisher = Polisher(problem, control, scarce=False)
        for _, effort in _turns(control):
            polisher.polish(single_trips(network), effort)


def _turns(control: Control) -> Iterator[tuple[int, int]]:
    for turn in itertools.count():
        if control.good_enough:
            return
        control.begin("Improving the plan" if turn else "Loading trains and routing tractors")
        yield turn, 2 ** min(turn // 2, 5)


def _with_enough_tractors(problem: Problem, control: Control, book: PriceBook) -> None:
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
        exact.prove(problem, control, *bounder.strongest, effort)


def _with_scarce_tractors(problem: Problem, control: Control, book: PriceBook) -> None:
    headcount = Headcount(problem, control, book.tours)
    bounder = Bounder(headcount.with_cut(), control, book, scarce=True)
    polisher = Polisher(headcount.with_margin(0.001), control, scarce=True)

    def plan(turn: int, tours: list[Tour], effort: int) -> None:
        settled = headcount.waiting(control.best) == headcount.fewest
        worth = (NARROW_MARGINS if settled else WIDE_MARGINS)[turn % 2]
        # Without whole orders the same nodes find cheaper trains, which may or may not pack.
        pack = not settled or turn % 3 == 0
        outline = headcount.outline(worth, tours, 300 * effort, pack)
        outlined = outline.imposed_on(headcount.with_margin(worth))
        control.offer(dive(outlined, control, outline.tours, scarce=True))
        # A dive often leaves a container more than it must, and then only a MILP will do.
        if control.best.objective > control.earlier_bound + control.money(5):
            most = max(headcount.fewest, headcount.waiting(control.best) - 1)
            draft = headcount.attempt(most, outline, effort).draft
            if draft is None and turn and pack:
                draft = headcount.attempt(most, outline._replace(rides=None), effort).draft
            control.offer(draft)
        polisher.polish(tours, effort)

    for turn, effort in _turns(control):
        unsettled = turn % 3 == 2 and headcount.waiting(control.best) > headcount.fewest
        jobs = (
            partial(plan, turn, book.tours, effort),
            partial(headcount.attempt, headcount.fewest, None, effort)
            if unsettled
            else partial(bounder.improve, control.best, effort),
        )
        _, attempt = in_parallel(lambda job: job(), jobs)
        if isinstance(attempt, Attempt):
            control.offer(attempt.draft)
            if attempt.impossible:
                headcount.fewest += 1
                bounder = Bounder(headcount.with_cut(), control, book, scarce=True)
                polisher = Polisher(headcount.with_margin(0.001), control, scarce=True)
        exact.prove(bounder.problem, control, *bounder.strongest, effort)
