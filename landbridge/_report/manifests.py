"""Each train's whole load, and the day's moves as a dispatcher reports on them."""

from collections.abc import Iterable

import polars as pl

from landbridge._ledger.lots import Booking, listed_containers
from landbridge._runs import Run
from landbridge.models.day import ListedContainer

BOOKED = "booked earlier"
_KEY = ("train_id", "train_date")
_LOAD = pl.Schema(
    {
        "train_id": pl.String(),
        "train_date": pl.Date(),
        "order_id": pl.String(),
        "containers": pl.Int64(),
    }
)


def booked_earlier(run: Run) -> list[Booking]:
    """What earlier days put on the trains in this plan's horizon."""
    bookings, trains = run.built.carry_over.bookings, run.built.day.departures
    return [each for each in bookings if each.containers and each.train in trains]


def whole_loads(run: Run) -> pl.DataFrame:
    """This plan's `train_loads`, and earlier days' with `access` saying so.

    `container_no` lists each load's containers in words, where they can be told apart.
    """
    day, assumed = run.built.day, run.built.settings.trains.assumed_tonnes
    named = [
        in_words(map(day.orders[id].container, numbers or ()))
        for id, numbers in run.result.train_loads.select("order_id", "numbers").iter_rows()
    ]
    own = run.result.train_loads.with_columns(container_no=pl.Series(named, dtype=pl.String))
    rows = [
        (
            *(*each.train, each.order_id, each.containers),
            each.stop or day.departures[each.train].terminal,
            each.tonnes(assumed),
            in_words(listed_containers(each.contents, assumed)),
        )
        for each in booked_earlier(run)
    ]
    schema = {**_LOAD, "terminal": pl.String(), "tonnes": pl.Float64(), "container_no": pl.String()}
    earlier = pl.DataFrame(rows, schema, orient="row").with_columns(access=pl.lit(BOOKED))
    parts = [
        own.join(run.built.orders.drop("containers"), on="order_id"),
        earlier.join(run.built.inputs.demand.select("order_id", "origin"), "order_id", "left"),
    ]
    return pl.concat(parts, how="diagonal")


def in_words(containers: Iterable[ListedContainer]) -> str | None:
    return "; ".join(f"{each} ({each.tonnes:g} t)" for each in containers) or None


def to_report_on(run: Run) -> pl.DataFrame:
    """One row is an order's containers that today are delivered, join a train or leave on one."""
    date = run.built.day.date
    leaving = [(*b.train, *b[1:3]) for b in booked_earlier(run) if b.train.date == date]
    full = run.built.orders.filter(cargo="full")
    hauls = run.result.routes.join(run.built.orders, ["order_id", "cargo"], "semi")
    by_road = hauls.filter(pl.col("train_id").is_null())
    moves = pl.concat(
        [
            by_road.select(*_KEY, "order_id", containers=pl.lit(1, pl.Int64)),
            run.result.train_loads.select(_LOAD.names()),
            pl.DataFrame(leaving, _LOAD, orient="row"),
        ]
    )
    demand_id = dict(full.select("order_id", "demand_id").iter_rows())
    return (
        moves.group_by(pl.col("order_id").replace(demand_id), *_KEY)
        .agg(planned=pl.col("containers").sum())
        .with_columns(date=date, containers=pl.lit(None, pl.Int64), at=pl.lit(None, pl.String))
        .sort("train_date", "train_id", "order_id", nulls_last=True)
    )
