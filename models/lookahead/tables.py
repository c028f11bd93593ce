"""The look-ahead's decision as result tables."""

from collections import Counter, defaultdict

import polars as pl

from landbridge.models.day import Day, Departure, DepartureId, Expected, Hold, holding_of
from landbridge.models.messages import Message, as_columns
from landbridge.models.plan import Plan
from landbridge.models.results import COMING_TRAINS, HELD


def coming_trains(day: Day, plan: Plan) -> pl.DataFrame:
    """Each later train in sight that is certain or expected to run, as `plan` leaves it."""
    expected = day.expected
    today = Counter[DepartureId]()
    for load in plan.loads:
        today[load.departure] += load.containers
    rows = []
    for id, (seen_from, train) in _later_trains(day).items():
        if id in expected or train.certain or today[id]:
            capacity, booked = day.capacity(train), train.booked + today[id]
            _, _, held, coming, forecast, *_ = expected.get(id, Expected(id, 0, 0, 0, 0))
            # The day's plan may have found a use for room that was only hoped to be filled.
            room = max(0, day.room(train, today[id] + held))
            parts = {
                "booked": booked,
                "held": held,
                "coming": min(coming, room),
                "forecast": min(forecast, max(0, room - coming)),
            }
            if sum(parts.values()) or train.certain:
                rows.append(
                    {
                        "train_id": id.train_id,
                        "train_date": id.date,
                        "hub": train.hub,
                        "terminal": train.terminal,
                        "departs_at": seen_from.local_time(train.departs),
                        "capacity": capacity,
                        **parts,
                        "containers": sum(parts.values()),
                    }
                )
    return COMING_TRAINS.from_rows(rows).sort("departs_at", "train_id")


def held_orders(day: Day, coming: pl.DataFrame) -> pl.DataFrame:
    """An order that is split over trains is listed with the last of them."""
    holds = defaultdict(list)
    for hold in sorted(holding_of(day).holds, key=lambda hold: hold.departure[::-1]):
        holds[hold.order_id].append(hold)
    trains = {DepartureId(row["train_id"], row["train_date"]): row for row in coming.to_dicts()}

    def waits(hold: Hold) -> Message:
        train = trains[hold.departure]
        return Message(
            "held.train",
            containers=hold.containers,
            train=hold.departure,
            hub=train["hub"],
            load=train["containers"],
            capacity=train["capacity"],
        )

    rows = []
    for id, own in sorted(holds.items()):
        assert day.ahead is not None
        last_day, containers = day.ahead.last_days[id], sum(hold.containers for hold in own)
        message = Message("held.order", trains=list(map(waits, own)), last_day=last_day)
        detail, stored = as_columns(message)
        rows.append(
            {
                "order_id": id,
                "containers": containers,
                "last_day": last_day,
                "train_id": own[-1].departure.train_id,
                "train_date": own[-1].departure.date,
                "detail": detail,
                "message": stored,
            }
        )
    return HELD.from_rows(rows)


def _later_trains(day: Day) -> dict[DepartureId, tuple[Day, Departure]]:
    """Each with a day that has it, from whose 00:00 its times count."""
    days = (day, *day.ahead.days) if day.ahead else ()
    return {
        id: (each, train)
        for each in days
        for id, train in each.departures.items()
        if id.date > day.date
    }
