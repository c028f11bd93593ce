"""The Lagrangian bound at the regularised LP's duals, at ever lower temperatures."""

import math
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from landbridge.models.network import Duals
from landbridge.models.search.bounds.lagrangian import LagrangianBound
from landbridge.models.search.bounds.train_subproblem import TrainSelection
from landbridge.models.search.bounds.unserved import EPSILON, UNIT, UnservedCount
from landbridge.models.search.local_search.annealing import typical_leg
from landbridge.models.search.local_search.construction import single_trips
from landbridge.models.search.lp.dual_ascent import DualAscent
from landbridge.models.search.lp.problem import MasterProblem
from landbridge.models.search.lp.regularised import RegularisedLp, with_open_loads
from landbridge.models.search.solution import MasterSolution
from landbridge.models.search.state import SearchState, log
from landbridge.models.tuning import ASCENT, BOUND, UNSERVED


class RegularisedBound(LagrangianBound):
    """Bounds the day, and keeps the LP as it was at each temperature, for plans to be made from."""

    def __init__(self, problem: MasterProblem, state: SearchState, start: Duals) -> None:
        """The duals to `start` from must be feasible."""
        network = problem.network
        super().__init__(problem, state, start)
        self._leg, self._count = typical_leg(state.incumbent), UnservedCount(problem)
        self._duals = [start]
        self._tried: set[tuple[int, ...]] = set()
        self._count_ascent: DualAscent | None = None
        self._converged = self._split = self._counted = False
        self.goal = MasterSolution.empty(network)  # the loads that are cheapest at the newest duals
        self.snapshots: list[DualAscent] = []
        self._choose(1)
        self._unlimited_fleet_loads = self.goal
        room, lp = problem.whole_room(), self._lp(start)
        self._ascent = DualAscent(network, state, room, lp, ASCENT.start_temperature * self._leg)
        self._ascent.add([*state.incumbent.tours, *single_trips(network)])

    @property
    def fleet_binds(self) -> bool:
        """Whether the best plan leaves more than it would with tractors enough."""
        waiting = self._count.waiting
        return waiting(self._state.incumbent) > waiting(self._unlimited_fleet_loads)

    def improve(self, effort: int) -> None:
        state = self._state
        if self.fleet_binds and self._count.waiting(state.incumbent) > self._count.fewest:
            self._count_waiting(effort * ASCENT.work)
        until = state.work + effort * ASCENT.work
        while not state.converged and state.work < until:
            ascent = self._ascent
            if not self._converged:
                if (feasible := ascent.feasible_duals(until - state.work)) is None:
                    return
                self._duals[-1] = feasible.duals
                state.add_duals(feasible.duals)
                self._choose(effort)
                # Far from the gap, another choice of trains is worth more than the last digits.
                enough = max(
                    state.tolerance(ASCENT.gap_share),
                    ASCENT.untried_share * state.absolute_gap * (self._key() not in self._tried),
                )
                enough = max(enough, ASCENT.negligible * ascent.dominance_error)
                self._converged = feasible.settled and ascent.smoothing_error < enough
                too_smooth = ascent.smoothing_error > ASCENT.negligible * state.absolute_gap
                if not self._converged and (feasible.settled or too_smooth):
                    ascent.cool(ascent.temperature / 2)
                    self.snapshots.append(ascent.copy())
            elif ascent.tighten_dominance():
                self._converged = False
            elif self._key() not in self._tried:
                self._duals = [*self._duals[1 - ASCENT.max_cuts :], self._duals[-1]]
                self._ascent = self.snapshots[0].copy(self._lp(self._duals[-1]))
                self._ascent.temperature = ASCENT.start_temperature * self._leg
                self._converged = False
                self.warm_up()
            elif not self._split:
                self._split = True
                self._split_on_tractors(effort * ASCENT.work)
            else:
                return

    def _key(self) -> tuple[int, ...]:
        """What sets one LP apart from another: the trains, and how many containers wait."""
        waiting = self._count.waiting(self._state.incumbent) if self.fleet_binds else 0
        return waiting, *self.goal.runs.tolist()

    def _lp(self, start: Duals) -> RegularisedLp:
        self._tried.add(self._key())
        best = self._state.incumbent if self.fleet_binds else self.goal
        network = self.goal.network
        waiting = int(network.left(best.rides) * network.lot @ _has_a_way(self.goal))
        if not (waiting or self.fleet_binds):
            return with_open_loads(self.goal, start)
        # Which of them wait stays open: lanes that the LP leaves out would get useless duals.
        return with_open_loads(self.goal, start, network.penalty, waiting)

    def warm_up(self) -> None:
        """Solve the LP roughly, which gives the first of `snapshots`."""
        self._ascent.converge()
        self._ascent.cool(ASCENT.rounding_temperature * self._leg)
        self.snapshots = [self._ascent.copy()]
        self._state.columns = self.snapshots[0].tours
        self.goal = self._solution(self._estimate(self._ascent.duals))

    def _estimate(self, duals: Duals, problem: MasterProblem | None = None) -> TrainSelection:
        return self._select([duals], self._count.fewest > 0, ASCENT.nodes, problem=problem)

    def _solution(self, selection: TrainSelection) -> MasterSolution:
        return MasterSolution(self.problem.network, selection.rides, Counter())

    def _choose(self, effort: int) -> None:
        """Bound the day at the newest duals, and take the loads that are cheapest at them."""
        nodes = ASCENT.nodes * effort
        selection = self._raise_bound(self._duals[-1:], self._count.fewest > 0, nodes)
        # Duals found for one selection of trains can underprice another. Together they are cuts.
        if len(self._duals) > 1 and self.problem.network.groups <= BOUND.max_joint_terminals:
            selection = self._raise_bound(self._duals[::-1], True, nodes)
        self.goal = self._solution(selection)

    def _split_on_tractors(self, work: int) -> None:
        """The LP uses a fraction of a tractor, and a plan the next whole number or the last."""
        used, bounds = math.floor(self._ascent.tractors), []
        for count, at_least in ((used + 1, True), (used, False)):
            side = self._ascent.with_tractors(count, at_least)
            side.temperature = self.snapshots[0].temperature
            side.converge()
            side.feasible_duals(work // 2)
            side.cool(self._ascent.temperature)
            if (feasible := side.feasible_duals(work)) is None:
                return
            bounds.append(self._estimate(feasible.duals).bound + feasible.bonus)
            if bounds[-1] <= self._state.bound:
                return
        self._state.raise_bound(min(bounds))

    def _count_waiting(self, work: int) -> None:
        """Bound the count alone, on free roads, and make the whole number above that a cut."""
        state, count, counting = self._state, self._count, self._count.problem
        if self._count_ascent is None:
            network, roads = counting.network, counting.network.roads
            free = Duals(np.full(len(roads.lane), UNIT / 2), np.full(len(roads.fleet), 0.0))
            goal = MasterSolution(network, self._unlimited_fleet_loads.rides, Counter())
            lp = with_open_loads(goal, free, np.where(count.weight > 0, UNIT, 0.0))
            temperature = UNIT / UNSERVED.start_temperature_divisor
            self._count_ascent = DualAscent(network, state, counting.whole_room(), lp, temperature)
            self._count_ascent.add(
                [*state.incumbent.tours, *self._ascent.tours[-UNSERVED.start_tours :]]
            )
            self._count_ascent.converge()
            self._count_ascent.cool(UNIT / UNSERVED.end_temperature_divisor)
        until = state.work + work
        while state.work < until and not self._counted:
            if (feasible := self._count_ascent.feasible_duals(until - state.work)) is None:
                return
            least = self._estimate(feasible.duals, counting).bound / UNIT
            log.debug("At least %.2f containers wait", least)
            if math.ceil(least - EPSILON) > count.fewest:
                count.fewest = math.ceil(least - EPSILON)
                self.problem = count.with_cut()
            state.fewest = count.fewest
            self._counted = (
                feasible.settled
                and self._count_ascent.smoothing_error < UNSERVED.max_smoothing_error * UNIT
            )
            if self._counted or count.fewest >= count.waiting(state.incumbent):
                break
            if feasible.settled or self._count_ascent.smoothing_error > ASCENT.negligible * UNIT:
                self._count_ascent.cool(self._count_ascent.temperature / 2)
        self._choose(1)


def _has_a_way(goal: MasterSolution) -> NDArray[np.bool_]:
    options = goal.network.options
    usable = np.append(goal.runs, 1)[options.train] > 0
    return np.isin(np.arange(len(goal.network.orders)), options.order[usable])
