"""Passes the look-ahead's decision to the daily solver, by filling in the instance.

A train that is to be booked today gets a guidance credit for its price, and every train keeps back
the room that later containers count on. No train is taken away, so the search can still use one
wherever tractors cannot do what the look-ahead expected. Where a later train's places have a value,
the train is credited with all of them, and each container aboard pays for one. An order may take
only the trains that keep its last day, and costs more to leave where today is its last chance or
its train closes soon.
"""

import datetime as dt
import math
from dataclasses import replace

from landbridge.models.day import TOLERANCE_TONNES, Day, Expected, Holding, held_tonnes, holding_of
from landbridge.models.instance import Instance, OpenOrder, Space, TrainRun
from landbridge.models.tuning import LOOKAHEAD


def with_guidance(instance: Instance, day: Day) -> Instance:
    """`day` is without its held containers, which are no part of the instance."""
    if day.ahead is None:
        return instance
    holding, handling = holding_of(day), day.parameters.costs.train_handling
    expected, held = day.expected, held_tonnes(day)
    booked = {id for id, each in expected.items() if each.today}
    punctual, weights, last_days = set(holding.punctual), _priorities(holding), day.ahead.last_days
    values = dict(holding.place_values)

    def credit(train: TrainRun) -> float:
        # The handling fee stays, so that the train is not loaded for no reason.
        worth = math.inf if train.id in booked else values.get(train.id, 0.0) * train.room.places
        return min(worth, train.cost - handling) if train.cost and worth else 0.0

    trains = tuple(
        _with_room_kept(day, t, expected[t.id], held[t.id]) if t.id in expected else t
        for t in instance.trains
    )
    guidance = replace(
        instance.guidance,
        trains={train.id: -amount for train in trains if (amount := credit(train))},
        places=values,
        unserved={
            order.id: weights[order.order_id] * order.penalty - order.penalty
            for order in instance.orders
            if order.order_id in weights
        },
    )
    return replace(
        instance,
        trains=trains,
        orders=tuple(
            _leaving_by(instance, o, last_days[o.order_id]) if o.order_id in punctual else o
            for o in instance.orders
        ),
        guidance=guidance,
    )


def _priorities(holding: Holding) -> dict[str, float]:
    """What the search multiplies some orders' penalties by."""
    step = LOOKAHEAD.closing_priority
    weights = {id: 1 + step * n for n, group in enumerate(holding.closing, 1) for id in group}
    return weights | dict.fromkeys(
        holding.urgent, LOOKAHEAD.urgency * (1 + step * len(holding.closing))
    )


def _with_room_kept(day: Day, train: TrainRun, expected: Expected, held: float) -> TrainRun:
    """`held` is in tonnes."""
    places, tonnes = train.room.places - expected.held, train.room.tonnes - held
    # Limited tractors may need any train, and a container in hand outranks one that is to come.
    if all(fleet.tractors is None for fleet in day.fleets.values()):
        # A re-plan keeps its holding, though a train may now take fewer. Today's load comes first.
        free = day.room(day.departures[train.id], expected.today + expected.held)
        places -= min(expected.coming, max(0, free))
        tonnes -= 0.0 if day.underway else expected.coming_tonnes - TOLERANCE_TONNES / 4
    return train.with_room(Space(places, min(tonnes, train.room.tonnes)))


def _leaving_by(instance: Instance, order: OpenOrder, last_day: dt.date) -> OpenOrder:
    """Only the trains that leave by its last day, if it has any."""
    timely = frozenset(
        train.id
        for train in instance.trains
        if order.exits.keys() & train.stops.keys()
        and train.id.date <= last_day
        and (order.trains is None or train.id in order.trains)
    )
    return replace(order, trains=timely) if timely else order
