"""Raising the lower bound: price the roads around a choice of trains, then choose again."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from landbridge.models.network import Ints, Prices
from landbridge.models.search.bounds.loading import load_apart, price_apart
from landbridge.models.search.bounds.prices import PriceBook
from landbridge.models.search.bounds.trains import Choice, choose_trains
from landbridge.models.search.control import Control
from landbridge.models.search.draft import Draft
from landbridge.models.search.lp.huge import is_huge
from landbridge.models.search.lp.problem import Problem

# Taken together, the terminals' trees multiply.
MOST_TERMINALS_TOGETHER = 4
NODES = 1000


class Lead(NamedTuple):
    """A problem with its trains fixed, and its LP's value."""

    value: float
    problem: Problem

    @property
    def runs(self) -> Ints:
        return self.problem.program.lower[self.problem.layout.runs].astype(np.int64)


class Bounder:
    """Bounds the day, and on the way finds choices of trains that are worth making a plan of."""

    def __init__(self, problem: Problem, control: Control, book: PriceBook, scarce: bool) -> None:
        network = problem.network
        self.problem, self._control, self._book, self._scarce = problem, control, book, scarce
        self._priced: set[int] = set()
        self._leads: list[Lead] = []
        self._rounds = self._tightened = 0
        if scarce:
            # Prices from before the cut carry the penalty, and are a poor base for the others.
            book.price(problem)
            book.prices.reverse()
        terminals = len({train.terminal for train in network.trains})
        self._together = scarce or (terminals <= MOST_TERMINALS_TOGETHER and not is_huge(network))

        # The best bound that one set of prices gave alone, and those prices.
        self.strongest = (-np.inf, self._book.prices[0])
        self._choice = self._choose(self._book.prices[:1], self._scarce, pack=False, effort=1)
        self._follow_choice()

    def take_leads(self) -> list[Lead]:
        leads, self._leads = self._leads, []
        return leads

    def improve(self, best: Draft, effort: int) -> None:
        for _ in range(effort):
            if not self._round(best, effort):
                return

    def _round(self, best: Draft, effort: int) -> bool:
        """Choose trains at the newest prices, and find more. False once that cannot help."""
        self._rounds += 1
        if self._scarce or (self._together and self._rounds > 1):
            choice = self._choose(self._book.prices, True, pack=True, effort=effort)
        else:
            choice = self._choose(self._book.prices[-1:], False, pack=True, effort=effort)
        self._choice = choice
        ways: list[Callable[[], bool]] = [
            self._follow_choice,
            partial(self._follow, best),
            self._tighten,
        ]
        # Apart, each set of prices stands alone, and those between choices are often the best.
        if not self._together and self._rounds % 2:
            ways[:2] = ways[1::-1]
        return any(way() for way in ways) or not choice.closed

    def _choose(self, prices: list[Prices], together: bool, pack: bool, effort: float) -> Choice:
        control = self._control
        choice = choose_trains(
            self.problem,
            control,
            prices,
            together=together,
            pack=pack,
            tolerance=control.money(0.2),
            max_nodes=round(NODES * effort),
        )
        control.prove(choice.bound)
        if len(prices) == 1 and choice.bound > self.strongest[0]:
            self.strongest = (choice.bound, prices[0])
        return choice

    def _follow_choice(self) -> bool:
        """Price the trains just chosen, if they are new."""
        runs = self._choice.runs
        if not self._is_new(self.problem.layout.runs, runs):
            return False
        fixed = self.problem.with_trains(runs)
        if is_huge(fixed.network):
            master = price_apart(fixed, self._control, self._book)
            # Loading takes long, so the new prices first give a quick bound.
            self._choose(self._book.prices[-1:], False, pack=False, effort=0.05)
            self._leads.append(Lead(*load_apart(fixed, master, self._book.prices[-1])))
        else:
            self._leads.append(Lead(self._book.price(fixed).lp.value, fixed))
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
                self._book.price(problem.fixing(columns, values[columns]))
                return True
        return False

    def _tighten(self) -> bool:
        """Once all else is tried, price strictly: with nothing fixed, then with the last choice."""
        if self._tightened == 2 or is_huge(self.problem.network):
            return False
        fixed = self.problem.with_trains(self._choice.runs) if self._tightened else self.problem
        self._book.price(fixed, strictly=True)
        self._tightened += 1
        # Alone, these prices can also rank the tours for a proof.
        self._choose(self._book.prices[-1:], self._together, pack=True, effort=1)
        return True

    def _is_new(self, columns: Ints, values: Ints) -> bool:
        key, known = hash((*columns.tolist(), *values.tolist())), len(self._priced)
        self._priced.add(key)
        return len(self._priced) > known
