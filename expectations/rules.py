"""A rule is an expectation, with the text that a planner reads when a row breaks it."""

import datetime as dt
import hashlib
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import polars as pl

from landbridge._inputs import Inputs
from landbridge._inputs.values.stations import StationIndex
from landbridge._settings import Settings
from landbridge._tables.columns import Column, Table

Row = Mapping[str, Any]
Text = str | Callable[[Row], str]

_PASSED_BY_BLANKS = (
    "ExpectColumnValuesToBeBetween",
    "ExpectColumnValuesToBeInSet",
    "ExpectColumnPairValuesAToBeGreaterThanB",
)


@dataclass(frozen=True)
class Subject:
    """What is validated. A table's suite may look at the other tables too."""

    inputs: Inputs
    stations: StationIndex
    settings: Settings
    plan_date: dt.date


class Check(NamedTuple):
    """An expectation that was evaluated: a row of the table `validations`."""

    table_name: str
    expectation: str
    column_name: str | None
    success: bool
    unexpected_count: int | None
    severity: str
    description: str
    suite_file: str | None = None  # None if it is built in


@dataclass(frozen=True)
class Rule:
    expectation: str  # the name of a class in `great_expectations.expectations`
    arguments: Mapping[str, Any]
    description: str  # what must hold, for Data Docs
    column: Text  # the field to point at
    cause: Text
    remedy: Text
    warning: bool = False

    @property
    def type(self) -> str:
        """As a suite's JSON names it."""
        return re.sub("(?<=.)(?=[A-Z])", "_", self.expectation).lower()

    @property
    def severity(self) -> str:
        return "warning" if self.warning else "critical"

    @property
    def fields(self) -> list[str]:
        """The columns that its expectation reads."""
        return columns_of(self.arguments)


def columns_of(arguments: Mapping[str, Any]) -> list[str]:
    single = (arguments.get(key) for key in ("column", "column_A", "column_B"))
    return [*filter(None, single), *(arguments.get("column_list") or ())]


@dataclass(frozen=True)
class Suite:
    table: Table
    frame: pl.DataFrame  # the table, and the derived columns that its rules look at
    rules: list[Rule]

    def has_values_for(self, rule: Rule) -> bool:
        """False for an empty table, and for a comparison with a column that is blank throughout."""
        if rule.expectation in _PASSED_BY_BLANKS:
            return all(self.frame[name].count() for name in rule.fields)
        return not self.frame.is_empty()

    def without_texts(self) -> "Suite":
        """What is needed to evaluate it, which can be sent to another process."""
        rules = [replace(rule, column="", cause="", remedy="") for rule in self.rules]
        read = dict.fromkeys(field for rule in rules for field in rule.fields)
        return Suite(self.table, self.frame.select(list(read)), rules)

    def fingerprint(self, rule: Rule) -> bytes:
        """Of all that the rule's verdict depends on."""
        values = self.frame.select(dict.fromkeys(rule.fields).keys())
        digest = hashlib.sha256(repr((rule.expectation, rule.arguments, values.dtypes)).encode())
        digest.update(values.hash_rows().to_numpy().tobytes())
        return digest.digest()


def never(
    flag: str,
    description: str,
    column: Text,
    cause: Text,
    remedy: Text,
    *,
    warning: bool = False,
) -> Rule:
    """The derived column `flag` is NULL in every good row."""
    arguments = {"column": flag}
    return Rule(
        "ExpectColumnValuesToBeNull", arguments, description, column, cause, remedy, warning
    )


def _unique_key(key: tuple[str, ...]) -> Rule:
    names = " and ".join(key)
    expectation, arguments = "ExpectColumnValuesToBeUnique", dict[str, Any](column=key[0])
    if key[1:]:
        expectation, arguments = "ExpectCompoundColumnsToBeUnique", {"column_list": key}
    return Rule(
        expectation,
        arguments,
        f"{names} is unique",
        key[0],
        lambda row: f"is also in {row['twin']}",
        f"Keep one of the rows, or give each its own {names}",
    )


def one_of(field: str, allowed: list[str], column: str, cause: Text, remedy: Text) -> Rule:
    arguments = {"column": field, "value_set": allowed}
    description = f"{field} is one of {', '.join(allowed)}"
    return Rule("ExpectColumnValuesToBeInSet", arguments, description, column, cause, remedy)


def at_least(field: str, other: str, cause: Text, remedy: Text) -> Rule:
    arguments = {
        "column_A": field,
        "column_B": other,
        "or_equal": True,
        "ignore_row_if": "either_value_is_missing",
    }
    expectation = "ExpectColumnPairValuesAToBeGreaterThanB"
    return Rule(expectation, arguments, f"{field} ≥ {other}", field, cause, remedy)


def first_blank(*fields: str) -> Text:
    return lambda row: next(field for field in fields if row[field] is None)


def kind_of(column: str, stations: StationIndex) -> pl.Expr:
    return pl.col(column).replace_strict(stations.kinds, default=None, return_dtype=pl.String)


def rows_sharing(*key: str) -> pl.Expr:
    """For each row, where another row with the same key is."""
    place = pl.format("{}, row {}", "file", "row")
    first, last = place.first().over(key), place.last().over(key)
    return pl.when(place == first).then(last).otherwise(first)


def declared(
    table: Table,
    frame: pl.DataFrame,
    stations: StationIndex,
    remedies: Mapping[str, Text] | None = None,
    *,
    checks_own_key: bool = False,
) -> Suite:
    """What follows from a table's declaration. `remedies` are for its ranges.

    A suite `checks_own_key` where rows with one key are not always a fault.
    """
    rules: list[Rule] = []
    for column in table.columns:
        if column.fills:
            blanks = pl.sum_horizontal(pl.col(column.fills).is_null())
            partial = pl.when(blanks.is_between(1, 2)).then(blanks)
            frame = frame.with_columns(partial.alias(f"{column.name}_missing"))
            rules += _fuzzy_rules(column)
        if column.is_likely or not column.fills:
            rules += _column_rules(column, stations, (remedies or {}).get(column.name))
    if not checks_own_key:
        frame = frame.with_columns(twin=rows_sharing(*table.key))
        rules.append(_unique_key(table.key))
    return Suite(table, frame, rules)


def _column_rules(column: Column, stations: StationIndex, remedy: Text | None) -> Iterator[Rule]:
    field = column.field
    if column.required:
        expectation = "ExpectColumnValuesToNotBeNull"
        description = f"{column.name} is given"
        yield Rule(expectation, {"column": field}, description, field, "is blank", "Fill it in")
    if column.bounds:
        low, high = column.bounds
        span = f"from {low:,.0f} to {high:,.0f}"
        yield Rule(
            "ExpectColumnValuesToBeBetween",
            {"column": field, "min_value": low, "max_value": high},
            f"{column.name} is {span}",
            field,
            f"must be {span}",
            remedy or "Correct it",
        )
    if column.usual:
        most = column.usual.most
        yield Rule(
            "ExpectColumnValuesToBeBetween",
            {"column": field, "max_value": most},
            f"{column.name} is at most {most:g}, as is usual",
            field,
            f"is over {most:g} {column.unit}, and is used as given",
            column.usual.remedy,
            warning=True,
        )
    if column.type == "station":
        yield Rule(
            "ExpectColumnValuesToBeInSet",
            {"column": field, "value_set": list(stations.kinds)},
            f"{column.name} is a known station",
            field,
            "is not a known station",
            lambda row: stations.advice(row[field]),
        )


def _fuzzy_rules(crisp: Column) -> Iterator[Rule]:
    low, likely, high = crisp.fills
    yield never(
        f"{crisp.name}_missing",
        f"{crisp.name} has all of min, likely and max, or none",
        first_blank(*crisp.fills),
        f"is blank, though other parts of {crisp.name} are given",
        f"Give min, likely and max, or none, or one {crisp.name}",
    )
    for lesser, greater in ((low, likely), (likely, high)):
        yield at_least(greater, lesser, f"is less than {lesser}", "Keep min ≤ likely ≤ max")
