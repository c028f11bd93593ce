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


def solve_point(point: int, day: Day, draws: int, seed: int) -> Row:
    """Solve, check and simulate. Gives the point's row of `sweep_points`."""
    from landbridge.models.solve import solve  # slow to import, and only workers need it

    try:
        solution = solve(day)
    except UnsupportedDay as error:
        return {"point": point, "error": str(error)}
    kpis = result_tables(day, solution, confirm(day, solution)).kpis
    totals = simulate(day, solution.plan, draws, seed).totals
    return {"point": point, **kpis.select(_KPIS).row(0, named=True), **totals._asdict()}
