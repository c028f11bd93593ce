"""When tractors run short, how many containers must wait is settled first, and the cost second.

The LP leaves a fraction of a container, and that fraction of the penalty dwarfs every real cost.
Rounding its count up is a valid cut, after which the LP is about money again.
"""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from landbridge.models.network import Floats, Ints, Network, Prices, Tour
from landbridge.models.search.bounds.exact import solve_over
from landbridge.models.search.control import Control
from landbridge.models.search.draft import Draft
from landbridge.models.search.lp.master import Master
from landbridge.models.search.lp.problem import Problem
from landbridge.models.search.lp.tree import branch_and_bound
from landbridge.models.search.pricing.pricer import thorough_steps

UNIT = 1e4  # what a waiting container counts as, so that reduced costs stay well above rounding
SLIVER = 1e-3  # of a container
TOURS, NODES = 15_000, 200  # in a MILP, at the least effort


def is_scarce(network: Network, prices: Prices) -> bool:
    """Whether one more tractor is worth far more than any of its legs costs."""
    dearest = network.roads.loaded_cost.max(initial=0) + network.roads.fleets["tractor_day"].max(
        initial=0
    )
    # A count proven on thinned slots would not hold for the day itself.
    return bool(prices.tractors.max(initial=0) > 10 * dearest + 1) and not network.thinned


class Outline(NamedTuple):
    """The trains, and the rides of orders that move whole; and tours that suit them."""

    runs: Ints
    rides: Floats | None  # None leaves them open
    tours: list[Tour]

    def imposed_on(self, problem: Problem) -> Problem:
        problem, whole = problem.with_trains(self.runs), problem.network.size > 1
        if self.rides is None:
            return problem
        return problem.fixing(problem.layout.rides[whole], self.rides[whole])


class Attempt(NamedTuple):
    draft: Draft | None
    impossible: bool


class Count:
    """The day with free roads and trains, where all that counts is the containers that wait.

    Orders with a low penalty are not counted: leaving those is a matter of money.
    """

    def __init__(self, problem: Problem) -> None:
        network, roads = problem.network, problem.network.roads
        self._problem, self.fewest = problem, 0  # proven so far
        dear = network.penalty >= np.median(network.penalty) / 2
        self.weight, self._penalty = network.lot * dear, float(network.penalty[dear].min())
        self._count = np.zeros(len(problem.program.cost))
        self._count[problem.layout.left] = self.weight
        free_roads = roads.with_fleets(tractor_day=0.0)._replace(
            haul_cost=np.where(np.isinf(roads.haul_cost), np.inf, 0.0),
            change=0.0,
            loaded_cost=np.zeros_like(roads.loaded_cost),
            empty_cost=np.where(np.isinf(roads.empty_cost), np.inf, 0.0),
        )
        self.problem = replace(
            problem,
            network=replace(network, roads=free_roads),
            program=replace(problem.program, cost=UNIT * self._count),
        )

    def waiting(self, draft: Draft) -> int:
        return int(draft.network.left(draft.rides) @ self.weight)

    def with_cut(self) -> Problem:
        program = self._problem.program.with_row(self._count, self.fewest)
        return replace(self._problem, program=program)


class Headcount(Count):
    """Settles the count by the simplex method, and looks for plans that keep to it."""

    def __init__(self, problem: Problem, control: Control, tours: list[Tour]) -> None:
        super().__init__(problem)
        self._control = control
        # The LP likes to leave part of an order that must move whole, so branch on those.
        master = Master(self.problem, control, tours)
        levels = [master.at(group) for group in (*problem.whole_left(), *problem.whole_rides())]
        priced = partial(_least_count, master)
        found = branch_and_bound(master.lp, levels[0][:0], levels, 0.05, NODES, priced)
        self.fewest = control.fewest = math.ceil(found.bound - SLIVER)
        self._tours = master.tours

    def with_margin(self, worth: float) -> Problem:
        """As `with_cut`, but a container of slack under it is `worth` this share of the penalty.

        An LP that is indifferent spends all its slack, and then the first rounding leaves one more.
        """
        program = self.with_cut().program
        rows = len(program.row_lower)
        excuse = sparse.csc_array(([1.0], ([rows - 1], [0])), shape=(rows, 1))
        program = program.with_columns(np.array([(1 - worth) * self._penalty]), excuse, upper=1)
        return replace(self._problem, program=program)

    def outline(
        self, worth: float, tours: list[Tour], max_nodes: int, pack: bool, runs: Ints | None
    ) -> Outline:
        """Trains unless given, and to `pack` also whole orders, by the LP with the fleet."""
        problem, layout = self.with_margin(worth), self._problem.layout
        problem = problem if runs is None else problem.with_trains(runs)
        master = Master(problem, self._control, [*tours, *self._tours])
        affordable = master.generate(60) + 0.3 * self._penalty

        def solve() -> float:
            value = master.lp.solve()
            return value if value < affordable else master.generate(3, prune=False)

        groups = [layout.trains_from_hub, layout.runs]
        if pack:
            groups = [*problem.whole_left(), *groups, *problem.whole_rides()]
        counts, levels = master.at(layout.trains_of_size), list(map(master.at, groups))
        tolerance = self._control.money(0.2)
        found = branch_and_bound(master.lp, counts, levels, tolerance, max_nodes, solve).values
        values = problem.program.lower if found is None else np.rint(master.expand(found))
        rides = values[layout.rides] if pack else None
        return Outline(values[layout.runs].astype(np.int64), rides, master.tours)

    def attempt(self, most: int, outline: Outline | None, effort: int) -> Attempt:
        """Look for a plan that leaves at `most` so many: within an outline, or any at all."""
        problem = self.problem if outline is None else outline.imposed_on(self.problem)
        tours = self._tours if outline is None else outline.tours
        master = Master(problem, self._control, tours)
        least = _least_count(master)
        if least > most + SLIVER:
            return Attempt(None, impossible=True)
        search = (master.prices(), master.room, master.fleets)
        listed = master.pricer.below(*search, UNIT * (most - least + SLIVER), TOURS * effort)
        complete = listed.exhaustive and len(listed.tours) <= TOURS * effort
        if not complete:
            if outline is None:
                return Attempt(None, impossible=False)
            listed = master.pricer.below(*search, UNIT * SLIVER, TOURS // 10)
        candidates = listed.tours if complete else [*master.tours, *listed.tours, *tours]
        tolerance = UNIT * most + 1
        if outline is not None:
            problem, tolerance = outline.imposed_on(self._problem), self._control.money(2)
        capped = replace(problem, program=problem.program.with_row(-self._count, -most))
        capped = replace(capped, program=capped.program.with_row(self._count, self.fewest))
        draft, bound = solve_over(
            Master(capped, self._control, ()), candidates, None, tolerance, NODES * effort**2
        )
        if draft is not None:
            draft = replace(draft, network=self._problem.network)
        return Attempt(draft, impossible=complete and bound == math.inf)


def _least_count(master: Master) -> float:
    """A count that no plan within the LP's bounds can go under, even if pricing is cut short."""
    steps = thorough_steps(master.problem.network.roads)
    if math.isinf(value := master.generate(rounds=200, prune=False, steps=steps)):
        return value
    floors = master.pricer.improving(
        master.prices(), master.room, master.fleets, 10 * steps, 1
    ).floors
    return (value + float((floors * master.problem.network.roads.fleet).sum())) / UNIT
