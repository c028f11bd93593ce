"""Fitting triangles to a log of recorded times, through the log's percentiles."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from landbridge._inputs import PulledTable
from landbridge._inputs.read import read_log
from landbridge._inputs.unread import warnings_of
from landbridge._messages.problems import InputError, Problem
from landbridge._pipeline.request import SecretLookup
from landbridge._settings import Settings
from landbridge._tables.columns import LOG, STATIONS
from landbridge.models.fuzzy import Triangle

FEWEST_RECORDS = 30
_BEYOND_THE_LEVEL = 3  # records that are needed above the p-quantile
_LEVEL_AT_THE_MEDIAN = 0.9  # Q(λ) says nothing of the greatest value where λ ≤ 0.5
_ACTIVITIES = {
    word: column.name.removesuffix("_hours")
    for column in STATIONS.columns
    if column.fills
    for word in map(str.casefold, column.headers)
} | {"loading": "load", "unloading": "unload", "装车": "load", "卸车": "unload"}


class Fit(NamedTuple):
    station_id: str
    activity: str
    records: int
    hours: Triangle


class Calibration(NamedTuple):
    fits: list[Fit]
    level: float  # p
    set_aside: list[Problem]
    warnings: list[Problem]

    @property
    def enough_records(self) -> int:
        tail = round(_BEYOND_THE_LEVEL / (1 - self.level)) if self.level < 1 else 0
        return max(FEWEST_RECORDS, tail)


def calibrate(
    workspace: Path, file: Path, settings: Settings, secret: SecretLookup | None = None
) -> Calibration:
    log = read_log(file, workspace, settings, secret)
    elapsed = (pl.col("end") - pl.col("start")).dt.total_milliseconds() / 3_600_000
    rows = log.rows.with_columns(
        pl.col("activity").str.to_lowercase().replace(_ACTIVITIES),
        taken=pl.coalesce("hours", elapsed),
    )
    faults = sorted(_faults(log, rows), key=lambda problem: (problem.file, problem.row or 0))
    bad = {(problem.file, problem.row) for problem in faults}
    good = rows.filter(pl.Series([row not in bad for row in rows["file", "row"].rows()]))
    if good.is_empty():
        raise InputError(faults)
    level = settings.confidence.time if settings.confidence.time > 0.5 else _LEVEL_AT_THE_MEDIAN
    groups = good.group_by("station_id", "activity").agg("taken").sort("station_id", "activity")
    fits = [Fit(at, what, len(hours), _fitted(hours, level)) for at, what, hours in groups.rows()]
    return Calibration(fits, level, faults, [*log.warnings, *warnings_of(log.unread)])


def _fitted(hours: list[float], level: float) -> Triangle:
    lower, median, upper = np.quantile(hours, [1 - level, 0.5, level]).tolist()
    return Triangle.through(lower, median, upper, level)


def _faults(log: PulledTable, rows: pl.DataFrame) -> Iterator[Problem]:
    yield from log.unreadable
    told = {(problem.file, problem.row) for problem in log.unreadable}
    taken, limits = pl.col("taken"), LOG["hours"].bounds or (0, 0)
    is_given = pl.col("hours").is_not_null()
    for column, is_bad, cause, remedy in (
        ("station_id", pl.col("station_id").is_null(), "is blank", "Fill it in"),
        ("activity", pl.col("activity").is_null(), "is blank", "Fill it in"),
        ("hours", taken.is_null(), "is blank", "Give hours, or both start and end"),
        ("end", ~is_given & (taken < 0), "is before start", "Correct one of them"),
        ("hours", ~taken.is_between(*limits), "must be from 0 to 10,000", "Correct it"),
    ):
        for place in rows.filter(is_bad)["file", "row"].rows():
            if place not in told:
                told.add(place)
                yield Problem(place[0], cause, remedy, place[1], column)
