"""Local search on a thread of its own, which waits for nothing.

What it finds counts at once if the search is cut short. Otherwise the search takes its runs in
order, and only as many as its own count of work has paid for, so the result repeats exactly.
"""

import itertools
import queue
import threading
import time
from contextlib import suppress

import numpy as np

from landbridge.models.search.control import Control, Stopped, in_background
from landbridge.models.search.draft import Draft
from landbridge.models.search.plans.local_search import LocalSearch, typical_leg

# Each run is longer than the last, and starts from the best plan so far.
FIRST_STEPS, GROWTH, MOST_STEPS_A_JOB = 4_000, 1.6, 3_000
# As shares of a typical empty leg. A run with few steps for each job cannot afford the full heat.
HOT, COLD, STEPS_A_JOB_FOR_HOT = 0.6, 0.01, 400
PART_WORK = 100_000  # between two looks at the signals


class Scout:
    def __init__(self, control: Control, rest: float = 0.0) -> None:
        """Sets out from the best plan, and pauses `rest` times as long as it works."""
        self._control, self._rest = control, rest
        self._trip = _Trip(control, rest)

    def meet(self, at_least: int = 0) -> list[Draft]:
        """Offer and return the plans of the runs paid for since, or of `at_least` so many.

        If the scout has fallen behind, it sets out again from the best plan.
        """
        control = self._control
        if control.good_enough:
            return []
        drafts = self._trip.report(at_least)
        for draft in drafts:
            control.offer(draft)
        if control.best.objective < self._trip.objective - control.money(0.5):
            self.close()
            self._trip = _Trip(control, self._rest)
        return drafts

    def close(self) -> None:
        self._trip.recalled.set()


class _Trip:
    """The scout's runs from one plan."""

    def __init__(self, control: Control, rest: float) -> None:
        start = control.best
        self._control, self._rest, self._began = control, rest, control.work
        self.objective = start.objective  # the least that has been reported
        self.recalled = threading.Event()
        self._jobs = 1 + int(start.network.demand(start.rides).sum())
        self._step_work = 10 + self._jobs // 40
        self._runs: queue.SimpleQueue[Draft] = queue.SimpleQueue()
        self._taken, self._paid = 0, control.work
        self._running = in_background(lambda: self._roam(start), "landbridge-scout")

    def report(self, at_least: int) -> list[Draft]:
        drafts: list[Draft] = []
        while True:
            paid = self._paid + self._steps(self._taken) * self._step_work
            if len(drafts) >= at_least and paid > self._control.work:
                return drafts
            drafts.append(self._next_run())
            self._taken, self._paid = self._taken + 1, paid
            self.objective = min(self.objective, drafts[-1].objective)

    def _next_run(self) -> Draft:
        while True:
            with suppress(queue.Empty):
                return self._runs.get(timeout=0.1)
            self._control.checkpoint()
            if self._running.done():
                self._running.result()

    def _steps(self, run: int) -> int:
        return int(min(FIRST_STEPS * GROWTH ** min(run, 50), MOST_STEPS_A_JOB * self._jobs))

    def _roam(self, best: Draft) -> None:
        for run in itertools.count():
            search, steps = LocalSearch(best), self._steps(run)
            share = min(1, steps / (STEPS_A_JOB_FOR_HOT * self._jobs)) ** 0.5
            heats = typical_leg(best) * np.geomspace(max(COLD, share * HOT), COLD, steps)
            seeds = np.random.default_rng([run, self._began])
            for part in np.array_split(heats, 1 + steps * self._step_work // PART_WORK):
                began = time.monotonic()
                if search.anneal(part, int(seeds.integers(2**31))):
                    self._control.glimpse(search.best())
                pause = self._rest * (time.monotonic() - began)
                if self.recalled.wait(pause) or self._control.stop.is_set():
                    raise Stopped
            # Where a run ends is news even if it is no better: its tours can be recombined.
            found = search.best()
            self._runs.put(found if found.objective < best.objective else search.current())
            best = found
