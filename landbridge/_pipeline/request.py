"""What a batch of runs is asked to plan."""

import datetime as dt
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from landbridge._messages.paths import require_utf8
from landbridge._messages.problems import InputError, Problem
from landbridge._process.waiting import WAIT_SECONDS
from landbridge._process.wall_clock import now

if TYPE_CHECKING:
    from landbridge._settings import Settings
    from landbridge._settings.schedule import Later

SecretLookup = Callable[[str], str]  # gives the value of a Prefect Secret block

MAX_DATES = 366
LAST_HOUR = 48  # no shift of a date ends later
_WORKSPACE_SUFFIXES = {".csv", ".tsv", ".xlsx", ".xls", ".parquet", ".toml", ".duckdb"}


@dataclass(frozen=True)
class Request:
    workspace: Path
    date: dt.date | None = None
    until: dt.date | None = None
    overrides: Sequence[str] = ()
    strict: bool = False
    later: "Later" = "refuse"
    wait_seconds: float = WAIT_SECONDS
    insist: bool = False
    start: str | None = None  # the time of day, or "now", from which the first date is planned
    out: Sequence[str] = ()  # tractors that get no more work
    late: Mapping[str, str] = field(default_factory=dict)  # the time at which each is free again
    due: dt.datetime | None = None  # when a scheduled run was to start
    if_changed: bool = False  # a date keeps a plan that was made from the same inputs
    dry_run: bool = False  # the first date is planned, and nothing is stored
    watching: bool = False  # `serve` has seen the inputs change
    restoring: bool = False  # the first date gets an earlier run back, and no new one
    flow_run_id: str | None = None
    edited_from: int | None = None  # the run whose plan was edited into the first date's
    secret: SecretLookup | None = None

    @property
    def is_unattended(self) -> bool:
        return self.due is not None or self.watching

    @property
    def purpose(self) -> str:
        return f"planning {self.date or 'today'}"

    def dates(self, settings: "Settings") -> list[dt.date]:
        first = self.date or today(settings)
        last = self.until or first
        days = (last - first).days + 1
        if not 1970 <= first.year <= 2200:
            raise _bad_date("--date", first, "is out of range", "Give a date from 1970 to 2200")
        if days < 1:
            raise _bad_date("--until", last, f"is before {first}", "Give a later date")
        if days > MAX_DATES:
            cause = f"is more than {MAX_DATES} days from {first}"
            raise _bad_date("--until", last, cause, "Plan the range in parts")
        return [first + dt.timedelta(days=n) for n in range(days)]

    @property
    def is_from_now(self) -> bool:
        return self.start.strip().lower() == "now" if self.start else bool(self.out or self.late)

    def not_before(self, date: dt.date, settings: "Settings") -> float | None:
        """The hour of `date` that `start` means; None if the whole date is to be planned."""
        if self.is_from_now:
            if (hours := hour_now(date, settings)) >= LAST_HOUR:
                raise InputError(
                    [Problem("--from", f"is long after {date}", "Give a time of day", value="now")]
                )
            return hours
        if not self.start:
            return None
        return elapsed_hours(date, _time_of_day("--from", self.start, ', or "now"'), settings)

    def free_again(
        self, date: dt.date, hour: float, settings: "Settings"
    ) -> dict[str, dt.datetime]:
        """In UTC, when each `late` tractor is free, for a run from that `hour` of `date`."""
        midnight, found = dt.datetime.combine(date, dt.time(), ZoneInfo(settings.timezone)), {}
        for tractor, text in self.late.items():
            time = _time_of_day("--late", text)
            # On a night shift, 02:00 means the coming morning.
            if hour >= 24 and time < dt.timedelta(days=1):
                time += dt.timedelta(days=1)
            if elapsed_hours(date, time, settings) <= hour:
                cause = "is not after the time from which the plan is made"
                remedy = (
                    "Give the time at which it is free again. Past midnight, write it like 24:30"
                )
                raise InputError([Problem("--late", cause, remedy, value=text)])
            found[tractor] = (midnight + time).astimezone(dt.UTC)
        return found


def late_tractors(options: Sequence[str]) -> dict[str, str]:
    """From each TRACTOR=HH:MM."""
    if bad := [option for option in options if "=" not in option]:
        remedy = "Write it like CHENGDU-003=13:30"
        raise InputError(
            Problem("--late", "is not TRACTOR=HH:MM", remedy, value=each) for each in bad
        )
    return {id.strip(): time for id, _, time in (option.rpartition("=") for option in options)}


def _time_of_day(option: str, text: str, other_forms: str = "") -> dt.timedelta:
    clock = re.fullmatch(r"(\d{1,2})[:：]([0-5]\d)", text.strip())
    if not clock or int(clock[1]) >= LAST_HOUR:
        remedy = f"Write it like 11:00, or 24:30 for a shift past midnight{other_forms}"
        raise InputError([Problem(option, "is not a time of day", remedy, value=text)])
    return dt.timedelta(hours=int(clock[1]), minutes=int(clock[2]))


def elapsed_hours(date: dt.date, on_the_clock: dt.timedelta, settings: "Settings") -> float:
    """From 00:00 of `date`. They differ from the clock's on a night when that is changed."""
    midnight = dt.datetime.combine(date, dt.time(), ZoneInfo(settings.timezone))
    return ((midnight + on_the_clock).timestamp() - midnight.timestamp()) / 3600


def hour_now(date: dt.date, settings: "Settings") -> float:
    """The hour of `date` by which a plan that is begun now will be out, to the minute."""
    clock = now(settings.timezone)
    midnight = dt.datetime.combine(date, dt.time(), clock.tzinfo)
    seconds = clock.timestamp() + settings.solver.time_limit_seconds - midnight.timestamp()
    return max(0, math.ceil(seconds / 60)) / 60


def today(settings: "Settings") -> dt.date:
    return now(settings.timezone).date()


def require_workspace(folder: Path) -> None:
    """Refuse a mistyped path before anything is written there."""
    require_utf8(folder)
    remedy = "Check the path, or make a workspace with `landbridge init`"
    try:
        suffixes = {file.suffix.lower() for file in folder.iterdir()}
    except OSError as error:
        cause = f"is not a folder that can be read ({error.strerror})"
        raise InputError([Problem(str(folder), cause, remedy)]) from None
    if not suffixes & _WORKSPACE_SUFFIXES:
        raise InputError([Problem(str(folder), "holds no stations, timetable or demand", remedy)])


def _bad_date(option: str, date: dt.date, cause: str, remedy: str) -> InputError:
    return InputError([Problem(option, cause, remedy, value=str(date))])
