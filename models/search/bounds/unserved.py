"""When tractors are too few, the number of unserved containers is bounded first, then the cost.

The LP leaves a fraction of a container, and that fraction of the penalty exceeds every real cost.
Rounding its count up is a valid cut, after which the LP is about money again.
"""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from landbridge.models.network import Duals, Floats, Ints, Network, Tour
from landbridge.models.search.bounds.route_enumeration import solve_over
from landbridge.models.search.lp.branch_and_bound import branch_and_bound
from landbridge.models.search.lp.problem import MasterProblem
from landbridge.models.search.lp.restricted_master import RestrictedMaster
from landbridge.models.search.pricing.by_station import thorough_steps
from landbridge.models.search.solution import MasterSolution
from landbridge.models.search.state import SearchState
from landbridge.models.tuning import BOUND, UNSERVED

UNIT = 1e4  # what a waiting container counts as, so that reduced costs stay well above rounding
EPSILON = 1e-3  # of a container


def has_binding_fleet(network: Network, duals: Duals) -> bool:
    """Whether a fleet's dual is far above the cost of any trip."""
    roads = network.roads
    dearest = roads.loaded_cost.max(initial=0) + roads.fleets["fixed_cost"].max(initial=0)
    binds = duals.tractors.max(initial=0) > UNSERVED.binding_dual * dearest + 1
    # A count proven on thinned slots would not hold for the day itself.
    return bool(binds) and not network.thinned


class PartialSolution(NamedTuple):
    """The trains, and the rides of orders that move whole; and tours that suit them."""

    runs: Ints
    rides: Floats | None  # None leaves them open
    tours: list[Tour]

    def imposed_on(self, problem: MasterProblem) -> MasterProblem:
        problem, whole = problem.with_trains(self.runs), problem.network.size > 1
        if self.rides is None:
            return problem
        return problem.fixing(problem.layout.rides[whole], self.rides[whole])


class PackingResult(NamedTuple):
    solution: MasterSolution | None
    impossible: bool


class UnservedCount:
    """The day with free roads and trains, where all that counts is the containers that wait.

    Orders with a low penalty are not counted: leaving those is a matter of money.
    """

    def __init__(self, problem: MasterProblem) -> None:
        network, roads = problem.network, problem.network.roads
        self._problem, self.fewest = problem, 0  # proven so far
        dear = network.penalty >= np.median(network.penalty) / 2
        self.weight, self._penalty = network.lot * dear, float(network.penalty[dear].min())
        self._count = np.zeros(len(problem.program.cost))
        self._count[problem.layout.left] = self.weight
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
            program=replace(problem.program, cost=UNIT * self._count),
        )

    def waiting(self, solution: MasterSolution) -> int:
        return int(solution.network.left(solution.rides) @ self.weight)

    def is_above(self, solution: MasterSolution, bound: float) -> bool:
        """Whether a container waits in `solution` that the `bound` may have moved."""
        return self.waiting(solution) > 0 and solution.objective - bound > self._penalty / 2

    def with_cut(self) -> MasterProblem:
        program = self._problem.program.with_row(self._count, self.fewest)
        return replace(self._problem, program=program)


class UnservedBound(UnservedCount):
    """Settles the count by the simplex method, and looks for plans that keep to it."""

    def __init__(self, problem: MasterProblem, state: SearchState, tours: list[Tour]) -> None:
        super().__init__(problem)
        self._state = state
        # The LP likes to leave part of an order that must move whole, so branch on those.
        master = RestrictedMaster(self.problem, state, tours)
        levels = [master.at(group) for group in (*problem.whole_left(), *problem.whole_rides())]
        priced = partial(_least_count, master)
        found = branch_and_bound(
            master.lp, levels[0][:0], levels, UNSERVED.tolerance, UNSERVED.nodes, priced
        )
        self.fewest = state.fewest = math.ceil(found.bound - EPSILON)
        self._tours = master.tours

    def with_slack_reward(self, reward: float) -> MasterProblem:
        """As `with_cut`, but a container of slack under it earns this share of the penalty.

        An LP that is indifferent spends all its slack, and then the first rounding leaves one more.
        """
        program = self.with_cut().program
        rows = len(program.row_lower)
        slack = sparse.csc_array(([1.0], ([rows - 1], [0])), shape=(rows, 1))
        program = program.with_columns(np.array([(1 - reward) * self._penalty]), slack, upper=1)
        return replace(self._problem, program=program)

    def partial_solution(
        self, reward: float, tours: list[Tour], max_nodes: int, pack: bool, runs: Ints | None
    ) -> PartialSolution:
        """Trains unless given, and to `pack` also whole orders, by the LP with the fleet."""
        problem, layout = self.with_slack_reward(reward), self._problem.layout
        problem = problem if runs is None else problem.with_trains(runs)
        master = RestrictedMaster(problem, self._state, [*tours, *self._tours])
        affordable = (
            master.generate(UNSERVED.fixing_rounds) + UNSERVED.reprice_above * self._penalty
        )

        def solve() -> float:
            value = master.lp.solve()
            return (
                value if value < affordable else master.generate(UNSERVED.node_rounds, prune=False)
            )

        groups = [layout.trains_from_hub, layout.runs]
        if pack:
            groups = [*problem.whole_left(), *groups, *problem.whole_rides()]
        counts, levels = master.at(layout.trains_of_size), list(map(master.at, groups))
        tolerance = self._state.tolerance(BOUND.gap_share)
        found = branch_and_bound(master.lp, counts, levels, tolerance, max_nodes, solve).values
        values = problem.program.lower if found is None else np.rint(master.expand(found))
        rides = values[layout.rides] if pack else None
        return PartialSolution(values[layout.runs].astype(np.int64), rides, master.tours)

    def attempt(self, most: int, fixed: PartialSolution | None, effort: int) -> PackingResult:
        """Look for a plan that leaves at `most` so many, within a partial solution if given."""
        problem = self.problem if fixed is None else fixed.imposed_on(self.problem)
        tours = self._tours if fixed is None else fixed.tours
        master = RestrictedMaster(problem, self._state, tours)
        least = _least_count(master)
        if least > most + EPSILON:
            return PackingResult(None, impossible=True)
        search = (master.duals(), master.room, master.fleets)
        limit = min(UNSERVED.tours * effort, UNSERVED.max_tours)
        listed = master.pricer.below(*search, UNIT * (most - least + EPSILON), limit)
        complete = listed.exhaustive and len(listed.tours) <= limit
        if not complete:
            if fixed is None:
                return PackingResult(None, impossible=False)
            listed = master.pricer.below(
                *search, UNIT * EPSILON, UNSERVED.tours // UNSERVED.near_optimal_divisor
            )
        candidates = listed.tours if complete else [*master.tours, *listed.tours, *tours]
        tolerance = UNIT * most + 1
        if fixed is not None:
            problem = fixed.imposed_on(self._problem)
            tolerance = self._state.tolerance(UNSERVED.milp_gap_share)
        capped = replace(problem, program=problem.program.with_row(-self._count, -most))
        capped = replace(capped, program=capped.program.with_row(self._count, self.fewest))
        solution, bound = solve_over(
            RestrictedMaster(capped, self._state, ()),
            candidates,
            None,
            tolerance,
            UNSERVED.nodes * effort**2,
        )
        if solution is not None:
            solution = replace(solution, network=self._problem.network)
        return PackingResult(solution, impossible=complete and bound == math.inf)


def _least_count(master: RestrictedMaster) -> float:
    """A count that no plan within the LP's bounds can go under, even if pricing is cut short."""
    steps = thorough_steps(master.problem.network.roads)
    if math.isinf(value := master.generate(UNSERVED.rounds, prune=False, steps=steps)):
        return value
    min_reduced_costs = master.pricer.improving(
        master.duals(), master.room, master.fleets, UNSERVED.proof_steps_factor * steps, 1
    ).min_reduced_costs
    return (value + float((min_reduced_costs * master.problem.network.roads.fleet).sum())) / UNIT
