"""A day ready to be solved, and a checked plan for it."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import polars as pl

from landbridge._inputs import Inputs
from landbridge._ledger import Reconciliation
from landbridge._ledger.lots import CarryOver
from landbridge._messages import quality, words
from landbridge._messages.notices import Notice
from landbridge._messages.problems import Problem
from landbridge._settings import Settings
from landbridge.models.check import confirm
from landbridge.models.collector import collector_paused
from landbridge.models.day import Day
from landbridge.models.messages import Message
from landbridge.models.plan import Solution
from landbridge.models.results import BREAKS, CHANGES, COMING_TRAINS, HELD
from landbridge.models.tables import ResultTables, result_tables


@dataclass(frozen=True, eq=False, repr=False)
class BuiltDay:
    """A `Day`, with what it was built from and what was noticed on the way."""

    day: Day
    settings: Settings
    inputs: Inputs
    orders: pl.DataFrame  # the `orders` table
    carry_over: CarryOver
    reconciled: Reconciliation | None = None  # the ledger, for a day that may yet be stored
    notices: tuple[Notice, ...] = ()
    rejected: tuple[Problem, ...] = ()

    @cached_property
    def boxes(self) -> dict[str, str]:
        """What each order is made of, by its own id and its lots', unless that is 40-foot boxes."""
        own = dict(self.inputs.demand.select("order_id", "boxes").drop_nulls().iter_rows())
        lots = (lot for lot in self.carry_over.lots if lot.demand_id in own)
        return own | {lot.order_id: own[lot.demand_id] for lot in lots}


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result:
    """A plan that has passed the checker, as the result tables."""

    day: Day
    routes: pl.DataFrame
    train_loads: pl.DataFrame
    trains: pl.DataFrame
    unplanned: pl.DataFrame
    kpis: pl.DataFrame
    breaks: pl.DataFrame = field(default_factory=BREAKS.schema.to_frame)
    held: pl.DataFrame = field(default_factory=HELD.schema.to_frame)
    coming_trains: pl.DataFrame = field(default_factory=COMING_TRAINS.schema.to_frame)
    # What differs from the plan that it replaced, by driver and train.
    changes: pl.DataFrame = field(default_factory=CHANGES.schema.to_frame)
    run_id: int | None = None  # None unless it is stored
    plan_uid: str | None = None  # likewise. Unlike a run_id, it is never used again

    @property
    def tables(self) -> ResultTables:
        return ResultTables(*(getattr(self, table.name) for table in fields(ResultTables)))

    def __repr__(self) -> str:
        stored, lines = "not stored" if self.run_id is None else f"run {self.run_id}", figures(self)
        width = max(map(len, lines))
        text = (f"  {label:<{width}}  {line}" for label, line in lines.items())
        return "\n".join([f"Result for {self.day.date} ({stored})", *text])


def figures(result: Result) -> dict[str, str]:
    """The main ones in words, by their labels."""
    day, kpis = result.day, result.kpis.row(0, named=True)
    judged = str(quality.quality(day, kpis, result.unplanned))
    return words.figures(kpis, day.parameters.currency, judged, loaded_earlier(result))


def loaded_earlier(result: Result) -> int:
    """The trains of the plan date that carry nothing but what earlier days put on them."""
    leaving = result.trains.filter(train_date=result.day.date, containers=0)
    return int((leaving["booked_earlier"] > 0).sum())


@collector_paused()
def checked(day: Day, solution: Solution) -> Result:
    """The tables of a solution. Raises `InvalidPlan` unless the checker passes it."""
    return Result(day=day, **vars(result_tables(day, solution, confirm(day, solution))))


@dataclass(frozen=True, eq=False)
class Run:
    """A stored plan, with the day that it was made for."""

    built: BuiltDay
    result: Result

    @property
    def kpis(self) -> dict[str, Any]:
        """The row of the `kpis` table."""
        keys = {"run_id": self.result.run_id, "plan_date": self.built.day.date}
        return keys | self.result.kpis.row(0, named=True)

    @property
    def figures(self) -> dict[str, str]:
        return figures(self.result)

    @property
    def quality(self) -> Message:
        return quality.quality(self.result.day, self.kpis, self.result.unplanned)

    @property
    def saving(self) -> Message:
        return quality.saving(self.result.day, self.kpis)
