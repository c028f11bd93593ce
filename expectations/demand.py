"""What an order must satisfy. One that does not is set aside, and the day goes on."""

import datetime as dt
import difflib
from collections.abc import Collection, Iterable
from dataclasses import replace

import polars as pl

from landbridge._inputs.values.words import means_cancelled
from landbridge._tables.columns import DEMAND
from landbridge.expectations.boxes import with_box_rules
from landbridge.expectations.depots import with_depot_rules
from landbridge.expectations.rules import (
    Row,
    Rule,
    Subject,
    Suite,
    at_least,
    declared,
    kind_of,
    never,
    one_of,
    rows_sharing,
)

_KINDS = ("road", "rail", "hub", "terminal")
_MOVES = [f"{origin} to {end}" for origin in _KINDS for end in _KINDS if end != "rail"]


def suite(subject: Subject) -> Suite:
    frame, stations = subject.inputs.demand, subject.stations
    remaining = subject.settings.input.quantities == "remaining"
    order = pl.struct(column.field for column in DEMAND.stored)
    # The same row in two files is one order exported twice. In one file, it may be a slip.
    agree = order.n_unique().over("order_id") == 1
    one_a_file = pl.col("file").n_unique().over("order_id") == pl.len().over("order_id")
    is_copy = agree & one_a_file
    twin = rows_sharing("order_id")
    words = [status for status in frame["status"].unique() if means_cancelled(status)]
    cancelled = pl.col("status").is_in(words)
    a_year_on = subject.plan_date + dt.timedelta(days=365)
    containers = pl.col("containers")
    frame = frame.with_columns(
        # Nothing is a fair count for an order that is cancelled, or done.
        containers=pl.when(containers == 0, cancelled | remaining).then(1).otherwise(containers),
        is_cancelled=cancelled.fill_null(False),
        move=pl.format("{} to {}", kind_of("origin", stations), kind_of("destination", stations)),
        far_ahead=pl.when(pl.col("ready").dt.date() > a_year_on).then(True),
        goes_nowhere=pl.when(pl.col("origin") == pl.col("destination")).then(True),
        copy_of=pl.when(is_copy, ~pl.col("order_id").is_first_distinct()).then(twin),
        conflicts_with=pl.when(~is_copy).then(twin),
    )
    base = declared(DEMAND, frame, stations, checks_own_key=True)
    rules = [
        one_of(
            "move",
            _MOVES,
            "destination",
            lambda row: f"nothing moves from {row['move']}",
            "Rail stations only send containers. Name a road station, a hub or a terminal",
        ),
        never(
            "goes_nowhere",
            "origin and destination differ",
            "destination",
            "is the same as the origin",
            "Correct one of them",
        ),
        at_least("due", "ready", "is before ready", "Correct one of the two"),
        never(
            "far_ahead",
            "an order is ready within a year",
            "ready",
            "is over a year ahead, so the order is not planned until then",
            "Check its year",
            warning=True,
        ),
        never(
            "copy_of",
            "no order is in two files",
            "order_id",
            lambda row: f"is a copy of {row['copy_of']}, which is the one that counts",
            "Delete the copy",
        ),
        never(
            "conflicts_with",
            "order_id is unique",
            "order_id",
            lambda row: f"is also in {row['conflicts_with']}",
            "If each is a part of the order, add them up or "
            "give each its container number and the same terms; else keep "
            "one, or give each its own order_id",
        ),
    ]
    demand = _with_requirements(replace(base, rules=base.rules + rules), subject)
    return with_box_rules(with_depot_rules(demand, subject), subject)


def _with_requirements(demand: Suite, subject: Subject) -> Suite:
    """An order's appointments, needs and pins.

    One that contradicts its own row sets the order aside. One that other tables cannot meet only
    warns, since those may change: the order stays in the plan, unplanned and with its reason.
    """
    inputs, stations = subject.inputs, subject.stations
    trains = inputs.timetable["train_id"].drop_nulls().unique().sort().to_list()
    by_train = _offered(inputs.timetable)
    by_fleet = _offered(inputs.fleet) if inputs.fleet.height else None
    start, end = (kind_of(column, stations) for column in ("origin", "destination"))
    to_terminal, on_road = end == "terminal", ["road", "hub"]
    is_export = ~(start.is_in(on_road) & end.is_in(on_road))
    by_road = ~is_export | (start == "road")
    has_trains_to_hubs = "hub" in map(stations.kinds.get, inputs.timetable["terminal"].unique())

    def given(column: str) -> pl.Expr:
        return pl.col(column).is_not_null()

    def lacking(offered: Collection[str] | None) -> pl.Expr:
        """The first of an order's needs that is not offered. None offers everything."""
        cells = () if offered is None else demand.frame["needs"].drop_nulls().unique()
        firsts = {cell: min({*cell.split()} - {*(offered or ())}, default=None) for cell in cells}
        return pl.col("needs").replace_strict(firsts, default=None, return_dtype=pl.String)

    is_open = ~pl.col("is_cancelled")
    frame = demand.frame.with_columns(
        pin_hub_kind=kind_of("pin_hub", stations),
        stray_pin=pl.when(~(is_export | has_trains_to_hubs)).then(
            pl.coalesce("pin_train", "pin_hub")
        ),
        unknown_train=pl.when(
            is_open, is_export | has_trains_to_hubs, ~pl.col("pin_train").is_in(trains)
        ).then(True),
        no_train_offers=pl.when(is_open, is_export).then(lacking(by_train)),
        no_fleet_offers=pl.when(is_open, by_road).then(lacking(by_fleet)),
        stray_pickup=pl.when(~by_road, given("pickup_by")).then(True),
        stray_delivery=pl.when(to_terminal, given("deliver_from")).then(True),
        unloaded_from=pl.when(~to_terminal).then("deliver_from"),
    )

    def stray_pin(row: Row) -> str:
        return "pin_hub" if row["pin_train"] is None else "pin_train"

    rules = [
        at_least("pickup_by", "ready", "is before ready", "Correct one of the two"),
        at_least("due", "unloaded_from", "is before deliver_from", "Correct one of the two"),
        one_of(
            "pin_hub_kind",
            ["hub", "terminal"],
            "pin_hub",
            lambda row: f"is a {row['pin_hub_kind']} station, and trains leave from hubs",
            "Name a hub, or leave it blank",
        ),
        never(
            "stray_pin",
            "only an order that can go by train is pinned",
            stray_pin,
            "is given for a road order, which takes no train",
            "Leave it blank, or correct the destination",
        ),
        never(
            "unknown_train",
            "pin_train is in the timetable",
            "pin_train",
            "is not in the timetable, so the order stays unplanned",
            lambda row: f"Correct it{_nearest(row['pin_train'], trains)}, or leave it blank",
            warning=True,
        ),
        _unmet("train", by_train),
        _unmet("fleet", by_fleet or ()),
        never(
            "stray_pickup",
            "pickup_by is for an order that a tractor loads",
            "pickup_by",
            "is ignored, since no tractor loads this order",
            "Leave it blank, or give the order a due",
            warning=True,
        ),
        never(
            "stray_delivery",
            "deliver_from is for an order that a tractor delivers",
            "deliver_from",
            "is ignored, since no tractor delivers to a terminal",
            "Leave it blank. To keep the order at its origin, give it a later ready",
            warning=True,
        ),
    ]
    return replace(demand, frame=frame, rules=demand.rules + rules)


def _unmet(what: str, offered: Collection[str]) -> Rule:
    flag = f"no_{what}_offers"
    return never(
        flag,
        f"some {what} offers what an order needs",
        "needs",
        lambda row: f"no {what} offers {row[flag]}, so the order stays unplanned",
        lambda row: f"Correct it{_nearest(row[flag], offered)}, or add it to a {what}'s offers",
        warning=True,
    )


def _offered(table: pl.DataFrame) -> set[str]:
    return {word for cell in table["offers"].drop_nulls().unique() for word in cell.split()}


def _nearest(word: str, known: Iterable[str]) -> str:
    spellings = {each.casefold(): each for each in known}
    near = difflib.get_close_matches(word.casefold(), spellings, n=1)
    return f" (the nearest is {spellings[near[0]]})" if near else ""
