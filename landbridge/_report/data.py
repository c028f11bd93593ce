"""The data that the page's scripts draw from.

Each table is a list of column names and a list of rows. A row refers to another table's row by its
position, and times are minutes on the workspace's clock from 00:00 of the plan date.
"""

import datetime as dt
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any

import polars as pl

from landbridge._report.places import places
from landbridge._runs import Run
from landbridge.models.check.clock import planned_clock
from landbridge.models.day import DepartureId
from landbridge.models.explain.slack import Connection
from landbridge.models.explain.words import minutes_down
from landbridge.models.plan import Plan
from landbridge.models.reasons import REASONS

Row = tuple[object, ...]

_TREND = "plan_date containers_planned containers_unplanned total_cost load_factor"


def page_data(
    run: Run, plan: Plan, connections: Sequence[Connection], earlier: pl.DataFrame
) -> dict[str, Any]:
    day, rows = run.case.day, _Rows(run, plan)
    layout = places(day)
    days = [*earlier.iter_rows(named=True), run.kpis]
    return {
        "date": str(day.date),
        "currency": day.parameters.currency,
        "onMap": layout.on_map,
        "stations": _table("id name kind at", rows.stations(layout.points)),
        "orders": _table(
            "id origin destination containers ready due left reason detail slack boxes",
            rows.orders(connections),
        ),
        "trains": _table(
            "id day hub terminal departs closes low likely high capacity booked credibility cost",
            rows.trains(),
        ),
        "loads": _table("order train containers access", rows.loads()),
        "bookings": _table("id train containers", rows.bookings()),
        "tractors": _table("id hub", rows.tractors()),
        "legs": _table(
            "tractor origin destination order train loading departs arrives done "
            "earliest latest km cost",
            rows.legs(),
        ),
        "shiftStart": rows.minute(day.shift[0]),
        "rejected": _table(
            "file row column value cause remedy",
            ((p.file, p.row, p.column, p.value, p.cause, p.remedy) for p in run.case.rejected),
        ),
        "notices": _table("code detail", ((n.code, n.detail) for n in run.case.notices)),
        "trend": _table(_TREND, (tuple(kpis[name] for name in _TREND.split()) for kpis in days)),
    }


def _table(columns: str, rows: Iterable[Row]) -> dict[str, object]:
    return {"columns": columns.split(), "rows": list(rows)}


class _Rows:
    def __init__(self, run: Run, plan: Plan) -> None:
        self.day, self.result, self.plan = run.case.day, run.result, plan
        self.carry, self.boxes = run.case.carry, run.case.boxes
        self.midnight = dt.datetime.combine(self.day.date, dt.time())
        self.station = self.day.station_index
        self.order: dict[str | None, int] = {key: i for i, key in enumerate(self.day.orders)}
        self.train: dict[DepartureId | None, int] = {
            key: i for i, key in enumerate(self.day.departures)
        }
        self._on_the_clock = cache(self._clock_minute)

    def minute(self, hours: float) -> int:
        return self._on_the_clock(round(hours * 3600) // 60)

    def _clock_minute(self, elapsed: int) -> int:
        return (self.day.local_time(elapsed / 60) - self.midnight) // dt.timedelta(minutes=1)

    def stations(self, points: Mapping[str, tuple[float, float]]) -> Iterator[Row]:
        for station in self.day.stations.values():
            yield station.id, station.name or station.id, station.kind, points.get(station.id)

    def orders(self, connections: Sequence[Connection]) -> Iterator[Row]:
        unplanned = {
            row["order_id"]: (row["containers"], REASONS[row["reason"]], row["detail"])
            for row in self.result.unplanned.iter_rows(named=True)
        }
        tightest = {each.order_id: minutes_down(each.slack) for each in reversed(connections)}
        for order in self.day.orders.values():
            yield (
                *(order.id, self.station[order.origin], self.station[order.destination]),
                *(order.containers, self.minute(order.ready)),
                self.minute(order.due) if math.isfinite(order.due) else None,
                *unplanned.get(order.id, (0, None, None)),
                tightest.get(order.id),
                self.boxes.get(order.id),
            )

    def trains(self) -> Iterator[Row]:
        stored = {(r["train_id"], r["train_date"]): r for r in self.result.trains.to_dicts()}
        for train in self.day.departures.values():
            row = stored[train.id]
            yield (
                *(train.id.train_id, (train.id.date - self.day.date).days),
                *(self.station[train.hub], self.station[train.terminal]),
                *(self.minute(train.departs), self.minute(train.closes), *train.capacity),
                *(row["capacity"], row["booked_earlier"], row["credibility"], row["cost"]),
            )

    def loads(self) -> Iterator[Row]:
        for load in self.plan.loads:
            access = self.day.stations[self.day.orders[load.order_id].origin].kind
            yield self.order[load.order_id], self.train[load.departure], load.containers, access

    def bookings(self) -> Iterator[Row]:
        for train, order_id, containers in self.carry.bookings:
            if containers and train in self.train:
                yield order_id, self.train[train], containers

    def tractors(self) -> Iterator[Row]:
        for route in self.plan.routes:
            yield route.tractor_id, self.station[route.home_hub or route.legs[0].origin]

    def legs(self) -> Iterator[Row]:
        clock = planned_clock(self.day)
        since_midnight = pl.col("arrives_earliest", "arrives_latest") - self.midnight
        stored = (
            self.result.routes.sort("tractor_id", "home_hub", "leg")  # as the plan's legs are
            .select(since_midnight.dt.total_minutes(), pl.col("km", "cost").round(2))
            .iter_rows()
        )
        for tractor, route in enumerate(self.plan.routes):
            for leg, when in zip(route.legs, clock.drive(route), strict=True):
                yield (
                    *(tractor, self.station[leg.origin], self.station[leg.destination]),
                    *(self.order.get(leg.order_id), self.train.get(leg.departure)),
                    *map(self.minute, when),
                    *next(stored),
                )
