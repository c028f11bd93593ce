"""Plans from the regularised LP: round it, anneal, and recombine good tours in a MILP."""

from collections import Counter

import numpy as np

from landbridge.models.network import Roads, Tour
from landbridge.models.search.bounds import route_enumeration
from landbridge.models.search.bounds.regularised_bound import RegularisedBound
from landbridge.models.search.heuristics.lns import nearby_tractors
from landbridge.models.search.local_search.annealing import LocalSearch
from landbridge.models.search.lp.dual_ascent import DualAscent
from landbridge.models.search.lp.problem import fitting
from landbridge.models.search.lp.restricted_master import RestrictedMaster
from landbridge.models.search.solution import MasterSolution
from landbridge.models.search.state import SearchState
from landbridge.models.tuning import HEURISTICS, WORK


class RoundingHeuristic:
    """Offers the plans that it makes from the regularised LP."""

    def __init__(self, regularised: RegularisedBound, state: SearchState) -> None:
        self._regularised, self._state, self._random = regularised, state, np.random.default_rng(0)
        self._seen: dict[Tour, None] = {}  # in good plans
        self._recombining = 0  # the work spent on that

    def note(self, solution: MasterSolution) -> None:
        self._state.offer(solution)
        self._seen.update(dict.fromkeys(solution.tours))

    def round_all(self, fix_share: float) -> None:
        """Route the loads that the bound has chosen."""
        self._route(self._regularised.goal, Counter(), fix_share)

    def round_part(self, fix_share: float) -> None:
        """Route again what some tractors of the best plan do, which work near each other."""
        best = self._state.incumbent
        tours = sorted(best.tours.elements())
        containers = min(HEURISTICS.part_containers, sum(len(tour.slots) for tour in tours) // 2)
        freed = nearby_tractors(best, self._random, np.empty(0, np.int64), containers)
        self._route(best, best.tours - Counter(tours[i] for i in freed), fix_share)

    def _route(self, goal: MasterSolution, kept: Counter[Tour], fix_share: float) -> None:
        state, random, snapshots = self._state, self._random, self._regularised.snapshots
        # Rounding goes best where the smoothing error is about what it will lose anyway.
        smoothing_error = state.absolute_gap * random.uniform(*HEURISTICS.smoothing_shares)
        snapshot = next(
            (each for each in snapshots if each.smoothing_error < smoothing_error), snapshots[-1]
        )
        snapshot.add(list(state.incumbent.tours))
        search = _round_off(snapshot, goal, kept, fix_share, random)
        steps = HEURISTICS.rounding_steps_per_job * (
            min(HEURISTICS.part_containers, search.jobs) if kept else search.jobs
        )
        schedule = np.geomspace(*HEURISTICS.rounding_temperatures, steps)
        for temperatures in np.array_split(schedule, 1 + steps // HEURISTICS.steps_between_checks):
            state.checkpoint()
            search.anneal(snapshot.temperature * temperatures, int(random.integers(2**31)))
        state.add_work(WORK.rounding_step * steps)
        self.note(search.best())

    def recombine(self, effort: int) -> None:
        """The best plan from the tours of good plans and of the LP; and a proof, if one is near."""
        problem = self._regularised.problem
        state = self._state
        warm = self._regularised.snapshots[0]
        if len(problem.network.roads.origin) > HEURISTICS.recombine_max_lanes or state.converged:
            return
        if self._recombining > HEURISTICS.recombine_work_share * (began := state.work):
            return
        master = RestrictedMaster(problem.with_trains(state.incumbent.runs), state, ())
        cheapest = np.argsort(warm.reduced_costs(), kind="stable")[: HEURISTICS.recombine_tours]
        tours = [
            *list(self._seen)[-HEURISTICS.recombine_tours :],
            *(warm.tours[i] for i in cheapest),
        ]
        start, tolerance = state.incumbent, state.tolerance(HEURISTICS.recombine_gap_share)
        state.offer(
            route_enumeration.solve_over(
                master, master.fitting(tours), start, tolerance, HEURISTICS.recombine_nodes * effort
            )[0]
        )
        self._regularised.prove(effort)
        self._recombining += state.work - began


def _round_off(
    ascent: DualAscent,
    goal: MasterSolution,
    kept: Counter[Tour],
    fix_share: float,
    random: np.random.Generator,
) -> LocalSearch:
    """Route the loads of `goal` around the `kept` tours, a share `fix_share` of the rest at a time.

    The local search that is returned has inserted whatever the last tours left over.
    """
    tours = kept.copy()
    while True:
        ascent = ascent.remainder(goal, tours)
        ascent.converge(HEURISTICS.rounding_rounds)
        if not (picks := _tours_to_fix(goal.network.roads, ascent, fix_share, random)):
            return LocalSearch(MasterSolution(goal.network, goal.rides, tours))
        tours.update(picks)


def _tours_to_fix(
    roads: Roads, ascent: DualAscent, fix_share: float, random: np.random.Generator
) -> list[Tour]:
    """The tours with the highest values, give or take some noise, and that share no lane."""
    values, spare, tractors = ascent.tour_values(), ascent.spare.copy(), ascent.tractors
    ranked = np.argsort(
        -values * random.uniform(*HEURISTICS.value_noise, len(values)), kind="stable"
    )
    ranked = ranked[: HEURISTICS.min_candidates + HEURISTICS.candidates_per_tractor * int(tractors)]
    tours = [ascent.tours[i] for i in ranked]
    picks: list[Tour] = []
    taken: set[int] = set()
    for tour, value, fits in zip(
        tours, values[ranked], fitting(roads, ascent.room, tours), strict=True
    ):
        lanes = set(roads.lane[list(tour.slots)].tolist())
        wanted = len(picks) <= fix_share * tractors or value > HEURISTICS.fix_above
        if wanted and fits and spare[tour.fleet] and not lanes & taken:
            picks.append(tour)
            taken |= lanes
            spare[tour.fleet] -= 1
    return picks
