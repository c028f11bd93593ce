"""The actuals of a date that is under way, as counts of the moves that had begun."""

from typing import Any

from landbridge._inputs import Inputs
from landbridge._ledger import LedgerState
from landbridge._ledger.accounts import InterimCount
from landbridge._ledger.actuals import (
    accounts_named,
    as_interim,
    distinct_rows,
    newly_stayed,
    source_of,
)
from landbridge._messages.notices import Notice
from landbridge._pipeline.stored import StoredRun
from landbridge._tables.boxes import numbers_in
from landbridge.models.day import delivered
from landbridge.models.messages import Message
from landbridge.models.replan import past
from landbridge.models.replan.numbering import renumbered, set_out_numbers
from landbridge.models.underway import Underway


class InterimActuals:
    def __init__(
        self, run: StoredRun, inputs: Inputs, state: LedgerState, underway: Underway
    ) -> None:
        self._before, self._plan = run.built.day, run.solution.plan
        self.underway, self.notices = underway, list[Notice]()
        date = self._before.date
        self.rows = [r for each in state.replaced.values() for r in each.interim if r.date == date]
        taken = {row.key for row in self.rows}
        orders = {*state.ledger.accounts, *state.replaced, *inputs.demand["order_id"]}
        for row in distinct_rows(inputs.actuals):
            known = orders.intersection(accounts_named(row["order_id"]))
            if row["date"] == date and known and as_interim(row).key not in taken:
                self.rows += self._take_in(row)

    def _take_in(self, row: dict[str, Any]) -> list[InterimCount]:
        interim, id, did = as_interim(row), row["order_id"], row["containers"]

        def meant(train_id: str | None) -> bool:
            return row["train_id"] in (None, train_id)

        hauled = (leg for route in self._plan.routes for leg in route.legs if leg.order_id == id)
        planned = sum(map(self._before.delivers, hauled))
        planned += sum(
            each.containers
            for each in self._plan.loads
            if each.order_id == id and meant(each.departure.train_id)
        )
        begun = delivered(self._before, self.underway)[id]
        begun += sum(
            each.containers
            for each in self.underway.brought
            if each.order_id == id and meant(each.train and each.train.train_id)
        )
        # A dispatch workbook's row counts down from all that was planned.
        failed = min(begun, (begun if row["planned"] is None else row["planned"]) - did)
        went, stayed = self._named(row)
        had_set_out = set(set_out_numbers(self.underway, id))
        if row["stayed"] and stayed and stayed.isdisjoint(had_set_out):
            return []
        if row["stayed"] and not (failed := min(begun, newly_stayed(row, self.rows))):
            return []  # those containers have not set out yet
        if not (planned or begun) or did > max(planned, begun):
            return [interim._replace(unplanned=did - planned)]
        if failed < 0 or (row["planned"] is not None and row["planned"] - did > begun):
            return []  # it is about moves that the plan has still to begin
        # Where a tractor took another container than was planned, the two exchange their work.
        pairs = list(zip(sorted(went - had_set_out), sorted(had_set_out - went), strict=False))
        self.underway = renumbered(self.underway, id, dict(pairs) | {b: a for a, b in pairs})
        had_set_out = set(set_out_numbers(self.underway, id))
        mishap = past.Mishap(id, failed, row["at"], row["train_id"], stayed, went)
        self.underway, astray = past.after_mishap(self.underway, mishap)
        if failed:
            station = row["at"] or self._before.orders[id].origin
            message = Message(
                "actuals.did_not_go",
                containers=failed,
                order=id,
                row=source_of(row),
                station=station,
            )
            self.notices.append(Notice("actuals_applied", message, id))
        origin = self._before.orders[id].origin
        numbers = sorted(had_set_out - set(set_out_numbers(self.underway, id)))
        left_at = astray if row["at"] else 0
        return [interim._replace(left_at=left_at, origin=origin, left_numbers=numbers)]

    def _named(self, row: dict[str, Any]) -> tuple[set[int], set[int]]:
        """The running numbers of the lot's containers that a row says went, and stayed."""
        order = self._before.orders.get(row["order_id"])
        went, stayed = (
            {
                each.number
                for each in (order.listed if order else ())
                if {*numbers_in(each.container_no)} & {*numbers_in(row[name])}
            }
            for name in ("went_nos", "stayed_nos")
        )
        return went - stayed, stayed
