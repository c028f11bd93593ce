"""The work on one point. It needs no file and no warehouse, so it can be done anywhere."""

from typing import Any

from landbridge.models.check import confirm
from landbridge.models.day import Day, UnsupportedDay
from landbridge.models.simulation import simulate
from landbridge.models.tables import result_tables

Row = dict[str, Any]

_KPIS = (
    *("objective", "lower_bound", "gap", "total_cost", "collection_cost", "penalty"),
    *("containers_planned", "containers_unplanned", "trains", "load_factor", "tractors"),
    *("solve_seconds", "ending"),
)


class Work:
    """Not a dataclass, or Prefect and Dask would search every order of the day for futures."""

    def __init__(self, point: int, day: Day, draws: int, seed: int) -> None:
        self.point, self.day, self.draws, self.seed = point, day, draws, seed


def solve_point(work: Work) -> Row:
    """Solve, check and simulate. Gives the point's row of `sweep_points`."""
    from landbridge.models.solve import solve  # slow to import, and only workers need it

    try:
        solution = solve(work.day)
    except UnsupportedDay as error:
        return {"point": work.point, "error": str(error)}
    kpis = result_tables(work.day, solution, confirm(work.day, solution)).kpis
    totals = simulate(work.day, solution.plan, work.draws, work.seed).totals
    return {"point": work.point, **kpis.select(_KPIS).row(0, named=True), **totals._asdict()}
