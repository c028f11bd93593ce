"""Timetables: dated trains, ticks for weekdays, times past midnight, and exceptions."""

import datetime as dt
import re
from collections import defaultdict
from typing import Any

import polars as pl

from landbridge._inputs.grid import Cell, UnreadableError, folded
from landbridge._inputs.habits import statuses
from landbridge._inputs.habits.sheet import Sheet
from landbridge._inputs.values.times import read_time_of_day
from landbridge._inputs.values.words import NEVER, means_cancelled, read_mask
from landbridge._messages.problems import Problem
from landbridge._tables.columns import WEEKDAYS

Row = dict[str, Any]

_DAYS_LATER = re.compile(
    r"(?P<time>.+?) ?\(? ?\+ ?(?P<days>\d) ?(?:d|days?|天)?\)?|(?:次日|翌日|next day) ?(?P<next>.+)"
)
_DATED = re.compile(
    r"(?P<date>(?!1899|1900|1970)\S*\d{4}.*?"
    r"|\d+[-/.]\d+[-/.]\d+)[ t日]+(?P<time>\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?)"
)
# A cut-off written as H:MM: beyond the first it may be a clock's time, from the second in doubt.
_CLOCK_FROM_HOURS, _DOUBT_FROM_HOURS = 8, 4
# A row for so few days, beside one for a longer period, is an exception to it.
_EXCEPTION_DAYS = 31


def cells(sheet: Sheet) -> None:
    statuses.cells(sheet)
    sheet.split("departs", _departure)
    _cutoffs_on_the_clock(sheet)
    days = sheet.cells("days")
    for cell in dict.fromkeys(days):
        row, text = sheet.rows[days.index(cell)], folded(cell)
        if re.search(r"\d-\d", text) and (mask := read_mask(text)) and "--" not in text:
            sheet.warn(
                row,
                "days",
                f"{cell} is read as seven places, so it runs on {', '.join(mask)}",
                "If a dash is a range, write the days' names",
            )
        elif text in ("-", "--", "–", "—", "/"):
            sheet.warn(
                row,
                "days",
                "a dash is read as blank, so the train runs daily",
                'Write "daily", or "none"',
            )


def _departure(cell: Cell) -> dict[str, Cell] | None:
    text = folded(cell)
    if late := re.fullmatch(r"(2[4-9]|[3-9]\d):([0-5]\d)(:00)?", text):
        days, hour = divmod(int(late[1]), 24)
        is_midnight = late.group(1, 2) == ("24", "00")
        return None if is_midnight else {"departs": f"{hour}:{late[2]}", "day_offset": days}
    if later := _DAYS_LATER.fullmatch(text):
        return {"departs": later["time"] or later["next"], "day_offset": int(later["days"] or 1)}
    if dated := _DATED.fullmatch(text):
        return {"departs": dated["time"], "date": dated["date"]}
    return None


def _cutoffs_on_the_clock(sheet: Sheet) -> None:
    """16:00 under a cut-off in hours is a time of day, or else sixteen hours."""
    pairs = zip(sheet.rows, sheet.cells("cutoff_hours"), sheet.cells("departs"), strict=True)
    try:
        clocks = [
            (row, read_time_of_day(c), read_time_of_day(d)) for row, c, d in pairs if ":" in str(c)
        ]
    except UnreadableError:
        return
    row, hours, _ = max(clocks, key=lambda clock: clock[1], default=(0, 0, 0))
    leads = sum((departs - closes) % 24 for _, closes, departs in clocks)
    if hours > _CLOCK_FROM_HOURS and leads < sum(closes for _, closes, _ in clocks):
        sheet.split(
            "cutoff_hours", lambda c: {"cutoff_hours": None, "closes": c} if ":" in str(c) else None
        )
        cause = "is read as a time on the clock, and not as hours before the departure"
        sheet.warn(
            row,
            "cutoff_hours",
            cause,
            "To confirm, call the column closes; else write hours as a number",
        )
    elif hours >= _DOUBT_FROM_HOURS:
        cause = "is read as hours before the departure, and not as a time on the clock"
        sheet.warn(
            row,
            "cutoff_hours",
            cause,
            "To confirm, write it as a number; else call the column closes",
        )


def frame(trains: pl.DataFrame, sheet: Sheet) -> pl.DataFrame:
    rows = trains.to_dicts()
    ticks = [day for day in WEEKDAYS if day in trains.columns]
    for row in rows:
        if ticks and (row["days"] is None or any(row[day] for day in ticks)):
            ticked = "".join(str(WEEKDAYS.index(day) + 1) for day in ticks if row[day])
            row["days"] = ticked or (None if row.get("date") else NEVER)
        if row.get("date"):
            row["valid_from"] = row["valid_to"] = row["date"]
        if row.get("closes_hours") is not None and row["departs_hours"] is not None:
            row["cutoff_hours"] = round((row["departs_hours"] - row["closes_hours"]) % 24, 9)
        if days := row.get("day_offset"):
            _shift(row, days, sheet)
        cancelled = means_cancelled(row.get("status"))
        if cancelled and (dates := _few_dates(row)):
            _cancel(row, dates)
        elif cancelled:
            row["days"] = NEVER
    _give_way_to_exceptions(rows, sheet)
    return pl.DataFrame(rows, trains.schema)


def _shift(row: Row, days: int, sheet: Sheet) -> None:
    if abs(days) > 7:
        problem = Problem(
            sheet.grid.file, "is more than a week", "Correct it", row["row"], "day_offset"
        )
        sheet.findings.errors.append(problem)
        return
    if row["days"] and row["days"] != NEVER:
        row["days"] = "".join(sorted(str((int(day) + days - 1) % 7 + 1) for day in row["days"]))
    for end in ("valid_from", "valid_to"):
        row[end] = row[end] and row[end] + dt.timedelta(days)
    off = (dt.date.fromisoformat(date) for date in (row["cancelled_on"] or "").split())
    row["cancelled_on"] = " ".join(str(date + dt.timedelta(days)) for date in off) or None


def _few_dates(row: Row) -> list[dt.date]:
    first, last = row["valid_from"], row["valid_to"]
    if not (first and last and (last - first).days < _EXCEPTION_DAYS):
        return []
    dates = (first + dt.timedelta(days) for days in range((last - first).days + 1))
    return [date for date in dates if row["days"] is None or str(date.isoweekday()) in row["days"]]


def _cancel(row: Row, dates: list[dt.date]) -> None:
    row["cancelled_on"] = " ".join(sorted({*(row["cancelled_on"] or "").split(), *map(str, dates)}))


def _give_way_to_exceptions(rows: list[Row], sheet: Sheet) -> None:
    standing = defaultdict(list)
    for row in rows:
        if not _few_dates(row):
            standing[row["train_id"]].append(row)
    for exception in rows:
        for row in standing[exception["train_id"]] if (dates := _few_dates(exception)) else ():
            if (row["valid_from"] or dates[0]) <= dates[0] and dates[-1] <= (
                row["valid_to"] or dates[-1]
            ):
                _cancel(row, dates)
                sheet.findings.notes.append(
                    f"row {exception['row']} is an exception to row {row['row']}"
                )
