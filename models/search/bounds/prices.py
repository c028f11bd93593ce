"""Road prices at which no tour at all is profitable. Every lower bound rests on them."""

import math

import numpy as np

from landbridge.models.network import NONE, Prices, Tour
from landbridge.models.search.bounds.successors import loaded_prices
from landbridge.models.search.control import Control
from landbridge.models.search.draft import Draft
from landbridge.models.search.lp.huge import is_huge
from landbridge.models.search.lp.master import STALL, STEPS, Master
from landbridge.models.search.lp.problem import Problem, falling_along_lanes
from landbridge.models.search.plans.greedy import single_trips
from landbridge.models.search.pricing.pricer import thorough_steps

# A trace of demand in every slot gives a meaningful price also to those that the LP does not use.
TRACE = 1e-4
# Letting tours repeat a lane makes pricing far easier, and weakens the LP only if they are few.
FREE_REPEATS = 32
# A huge day's rounds take seconds. Its first LP ends at one that gains under this share of the
# collection cost, and each later LP is ten times as patient.
ROUGH = 0.003
MENDING_ROUNDS = 20


class PriceBook:
    """Every set of safe prices found so far, and the tours that the latest LP kept."""

    def __init__(self, problem: Problem, control: Control) -> None:
        """The first prices are those of the LP with nothing fixed, where that can be solved."""
        self._room = problem.whole_room()
        self._control, self._singles = control, single_trips(problem.network)
        self._pool = list(control.best.tours)
        self._rough = ROUGH * control.best.collection_cost
        self.prices: list[Prices] = []
        if is_huge(problem.network):
            self.prices.append(loaded_prices(problem.network.roads))
        else:
            self.price(problem)

    @property
    def tours(self) -> list[Tour]:
        return [*self._pool, *self._singles]

    def price(self, problem: Problem, strictly: bool = False) -> Master:
        """Add the prices of the LP of `problem`, which hold for the whole day.

        Unless `strictly`, a tour may repeat a lane more often than it has containers.
        """
        master, prices = self._solved(problem, strictly)
        self._pool = master.tours
        self.prices.append(prices)
        return master

    def appraise(self, problem: Problem, draft: Draft) -> None:
        """Find the prices that judge the routes of `draft` best, whatever it leaves waiting."""
        self._solved(problem.fixing(problem.layout.rides, draft.rides), strictly=False)

    def _solved(self, problem: Problem, strictly: bool) -> tuple[Master, Prices]:
        room, steps = self._room, thorough_steps(problem.network.roads)
        if not strictly:
            room, steps = np.where(room > 0, np.maximum(room, FREE_REPEATS), 0), STEPS
        master = Master(problem, self._control, self.tours, room)
        rows = master.slot_rows
        master.lp.require(rows, master.program.row_lower[rows] + TRACE)
        enough, stall = self._control.money(0.05), STALL
        if is_huge(problem.network):
            rough = self._rough / 10 ** (len(self.prices) - 1)
            enough, stall = max(enough / STALL, rough), 1
        master.generate(rounds=300, tolerance=enough, steps=steps, stall=stall)
        self._control.keep(prices := _made_safe(master, 5 * steps))
        return master, prices


def _made_safe(master: Master, steps: int) -> Prices:
    """The LP's prices, lowered until no tour has a negative reduced cost.

    Where pricing cannot prove that none has, it still gives each fleet a floor. Either the fleet's
    tractors become dearer by that much, or, as a tour has many deliveries, every slot a little
    cheaper. The mix that costs the bound least wins.
    """
    network, prices = master.problem.network, master.prices()
    if is_huge(network):
        prices = _mended(master, prices)
    hauled = np.unique(network.options.order[network.options.slot != NONE])
    containers = int((network.lot * network.lots)[hauled].sum())
    best, least_loss, shave = prices, math.inf, 0.0
    while True:
        master.control.checkpoint()
        lower = Prices(prices.slots - shave, prices.tractors)
        floors = master.pricer.improving(lower, master.room, master.fleets, steps, 1).floors
        loss = shave * containers - float((floors * network.roads.fleet).sum())
        if loss < least_loss:
            best, least_loss = Prices(lower.slots, lower.tractors - floors), loss
        worst = -float(floors.min(initial=0))
        shave = 2 * shave if shave else worst / 16
        if worst < 0.01 or shave * containers >= least_loss:
            return best


def _mended(master: Master, prices: Prices) -> Prices:
    """Lowered only in the slots of tours that gain, which an LP that ended early has left."""
    network = master.problem.network
    for _ in range(MENDING_ROUNDS):
        master.control.checkpoint()
        tours = master.pricer.improving(prices, master.room, master.fleets, STEPS, 5000).tours
        if not tours:
            break
        cuts = np.zeros(len(prices.slots))
        for tour in tours:
            slots = list(tour.slots)
            gain = prices.slots[slots].sum() - prices.tractors[tour.fleet] - network.tour_cost(tour)
            cuts[slots] = np.maximum(cuts[slots], gain / len(slots))
        lowered = falling_along_lanes(prices.slots - cuts, network.roads.lane)
        prices = Prices(lowered, prices.tractors)
    return prices
