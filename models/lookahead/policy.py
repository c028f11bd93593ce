"""Deciding what to hold: terminal by terminal, first the trains, and then who rides on them."""

import time
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import replace

from landbridge.models.day import Day, DepartureId, Expected, Hold, Holding, committed
from landbridge.models.lookahead import fleet_capacity
from landbridge.models.lookahead.connections import DateInSight
from landbridge.models.lookahead.end_of_horizon import groups_in_sight, horizon_of
from landbridge.models.lookahead.feedback import FirstPass
from landbridge.models.lookahead.milp import Commodity, TerminalProblem
from landbridge.models.lookahead.selection import (
    Allocation,
    MilpLimits,
    TerminalSolution,
    choose_trains,
    pack,
)
from landbridge.models.lookahead.terminals import TerminalHorizon
from landbridge.models.plan import Listener
from landbridge.models.search.warm_up import warm_up
from landbridge.models.tuning import LOOKAHEAD, SMALL_DAYS


def look_ahead(
    day: Day, first_pass: FirstPass | None = None, on_progress: Listener | None = None
) -> Day:
    """The day to plan: without what it pays to hold. One that sees nothing ahead is as it was."""
    if day.ahead is None or day.ahead.holding is not None:
        return day
    if len(day.orders) > SMALL_DAYS.lanes:
        warm_up(on_progress)
    began = time.monotonic() - (first_pass.solution.solve_seconds if first_pass else 0.0)
    deadline = began + LOOKAHEAD.time_share * day.parameters.solver.time_limit_seconds
    dates = (horizon := horizon_of(day)).dates
    ends = {day.rail_end(order) for each in dates for order in each.orders.values()}
    groups = groups_in_sight([day, *day.ahead.days])
    ids = sorted({groups.get(end, (end,)) for end in ends if end})
    real = dates[: 1 + len(day.ahead.days)]
    spare = dict(fleet_capacity.to_spare(real))
    short = bool(fleet_capacity.shortage(dates[0]))
    rides, trains, saving = list[Allocation](), list[Expected](), 0.0
    place_values, left_before = dict[DepartureId, float](), set[str]()
    problems = [(each, each.problem()) for each in (TerminalHorizon(id, horizon) for id in ids)]
    for n, (terminal, problem) in enumerate(problems):
        waiting = [each for _, each in problems[n:]]
        problem = first_pass.settled(problem) if first_pass else problem
        if left_to_search := short and fleet_capacity.gains_little_by_holding(real, problem):
            place_values |= fleet_capacity.place_values(real, problem, terminal.place)
            left_before |= {order.id for order in terminal.open if order.days_waiting}
            # What tractors leave today will need the places that holding would take.
            problem = _without_holding(problem, but=day.ahead.promised)
        problem = replace(problem, tractors=fleet_capacity.share(spare, waiting))
        shares = min(LOOKAHEAD.terminals_per_time_share, len(waiting))
        seconds = max(0.0, deadline - time.monotonic()) / shares
        solution, saved = _decide(problem, terminal.place, seconds)
        rides += solution.rides
        expected = _expected(day, solution.rides)
        trains += _left_open(day, expected, left_to_search) if short else expected
        saving += saved
        for _, way, containers in solution.rides:
            if way.work:
                spare[way.work.base] -= way.work.tractors * containers
    urgent = tuple(fleet_capacity.last_chances(real)) if short else ()
    # For these a late train is better than none, or than one more.
    excused = {*urgent, *left_before} - day.ahead.promised
    excused |= first_pass.unserved if first_pass else set()
    punctual = _punctual(day, [problem for _, problem in problems], rides)
    fetches = _fetches(real, rides) if short else []
    follow = fleet_capacity.can_follow(real, fetches)
    holding = Holding(
        holds=tuple(_holds(dates, rides)),
        trains=tuple(sorted(each._replace(can_follow=follow[each.departure]) for each in trains)),
        punctual=tuple(id for id in punctual if id not in excused),
        urgent=urgent,
        closing=fleet_capacity.closing_first(real, fetches),
        place_values=tuple(sorted(place_values.items())),
        saving=saving,
        seconds=time.monotonic() - began,
    )
    return committed(day, holding)


def _decide(
    problem: TerminalProblem, place: float, seconds: float
) -> tuple[TerminalSolution, float]:
    """The terminal's solution, and what it is expected to save against holding nothing today."""
    if not problem.commodities:
        return TerminalSolution(), 0.0
    containers = sum(commodity.chance * commodity.containers for commodity in problem.commodities)
    limits = MilpLimits(LOOKAHEAD.tolerance * place * containers, LOOKAHEAD.nodes, seconds / 3)
    chosen = choose_trains(problem, limits)
    solution = pack(problem, chosen, limits, LOOKAHEAD.packing_loss * place + limits.tolerance)
    if not any(ride.commodity.order_id and ride.way.moves_in for ride in solution.rides):
        return solution, 0.0
    no_holding = choose_trains(_without_holding(problem), limits)
    comparable = no_holding.rides and chosen.rides
    return solution, max(0.0, no_holding.money - chosen.money) if comparable else 0.0


def _without_holding(problem: TerminalProblem, but: Container[str | None] = ()) -> TerminalProblem:
    """Whatever can set out today must, `but` for some orders."""

    def sent_today(commodity: Commodity) -> Commodity:
        today = tuple(way for way in commodity.ways if not way.moves_in)
        return (
            replace(commodity, ways=today) if today and commodity.order_id not in but else commodity
        )

    return replace(problem, commodities=list(map(sent_today, problem.commodities)))


def _holds(dates: Sequence[DateInSight], rides: Sequence[Allocation]) -> Iterator[Hold]:
    """Of containers that are alike, the last ones wait."""
    held = defaultdict[str, set[int]](set)
    for commodity, way, containers in rides:
        if (id := commodity.order_id) and way.moves_in:
            free = [number for number in commodity.numbers if number not in held[id]]
            held[id].update(numbers := tuple(free[-round(containers) :]))
            yield Hold(id, round(containers), way.train, dates[way.moves_in].date, numbers)


def _fetches(
    dates: Sequence[DateInSight], rides: Sequence[Allocation]
) -> list[fleet_capacity.Fetch]:
    today = dates[0]
    return [
        fleet_capacity.Fetch(order, today.departures[way.train], containers, each.work)
        for commodity, way, containers in rides
        if commodity.order_id and not way.moves_in
        for order in [today.orders[commodity.order_id]]
        for each in today.connections(order)
        if each.train == way.train and each.work
    ]


def _expected(day: Day, rides: Sequence[Allocation]) -> Iterator[Expected]:
    loads: dict[DepartureId, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for commodity, way, containers in rides:
        if commodity.order_id:
            part = "held" if way.moves_in else "today"
        else:
            part = "forecast" if commodity.forecast else "coming"
        loads[way.train][part] += commodity.chance * containers
        loads[way.train]["coming_tonnes"] += commodity.tonnes * containers * (part == "coming")
    assert day.ahead is not None
    real = {id for each in (day, *day.ahead.days) for id in each.departures}
    for id, load in loads.items():
        if id in real:
            counts = (int(load[part] + 1e-3) for part in ("today", "held", "coming", "forecast"))
            yield Expected(id, *counts)._replace(coming_tonnes=load["coming_tonnes"])


def _left_open(day: Day, trains: Iterable[Expected], entirely: bool) -> Iterator[Expected]:
    """Where fewer containers may come than were counted on, the search chooses today's trains.

    It may be left to choose `entirely`: a free later train would leave today's places unused.
    """
    for train in trains:
        if train.departure.date > day.date:
            yield train._replace(today=0) if entirely else train


def _punctual(
    day: Day, problems: Sequence[TerminalProblem], rides: Sequence[Allocation]
) -> Iterator[str]:
    """The orders that the day could book too late, though they can leave in time."""
    assert day.ahead is not None
    last_days = day.ahead.last_days
    late = {
        id
        for commodity, way, _ in rides
        if (id := commodity.order_id) and way.train.date > last_days[id]
    }
    for commodity in (commodity for problem in problems for commodity in problem.commodities):
        if (id := commodity.order_id) is None or id in late:
            continue
        in_time = {way.train.date <= last_days[id] for way in commodity.ways if not way.moves_in}
        if in_time == {True, False}:
            yield id
