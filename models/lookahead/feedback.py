"""Deciding again what to hold, once the day's search has shown what tractors cannot do.

The look-ahead knows no tours. Where it hoped for too much, more trains run than it counted on, and
containers would wait beside their empty places; or an order is left that a later train could take.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

from landbridge.models.day import Day, holding_of
from landbridge.models.lookahead.milp import Commodity, TerminalProblem, TrainOption
from landbridge.models.plan import Load, Solution
from landbridge.models.tuning import LOOKAHEAD


class FirstPass:
    """A day without its held containers, and the plan that the search found for it."""

    def __init__(self, day: Day, solution: Solution) -> None:
        self.day, self.solution = day, solution
        self._loads: dict[str, list[Load]] = defaultdict(list)
        for load in solution.plan.loads:
            self._loads[load.order_id].append(load)
        # The orders that were to leave by their last day, and that the search had to leave.
        self.unserved = {
            id
            for id in day.orders.keys() & holding_of(day).punctual
            if sum(load.containers for load in self._loads[id]) < day.orders[id].containers
        }

    def needs_second_pass(self) -> bool:
        """Whether a last day was missed, or an unforeseen train runs where containers are held."""
        day, solution = self.day, self.solution
        slow = (
            solution.solve_seconds
            > LOOKAHEAD.second_pass_time_share * day.parameters.solver.time_limit_seconds
        )
        if day.ahead is None or slow or solution.ending == "interrupted":
            return False
        foreseen = {each.departure for each in holding_of(day).trains}
        opened = {load.departure for load in solution.plan.loads} - foreseen
        held = day.ahead.held.values()
        has_room = any(day.stops_for(order, day.departures[id]) for id in opened for order in held)
        return has_room or bool(self.unserved)

    def settled(self, problem: TerminalProblem) -> TerminalProblem:
        """With what the plan moves on its trains, so that only the held are left to place."""
        commodities = [part for commodity in problem.commodities for part in self._parts(commodity)]
        return replace(problem, commodities=commodities)

    def _parts(self, commodity: Commodity) -> Iterator[Commodity]:
        if (id := commodity.order_id) is None:
            yield commodity
            return
        today = {way.train: way for way in commodity.ways if not way.moves_in}
        for load in self._loads[id]:
            way = today.get(load.departure, TrainOption(load.departure, 0.0))
            yield from _some(replace(commodity, ways=(way,)), load.containers, load.numbers)
        assert self.day.ahead is not None
        if (held := self.day.ahead.held.get(id)) and held.containers:
            by_road = self.day.stations[held.origin].kind == "road"
            # Today's tractors have proved too few, so more road work is the last resort.
            ways = (
                way._replace(guidance=commodity.unassigned_cost / 2)
                if by_road and not way.moves_in
                else way
                for way in commodity.ways
            )
            numbers = [each.number for each in held.listed]
            yield from _some(replace(commodity, ways=tuple(ways)), held.containers, numbers)


def _some(commodity: Commodity, containers: int, numbers: Collection[int]) -> Iterator[Commodity]:
    """Its part among so many of its order's containers."""
    own = tuple(number for number in commodity.numbers if number in numbers)
    if containers := len(own) if commodity.numbers else containers:
        yield replace(commodity, containers=containers, numbers=own)


def decide(
    day: Day, look_ahead: Callable[[Day, FirstPass | None], Day], solve: Callable[[Day], Solution]
) -> tuple[Day, Solution]:
    """The day without its held containers, and its plan."""
    assert day.ahead is not None
    if holding := day.ahead.holding:
        # It is decided. But in a re-plan, an order may no longer be able to leave by its last day.
        first_pass = FirstPass(day, solve(day))
        if (
            not (day.underway and first_pass.unserved)
            or first_pass.solution.ending == "interrupted"
        ):
            return day, first_pass.solution
        punctual = tuple(id for id in holding.punctual if id not in first_pass.unserved)
        day = replace(day, ahead=replace(day.ahead, holding=replace(holding, punctual=punctual)))
        return day, solve(day)
    chosen = look_ahead(day, None)
    first_pass = FirstPass(chosen, solve(chosen))
    if not first_pass.needs_second_pass():
        return chosen, first_pass.solution
    chosen = look_ahead(day, first_pass)
    return chosen, solve(chosen)
