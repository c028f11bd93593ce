"""The ledger in memory: the accounts and trains that the run may have to change."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import polars as pl

from landbridge._ledger.accounts import Account
from landbridge._tables.columns import ACTUALS, DELAYS
from landbridge.models.day import DepartureId
from landbridge.models.lookahead.history import History

TrainStatus = Literal[
    "booked",  # no run has yet seen its date go by
    "ran",
    "unlisted",  # it ran, and the planner has been told that the timetable has lost it
    "doubted",  # it may not have run, so its load counts as waiting
    "cancelled",
]


class TrainRecord(NamedTuple):
    """A departure. The ledger has those that a plan has loaded or paid for."""

    id: DepartureId
    hub: str
    terminal: str
    departs_at: dt.datetime  # local
    valid_to: dt.date | None  # of its row in the timetable
    paid_on: dt.date | None = None
    status: TrainStatus = "booked"
    committed: bool = False  # as it was when first loaded. The plan of its own date pays for it
    stops: tuple[str, ...] = ()  # `terminal` is the last
    arrivals: tuple[dt.datetime | None, ...] = ()  # local, at each of them

    def arrival_at(self, stop: str | None) -> dt.datetime | None:
        return dict[str | None, dt.datetime | None](
            zip(self.stops, self.arrivals, strict=True)
        ).get(stop)

    @property
    def leaves_on(self) -> dt.date:
        """Later than its own date if a delay has moved it past midnight."""
        return max(self.id.date, self.departs_at.date())


class ShiftEnd(NamedTuple):
    """When a plan has a tractor finish its work."""

    fleet_id: str
    done_at: dt.datetime  # local


@dataclass
class Ledger:
    accounts: dict[str, Account] = field(default_factory=dict)
    trains: dict[DepartureId, TrainRecord] = field(default_factory=dict)
    cancelled: list[TrainRecord] = field(default_factory=list)  # by this run
    renames: dict[str, str] = field(default_factory=dict)  # a station's former id, and its present
    history: History = field(default_factory=dict)
    tractors: Mapping[str, ShiftEnd] = field(default_factory=dict)  # that work past midnight

    def copy(self) -> "Ledger":
        accounts = {id: account.copy() for id, account in self.accounts.items()}
        trains, cancelled = dict(self.trains), list(self.cancelled)
        return Ledger(accounts, trains, cancelled, dict(self.renames), self.history, self.tractors)

    def since(self, earlier: "Ledger") -> "Ledger":
        """What has changed: all that a run stores."""
        return Ledger(
            {id: a for id, a in self.accounts.items() if a != earlier.accounts.get(id)},
            {id: t for id, t in self.trains.items() if t != earlier.trains.get(id)},
            self.cancelled,
            self.renames,
            self.history,
            self.tractors,
        )

    def enter(self, changes: "Ledger") -> None:
        """Bring it up to date with a run's changes."""
        self.accounts |= changes.accounts
        for train in changes.cancelled:
            self.trains.pop(train.id, None)
        self.trains |= changes.trains
        self.renames, self.history, self.tractors = (
            changes.renames,
            changes.history,
            changes.tractors,
        )


@dataclass(frozen=True)
class LedgerState:
    """What the warehouse knows, as a date is about to be planned."""

    ledger: Ledger = field(default_factory=Ledger)  # as the planned date before left it
    # Where a date is planned again: the accounts as its plan left them, and as the last date's did.
    replaced: Mapping[str, Account] = field(default_factory=dict)
    latest: Mapping[str, Account] = field(default_factory=dict)
    replaced_trains: Mapping[DepartureId, TrainRecord] = field(default_factory=dict)
    stations: Sequence[pl.DataFrame] = ()  # as those runs read them
    actuals: pl.DataFrame = field(default_factory=ACTUALS.schema.to_frame)  # not yet in `ledger`
    delays: pl.DataFrame = field(default_factory=DELAYS.schema.to_frame)  # as the last run had them
    tractors: Mapping[str, ShiftEnd] = field(default_factory=dict)  # of the replaced plan
    is_past: bool = False  # the replaced plan has been carried out
    follows_new_plan: bool = False  # the date before has been planned again, and is not yet stored
    new_export: bool = True  # the demand should have been brought up to date since the last plan
    insist: bool = False  # --insist: inputs in doubt are taken as they are written

    def loaded_trains(self, date: dt.date, goes_on: bool) -> dict[DepartureId, TrainRecord]:
        """As last known: to the date's plan if it `goes_on`, and otherwise to the date before."""
        if not goes_on:
            return self.ledger.trains
        past = {id: train for id, train in self.ledger.trains.items() if train.leaves_on < date}
        return past | {id: t for id, t in self.replaced_trains.items() if t.leaves_on >= date}
