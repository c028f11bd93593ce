"""Stations and trains that belong to the past, also when the inputs no longer have them."""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from landbridge.models.check.costs import train_price
from landbridge.models.day import Day, Departure, DepartureId
from landbridge.models.underway import FormerRoad, Underway


def stations_used(before: Day, underway: Underway, trains: Collection[DepartureId]) -> set[str]:
    """By the work that had begun, and by those of `trains` that the day had."""
    legs = (leg for duty in underway.duties.values() for leg in duty.begun)
    orders = (before.orders[id] for id in underway.set_out)
    gone = (before.departures[id] for id in trains if id in before.departures)
    return {
        *(end for leg in legs for end in (leg.origin, leg.destination)),
        *(end for order in orders for end in order.stations),
        *(end for train in gone for end in (train.hub, *(s.terminal for s in train.stops))),
        *(each.hub for each in underway.brought),
        *(fleet.hub for fleet in underway.fleets if fleet.hub),
    }


def remembering(underway: Underway, before: Day, lost: Collection[str]) -> Underway:
    """With the `lost` stations as they were. A lost hub has no tractors for new work."""
    pairs = {pair for a in lost for b in before.stations for pair in ((a, b), (b, a))}
    roads = (
        FormerRoad(*pair, before.km(*pair), before.listed_hours.get(pair)) for pair in sorted(pairs)
    )
    return replace(
        underway,
        stations=tuple(replace(before.stations[id], tractors=0) for id in sorted(lost)),
        roads=tuple(road for road in roads if math.isfinite(road.km)),
    )


def with_former_stations(day: Day, underway: Underway | None) -> Day:
    former = {s.id: s for s in underway.stations if s.id not in day.stations} if underway else {}
    if not (underway and former):
        return day
    stations, hours = {**day.stations, **former}, dict(day.listed_hours)
    index = {id: i for i, id in enumerate(stations)}
    distances = np.pad(day.distances, (0, len(former)), constant_values=math.inf)
    for origin, destination, km, listed in underway.roads:
        ends = {origin, destination}
        if ends <= index.keys() and ends & former.keys():
            distances[index[origin], index[destination]] = km
            if listed is not None:
                hours[origin, destination] = listed
    return replace(day, stations=stations, distances=distances, listed_hours=hours)


def as_it_left(before: Day, id: DepartureId, listed: Departure | None) -> Departure:
    """A train of the plan before, at the price that it had. Only its arrivals can still move."""
    train = before.departures[id]
    if not train.certain or before.is_due(train):
        train = replace(train, price=train_price(before, train))
    if listed is None or listed.hub != train.hub:
        return train
    return train.with_stops(
        stop._replace(transit_hours=listed.arrives_at(stop.terminal) - train.departs)
        if listed.serves(stop.terminal)
        else stop
        for stop in train.stops
    )
