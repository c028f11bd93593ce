"""Deciding what to hold: terminal by terminal, first the trains, and then who rides on them."""

import time
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import replace

from landbridge.models.ahead import tractors
from landbridge.models.ahead.beyond import imagined
from landbridge.models.ahead.framing import Terminal
from landbridge.models.ahead.model import Cargo, Problem
from landbridge.models.ahead.outlook import Expected, Hold, Holding, committed
from landbridge.models.ahead.reach import Reach
from landbridge.models.ahead.second_look import Attempt
from landbridge.models.ahead.solving import Answer, Effort, Ride, choose_trains, pack
from landbridge.models.day import Day, DepartureId

NODES = 300
TOLERANCE = 0.002  # of what the terminal's containers cost in places
SLIP = 4  # places that packing whole orders may lose before other trains are tried
TIME_SHARE = 0.5  # of the solver's time limit, at most


def look_ahead(day: Day, attempt: Attempt | None = None) -> Day:
    """The day to plan: without what it pays to hold. One that sees nothing ahead is as it was."""
    if day.ahead is None or day.ahead.holding is not None:
        return day
    began = time.monotonic() - (attempt.solution.solve_seconds if attempt else 0.0)
    deadline = began + TIME_SHARE * day.parameters.solver.time_limit_seconds
    outlook = imagined(day)
    reaches = [Reach(each) for each in (day, *outlook.days)]
    exports = (o for r in reaches for o in r.day.orders.values() if day.is_export(o))
    ids = sorted({order.destination for order in exports})
    real = reaches[: 1 + len(day.ahead.days)]
    spare = dict(tractors.to_spare(real))
    short = bool(tractors.overwork(reaches[0]))
    rides, trains, saving = list[Ride](), list[Expected](), 0.0
    problems = [(each, each.problem()) for each in (Terminal(id, reaches, outlook) for id in ids)]
    for n, (terminal, problem) in enumerate(problems):
        waiting = [each for _, each in problems[n:]]
        problem = attempt.settled(problem) if attempt else problem
        if short and problem.is_busy:
            # What tractors leave today will need the places that holding would take.
            problem = _without_holding(problem, but=day.ahead.promised)
        problem = replace(problem, tractors=tractors.share(spare, waiting))
        seconds = max(0.0, deadline - time.monotonic()) / min(3, len(waiting))
        answer, saved = _decide(problem, terminal.place, seconds)
        rides += answer.rides
        expected = _expected(day, answer.rides)
        trains += _left_open(day, expected, problem.is_busy) if short else expected
        saving += saved
        for _, way, containers in answer.rides:
            if way.work:
                spare[way.work.base] -= way.work.tractors * containers
    urgent = tuple(tractors.last_chances(real)) if short else ()
    # For these a late train is better than none.
    excused = (set(urgent) - day.ahead.promised) | (attempt.overtaxed if attempt else set())
    punctual = _punctual(day, [problem for _, problem in problems], rides)
    holding = Holding(
        holds=tuple(_holds(reaches, rides)),
        trains=tuple(sorted(trains)),
        punctual=tuple(id for id in punctual if id not in excused),
        urgent=urgent,
        saving=saving,
        seconds=time.monotonic() - began,
    )
    return committed(day, holding)


def _decide(problem: Problem, place: float, seconds: float) -> tuple[Answer, float]:
    """The terminal's answer, and what it is expected to save against holding nothing today."""
    if not problem.cargoes:
        return Answer(), 0.0
    containers = sum(cargo.chance * cargo.containers for cargo in problem.cargoes)
    effort = Effort(TOLERANCE * place * containers, NODES, seconds / 3)
    chosen = choose_trains(problem, effort)
    answer = pack(problem, chosen, effort, SLIP * place + effort.tolerance)
    if not any(ride.cargo.order_id and ride.way.moves_in for ride in answer.rides):
        return answer, 0.0
    hasty = choose_trains(_without_holding(problem), effort)
    return answer, max(0.0, hasty.money - chosen.money) if hasty.rides and chosen.rides else 0.0


def _without_holding(problem: Problem, but: Container[str | None] = ()) -> Problem:
    """Whatever can set out today must, `but` for some orders."""

    def hurried(cargo: Cargo) -> Cargo:
        today = tuple(way for way in cargo.ways if not way.moves_in)
        return replace(cargo, ways=today) if today and cargo.order_id not in but else cargo

    return replace(problem, cargoes=list(map(hurried, problem.cargoes)))


def _holds(reaches: Sequence[Reach], rides: Sequence[Ride]) -> Iterator[Hold]:
    for cargo, way, containers in rides:
        if cargo.order_id and way.moves_in:
            yield Hold(cargo.order_id, round(containers), way.train, reaches[way.moves_in].day.date)


def _expected(day: Day, rides: Sequence[Ride]) -> Iterator[Expected]:
    loads: dict[DepartureId, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for cargo, way, containers in rides:
        if cargo.order_id:
            part = "held" if way.moves_in else "today"
        else:
            part = "forecast" if cargo.forecast else "coming"
        loads[way.train][part] += cargo.chance * containers
    assert day.ahead is not None
    real = {id for each in (day, *day.ahead.days) for id in each.departures}
    for id, load in loads.items():
        if id in real:
            yield Expected(id, *(int(load[part] + 1e-3) for part in Expected._fields[1:]))


def _left_open(day: Day, trains: Iterable[Expected], busy: bool) -> Iterator[Expected]:
    """Where fewer containers may come than were counted on, the search chooses today's trains.

    On a `busy` timetable it chooses all: a free later train would leave today's places unused.
    """
    for train in trains:
        if train.departure.date > day.date:
            yield train._replace(today=0) if busy else train


def _punctual(day: Day, problems: Sequence[Problem], rides: Sequence[Ride]) -> Iterator[str]:
    """The orders that the day could book too late, though they can leave in time."""
    assert day.ahead is not None
    last_days = day.ahead.last_days
    late = {
        id for cargo, way, _ in rides if (id := cargo.order_id) and way.train.date > last_days[id]
    }
    for cargo in (cargo for problem in problems for cargo in problem.cargoes):
        if (id := cargo.order_id) is None or id in late:
            continue
        in_time = {way.train.date <= last_days[id] for way in cargo.ways if not way.moves_in}
        if in_time == {True, False}:
            yield id
