"""When tractors are too few, the number of unserved containers is bounded first, then the cost.

The LP leaves a fraction of a container, and that fraction of the penalty exceeds every real cost.
Rounding its count up is a valid cut, after which the LP is about money again.
"""

import math
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from landbridge.models.network import NONE, Duals, Floats, Ints, Network, Tour
from landbridge.models.search.bounds.route_enumeration import solve_over, undominated
from landbridge.models.search.lp.branch_and_bound import Tree
from landbridge.models.search.lp.problem import MasterProblem
from landbridge.models.search.lp.restricted_master import RestrictedMaster
from landbridge.models.search.pricing.by_station import thorough_steps
from landbridge.models.search.solution import MasterSolution
from landbridge.models.search.state import SearchState
from landbridge.models.tuning import UNSERVED

UNIT = 1e4  # what a waiting container counts as, so that reduced costs stay well above rounding
EPSILON = 1e-3  # of a container


def has_binding_fleet(network: Network, duals: Duals) -> bool:
    """Whether a fleet's dual is far above the cost of any trip."""
    roads = network.roads
    dearest = roads.loaded_cost.max(initial=0) + roads.fleets["fixed_cost"].max(initial=0)
    binds = duals.tractors.max(initial=0) > UNSERVED.binding_dual * dearest + 1
    # A count proven on thinned slots would not hold for the day itself.
    return bool(binds) and not network.thinned


class Target(NamedTuple):
    """A plan to look for: at `most` so many containers wait, and these trains run, or any."""

    most: int
    runs: tuple[int, ...] | None = None

    def covers(self, other: "Target") -> bool:
        return other.most <= self.most and self.runs in (None, other.runs)


class PartialSolution(NamedTuple):
    """What is settled: trains, the rides of orders that move whole, and some tractors' tours."""

    runs: Ints | None = None  # None gives every train endless room: a relaxation, for proofs
    rides: Floats | Ints | None = None
    tours: Counter[Tour] | None = None

    def imposed_on(self, problem: MasterProblem) -> MasterProblem:
        problem = (
            _with_endless_trains(problem) if self.runs is None else problem.with_trains(self.runs)
        )
        if self.rides is not None:
            whole = problem.network.size > 1
            problem = problem.fixing(problem.layout.rides[whole], self.rides[whole])
        return replace(problem, fixed_tours=self.tours or Counter())


def _with_endless_trains(problem: MasterProblem) -> MasterProblem:
    """An order then needs only its last slot on each lane, and far fewer tours differ."""
    network, layout, program = problem.network, problem.layout, problem.program
    options, rail = network.options, program.rows_of(layout.runs)
    row_lower, row_upper = program.row_lower.copy(), program.row_upper.copy()
    row_lower[rail], row_upper[rail] = -np.inf, np.inf
    ways = np.column_stack([options.order, np.append(network.roads.lane, NONE)[options.slot]])
    latest = np.argsort(-options.slot, kind="stable")
    is_needed = options.train == NONE
    is_needed[latest[np.unique(ways[latest], axis=0, return_index=True)[1]]] = True
    is_needed[network.ties] = True
    program = replace(program, row_lower=row_lower, row_upper=row_upper)
    return replace(problem, program=program.fixing(layout.rides[~is_needed], 0))


class PackingResult(NamedTuple):
    solution: MasterSolution | None
    impossible: bool


class UnservedCount:
    """The day with free roads and trains, where all that counts is the containers that wait.

    Orders with a low penalty are not counted: leaving those is a matter of money.
    """

    def __init__(self, problem: MasterProblem) -> None:
        network, roads = problem.network, problem.network.roads
        self.original, self.fewest = problem, 0  # proven so far
        dear = network.penalty >= np.median(network.penalty) / 2
        self.weight, self.penalty = network.lot * dear, float(network.penalty[dear].min())
        # Otherwise, the plan that leaves the fewest need not be the cheapest.
        self.has_one_penalty = bool(network.penalty[dear].max() == self.penalty)
        self.count = np.zeros(len(problem.program.cost))
        self.count[problem.layout.left] = self.weight
        free_roads = roads.with_fleets(fixed_cost=0.0)._replace(
            haul_cost=np.where(np.isinf(roads.haul_cost), np.inf, 0.0),
            change_cost=0.0,
            surcharge=np.zeros_like(roads.surcharge),
            loaded_cost=np.zeros_like(roads.loaded_cost),
            empty_cost=np.where(np.isinf(roads.empty_cost), np.inf, 0.0),
        )
        self.problem = replace(
            problem,
            network=replace(network, roads=free_roads),
            program=replace(problem.program, cost=UNIT * self.count),
        )

    def waiting(self, solution: MasterSolution) -> int:
        return int(solution.network.left(solution.rides) @ self.weight)

    def with_cut(self) -> MasterProblem:
        program = self.original.program.with_row(self.count, self.fewest)
        return replace(self.original, program=program)


class UnservedBound(UnservedCount):
    """Settles the count by the simplex method, and looks for plans that keep to it."""

    def __init__(self, problem: MasterProblem, state: SearchState, tours: list[Tour]) -> None:
        super().__init__(problem)
        self._state = state
        # The LP likes to leave part of an order that must move whole, so branch on those.
        master = RestrictedMaster(self.problem, state, tours)
        levels = [master.at(group) for group in (*problem.whole_left(), *problem.whole_rides())]
        tree = Tree(
            master.lp,
            levels[0][:0],
            levels,
            UNSERVED.tolerance,
            lambda _: least_value(master) / UNIT,
        )
        found = tree.search(UNSERVED.nodes)
        self.fewest = state.fewest = math.ceil(found.bound - EPSILON)
        self.tours = master.tours

    def with_slack_reward(self, reward: float) -> MasterProblem:
        """As `with_cut`, but a container of slack under it earns this share of the penalty.

        An LP that is indifferent spends all its slack, and then the first rounding leaves one more.
        """
        program = self.with_cut().program
        rows = len(program.row_lower)
        slack = sparse.csc_array(([1.0], ([rows - 1], [0])), shape=(rows, 1))
        program = program.with_columns(np.array([(1 - reward) * self.penalty]), slack, upper=1)
        return replace(self.original, program=program)

    def capped(self, problem: MasterProblem, most: int) -> MasterProblem:
        """At `most` so many containers wait."""
        row = np.pad(-self.count, (0, len(problem.program.cost) - len(self.count)))
        return replace(problem, program=problem.program.with_row(row, -most))

    def counting(self, fixed: PartialSolution, tours: list[Tour]) -> tuple[RestrictedMaster, float]:
        """The solved LP of the count, and the least count that completes `fixed`."""
        master = RestrictedMaster(fixed.imposed_on(self.problem), self._state, tours)
        return master, least_value(master) / UNIT

    def attempt(
        self, most: int, fixed: PartialSolution, tours: list[Tour], nodes: int
    ) -> PackingResult:
        """Complete `fixed` in a MILP over the tours that a plan which leaves at `most` can have.

        If they are too many to list, it goes on only where some tractors are fixed.
        """
        master, least = self.counting(fixed, tours)
        if least > most + EPSILON:
            return PackingResult(None, impossible=True)
        is_part = fixed.tours is not None
        limit = UNSERVED.repacking_tours if is_part else UNSERVED.listed_tours
        slack = UNIT * (most - least + EPSILON)
        listed = master.pricer.below(master.duals(), master.room, master.fleets, slack, limit)
        if not (listed.exhaustive or is_part):
            return PackingResult(None, impossible=False)
        candidates = listed.tours if listed.exhaustive else [*master.tours, *listed.tours]
        candidates = undominated(master.problem, candidates, Counter())
        if len(candidates) > UNSERVED.milp_tours:
            return PackingResult(None, impossible=False)

        def solve(
            problem: MasterProblem, start: MasterSolution | None, tolerance: float
        ) -> tuple[MasterSolution | None, float]:
            problem = self.capped(problem, most)
            problem = replace(problem, program=problem.program.with_row(self.count, self.fewest))
            master = RestrictedMaster(problem, self._state, ())
            return solve_over(master, candidates, start, tolerance, nodes)

        solution, bound = solve(master.problem, None, UNIT * most + 1)
        if solution is None:
            return PackingResult(None, impossible=listed.exhaustive and bound == math.inf)
        solution = replace(solution, network=self.original.network)
        if not self.has_one_penalty and fixed.runs is not None:
            # It also matters which of them wait.
            tolerance = self._state.tolerance(UNSERVED.milp_gap_share)
            solution = solve(fixed.imposed_on(self.original), solution, tolerance)[0] or solution
        return PackingResult(solution, impossible=False)


def least_value(master: RestrictedMaster) -> float:
    """A value that no plan within the LP's bounds can go under, even if pricing is cut short."""
    roads = master.problem.network.roads
    for factor in UNSERVED.proof_steps_factors:
        steps = factor * thorough_steps(roads)
        if math.isinf(value := master.generate(UNSERVED.rounds, prune=False, steps=steps)):
            return value
        priced = master.pricer.improving(master.duals(), master.room, master.fleets, steps, 1)
        if priced.exhaustive:
            break
    return value + float((priced.min_reduced_costs * roads.fleet).sum())
