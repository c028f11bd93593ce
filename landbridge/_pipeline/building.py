"""A day's planning problem, from validated inputs and history, by the queries in sql/day."""

import dataclasses
import datetime as dt
import math
from collections.abc import Collection, Iterator
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from landbridge import sql
from landbridge._inputs import Inputs
from landbridge._ledger.history import MOVES, History
from landbridge._ledger.notices import change_notices
from landbridge._messages.problems import InputError, Problem
from landbridge._pipeline.staging import staged
from landbridge._runs import Case
from landbridge._settings import Settings
from landbridge.models.day import Day, Departure, DepartureId, Order, Station
from landbridge.models.fuzzy import Triangle
from landbridge.models.parameters import Parameters
from landbridge.sql.engine import Connection, create, select


def build_case(
    inputs: Inputs,
    settings: Settings,
    date: dt.date,
    history: History,
    rejected_order_ids: Collection[str] = (),
) -> Case:
    # A plain `Parameters`, so that a day can be sent anywhere without its sources' secrets.
    parameters = Parameters(**{name: getattr(settings, name) for name in Parameters.model_fields})
    with staged(inputs) as db:
        _carry_over(db, settings, date, history, rejected_order_ids)
        stations = {station.id: station for station in _stations(db, settings)}
        km = select(db, sql.text("day/distances.sql"), settings.distances.model_dump())
        distances = np.array(km["km"]).reshape(len(stations), len(stations))
        network = Day(date, parameters, stations, {}, {}, distances)
        orders = select(db, sql.text("day/orders.sql"))
        day = dataclasses.replace(
            network,
            departures={train.id: train for train in _departures(db, network)},
            orders={order.id: order for order in _orders(orders, network)},
        )
        return Case(
            day=day,
            settings=settings,
            inputs=inputs,
            orders=_order_table(orders, settings.timezone),
            releases=db.table("releases").pl().select(MOVES.names()).cast(MOVES),
            notices=tuple(change_notices(db, day)),
            moved_earlier=_moved_earlier(db),
        )


def _carry_over(
    db: Connection, settings: Settings, date: dt.date, history: History, rejected: Collection[str]
) -> None:
    end = dt.datetime.combine(date + dt.timedelta(days=1), dt.time(), ZoneInfo(settings.timezone))
    calendar = {
        "plan_date": date,
        "horizon_days": settings.horizon_days,
        "day_end": end.astimezone(dt.UTC).replace(tzinfo=None),
    }
    tables = {
        "calendar": pl.DataFrame([calendar]),
        "moves": history.moves,
        "known": history.known,
        "rejected": pl.DataFrame({"order_id": list(rejected)}, schema={"order_id": pl.String}),
    }
    create(db, tables)
    db.execute(sql.text("day/carry_over.sql"))


def _rows(db: Connection, query: str, parameters: dict[str, Any]) -> Iterator[dict[str, Any]]:
    return select(db, sql.text(query), parameters).iter_rows(named=True)


def _stations(db: Connection, settings: Settings) -> Iterator[Station]:
    handling = {step: list(map(float, hours)) for step, hours in settings.handling_hours}
    for row in _rows(db, "day/stations.sql", handling):
        row |= {step: Triangle(*row[step]) for step in handling}
        yield Station(id=row.pop("station_id"), **row)


def _departures(db: Connection, day: Day) -> Iterator[Departure]:
    trains = day.parameters.trains
    defaults = {
        "capacity": list(map(float, trains.capacity)),
        "cutoff_hours": float(trains.cutoff_hours),
        "min_load": trains.min_load,
    }
    for row in _rows(db, "day/departures.sql", defaults):
        if row["transit_hours"] is None:
            row["transit_hours"] = day.km(row["hub"], row["terminal"]) / trains.trunk_kmh
        yield Departure(
            id=DepartureId(row.pop("train_id"), row.pop("train_date")),
            departs=day.hours(row.pop("departs_at")),
            capacity=Triangle(*row.pop("capacity")),
            **row,
        )


def _orders(orders: pl.DataFrame, day: Day) -> Iterator[Order]:
    _refuse_clashing_ids(orders)
    zone = ZoneInfo(day.parameters.timezone)
    for row in orders.iter_rows(named=True):
        ready, available, due = (
            row[name] and row[name].replace(tzinfo=dt.UTC) for name in ("ready", "available", "due")
        )
        yield Order(
            id=row["order_id"],
            origin=row["origin"],
            destination=row["destination"],
            containers=row["containers"],
            ready=max(0.0, day.hours(available)) if available else 0.0,
            due=day.hours(due) if due else math.inf,
            splittable=row["splittable"],
            unplanned_cost=row["unplanned_cost"],
            days_waiting=(day.date - ready.astimezone(zone).date()).days if ready else 0,
        )


def _refuse_clashing_ids(orders: pl.DataFrame) -> None:
    clashes = orders.filter(pl.col("order_id").is_duplicated())["order_id"].unique()
    cause = "is also the id of containers that a cancelled train left at a hub"
    remedy = "Remove this row: those containers come back by themselves"
    if clashes.len():
        raise InputError(Problem("demand", cause, remedy, None, "order_id", id) for id in clashes)


def _order_table(orders: pl.DataFrame, timezone: str) -> pl.DataFrame:
    def local(column: str) -> pl.Expr:
        utc = pl.col(column).dt.replace_time_zone("UTC")
        return utc.dt.convert_time_zone(timezone).dt.replace_time_zone(None)

    return orders.select(
        *("order_id", "demand_id", "origin", "destination", "containers"),
        ready_date=local("ready").dt.date(),
        due_at=local("due"),
    )


def _moved_earlier(db: Connection) -> int:
    [(containers,)] = db.execute(
        "SELECT coalesce(sum(least(containers, on_their_way)), 0) "
        "FROM demand JOIN progress USING (order_id)"
    ).fetchall()
    return int(containers)
