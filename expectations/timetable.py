"""What the timetable must satisfy."""

import datetime as dt
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple
from zoneinfo import ZoneInfo

import polars as pl

from landbridge._inputs.values.words import DAILY
from landbridge._tables.columns import TIMETABLE
from landbridge.expectations.rules import (
    Row,
    Subject,
    Suite,
    at_least,
    declared,
    kind_of,
    never,
    one_of,
)

_FASTEST_KMH = 200
_OF_THE_TRAIN = (
    *("capacity_likely", "capacity_min", "capacity_max", "max_tonnes", "min_load"),
    *("price", "committed", "offers", "cutoff_hours"),
)


def suite(subject: Subject) -> Suite:
    frame, stations = subject.inputs.timetable, subject.stations
    plan_date = subject.plan_date
    last_day = pl.col("valid_to").fill_null(dt.date.max)
    is_last = pl.int_range(pl.len()) == last_day.arg_max()
    pairs = frame.select("hub", "terminal").iter_rows()
    directs = pl.Series([stations.great_circle_km(*pair) for pair in pairs], dtype=pl.Float64)
    transit, rivals = pl.col("transit_hours"), _rivals(frame)
    frame = frame.with_columns(
        too_fast=pl.when(transit > 0, transit * _FASTEST_KMH < directs).then(True),
        goes_nowhere=pl.when(pl.col("hub") == pl.col("terminal")).then(True),
        hub_kind=kind_of("hub", stations),
        terminal_kind=kind_of("terminal", stations),
        clashes_with=pl.Series([each.clash for each in rivals], dtype=pl.Int64),
        contradicts=pl.Series([each.other_stop for each in rivals], dtype=pl.Int64),
        contradicts_in=pl.Series([each.field for each in rivals], dtype=pl.String),
        expired=pl.when(is_last & (last_day < plan_date)).then(True).over("terminal"),
        skipped_on=pl.Series(_skipped_dates(frame, subject), dtype=pl.Date),
        never_fills=pl.when(pl.col("min_load") > pl.col("capacity_max")).then(True),
    )
    base = declared(TIMETABLE, frame, stations, checks_own_key=True)
    rules = [
        one_of(
            "hub_kind",
            ["hub", "terminal"],
            "hub",
            lambda row: f"is a {row['hub_kind']} station, and trains leave from hubs or terminals",
            "Name a hub or a terminal, or change the station's kind",
        ),
        one_of(
            "terminal_kind",
            ["hub", "terminal"],
            "terminal",
            lambda row: f"is a {row['terminal_kind']} station, and trains end at hubs or terminals",
            "Name a hub or a terminal, or change the station's kind",
        ),
        never(
            "goes_nowhere",
            "a train ends at another station than it starts",
            "terminal",
            "is the same as the hub",
            "Correct one of them",
        ),
        at_least("valid_to", "valid_from", "is before valid_from", "Correct one of the dates"),
        never(
            "clashes_with",
            "a train departs at most once on a date",
            "train_id",
            lambda row: f"can depart on the same date as row {row['clashes_with']}",
            "Give the rows different days, periods or train ids. For two stops of one train, give "
            "both the same hub and departs, and different terminals",
        ),
        never(
            "contradicts",
            "the stops of one train agree about that train",
            lambda row: row["contradicts_in"],
            lambda row: (
                f"differs from row {row['contradicts']}, which is another stop of this train"
            ),
            "State it once, or the same in each row",
        ),
        never(
            "expired",
            "the timetable has not expired",
            "valid_to",
            lambda row: f"every train to {row['terminal']} has expired by {plan_date}",
            "Extend valid_to, or add the new timetable",
            warning=True,
        ),
        never(
            "too_fast",
            "transit_hours is in hours",
            "transit_hours",
            f"would take over {_FASTEST_KMH} km/h",
            "If it is in days, call the column 'transit (days)'",
            warning=True,
        ),
        never(
            "skipped_on",
            "the time of departure exists on each date",
            "departs_hours",
            lambda row: (
                f"does not exist on {row['skipped_on']}, when the clocks go forward, so the train "
                "is taken to leave as much later"
            ),
            "If it leaves at another time, give that date a row of its own",
            warning=True,
        ),
        never(
            "never_fills",
            "min_load fits on the train",
            "min_load",
            "is more than capacity_max, so the train can never run",
            "Lower it, or raise the capacity",
            warning=True,
        ),
    ]
    return replace(base, rules=base.rules + rules)


def _skipped_dates(frame: pl.DataFrame, subject: Subject) -> list[dt.date | None]:
    """For each row, a date that the run sees on which it runs, and the clocks skip its time."""
    settings, zone = subject.settings, ZoneInfo(subject.settings.timezone)
    seen = range(settings.horizon_days + settings.lookahead.days)
    dates = [subject.plan_date + dt.timedelta(days) for days in seen]

    def at(date: dt.date, hours: float) -> dt.datetime:
        return dt.datetime.combine(date, dt.time(), zone) + dt.timedelta(hours=hours)

    def is_skipped(row: Row, date: dt.date) -> bool:
        time, only = at(date, row["departs_hours"] or 0), {"valid_from": date, "valid_to": date}
        exists = time.replace(fold=0).timestamp() <= time.replace(fold=1).timestamp()
        return not exists and _share_a_date(row, dict(row) | only)

    changes = [date for date in dates if at(date, -1).utcoffset() != at(date, 25).utcoffset()]
    rows = frame.iter_rows(named=True)
    return [next((date for date in changes if is_skipped(row, date)), None) for row in rows]


class _Rival(NamedTuple):
    """Earlier rows of the same train that can fall on the same date as a row."""

    clash: int | None  # one that is no other stop of it
    other_stop: int | None  # one that is, and that says something else about the train
    field: str | None


def _rivals(frame: pl.DataFrame) -> list[_Rival]:
    earlier: dict[str, list[Row]] = defaultdict(list)
    found = []
    for row in frame.iter_rows(named=True):
        same_id = earlier[row["train_id"]] if row["train_id"] else []
        others = [other for other in same_id if _share_a_date(row, other)]
        clashes = (other["row"] for other in others if not _is_another_stop(row, other))
        differences = (
            (other["row"], field)
            for other in others
            for field in _OF_THE_TRAIN
            if _is_another_stop(row, other)
            and None not in (row[field], other[field])
            and row[field] != other[field]
        )
        found.append(_Rival(next(clashes, None), *next(differences, (None, None))))
        same_id.append(row)
    return found


def _is_another_stop(a: Row, b: Row) -> bool:
    same = all(a[field] == b[field] for field in ("hub", "departs_hours"))
    return same and bool(a["terminal"] != b["terminal"])


def _share_a_date(a: Row, b: Row) -> bool:
    first = max(a["valid_from"] or dt.date.min, b["valid_from"] or dt.date.min)
    last = min(a["valid_to"] or dt.date.max, b["valid_to"] or dt.date.max)
    cancelled = f"{a['cancelled_on'] or ''} {b['cancelled_on'] or ''}".split()
    # Each cancelled date can hide at most one week's shared day.
    span = min((last - first).days + 1, 7 * (len(cancelled) + 1))
    dates = (first + dt.timedelta(days) for days in range(span))
    shared = set(a["days"] or DAILY) & set(b["days"] or DAILY)
    return any(str(date.isoweekday()) in shared and str(date) not in cancelled for date in dates)
