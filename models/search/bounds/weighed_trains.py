"""The train subproblem where weights bind, and so loading the trains is a packing problem.

The LP fills each train to the last tonne, which whole containers cannot. HiGHS's cuts show that
quickly once the trains are fixed, and hardly at all before. So selections of trains are listed in
the order of their LP values, and HiGHS packs each, until no further one could be cheaper.
"""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from landbridge.models.highs import Program
from landbridge.models.network import Floats, Ints
from landbridge.models.search.lp.branch_and_bound import TreeResult
from landbridge.models.search.lp.solvers import INTEGRAL, Lp, solve_milp
from landbridge.models.search.state import SearchState
from landbridge.models.tuning import BOUND


def pack_selections(
    program: Program,
    levels: Sequence[Ints],
    integer: Ints,
    state: SearchState,
    tolerance: float,
    most: int,
) -> TreeResult:
    """Pack at `most` so many selections, each of which fixes the columns of all `levels`."""
    columns = np.concatenate(levels)
    bound, best, best_values = math.inf, math.inf, None
    for tried, (value, fixed) in enumerate(_selections(Lp(program, state), levels)):
        # One that is packed already may have a bound so low that no other can raise the whole.
        if tried == most or value >= best - tolerance or (value >= bound and tried > most // 2):
            return TreeResult(min(bound, value), best, best_values)
        packed = solve_milp(
            program.fixing(columns, fixed),
            integer,
            state,
            tolerance=tolerance,
            max_nodes=BOUND.packing_nodes * most,
            below=best,
        )
        bound = min(bound, max(value, packed.bound))
        if (
            packed.values is not None
            and (cost := program.offset + program.cost @ packed.values) < best
        ):
            best, best_values = float(cost), packed.values
    return TreeResult(bound, best, best_values)


def _selections(lp: Lp, levels: Sequence[Ints]) -> Iterator[tuple[float, Floats]]:
    """Every whole value of these columns with its LP's value, the least first."""
    columns = np.concatenate(levels)
    level = np.repeat(np.arange(len(levels)), list(map(len, levels)))
    numbers = itertools.count()
    # Each node has its parent's value until it is solved, and then its own solution too.
    heap: list[tuple[float, int, Floats, Floats, Floats | None]] = []
    heap.append((-math.inf, 0, lp.lower[columns], lp.upper[columns], None))
    while heap:
        value, _, lower, upper, x = heapq.heappop(heap)
        if x is None:
            changed = (lp.lower[columns] != lower) | (lp.upper[columns] != upper)
            lp.bound(columns[changed], lower[changed], upper[changed])
            if math.isfinite(own := lp.solve()):
                node = (max(own, value), -next(numbers), lower, upper, lp.values()[columns])
                heapq.heappush(heap, node)
            continue
        distance = np.abs(x - np.rint(x))
        if (fractional := distance > INTEGRAL).any():
            j = int(np.argmax(distance * (level == level[fractional].min())))
            others, split = [j], np.floor(x) + 0.5
        else:
            yield value, (split := np.rint(x))
            others = np.flatnonzero(lower < upper).tolist()
        # The rest of the node: what first differs from `split` in each of these columns.
        lower, upper = lower.copy(), upper.copy()
        for j in others:
            for least, most in (
                (lower[j], math.ceil(split[j]) - 1),
                (math.floor(split[j]) + 1, upper[j]),
            ):
                if least <= most:
                    child = lower.copy(), upper.copy()
                    child[0][j], child[1][j] = least, most
                    heapq.heappush(heap, (value, -next(numbers), *child, None))
            lower[j] = upper[j] = split[j]
