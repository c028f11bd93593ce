"""A small branch and bound that takes its variables in a given order, which HiGHS cannot do."""

import heapq
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from landbridge.models.network import Floats, Ints
from landbridge.models.search.lp.solvers import INTEGRAL, Lp
from landbridge.models.tuning import BOUND


class TreeResult(NamedTuple):
    bound: float
    value: float
    values: Floats | None


class _Node(NamedTuple):
    value: float
    number: int
    lower: Floats
    upper: Floats
    branch: int | None = None  # the column to branch on; None while `value` is only its parent's
    x: float = 0.0  # that column's value


def branch_and_bound(
    lp: Lp, counts: Ints, levels: Sequence[Ints], tolerance: float, max_nodes: int
) -> TreeResult:
    """Make `counts` whole, then each of `levels` in turn; all other columns stay continuous."""
    return Tree(lp, counts, levels, tolerance).search(max_nodes)


class Tree:
    """A search that can be continued, also after rows have been added to its LP."""

    def __init__(
        self,
        lp: Lp,
        counts: Ints,
        levels: Sequence[Ints],
        tolerance: float,
        solve: Callable[[float], float] | None = None,
        weights: Floats | None = None,
    ) -> None:
        """`solve` replaces `lp.solve`, for a caller that prices new columns at each node.

        It gets the value of the node's parent. With `weights`, by column, the branching within a
        level goes by pseudo-costs. Without, it takes the most fractional column.
        """
        self._lp, self._solve = lp, solve or (lambda _: lp.solve())
        self._tolerance, levels = tolerance, [counts, *levels]
        self._columns, first = np.unique(np.concatenate(levels), return_index=True)
        self._level = np.repeat(np.arange(len(levels)), [len(group) for group in levels])[first]
        self._pseudo_costs = (
            None if weights is None else _PseudoCosts(weights[self._columns], tolerance)
        )
        self._best, self._nodes = math.inf, 0
        self._values: Floats | None = None
        self._heap = [_Node(-math.inf, 0, lp.lower[self._columns], lp.upper[self._columns])]

    def search(self, max_nodes: int, cutoff: float = math.inf) -> TreeResult:
        """The best solution below `cutoff` so far, after about so many more nodes.

        It plunges from the open node with the least bound, for as long as the plunge looks
        promising. Without a cutoff, it goes on to a first solution even beyond `max_nodes`.
        """
        if cutoff <= self._best:
            self._best, self._values = cutoff, None
        heap, last = self._heap, self._nodes + max_nodes
        while heap and heap[0].value < self._best - self._tolerance:
            if self._nodes >= last and self._best < math.inf:
                break
            self._plunge(heapq.heappop(heap))
        return TreeResult(heap[0].value if heap else math.inf, self._best, self._values)

    def discard_solution(self) -> None:
        """For a caller that has added a row against it."""
        self._best, self._values = math.inf, None

    def _plunge(self, node: _Node) -> None:
        # With a solution in hand, a plunge far above the least bound is not worth finishing.
        ceiling = self._best
        if self._values is not None:
            ceiling = node.value + (self._best - node.value) / BOUND.plunge_divisor
        while children := self._children(node):
            node = children[0]
            promising = node.value < ceiling
            for child in children[promising:]:
                heapq.heappush(self._heap, child)
            if not promising:
                return

    def _children(self, node: _Node) -> list[_Node]:
        """The one to plunge into first."""
        if node.branch is None:
            return self._visit(node, node.lower, node.upper)
        above, below = node.lower.copy(), node.upper.copy()
        above[node.branch], below[node.branch] = math.ceil(node.x), math.floor(node.x)
        up = self._visit(node, above, node.upper)
        is_tie = up and up[0].value <= node.value + self._tolerance / BOUND.tie_divisor
        # On counts, the cheaper child would trade one size of train for another without end.
        if up and (self._level[node.branch] == 0 or is_tie):
            return [*up, _Node(node.value, -self._nodes, node.lower, below)]
        return sorted(up + self._visit(node, node.lower, below))

    def _visit(self, parent: _Node, lower: Floats, upper: Floats) -> list[_Node]:
        """The node with these bounds, if it needs branching on now."""
        lp, columns = self._lp, self._columns
        self._nodes += 1
        changed = (lp.lower[columns] != lower) | (lp.upper[columns] != upper)
        lp.bound(columns[changed], lower[changed], upper[changed])
        value = self._solve(parent.value)
        if self._pseudo_costs and parent.branch is not None:
            step = np.clip(parent.x, lower[parent.branch], upper[parent.branch]) - parent.x
            self._pseudo_costs.record(parent.branch, step, value - parent.value)
        if value < self._best:
            solution = lp.values()
            if (j := self._branching_column(x := solution[columns])) is not None:
                return [_Node(value, self._nodes, lower, upper, j, x[j])]
            self._best, self._values = value, solution
        if value < math.inf:  # it stays open, in case the best solution is discarded
            heapq.heappush(self._heap, _Node(value, self._nodes, lower, upper))
        return []

    def _branching_column(self, x: Floats) -> int | None:
        distance = np.abs(x - np.rint(x))
        if not (fractional := distance > INTEGRAL).any():
            return None
        is_next = fractional & (self._level == self._level[fractional].min())
        score = self._pseudo_costs.scores(x) if self._pseudo_costs else distance
        return int(np.argmax(np.where(is_next, score, -1)))


class _PseudoCosts:
    """By how much the LP has risen, on average, for each unit that a column was moved."""

    def __init__(self, weights: Floats, tolerance: float) -> None:
        self._weights = weights
        self._least, self._most = (tolerance * factor for factor in BOUND.pseudo_cost_range)
        self._rises, self._tries = np.zeros((2, 2, len(weights)))  # down, and up

    def record(self, column: int, step: float, rise: float) -> None:
        self._rises[int(step > 0), column] += min(max(rise, 0), self._most) / abs(step)
        self._tries[int(step > 0), column] += 1

    def scores(self, x: Floats) -> Floats:
        usual = self._rises.sum(axis=1) / self._tries.sum(axis=1).clip(min=1)
        each = np.where(self._tries > 0, self._rises / self._tries.clip(min=1), usual[:, None])
        rises = each * np.array([x % 1, 1 - x % 1])
        return np.asarray(rises.clip(min=self._least).prod(axis=0) * self._weights)
