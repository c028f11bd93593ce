"""When tractors run short, how many containers must wait is settled first, and the cost second.

The LP leaves a fraction of a container, and that fraction of the penalty dwarfs every real cost.
Rounding its count up is a valid cut, after which the LP is about money again.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from landbridge.models.network import Ints, Network, Tour
from landbridge.models.search.control import Control
from landbridge.models.search.draft import Draft
from landbridge.models.search.exact import solve_over
from landbridge.models.search.master import Master
from landbridge.models.search.pricing import Prices
from landbridge.models.search.problem import Problem
from landbridge.models.search.tree import branch_and_bound

UNIT = 1e4  # what a waiting container counts as, so that reduced costs stay well above rounding
SLIVER = 1e-3  # of a container
TOURS, NODES = 15_000, 200  # in a MILP, at the least effort


def is_scarce(network: Network, prices: Prices) -> bool:
    """Whether one more tractor is worth far more than any of its legs costs."""
    dearest = network.roads.loaded_cost.max(initial=0) + network.roads.tractor_day
    # A count proven on thinned slots would not hold for the day itself.
    return bool(prices.tractors.max(initial=0) > 10 * dearest + 1) and not network.thinned


class Attempt(NamedTuple):
    draft: Draft | None
    impossible: bool


class Headcount:
    """The day with free roads and trains, where all that counts is the containers that wait.

    Orders with a low penalty are not counted: leaving those is a matter of money.
    """

    def __init__(self, problem: Problem, control: Control, tours: list[Tour]) -> None:
        network, roads = problem.network, problem.network.roads
        self._problem, self._control = problem, control
        dear = network.penalty >= np.median(network.penalty) / 2
        self._weight, self._penalty = network.lot * dear, float(network.penalty[dear].min())
        self._count = np.zeros(len(problem.program.cost))
        self._count[problem.layout.left] = self._weight
        free_roads = roads._replace(
            tractor_day=0.0,
            loaded_cost=np.zeros_like(roads.loaded_cost),
            empty_cost=np.where(np.isinf(roads.empty_cost), np.inf, 0.0),
        )
        self._counting = replace(
            problem,
            network=replace(network, roads=free_roads),
            program=replace(problem.program, cost=UNIT * self._count),
        )
        self.fewest = math.ceil(self._relax(self._counting, tours)[1] - SLIVER)  # proven so far

    def waiting(self, draft: Draft) -> int:
        return int(draft.network.left(draft.rides) @ self._weight)

    def with_cut(self) -> Problem:
        program = self._problem.program.with_row(self._count, self.fewest)
        return replace(self._problem, program=program)

    def with_margin(self, worth: float) -> Problem:
        """As `with_cut`, but a container of slack under it is `worth` this share of the penalty.

        An LP that is indifferent spends all its slack, and then the first rounding leaves one more.
        """
        program = self.with_cut().program
        rows = len(program.row_lower)
        excuse = sparse.csc_array(([1.0], ([rows - 1], [0])), shape=(rows, 1))
        program = program.with_columns(np.array([(1 - worth) * self._penalty]), excuse, upper=1)
        return replace(self._problem, program=program)

    def trains(self, worth: float, tours: list[Tour], max_nodes: int) -> Ints:
        """Trains chosen in the master LP, which sees what each choice does to the fleet."""
        master, layout = Master(self.with_margin(worth), self._control, tours), self._problem.layout
        master.generate(60)
        counts, *levels = map(
            master.at, (layout.trains_of_size, layout.trains_from_hub, layout.runs)
        )
        found = branch_and_bound(master.lp, counts, levels, self._control.money(0.2), max_nodes)
        if found.values is None:
            return np.zeros(len(layout.runs), np.int64)
        return np.rint(master.expand(found.values)[layout.runs]).astype(np.int64)

    def attempt(self, most: int, runs: Ints | None, tours: list[Tour], effort: int) -> Attempt:
        """Look for any plan that leaves at `most` so many, with these trains or with any."""
        problem = self._counting if runs is None else self._counting.with_trains(runs)
        master, least = self._relax(problem, tours)
        if least > most + SLIVER:
            return Attempt(None, impossible=True)
        search = (master.prices(), master.room, master.hubs)
        listed = master.pricer.below(*search, UNIT * (most - least + SLIVER), TOURS * effort)
        complete = listed.exhaustive and len(listed.tours) <= TOURS * effort
        if not complete:
            if runs is None:
                return Attempt(None, impossible=False)
            listed = master.pricer.below(*search, UNIT * SLIVER, TOURS // 10)
        candidates = listed.tours if complete else [*master.tours, *listed.tours, *tours]
        tolerance = UNIT * most + 1
        if runs is not None:
            problem, tolerance = self._problem.with_trains(runs), self._control.money(2)
        capped = replace(problem, program=problem.program.with_row(-self._count, -most))
        capped = replace(capped, program=capped.program.with_row(self._count, self.fewest))
        draft, bound = solve_over(
            Master(capped, self._control, ()), candidates, None, tolerance, NODES * effort**2
        )
        if draft is not None:
            draft = replace(draft, network=self._problem.network)
        return Attempt(draft, impossible=complete and bound == math.inf)

    def _relax(self, problem: Problem, tours: list[Tour]) -> tuple[Master, float]:
        """The LP, and a count that no plan can go under, even if pricing was cut short."""
        master = Master(problem, self._control, tours)
        value = master.generate(rounds=200)
        floors = master.pricer.improving(master.prices(), master.room, master.hubs, 1000, 1).floors
        return master, (value + float((floors * problem.network.roads.fleet).sum())) / UNIT
