"""A plan replayed under random times and capacities.

Each fuzzy (a, b, c) is drawn independently for every operation and every train: from the triangular
distribution with those corners, or as Q(u) for a uniform u. Either is an assumption.
Nobody intervenes: a tractor keeps to its route, start and breaks, and waits at a closed station,
and a train leaves on time. A container that misses its `pickup_by` counts as late.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from landbridge.models.check.clock import Clock
from landbridge.models.check.itinerary import Itinerary, itinerary
from landbridge.models.day import TOLERANCE_HOURS, Day, DepartureId
from landbridge.models.fuzzy import Triangle
from landbridge.models.plan import Plan, Route, merged

Draws = NDArray[np.float64]
Distribution = Literal["triangular", "credibility"]

# Memory grows with this times the plan's containers, and not with the number of draws.
_DRAWS_AT_ONCE = 2_500


class Move(NamedTuple):
    """Containers that share their fate: a tractor's load, or an order's that needs no tractor."""

    order_id: str
    departure: DepartureId | None  # None for a road order
    tractor_id: str | None
    leg: int | None
    containers: int


class MoveRisk(NamedTuple):
    slack_hours: float | None  # the mean time in hand; None where there is no deadline
    chance_late: float
    chance_left_behind: float  # late for its train, or bumped off it
    chance_overdue: float  # that its train brings it after its order is due


class TrainRisk(NamedTuple):
    containers: int  # today's and those booked earlier
    chance_overflow: float
    expected_late: float
    expected_bumped: float


class ShiftRisk(NamedTuple):
    slack_hours: float
    chance_overrun: float


class Totals(NamedTuple):
    chance_trouble: float  # that anything at all is late, overflows or overruns
    expected_left_behind: float
    left_behind_error: float  # the standard error of that mean
    expected_late_for_train: float
    expected_bumped: float
    expected_late_by_road: float
    expected_shifts_overrun: float
    expected_overdue: float


@dataclass(frozen=True)
class Risks:
    totals: Totals
    moves: dict[Move, MoveRisk]
    trains: dict[DepartureId, TrainRisk]
    shifts: dict[str, ShiftRisk]


def simulate(
    day: Day, plan: Plan, draws: int, seed: int, distribution: Distribution = "triangular"
) -> Risks:
    """The risks of a plan that the checker has passed. The same seed gives the same figures."""
    rng, tally = np.random.default_rng(seed), _Tally(day)
    stated = {route: itinerary(day, route) for route in plan.routes}
    for first in range(0, draws, _DRAWS_AT_ONCE):
        tally.add(_Replay(day, plan, stated, rng, min(_DRAWS_AT_ONCE, draws - first), distribution))
    return tally.risks()


class _Replay:
    """The hours in hand at every deadline, and every train's capacity, in each of some draws."""

    def __init__(
        self,
        day: Day,
        plan: Plan,
        stated: dict[Route, Itinerary],
        rng: np.random.Generator,
        draws: int,
        distribution: Distribution,
    ) -> None:
        self._day, self._rng, self.draws, self._distribution = day, rng, draws, distribution
        self._clock = Clock(day, self._draw, np.maximum, np.zeros(draws))
        self.slack: dict[Move, Draws] = {}
        self.missed: dict[Move, NDArray[np.bool_]] = {}  # its pickup
        self.shift_slack = {
            route.tractor_id: self._drive(route, stated[route]) for route in plan.routes
        }
        self.overdue: dict[tuple[str, DepartureId | None], NDArray[np.bool_]] = {}
        for load in merged(plan.loads):
            order, train = day.orders[load.order_id], day.departures[load.departure]
            if order.due < math.inf:
                slack = self._clock.arrival_slack(order, train, day.stop_of(load).terminal)
                self.overdue[order.id, train.id] = slack < -TOLERANCE_HOURS
            if day.stations[order.origin].kind != "road":
                move = Move(order.id, train.id, None, None, load.containers)
                self.slack[move] = self._clock.slack_without_tractor(order, train)
        # Q(u) is rounded down, as in the plan. A triangular draw would then never be its maximum.
        rounding = 1e-6 if distribution == "credibility" else 0.5
        self.capacity = {
            train: np.floor(self._draw(day.departures[train].capacity) + rounding)
            for train in dict.fromkeys(load.departure for load in plan.loads)
        }

    def _draw(self, value: Triangle) -> Draws:
        if value.low == value.high:
            return np.full(self.draws, float(value.low))
        if self._distribution == "credibility":
            return np.interp(self._rng.random(self.draws), (0, 0.5, 1), value)
        return self._rng.triangular(*value, self.draws)

    def _drive(self, route: Route, stated: Itinerary) -> Draws:
        timed = zip(route.legs, self._clock.drive(route, stated), strict=True)
        for number, (leg, when) in enumerate(timed, start=1):
            if leg.order_id is not None:
                move = Move(leg.order_id, leg.departure, route.tractor_id, number, 1)
                pickup, slack = self._clock.pickup_slack(leg, when), self._clock.slack(leg, when)
                self.slack[move], self.missed[move] = slack, pickup < -TOLERANCE_HOURS
        return route.fleet(self._day).end - when.done


class _Tally:
    """Sums over the draws so far, each in the order of the fields that it becomes."""

    def __init__(self, day: Day) -> None:
        self._day, self._draws = day, 0
        self._moves: dict[Move, Draws] = defaultdict(lambda: np.zeros(4))
        self._trains: dict[DepartureId, Draws] = defaultdict(lambda: np.zeros(4))
        self._shifts: dict[str, Draws] = defaultdict(lambda: np.zeros(2))
        self._trouble, self._left_squared = 0, 0.0

    def add(self, replay: _Replay) -> None:
        trouble, left = np.zeros(replay.draws, bool), np.zeros(replay.draws)
        bound_for: dict[DepartureId, dict[Move, NDArray[np.bool_]]] = defaultdict(dict)
        for move, slack in replay.slack.items():
            late = (slack < -TOLERANCE_HOURS) | replay.missed.get(move, False)
            overdue = replay.overdue.get(move[:2], np.False_)
            trouble |= late | overdue
            self._moves[move] += slack.sum(), late.sum(), 0, overdue.sum()
            if move.departure:
                bound_for[move.departure][move] = late
        for train, moves in bound_for.items():
            left += self._load(train, moves, replay.capacity[train])
        for tractor, slack in replay.shift_slack.items():
            overrun = slack < -TOLERANCE_HOURS
            trouble |= overrun
            self._shifts[tractor] += slack.sum(), overrun.sum()
        self._draws += replay.draws
        self._trouble += int((trouble | (left > 0)).sum())
        self._left_squared += float(left @ left)

    def _load(
        self, train: DepartureId, moves: dict[Move, NDArray[np.bool_]], capacity: Draws
    ) -> Draws:
        """The containers that a train leaves behind. Earlier days' go aboard first."""
        planned, booked = sum(m.containers for m in moves), self._day.departures[train].booked
        missing = np.sum([move.containers * late for move, late in moves.items()], axis=0)
        present = planned - missing
        bumped: Draws = np.clip(present + booked - capacity, 0, present)
        # Each container that is there is as likely as any other to be the one that stays.
        share = bumped / np.maximum(present, 1)
        for move, late in moves.items():
            self._moves[move][2] += np.where(late, 1, share).sum()
        overflows = (present + booked > capacity).sum()
        aboard = (planned + booked) * len(capacity)
        self._trains[train] += aboard, overflows, missing.sum(), bumped.sum()
        return np.asarray(missing + bumped)

    def risks(self) -> Risks:
        def mean(sums: Draws) -> list[float]:
            return [float(value) for value in sums / self._draws]

        moves, trains = {}, {}
        for move, sums in self._moves.items():
            slack, *chances = mean(sums)
            moves[move] = MoveRisk(slack if math.isfinite(slack) else None, *chances)
        for train, sums in self._trains.items():
            containers, *figures = mean(sums)
            trains[train] = TrainRisk(round(containers), *figures)
        shifts = {tractor: ShiftRisk(*mean(sums)) for tractor, sums in self._shifts.items()}

        late = math.fsum(risk.expected_late for risk in trains.values())
        bumped = math.fsum(risk.expected_bumped for risk in trains.values())
        variance = max(0.0, self._left_squared / self._draws - (late + bumped) ** 2)
        totals = Totals(
            self._trouble / self._draws,
            late + bumped,
            math.sqrt(variance / self._draws),
            late,
            bumped,
            math.fsum(risk.chance_late for move, risk in moves.items() if not move.departure),
            math.fsum(risk.chance_overrun for risk in shifts.values()),
            math.fsum(risk.chance_overdue * move.containers for move, risk in moves.items()),
        )
        return Risks(totals, moves, trains, shifts)
