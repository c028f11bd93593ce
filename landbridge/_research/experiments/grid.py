"""What a sweep or a backtest is asked for, and the grid that `--vary` spells out."""

import datetime as dt
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from pathlib import Path

from landbridge._messages.problems import InputError, Problem

TRAINS_PER_DAY = "trains_per_day"
SCENARIO, AS_IT_IS = "scenario", "workspace"
DRAWS = 10_000
MAX_POINTS = 10_000
MAX_POLICIES = 100
MAX_TRAINS_PER_DAY = 100

_NUMBER = r"\s*(-?\d{1,12}(?:\.\d{1,12})?|-?\.\d{1,12})\s*"
_RANGE = re.compile(":".join([_NUMBER] * 3))
# A comma that is not inside [min, likely, max].
_COMMA = re.compile(r",(?![^\[]*\])")
# The files are read once, so these could change nothing.
_NOT_OF_THE_DAY = ("timezone", "currency", "language", "input", "sources", "schedule")
_FORMS = "Write it like confidence.capacity=0:1:0.1 (first:last:step) or trains_per_day=2,4,6"

Values = Mapping[str, str]  # one point: the value of each varied key, as it was typed


@dataclass(frozen=True)
class SweepRequest:
    workspace: Path
    vary: Sequence[str]
    date: dt.date | None = None
    overrides: Sequence[str] = ()
    draws: int = DRAWS
    seed: int = 0

    @property
    def until(self) -> dt.date | None:
        return self.date

    def grid(self) -> list[Values]:
        points = points_of(self.vary)
        if key := next((key for key in points[0] if key.startswith("lookahead")), None):
            raise _refused(
                key, "shows only over several days", "Vary it with `landbridge backtest`"
            )
        return points


@dataclass(frozen=True)
class BacktestRequest:
    workspace: Path
    date: dt.date
    until: dt.date
    vary: Sequence[str] = ()
    overrides: Sequence[str] = ()
    scenarios: Sequence[str] = ()  # each as NAME=FOLDER

    def folders(self) -> dict[str, Path]:
        """Of each scenario, by its name."""
        folders: dict[str, Path] = {}
        for text in self.scenarios:
            name, _, folder = (part.strip() for part in text.partition("="))
            if not (name and folder):
                cause, remedy = "is not NAME=FOLDER", "Write it like fewer=scenarios/fewer"
            elif name in (AS_IT_IS, *folders):
                cause, remedy = "has a name that is in use", "Give it another"
            elif not Path(folder).expanduser().is_dir():
                cause, remedy = "names no folder", "Check the path"
            else:
                folders[name] = Path(folder).expanduser().resolve()
                continue
            raise InputError([Problem("--scenario", cause, remedy, value=text)])
        return folders

    def grid(self) -> list[Values]:
        """With nothing varied, the one policy is the workspace's own settings."""
        policies = points_of(self.vary) if self.vary else [{}]
        if TRAINS_PER_DAY in policies[0]:
            remedy = "Vary it with `sweep`, or change the timetable"
            raise _refused(TRAINS_PER_DAY, "is no setting", remedy)
        if SCENARIO in policies[0]:
            raise _refused(SCENARIO, "is no setting", "Give it with --scenario")
        if folders := self.folders():
            policies = [
                {SCENARIO: name, **each} for name in (AS_IT_IS, *folders) for each in policies
            ]
        if len(policies) > MAX_POLICIES:
            cause = f"has {len(policies):,} policies, and a backtest takes {MAX_POLICIES}"
            raise InputError([Problem("--vary", cause, "Take larger steps, or vary fewer keys")])
        return policies


ExperimentRequest = SweepRequest | BacktestRequest


def points_of(vary: Sequence[str]) -> list[Values]:
    """Every combination, the last key changing fastest."""
    axes: dict[str, list[str]] = {}
    for text in vary:
        key, values = _axis(text)
        if key in axes:
            raise _refused(text, "is varied twice", "List all its values in one --vary")
        axes[key] = values
    if not axes:
        raise InputError([Problem("--vary", "is missing", _FORMS)])
    _limit(" ".join(vary), math.prod(map(len, axes.values())))
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def as_overrides(values: Values) -> list[str]:
    return [
        f"{key}={value}" for key, value in values.items() if key not in (TRAINS_PER_DAY, SCENARIO)
    ]


def _axis(text: str) -> tuple[str, list[str]]:
    key, _, listed = (part.strip() for part in text.partition("="))
    if match := _RANGE.fullmatch(listed):
        values = _range(text, *map(Decimal, match.groups()))
    else:
        values = list(dict.fromkeys(value.strip() for value in _COMMA.split(listed)))
    if not key or "" in values:
        raise _refused(text, "is not a key with its values", _FORMS)
    if key.split(".")[0] in _NOT_OF_THE_DAY:
        raise _refused(text, "is not part of the planning problem", "Give it with --set instead")
    if key == TRAINS_PER_DAY and not set(values) <= set(map(str, range(MAX_TRAINS_PER_DAY + 1))):
        cause = f"must be whole numbers from 0 to {MAX_TRAINS_PER_DAY}"
        raise _refused(text, cause, _FORMS)
    return key, values


def _range(text: str, first: Decimal, last: Decimal, step: Decimal) -> list[str]:
    if step <= 0 or last < first:
        raise _refused(text, "needs a step above 0, and its first value before its last", _FORMS)
    count = int((last - first) / step) + 1
    _limit(text, count)
    return [f"{(first + n * step).normalize():f}" for n in range(count)]


def _limit(text: str, count: int) -> None:
    if count > MAX_POINTS:
        cause = f"has {count:,} points, and a sweep takes {MAX_POINTS:,}"
        raise _refused(text, cause, "Take larger steps, or sweep in parts")


def _refused(text: str, cause: str, remedy: str) -> InputError:
    return InputError([Problem("--vary", cause, remedy, value=text)])
