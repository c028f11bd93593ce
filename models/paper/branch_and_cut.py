"""Solving the `arcs` model with HiGHS's branch and cut."""

import threading
import time
from typing import Any, NamedTuple

import highspy
import numpy as np
import pyomo.environ as pyo

from landbridge.models.background import run_until
from landbridge.models.highs import STRICT_INTEGERS, Model, compile_model, load, set_options
from landbridge.models.instance import Instance
from landbridge.models.network import Ints
from landbridge.models.paper.formulation import arcs_model, plan_of
from landbridge.models.paper.graph import Graph, graph_of
from landbridge.models.plan import TOLERANCE_MONEY, Limits, Listener, Plan, Progress, Solution

_FIRST_PLAN_GAP = 0.01
_STOPPED_EARLY = (highspy.HighsModelStatus.kInterrupt, highspy.HighsModelStatus.kTimeLimit)


class _Incumbent(NamedTuple):
    plan: Plan
    objective: float  # with guidance
    money: float
    collection_cost: float


def solve_arcs(
    instance: Instance, limits: Limits, report: Listener = lambda _: None
) -> tuple[Solution, float]:
    """The best plan within the limits, and a bound that holds for the narrower problem only."""
    began = time.monotonic()
    search = _ArcsSearch(graph_of(instance), limits.gap, deadline := began + limits.seconds)

    def tick() -> None:
        report(Progress(search.stage, time.monotonic() - began, search.best.money))

    cut_short = run_until(deadline, search.run, search.stop, tick)
    ending = cut_short or ("arcs_solved" if search.converged() else "time_limit")
    best = search.best
    solution = Solution(best.plan, best.money, None, time.monotonic() - began, ending)
    return solution, best.money - max(0.0, best.objective - search.bound)


class _ArcsSearch:
    def __init__(self, graph: Graph, gap: float, deadline: float) -> None:
        network = graph.network
        all_left = float(network.penalty @ (network.lot * network.lots))
        money = sum(order.penalty * order.containers for order in network.orders)
        fixed = network.instance.fixed_cost
        self.best, self.bound = _Incumbent(Plan(), fixed + all_left, fixed + money, 0.0), 0.0
        self.stage, self.stop = "Building the arcs model", threading.Event()
        self._graph, self._gap, self._deadline, self._bounding = graph, gap, deadline, False

    def run(self) -> None:
        if not len(self._graph.network.options.order):
            self.bound = self.best.objective
            return
        model = arcs_model(self._graph)
        compiled = compile_model(model)
        options = {"mip_abs_gap": TOLERANCE_MONEY} | STRICT_INTEGERS
        highs = load(compiled.program, options, compiled.integer)

        def keep(values: Any) -> None:
            compiled.set_values(values)
            if (objective := pyo.value(model.cost)) < self.best.objective:
                costs = pyo.value(model.money), pyo.value(model.collection_cost)
                self.best = _Incumbent(plan_of(model), objective, *costs)

        def watch(event: Any) -> None:
            if self._bounding:
                self.bound = max(self.bound, event.data_out.mip_dual_bound)
            event.interrupt(self.stop.is_set() or self.converged())

        highs.cbMipImprovingSolution.subscribe(lambda event: keep(event.data_out.mip_solution))
        highs.cbMipInterrupt.subscribe(watch)

        # Unaided, HiGHS is slow to find any plan that moves most of a paper-sized day.
        self.stage = "Finding a first plan, with one container for each tractor"
        later = _later_orders(model, compiled.variables)
        highs.changeColsBounds(len(later), later, np.zeros(len(later)), np.zeros(len(later)))
        self._branch(highs, _FIRST_PLAN_GAP)
        start = highs.getSolution()

        self.stage, self._bounding = "Branching on arcs", True
        highs.changeColsBounds(len(later), later, np.zeros(len(later)), np.ones(len(later)))
        if start.value_valid:
            highs.setSolution(start)
        self._branch(highs, 0.0)

        status = highs.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            keep(highs.getSolution().col_value)
            self.bound = self.best.objective
        elif status not in _STOPPED_EARLY:
            raise RuntimeError(f"HiGHS ended with: {highs.modelStatusToString(status)}")

    def _branch(self, highs: Any, relative_gap: float) -> None:
        left = 0.0 if self.stop.is_set() else self._deadline - time.monotonic()
        set_options(highs, {"mip_rel_gap": relative_gap, "time_limit": max(0.0, left)})
        highs.run()

    def converged(self) -> bool:
        allowed = self._gap * self.best.collection_cost
        return self.best.objective - self.bound <= max(allowed, TOLERANCE_MONEY)


def _later_orders(model: Model, variables: list[Any]) -> Ints:
    """The columns by which a tractor serves any order but its first."""
    later = {
        id(carries)
        for (first, _), q in model.tractor.items()
        for (order, *_), carries in q.carries.items()
        if order != first
    }
    return np.flatnonzero([id(variable) in later for variable in variables])
