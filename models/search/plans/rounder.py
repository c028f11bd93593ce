"""Plans for a day that is priced by lane: round the LP off, anneal, and recombine."""

from collections import Counter

import numpy as np

from landbridge.models.network import Tour
from landbridge.models.search.bounds import exact
from landbridge.models.search.bounds.cooling import Cooler
from landbridge.models.search.control import Control
from landbridge.models.search.draft import Draft
from landbridge.models.search.lp.master import Master
from landbridge.models.search.plans.polish import near
from landbridge.models.search.plans.rounding import round_off

STEPS_A_JOB = 40
PART = 150  # containers that are routed again at a time
MOST_TOURS, FEW_LANES = 1000, 250  # to recombine
SHARE = 0.2  # of the work, for recombining


class Rounder:
    """Offers the plans that it makes from the cooler's LP."""

    def __init__(self, cooler: Cooler, control: Control) -> None:
        self._cooler, self._control, self._random = cooler, control, np.random.default_rng(0)
        self._seen: dict[Tour, None] = {}  # in good plans
        self._recombining = 0  # the work spent on that

    def note(self, draft: Draft) -> None:
        self._control.offer(draft)
        self._seen.update(dict.fromkeys(draft.tours))

    def whole(self, haste: float) -> None:
        """Route the loads that the bound has chosen."""
        self._route(self._cooler.goal, Counter(), haste)

    def part(self, haste: float) -> None:
        """Route again what some tractors of the best plan do, which work near each other."""
        best = self._control.best
        tours = sorted(best.tours.elements())
        containers = min(PART, sum(len(tour.slots) for tour in tours) // 2)
        freed = near(best, self._random, np.empty(0, np.int64), containers)
        self._route(best, best.tours - Counter(tours[i] for i in freed), haste)

    def _route(self, goal: Draft, kept: Counter[Tour], haste: float) -> None:
        control, random, stages = self._control, self._random, self._cooler.stages
        # Rounding goes best where the blur is of the size of what it will lose anyway.
        blur = control.slack * random.uniform(0.1, 0.6)
        stage = next((each for each in stages if each.blur < blur), stages[-1])
        stage.add(list(control.best.tours))
        search = round_off(stage, goal, kept, haste, random)
        steps = STEPS_A_JOB * (min(PART, search.jobs) if kept else search.jobs)
        for heats in np.array_split(np.geomspace(4, 0.3, steps), 1 + steps // 5000):
            control.checkpoint()
            search.anneal(stage.heat * heats, int(random.integers(2**31)))
        control.spend(15 * steps)
        self.note(search.best())

    def recombine(self, effort: int) -> None:
        """The best plan from the tours of good plans and of the LP; and a proof, if one is near."""
        problem, control, warm = self._cooler.problem, self._control, self._cooler.stages[0]
        if len(problem.network.roads.origin) > FEW_LANES or control.good_enough:
            return
        if self._recombining > SHARE * (began := control.work):
            return
        master = Master(problem.with_trains(control.best.runs), control, ())
        likeliest = np.argsort(warm.reduced_costs(), kind="stable")[:MOST_TOURS]
        tours = [*list(self._seen)[-MOST_TOURS:], *(warm.tours[i] for i in likeliest)]
        start, tolerance = control.best, control.money(0.1)
        control.offer(
            exact.solve_over(master, master.fitting(tours), start, tolerance, 20 * effort)[0]
        )
        exact.prove(problem, control, *self._cooler.strongest, effort)
        self._recombining += control.work - began
