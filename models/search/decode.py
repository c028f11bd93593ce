"""From a solution of the master problem to a plan, with the work that had begun."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from landbridge.models.entities import DepartureId
from landbridge.models.instance import Instance, Job, VehicleGroup
from landbridge.models.network import NONE, Network, Tour
from landbridge.models.plan import Haul, Leg, Load, Plan, Route, loaded_legs, merged
from landbridge.models.search.solution import MasterSolution
from landbridge.models.search.tours import retimed


class DecodedPlan(NamedTuple):
    plan: Plan
    objective: float  # money and penalty, by the solver's own arithmetic
    lower_bound: float | None


def decode(solution: MasterSolution, bound: float | None) -> DecodedPlan:
    """The plan, with its objective and the search's `bound` both without guidance.

    The bound is as far below the objective as it was in the search. So the difference is the most
    that any plan could save, net of its guidance costs.
    """
    network, instance = solution.network, solution.network.instance
    tours, reordering = [], 0.0
    for found, found_options in solution.matched():
        tour, options = _in_previous_order(network, found, found_options)
        tours.append(_Day(instance.vehicles[tour.fleet], options, network.street_turns(tour)))
        reordering += 0.0 if tour is found else network.tour_cost(tour) - network.tour_cost(found)
    numbers = _numbers(solution, tours)
    loads, boarded = _loads(solution, numbers)
    objective = solution.objective - solution.guidance + reordering + instance.fixed_cost
    if bound is not None:
        saved = min(reordering, 0.0)
        bound = objective - (solution.objective + saved - bound)
    routes = _routes(instance, _hauls(network, tours, numbers), boarded)
    return DecodedPlan(Plan(routes, loads), objective, bound)


class _Day(NamedTuple):
    """A tractor's. It has an option, and perhaps a street turn, for each delivery."""

    group: VehicleGroup
    options: list[int]
    street_turns: list[bool]


def _numbers(solution: MasterSolution, tours: list[_Day]) -> dict[int, list[int]]:
    """By option: the listed containers that take it. Those that keep their tractor come first."""
    network, previous = solution.network, solution.network.instance.guidance.previous_legs
    left = [list(order.numbers) for order in network.orders]
    numbers = {k: list[int]() for k in np.flatnonzero(solution.rides).tolist()}
    for group, options, _ in tours:
        for k in options if group.id in previous else ():
            own, leg = left[network.options.order[k]], _loaded_leg(network, k)
            before = (x.container for x in previous[group.id] if x.order_id == leg.order_id)
            if (number := next((n for n in before if n in own), None)) is not None:
                own.remove(number)
                numbers[k].append(number)
    for k, taken in numbers.items():
        own, missing = (
            left[network.options.order[k]],
            solution.rides[k] * network.size[k] - len(taken),
        )
        taken += own[:missing]
        del own[:missing]
    return numbers


def _hauls(
    network: Network, tours: list[_Day], numbers: dict[int, list[int]]
) -> dict[VehicleGroup, list[list[Haul]]]:
    """The jobs of each group's tractors."""
    left, previous = (
        {k: [*own] for k, own in numbers.items()},
        network.instance.guidance.previous_legs,
    )
    legs = [[_loaded_leg(network, k) for k in each.options] for each in tours]
    for only_as_before in (True, False):
        for (group, options, _), own in zip(tours, legs, strict=True):
            for position, (k, leg) in enumerate(zip(options, own, strict=True)):
                before = (
                    x.container for x in previous.get(group.id, ()) if x.order_id == leg.order_id
                )
                free = (n for n in before if n in left[k]) if only_as_before else iter(left[k])
                if leg.container is None and (number := next(free, None)) is not None:
                    left[k].remove(number)
                    own[position] = replace(leg, container=number)
    by_group = defaultdict(list)
    for (group, options, turns), own in zip(tours, legs, strict=True):
        jobs = (_job(network, option) for option in options)
        by_group[group].append(list(map(Job.haul, jobs, own, turns)))
    return by_group


def _job(network: Network, option: int) -> Job:
    order, train = network.orders[network.options.order[option]], network.options.train[option]
    job: Job | None = order.accesses[None if train == NONE else network.trains[train].hub].job
    assert job is not None
    return job


def _loaded_leg(network: Network, option: int) -> Leg:
    order = network.orders[network.options.order[option]]
    if (train := network.options.train[option]) == NONE:
        return Leg(order.origin, order.destination, order.order_id)
    return Leg(order.origin, network.trains[train].hub, order.order_id, network.trains[train].id)


def _in_previous_order(network: Network, tour: Tour, options: list[int]) -> tuple[Tour, list[int]]:
    """A tractor with the same jobs keeps their order, unless another saves more than a change."""
    guidance = network.instance.guidance
    named = guidance.previous_legs.get(network.instance.vehicles[tour.fleet].id, ())
    if not (previous := tuple(replace(leg, container=None) for leg in named)):
        return tour, options
    legs = [_loaded_leg(network, option) for option in options]
    if tuple(legs) == previous or Counter(legs) != Counter(previous):
        return tour, options
    of_leg = defaultdict(list)
    for leg, option in zip(legs, options, strict=True):
        of_leg[leg].append(option)
    former = [of_leg[leg].pop() for leg in previous]
    was = Tour(tour.fleet, tuple(network.options.slot[former].tolist()))
    extra = network.tour_cost(was) - network.tour_cost(tour)
    if extra <= guidance.change and all(retimed(network.roads, [was])):
        return was, former
    return tour, options


def _loads(
    solution: MasterSolution, numbers: dict[int, list[int]]
) -> tuple[tuple[Load, ...], dict[tuple[str, int], DepartureId]]:
    """The loads, and the train for each begun leg whose container had none."""
    network, options = solution.network, solution.network.options
    loads, boarded = list(network.instance.begun.loads), {}
    legs = [iter(order.brought_by) for order in network.orders]
    taken = np.flatnonzero((solution.rides > 0) & (options.train != NONE))
    for k in taken[np.argsort(options.train[taken], kind="stable")].tolist():
        order, train = network.orders[options.order[k]], network.trains[options.train[k]]
        containers, stop = int(solution.rides[k] * network.size[k]), order.best_stop(train)
        loads.append(Load(order.order_id, train.id, containers, tuple(numbers[k]), stop))
        # An order's `numbers` and `brought_by` are in the same order, and are taken from the front.
        boarded.update(
            dict.fromkeys(itertools.islice(legs[options.order[k]], containers), train.id)
        )
    return merged(loads), boarded


def _routes(
    instance: Instance,
    tours: dict[VehicleGroup, list[list[Haul]]],
    boarded: dict[tuple[str, int], DepartureId],
) -> tuple[Route, ...]:
    routes = {}
    for route in instance.begun.routes:
        legs = [
            replace(leg, departure=boarded.get((route.tractor_id, number), leg.departure))
            for number, leg in enumerate(route.legs, 1)
        ]
        routes[route.tractor_id] = replace(route, legs=tuple(legs))
    hauls = dict[str, list[Haul]]()
    for group, own in tours.items():
        for id, jobs in zip(_tractor_ids(instance, group, len(own)), own, strict=False):
            routes.setdefault(id, Route(id, group.home, (), group.fleet_id))
            hauls[id] = jobs

    def whole(route: Route) -> Route:
        # The last begun leg may have left the tractor with an empty box.
        depot = instance.begun.return_depots.get(route.tractor_id)
        last = [Haul(leg, return_depot=depot) for leg in route.legs[-1:]]
        legs = (*route.legs[:-1], *loaded_legs([*last, *hauls.get(route.tractor_id, ())]))
        return Route.through(route.tractor_id, route.home_hub, legs, route.fleet_id)

    # A dispatcher looks up the tractors of a re-plan by the ids that they had.
    ids = sorted(routes) if instance.begun.tractor_ids else list(routes)
    return tuple(whole(routes[id]) for id in ids)


def _tractor_ids(instance: Instance, group: VehicleGroup, count: int) -> Iterator[str]:
    if group.tractor_id is not None:
        return iter([group.tractor_id])
    digits = max(3, len(str(count)))
    ids = (f"{group.fleet_id}-{number:0{digits}}" for number in itertools.count(1))
    return (id for id in ids if id not in instance.begun.tractor_ids)
