"""A small branch and bound that takes its variables in a given order, which HiGHS cannot do."""

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from landbridge.models.network import Floats, Ints
from landbridge.models.search.highs import Lp
from landbridge.models.search.master import INTEGRAL


class Outcome(NamedTuple):
    bound: float
    value: float
    values: Floats | None


class _Node(NamedTuple):
    value: float
    number: int
    lower: Floats
    upper: Floats
    branch: int  # the column to branch on,
    floor: int  # and the whole number below its value


def branch_and_bound(lp: Lp, levels: Sequence[Ints], tolerance: float, max_nodes: int) -> Outcome:
    """Make the columns of `levels` whole, earlier levels first; all others stay continuous.

    It plunges from the open node with the least bound, for as long as the plunge looks promising.
    It goes on to a first solution even beyond `max_nodes`.
    """
    columns, first = np.unique(np.concatenate(levels), return_index=True)
    level = np.repeat(np.arange(len(levels)), [len(group) for group in levels])[first]
    best, values, nodes = math.inf, None, 0

    def visit(lower: Floats, upper: Floats) -> list[_Node]:
        """The node with these bounds, if it needs branching on."""
        nonlocal best, values, nodes
        nodes += 1
        lp.bound(columns, lower, upper)
        if lp.solve() >= best:
            return []
        solution = lp.values()
        x = solution[columns]
        distance = np.abs(x - np.rint(x))
        if not (fractional := distance > INTEGRAL).any():
            best, values = lp.value, solution
            return []
        j = int(np.argmax(distance * (level == level[fractional].min())))
        return [_Node(lp.value, nodes, lower, upper, j, math.floor(x[j]))]

    heap = visit(lp.lower[columns], lp.upper[columns])
    while heap and (values is None or (heap[0].value < best - tolerance and nodes < max_nodes)):
        node = heapq.heappop(heap)
        # With a solution in hand, a plunge far above the least bound is not worth finishing.
        ceiling = node.value + (best - node.value) / 4
        while True:
            above, below = node.lower.copy(), node.upper.copy()
            above[node.branch], below[node.branch] = node.floor + 1, node.floor
            children = sorted(visit(above, node.upper) + visit(node.lower, below))
            plunge = children.pop(0) if children and children[0].value < ceiling else None
            for child in children:
                heapq.heappush(heap, child)
            if plunge is None:
                break
            node = plunge
    return Outcome(min(best, heap[0].value) if heap else best, best, values)
