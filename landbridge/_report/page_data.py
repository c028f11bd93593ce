"""The data that the page's scripts draw from.

Each table is a list of column names and a list of rows. A row refers to another table's row by its
position, and times are the minutes that have passed since 00:00 of the plan date.
"""

import datetime as dt
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import polars as pl
import polars.selectors as cs

from landbridge._ledger.lots import listed_containers
from landbridge._report.calls import whom_to_tell
from landbridge._report.directions import directions, restricting_hours
from landbridge._report.labels import how_bought
from landbridge._report.manifests import booked_earlier, in_words
from landbridge._report.offsets import offset_of
from landbridge._report.positions import station_positions
from landbridge._report.translation import reason_labels
from landbridge._runs import Run
from landbridge.models.day import Day, DepartureId, open_orders
from landbridge.models.explain.pauses import timed_legs
from landbridge.models.explain.quantities import minutes_down
from landbridge.models.explain.slack import ConnectionSlack
from landbridge.models.explain.stop_work import work_at_stops
from landbridge.models.explain.terms import terms
from landbridge.models.messages import Catalogue, Message
from landbridge.models.plan import Plan

Row = tuple[object, ...]

_TREND = "plan_date containers_planned containers_unplanned total_cost load_factor"


class Background(NamedTuple):
    """What the page shows from beyond its own run."""

    earlier_days: pl.DataFrame
    shipments: pl.DataFrame


def page_data(
    run: Run,
    plan: Plan,
    connections: Sequence[ConnectionSlack],
    background: Background,
    words: Catalogue,
) -> dict[str, Any]:
    day, rows = run.built.day, _Rows(run, plan, words)
    layout = station_positions(day)
    days = [*background.earlier_days.iter_rows(named=True), run.kpis]
    return {
        "date": str(day.date),
        "caption": words.text(
            Message("workbook.caption", date=day.date, run_id=run.kpis["run_id"])
        ),
        "phrases": words.phrases,
        "currency": day.parameters.currency,
        "clockChanges": _table("at shift before after", _clock_changes(day)),
        "onMap": layout.on_map,
        "stations": _table("id name kind at hours address contact", rows.stations(layout.points)),
        "orders": _table(
            "id origin destination containers ready due left reason detail held waits slack boxes "
            "terms demandId",
            rows.orders(connections),
        ),
        "trains": _table(
            "id day hub terminal departs closes low likely high capacity booked credibility cost "
            "stops bought tonnes maxTonnes overflow",
            rows.trains(),
        ),
        "loads": _table("order train containers access stop tonnes numbers", rows.loads()),
        "bookings": _table("id train containers stop tonnes numbers", rows.bookings()),
        "laterTrains": _table("id day hub departs closes stops capacity expected", rows.later()),
        "shipments": _table(
            "id customer origin destination state station trainId day departs eta due containers "
            "tonnes numbers",
            rows.shipments(background.shipments),
        ),
        "fleets": _table("id hub start end open", rows.fleets()),
        "tractors": _table("id fleet", rows.tractors()),
        "legs": _table(
            "tractor origin destination order train loading loaded departs arrives unloading done "
            "earliest latest km cost container cargo turn work tonnes",
            rows.legs(),
        ),
        "pauses": _table("leg starts ends cause words", rows.pauses()),
        "rejected": _table(
            "file row column value cause remedy",
            ((p.file, p.row, p.column, p.value, p.cause, p.remedy) for p in run.built.rejected),
        ),
        "changes": _table("who kind at detail", rows.changes()),
        "notices": _table(
            "code detail", ((n.code, words.text(n.message)) for n in run.built.notices)
        ),
        "trend": _table(_TREND, (tuple(kpis[name] for name in _TREND.split()) for kpis in days)),
    }


def _table(columns: str, rows: Iterable[Row]) -> dict[str, object]:
    return {"columns": columns.split(), "rows": list(rows)}


def _clock_changes(day: Day) -> Iterator[Row]:
    """Each in the coming year: when, by how many minutes, and the offsets before and after."""

    def offset(hours: float) -> dt.timedelta:
        return day.zoned_time(hours).utcoffset() or dt.timedelta()

    for start in range(0, 366 * 24, 24):
        if shift := offset(start + 24) - offset(start):
            at = next(h for n in range(97) if offset(h := start + n / 4) != offset(start))
            names = (offset_of(day.zoned_time(hours)) for hours in (start, at))
            yield round(60 * at), shift // dt.timedelta(minutes=1), *names


class _Rows:
    def __init__(self, run: Run, plan: Plan, words: Catalogue) -> None:
        self.words, self.places = words, directions(run.built)
        self.demand_ids = dict(run.built.orders.select("order_id", "demand_id").iter_rows())
        self.day, self.result, self.plan = run.built.day, run.result, plan
        self.booked, self.boxes = booked_earlier(run), run.built.boxes
        self.midnight = pl.lit(self.day.zoned_time(0))
        self.station = self.day.station_index
        self.whole, self.calls = open_orders(self.day), whom_to_tell(run)
        self.order: dict[str | None, int] = {key: i for i, key in enumerate(self.whole)}
        self.train: dict[DepartureId | None, int] = {
            key: i for i, key in enumerate(self.day.departures)
        }
        self.timed = [list(timed_legs(self.day, route)) for route in plan.routes]
        self.hours = dict(run.built.inputs.stations.select("station_id", "opening_hours").rows())

    def minute(self, hours: float) -> int:
        return round(hours * 3600) // 60

    def stations(self, points: Mapping[str, tuple[float, float]]) -> Iterator[Row]:
        for station in self.day.stations.values():
            id = station.id
            about = station.name or id, station.kind, points.get(id), self.hours.get(id)
            yield id, *about, *self.places[id]

    def orders(self, connections: Sequence[ConnectionSlack]) -> Iterator[Row]:
        labels = reason_labels(self.words)
        unplanned = {
            row["order_id"]: (row["containers"], labels[row["reason"]], row["detail"])
            for row in self.result.unplanned.iter_rows(named=True)
        }
        tightest = {each.order_id: minutes_down(each.slack) for each in reversed(connections)}
        held = self.result.held.select("order_id", "containers", "detail")
        holds = {id: rest for id, *rest in held.iter_rows()}
        for order in self.whole.values():
            yield (
                *(order.id, self.station[order.origin], self.station[order.destination]),
                *(order.containers, self.minute(order.ready)),
                self.minute(order.due) if math.isfinite(order.due) else None,
                *unplanned.get(order.id, (0, None, None)),
                *holds.get(order.id, (0, None)),
                tightest.get(order.id),
                self.boxes.get(order.id),
                "; ".join(f"{label} {value}" for label, value in terms(self.day, order)) or None,
                self.demand_ids.get(order.id, order.id),
            )

    def later(self) -> Iterator[Row]:
        """The departures after the horizon that the run has seen."""
        day, coming = self.day, self.result.coming_trains
        expected = {
            row[:2]: row[2] for row in coming["train_id", "train_date", "containers"].rows()
        }
        seen = {train.id: (day, train) for train in day.later_departures}
        for each in day.ahead.days if day.ahead else ():
            seen |= {id: (each, train) for id, train in each.departures.items()}
        for id, (own, train) in seen.items():
            if id not in day.departures:
                times = (day.hours(own.zoned_time(t)) for t in (train.departs, train.closes))
                yield (
                    *(id.train_id, (id.date - day.date).days, self.station[train.hub]),
                    *map(self.minute, times),
                    [self.station[stop.terminal] for stop in train.stops],
                    *(own.capacity(train), expected.get(id)),
                )

    def shipments(self, shipments: pl.DataFrame) -> Iterator[Row]:
        zone = self.day.parameters.timezone
        zoned = cs.datetime().dt.replace_time_zone(zone, ambiguous="earliest", non_existent="null")
        return shipments.with_columns(
            (zoned - self.midnight).dt.total_minutes(),
            (pl.col("train_date") - self.day.date).dt.total_days(),
        ).iter_rows()

    def changes(self) -> Iterator[Row]:
        at = (pl.col("changes_at") - self.midnight).dt.total_minutes()
        return self.calls.select("who", "kind", at, "detail").iter_rows()

    def trains(self) -> Iterator[Row]:
        stored = {(r["train_id"], r["train_date"]): r for r in self.result.trains.to_dicts()}
        for train in self.day.departures.values():
            row = stored[train.id]
            yield (
                *(train.id.train_id, (train.id.date - self.day.date).days),
                *(self.station[train.hub], self.station[train.terminal]),
                *(self.minute(train.departs), self.minute(train.closes), *train.capacity),
                *(row["capacity"], row["booked_earlier"], row["credibility"], row["cost"]),
                [self.station[stop.terminal] for stop in train.stops],
                *(how_bought(train), row["tonnes"], row["max_tonnes"], row["expected_overflow"]),
            )

    def loads(self) -> Iterator[Row]:
        for load in self.plan.loads:
            order, train = self.day.orders[load.order_id], self.train[load.departure]
            yield (
                *(
                    self.order[order.id],
                    train,
                    load.containers,
                    self.day.stations[order.origin].kind.replace("terminal", "hub"),
                ),
                *(self.station[self.day.stop_of(load).terminal], self.day.tonnes_of(load)),
                in_words(map(order.container, load.numbers)),
            )

    def bookings(self) -> Iterator[Row]:
        assumed = self.day.parameters.trains.assumed_tonnes
        for each in self.booked:
            stop = self.day.departures[each.train].stop(each.stop or "").terminal
            yield (
                *(each.order_id, self.train[each.train], each.containers),
                *(self.station[stop], each.tonnes(assumed)),
                in_words(listed_containers(each.contents, assumed)),
            )

    def fleets(self) -> Iterator[Row]:
        for fleet in self.day.fleets.values():
            hub = None if fleet.hub is None else self.station[fleet.hub]
            restricted = {
                position: self.words.text(hours)
                for position, station in enumerate(self.day.stations.values())
                if (hours := restricting_hours(self.day, station, fleet))
            }
            yield fleet.id, hub, self.minute(fleet.start), self.minute(fleet.end), restricted

    def tractors(self) -> Iterator[Row]:
        fleets = {id: i for i, id in enumerate(self.day.fleets)}
        for route in self.plan.routes:
            yield route.tractor_id, fleets[route.fleet(self.day).id]

    def pauses(self) -> Iterator[Row]:
        for leg, timed in enumerate(chain.from_iterable(self.timed)):
            for pause in timed.pauses:
                times = self.minute(pause.starts), self.minute(pause.ends)
                yield leg, *times, pause.cause, self.words.text(pause.message)

    def legs(self) -> Iterator[Row]:
        since_midnight = pl.col("arrives_earliest", "arrives_latest") - self.midnight
        stored = (
            self.result.routes.sort("tractor_id", "home_hub", "leg")  # as the plan's legs are
            .select(
                since_midnight.dt.total_minutes(),
                pl.col("km", "cost").round(2),
                "cargo",
                "street_turn",
            )
            .iter_rows()
        )
        for tractor, route in enumerate(self.timed):
            for leg, when, loaded, _ in route:
                times = (when.loads, loaded, when.departs, when.arrives, when.unloads, when.done)
                *figures, cargo, is_turn = next(stored)
                own = (
                    self.day.orders[leg.order_id].container(leg.container) if leg.order_id else None
                )
                yield (
                    *(tractor, self.station[leg.origin], self.station[leg.destination]),
                    *(self.order.get(leg.order_id or leg.box_for), self.train.get(leg.departure)),
                    *map(self.minute, times),
                    *figures,
                    str(own) if leg.container else None,
                    *(cargo, is_turn),
                    [work and self.words.text(work) for work in work_at_stops(self.day, leg)],
                    own.tonnes if own and leg.container else None,
                )
