"""Raising the lower bound: price the roads around a choice of trains, then choose again."""

from dataclasses import replace

import numpy as np

from landbridge.models.network import Ints, Tour
from landbridge.models.search import scarcity
from landbridge.models.search.control import Control, log
from landbridge.models.search.draft import Draft
from landbridge.models.search.greedy import single_trips
from landbridge.models.search.huge import is_huge
from landbridge.models.search.master import Problem
from landbridge.models.search.prices import relax, rough_prices, safe_prices, whole_room
from landbridge.models.search.pricing import Prices
from landbridge.models.search.trains import Choice, choose_trains, with_choice

# Taken together, the terminals' trees multiply.
MOST_TERMINALS_TOGETHER = 4
NODES = 1000


class Bounder:
    """Gathers prices, and with them tours and choices of trains that are worth making a plan of."""

    def __init__(self, problem: Problem, control: Control) -> None:
        network = problem.network
        self.problem, self._control = problem, control
        self._room, self._singles = whole_room(problem), single_trips(network)
        self._pool = list(control.best.tours)
        self._priced: set[int] = set()
        self._rounds = 0
        self.leads: list[tuple[float, Problem]] = []  # trains fixed, and their LP's value

        # The first prices are those of the whole LP, with nothing fixed.
        self._prices: list[Prices] = []
        if is_huge(network):
            self._prices.append(rough_prices(problem))
        else:
            self._price(problem)
        # A count proven on thinned slots would not hold for the day itself.
        self.scarce = scarcity.is_scarce(network, self._prices[0]) and not network.thinned
        if self.scarce:
            self.problem = scarcity.with_fewest_left(problem, control, self._pool, self._room)
            self._price(self.problem)
            self._prices.reverse()
        terminals = len({train.terminal for train in network.trains})
        self._together = self.scarce or (
            terminals <= MOST_TERMINALS_TOGETHER and not is_huge(network)
        )

        # The best bound that one set of prices gave alone, and those prices.
        self.strongest = (-np.inf, self._prices[0])
        self._choice = self._choose(self._prices[:1], self.scarce, pack=False, effort=1)
        self._follow_choice()

    @property
    def tours(self) -> list[Tour]:
        return [*self._pool, *self._singles]

    def round(self, best: Draft, effort: int) -> bool:
        """Choose trains at the newest prices, and find more. False once that cannot help."""
        self._rounds += 1
        if self.scarce or (self._together and self._rounds > 1):
            choice = self._choose(self._prices, True, pack=not self.scarce, effort=effort)
        else:
            choice = self._choose(self._prices[-1:], False, pack=True, effort=effort)
        self._choice = choice
        # Apart, each set of prices stands alone, and those between choices are often the best.
        if self._together or self._rounds % 2 == 0:
            return self._follow_choice() or self._follow(best) or not choice.closed
        return self._follow(best) or self._follow_choice() or not choice.closed

    def _choose(self, prices: list[Prices], together: bool, pack: bool, effort: int) -> Choice:
        control = self._control
        choice = choose_trains(
            self.problem,
            control,
            prices,
            together=together,
            pack=pack,
            tolerance=control.money(0.2),
            max_nodes=NODES * effort,
        )
        control.prove(choice.bound)
        log.debug("bound %.0f, together: %s", choice.bound, together)
        if len(prices) == 1 and choice.bound > self.strongest[0]:
            self.strongest = (choice.bound, prices[0])
        return choice

    def _follow_choice(self) -> bool:
        """Price the trains just chosen, if they are new."""
        runs = self._choice.runs
        if not self._is_new(self.problem.layout.runs, runs):
            return False
        fixed = with_choice(self.problem, self._control, runs, self._prices[-1])
        self.leads.append((self._price(fixed), fixed))
        return True

    def _follow(self, best: Draft) -> bool:
        """Price the day with ever more of it as in the best plan, until that is something new."""
        problem, layout = self.problem, self.problem.layout
        if is_huge(problem.network) or not problem.network.trains:
            return False
        values, columns = problem.values(best), np.empty(0, np.int64)
        whole_orders = layout.rides[problem.network.size > 1]
        for more in (layout.trains_of_size, layout.trains_from_hub, layout.runs, whole_orders):
            columns = np.append(columns, more[more >= 0])
            if self._is_new(columns, values[columns].astype(np.int64)):
                self._price(replace(problem, program=problem.program.fixing(columns, values[columns])))
                return True
        return False

    def _is_new(self, columns: Ints, values: Ints) -> bool:
        key, known = hash((*columns.tolist(), *values.tolist())), len(self._priced)
        self._priced.add(key)
        return len(self._priced) > known

    def _price(self, problem: Problem) -> float:
        """Solve the LP of `problem` for new prices, and return its value."""
        master = relax(problem, self._control, self.tours, self._room)
        self._pool = master.tours
        self._prices.append(safe_prices(master))
        return master.lp.value
