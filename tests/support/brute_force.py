"""The optimum of a very small day by trying everything. Only the checker says what is valid."""

import math
from collections import Counter
from functools import cache
from itertools import combinations, combinations_with_replacement, permutations, product

from landbridge.models.check import check
from landbridge.models.plan import Leg, Load, Plan, Route, merged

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
            if not any(v.leg for v in verdict.violations) and verdict.collection_cost < best[0]:
                best = (verdict.collection_cost, route.legs)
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
            numbers = [each.number for each in order.listed] or [None] * order.containers
            for number, train in zip(numbers, fate, strict=True):
                if train is None:
                    jobs.append(Leg(order.origin, order.destination, order.id, None, number))
                elif train != LEFT:
                    loads.append(Load(order.id, train.id, 1, (number,) if number else ()))
                    if day.stations[order.origin].kind == "road":
                        jobs.append(Leg(order.origin, train.hub, order.id, train.id, number))
        days = all_tractors(tuple(jobs), fleets)[1]
        verdict = check(
            day, Plan(tuple(Route(str(i), *d) for i, d in enumerate(days)), merged(loads))
        )
        if verdict.valid:
            least = min(least, verdict.objective)
    return least


def _fates(day, order):
    """Every way to give each container of an order a train, the road (None), or nothing."""
    trains = [t for t in day.departures.values() if t.serves(order.destination)]
    ways = [LEFT, *(trains if day.is_export(order) else [None])]
    if order.splittable and order.listed:
        return list(product(ways, repeat=order.containers))
    if order.splittable:
        return list(combinations_with_replacement(ways, order.containers))
    return [(way,) * order.containers for way in ways]
