"""What the day's tractors and trains could do for a lot, before any plan is made."""

import datetime as dt

from landbridge._ledger.lots import CarryOver, Lot
from landbridge._pipeline.builder import DayBuilder
from landbridge.models.check.clock import arrival_by, planned_clock
from landbridge.models.check.costs import loaded, loaded_tonnes
from landbridge.models.day import (
    TOLERANCE_HOURS,
    TOLERANCE_TONNES,
    Day,
    Departure,
    Order,
)
from landbridge.models.explain.shuttles import can_be_served
from landbridge.models.plan import Plan


class DayEstimates:
    def __init__(
        self, builder: DayBuilder, today: Day, carry_over: CarryOver, before: Day | None
    ) -> None:
        """The places that the date's current plan uses are not free. Its day is `before`."""
        self._builder, self._today, self._carry_over = builder, today, carry_over
        planned = carry_over.underway.loads if carry_over.underway else ()
        self._taken = loaded(Plan((), planned))
        self._tonnes = loaded_tonnes(before or today, planned)

    def taking_part(self, later: list[Lot]) -> list[Lot]:
        by_train = self._by_train(later)
        ids = {lot.order_id for lot in by_train}
        return [*by_train, *self._tonight([lot for lot in later if lot.order_id not in ids])]

    def _by_train(self, later: list[Lot]) -> list[Lot]:
        """Those that are ready and can go by train, whatever their `deliver_from`."""
        date = self._today.date
        end = self._today.utc(
            self._today.hours(dt.datetime.combine(date + dt.timedelta(1), dt.time()))
        )
        if not (
            lots := [
                x for x in later if (x.available or dt.datetime.min) < end and not x.by_road_only
            ]
        ):
            return []
        day = self._builder.day(date, lots, self._carry_over._replace(not_before=0.0))

        def can_go(order: Order) -> bool:
            return day.is_export(order) or any(
                _can_take(day, order, t) for t in day.trains_for(order)
            )

        return [lot for lot in lots if can_go(day.orders[lot.order_id])]

    def _tonight(self, later: list[Lot]) -> list[Lot]:
        """The next date's lots that only a shift of the plan date can serve in time."""
        ends = max((fleet.end for fleet in self._today.fleets.values()), default=0.0)
        lots = [x for x in later if self._today.hours(x.takes_part.replace(tzinfo=dt.UTC)) < ends]
        if not lots:
            return []
        # From 00:00, so that an order does not leave the date's plan as the night goes by.
        whole = self._carry_over._replace(not_before=0.0)
        dates = (self._today.date + dt.timedelta(n) for n in (0, 1))
        today, tomorrow = (self._builder.day(date, lots, whole) for date in dates)
        return [
            lot
            for lot in lots
            if can_be_served(today, lot.order_id, today.departures)
            and not can_be_served(tomorrow, lot.order_id, today.departures)
        ]

    def places_in_time(self, lot: Lot) -> int:
        """On trains that keep the lot's `due`. The places that it gives are then taken."""
        if not {lot.origin, lot.destination} <= self._today.stations.keys():
            return 0
        day = self._builder.day(self._today.date, [lot], self._carry_over)
        order, left = day.orders[lot.order_id], lot.containers
        for id, train in day.departures.items():
            by_weight = (train.spare_tonnes(self._tonnes[id]) + TOLERANCE_TONNES) / order.heaviest
            places = int(min(left, day.room(train, self._taken[id]), by_weight))
            least = 1 if train.certain or self._taken[id] else max(1, train.min_load)
            fits = places >= least and (lot.splittable or places == lot.containers)
            if fits and _can_take(day, order, train):
                self._taken[id] += places
                self._tonnes[id] += places * order.heaviest
                left -= places
        return lot.containers - left


def _can_take(day: Day, order: Order, train: Departure) -> bool:
    if train not in day.trains_for(order):
        return False
    if day.stations[order.origin].kind == "road":
        return can_be_served(day, order.id, [train.id], by_road=False)
    slack = min(
        planned_clock(day).slack_without_tractor(order, train),
        order.due - arrival_by(day, order, train),
    )
    return order.may_take(train) and slack >= -TOLERANCE_HOURS
