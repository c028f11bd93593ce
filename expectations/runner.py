"""Run the suites: which faults stop the run, which set an order aside, and which only warn."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl

from landbridge._inputs import Inputs
from landbridge._inputs.grid import shown
from landbridge._inputs.values.stations import StationIndex
from landbridge._messages.problems import InputError, Problem
from landbridge._process.second_process import ENGINE, call
from landbridge._settings import SETTINGS_FILE, Settings
from landbridge._tables.columns import BY_ROW, TABLES, Table, TableName
from landbridge._tables.starter_rows import is_still_the_sample
from landbridge.expectations import actuals, delays, demand, distances, fleet, stations, timetable
from landbridge.expectations.own import OwnResult, plain_values
from landbridge.expectations.rules import Check, Row, Rule, Subject, Suite, never
from landbridge.models.collector import collector_paused

SUITES: dict[TableName, Callable[[Subject], Suite]] = {
    "stations": stations.suite,
    "timetable": timetable.suite,
    "demand": demand.suite,
    "distances": distances.suite,
    "fleet": fleet.suite,
    "actuals": actuals.suite,
    "delays": delays.suite,
}

# Beyond this many rows, one warning speaks for the rest.
_WARNINGS_A_RULE = 3

# Its words are those of `Inputs.unreadable`.
_READABLE = never("unreadable", "every cell has its column's type", "unreadable", "", "")


@dataclass(frozen=True)
class Validation:
    inputs: Inputs  # without the rejected rows
    rejected: tuple[Problem, ...]
    rejected_order_ids: frozenset[str]
    warnings: tuple[Problem, ...]
    suites: list[dict[str, Any]]
    checks: tuple[Check, ...] = ()


class InvalidInputs(InputError):
    """Expectations were evaluated, and their failures stop the run."""

    def __init__(self, problems: Iterable[Problem], checks: Iterable[Check] = ()) -> None:
        super().__init__(problems)
        self.checks = tuple(checks)


@dataclass
class _Outcome:
    suite: Suite
    checks: list[Check] = field(default_factory=list)
    stops: list[Problem] = field(default_factory=list)  # errors for which no row is set aside
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    bad_rows: set[int] = field(default_factory=set)

    def good_rows(self, frame: pl.DataFrame) -> pl.DataFrame:
        return frame.filter(~pl.int_range(pl.len()).is_in(sorted(self.bad_rows)))

    def summary(self) -> dict[str, Any]:
        return {
            "table": self.suite.table.name,
            "rows": len(self.suite.frame),
            "expectations": len(self.checks),
            "failed": sum(not check.success for check in self.checks),
            "rejected_rows": len(self.bad_rows),
        }


@collector_paused()
def validate(
    inputs: Inputs,
    settings: Settings,
    plan_date: dt.date,
    strict: bool = False,
    *,
    data_docs: Path | None = None,
) -> Validation:
    """Run each table's suite, and write Data Docs to the folder `data_docs` if it is given.

    Raises `InputError`, with every error, for bad stations, timetable, distances or fleet. A bad
    row of the demand or the actuals is set aside, unless `strict`.
    """
    suites = _built_in(inputs, settings, plan_date)
    failing = call(ENGINE, "failing_rows", [each.without_texts() for each in suites], data_docs)
    outcomes = {
        suite.table.name: _outcome(suite, failures, inputs, ZoneInfo(settings.timezone))
        for suite, failures in zip(suites, failing, strict=True)
    }
    errors: list[Problem] = []
    rejected: list[Problem] = []
    clean = inputs
    for name, outcome in outcomes.items():
        _add_own_suites(outcome, inputs, settings.timezone)
        (rejected if name in BY_ROW else errors).extend(outcome.errors)
        errors += outcome.stops
        if name in BY_ROW:
            clean = clean.with_table(name, outcome.good_rows(inputs[name]))

    trains = outcomes["timetable"].good_rows(inputs.timetable)
    coverage = distances.Coverage(replace(clean, timetable=trains), settings, plan_date)
    told = {(problem.file, problem.row) for problem in errors}
    errors += [problem for problem in coverage.errors() if (problem.file, problem.row) not in told]
    checks = tuple(check for outcome in outcomes.values() for check in outcome.checks)
    if errors := errors + (rejected if strict else []):
        raise InvalidInputs(errors, checks)

    warnings = [warning for outcome in outcomes.values() for warning in outcome.warnings]
    return Validation(
        inputs=clean,
        rejected=tuple(rejected),
        rejected_order_ids=frozenset(inputs.demand["order_id"]) - set(clean.demand["order_id"]),
        warnings=(*inputs.warnings, *warnings, *coverage.warnings(), *_of_breaks(settings)),
        suites=[
            outcome.summary()
            for name, outcome in outcomes.items()
            if inputs[name].height or TABLES[name].required or name == "distances"
        ],
        checks=checks,
    )


def _built_in(inputs: Inputs, settings: Settings, plan_date: dt.date) -> list[Suite]:
    subject = Subject(inputs, StationIndex(inputs.stations), settings, plan_date)
    return [_with_types(SUITES[name](subject), inputs) for name in TABLES]


def example_suites(inputs: Inputs, settings: Settings, plan_date: dt.date) -> dict[str, Any]:
    """By table, as JSON: the built-in expectations that need only the table's own columns."""
    return {
        suite.table.name: {
            "name": suite.table.name,
            "expectations": [
                {
                    "type": rule.type,
                    "kwargs": rule.arguments,
                    "severity": rule.severity,
                    "description": rule.description,
                }
                for rule in suite.rules
                if set(rule.fields) <= set(suite.table.schema)
            ],
        }
        for suite in _built_in(inputs, settings, plan_date)
    }


def _add_own_suites(outcome: _Outcome, inputs: Inputs, timezone: str) -> None:
    """A critical failure sets rows of the demand aside. Any other critical one stops the run."""
    table = outcome.suite.table
    for suite in inputs.suites.get(table.name, ()):
        frame = plain_values(table, inputs, timezone)
        results: list[OwnResult] = call(ENGINE, "run_own", suite, frame)
        for result in results:
            outcome.checks.append(result.check(table, suite.file))
            if result.success:
                continue
            problems = result.problems(frame, table, suite.file)
            if result.severity != "critical":
                outcome.warnings += _first_few(problems[:_WARNINGS_A_RULE], len(problems))
            elif table.name == "demand" and result.rows:
                outcome.errors += problems
                outcome.bad_rows.update(result.rows)
            else:
                outcome.stops += problems


def _of_breaks(settings: Settings) -> list[Problem]:
    if settings.tractors.break_minutes and not settings.tractors.break_after_hours:
        cause, remedy = "is ignored, so no breaks are planned", "Set tractors.break_after_hours too"
        return [Problem(SETTINGS_FILE, cause, remedy, column="tractors.break_minutes")]
    return []


def _with_types(suite: Suite, inputs: Inputs) -> Suite:
    """The suite with one more rule, which the rows that have unreadable cells break."""
    cells = pl.DataFrame(
        [(p.file, p.row, p.column or "row") for p in inputs.unreadable.get(suite.table.name, ())],
        schema={"file": pl.String, "row": pl.Int64, "unreadable": pl.String},
        orient="row",
    ).unique(["file", "row"], keep="first")
    frame = suite.frame.join(cells, on=["file", "row"], how="left", maintain_order="left")
    return Suite(suite.table, frame, [_READABLE, *suite.rules])


def _outcome(suite: Suite, failures: list[list[int]], inputs: Inputs, zone: ZoneInfo) -> _Outcome:
    outcome = _Outcome(suite, errors=list(inputs.unreadable.get(suite.table.name, ())))
    told: dict[tuple[str, int | None], set[str | None]] = defaultdict(set)
    for problem in outcome.errors:
        told[problem.file, problem.row].add(problem.column)

    for rule, positions in zip(suite.rules, failures, strict=True):
        if suite.has_values_for(rule):
            outcome.checks.append(_check(suite, rule, len(positions)))
        if rule.warning:
            outcome.warnings += _warnings(suite, rule, positions, zone)
            continue
        outcome.bad_rows.update(positions)
        for row in suite.frame[positions].iter_rows(named=True) if rule is not _READABLE else ():
            problem = _problem(suite, rule, row, zone)
            # One message a cell: an unreadable one is NULL here, and "is blank" would mislead.
            if not told[problem.file, problem.row] & {problem.column, None}:
                told[problem.file, problem.row].add(problem.column)
                outcome.errors.append(problem)
    if outcome.errors and is_still_the_sample(suite.table.name, inputs[suite.table.name]):
        outcome.errors = [_of_the_sample(problem, suite.table) for problem in outcome.errors]
    outcome.errors.sort(key=lambda problem: (problem.file, problem.row or 0))
    return outcome


def _of_the_sample(problem: Problem, table: Table) -> Problem:
    if not any(c.type == "station" and c.name == problem.column for c in table.columns):
        return problem
    remedy = "This table is still the sample that `init` wrote, and does not fit your stations. "
    remedy += "Replace its rows with your own" + ", or delete it" * (not table.required)
    return replace(problem, remedy=remedy)


def _check(suite: Suite, rule: Rule, unexpected: int) -> Check:
    names = {column.field: column.name for column in suite.table.stored}
    column = names.get(rule.column) if isinstance(rule.column, str) else None
    outcome = (not unexpected, unexpected, rule.severity, rule.description)
    return Check(suite.table.name, rule.type, column, *outcome)


def _warnings(suite: Suite, rule: Rule, positions: list[int], zone: ZoneInfo) -> list[Problem]:
    first = positions[:_WARNINGS_A_RULE]
    problems = [_problem(suite, rule, suite.frame.row(i, named=True), zone) for i in first]
    return _first_few(problems, len(positions))


def _first_few(problems: list[Problem], of_all: int) -> list[Problem]:
    if more := of_all - len(problems):
        problems[-1] = replace(problems[-1], cause=f"{problems[-1].cause} (and {more} more rows)")
    return problems


def _problem(suite: Suite, rule: Rule, row: Row, zone: ZoneInfo) -> Problem:
    name, cause, remedy = (
        words if isinstance(words, str) else words(row)
        for words in (rule.column, rule.cause, rule.remedy)
    )
    column = next(column.name for column in suite.table.stored if column.field == name)
    value = row[name]
    if isinstance(value, dt.datetime):
        value = f"{value.astimezone(zone):%Y-%m-%d %H:%M}"
    text = None if value is None else shown(value)
    return Problem(row["file"], cause, remedy, row["row"], column, text)
