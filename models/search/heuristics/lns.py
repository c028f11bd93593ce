"""Large neighbourhood search: release some tractors and orders, and solve that part again."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from landbridge.models.network import NONE, Ints, Tour
from landbridge.models.search.bounds.route_enumeration import solve_over
from landbridge.models.search.heuristics.diving import dive
from landbridge.models.search.local_search.annealing import LocalSearch, typical_leg
from landbridge.models.search.lp.problem import MasterProblem
from landbridge.models.search.lp.restricted_master import RestrictedMaster
from landbridge.models.search.lp.solvers import SolverTrouble
from landbridge.models.search.solution import MasterSolution
from landbridge.models.search.state import SearchState, in_parallel
from landbridge.models.tuning import HEURISTICS

Random = np.random.Generator


class LargeNeighbourhoodSearch:
    def __init__(self, problem: MasterProblem, state: SearchState, fleet_binds: bool) -> None:
        self.problem, self._state, self._fleet_binds = problem, state, fleet_binds
        self._turn = 0
        self._columns: list[Tour] = []

    def improve(self, columns: list[Tour], cycles: int) -> None:
        """Try each move so many times; a cycle that gains well does not count, up to a point."""
        state, self._columns, idle = self._state, columns, 0
        for _ in range(HEURISTICS.max_cycles_factor * cycles):
            before = state.incumbent.objective
            for move in (self._solve_milp, self._anneal, self._dive):
                self._step(move)
            idle += before - state.incumbent.objective < state.tolerance(HEURISTICS.lns_gap_share)
            if idle == cycles or state.within_gap_of(state.earlier_bound):
                return

    def _step(self, move: Callable[[MasterSolution, Random], MasterSolution | None]) -> None:
        """Try a move on two parts side by side, and keep what each gains."""
        state, base = self._state, self._state.incumbent
        self._turn += 1

        def attempt(side: int) -> MasterSolution | None:
            state.checkpoint()
            with suppress(SolverTrouble):
                return move(base, np.random.default_rng([self._turn, side]))
            return None

        found = [solution for solution in in_parallel(attempt, range(2)) if solution]
        for solution in found:
            state.offer(solution)
        if len(found) == 2:
            state.offer(_merged(base, *found))

    def _anneal(self, solution: MasterSolution, random: Random) -> MasterSolution | None:
        """Some tractors' work, by local search."""
        tractors = nearby_tractors(
            solution, random, np.empty(0, np.int64), HEURISTICS.annealed_containers
        )
        if not len(tractors):
            return None
        search = LocalSearch(solution)
        # One more train would move an order that `_solve_milp` can fit in for nothing.
        search.keep_trains()
        focus = np.concatenate([search.days[tractor] for tractor in tractors])
        temperature = typical_leg(solution) * random.uniform(*HEURISTICS.lns_temperatures)
        steps = HEURISTICS.lns_steps_per_job * len(focus)
        temperatures = temperature * np.geomspace(1, HEURISTICS.lns_cooling, steps)
        search.anneal(temperatures, int(random.integers(2**31)), focus)
        return search.best()

    def _dive(self, solution: MasterSolution, random: Random) -> MasterSolution | None:
        """A large part, by column generation and a dive."""
        problem = self._released(solution, random, *HEURISTICS.dive_size)
        tours = [*(solution.tours - problem.fixed_tours), *self._columns]
        return dive(problem, self._state, tours, self._fleet_binds)

    def _solve_milp(self, solution: MasterSolution, random: Random) -> MasterSolution | None:
        """A small part, as a MILP."""
        problem = self._released(solution, random, *HEURISTICS.milp_size)
        master = RestrictedMaster(
            problem, self._state, [*(solution.tours - problem.fixed_tours), *self._columns]
        )
        potential = solution.objective - master.generate(HEURISTICS.milp_rounds)
        if not potential > 0.01:
            return None
        tours = master.cheapest(HEURISTICS.milp_tours)
        tolerance = potential / HEURISTICS.milp_tolerance_divisor
        return solve_over(master, tours, solution, tolerance, HEURISTICS.milp_nodes)[0]

    def _released(
        self, solution: MasterSolution, random: Random, orders: int, containers: int
    ) -> MasterProblem:
        """The day with all held as in `solution` but so many orders, and tractors near them."""
        network, layout = solution.network, self.problem.layout
        free = _orders(solution, random, orders)
        tractors = nearby_tractors(solution, random, free, containers)
        tours = sorted(solution.tours.elements())
        held = np.ones(len(network.orders), bool)
        held[free] = False
        rows = network.options.box_row  # an order and its empty boxes are released together
        is_paired = (rows != NONE) & np.isin(rows, rows[~held[network.options.order]])
        held[network.options.order[is_paired]] = False
        rides = held[network.options.order]
        program = self.problem.program.fixing(layout.rides[rides], solution.rides[rides])
        program = program.fixing(layout.left[held], network.left(solution.rides)[held])
        fixed_tours = solution.tours - Counter(tours[tractor] for tractor in tractors)
        return replace(self.problem, program=program, fixed_tours=fixed_tours).with_trains(
            solution.runs
        )


def _orders(solution: MasterSolution, random: Random, count: int) -> Ints:
    """The orders on a few trains to one terminal, and some of those that could move but do not."""
    network, options = solution.network, solution.network.options
    left = np.intersect1d(np.flatnonzero(network.left(solution.rides)), options.order)
    waiting = random.permutation(left)[: count // HEURISTICS.unserved_divisor]
    taken = np.flatnonzero((solution.rides > 0) & (options.train != NONE))
    if not len(taken):
        return np.union1d(waiting, random.permutation(len(network.orders))[:count])
    seed = (
        waiting[0]
        if len(waiting) and random.random() < HEURISTICS.unserved_seed_chance
        else options.order[random.choice(taken)]
    )
    elsewhere = network.train_group != network.order_group[seed]
    # An order that waits needs spare places, which may be scattered over several trains.
    full = (network.aboard(solution.rides) >= network.room) & (seed in waiting)
    rank = random.random(len(elsewhere)) + full + 2 * elsewhere
    riders = options.order[taken[np.argsort(rank[options.train[taken]], kind="stable")]]
    return np.union1d(waiting, riders[:count])


def nearby_tractors(
    solution: MasterSolution, random: Random, orders: Ints, containers: int
) -> Ints:
    """The tractors that carry `orders`, then those that work nearest, up to so many containers."""
    network, roads = solution.network, solution.network.roads
    served = [options for _, options in solution.matched()]
    if not served:
        return np.empty(0, np.int64)
    lengths = np.array([len(options) for options in served])
    options, starts = np.concatenate(served), np.cumsum(lengths) - lengths
    origin = roads.origin[roads.lane[network.options.slot[options]]]
    carrying = np.isin(network.options.order[options], orders)
    centre = random.choice(origin[carrying] if carrying.any() else origin)
    apart = np.minimum.reduceat(np.minimum(roads.empty_hours[centre, origin], 1e3), starts)
    apart = (apart + 1) * random.uniform(*HEURISTICS.distance_noise, len(apart))
    apart[np.maximum.reduceat(carrying, starts)] = 0
    nearest = np.argsort(apart, kind="stable")
    return nearest[: 1 + np.searchsorted(np.cumsum(lengths[nearest]), containers)]


def _merged(
    base: MasterSolution, one: MasterSolution, other: MasterSolution
) -> MasterSolution | None:
    """Both changes to `base` at once, which may or may not be valid."""
    tours = one.tours + other.tours
    if not base.tours <= tours:
        return None
    return MasterSolution(base.network, one.rides + other.rides - base.rides, tours - base.tours)
