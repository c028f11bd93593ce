"""Few tours: list them all, and give HiGHS the whole MILP. It needs no compiled code."""

from dataclasses import dataclass

import numpy as np

from landbridge.models.master import master_model
from landbridge.models.network import Network, Tour
from landbridge.models.search.bounds.route_enumeration import solve_over
from landbridge.models.search.bounds.unserved import EPSILON, UNIT, UnservedCount
from landbridge.models.search.lp.problem import MasterProblem
from landbridge.models.search.lp.restricted_master import RestrictedMaster
from landbridge.models.search.pricing.by_station import gathered
from landbridge.models.search.pricing.completion import NO_BOUNDS
from landbridge.models.search.pricing.depth_first import enumerate_tours
from landbridge.models.search.solution import MasterSolution, usage
from landbridge.models.search.state import SearchState
from landbridge.models.tuning import SMALL_DAYS

_EXACT = 0.001  # in money


@dataclass(frozen=True)
class SmallDay:
    problem: MasterProblem
    tours: list[Tour]  # all that there are

    @classmethod
    def of(cls, network: Network) -> "SmallDay | None":
        """None if the day has too many lanes, options or tours."""
        lanes, options = len(network.roads.origin), len(network.size)
        if network.thinned or lanes > SMALL_DAYS.lanes or not 0 < options <= SMALL_DAYS.options:
            return None
        problem = MasterProblem.of(network, master_model(network))
        tours = _every_tour(problem)
        return None if tours is None else cls(problem, tours)

    def solve(self, state: SearchState) -> None:
        """Offer the best plan that a few nodes find, which is nearly always proven optimal."""
        state.begin("Solving the model with every tour")
        solution, bound = self._solved(self.problem, state)
        # What HiGHS found counts only as far as its rounded plan bears it out.
        if solution is not None:
            state.offer(solution)
            state.raise_bound(min(bound, state.incumbent.objective))
            self._count_unserved(solution, state)

    def rerouted(self, solution: MasterSolution) -> MasterSolution:
        """With the cheapest tours for its rides, or as it is if there are none."""
        loaded = self.problem.fixing(self.problem.layout.rides, solution.rides)
        return self._solved(loaded, SearchState(solution, 0))[0] or solution

    def _solved(
        self, problem: MasterProblem, state: SearchState
    ) -> tuple[MasterSolution | None, float]:
        master = RestrictedMaster(problem, state, ())
        return solve_over(master, master.fitting(self.tours), None, _EXACT, SMALL_DAYS.nodes)

    def _count_unserved(self, best: MasterSolution, state: SearchState) -> None:
        """Where a fleet is used up and an order waits that needs one: how many containers must."""
        network, options = best.network, best.network.options
        is_used_up = (usage(network, best.tours)[1] >= network.roads.fleet).any()
        if is_used_up and network.left(best.rides)[options.order[options.slot >= 0]].any():
            least = self._solved(UnservedCount(self.problem).problem, state)[1]
            state.fewest = int(np.ceil(least / UNIT - EPSILON)) if np.isfinite(least) else None


@np.errstate(invalid="ignore")  # a closed road costs infinity, and so does the limit
def _every_tour(problem: MasterProblem) -> list[Tour] | None:
    roads, room = problem.network.roads, problem.whole_room()
    lanes, fleets = np.flatnonzero(room[roads.first_slot[:-1]] > 0), np.flatnonzero(roads.fleet)
    if not len(lanes):
        return []
    # Each step from a first job tries every lane, in each pattern of breaks.
    patterns = SMALL_DAYS.break_patterns if roads.break_after < np.inf else 1
    steps = SMALL_DAYS.extensions // (len(lanes) ** 2 * max(1, len(fleets)) * patterns)
    prizes, found, most = np.zeros(len(room)), [], SMALL_DAYS.tours
    for fleet in fleets.tolist():
        own = lanes[np.isfinite(roads.haul_cost[fleet, lanes])]
        limits = (np.inf, True, steps, most)
        found.append(enumerate_tours(roads, fleet, own, prizes, room, NO_BOUNDS, 0.0, *limits))
        if not found[-1].exhaustive or (most := most - len(found[-1].ends)) <= 0:
            return None
    return gathered(roads, fleets.tolist(), found).tours
