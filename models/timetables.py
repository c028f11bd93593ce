"""Nested timetables: with N + 1 trains a day, a lane has all the trains that it has with N."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from landbridge.models.day import Day, Departure, DepartureId


def spread_first(times: Sequence[float]) -> list[int]:
    """Positions in the order they are kept: the last, then always the furthest from any kept."""
    left = sorted(range(len(times)), key=lambda i: -times[i])
    kept = [left.pop(0)]
    while left:
        furthest = max(left, key=lambda i: min(abs(times[i] - times[k]) for k in kept))
        left.remove(furthest)
        kept.append(furthest)
    return kept


def with_trains_per_day(day: Day, count: int) -> Day:
    """The day with `count` departures on each lane, on each date that the lane is served.

    A train that is already booked stays, even if that makes more.
    """
    services: dict[object, list[Departure]] = defaultdict(list)
    for departure in day.departures.values():
        services[departure.hub, departure.terminal, departure.id.date].append(departure)

    kept: dict[DepartureId, Departure] = {}
    for trains in services.values():
        ranked = [trains[i] for i in spread_first([train.departs for train in trains])]
        ranked.sort(key=lambda train: not train.certain)
        while len(ranked) < count:
            ranked.append(_extra(day, ranked))
        kept |= {train.id: train for n, train in enumerate(ranked) if n < count or train.certain}
    return replace(day, departures=kept)


def _extra(day: Day, trains: Sequence[Departure]) -> Departure:
    """A copy of the lane's first-ranked train, in the middle of the date's longest pause."""
    model = trains[0]
    midnight = 24.0 * (model.id.date - day.date).days
    times = sorted([midnight, *(train.departs for train in trains), midnight + 24])
    before, after = max(pairwise(times), key=lambda pause: pause[1] - pause[0])
    id = DepartureId(f"{model.id.train_id}+{len(trains)}", model.id.date)
    while id in day.departures:
        id = id._replace(train_id=f"{id.train_id}+")
    return replace(
        model,
        id=id,
        departs=(before + after) / 2,
        booked=0,
        paid=False,
        booked_tonnes=0.0,
        committed=False,
    )
