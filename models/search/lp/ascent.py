"""Column generation without the simplex method, for long tours and lanes that few containers share.

There the LP is so degenerate that its duals leap about, and pricing chases them for hundreds of
slow rounds. This blurs it instead: each column has the value exp(-reduced cost / heat), and each
row's price in turn is moved until the row holds. The prices stay central, a round can take
thousands of new tours, and as the heat falls they near the LP's.
"""

import copy
from collections import Counter
from itertools import compress
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from landbridge.models.network import Floats, Ints, Network, Prices, Tour
from landbridge.models.search.compiled import compiled
from landbridge.models.search.control import Control, log
from landbridge.models.search.draft import Draft, usage
from landbridge.models.search.lp.frame import Frame, framed
from landbridge.models.search.lp.problem import falling_along_lanes, room_for
from landbridge.models.search.pricing.by_lane import LanePricer

# In units of the heat: how far a price may move in a round, below what reduced cost a tour is
# wanted, and above what it counts for nothing in a round, or is forgotten.
STRIDE, WANTED, IDLE, FORGOTTEN = 0.6, 3.0, 14.0, 30.0
CALM = 0.1  # a mean move of the prices that counts as none
TOLERANCE = 0.2  # of exact pricing, likewise
SWEEPS, MOMENTUM = 20, 1.2
ROUNDS, LOWERINGS = 150, 3


class Safe(NamedTuple):
    prices: Prices
    bonus: float  # what a required count of tractors adds to their bound
    settled: bool  # more work at this heat would not improve them


class Ascent:
    """The prices of a frame's rows, and the tours that nearly pay at them."""

    def __init__(
        self, network: Network, control: Control, room: Ints, frame: Frame, heat: float
    ) -> None:
        self._network, self._control, self._frame = network, control, frame
        self._pricer, self._prices = LanePricer(network, control, repeats=True), frame.start
        self.room, self.spare, self.heat = room, network.roads.fleet, heat
        self.tours: list[Tour] = []
        self._known: set[Tour] = set()
        self._slots, self._count = len(room), len(room) + len(self.spare)
        # Tours have entries only in the first rows, which are the same in every frame.
        self._matrix, self._cost = sparse.csr_array((0, self._count + 1)), np.empty(0)

    def copy(self, frame: Frame | None = None) -> Self:
        """The same, or the same tours in another frame."""
        other = copy.copy(self)  # arrays are replaced, never changed
        other.tours, other._known = self.tours.copy(), self._known.copy()
        if frame is not None:
            other._frame, other._prices = frame, frame.start
        return other

    def remainder(self, goal: Draft, driven: Counter[Tour]) -> Self:
        """A copy for what the loads of `goal` need beyond `driven`, whose tours repeat nothing."""
        network, roads = self._network, self._network.roads
        delivered, out = usage(network, driven)
        room, spare = room_for(roads, network.demand(goal.rides) - delivered), roads.fleet - out
        later = np.append(room[1:] * (np.diff(roads.lane) == 0), 0)
        rest = self.copy(framed(roads, room - later, spare, self.prices))
        rest.room, rest.spare = room, spare
        rest._pricer = LanePricer(network, self._control, repeats=False)
        entries, fits = self._matrix.tocoo(), np.ones(len(self.tours), bool)
        most = np.concatenate([room, spare, [1]])
        fits[entries.row[entries.data > most[entries.col]]] = False
        rest._keep(fits)
        return rest

    def with_tractors(self, count: int, at_least: bool) -> Self:
        """A copy for the plans that use at least so many tractors, or else at most."""
        demand, limits = self._frame.demand.copy(), self._frame.limits.copy()
        demand[self._count] = count
        limits[:, self._count] = (0, np.inf) if at_least else (-np.inf, 0)
        return self.copy(self._frame._replace(demand=demand, limits=limits, start=self._prices))

    @property
    def prices(self) -> Prices:
        slots = falling_along_lanes(self._prices[: self._slots], self._network.roads.lane)
        return Prices(slots, -self._prices[self._slots : self._count] - self._prices[self._count])

    @property
    def value(self) -> float:
        """About what the frame costs at least."""
        return float((self._prices * self._frame.demand).sum())

    @property
    def blur(self) -> float:
        """About how far the heat keeps `value` below the LP's."""
        return float((self.reduced_costs().clip(min=0) * self.driven()).sum())

    @property
    def coarseness(self) -> float:
        """About what exact pricing gives away to keep its labels few."""
        return self._frame.deliveries * self._pricer.coarsest

    @property
    def tractors(self) -> float:
        return float(self.driven().clip(max=self.room.max()).sum())

    def reduced_costs(self) -> Floats:
        reduced: Floats = self._cost - self._matrix @ self._prices[: self._count + 1]
        return reduced

    def driven(self) -> Floats:
        """How often each of `tours` is."""
        return self._values(self.reduced_costs())

    def _values(self, reduced: Floats) -> Floats:
        values: Floats = np.exp(-(reduced / self.heat).clip(-200, 200))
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
        self._control.spend(1000 + 8 * len(tours))

    def _keep(self, kept: NDArray[np.bool_]) -> None:
        self._matrix, self._cost = self._matrix[kept], self._cost[kept]
        self.tours = list(compress(self.tours, kept.tolist()))
        self._known = set(self.tours)

    def sharpen(self) -> bool:
        """Allow exact pricing more work. False if it has needed none."""
        return self._pricer.sharpen(TOLERANCE * self.heat)

    def cool(self, heat: float) -> None:
        """Halve the heat until it is no more than this."""
        while self.heat > heat:
            self.heat /= 2
            self.settle()

    def settle(self, rounds: int = ROUNDS) -> None:
        """Price and balance until the prices stand and no new tour gains much, or for `rounds`."""
        fleets, calm = np.flatnonzero(self.spare), False
        for turn in range(rounds):
            # Most rounds follow only the likeliest links, but the last word is for all of them.
            widely, known = calm or turn % 8 == 7, len(self.tours)
            self.add(
                self._pricer.likely(self.prices, self.room, fleets, WANTED * self.heat, widely)
            )
            calm = self.reduced_costs()[known:].min(initial=0) > -0.5 * self.heat
            calm &= self._balance() < CALM
            if calm and widely:
                break
        self._keep(self.reduced_costs() < FORGOTTEN * self.heat)

    def _balance(self) -> float:
        """Returns how far the slots' prices moved on average, in units of the heat."""
        frame, reduced = self._frame, self.reduced_costs()
        tours = self._matrix[active := reduced < IDLE * self.heat]
        tours.resize((tours.shape[0], len(self._prices)))
        rows = sparse.vstack([tours, frame.columns], format="csr").tocsc()
        values = self._values(np.append(reduced[active], frame.cost - frame.columns @ self._prices))
        limits = ((frame.limits - self._prices) / self.heat).clip(-STRIDE, STRIDE)
        first, column = rows.indptr.astype(np.int64), rows.indices.astype(np.int64)
        moves = _balanced(first, column, rows.data, values, frame.demand, limits)
        self._prices = (self._prices + self.heat * moves).clip(*frame.limits)
        self._control.spend(SWEEPS * rows.nnz // 300)
        served = self.driven() @ self._matrix[:, : self._slots] + 1e-9
        return float(np.abs(moves[: self._slots]) @ served / served.sum())

    def safe(self, work: int) -> Safe | None:
        """Prices at which no tour gains, after about so much `work`; None if none are proven.

        Exact pricing finds tours that the quick kind misses. While there is work to spare they are
        balanced like any others, and after that their gain is just taken off the prices.
        """
        best, best_value, until, lowerings = None, -np.inf, self._control.work + work, 0
        while lowerings <= LOWERINGS:
            deliveries = self._frame.deliveries
            proof = self._pricer.proven(
                self.prices, self.room, WANTED * self.heat, TOLERANCE * self.heat, deliveries
            )
            if proof is None:
                break
            self.add(proof.tours)
            close = proof.loss <= 0.3 * max(self.blur, self.coarseness)
            if self.value - proof.loss > best_value:
                each, best_value = float(self._prices[self._count]), self.value - proof.loss
                prices = Prices(proof.prices.slots, proof.prices.tractors + each)
                best = Safe(prices, each * self._frame.demand[self._count], close)
            if close or proof.loss <= 0:
                break
            if self._control.work < until:
                self.settle(8)
            else:
                lowerings += 1
                self._lower_gaining()
        log.debug(
            "At heat %.3g the LP is near %.1f, less %.1f", self.heat, best_value, self.coarseness
        )
        return best

    def _lower_gaining(self) -> None:
        """Take what each known tour gains, and a little more, evenly off its slots' prices."""
        gain = 0.2 * self.heat - self.reduced_costs()
        served = self._matrix[gain > 0][:, : self._slots].tocoo()
        share, cut = gain[gain > 0] / served.sum(axis=1), np.zeros(len(self._prices))
        np.maximum.at(cut, served.col, share[served.row])
        self._prices = self._prices - cut


@compiled
def _balanced(
    first: Ints, column: Ints, entry: Floats, values: Floats, demand: Floats, limits: Floats
) -> Floats:
    """By row: how far its price moves, in units of the heat. `values` follow, in place."""
    moves = np.zeros(len(demand))
    for _ in range(SWEEPS):
        for row in range(len(demand)):
            given, taken, slope, drag = 1e-300, demand[row] + 1e-300, 1e-300, 0.0
            for k in range(first[row], first[row + 1]):
                amount = entry[k] * values[column[k]]
                if amount > 0:
                    given, slope = given + amount, slope + entry[k] * amount
                else:
                    taken, drag = taken - amount, drag - amount
            # Newton's step on the logarithm is exact where every entry is one.
            step = MOMENTUM * (np.log(taken) - np.log(given)) / (slope / given + drag / taken)
            step = min(max(moves[row] + step, limits[0, row]), limits[1, row]) - moves[row]
            moves[row] += step
            factor = np.exp(step)
            for k in range(first[row], first[row + 1] if step else 0):
                values[column[k]] *= factor if entry[k] == 1 else np.exp(step * entry[k])
    return moves
