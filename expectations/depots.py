"""What the depots of an order's empty boxes must satisfy."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from landbridge.expectations.rules import Rule, Subject, Suite, kind_of, never, one_of
from landbridge.models.entities import EMPTY, RETURN

_CUSTOMERS = {"empty_from": "origin", "empty_to": "destination"}


def with_depot_rules(demand: Suite, subject: Subject) -> Suite:
    flags = dict[str, pl.Expr]()
    for depot, end in _CUSTOMERS.items():
        is_given, kind = pl.col(depot).is_not_null(), kind_of(end, subject.stations)
        flags[f"{depot}_kind"] = kind_of(depot, subject.stations)
        flags[f"{depot}_stray"] = pl.when(is_given, kind != "road").then(kind)
        flags[f"{depot}_itself"] = pl.when(pl.col(depot) == pl.col(end)).then(True)
    swapped = pl.col("empty_from") == pl.col("destination"), pl.col("empty_to") == pl.col("origin")
    has_depot = pl.any_horizontal(pl.col(*_CUSTOMERS).is_not_null())
    is_reserved = pl.col("order_id").str.contains(f"({EMPTY}|{RETURN})($|@)")
    flags["swapped_depots"] = pl.when(*swapped).then(True)
    flags["reserved_id"] = pl.when(has_depot, is_reserved).then(True)
    rules = [
        *(rule for depot, end in _CUSTOMERS.items() for rule in _rules_of(depot, end)),
        never(
            "swapped_depots",
            "an order's depots are not its own two ends",
            "empty_from",
            "is the destination, and empty_to is the origin",
            "Name the depots of the empty boxes",
        ),
        never(
            "reserved_id",
            "an order with a depot is not named like its empty boxes",
            "order_id",
            f"ends in {EMPTY} or {RETURN}, as the moves of empty boxes do",
            "Give the order another id",
        ),
    ]
    return replace(demand, frame=demand.frame.with_columns(**flags), rules=demand.rules + rules)


def _rules_of(depot: str, end: str) -> Iterator[Rule]:
    other = next(each for each in _CUSTOMERS if each != depot)
    yield one_of(
        f"{depot}_kind",
        ["road", "hub"],
        depot,
        lambda row: f"is a {row[f'{depot}_kind']} station, which no tractor serves",
        "Name a road station or a hub, or leave it blank",
    )
    yield never(
        f"{depot}_stray",
        f"{depot} is for an order whose {end} is a road station",
        depot,
        lambda row: (
            f"is for a customer's boxes, but the {end} is a {row[f'{depot}_stray']} station"
        ),
        f"Leave it blank, or put the depot under {other}",
    )
    yield never(
        f"{depot}_itself",
        f"{depot} is not the {end}",
        depot,
        f"is the {end} itself",
        "Name the depot, or leave it blank if the customer has its own boxes",
    )
