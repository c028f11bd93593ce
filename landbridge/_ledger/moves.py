"""What a plan has moved, for the days after it."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from zoneinfo import ZoneInfo

import polars as pl

from landbridge._ledger.history import MOVES
from landbridge._runs import Run
from landbridge.models.check.clock import reaches_hub
from landbridge.models.day import Day, DepartureId, Order


def moves_of(run: Run) -> pl.DataFrame:
    made = pl.DataFrame(list(_rows(run)), schema=MOVES)
    return pl.concat([run.case.releases, made])


def _rows(run: Run) -> Iterator[dict[str, object]]:
    day, result = run.case.day, run.result
    demand_id = dict(run.case.orders.select("order_id", "demand_id").iter_rows())

    def move(order_id: str, containers: int) -> dict[str, object]:
        ids = {"order_id": order_id, "demand_id": demand_id[order_id]}
        return {"plan_date": day.date, "containers": containers, **ids}

    for load in result.train_loads.iter_rows(named=True):
        train = day.departures[DepartureId(load["train_id"], load["train_date"])]
        yield move(load["order_id"], load["containers"]) | {
            "train_id": train.id.train_id,
            "train_date": train.id.date,
            "hub": train.hub,
            "terminal": train.terminal,
            "departs_at": day.local_time(train.departs),
            "reaches_hub": _feeder_arrival(day, day.orders[load["order_id"]], train.hub),
        }
    by_road = result.routes.filter(pl.col("train_id").is_null())["order_id"].drop_nulls()
    for order_id, containers in Counter(by_road).items():
        yield move(order_id, containers)


def _feeder_arrival(day: Day, order: Order, hub: str) -> dt.datetime | None:
    if day.stations[order.origin].kind != "rail":
        return None
    local = day.local_time(reaches_hub(day, order, hub)).replace(
        tzinfo=ZoneInfo(day.parameters.timezone)
    )
    return local.astimezone(dt.UTC).replace(tzinfo=None)
