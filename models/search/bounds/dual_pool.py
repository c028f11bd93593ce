"""The pool of feasible duals from the restricted master LP. Every lower bound rests on them."""

import math

import numpy as np

from landbridge.models.network import NONE, Duals, Tour
from landbridge.models.search.bounds.assignment import loaded_leg_duals
from landbridge.models.search.local_search.construction import single_trips
from landbridge.models.search.lp.aggregation import is_huge
from landbridge.models.search.lp.problem import MasterProblem, falling_along_lanes
from landbridge.models.search.lp.restricted_master import RestrictedMaster
from landbridge.models.search.pricing.by_station import thorough_steps
from landbridge.models.search.state import SearchState
from landbridge.models.tuning import COLUMNS, PRICING


class DualPool:
    """Every set of feasible duals found so far, and the tours that the latest LP kept."""

    def __init__(self, problem: MasterProblem, state: SearchState) -> None:
        """The first duals are those of the LP with nothing fixed, where that can be solved."""
        self._room = problem.whole_room()
        self._state, self._singles = state, single_trips(problem.network)
        self._columns = list(state.incumbent.tours)
        self._first_gain = COLUMNS.huge_first_gain * state.incumbent.collection_cost
        self.duals: list[Duals] = []
        if is_huge(problem.network):
            self.duals.append(loaded_leg_duals(problem.network.roads))
        else:
            self.solve_master(problem)

    @property
    def tours(self) -> list[Tour]:
        return [*self._columns, *self._singles]

    def solve_master(self, problem: MasterProblem, strictly: bool = False) -> RestrictedMaster:
        """Add the duals of the LP of `problem`, which hold for the whole day.

        Unless `strictly`, a tour may repeat a lane more often than it has containers.
        """
        master, duals = self._solved(problem, strictly)
        self._columns = self._state.columns = master.tours
        self.duals.append(duals)
        return master

    def routes_value(self, problem: MasterProblem) -> float:
        """Of the LP of a problem whose loads are fixed. Its duals judge routes for those best."""
        return self._solved(problem, strictly=False)[0].lp.value

    def _solved(self, problem: MasterProblem, strictly: bool) -> tuple[RestrictedMaster, Duals]:
        room, steps = self._room, thorough_steps(problem.network.roads)
        if not strictly:
            room = np.where(room > 0, np.maximum(room, COLUMNS.free_repeats), 0)
            steps = PRICING.steps
        master = RestrictedMaster(problem, self._state, self.tours, room)
        rows = master.slot_rows
        master.lp.require(rows, master.program.row_lower[rows] + COLUMNS.perturbation)
        enough, stall = self._state.tolerance(COLUMNS.gap_share), COLUMNS.stall_rounds
        if is_huge(problem.network):
            gain = self._first_gain / COLUMNS.huge_gain_divisor ** (len(self.duals) - 1)
            enough, stall = max(enough / COLUMNS.stall_rounds, gain), 1
        master.generate(COLUMNS.rounds, tolerance=enough, steps=steps, stall=stall)
        self._state.add_duals(duals := _made_feasible(master, COLUMNS.proof_steps_factor * steps))
        return master, duals


def _made_feasible(master: RestrictedMaster, steps: int) -> Duals:
    """The LP's duals, lowered until no tour has a negative reduced cost.

    Where pricing cannot prove that none has, it still bounds each fleet's least reduced cost.
    Either the fleet's dual rises by that much or, as a tour has many deliveries, every slot's dual
    falls a little. The mix that costs the bound least is taken.
    """
    network, duals = master.problem.network, master.duals()
    if is_huge(network):
        duals = _repaired(master, duals)
    hauled = np.unique(network.options.order[network.options.slot != NONE])
    containers = int((network.lot * network.lots)[hauled].sum())
    best, least_loss, shift = duals, math.inf, 0.0
    while True:
        master.state.checkpoint()
        lower = Duals(duals.slots - shift, duals.tractors)
        min_reduced_costs = master.pricer.improving(
            lower, master.room, master.fleets, steps, 1
        ).min_reduced_costs
        loss = shift * containers - float((min_reduced_costs * network.roads.fleet).sum())
        if loss < least_loss:
            best, least_loss = Duals(lower.slots, lower.tractors - min_reduced_costs), loss
        worst = -float(min_reduced_costs.min(initial=0))
        shift = 2 * shift if shift else worst / COLUMNS.first_shift
        if worst < 0.01 or shift * containers >= least_loss:
            return best


def _repaired(master: RestrictedMaster, duals: Duals) -> Duals:
    """Lowered only in the slots of the improving tours that an unfinished LP has left."""
    network = master.problem.network
    for _ in range(COLUMNS.repair_rounds):
        master.state.checkpoint()
        tours = master.pricer.improving(
            duals, master.room, master.fleets, PRICING.steps, COLUMNS.repair_tours
        ).tours
        if not tours:
            break
        cuts = np.zeros(len(duals.slots))
        for tour in tours:
            slots = list(tour.slots)
            gain = duals.slots[slots].sum() - duals.tractors[tour.fleet] - network.tour_cost(tour)
            cuts[slots] = np.maximum(cuts[slots], gain / len(slots))
        lowered = falling_along_lanes(duals.slots - cuts, network.roads.lane)
        duals = Duals(lowered, duals.tractors)
    return duals
