"""What the steps of a search share: the best plan and bound so far, and the signal to stop.

Steps are limited by counts of work and never by the clock, and offer plans in a fixed order. So a
search that ends on its gap always ends with the same plan.
"""

import logging
import math
import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from landbridge.models.network import Prices
from landbridge.models.plan import money_tolerance, relative_gap
from landbridge.models.search.draft import Draft

T = TypeVar("T")
R = TypeVar("R")

log = logging.getLogger("landbridge.search")


class Stopped(Exception):
    """Unwinds the search, from wherever it is, when it has been told to stop."""


class Control:
    def __init__(self, first: Draft, target_gap: float, sunk: float = 0.0) -> None:
        """The gap is a share of a plan's collection cost, and of what is `sunk` beside it."""
        self.sunk = sunk
        self.best = self._glimpsed = first
        self.bound = -math.inf
        self.earlier_bound = -math.inf  # as the stage began, for steps that run beside its proving
        self.stage = "Starting"
        self.target_gap = target_gap
        self._scale = first.collection_cost + sunk
        self.fewest: int | None = None  # containers that must wait, once tractors prove too few
        self.prices: list[Prices] = []  # every safe set so far
        self.work = 0  # in steps of very roughly a microsecond
        self.stop = threading.Event()
        self._lock = threading.Lock()

    def begin(self, stage: str) -> None:
        self.checkpoint()
        self.stage, self.earlier_bound = stage, self.bound
        self._scale = self.best.collection_cost + self.sunk
        log.debug("%s: best %.2f, bound %.2f", stage, self.best.objective, self.bound)

    def money(self, share: float) -> float:
        """A share of the gap to reach. It changes only between stages, so that runs repeat."""
        return share * min(max(self.target_gap, 1e-4), 0.01) * self._scale

    def checkpoint(self) -> None:
        if self.stop.is_set():
            raise Stopped

    def offer(self, draft: Draft | None) -> bool:
        """Keep `draft` if it is valid, and the best so far."""
        if draft is None or draft.objective >= self.best.objective - 1e-4 or not draft.is_valid():
            return False
        self.best = draft
        return True

    def glimpse(self, draft: Draft) -> None:
        """Keep a plan that came at no fixed point, for a search that is cut short."""
        valid = draft.is_valid()
        with self._lock:
            if valid and draft.objective < self._glimpsed.objective:
                self._glimpsed = draft

    def spend(self, work: int) -> None:
        with self._lock:
            self.work += work

    def keep(self, prices: Prices) -> None:
        with self._lock:
            self.prices.append(prices)

    def prove(self, bound: float) -> None:
        with self._lock:
            self.bound = max(self.bound, bound)

    def result(self, cut_short: bool) -> tuple[Draft, float | None]:
        """The best plan and the bound, which is the plan's own objective once that is optimal."""
        best, bound = self.best, self.bound
        if cut_short and self._glimpsed.objective < best.objective:
            best = self._glimpsed
        if abs(best.objective - bound) <= money_tolerance(best.objective):
            return best, best.objective
        return best, bound if math.isfinite(bound) else None

    @property
    def slack(self) -> float:
        """The money between the best plan and the bound."""
        return self.best.objective - self.bound

    @property
    def optimal(self) -> bool:
        return self.slack <= money_tolerance(self.best.objective)

    def within_gap_of(self, bound: float) -> bool:
        gap = relative_gap(self.best.objective, bound, self.best.collection_cost + self.sunk)
        return gap is not None and gap <= self.target_gap

    @property
    def good_enough(self) -> bool:
        return self.optimal or self.within_gap_of(self.bound)


def in_parallel(function: Callable[[T], R], items: Iterable[T]) -> list[R]:
    """`map` on threads. HiGHS and the compiled code run without Python's lock."""
    work = list(items)
    if len(work) <= 1:
        return [function(item) for item in work]
    with ThreadPoolExecutor(min(len(work), os.cpu_count() or 1)) as pool:
        return list(pool.map(function, work))


def in_background(work: Callable[[], None], name: str) -> Future[None]:
    """Start `work` on a thread, which ends quietly if it is stopped."""
    future: Future[None] = Future()

    def run() -> None:
        try:
            work()
        except Stopped:
            pass
        except Exception as error:
            # Once the interpreter is exiting, nobody is left to hear of it.
            future.set_exception(error)
            return
        future.set_result(None)

    threading.Thread(target=run, name=name).start()
    return future
