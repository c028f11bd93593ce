"""The optimum of a very small day by trying everything. Only the checker says what is valid."""

import math
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import combinations, combinations_with_replacement, pairwise, permutations, product

from landbridge.models.check import check
from landbridge.models.check.clock import planned_clock
from landbridge.models.plan import Leg, Load, Plan, Route, loaded_legs, merged

LEFT = "left"


def optimum(day):
    """Routes are chosen one by one, so empty boxes are tried as in time and as not, in turn."""
    boxes = {o.box_supply.order_id: o for o in day.orders.values() if o.box_supply}
    counts = (range(day.orders[id].containers + 1) for id in boxes)
    return min(_optimum(day, dict(zip(boxes, each, strict=True))) for each in product(*counts))


def _optimum(day, in_time):
    kinds, orders = list(day.fleets.values()), dict(day.orders)
    for order in (order for order in day.orders.values() if order.box_supply):
        boxes = orders[order.box_supply.order_id]
        orders[f"{boxes.id}!"] = replace(
            boxes, id=f"{boxes.id}!", due=planned_clock(day).box_needed_by(order)
        )
    strict = replace(day, orders=orders)

    @cache
    def one_tractor(fleet, jobs):
        """The cheapest valid route that drives all of `jobs`, as (cost, legs)."""
        best = (math.inf, ())
        for route in _routes(strict, fleet, jobs):
            verdict = check(strict, Plan((route,)))
            if not any(v.leg for v in verdict.violations) and verdict.collection_cost < best[0]:
                legs = (
                    replace(x, order_id=x.order_id and x.order_id.rstrip("!")) for x in route.legs
                )
                best = (verdict.collection_cost, tuple(legs))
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
            for n, (number, train) in enumerate(zip(numbers, fate, strict=True), 1):
                if train is None:
                    id = order.id + "!" * (order.containers - n < in_time.get(order.id, 0))
                    jobs.append(Leg(order.origin, order.destination, id, None, number))
                elif train != LEFT:
                    train, stop = train
                    loads.append(Load(order.id, train.id, 1, (number,) if number else (), stop))
                    if day.stations[order.origin].kind == "road":
                        jobs.append(Leg(order.origin, train.hub, order.id, train.id, number))
        days = all_tractors(tuple(jobs), fleets)[1]
        verdict = check(
            day, Plan(tuple(Route(str(i), *d) for i, d in enumerate(days)), merged(loads))
        )
        if verdict.valid:
            least = min(least, verdict.objective)
    return least


def _routes(day, fleet, jobs):
    """In every order, with and without each street turn that could be meant."""
    for sequence in set(permutations(jobs)):
        hauls = [day.haul(leg) for leg in sequence]
        can_turn = (bool(a.return_depot and b.supply_depot) for a, b in pairwise(hauls))
        for turns in product([False], *({False, each} for each in can_turn)):
            turned = [h._replace(street_turn=t) for h, t in zip(hauls, turns, strict=True)]
            yield Route.through("t", fleet.hub, loaded_legs(turned), fleet.id)


def _fates(day, order):
    """Every way to give each container of an order a train, the road (None), or nothing."""
    trains = day.departures.values()
    ways = [
        LEFT,
        None,
        *((t, s.terminal) for t in trains for s in t.stops if is_near(day, order, s)),
    ]
    if day.stations[order.origin].kind in ("rail", "terminal") or order.destination[0] == "T":
        ways.remove(None)
    if order.splittable and order.listed:
        return list(product(ways, repeat=order.containers))
    if order.splittable:
        return list(combinations_with_replacement(ways, order.containers))
    return [(way,) * order.containers for way in ways]


def is_near(day, order, stop):
    return stop.terminal == order.destination or (
        stop.terminal[0] == "H" and order.destination[0] != "T"
    )
