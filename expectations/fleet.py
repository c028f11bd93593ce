"""What the fleet must satisfy."""

from dataclasses import replace

import polars as pl

from landbridge._tables.columns import FLEET
from landbridge.expectations.rules import (
    Subject,
    Suite,
    declared,
    kind_of,
    never,
    one_of,
)


def suite(subject: Subject) -> Suite:
    frame, stations = subject.inputs.fleet, subject.stations
    plan_date = subject.plan_date
    hired, has_hub = pl.col("hired").fill_null(False), pl.col("hub").is_not_null()
    off = pl.col("days").str.contains(str(plan_date.isoweekday())).not_().fill_null(False)
    frame = frame.with_columns(
        hub_kind=pl.when(~hired | pl.col("within_km").is_not_null()).then(kind_of("hub", stations)),
        homeless=pl.when(~hired, ~has_hub).then(True),
        stray_hub=pl.when(hired, has_hub, pl.col("within_km").is_null()).then(True),
        no_centre=pl.when(hired, ~has_hub).then("within_km"),
        all_off=pl.when(off.all(), pl.int_range(pl.len()) == 0).then(True),
    )
    base = declared(FLEET, frame, stations)
    rules = [
        never(
            "homeless",
            "a fleet has a hub, or is hired",
            "hub",
            "is blank, though the fleet is not hired",
            "Name its hub; or, for a carrier that is paid by the trip, write yes under hired",
        ),
        never(
            "no_centre",
            "within_km is measured from a hub",
            "within_km",
            "is given, but there is no hub to measure it from",
            "Name the hub, or leave this blank",
        ),
        one_of(
            "hub_kind",
            ["hub"],
            "hub",
            lambda row: f"is a {row['hub_kind']} station, and tractors are based at hubs",
            "Name a hub, or change the station's kind",
        ),
        never(
            "stray_hub",
            "a hired fleet has a hub only with within_km",
            "hub",
            "is ignored, since a hired trip starts at its container's origin, wherever that is",
            "Leave it blank, or give within_km. If its tractors are based there, it is not hired",
            warning=True,
        ),
        never(
            "all_off",
            "some fleet works on the plan date",
            "days",
            f"no fleet works on a {plan_date:%A}, so nothing moves by road on {plan_date}",
            "If one does, add that day to its days",
            warning=True,
        ),
    ]
    return replace(base, rules=base.rules + rules)
