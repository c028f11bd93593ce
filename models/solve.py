"""Solving a day: it becomes an instance, which is all that a solver sees."""

from collections.abc import Sequence
from dataclasses import replace

from landbridge.models.collector import collector_paused
from landbridge.models.day import Day, UnsupportedDay, edits_of, holding_of
from landbridge.models.defuzzify import defuzzify
from landbridge.models.instance import Instance
from landbridge.models.lookahead.guidance import with_guidance
from landbridge.models.paper import solve_arcs
from landbridge.models.plan import Limits, Listener, Solution
from landbridge.models.replan.edited_orders import possible_edits, with_edits
from landbridge.models.replan.state import with_begun_work
from landbridge.models.search.run import solve_routes
from landbridge.models.tuning import LOOKAHEAD
from landbridge.models.underway import OrderEdit

__all__ = ["UnsupportedDay", "instance_of", "limits_of", "solve"]


@collector_paused()
def instance_of(day: Day, edits: Sequence[OrderEdit] | None = None) -> Instance:
    """A day that looks ahead must have decided what it holds. By default, it keeps every edit."""
    instance = with_guidance(with_begun_work(defuzzify(day), day), day)
    return with_edits(instance, day, edits_of(day) if edits is None else edits)


def limits_of(day: Day) -> Limits:
    """The day's settings, less the time that looking ahead has taken."""
    solver = day.parameters.solver
    taken = min(holding_of(day).seconds, LOOKAHEAD.time_share * solver.time_limit_seconds)
    return Limits(solver.gap, solver.time_limit_seconds - taken)


def solve(day: Day, on_progress: Listener | None = None) -> Solution:
    """The best plan found within the time limit, with a bound on how much better one could be.

    Ctrl-C during the search ends it early, and keeps the best plan so far.
    """
    report = on_progress or (lambda _: None)
    if day.parameters.solver.formulation == "arcs":
        solution, _ = solve_arcs(instance_of(day), limits_of(day), report)
    else:
        solution = _solve_keeping_edits(day, report)
    return replace(solution, solve_seconds=solution.solve_seconds + holding_of(day).seconds)


def _solve_keeping_edits(day: Day, report: Listener) -> Solution:
    """Where an edit proves impossible, the day is solved again without it."""
    edits, (gap, seconds), spent = list(edits_of(day)), limits_of(day), 0.0
    while True:
        left = max(0.0, seconds - spent)
        limits = Limits(gap, left / 2 if edits else left)
        solution = solve_routes(instance_of(day, edits), limits, report)
        spent += solution.solve_seconds
        if not edits or (possible := list(possible_edits(day, edits, solution.plan))) == edits:
            return replace(solution, solve_seconds=spent)
        edits = possible
