"""What the delays must satisfy. A tractor's id is checked later, against the date's plan."""

import datetime as dt
from dataclasses import replace
from zoneinfo import ZoneInfo

import polars as pl

from landbridge._tables.boxes import SEPARATOR, numbers_in
from landbridge._tables.columns import DELAYS
from landbridge.expectations.rules import Subject, Suite, at_least, declared, first_blank, never

_THINGS = ("train_id", "tractor_id", "order_id", "container_no")


def suite(subject: Subject) -> Suite:
    inputs, zone = subject.inputs, subject.settings.timezone
    given = {name: pl.col(name).is_not_null() for name in DELAYS.key}
    is_hold = given["order_id"] | given["container_no"]
    things = pl.sum_horizontal(given["train_id"], given["tractor_id"], is_hold)
    boxes = inputs.demand.select("order_id", pl.col("container_no").str.split(SEPARATOR))
    listed = {*boxes.explode("container_no").drop_nulls().iter_rows()}
    listed |= {(None, number) for _, number in listed}
    named = inputs.delays.select("order_id", "container_no").iter_rows()
    is_listed = pl.Series(
        [all((id, number) in listed for number in numbers_in(text)) for id, text in named],
        dtype=pl.Boolean,
    )
    # A row that is over may stay in the file, after its train or its order has gone.
    midnight = dt.datetime.combine(subject.plan_date, dt.time(), ZoneInfo(zone)).astimezone(dt.UTC)
    is_open = pl.max_horizontal("until", "arrives") >= midnight
    local = (
        pl.min_horizontal("until", "arrives").dt.convert_time_zone(zone).dt.replace_time_zone(None)
    )
    is_train = given["train_id"] & given["train_date"]
    flags = {
        "nothing": things == 0,
        "several": things > 1,
        "half_train": given["train_id"] != given["train_date"],
        "no_time": ~given["until"] & ~(given["train_id"] & given["arrives"]),
        "stray_arrives": given["arrives"] & ~given["train_id"],
        "stray_containers": given["containers"] & ~is_hold,
        "count_and_number": given["container_no"] & (pl.col("containers") > 1),
        "unknown_container": is_open & ~is_listed,
        "unknown_train": is_open & is_train & pl.col("timetabled").is_null(),
        "too_early": local < pl.col("timetabled"),
        "unknown_order": is_open & ~pl.col("order_id").is_in(inputs.demand["order_id"].implode()),
    }
    frame = _with_timetabled(inputs.delays, inputs.timetable).with_columns(
        pl.when(flag).then(True).alias(name) for name, flag in flags.items()
    )
    base = declared(DELAYS, frame, subject.stations, checks_own_key=True)
    rules = [
        never(
            "nothing",
            "a row names what is late",
            "train_id",
            "is blank, and so are tractor_id, order_id and container_no",
            "Fill in one of them",
        ),
        never(
            "several",
            "a row names one thing",
            lambda row: [name for name in _THINGS if row[name]][-1],
            "is the second thing that this row names",
            "Give each train, tractor and order a row of its own",
        ),
        never(
            "half_train",
            "a train has an id and a date",
            first_blank("train_id", "train_date"),
            "is blank",
            "Give both train_id and train_date, or neither",
        ),
        never(
            "no_time", "a row has a time", "until", "is blank", "Give the date and the time of day"
        ),
        never(
            "stray_arrives", "only a train arrives", "arrives", "is for a train", "Leave it blank"
        ),
        never(
            "stray_containers",
            "containers are an order's",
            "containers",
            "is for an order",
            "Leave it blank",
        ),
        never(
            "unknown_train",
            "the train is in the timetable",
            "train_id",
            lambda row: f"is not in the timetable for {row['train_date']}",
            "Correct the id, or give the date on which it was to leave as train_date",
        ),
        never(
            "too_early",
            "a train is not early",
            lambda row: "until" if row["until"] else "arrives",
            lambda row: f"is before the timetabled departure, {row['timetabled']:%Y-%m-%d %H:%M}",
            "Give the date and the time of day. For an earlier departure, change the timetable",
        ),
        never(
            "count_and_number",
            "a hold has a count or a number",
            "containers",
            "is given beside a container_no",
            "Leave it blank, and give each container a row",
        ),
        never(
            "unknown_container",
            "the container is in the demand",
            "container_no",
            lambda row: f"is not in {row['order_id'] or 'any order'} in the demand",
            "Correct the number, or remove the row",
        ),
        at_least("arrives", "until", "is before the train leaves", "Correct one of the two"),
        never(
            "unknown_order",
            "the order is in the demand",
            "order_id",
            "is not in the demand",
            "Correct the id, or remove the row",
        ),
    ]
    return replace(base, rules=base.rules + rules)


def _with_timetabled(delays: pl.DataFrame, timetable: pl.DataFrame) -> pl.DataFrame:
    """With the local time at which each row's train was to leave, also if it is now cancelled."""
    date = pl.col("train_date")
    seconds = (pl.col("departs_hours") * 3600).round().cast(pl.Int64)
    departures = (
        delays.select("train_id", "train_date")
        .join(timetable, "train_id")
        .filter(
            date.is_between(
                pl.col("valid_from").fill_null(date), pl.col("valid_to").fill_null(date)
            ),
            pl.col("days").str.contains(date.dt.weekday().cast(pl.String)).fill_null(True),
        )
        .group_by("train_id", "train_date")
        .agg(timetabled=(date.cast(pl.Datetime("us")) + pl.duration(seconds=seconds)).min())
    )
    return delays.join(departures, ["train_id", "train_date"], "left", maintain_order="left")
