"""What limited fleets leave to the look-ahead, which knows no tours."""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from landbridge.models.day import Departure, DepartureId, Order
from landbridge.models.lookahead.connections import DateInSight, TractorDemand
from landbridge.models.lookahead.milp import TerminalProblem
from landbridge.models.tuning import LOOKAHEAD

Tractors = Mapping[str | None, float]


def to_spare(dates: Sequence[DateInSight]) -> Tractors:
    """At each base, on its tightest coming day, which is taken to be at least as busy as today."""
    today, *coming = dates
    if not any(view.tractors() for view in coming):
        return {}
    orders = today.orders.values()
    fresh = today.workload(order for order in orders if not order.days_waiting)
    spare: dict[str | None, list[float]] = defaultdict(list)
    for view in coming:
        known = view.own_workload
        for base, tractors in view.tractors().items():
            spare[base].append(tractors - max(known[base], fresh[base]))
    # What today's tractors cannot do comes back tomorrow, before any held container.
    behind = shortage(today)
    return {base: min(left) - behind.get(base, 0.0) for base, left in spare.items()}


def shortage(today: DateInSight) -> Tractors:
    """The tractors that each base may lack for all that is open."""
    if not (tractors := today.tractors()):
        return {}
    busy = today.own_workload
    return {base: work - tractors[base] for base, work in busy.items() if work > tractors[base]}


def gains_little_by_holding(dates: Sequence[DateInSight], problem: TerminalProblem) -> bool:
    """With a busy timetable; or with a trainload a day, and a later train for what is left over."""
    today = dates[0]
    later = (id for id in problem.trains if id in today.departures and id.date > today.date)
    trainload = max((problem.trains[id].room for id in later), default=math.inf)
    containers = sum(each.containers for each in problem.commodities if each.order_id)
    fills_one = max(containers, problem.daily_containers) >= trainload
    return problem.is_busy or (fills_one and _has_daily_trains(dates, problem))


def _has_daily_trains(dates: Sequence[DateInSight], problem: TerminalProblem) -> bool:
    return {each.date for each in dates[1:]} <= {id.date for id in problem.trains}


def place_values(
    dates: Sequence[DateInSight], problem: TerminalProblem, place: float
) -> dict[DepartureId, float]:
    """A free place on a later train saves a later plan one, if containers are to come for it.

    Those are the coming orders, and the share of the open ones that today's tractors leave.
    Without a daily train there are no values, as they would put containers off for days.
    """
    if not _has_daily_trains(dates, problem):
        return {}
    today, to_come = dates[0], defaultdict[DepartureId, float](float)
    left = {base: lack / today.own_workload[base] for base, lack in shortage(today).items()}
    for each in problem.commodities:
        if each.order_id is None:
            for way in each.ways:
                to_come[way.train] += each.chance * each.containers
            continue
        for tomorrow in dates[1:2]:
            order = today.carried(today.orders[each.order_id], tomorrow)
            for train, _, work in tomorrow.connections(order):
                to_come[train] += each.containers * left.get(work.base, 0.0) if work else 0.0
    return {
        id: LOOKAHEAD.free_place * place * min(1.0, to_come[id] / train.room)
        for id, train in problem.trains.items()
        if to_come[id] and id in today.departures
    }


def last_chances(dates: Sequence[DateInSight]) -> Iterator[str]:
    """The orders that can move today, and whose times rule out every later date in sight."""
    today, *coming = dates
    for order in today.orders.values() if coming else ():
        if math.isinf(min(order.due, order.pickup_by)) or not today.can_move(order):
            continue
        if not any(each.can_move(today.carried(order, each)) for each in coming):
            yield order.id


class Fetch(NamedTuple):
    """Containers that limited tractors are to bring to a train today."""

    order: Order
    train: Departure
    containers: float
    work: TractorDemand  # of each


def can_follow(dates: Sequence[DateInSight], fetches: Iterable[Fetch]) -> Counter[DepartureId]:
    """By train with a `min_load`: how many of them later dates' tractors could bring instead."""
    today, *coming = dates
    found, used = Counter[DepartureId](), defaultdict[tuple[DepartureId, str | None], float](float)
    for order, train, containers, (base, tractors) in fetches:
        later = (way for each in coming for way in each.connections(today.carried(order, each)))
        if train.min_load and any(way.train == train.id for way in later):
            spare = _spare_until(dates, base, train.closes) - used[train.id, base]
            fetched = int(max(0.0, min(containers, spare / tractors)) + 1e-6)
            found[train.id] += fetched
            used[train.id, base] += fetched * tractors
    return found


def closing_first(
    dates: Sequence[DateInSight], fetches: Iterable[Fetch]
) -> tuple[tuple[str, ...], ...]:
    """The orders to fetch first, in groups by the date on which their train closes, latest first.

    That saves a train where the tractors cannot clear all their work by then, and a container that
    misses the train would need another: one to a terminal that is not served daily.
    """
    today, behind = dates[0], shortage(dates[0])
    served = defaultdict[str | None, set[dt.date]](set)
    for train in (train for each in dates for train in each.departures.values()):
        for stop in train.stops:
            served[stop.terminal].add(train.id.date)
    groups = defaultdict[int, set[str]](set)
    for order, train, _, (base, _) in fetches:
        is_daily = all(each.date in served[today.day.rail_end(order)] for each in dates)
        if not is_daily and behind.get(base, 0.0) > _spare_until(dates, base, train.closes):
            groups[(today.day.local_time(train.closes).date() - today.date).days].add(order.id)
    return tuple(tuple(sorted(groups[days])) for days in sorted(groups, reverse=True))


def _spare_until(dates: Sequence[DateInSight], base: str | None, hour: float) -> float:
    """Tractor days after today's, beside each date's own orders. Later dates are like the last."""
    spare = [max(0.0, each.tractors()[base] - each.own_workload[base]) for each in dates[1:]]
    days = range(1, math.ceil(hour / 24) if spare else 0)
    return sum(spare[min(n, len(spare)) - 1] * min(1.0, hour / 24 - n) for n in days)


def share(spare: Tractors, problems: Sequence[TerminalProblem]) -> Tractors:
    """The first terminal's part, by the containers that each could leave to a base's tractors."""

    def demand(problem: TerminalProblem, base: str | None) -> float:
        return sum(
            commodity.containers
            for commodity in problem.commodities
            if any(way.work and way.work.base == base for way in commodity.ways)
        )

    demands = {base: [demand(problem, base) for problem in problems] for base in spare}
    return {base: max(0.0, spare[base]) * c[0] / sum(c) for base, c in demands.items() if c[0]}
