"""The trains of one terminal, or of several that share trains, over some days, as a MILP.

docs/lookahead.md has its equations. It knows no tours: a container that comes by road costs a fixed
amount, and asks for a fixed share of a tractor. The MILPs then have nothing in common but the
tractors, which are shared out before.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import pyomo.environ as pyo

from landbridge.models.day import DepartureId
from landbridge.models.highs import Model
from landbridge.models.lookahead.connections import TractorDemand
from landbridge.models.tuning import LOOKAHEAD


class TrainOffer(NamedTuple):
    cost: float
    room: int
    min_load: int = 0
    each: float = 0.0  # for each container aboard, besides
    tonnes: float = math.inf
    overflow: tuple[float, ...] = ()  # as in `TrainRun`


class TrainOption(NamedTuple):
    """A train that some containers could take. Amounts are for each container."""

    train: DepartureId
    cost: float
    guidance: float = 0.0  # steers, and is no money
    moves_in: int = 0  # days from the plan date to the one that sends them off
    work: TractorDemand | None = None  # what holding them asks of that day's tractors


@dataclass(frozen=True)
class Commodity:
    """Containers with the same ways: an open order, or several that are known or forecast."""

    containers: float
    ways: tuple[TrainOption, ...]
    unassigned_cost: float  # the cost of each that takes none of them
    deferred: bool = False  # that cost is a later train's, and not a penalty
    chance: float = 1.0  # that they are booked at all
    forecast: bool = False
    order_id: str | None = None  # of an open order, which moves in whole lots
    lot: int = 1
    tonnes: float = 0.0  # of each; 0 where no train has a limit
    numbers: tuple[int, ...] = ()  # of an open order that lists its containers


@dataclass(frozen=True)
class TerminalProblem:
    trains: Mapping[DepartureId, TrainOffer]
    commodities: Sequence[Commodity]
    # The trains after the plan date that its plan would be the first to book, with what it is
    # worth to leave that decision open.
    options: Mapping[DepartureId, float] = field(default_factory=dict)
    tractors: Mapping[str | None, float] = field(default_factory=dict)  # to spare, by base
    catch_up: float = 0.0  # containers that the trains beyond the horizon should have room for
    crowding: float = 0.0  # the surcharge on each one deferred beyond those
    daily_containers: float = 0.0  # that become ready, on average
    is_busy: bool = False  # the containers in sight would fill much of the timetable

    def only(self, trains: Iterable[DepartureId]) -> "TerminalProblem":
        """With those trains alone, which are paid for."""
        kept = {id: self.trains[id]._replace(cost=0.0) for id in trains}
        commodities = [
            replace(commodity, ways=tuple(way for way in commodity.ways if way.train in kept))
            for commodity in self.commodities
        ]
        return replace(self, trains=kept, commodities=commodities)


def pooled(commodities: Iterable[Commodity]) -> list[Commodity]:
    """Commodities with the same trains as one stream each, at their mean costs."""
    alike = defaultdict(list)
    for commodity in commodities:
        # The base of hired trips is None, which must not be taken for a way with no work.
        ways = tuple((w.train, w.moves_in > 0, w.work and (w.work.base,)) for w in commodity.ways)
        band = commodity.tonnes // LOOKAHEAD.pooled_tonnes
        alike[ways, commodity.deferred, commodity.chance, commodity.forecast, band].append(
            commodity
        )
    return [_pool(members) for members in alike.values()]


def _pool(members: Sequence[Commodity]) -> Commodity:
    total = sum(commodity.containers for commodity in members)

    def mean(values: Iterable[float]) -> float:
        return sum(c.containers * value for c, value in zip(members, values, strict=True)) / total

    def way(same: Sequence[TrainOption]) -> TrainOption:
        work = same[0].work
        return same[0]._replace(
            cost=mean(way.cost for way in same),
            guidance=mean(way.guidance for way in same),
            work=work and work._replace(tractors=mean(w.work.tractors for w in same if w.work)),
        )

    return replace(
        members[0],
        containers=total,
        ways=tuple(map(way, zip(*(commodity.ways for commodity in members), strict=True))),
        unassigned_cost=mean(commodity.unassigned_cost for commodity in members),
        order_id=None,
        lot=1,
        tonnes=mean(commodity.tonnes for commodity in members),
        numbers=(),
    )


def trains_model(problem: TerminalProblem) -> Model:
    model = pyo.ConcreteModel("trains")
    ways = {
        (c, w): way
        for c, commodity in enumerate(problem.commodities)
        for w, way in _ways(commodity)
    }
    _variables(model, problem, ways)
    _cost(model, problem, ways)
    _every_container_placed(model, problem)
    _train_loads(model, problem, ways)
    _booked_early(model, problem, ways)
    _tractors_to_spare(model, problem, ways)
    _room_to_catch_up(model, problem)
    return model


TrainOptions = Mapping[tuple[int, int], TrainOption]  # by the commodity's position, and the way's


def _ways(commodity: Commodity) -> Iterable[tuple[int, TrainOption]]:
    return enumerate(commodity.ways)


def _variables(model: Model, problem: TerminalProblem, ways: TrainOptions) -> None:
    def domain(_: Model, c: int, *way: int) -> Any:
        return (
            pyo.NonNegativeReals
            if problem.commodities[c].order_id is None
            else pyo.NonNegativeIntegers
        )

    model.runs = pyo.Var(list(problem.trains), domain=pyo.Binary)
    model.booked_early = pyo.Var(
        [t for t in problem.options if t in problem.trains], domain=pyo.Binary
    )
    model.lots = pyo.Var(list(ways), domain=domain)
    model.rides = {key: problem.commodities[key[0]].lot * model.lots[key] for key in ways}
    model.left = pyo.Var(range(len(problem.commodities)), domain=pyo.NonNegativeReals)
    risky = [
        (*t, j) for t, train in problem.trains.items() for j, c in enumerate(train.overflow) if c
    ]
    model.filled = pyo.Var(risky, bounds=(0, 1))
    model.crowded = pyo.Var(domain=pyo.NonNegativeReals)


def _cost(model: Model, problem: TerminalProblem, ways: TrainOptions) -> None:
    commodities = problem.commodities

    def of_rides(amount: str) -> Any:
        return pyo.quicksum(
            commodities[c].chance * getattr(way, amount) * model.rides[c, w]
            for (c, w), way in ways.items()
        )

    def of_left(deferred: bool) -> Any:
        return pyo.quicksum(
            commodity.chance * commodity.unassigned_cost * model.left[c]
            for c, commodity in enumerate(commodities)
            if commodity.deferred == deferred
        )

    trains = pyo.quicksum(train.cost * model.runs[t] for t, train in problem.trains.items())
    trains += pyo.quicksum(
        commodities[c].chance * problem.trains[way.train].each * model.rides[c, w]
        for (c, w), way in ways.items()
    )
    trains += pyo.quicksum(
        problem.trains[DepartureId(*t)].overflow[j] * x for (*t, j), x in model.filled.items()
    )
    options = pyo.quicksum(problem.options[t] * x for t, x in _by_train(model.booked_early))
    model.money = pyo.Expression(expr=trains + of_rides("cost") + of_left(deferred=True))
    model.cost = pyo.Objective(
        expr=model.money
        + of_rides("guidance")
        + of_left(deferred=False)
        + options
        + problem.crowding * model.crowded
    )


def _by_train(variables: Any) -> Iterable[tuple[DepartureId, Any]]:
    return ((DepartureId(*index), variable) for index, variable in variables.items())


def _every_container_placed(model: Model, problem: TerminalProblem) -> None:
    def placed(m: Model, c: int) -> Any:
        commodity = problem.commodities[c]
        aboard = pyo.quicksum(m.rides[c, w] for w, _ in _ways(commodity))
        return aboard + m.left[c] == commodity.containers

    model.container_placed = pyo.Constraint(range(len(problem.commodities)), rule=placed)


def _train_loads(model: Model, problem: TerminalProblem, ways: TrainOptions) -> None:
    """A train that runs carries from its least load to its room; no forecast counts as least."""
    aboard, known, tonnes = defaultdict(list), defaultdict(list), defaultdict(list)
    for (c, w), way in ways.items():
        aboard[way.train].append(model.rides[c, w])
        if math.isfinite(problem.trains[way.train].tonnes):
            tonnes[way.train].append(problem.commodities[c].tonnes * model.rides[c, w])
        if not problem.commodities[c].forecast:
            known[way.train].append(model.rides[c, w])
    model.train_capacity, model.train_min_load = pyo.ConstraintList(), pyo.ConstraintList()
    model.train_weight, model.place_needs_train = pyo.ConstraintList(), pyo.ConstraintList()
    for t, train in problem.trains.items():
        risky = [model.filled[*t, j] for j, cost in enumerate(train.overflow) if cost]
        safe = (train.room - len(risky)) * model.runs[t]
        model.train_capacity.add(pyo.quicksum(aboard[t]) <= safe + pyo.quicksum(risky))
        for place in risky:
            model.place_needs_train.add(place <= model.runs[t])
        if tonnes[t]:
            model.train_weight.add(pyo.quicksum(tonnes[t]) <= train.tonnes * model.runs[t])
        if train.min_load:
            model.train_min_load.add(pyo.quicksum(known[t]) >= train.min_load * model.runs[t])


def _booked_early(model: Model, problem: TerminalProblem, ways: TrainOptions) -> None:
    """The day that first books a train makes it certain."""
    today = defaultdict(list)
    for key, way in ways.items():
        if not way.moves_in:
            today[way.train].append(model.rides[key])
    model.booking_commits = pyo.ConstraintList()
    for t, booked in _by_train(model.booked_early):
        train, load = problem.trains[t], pyo.quicksum(today[t])
        model.booking_commits.add(load <= train.room * booked)


def _tractors_to_spare(model: Model, problem: TerminalProblem, ways: TrainOptions) -> None:
    """Holding piles up no more work than the coming days' tractors can do beside their own."""
    asked = defaultdict(list)
    for key, way in ways.items():
        if way.work:
            asked[way.work.base].append(way.work.tractors * model.rides[key])
    model.tractors_to_spare = pyo.ConstraintList()
    for base, work in asked.items():
        model.tractors_to_spare.add(pyo.quicksum(work) <= problem.tractors.get(base, 0.0))


def _room_to_catch_up(model: Model, problem: TerminalProblem) -> None:
    """The margin for orders not yet known: a nearly full timetable cannot skip trains."""
    deferred = pyo.quicksum(
        commodity.chance * model.left[c]
        for c, commodity in enumerate(problem.commodities)
        if commodity.deferred
    )
    model.room_to_catch_up = pyo.Constraint(expr=deferred - model.crowded <= problem.catch_up)
