"""Exact solves: list every tour that could be part of a better plan, and give the MILP to HiGHS.

At safe prices a plan costs at least the bound plus the reduced costs of its tours. So a tour whose
reduced cost exceeds the gap is in no better plan.
"""

from collections import Counter

import numpy as np

from landbridge.models.network import Prices, Tour
from landbridge.models.search.control import Control
from landbridge.models.search.draft import Draft
from landbridge.models.search.lp.highs import solve_milp
from landbridge.models.search.lp.master import Master
from landbridge.models.search.lp.problem import Problem

TOURS, NODES = 3000, 500  # at the least effort


def prove(problem: Problem, control: Control, bound: float, prices: Prices, effort: int) -> None:
    """Try to close the gap outright, given the `bound` that these safe `prices` gave."""
    if control.good_enough or problem.network.thinned:
        return
    best, max_tours = control.best, TOURS * effort
    master = Master(problem, control, ())
    limit = best.objective - bound + 0.01
    listed = master.pricer.below(prices, master.room, master.fleets, limit, max_tours)
    if not listed.exhaustive or len(listed.tours) > max_tours:
        return
    tolerance = max(0.001, 0.9 * control.target_gap * best.collection_cost)
    draft, proven = solve_over(master, listed.tours, best, tolerance, NODES * effort**4)
    control.offer(draft)
    # What HiGHS found counts only as far as its rounded plan bears it out.
    if draft is not None:
        control.prove(min(proven, control.best.objective))


def solve_over(
    master: Master, tours: list[Tour], start: Draft | None, tolerance: float, max_nodes: int
) -> tuple[Draft | None, float]:
    """The master's problem as a MILP over `tours` and those of `start`: a plan, and its bound."""
    problem, layout = master.problem, master.problem.layout
    current = Counter[Tour]() if start is None else start.tours - problem.driven
    tours = _undominated(problem, tours, current)
    linked = np.intersect1d(layout.order_needs_train, problem.program.rows_of(master.columns))
    rows = np.union1d(master.rows, linked)
    cost, columns = problem.tour_columns(tours)
    program = master.reduced(rows).with_columns(cost, columns[rows])
    first = len(master.columns)
    values = None
    if start is not None:
        values = np.append(problem.values(start)[master.columns], [current[t] for t in tours])
    continuous = master.at(layout.early)
    result = solve_milp(
        program,
        np.setdiff1d(np.arange(len(program.cost)), continuous),
        master.control,
        tolerance=tolerance,
        max_nodes=max_nodes,
        start=values,
    )
    if result.values is None:
        return None, result.bound
    return master.draft(result.values, result.values[first:], tours), result.bound


def _undominated(problem: Problem, tours: list[Tour], keep: Counter[Tour]) -> list[Tour]:
    """Of tours that make the same deliveries for the same fleet, only the cheapest matters."""
    # A delivery in a slot that nothing needs is as good as one in the next that something does.
    slot, roads = problem.network.options.slot, problem.network.roads
    needed = np.union1d(
        slot[problem.program.upper[problem.layout.rides] > 0], roads.first_slot[1:] - 1
    )
    same_as = needed[np.searchsorted(needed, np.arange(len(roads.lane)))].tolist()
    cheapest: dict[tuple[int, ...], Tour] = {}
    for tour in sorted(tours, key=problem.network.tour_cost):
        cheapest.setdefault((tour.fleet, *sorted(same_as[s] for s in tour.slots)), tour)
    return list(dict.fromkeys([*keep, *cheapest.values()]))
