"""The work that is still open as a day of its own, and its solution as the whole date's plan."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from landbridge.models.check import check
from landbridge.models.check.pace import LegTimes
from landbridge.models.day import Day, Departure, DepartureId, Fleet, Order
from landbridge.models.network import Before, Crew
from landbridge.models.plan import Leg, Load, Plan, Route, Solution
from landbridge.models.replan.past import delivered
from landbridge.models.underway import Brought, Duty, Underway


class Remainder:
    """Its orders are *parts* of the day's: what had one train before, or stands at one hub."""

    def __init__(self, day: Day, underway: Underway) -> None:
        self._whole, self._underway = day, underway
        self._order_of: dict[str, str] = {}  # by part
        self._loose: dict[str, list[Brought]] = {}  # by part: containers at a hub with no train
        self._trains: dict[str, DepartureId] = {}
        self._parts: dict[tuple[str, DepartureId | None], str] = {}  # by order and former train
        self._tractors: dict[str, str] = {}  # by crew
        orders = {part.id: part for part in self._open_parts()}
        trains = {train.id: train for train in self._departures()}
        self.day = replace(day, orders=orders, departures=trains, underway=None, ahead=None)
        self.before = Before(list(self._crews()), self._trains)
        self.begun = check(day, self._plan(Plan()))

    def _open_parts(self) -> Iterator[Order]:
        underway = self._underway
        left = Counter({id: order.containers for id, order in self._whole.orders.items()})
        left.subtract(delivered(self._whole, underway))
        staying: dict[str, set[DepartureId]] = defaultdict(set)
        had: dict[str, Counter[DepartureId | None]] = defaultdict(Counter)
        for (id, hub), brought in underway.at_hub.items():
            left[id] -= sum(each.containers for each in brought)
            staying[id] |= {each.train for each in brought if each.train}
            if loose := [each for each in brought if not each.train]:
                part = self._part(id, sum(each.containers for each in loose))
                part = replace(part, origin=hub, ready=max(each.arrives for each in loose))
                self._loose[part.id] = loose
                yield part
        for load in underway.loads:
            had[load.order_id][load.departure] += load.containers
        for (id, departure), containers in underway.staying.items():
            had[id][departure] -= containers
        for id, order in self._whole.orders.items():
            shares = [*(+had[id]).most_common(), (None, left[id])]
            for train, share in shares:
                if containers := min(share, left[id]) if order.splittable else left[id]:
                    left[id] -= containers
                    part = self._part(id, containers)
                    self._parts[id, train] = part.id
                    self._trains |= {part.id: train} if train else {}
                    # An order that may not be split follows its first containers.
                    follows = staying[id] and not order.splittable
                    yield replace(part, pinned=frozenset(staying[id])) if follows else part

    def _part(self, order_id: str, containers: int) -> Order:
        id = str(len(self._order_of))
        self._order_of[id] = order_id
        return replace(self._whole.orders[order_id], id=id, containers=containers)

    def _departures(self) -> Iterator[Departure]:
        aboard = Counter(train for _, train in self._underway.staying.elements())
        for train in self._whole.departures.values():
            yield replace(train, booked=train.booked + aboard[train.id])

    def _crews(self) -> Iterator[Crew]:
        """The tractors of the plan before, those under way first, and then each fleet's others."""
        underway, fleets = self._underway, self._whole.fleets
        taken = Counter(underway.out.values())
        for id, duty in sorted(underway.duties.items(), key=lambda item: not item[1].driven):
            fleet = fleets[str(duty.route.fleet_id)]
            if id in underway.out:
                continue
            taken[fleet.id] += 1
            may_work = fleet.tractors is None or taken[fleet.id] <= fleet.tractors
            if may_work and not duty.is_over:
                self._tractors[name := f"\0{id}"] = id
                yield self._crew(replace(fleet, id=name, tractors=1), duty)
        for fleet in fleets.values():
            spare = None if fleet.tractors is None else max(0, fleet.tractors - taken[fleet.id])
            yield Crew(replace(fleet, tractors=spare))

    def _crew(self, fleet: Fleet, duty: Duty) -> Crew:
        parts = (
            self._parts.get((leg.order_id, leg.departure)) for leg in duty.rest if leg.order_id
        )
        had = tuple(filter(None, parts))
        if not duty.driven:
            return Crew(fleet, had=had)
        last, rules = LegTimes(*duty.driven[-1][0]), self._whole.parameters.tractors
        start, driving = (
            max(fleet.start, last.done),
            max(0.0, fleet.max_driving_hours - duty.driving),
        )
        paused = start - last.worked
        rested = not rules.takes_breaks or paused >= rules.break_minutes / 60
        fleet = replace(fleet, start=start, max_driving_hours=driving)
        return Crew(
            fleet, duty.begun[-1].destination, 0.0 if rested else duty.unrested, paused, had
        )

    def merged(self, solution: Solution) -> Solution:
        """The bound is for the plans that keep what had begun, each with the cost of its changes.

        It is lowered by what this plan's own changes count, so that the gap is what could be saved.
        """
        plan = self._plan(solution.plan)
        objective, bound = check(self._whole, plan).objective, solution.lower_bound
        if bound is not None:
            bound = objective - (solution.objective - bound)
        plan = replace(plan, routes=tuple(map(self._in_former_order, plan.routes)))
        if (restored := check(self._whole, plan).objective) > objective + 1e-6:
            bound, objective = bound and bound + restored - objective, restored
        return replace(solution, plan=plan, objective=objective, lower_bound=bound)

    def _plan(self, rest: Plan) -> Plan:
        underway, loads = self._underway, self._underway.staying.copy()
        trains = {(each.tractor_id, each.leg): each.train for each in underway.brought}
        loose = {part: iter(brought) for part, brought in self._loose.items()}
        for load in rest.loads:
            loads[self._order_of[load.order_id], load.departure] += load.containers
            for each in itertools.islice(loose.get(load.order_id, ()), load.containers):
                trains[each.tractor_id, each.leg] = load.departure

        hauls: dict[str, list[Leg]] = {id: [] for id in underway.duties}
        routes, names = [], self._new_ids()
        for route in rest.routes:
            legs = [
                replace(leg, order_id=self._order_of[leg.order_id])
                for leg in route.legs
                if leg.order_id
            ]
            if (fleet := str(route.fleet_id)) in self._tractors:
                hauls[self._tractors[fleet]] = legs
            else:
                routes.append(Route.through(next(names[fleet]), route.home_hub, legs, fleet))
        for id, duty in underway.duties.items():
            begun = [
                replace(leg, departure=trains.get((id, k))) for k, leg in enumerate(duty.begun, 1)
            ]
            if begun or hauls[id]:
                routes.append(_continued(duty, begun, hauls[id]))
        routes.sort(key=lambda route: route.tractor_id)
        return Plan(tuple(routes), tuple(Load(*key, n) for key, n in loads.items()))

    def _new_ids(self) -> dict[str, Iterator[str]]:
        """For each fleet, the ids that mean no other tractor to the dispatcher."""
        used = {*self._underway.duties, *self._underway.out}

        def ids(fleet: str) -> Iterator[str]:
            return (id for n in itertools.count(1) if (id := f"{fleet}-{n:03}") not in used)

        return {fleet: ids(fleet) for fleet in self._whole.fleets}

    def _in_former_order(self, route: Route) -> Route:
        """A tractor with the same hauls keeps their order too, unless another saves enough."""
        duty = self._underway.duties.get(route.tractor_id)
        if duty is None:
            return route
        begun, hauls = route.legs[: len(duty.driven)], [leg for leg in duty.rest if leg.order_id]
        now = [leg for leg in route.legs[len(begun) :] if leg.order_id]
        if now == hauls or Counter(now) != Counter(hauls):
            return route
        former = _continued(duty, list(begun), hauls)
        was, best = (check(self._whole, Plan((each,))) for each in (former, route))
        valid = not any(v.leg and v.tractor_id == route.tractor_id for v in was.violations)
        saving = was.total_cost - best.total_cost
        return former if valid and saving <= self._whole.parameters.costs.change else route


def _continued(duty: Duty, begun: list[Leg], hauls: list[Leg]) -> Route:
    legs = Route.through("", duty.route.home_hub, [*begun, *hauls]).legs
    return replace(duty.route, legs=legs)
