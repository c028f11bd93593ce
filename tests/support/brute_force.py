"""The optimum of a very small day by trying everything. Only the checker says what is valid."""

import math
from collections import Counter
from functools import cache
from itertools import combinations, combinations_with_replacement, permutations, product

from landbridge.models.check import check
from landbridge.models.plan import Leg, Load, Plan, Route

LEFT = "left"


def optimum(day):
    kinds = list(day.fleets.values())

    @cache
    def one_tractor(fleet, jobs):
        """The cheapest valid route that drives all of `jobs`, as (cost, legs)."""
        best = (math.inf, ())
        for sequence in set(permutations(jobs)):
            route = Route.through("t", fleet.hub, sequence, fleet.id)
            verdict = check(day, Plan((route,)))
            if not any(v.leg for v in verdict.violations) and verdict.total_cost < best[0]:
                best = (verdict.total_cost, route.legs)
        return best

    @cache
    def all_tractors(jobs, fleets):
        if not jobs:
            return 0.0, ()
        best = (math.inf, ())
        for count, (h, fleet) in product(range(len(jobs)), enumerate(kinds)):
            for mates in set(combinations(jobs[1:], count)) if fleets[h] else ():
                cost, legs = one_tractor(fleet, (jobs[0], *mates))
                if cost < best[0]:
                    others = tuple((Counter(jobs[1:]) - Counter(mates)).elements())
                    rest = all_tractors(others, (*fleets[:h], fleets[h] - 1, *fleets[h + 1 :]))
                    if cost + rest[0] < best[0]:
                        best = (cost + rest[0], ((fleet.hub, legs, fleet.id), *rest[1]))
        return best

    least = math.inf
    fleets = tuple(99 if fleet.tractors is None else fleet.tractors for fleet in kinds)
    for fates in product(*(_fates(day, order) for order in day.orders.values())):
        loads, jobs = [], []
        for order, fate in zip(day.orders.values(), fates, strict=True):
            for train, containers in Counter(f for f in fate if f != LEFT).items():
                if train is None:
                    jobs += [Leg(order.origin, order.destination, order.id)] * containers
                    continue
                loads.append(Load(order.id, train.id, containers))
                if day.stations[order.origin].kind == "road":
                    jobs += [Leg(order.origin, train.hub, order.id, train.id)] * containers
        days = all_tractors(tuple(jobs), fleets)[1]
        verdict = check(
            day, Plan(tuple(Route(str(i), *d) for i, d in enumerate(days)), tuple(loads))
        )
        if verdict.valid:
            least = min(least, verdict.objective)
    return least


def _fates(day, order):
    """Every way to give each container of an order a train, the road (None), or nothing."""
    trains = [t for t in day.departures.values() if t.terminal == order.destination]
    ways = [LEFT, *(trains if day.is_export(order) else [None])]
    if order.splittable:
        return list(combinations_with_replacement(ways, order.containers))
    return [(way,) * order.containers for way in ways]
