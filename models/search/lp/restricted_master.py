"""The restricted master LP, and the column generation loop that adds tours to it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from landbridge.models.highs import Program
from landbridge.models.network import Duals, Floats, Ints, Tour
from landbridge.models.search.lp.problem import MasterProblem, falling_along_lanes, fitting
from landbridge.models.search.lp.solvers import Lp
from landbridge.models.search.pricing.by_station import StationPricer
from landbridge.models.search.solution import MasterSolution, usage
from landbridge.models.search.state import SearchState
from landbridge.models.tuning import COLUMNS, PRICING


class RestrictedMaster:
    def __init__(
        self,
        problem: MasterProblem,
        state: SearchState,
        tours: Iterable[Tour],
        room: Ints | None = None,
    ) -> None:
        """Starts from those of `tours` that fit in `room`, by default what the problem leaves."""
        self.problem, self.state = problem, state
        network, layout = problem.network, problem.layout
        self._delivered, self._out = usage(network, problem.fixed_tours)
        self.room = problem.whole_room() if room is None else room
        self.pricer = StationPricer(network.roads)
        self.tours: list[Tour] = []
        self._known: set[Tour] = set()

        # Lanes with nothing left to deliver drop out, and so do rows that only tighten the LP.
        roads = network.roads
        live = self.room[roads.first_slot[roads.lane]] > 0
        free = problem.program.lower < problem.program.upper
        free[layout.early[~live & (layout.early >= 0)]] = False
        free[layout.tractors] = True
        self.columns = np.flatnonzero(free)
        dropped = np.append(layout.slot_served[~live], layout.order_needs_train)
        needed = np.union1d(problem.program.rows_of(self.columns), layout.slot_served)
        unbounded = np.isinf(problem.program.row_lower) & np.isinf(problem.program.row_upper)
        self.rows = np.setdiff1d(needed[~unbounded[needed]], dropped)
        self.live_slots = np.flatnonzero(live)
        self.slot_rows = np.searchsorted(self.rows, layout.slot_served[live])
        self._fleet_rows = np.searchsorted(self.rows, layout.fleet_size)
        self.program = self.reduced(self.rows)
        self.lp = Lp(self.program, state, perturb=bool(roads.loaded_cost.any()))

        # Artificial columns, dearer than any other, keep the LP feasible.
        count = len(self.slot_rows)
        shortfall = (np.ones(count), self.slot_rows, np.arange(count + 1))
        dearest = 2 * np.abs(problem.program.cost).max() + 1
        self.lp.add_columns(
            np.full(count, dearest), sparse.csc_array(shortfall, shape=(len(self.rows), count))
        )
        self.first_tour = len(self.columns) + count
        self.add(self.fitting(list(tours)))

    def reduced(self, rows: Ints) -> Program:
        """The free columns and these rows, less what the fixed tours contribute."""
        problem = self.problem
        contributed = np.zeros(len(problem.program.row_lower))
        contributed[problem.layout.slot_served] = self._delivered
        contributed[problem.layout.fleet_size] = self._out
        cost = sum(problem.network.tour_cost(tour) * n for tour, n in problem.fixed_tours.items())
        part = problem.program.part(self.columns, rows)
        return replace(
            part,
            row_lower=part.row_lower - contributed[rows],
            row_upper=part.row_upper - contributed[rows],
            offset=part.offset + cost,
        )

    def cheapest(self, count: int) -> list[Tour]:
        """The tours of least reduced cost."""
        ranked = np.argsort(self.lp.reduced_costs()[self.first_tour :], kind="stable")
        return [self.tours[i] for i in ranked[:count]]

    def as_milp(self, tours: list[Tour]) -> Program:
        """The free columns and then `tours`, with the rows that the LP does without."""
        problem = self.problem
        used = problem.program.rows_of(self.columns)
        rows = np.union1d(self.rows, np.intersect1d(problem.layout.order_needs_train, used))
        cost, columns = problem.tour_columns(tours)
        return self.reduced(rows).with_columns(cost, columns[rows])

    @cached_property
    def _position(self) -> Ints:
        position = np.full(len(self.problem.program.cost) + 1, -1)
        position[self.columns] = np.arange(len(self.columns))
        return position

    def at(self, columns: Ints) -> Ints:
        """Where those of the model's `columns` that are free here are in the LP."""
        position = self._position[columns]
        return position[position >= 0]

    def expand(self, values: Floats) -> Floats:
        """Values of the LP's columns as values of all the model's."""
        full = self.problem.program.lower.copy()
        full[self.columns] = values[: len(self.columns)]
        return full

    def fitting(self, tours: list[Tour]) -> list[Tour]:
        return [t for t, fits in zip(tours, self.fits(tours), strict=True) if fits]

    def fits(self, tours: list[Tour]) -> list[bool]:
        return fitting(self.problem.network.roads, self.room, tours)

    def add(self, tours: Iterable[Tour]) -> int:
        new = [tour for tour in dict.fromkeys(tours) if tour not in self._known]
        if new:
            cost, matrix = self.problem.tour_columns(new)
            self.lp.add_columns(cost, matrix[self.rows].tocsc())
            self.tours += new
            self._known.update(new)
        return len(new)

    def drop(self, positions: Ints) -> None:
        """Forget the tours at these positions of `tours`."""
        self.lp.delete_columns(positions + self.first_tour)
        self._known -= {self.tours[i] for i in positions}
        self.tours = [tour for tour in self.tours if tour in self._known]

    def duals(self) -> Duals:
        duals, roads = self.lp.duals(), self.problem.network.roads
        slots = np.zeros(len(roads.lane))
        slots[self.live_slots] = duals[self.slot_rows]
        tractors = np.maximum(-duals[self._fleet_rows], 0)
        return Duals(falling_along_lanes(slots, roads.lane), tractors)

    def forced(self) -> Counter[Tour]:
        """The tours that have been given a lower bound."""
        least = self.lp.lower[self.first_tour :]
        return Counter({self.tours[i]: round(least[i]) for i in np.flatnonzero(least)})

    def update_room(self) -> None:
        """Take account of bounds that were changed in the LP."""
        delivered = self._delivered + usage(self.problem.network, self.forced())[0]
        lower, upper = self.expand(self.lp.lower), self.expand(self.lp.upper)
        self.room = self.problem.room(lower, upper, delivered)

    def retire(self) -> None:
        """Close the tours that have no room for another tractor."""
        first, lp = self.first_tour, self.lp
        still_open = np.flatnonzero(lp.lower[first:] < lp.upper[first:])
        full = still_open[~np.array(self.fits([self.tours[i] for i in still_open]), bool)] + first
        lp.bound(full, lp.lower[full], lp.lower[full])

    @cached_property
    def fleets(self) -> Ints:
        return np.flatnonzero(self.problem.network.roads.fleet > self._out)

    def generate(
        self,
        rounds: int,
        tolerance: float = 0.0,
        prune: bool = True,
        steps: int = PRICING.steps,
        stall: int = COLUMNS.stall_rounds,
    ) -> float:
        """Column generation: at most `rounds`, or until `stall` together gain under `tolerance`."""
        history = [self.lp.solve()]
        while len(history) <= rounds and np.isfinite(history[-1]):
            if len(history) > stall and history[-1 - stall] - history[-1] < tolerance:
                break
            duals = self.duals()
            if prune:
                self._prune()
            slots_each = COLUMNS.slots_per_new_column * max(1, len(self.fleets))
            most = COLUMNS.min_new_columns + len(self.slot_rows) // slots_each
            priced = self.pricer.improving(duals, self.room, self.fleets, steps, most)
            added = self.add(priced.tours)
            history.append(self.lp.solve())
            if not added:
                break
        return history[-1]

    def _prune(self) -> None:
        """Keep the LP small: pricing finds a dropped tour again if it is ever needed."""
        keep = COLUMNS.min_kept_columns + COLUMNS.kept_columns_per_slot * len(self.slot_rows)
        if len(self.tours) > COLUMNS.prune_above * keep:
            reduced = self.lp.reduced_costs()[self.first_tour :]
            reduced[self.lp.lower[self.first_tour :] > 0] = 0
            self.drop(np.flatnonzero(reduced > max(1e-3, np.partition(reduced, keep)[keep])))

    def solution(self, values: Floats, counts: Floats, tours: list[Tour]) -> MasterSolution | None:
        """The solution with these rounded values of the free columns and tours, if it is valid."""
        rides = np.rint(self.expand(values)[self.problem.layout.rides]).astype(np.int64)
        chosen = Counter({tours[i]: round(counts[i]) for i in np.flatnonzero(counts > 0.5)})
        solution = MasterSolution(self.problem.network, rides, self.problem.fixed_tours + chosen)
        return solution if solution.is_valid() else None
