"""One day, solved and checked in a process of its own, so that its peak memory is its own too."""

import math
import multiprocessing
import resource
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

from landbridge.models.check import confirm
from landbridge.models.day import Day
from landbridge.models.plan import Progress, Solution, relative_gap


class Measurement(NamedTuple):
    day: Day
    solution: Solution
    seen: list[Progress]  # the last is the checked plan
    collection_cost: float
    left: int  # containers
    gigabytes: float

    @property
    def gap(self) -> float:
        return math.inf if (gap := self.seen[-1].gap) is None else gap

    @property
    def routes_gap(self) -> float:
        return math.inf if (gap := self.solution.routes_gap) is None else gap

    @property
    def costs(self) -> list[tuple[float, float]]:
        """Seconds, and the best objective then."""
        return [(each.seconds, each.objective) for each in self.seen if each.objective is not None]

    @property
    def suits_routing_libraries(self) -> bool:
        return not (self.left or any(map(self.day.is_export, self.day.orders.values())))


def measure(name: str, seconds: float, gap: float) -> Measurement:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_solved, name, seconds, gap).result()


def _solved(name: str, seconds: float, gap: float) -> Measurement:
    # Not at the top: the peers' processes import this module, and must not load HiGHS.
    from benchmarks import days
    from landbridge.models.solve import solve

    day, seen = days.read(name, seconds, gap), list[Progress]()
    solution = solve(day, seen.append)
    verdict, bound = confirm(day, solution), solution.lower_bound
    proven = relative_gap(verdict.objective, bound, verdict.collection_cost)
    seen.append(Progress("", solution.solve_seconds, verdict.objective, bound, proven))
    left = sum(verdict.bill.left.values())
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return Measurement(day, solution, seen, verdict.collection_cost, left, gigabytes)
