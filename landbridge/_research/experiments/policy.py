"""One policy's way through the weeks: a ledger of its own, and what it has cost so far."""

import datetime as dt
import json
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import polars as pl

from landbridge._ledger import close
from landbridge._ledger.lots import Lot
from landbridge._research.experiments.experiment import Row, Variant
from landbridge._research.experiments.weeks import Weeks
from landbridge._research.experiments.workers import Work
from landbridge._runs import BuiltDay, Result
from landbridge._warehouse.records import ledger_from, ledger_record, lot_from, lot_text, text_of
from landbridge.models.day import Day, DepartureId
from landbridge.models.lookahead.hindsight import Shipment, hindsight_bound

CHECKPOINTS = "internal.backtest_states"
_SUMMED = ("total_cost", "export_cost", "trains", "aboard", "capacity", "containers_planned")
_KPIS = (
    *("containers_planned", "containers_held", "containers_unplanned"),
    *("tractors", "gap", "solve_seconds"),
)


class Shipped(NamedTuple):
    """A lot's containers that a plan put on one train."""

    lot: Lot
    containers: int
    train: DepartureId
    ready_date: dt.date
    last_day: dt.date


class Policy(Variant):
    """Its work is each date in turn, and then the bound."""

    def __init__(
        self, number: int, weeks: Weeks, solve: Callable[[Day], Result], state: str | None
    ) -> None:
        super().__init__(number)
        self._weeks, self._settings, self._solve = weeks, weeks.settings, solve
        self.days: list[Row] = []  # rows of `backtest_days`
        self._ledger, self._shipped = weeks.opening_ledger, list[Shipped]()
        self._built: BuiltDay | None = None
        if state:
            self._resume(json.loads(state))

    def work(self) -> Work:
        weeks = self._weeks
        if len(self.days) < len(weeks.dates):
            self._built = weeks.built(weeks.dates[len(self.days)], self._ledger)
            return Work("Plan a day", self._solve, self._built.day)
        # Hindsight moves the same containers, each by its last day or as late as it really left.
        lots = [
            each.lot._replace(order_id=str(n), containers=each.containers)
            for n, each in enumerate(self._shipped)
        ]
        shipments = [
            Shipment(lot.order_id, max(each.last_day, each.train.date))
            for lot, each in zip(lots, self._shipped, strict=True)
        ]
        last_date = max([weeks.dates[-1], *(each.train.date for each in self._shipped)])
        whole = weeks.as_one_day(lots, last_date)
        rate = weeks.least_loaded_rate()
        return Work("Bound the weeks", hindsight_bound, whole, shipments, rate, weeks.dates[-1])

    def take(self, outcome: Result | float) -> None:
        if isinstance(outcome, Result):
            self._enter(outcome)
        else:
            self.result = self._sum(outcome)

    def details(self) -> dict[str, list[Row]]:
        if self.result is None:
            return {CHECKPOINTS: [{"state": self._state()}]}
        return {"main.backtest_days": self.days}

    def _state(self) -> str:
        """All that it takes to go on from here."""
        shipped = [[lot_text(lot), *rest] for lot, *rest in self._shipped]
        return text_of({"book": ledger_record(self._ledger), "days": self.days, "shipped": shipped})

    def _resume(self, state: dict[str, Any]) -> None:
        date = dt.date.fromisoformat
        self._ledger = ledger_from(state["book"])
        self.days = [row | {"plan_date": date(row["plan_date"])} for row in state["days"]]
        self._shipped = [
            Shipped(lot_from(lot), n, DepartureId(train[0], date(train[1])), *map(date, dates))
            for lot, n, train, *dates in state["shipped"]
        ]

    def _enter(self, result: Result) -> None:
        built, settings = self._built, self._settings
        assert built is not None
        assert built.reconciled is not None
        self._ledger.enter(close(built.reconciled, result.day, result.tables))
        lots, zone = (
            {lot.order_id: lot for lot in built.carry_over.lots},
            ZoneInfo(settings.timezone),
        )
        date, waited = built.day.date, 0.0
        for load in result.train_loads.iter_rows(named=True):
            lot, train = lots[load["order_id"]], DepartureId(load["train_id"], load["train_date"])
            lot = lot._replace(
                contents=tuple(c for c in lot.contents if c[0] in (load["numbers"] or ()))
            )
            dates = lot.ready_date(zone) or date, lot.last_day(settings, date)
            self._shipped.append(Shipped(lot, load["containers"], train, *dates))
            waited += load["containers"] * self._hours_before(built, lot)
        # A day's own cost counts waiting from its 00:00 only.
        earlier = waited * settings.costs.waiting_per_hour
        kpis = result.kpis.row(0, named=True)
        hauls = sum(result.routes.filter(pl.col("train_id").is_not_null())["cost"])
        boarding = sum(kpis[f"{term}_cost"] for term in ("train", "feeder", "transfer", "waiting"))
        leaving = result.trains.filter(pl.col("runs") & self._leaves_for_good(date))
        self.days.append(
            {
                "plan_date": date,
                "total_cost": kpis["total_cost"] + earlier,
                "export_cost": boarding + hauls + earlier + kpis["overflow_cost"],
                "trains": leaving.height,
                "aboard": (leaving["containers"] + leaving["booked_earlier"]).sum(),
                "capacity": leaving["capacity"].sum(),
                **{name: kpis[name] for name in _KPIS},
            }
        )

    def _leaves_for_good(self, date: dt.date) -> pl.Expr:
        """A train counts on its own date, or on the last date if it leaves after that."""
        return (pl.col("train_date") == date) | (date == self._weeks.dates[-1])

    def _hours_before(self, built: BuiltDay, lot: Lot) -> float:
        """That a lot has waited within the weeks, when its plan date begins."""
        start = built.day.hours(dt.datetime.combine(self._weeks.dates[0], dt.time()))
        since = built.day.hours(lot.available.replace(tzinfo=dt.UTC)) if lot.available else start
        return max(0.0, -max(start, since))

    def _sum(self, bound: float) -> Row:
        total, waits = Counter[str](), Counter[int]()
        for day in self.days:
            total.update({name: day[name] for name in _SUMMED})
        for each in self._shipped:
            waits[(each.train.date - each.ready_date).days] += each.containers
        mean = sum(days * n for days, n in waits.items()) / waits.total() if waits else None
        return {
            **{name: total[name] for name in ("total_cost", "export_cost", "trains")},
            "hindsight_bound": bound,
            "load_factor": total["aboard"] / total["capacity"] if total["capacity"] else None,
            "containers_planned": total["containers_planned"],
            "containers_late": sum(
                s.containers for s in self._shipped if s.train.date > s.last_day
            ),
            "containers_stranded": self.days[-1]["containers_unplanned"],
            "mean_wait_days": mean,
            "longest_wait_days": max(waits, default=None),
        }
