"""Bounds from the blurred LP: choose loads, price the roads around them ever colder, and repeat."""

import math
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from landbridge.models.network import Prices
from landbridge.models.search.bounds.scarcity import SLIVER, UNIT, Count
from landbridge.models.search.bounds.trains import Choice, choose_trains
from landbridge.models.search.control import Control, log
from landbridge.models.search.draft import Draft
from landbridge.models.search.lp.ascent import Ascent
from landbridge.models.search.lp.frame import Frame, with_open_loads
from landbridge.models.search.lp.problem import Problem
from landbridge.models.search.plans.greedy import single_trips
from landbridge.models.search.plans.local_search import typical_leg

HOT, WARM = 0.1, 0.03  # heats, as shares of a typical empty leg: at first, and for rounding
WORK = 1_000_000  # on the bound in a turn, at the least effort
NODES = 200
MOST_CUTS, MOST_TERMINALS = 6, 4


class Cooler:
    """Bounds the day, and keeps the LP as it was at each heat, for plans to be made from."""

    def __init__(self, problem: Problem, control: Control, start: Prices) -> None:
        """The prices to `start` from must be safe."""
        network = problem.network
        self.problem, self._control = problem, control
        self._leg, self._count = typical_leg(control.best), Count(problem)
        self._prices, self.strongest = [start], (-np.inf, start)
        self._tried: set[tuple[int, ...]] = set()
        self._counter: Ascent | None = None
        self._cold = self._split = self._counted = False
        self.goal = Draft.empty(network)  # the loads that are cheapest at the newest prices
        self.stages: list[Ascent] = []
        self._choose(1)
        self._unhindered = self.goal  # by any lack of tractors
        room, frame = problem.whole_room(), self._frame(start)
        self._ascent = Ascent(network, control, room, frame, HOT * self._leg)
        self._ascent.add([*control.best.tours, *single_trips(network)])

    @property
    def scarce(self) -> bool:
        """Whether the best plan leaves more than it would with tractors enough."""
        return self._count.waiting(self._control.best) > self._count.waiting(self._unhindered)

    def improve(self, effort: int) -> None:
        control = self._control
        if self.scarce and self._count.waiting(control.best) > self._count.fewest:
            self._count_waiting(effort * WORK)
        until = control.work + effort * WORK
        while not control.good_enough and control.work < until:
            ascent = self._ascent
            if not self._cold:
                if (safe := ascent.safe(until - control.work)) is None:
                    return
                self._prices[-1] = safe.prices
                control.keep(safe.prices)
                self._choose(effort)
                # Far from the gap, another choice of trains is worth more than the last digits.
                enough = max(
                    control.money(0.1), 0.05 * control.slack * (self._key() not in self._tried)
                )
                self._cold = safe.settled and ascent.blur < max(enough, 0.3 * ascent.coarseness)
                if not self._cold and (safe.settled or ascent.blur > 0.3 * control.slack):
                    ascent.cool(ascent.heat / 2)
                    self.stages.append(ascent.copy())
            elif ascent.sharpen():
                self._cold = False
            elif self._key() not in self._tried:
                self._prices = [*self._prices[1 - MOST_CUTS :], self._prices[-1]]
                self._ascent = self.stages[0].copy(self._frame(self._prices[-1]))
                self._ascent.heat, self._cold = HOT * self._leg, False
                self.warm_up()
            elif not self._split:
                self._split = True
                self._split_on_tractors(effort * WORK)
            else:
                return

    def _key(self) -> tuple[int, ...]:
        """What sets one frame apart from another: the trains, and how many containers wait."""
        return self._count.waiting(self._control.best) * self.scarce, *self.goal.runs.tolist()

    def _frame(self, start: Prices) -> Frame:
        self._tried.add(self._key())
        if not self.scarce:
            return with_open_loads(self.goal, start)
        best, network = self._control.best, self.goal.network
        waiting = int(network.left(best.rides) * network.lot @ _has_a_way(self.goal))
        return with_open_loads(self.goal, start, network.penalty, waiting)

    def warm_up(self) -> None:
        """Solve the LP roughly, which gives the first of `stages`."""
        self._ascent.settle()
        self._ascent.cool(WARM * self._leg)
        self.stages = [self._ascent.copy()]
        self.goal = self._draft(self._choice([self._ascent.prices], 1))

    def _choice(self, prices: list[Prices], effort: int, problem: Problem | None = None) -> Choice:
        control, problem = self._control, problem or self.problem
        together = len(prices) > 1 or self._count.fewest > 0
        tolerance, nodes = control.money(0.2), NODES * effort
        return choose_trains(
            problem,
            control,
            prices,
            together=together,
            pack=True,
            tolerance=tolerance,
            max_nodes=nodes,
        )

    def _draft(self, choice: Choice) -> Draft:
        return Draft(self.problem.network, choice.rides, Counter())

    def _choose(self, effort: int) -> None:
        """Bound the day at the newest prices, and take the loads that are cheapest at them."""
        choice = self._choice(self._prices[-1:], effort)
        if choice.bound > self.strongest[0]:
            self.strongest = (choice.bound, self._prices[-1])
        self._control.prove(choice.bound)
        # Prices found around one choice of trains can flatter another, but not all sets at once.
        terminals = len({train.terminal for train in self.problem.network.trains})
        if len(self._prices) > 1 and terminals <= MOST_TERMINALS:
            choice = self._choice(self._prices[::-1], effort)
            self._control.prove(choice.bound)
        self.goal = self._draft(choice)

    def _split_on_tractors(self, work: int) -> None:
        """The LP uses a fraction of a tractor, and a plan the next whole number or the last."""
        used, bounds = math.floor(self._ascent.tractors), []
        for count, at_least in ((used + 1, True), (used, False)):
            side = self._ascent.with_tractors(count, at_least)
            side.heat = self.stages[0].heat
            side.settle()
            side.safe(work // 2)
            side.cool(self._ascent.heat)
            if (safe := side.safe(work)) is None:
                return
            bounds.append(self._choice([safe.prices], 1).bound + safe.bonus)
            if bounds[-1] <= self._control.bound:
                return
        self._control.prove(min(bounds))

    def _count_waiting(self, work: int) -> None:
        """Bound the count alone, on free roads, and make the whole number above that a cut."""
        control, count, counting = self._control, self._count, self._count.problem
        if self._counter is None:
            network, roads = counting.network, counting.network.roads
            free = Prices(np.full(len(roads.lane), UNIT / 2), np.full(len(roads.fleet), 0.0))
            goal = Draft(network, self._unhindered.rides, Counter())
            frame = with_open_loads(goal, free, np.where(count.weight > 0, UNIT, 0.0))
            self._counter = Ascent(network, control, counting.whole_room(), frame, UNIT / 20)
            self._counter.add([*control.best.tours, *self._ascent.tours[-5000:]])
            self._counter.settle()
            self._counter.cool(UNIT / 200)
        until = control.work + work
        while control.work < until and not self._counted:
            if (safe := self._counter.safe(until - control.work)) is None:
                return
            least = self._choice([safe.prices], 1, counting).bound / UNIT
            log.debug("At least %.2f containers wait", least)
            if math.ceil(least - SLIVER) > count.fewest:
                count.fewest = math.ceil(least - SLIVER)
                self.problem = count.with_cut()
            control.fewest = count.fewest
            self._counted = safe.settled and self._counter.blur < 0.01 * UNIT
            if self._counted or count.fewest >= count.waiting(control.best):
                break
            if safe.settled or self._counter.blur > 0.3 * UNIT:
                self._counter.cool(self._counter.heat / 2)
        self._choose(1)


def _has_a_way(goal: Draft) -> NDArray[np.bool_]:
    options = goal.network.options
    usable = np.append(goal.runs, 1)[options.train] > 0
    return np.isin(np.arange(len(goal.network.orders)), options.order[usable])
