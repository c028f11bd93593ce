"""Branch and price on the loads: the trains, and the orders that move whole. Tours stay continuous.

Unlike the Lagrangian subproblem, it knows exactly what the tractors can do with each choice.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from landbridge.models.network import NONE, Floats, Ints, Network, Tour
from landbridge.models.search.lp.branch_and_bound import Tree, TreeResult
from landbridge.models.search.lp.problem import MasterProblem
from landbridge.models.search.lp.restricted_master import RestrictedMaster
from landbridge.models.search.state import SearchState
from landbridge.models.tuning import BOUND, UNSERVED


class LoadTree:
    def __init__(
        self,
        problem: MasterProblem,
        state: SearchState,
        tours: Iterable[Tour],
        tolerance: float,
        price: Callable[[RestrictedMaster], float],
        first: Ints | None = None,
    ) -> None:
        """`price` gives a node's value. The columns `first` are branched on before the trains.

        Without such columns, it rounds the numbers of trains up first, and so has a plan sooner.
        """
        problem, lanes, lots = _with_lane_choices(problem)
        network, layout = problem.network, problem.layout
        self.master = master = RestrictedMaster(problem, state, tours)
        self._price, self._negligible = price, tolerance / BOUND.tie_divisor
        weights = np.ones(len(problem.program.cost))
        weights[layout.left], weights[layout.rides] = network.lot, network.size
        weights[lanes] = lots
        groups = [] if first is None else [first[:0], first]
        groups += [layout.trains_of_size, layout.trains_from_hub]
        if settles_whole_orders(network):
            left_or_lane = np.append(layout.left[network.lot > 1], lanes)
            groups += [left_or_lane, layout.runs, layout.rides[network.size > 1]]
        else:
            groups.append(layout.runs)
        counts, *levels = map(master.at, groups)
        self._tree = Tree(
            master.lp, counts, levels, tolerance, self._node_value, weights[master.columns]
        )

    def search(self, max_nodes: int, cutoff: float = math.inf) -> TreeResult:
        """As `Tree.search`, with whole values for the problem's columns."""
        found = self._tree.search(max_nodes, cutoff)
        if found.values is None:
            return found
        return found._replace(values=np.rint(self.master.expand(found.values)))

    def add_row(self, coefficients: Floats, at_least: float) -> None:
        """For the problem's columns. The best solution so far may break it, and is found anew."""
        master = self.master
        row = np.zeros(len(master.problem.program.cost))
        row[: len(coefficients)] = coefficients
        fixed = float(row @ master.expand(np.zeros(len(master.columns))))
        columns = np.flatnonzero(row[master.columns])
        master.lp.add_row(columns, row[master.columns][columns], at_least - fixed)
        self._tree.discard_solution()

    def _node_value(self, parent: float) -> float:
        """No new tour can take a node below its parent, so one that ties needs no pricing."""
        if self.master.lp.solve() <= parent + self._negligible:
            return parent
        return max(parent, self._price(self.master))


def settles_whole_orders(network: Network) -> bool:
    """Otherwise they are so many that one plunge would take minutes, and a dive must do it."""
    return len(network.size) <= UNSERVED.whole_order_max_options


def _with_lane_choices(problem: MasterProblem) -> tuple[MasterProblem, Ints, Ints]:
    """With a column for each whole order on each of its lanes. Also those columns, and their lots.

    To forbid an order one train changes little for the tractors, as it takes the hub's next one.
    """
    network, options = problem.network, problem.network.options
    hauled = np.flatnonzero((options.slot != NONE) & (options.train != NONE) & (network.size > 1))
    pairs = np.column_stack([options.order[hauled], network.roads.lane[options.slot[hauled]]])
    pairs, row = np.unique(pairs, axis=0, return_inverse=True)
    terms = sparse.csr_array(
        (np.ones(len(hauled)), (row, problem.layout.rides[hauled])),
        shape=(len(pairs), len(problem.program.cost)),
    )
    program, columns = problem.program.with_sums(terms)
    return replace(problem, program=program), columns, network.lot[pairs[:, 0]]


def with_latest_trains(problem: MasterProblem) -> MasterProblem:
    """Of trains that are alike, an earlier one runs only if the later ones do.

    That gives the tractors the most time, and can raise only the collection cost.
    """
    network, program = problem.network, problem.program
    fares_only = replace(network, options=network.options._replace(cost=network.options.fare))
    for pair in dominated_trains(fares_only):
        program = program.with_at_most(*problem.layout.runs[list(pair)])
    return replace(problem, program=program)


def dominated_trains(network: Network) -> Iterator[tuple[int, int]]:
    """Pairs of a train and a later one that can take any load of the first, at no more cost.

    Some cheapest plan runs the first only if it runs the second.
    """
    options, alike = network.options, defaultdict(list)
    for t, train in sorted(enumerate(network.trains), key=lambda item: item[1].departs):
        if not train.must_run:
            alike[train.hub, *train.stops, train.room, train.min_load, train.overflow].append(t)
    for early, late in (pair for same in alike.values() for pair in itertools.pairwise(same)):
        own, other = (np.flatnonzero(options.train == train) for train in (early, late))
        shared = other[np.isin(options.order[other], options.order[own])]
        if (
            len(shared) == len(own)
            and network.train_cost[late] <= network.train_cost[early]
            and (options.cost[shared] <= options.cost[own]).all()
            and (options.last_slot[shared] >= options.last_slot[own]).all()
        ):
            yield early, late
