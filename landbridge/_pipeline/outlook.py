"""What a run sees of the dates after its own."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from zoneinfo import ZoneInfo

from landbridge._inputs import Inputs
from landbridge._ledger.future_orders import future_lots
from landbridge._ledger.lots import CarryOver, Lot, local_date
from landbridge.models.check.holding import broken_promises
from landbridge.models.day import Day, DepartureId, Hold, Holding, Order, Outlook, committed
from landbridge.models.lookahead.history import late_bookings
from landbridge.models.plan import Plan
from landbridge.models.underway import Underway


def outlook(
    day: Day, inputs: Inputs, carry_over: CarryOver, day_of: Callable[[dt.date, Iterable[Lot]], Day]
) -> Outlook:
    """`day_of` builds a date's day with some lots."""
    parameters, zone = day.parameters, ZoneInfo(day.parameters.timezone)
    dates = [day.date + dt.timedelta(n + 1) for n in range(parameters.lookahead.days)]
    coming: dict[dt.date, list[Lot]] = {date: [] for date in dates}
    for lot in future_lots(inputs.demand, day.date, zone):
        is_export = day.is_export(Order(lot.order_id, lot.origin, lot.destination, lot.containers))
        start = (lot.available if is_export else None) or lot.takes_part
        if (date := local_date(start, zone)) in coming and lot.order_id not in day.orders:
            coming[date].append(lot)
    terminals = {station.id for station in day.stations.values() if station.kind == "terminal"}
    exports = [
        lot
        for lots in (carry_over.lots, *coming.values())
        for lot in lots
        if day.rail_ends(Order(lot.order_id, lot.origin, lot.destination, lot.containers))
        and not lot.by_road_only
    ]
    return Outlook(
        days=tuple(day_of(date, lots) for date, lots in coming.items()),
        last_days={lot.order_id: lot.last_day(parameters, day.date) for lot in exports},
        late_bookings={
            (terminal, date): late_bookings(carry_over.history, terminal, day.date, notice)
            for terminal in terminals
            for notice, date in enumerate(dates, 1)
        },
        promised=frozenset(lot.order_id for lot in exports if lot.held_for),
    )


def with_holds(day: Day, holding: Holding, underway: Underway) -> Day:
    """What was held stays held, as far as it is still there and its promise can be kept."""
    assert day.ahead is not None
    free = Counter(
        {id: order.containers for id, order in day.orders.items() if id in day.ahead.last_days}
    )
    for each in underway.brought:
        free[each.order_id] -= each.containers
    for hold in holding.holds:
        free[hold.order_id] -= hold.containers
    holds = [_still_waiting(hold, underway) for hold in holding.holds if free[hold.order_id] >= 0]
    known = {id for each in (day, *day.ahead.days) for id in each.departures}
    trains = tuple(each for each in holding.trains if each.departure in known)
    punctual = tuple(id for id in holding.punctual if id in day.ahead.last_days)
    while True:
        held = Counter[DepartureId]()
        for hold in holds:
            held[hold.departure] += hold.containers
        trains = tuple(each._replace(held=held[each.departure]) for each in trains)
        kept = committed(
            day, replace(holding, holds=tuple(holds), trains=trains, punctual=punctual, seconds=0.0)
        )
        # A train may now take less, and today's load comes first.
        today = Plan((), tuple(load for load in underway.loads if load.order_id in kept.orders))
        if not (faults := list(broken_promises(kept, today))):
            return kept
        orders, full = {v.order_id for v in faults}, {v.departure for v in faults if not v.order_id}
        holds = [
            hold for hold in holds if hold.order_id not in orders and hold.departure not in full
        ]


def _still_waiting(hold: Hold, underway: Underway) -> Hold:
    """The ledger may have found that a held container took the place of one that set out."""
    gone = {each.container for each in underway.brought if each.order_id == hold.order_id}
    return hold._replace(numbers=tuple(number for number in hold.numbers if number not in gone))
