"""From a day and its outlook to one `TerminalProblem` for each terminal.

Amounts that steer are in *places*: the cost of one container's place on the terminal's cheapest
full train. They therefore suit any currency and any network.
"""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from landbridge.models.day import TOLERANCE_TONNES, Day, Departure, Order
from landbridge.models.defuzzify import train_price
from landbridge.models.lookahead.connections import DateInSight, TrainConnection
from landbridge.models.lookahead.end_of_horizon import Horizon
from landbridge.models.lookahead.milp import (
    Commodity,
    TerminalProblem,
    TrainOffer,
    TrainOption,
    pooled,
)
from landbridge.models.tuning import LOOKAHEAD


class TerminalHorizon:
    """The exports to one terminal or to several that share trains, over the dates in sight."""

    def __init__(self, ids: Sequence[str], horizon: Horizon) -> None:
        dates, self._late_bookings = horizon
        self.ids, self.day = ids, dates[0].day
        assert self.day.ahead is not None
        self._real, self._last_days = (self.day, *self.day.ahead.days), self.day.ahead.last_days
        has_forecast_date = (ids[0], dates[-1].date) in self._late_bookings
        self.dates = dates if has_forecast_date else dates[: len(self._real)]
        self.open = [order for order in self.day.orders.values() if self._is_ours(order)]
        seen = [(each, train) for each in self.dates for train in self._usable(each)]
        self._weighed = any(train.max_tonnes is not None for _, train in seen)
        # A committed train's price says nothing of what one more place would cost.
        for_sale = [(each, train) for each, train in seen if not train.committed] or seen
        full = (_place_cost(each.day, train) for each, train in for_sale)
        self.place = max(1.0, min(filter(math.isfinite, full), default=0.0))
        # With nothing more to come, no later plan can do better than this one foresees.
        discount = LOOKAHEAD.discount if any(map(self._brings_more, self._real[1:])) else 1.0
        self.trains = {train.id: self._train(each, train, discount) for each, train in seen}
        last = max(self.dates[-1].date, *(id.date for id in self.trains), self.day.date)
        self.beyond = last + dt.timedelta(1)
        self._dearest = max((each.trains[train.id].cost for each, train in seen), default=0.0)
        self._dearest += self.day.parameters.costs.overflow

    def problem(self) -> TerminalProblem:
        coming = [
            self._coming(order, n, self._last_days[order.id])
            for n, view in enumerate(self.dates[1:], 1)
            for order in view.orders.values()
            if self._is_ours(order)
        ]
        forecast = [
            commodity
            for n in range(1, len(self.dates))
            for id in self.ids
            for commodity in self._forecast(id, n)
        ]
        fresh = sum(order.containers for order in self.open if not order.days_waiting)
        arriving = fresh + sum(each.chance * each.containers for each in (*coming, *forecast))
        older = sum(order.containers for order in self.open) - fresh
        room = sum((train.room for train in self.trains.values()), 0.0)
        room *= len(self.dates) / (self.beyond - self.day.date).days  # for as many days
        kinds = self.dates[0].crisp.kinds
        parts = (part for o in self.open for part in (kinds(o) if o.splittable else [o]))
        commodities = (*map(self._open, parts), *pooled([*coming, *forecast]))
        return TerminalProblem(
            self.trains,
            [commodity for commodity in commodities if commodity.ways],
            options={
                id: LOOKAHEAD.open_option * self.place
                for id, train in self.day.departures.items()
                if id in self.trains and id.date > self.day.date and not train.certain
            },
            catch_up=max(0.0, room - arriving) / len(self.dates),
            crowding=LOOKAHEAD.crowding * self.place,
            daily_containers=arriving / len(self.dates),
            is_busy=older + arriving > LOOKAHEAD.busy_share * room,
        )

    def _is_ours(self, order: Order) -> bool:
        return self.day.rail_end(order) in self.ids

    def _usable(self, view: DateInSight) -> Iterator[Departure]:
        for train in view.trains.values():
            if min(train.stops) in self.ids and train.room.places >= max(1, train.min_load):
                yield view.departures[train.id]

    def _brings_more(self, day: Day) -> bool:
        is_booked = any(map(self._is_ours, day.orders.values()))
        late = (n for id in self.ids for n in self._late_bookings.get((id, day.date), ()))
        return is_booked or any(late)

    def _train(self, view: DateInSight, train: Departure, discount: float) -> TrainOffer:
        run, weight = view.trains[train.id], discount ** (train.id.date - self.day.date).days
        each = (1 - weight) * min(self.place, run.cost / run.room.places)
        places, tonnes = run.room
        return TrainOffer(weight * run.cost, places, run.min_load, each, tonnes, run.overflow)

    def _tonnes(self, order: Order) -> float:
        """The mean of its containers."""
        return order.total_tonnes / max(1, order.containers) * self._weighed

    def _open(self, order: Order) -> Commodity:
        """It goes today, or is held for a train in sight that keeps its promise."""
        last_day, lot = self._last_days[order.id], _lot(order)
        today = [self._way(each, 0, last_day) for each in self._connections(order, 0, 0)]
        held = {
            each.train: self._way(each, n, last_day)._replace(work=each.work)
            for n, real in enumerate(self._real[1:], 1)
            for each in self._connections(order, 0, n)
            if each.train.date <= last_day and each.train in real.departures
        }
        ways = (*today, *held.values())
        big_m = 2 * self._big_m(ways)
        if any(way.train.date <= last_day for way in ways):
            late = (way._replace(guidance=big_m / 2) for way in ways if way.train.date > last_day)
            ways = (*(way for way in ways if way.train.date <= last_day), *late)
        unassigned_cost = min(self.dates[0].crisp(order).penalty, 2 * big_m)
        return Commodity(
            *(order.containers, ways, unassigned_cost),
            order_id=order.id,
            lot=lot,
            tonnes=self._tonnes(order),
            numbers=tuple(each.number for each in order.listed),
        )

    def _coming(self, order: Order, ready_in: int, last_day: dt.date) -> Commodity:
        """It takes a train in sight or, if its promise and its times allow, one beyond."""
        ways = {
            each.train: self._way(each, n, last_day)
            for n in range(ready_in, len(self.dates))
            for each in self._connections(order, ready_in, n)
            if each.train.date <= last_day
        }
        commodity = Commodity(
            order.containers, tuple(ways.values()), 0.0, tonnes=self._tonnes(order)
        )
        view = self.dates[ready_in]
        if ways and last_day >= self.beyond and self._can_wait(order, view):
            return replace(
                commodity, unassigned_cost=self._later(commodity, last_day), deferred=True
            )
        cost = min(view.crisp(order).penalty, self._big_m(commodity.ways))
        return replace(commodity, unassigned_cost=cost)

    def _forecast(self, terminal: str, ready_in: int) -> Iterator[Commodity]:
        """Orders like today's, in steps of which each further one is less likely to be booked."""
        date = self.dates[ready_in].date
        samples = self._late_bookings.get((terminal, date))
        like = [
            order
            for order in self.open
            if self.day.rail_end(order) == terminal and order.containers
        ]
        if not (samples and any(samples) and like):
            return
        last_day = date + dt.timedelta(self.day.parameters.lookahead.max_wait_days)
        plain = (
            Order(
                "",
                o.origin,
                o.destination,
                o.containers,
                o.ready,
                splittable=True,
                tonnes=o.total_tonnes / o.containers,
            )
            for o in like
        )
        mix = pooled(self._coming(order, ready_in, last_day) for order in plain)
        total = sum(commodity.containers for commodity in mix)
        levels = np.quantile(
            samples, (np.arange(LOOKAHEAD.forecast_steps) + 0.5) / LOOKAHEAD.forecast_steps
        )
        for step, containers in enumerate(np.diff(levels, prepend=0).tolist()):
            for commodity in mix:
                if containers and commodity.ways:
                    yield Commodity(
                        containers * commodity.containers / total,
                        commodity.ways,
                        self._later(commodity, last_day),
                        deferred=True,
                        chance=min(
                            LOOKAHEAD.max_forecast_chance, 1 - step / LOOKAHEAD.forecast_steps
                        ),
                        forecast=True,
                        tonnes=commodity.tonnes,
                    )

    def _connections(self, order: Order, ready_in: int, moves_in: int) -> Iterator[TrainConnection]:
        """With the cost of waiting from its own date to that on which it sets out."""
        ready, view = self.dates[ready_in], self.dates[moves_in]
        waiting_per_hour = self.day.parameters.costs.waiting_per_hour
        waited = max(0.0, 24 * (moves_in - ready_in) - order.ready)
        for each in view.connections(ready.carried(order, view)):
            train = self.trains.get(each.train)
            tonnes = _lot(order) * self._tonnes(order) - TOLERANCE_TONNES
            if train and train.room >= _lot(order) and train.tonnes >= tonnes:
                yield each._replace(cost=each.cost + waited * waiting_per_hour)

    def _way(self, connection: TrainConnection, moves_in: int, last_day: dt.date) -> TrainOption:
        id = connection.train
        guidance = 0.0 if id.date == self.day.date else self._margin(id.date, last_day)
        return TrainOption(id, connection.cost, guidance, moves_in)

    def _margin(self, leaves: dt.date, last_day: dt.date) -> float:
        return LOOKAHEAD.last_day_margin * self.place / (1 + max(0, (last_day - leaves).days))

    def _later(self, commodity: Commodity, last_day: dt.date) -> float:
        """What a container is expected to cost on a train beyond the horizon."""
        waiting = self.day.parameters.costs.waiting_per_hour * 24
        access = min(w.cost + waiting * (self.beyond - w.train.date).days for w in commodity.ways)
        return access + LOOKAHEAD.later_place * self.place + self._margin(self.beyond, last_day)

    def _big_m(self, ways: Sequence[TrainOption]) -> float:
        """More than a train for one container costs. Real penalties would only blunt the search."""
        dearest_way = max((way.cost for way in ways), default=0.0)
        return LOOKAHEAD.big_m_factor * (self._dearest + dearest_way + self.place)

    def _can_wait(self, order: Order, view: DateInSight) -> bool:
        start = view.hours_until(self.beyond)
        if self.day.stations[order.origin].kind == "road" and order.pickup_by < start + 24:
            return False
        return math.isinf(order.due) or any(
            start + 24 + train.stop(stop).transit_hours <= arrive_by
            for stop, (arrive_by, _) in view.crisp(order).exits.items()
            for train in self._usable(view)
            if train.serves(stop)
        )


def _place_cost(day: Day, train: Departure) -> float:
    fare = min(stop.price_per_container for stop in train.stops)
    return train_price(day, train) / day.capacity(train) + fare


def _lot(order: Order) -> int:
    return 1 if order.splittable else order.containers
