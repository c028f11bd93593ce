"""Column generation by dual ascent, for long tours and lanes that few containers share.

There the master LP is so degenerate that the simplex method's duals oscillate for hundreds of slow
rounds. Entropy regularisation stabilises them: each column has the value
exp(-reduced cost / temperature), and coordinate ascent moves each row's dual in turn until the row
holds. A round can take thousands of new tours, and as the temperature falls the duals approach the
LP's.
"""

import copy
from collections import Counter
from itertools import compress
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from landbridge.models.network import Duals, Floats, Ints, Network, Tour
from landbridge.models.search.compiled import compiled
from landbridge.models.search.lp.problem import falling_along_lanes, room_for
from landbridge.models.search.lp.regularised import RegularisedLp, regularised_lp
from landbridge.models.search.pricing.by_lane import LanePricer
from landbridge.models.search.solution import MasterSolution, usage
from landbridge.models.search.state import SearchState, log
from landbridge.models.tuning import ASCENT, WORK


class FeasibleDuals(NamedTuple):
    duals: Duals
    bonus: float  # what a required count of tractors adds to their bound
    settled: bool  # more work at this temperature would not improve them


class DualAscent:
    """The duals of a LP's rows, and the tours that nearly pay at them."""

    def __init__(
        self,
        network: Network,
        state: SearchState,
        room: Ints,
        lp: RegularisedLp,
        temperature: float,
    ) -> None:
        self._network, self._state, self._lp = network, state, lp
        self._pricer, self._duals = LanePricer(network, state, repeats=True), lp.start
        self.room, self.spare, self.temperature = room, network.roads.fleet, temperature
        self._streak = np.zeros(len(lp.start))  # by row: rounds at the longest step, up or down
        self.tours: list[Tour] = []
        self._known: set[Tour] = set()
        self._slots, self._count = len(room), len(room) + len(self.spare)
        # Tours have entries only in the first rows, which are the same in every LP.
        self._matrix, self._cost = sparse.csr_array((0, self._count + 1)), np.empty(0)

    def copy(self, lp: RegularisedLp | None = None) -> Self:
        """The same, or the same tours in another LP."""
        other = copy.copy(self)  # arrays are replaced, never changed
        other.tours, other._known = self.tours.copy(), self._known.copy()
        if lp is not None:
            other._lp, other._duals, other._streak = lp, lp.start, np.zeros(len(lp.start))
        return other

    def remainder(self, goal: MasterSolution, fixed_tours: Counter[Tour]) -> Self:
        """A copy for what the loads of `goal` need beyond `fixed_tours`, with elementary tours."""
        network, roads = self._network, self._network.roads
        delivered, out = usage(network, fixed_tours)
        room, spare = room_for(roads, network.demand(goal.rides) - delivered), roads.fleet - out
        later = np.append(room[1:] * (np.diff(roads.lane) == 0), 0)
        residual = self.copy(regularised_lp(roads, room - later, spare, self.duals))
        residual.room, residual.spare = room, spare
        residual._pricer = LanePricer(network, self._state, repeats=False)
        entries, fits = self._matrix.tocoo(), np.ones(len(self.tours), bool)
        most = np.concatenate([room, spare, [1]])
        fits[entries.row[entries.data > most[entries.col]]] = False
        residual._keep(fits)
        return residual

    def with_tractors(self, count: int, at_least: bool) -> Self:
        """A copy for the plans that use at least so many tractors, or else at most."""
        demand, limits = self._lp.demand.copy(), self._lp.limits.copy()
        demand[self._count] = count
        limits[:, self._count] = (0, np.inf) if at_least else (-np.inf, 0)
        return self.copy(self._lp._replace(demand=demand, limits=limits, start=self._duals))

    @property
    def duals(self) -> Duals:
        slots = falling_along_lanes(self._duals[: self._slots], self._network.roads.lane)
        return Duals(slots, -self._duals[self._slots : self._count] - self._duals[self._count])

    @property
    def value(self) -> float:
        """About what the LP costs at least."""
        return float((self._duals * self._lp.demand).sum())

    @property
    def smoothing_error(self) -> float:
        """About how far the temperature keeps `value` below the LP's."""
        return float((self.reduced_costs().clip(min=0) * self.tour_values()).sum())

    @property
    def dominance_error(self) -> float:
        """About what exact pricing gives away to keep its labels few."""
        return self._lp.deliveries * self._pricer.dominance_tolerance

    @property
    def tractors(self) -> float:
        return float(self.tour_values().clip(max=self.room.max()).sum())

    def reduced_costs(self) -> Floats:
        reduced: Floats = self._cost - self._matrix @ self._duals[: self._count + 1]
        return reduced

    def tour_values(self) -> Floats:
        """The value of each of `tours` in the LP."""
        return self._values(self.reduced_costs())

    def _values(self, reduced: Floats) -> Floats:
        values: Floats = np.exp(-(reduced / self.temperature).clip(-200, 200))
        return values

    def add(self, tours: list[Tour]) -> None:
        new = [tour for tour in dict.fromkeys(tours) if tour not in self._known]
        slots, count = self._slots, self._count
        rows = [row for tour in new for row in (*tour.slots, slots + tour.fleet, count)]
        first = np.cumsum([0, *(len(tour.slots) + 2 for tour in new)])
        block = sparse.csr_array((np.ones(len(rows)), rows, first), shape=(len(new), count + 1))
        block.sum_duplicates()
        self._matrix = sparse.vstack([self._matrix, block], format="csr")
        self._cost = np.append(self._cost, [self._network.tour_cost(tour) for tour in new])
        self.tours += new
        self._known.update(new)
        self._state.add_work(WORK.add_columns + WORK.column * len(tours))

    def _keep(self, kept: NDArray[np.bool_]) -> None:
        self._matrix, self._cost = self._matrix[kept], self._cost[kept]
        self.tours = list(compress(self.tours, kept.tolist()))
        self._known = set(self.tours)

    def tighten_dominance(self) -> bool:
        """Allow exact pricing more work. False if it has needed none."""
        return self._pricer.tighten_dominance(ASCENT.dominance_tolerance * self.temperature)

    def cool(self, temperature: float) -> None:
        """Halve the temperature until it is no more than this."""
        while self.temperature > temperature:
            self.temperature /= 2
            self.converge()

    def converge(self, rounds: int = ASCENT.rounds) -> None:
        """Price and ascend until the duals settle and no new tour improves, or for `rounds`."""
        fleets, converged = np.flatnonzero(self.spare), False
        for round_number in range(rounds):
            # Most rounds price on the granular graph, and the last on the full one.
            full_graph = converged or (round_number + 1) % ASCENT.full_graph_every == 0
            known = len(self.tours)
            limit = ASCENT.add_below * self.temperature
            self.add(self._pricer.heuristic(self.duals, self.room, fleets, limit, full_graph))
            best_new = self.reduced_costs()[known:].min(initial=0)
            converged = best_new > -ASCENT.converged_gain * self.temperature
            converged &= self._ascend() < ASCENT.converged_step
            if converged and full_graph:
                break
        self._keep(self.reduced_costs() < ASCENT.drop_above * self.temperature)

    def _ascend(self) -> float:
        """Returns how far the slots' duals moved on average, in units of the temperature.

        That average leaves out rows that nothing serves yet, so it is infinite while they are many.
        """
        lp, reduced = self._lp, self.reduced_costs()
        tours = self._matrix[active := reduced < ASCENT.inactive_above * self.temperature]
        tours.resize((tours.shape[0], len(self._duals)))
        rows = sparse.vstack([tours, lp.columns], format="csr").tocsc()
        values = self._values(np.append(reduced[active], lp.cost - lp.columns @ self._duals))
        to_limits = (lp.limits - self._duals) / self.temperature
        # A dual that keeps going one way at full speed has far to go, so its steps grow.
        growth = (np.abs(self._streak) - ASCENT.steady_rounds).clip(0, ASCENT.max_growths)
        max_step = ASCENT.max_step * ASCENT.step_growth**growth
        limits = to_limits.clip(-max_step, max_step)
        first, column = rows.indptr.astype(np.int64), rows.indices.astype(np.int64)
        moves = _coordinate_ascent(first, column, rows.data, values, lp.demand, limits)
        self._duals = (self._duals + self.temperature * moves).clip(*lp.limits)
        way = np.sign(moves) * (np.abs(moves) > max_step - 1e-9)
        self._streak = np.where(way == np.sign(self._streak), self._streak + way, way)
        self._state.add_work(ASCENT.sweeps * rows.nnz // WORK.nonzeros_per_sweep_work)
        is_unserved = (lp.limits[1] > 0) & (values @ rows < ASCENT.served_share * lp.demand)
        if lp.demand[is_unserved & (lp.demand >= 1)].sum() > ASCENT.unserved_share * lp.deliveries:
            return np.inf
        served = self.tour_values() @ self._matrix[:, : self._slots] + 1e-9
        return float(np.abs(moves[: self._slots]) @ served / served.sum())

    def feasible_duals(self, work: int) -> FeasibleDuals | None:
        """Feasible duals, after about so much `work`; None if none are proven.

        Exact pricing finds tours that heuristic pricing misses. While there is work to spare they
        join the LP, and after that their negative reduced cost is taken off the duals.
        """
        best, best_value, until, repairs = None, -np.inf, self._state.work + work, 0
        while repairs <= ASCENT.repairs:
            deliveries = self._lp.deliveries
            proof = self._pricer.exact(
                self.duals,
                self.room,
                ASCENT.add_below * self.temperature,
                ASCENT.dominance_tolerance * self.temperature,
                deliveries,
            )
            if proof is None:
                break
            self.add(proof.tours)
            error = max(self.smoothing_error, self.dominance_error)
            close = proof.loss <= ASCENT.negligible * error
            if self.value - proof.loss > best_value:
                each, best_value = float(self._duals[self._count]), self.value - proof.loss
                duals = Duals(proof.duals.slots, proof.duals.tractors + each)
                best = FeasibleDuals(duals, each * self._lp.demand[self._count], close)
            if close or proof.loss <= 0:
                break
            if self._state.work < until:
                self.converge(ASCENT.rounds_between_proofs)
            else:
                repairs += 1
                self._repair_duals()
        log.debug(
            "At temperature %.3g the LP is near %.1f, less %.1f",
            self.temperature,
            best_value,
            self.dominance_error,
        )
        return best

    def _repair_duals(self) -> None:
        """Take what each known tour gains, and a little more, evenly off its slots' duals."""
        gain = ASCENT.repair_margin * self.temperature - self.reduced_costs()
        served = self._matrix[gain > 0][:, : self._slots].tocoo()
        share, cut = gain[gain > 0] / served.sum(axis=1), np.zeros(len(self._duals))
        np.maximum.at(cut, served.col, share[served.row])
        self._duals = self._duals - cut


@compiled
def _coordinate_ascent(
    first: Ints, column: Ints, entry: Floats, values: Floats, demand: Floats, limits: Floats
) -> Floats:
    """By row: how far its dual moves, in units of the temperature. `values` follow, in place."""
    moves = np.zeros(len(demand))
    for _ in range(ASCENT.sweeps):
        for row in range(len(demand)):
            supply, use = max(-demand[row], 0.0) + 1e-300, max(demand[row], 0.0) + 1e-300
            slope, use_slope = 1e-300, 0.0
            for k in range(first[row], first[row + 1]):
                amount = entry[k] * values[column[k]]
                if amount > 0:
                    supply, slope = supply + amount, slope + entry[k] * amount
                else:
                    use, use_slope = use - amount, use_slope - amount
            # Newton's step on the logarithm is exact where every entry is one.
            step = (
                ASCENT.over_relaxation
                * (np.log(use) - np.log(supply))
                / (slope / supply + use_slope / use)
            )
            step = min(max(moves[row] + step, limits[0, row]), limits[1, row]) - moves[row]
            moves[row] += step
            factor = np.exp(step)
            for k in range(first[row], first[row + 1] if step else 0):
                values[column[k]] *= factor if entry[k] == 1 else np.exp(step * entry[k])
    return moves
