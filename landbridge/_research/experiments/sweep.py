"""A sweep: one day, solved and simulated at every point of a grid of settings."""

import dataclasses
import json
from collections.abc import Callable
from functools import lru_cache, partial

from landbridge._messages.progress import ShareDone
from landbridge._pipeline.day import build_day
from landbridge._pipeline.request import SecretLookup
from landbridge._research.experiments.baseline import Baseline
from landbridge._research.experiments.experiment import Experiment, Kind, Row, Variant
from landbridge._research.experiments.grid import TRAINS_PER_DAY, SweepRequest
from landbridge._research.experiments.workers import Work
from landbridge._runs import Result
from landbridge.models.day import Day
from landbridge.models.simulation import simulate
from landbridge.models.tables import plan_from_tables
from landbridge.models.timetables import with_trains_per_day
from landbridge.sql.engine import Connection

SWEEP = Kind("sweep", "point", "main.sweep_points", None, partial(json.dumps, ensure_ascii=False))

# These reach the solver as they are, so points that differ only in them share a built day.
_SOLVER_ONLY = ("confidence", "costs", "solver", "tractors")
_KPIS = (
    *("objective", "lower_bound", "gap", "total_cost", "collection_cost", "penalty"),
    *("containers_planned", "containers_unplanned", "trains", "load_factor", "tractors"),
    *("solve_seconds", "ending"),
)


class Sweep(Experiment):
    def __init__(
        self,
        request: SweepRequest,
        solve: Callable[[Day], Result],
        secret: SecretLookup | None = None,
    ) -> None:
        self._request, self._solve, grid = request, solve, request.grid()
        # Points that held different containers could not be compared, so the day stands alone.
        baseline = Baseline(request, grid, secret, fixed=["lookahead.days=0"])
        self._built = lru_cache(maxsize=32)(self._build)
        drawn = {"draws": request.draws, "seed": request.seed}
        record = {"plan_date": baseline.dates[0], "points": len(grid), **drawn}
        super().__init__(SWEEP, baseline, grid, record, drawn)

    def _variants(self, db: Connection, numbers: list[int]) -> list[Variant]:
        return [_Point(number, self._work) for number in numbers]

    def _progress(self) -> ShareDone:
        left = sum(point.result is None for point in self._open)
        return ShareDone(len(self._grid) - left, len(self._grid), "points solved")

    def _work(self, number: int) -> Work:
        """Raises `InputError` if the inputs are not valid under the point's settings."""
        values = self._grid[number - 1]
        day = self._built(tuple(item for item in values.items() if _shapes_the_day(item[0])))
        settings = self._baseline.settings_at(values)
        sections = {name: getattr(settings, name) for name in _SOLVER_ONLY}
        day = dataclasses.replace(day, parameters=day.parameters.model_copy(update=sections))
        if TRAINS_PER_DAY in values:
            day = with_trains_per_day(day, int(values[TRAINS_PER_DAY]))
        drawn = self._request.draws, self._request.seed
        return Work("Solve a point", solve_point, day, self._solve, *drawn)

    def _build(self, values: tuple[tuple[str, str], ...]) -> Day:
        baseline = self._baseline
        settings, date = baseline.settings_at(dict(values)), baseline.dates[0]
        valid = baseline.validation(settings)
        return build_day(
            valid.inputs, settings, date, baseline.ledger, valid.rejected_order_ids
        ).day


def _shapes_the_day(key: str) -> bool:
    """λ does, through the trains' transit times."""
    return key == "confidence.time" or key.split(".")[0] not in (*_SOLVER_ONLY, TRAINS_PER_DAY)


class _Point(Variant):
    def __init__(self, number: int, work_of: Callable[[int], Work]) -> None:
        super().__init__(number)
        self._work_of = work_of

    def work(self) -> Work:
        return self._work_of(self.number)

    def take(self, outcome: Row) -> None:
        self.result = outcome


def solve_point(day: Day, solve: Callable[[Day], Result], draws: int, seed: int) -> Row:
    """Solve, check and simulate. It needs no file, so it can be done anywhere."""
    result = solve(day)
    totals = simulate(day, plan_from_tables(result.routes, result.train_loads), draws, seed).totals
    return result.kpis.select(_KPIS).row(0, named=True) | totals._asdict()


def not_moved(point: Row) -> float:
    """Containers that a point's plan leaves unplanned, or can be expected to leave behind."""
    return float(point["containers_unplanned"] + point["expected_left_behind"])


def frontier(points: list[Row]) -> list[Row]:
    """The points that no other beats on both cost and containers not moved, cheapest first."""
    kept: list[Row] = []
    for point in sorted(
        points, key=lambda point: (round(point["total_cost"], 2), not_moved(point))
    ):
        if not kept or not_moved(point) < not_moved(kept[-1]):
            kept.append(point)
    return kept
