"""From the LP to a plan: round one thing up, solve again, and undo it if that proves dear."""

import math

import numpy as np
from numpy.typing import NDArray

from landbridge.models.network import Floats, Ints, Tour
from landbridge.models.search.control import Control
from landbridge.models.search.draft import Draft
from landbridge.models.search.lp.highs import INTEGRAL
from landbridge.models.search.lp.huge import is_huge
from landbridge.models.search.lp.master import STALL, Master
from landbridge.models.search.lp.problem import Problem
from landbridge.models.search.lp.tree import branch_and_bound

# A rounding that costs more than this share of a loaded leg is worth a second look.
REGRET = 0.1
NODES = 100
HASTE = 0.05  # the share of the fractional tours that one step may round


def dive(problem: Problem, control: Control, tours: list[Tour], scarce: bool) -> Draft | None:
    """A plan for a problem whose trains are fixed, starting from `tours`.

    Where tractors are `scarce`, single containers stay free until the tours are whole, so that
    those which do not fit can be the ones that wait.
    """
    network, rides = problem.network, problem.layout.rides
    regret = REGRET * float(np.mean(network.roads.loaded_cost)) if len(network.roads.lane) else 1.0
    # A huge day's rounds are slow, and the last ones gain nothing that its gap would show.
    enough, stall = (control.money(0.1), 1) if is_huge(network) else (regret / 10, STALL)
    master = Master(problem, control, tours)
    master.generate(40, enough, stall=stall)
    first = network.size > 1 if scarce else network.size > 0
    _settle_whole_orders(master, regret)
    if not _round_loads(master, first, regret):
        return None

    values = np.rint(master.expand(master.lp.values())[rides])
    loaded = problem.fixing(rides[first], values[first])
    master = Master(loaded, control, [*master.tours, *tours])
    master.generate(40, enough, stall=stall)
    if not _round_tours(master, regret):
        return None
    counts = np.rint(master.lp.values()[master.first_tour :])
    master.lp.bound(np.arange(len(counts)) + master.first_tour, counts, counts)
    master.lp.solve()
    if not _round_loads(master, ~first, regret, rounds=0):
        return None
    return master.draft(master.lp.values(), counts, master.tours)


def _settle_whole_orders(master: Master, regret: float) -> None:
    """Orders that move whole are worth some backtracking: each wrong choice costs many legs."""
    problem, lp = master.problem, master.lp
    levels = [master.at(group) for group in (*problem.whole_left(), *problem.whole_rides())]
    columns = np.unique(np.concatenate(levels))
    lower, upper = lp.lower[columns], lp.upper[columns]
    found = branch_and_bound(lp, columns[:0], levels, regret, NODES).values
    if found is not None:
        lower = upper = np.rint(found[columns])
    lp.bound(columns, lower, upper)
    master.update_room()
    master.generate(3)


def _fraction(values: Floats) -> Floats:
    return np.maximum(values - np.floor(values + INTEGRAL), 0)


def _round(master: Master, column: int, value: float, regret: float, rounds: int) -> bool:
    """Round up and return True, unless that costs more than `regret` and down costs less."""
    lp = master.lp
    before, lower, upper = lp.value, lp.lower[column], lp.upper[column]

    def attempt(low: float, high: float) -> float:
        lp.bound(column, low, high)
        if lp.solve() > before + regret and rounds:
            master.update_room()
            master.generate(rounds, prune=False)
        return lp.value

    up = attempt(math.ceil(value), upper)
    if up > before + regret and attempt(lower, math.floor(value)) > up:
        lp.bound(column, math.ceil(value), upper)
        lp.solve()
    return bool(lp.lower[column] > lower)


def _round_loads(master: Master, chosen: NDArray[np.bool_], regret: float, rounds: int = 2) -> bool:
    """Make the rides of the `chosen` options whole, large lots first. False if that fails."""
    lp, rides = master.lp, master.problem.layout.rides
    chosen = chosen & np.isin(rides, master.columns)
    columns, weight = master.at(rides[chosen]), master.problem.network.size[chosen]
    while math.isfinite(lp.value):
        values = lp.values()[columns]
        fraction = _fraction(values)
        if not (fraction > INTEGRAL).any():
            return True
        j = int(np.argmax((fraction > INTEGRAL) * (weight + fraction)))
        _round(master, int(columns[j]), values[j], regret, rounds)
    return False


def _round_tours(master: Master, regret: float) -> bool:
    """Make the tours whole, pricing new ones for what remains. False if that fails.

    Each step keeps every tractor that the LP has made whole, then rounds up the likeliest.
    """
    lp, first = master.lp, master.first_tour
    patience = regret
    while math.isfinite(lp.value):
        values = lp.values()[first:]
        fraction = _fraction(values)
        open_tours = int((fraction > INTEGRAL).sum())
        if not open_tours:
            return True
        whole = np.floor(values + INTEGRAL)
        gained = np.flatnonzero(whole > lp.lower[first:])
        lp.bound(gained + first, whole[gained], lp.upper[gained + first])
        master.update_room()
        picks = _compatible(
            master, np.argsort(-fraction, kind="stable")[: 1 + int(HASTE * open_tours)]
        )
        before = lp.value
        if len(picks) > 1:
            lp.bound(picks + first, whole[picks] + 1, lp.upper[picks + first])
            if lp.solve() > before + regret * len(picks):
                lp.bound(picks + first, whole[picks], lp.upper[picks + first])
                lp.value, picks = before, picks[:1]
        if len(picks) == 1:
            # There is always another tour to try, so each refusal makes the next less likely.
            up = _round(master, int(picks[0]) + first, values[picks[0]], patience, rounds=2)
            patience = regret if up else 4 * patience
        master.update_room()
        master.retire()
        master.generate(2)
    return False


def _compatible(master: Master, candidates: Ints) -> Ints:
    """The first candidate, and those after it that share no lane with an earlier one."""
    lane = master.problem.network.roads.lane
    taken: set[int] = set()
    picks = []
    for i in candidates:
        lanes = set(lane[list(master.tours[i].slots)].tolist())
        if not lanes & taken:
            picks.append(i)
        taken |= lanes
    return np.array(picks, np.int64)
