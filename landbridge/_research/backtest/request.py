"""What a backtest is asked for."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from landbridge._messages.problems import InputError, Problem
from landbridge._research.sweep.grid import TRAINS_PER_DAY, Values, points_of

MAX_POLICIES = 100


@dataclass(frozen=True)
class BacktestRequest:
    workspace: Path
    date: dt.date
    until: dt.date
    vary: Sequence[str] = ()
    overrides: Sequence[str] = ()

    def policies(self) -> list[Values]:
        """Every combination of the varied values; with none, the workspace's own settings."""
        policies = points_of(self.vary) if self.vary else [{}]
        if TRAINS_PER_DAY in policies[0]:
            cause, remedy = "is no setting", "Vary it with `sweep`, or change the timetable"
            raise InputError([Problem("--vary", cause, remedy, value=TRAINS_PER_DAY)])
        if len(policies) > MAX_POLICIES:
            cause = f"has {len(policies):,} policies, and a backtest takes {MAX_POLICIES}"
            raise InputError([Problem("--vary", cause, "Take larger steps, or vary fewer keys")])
        return policies
