"""The restricted master LP: the model with some columns fixed, and tours added as they pay."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from landbridge.models.network import Floats, Ints, Prices, Tour
from landbridge.models.search.control import Control
from landbridge.models.search.draft import Draft, usage
from landbridge.models.search.lp.highs import Lp
from landbridge.models.search.lp.problem import Problem, falling_along_lanes, fitting
from landbridge.models.search.lp.program import Program
from landbridge.models.search.pricing.pricer import Pricer

STALL = 6  # rounds
STEPS = 30  # of the depth-first search from each first move


class Master:
    def __init__(
        self, problem: Problem, control: Control, tours: Iterable[Tour], room: Ints | None = None
    ) -> None:
        """Starts from those of `tours` that fit in `room`, by default what the problem leaves."""
        self.problem, self.control = problem, control
        network, layout = problem.network, problem.layout
        self._delivered, self._out = usage(network, problem.driven)
        self.room = problem.whole_room() if room is None else room
        self.pricer = Pricer(network.roads)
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
        self._fleet_rows = np.searchsorted(self.rows, layout.fleet)
        self.program = self.reduced(self.rows)
        self.lp = Lp(self.program, control)

        # Deliveries that no tour makes, at a price that nothing is worth, keep the LP feasible.
        count = len(self.slot_rows)
        shortfall = (np.ones(count), self.slot_rows, np.arange(count + 1))
        dearest = 2 * np.abs(problem.program.cost).max() + 1
        self.lp.add_columns(
            np.full(count, dearest), sparse.csc_array(shortfall, shape=(len(self.rows), count))
        )
        self.first_tour = len(self.columns) + count
        self.add(self.fitting(list(tours)))

    def reduced(self, rows: Ints) -> Program:
        """The free columns and these rows, less what the tours already driven contribute."""
        problem = self.problem
        driven = np.zeros(len(problem.program.row_lower))
        driven[problem.layout.slot_served], driven[problem.layout.fleet] = (
            self._delivered,
            self._out,
        )
        cost = sum(problem.network.tour_cost(tour) * n for tour, n in problem.driven.items())
        part = problem.program.part(self.columns, rows)
        return replace(
            part,
            row_lower=part.row_lower - driven[rows],
            row_upper=part.row_upper - driven[rows],
            offset=part.offset + cost,
        )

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

    def prices(self) -> Prices:
        duals, roads = self.lp.duals(), self.problem.network.roads
        slots = np.zeros(len(roads.lane))
        slots[self.live_slots] = duals[self.slot_rows]
        tractors = np.maximum(-duals[self._fleet_rows], 0)
        return Prices(falling_along_lanes(slots, roads.lane), tractors)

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
        steps: int = STEPS,
        stall: int = STALL,
    ) -> float:
        """Column generation: at most `rounds`, or until `stall` together gain under `tolerance`."""
        history = [self.lp.solve()]
        while len(history) <= rounds and np.isfinite(history[-1]):
            if len(history) > stall and history[-1 - stall] - history[-1] < tolerance:
                break
            prices = self.prices()
            if prune:
                self._prune()
            most = 20 + len(self.slot_rows) // (2 * max(1, len(self.fleets)))
            priced = self.pricer.improving(prices, self.room, self.fleets, steps, most)
            added = self.add(priced.tours)
            history.append(self.lp.solve())
            if not added:
                break
        return history[-1]

    def _prune(self) -> None:
        """Keep the LP small: pricing finds a dropped tour again if it is ever needed."""
        keep = 500 + 4 * len(self.slot_rows)
        if len(self.tours) > 1.5 * keep:
            reduced = self.lp.reduced_costs()[self.first_tour :]
            reduced[self.lp.lower[self.first_tour :] > 0] = 0
            self.drop(np.flatnonzero(reduced > max(1e-3, np.partition(reduced, keep)[keep])))

    def draft(self, values: Floats, counts: Floats, tours: list[Tour]) -> Draft | None:
        """The draft with these rounded values of the free columns and tours, if it is valid."""
        rides = np.rint(self.expand(values)[self.problem.layout.rides]).astype(np.int64)
        chosen = Counter({tours[i]: round(counts[i]) for i in np.flatnonzero(counts > 0.5)})
        draft = Draft(self.problem.network, rides, self.problem.driven + chosen)
        return draft if draft.is_valid() else None
