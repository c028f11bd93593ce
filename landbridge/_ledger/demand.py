"""The accounts against the present demand: new, changed, cancelled and vanished rows."""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import polars as pl
import polars.selectors as cs

from landbridge._inputs.values.words import means_cancelled
from landbridge._ledger.accounts import Account, Container, Doubt, Terms
from landbridge._ledger.labels import add_labels, newly_listed, relabel, unlisted
from landbridge._ledger.state import Ledger, LedgerState
from landbridge._messages.notices import Notice
from landbridge._tables.boxes import BoxRow
from landbridge.models.day import DepartureId


def rows_of(demand: pl.DataFrame) -> dict[str, Terms]:
    cancelled = [status for status in demand["status"].unique() if means_cancelled(status)]
    small, large = (pl.col("boxes").str.contains(f"{feet} ft") for feet in (20, 40))
    size = pl.when(small.fill_null(False).not_()).then(40).when(~large).then(20)
    frame = demand.with_columns(
        cs.datetime().dt.replace_time_zone(None),
        cancelled=pl.col("status").is_in(cancelled).fill_null(False),
        size=pl.when(pl.col("box_pool").is_not_null()).then(size),
        box_of=None,
        available=None,
    )
    return {id: Terms(*row) for id, *row in frame.select("order_id", *Terms._fields).iter_rows()}


def without_old_cancellations(
    rows: Mapping[str, Terms], known: Collection[str], midnight: dt.datetime
) -> dict[str, Terms]:
    """Without the orders of earlier dates that were cancelled before any run had seen them.

    An export may have years of those. They need no account, and no notice.
    """
    return {
        id: row
        for id, row in rows.items()
        if id in known or not (row.cancelled and row.ready and row.ready < midnight)
    }


@dataclass(frozen=True)
class DemandReconciler:
    """The rows, and how to read them. `reconcile` calls the methods in their order here."""

    rows: Mapping[str, Terms]
    set_aside: Collection[str]
    state: LedgerState
    date: dt.date
    open_trains: Collection[DepartureId]  # the others keep their loads, whatever the rows say
    zone: ZoneInfo
    remaining: bool
    boxes: Mapping[str, Sequence[BoxRow]]  # of each row

    def open_accounts(self, ledger: Ledger) -> None:
        """Open accounts, and let them grow, so that actuals find the containers they speak of."""
        for id, old in self.state.replaced.items():
            if id not in ledger.accounts:
                ledger.accounts[id] = Account(id, old.terms, old.terms, listed=not old.terms.box_of)
                ledger.accounts[id].grow_to(old.total, self.date)
            elif (
                id not in self.rows
                and not old.terms.box_of
                and old.active > ledger.accounts[id].active
            ):
                # It grew for the replaced plan, and its row has gone since.
                account = ledger.accounts[id]
                account.terms, account.agreed, account.listed = old.terms, old.agreed, True
                account.grow_to(old.active, self.date)
            self._as_replaced(ledger.accounts[id], old)
        for id, row in self.rows.items():
            is_new = id not in ledger.accounts
            account = ledger.accounts.setdefault(id, Account(id, row, row))
            if row.ready is None and account.seen is None:
                account.seen = self.date
            account.first_due = account.first_due or row.due
            if is_new or not (self.remaining or row.cancelled):
                account.grow_to(row.containers, self.date, unlisted(account, self.boxes[id]))
                add_labels(account, self.boxes[id], self.date)
            if is_new:
                relabel(account, self.boxes[id], self.date)
        for account in ledger.accounts.values():
            account.kept = False

    def _as_replaced(self, account: Account, old: Account) -> None:
        """A running number means the same container as in the plan that this one replaces."""
        account.first_due = account.first_due or old.first_due
        if any(each.label.container_no for each in old.containers):
            account.containers += map(Container, range(account.total + 1, old.total + 1))
        for each, was in zip(account.containers, old.containers, strict=False):
            account.containers[each.number - 1] = each._replace(label=was.label)

    def keep_moves(self, ledger: Ledger) -> set[str]:
        """Where a date is planned again, put back the orders whose rows would erase its moves."""
        kept = set()
        for id, old in self.state.replaced.items():
            if old.listed and not old.terms.cancelled and self._would_erase(old):
                account = ledger.accounts[id]
                account.terms, account.agreed, account.netted = old.terms, old.agreed, old.netted
                account.doubt, account.unsure = old.doubt, old.unsure
                account.listed = account.kept = True
                account.grow_to(old.active, self.date)
                account.shrink_to(old.active, self.date, self.open_trains)
                kept.add(id)
        return kept

    def drop_missing(self, ledger: Ledger) -> None:
        """Before trains and actuals: what they bring back was not there to be withdrawn."""
        for id, account in ledger.accounts.items():
            if account.listed and not (account.kept or id in self.rows or id in self.set_aside):
                account.listed, account.doubt, account.unsure = False, None, 0
                known = self.state.latest.get(id)
                done = known.active if known and not known.listed else (known or account).touched
                wanted = done if self.remaining else 0
                account.grow_to(wanted, self.date)
                account.shrink_to(wanted, self.date, self.open_trains)

    def apply_rows(self, ledger: Ledger) -> list[Notice]:
        notices = []
        for id, row in self.rows.items():
            account = ledger.accounts[id]
            if account.kept:
                continue
            doubt, netted, unsure = None, 0, 0
            if self.remaining and not row.cancelled:
                doubt, netted, unsure = self._read_as_remaining(account, row)
            elif not row.cancelled:
                netted = self._gone_and_unlisted(account)
                whole = row._replace(containers=row.containers + netted)
                is_sure = self.state.insist or row == account.agreed
                doubt = None if is_sure else self._doubt_if_ordered(account, whole)
                unsure = min(row.containers, account.moved) if doubt == "reused" else 0
            account.terms, account.listed = row, True
            account.doubt, account.netted, account.unsure = doubt, netted, unsure
            if doubt is None:
                was, account.agreed = account.agreed.destination, row
                self._redirect(account, ledger, was)
            if doubt != "remainder":
                self._resize(account, 0 if row.cancelled else row.containers + netted)
            if doubt is None and not row.cancelled:
                notices += relabel(account, self.boxes[id], self.date)
        return notices

    def _gone_and_unlisted(self, account: Account) -> int:
        """Containers that cannot be withdrawn any more, and whose numbers have left the rows."""
        boxes = self.boxes[account.id]
        final = sum(
            each.state(self.date) in ("gone", "booked") and each.train not in self.open_trains
            for each in (account.containers[number - 1] for number in unlisted(account, boxes))
        )
        if not final or not all(box.container_no for box in boxes):
            return 0
        # A new number in the place of an old one is a correction, unless that was settled before.
        return min(final, max(account.netted, final - newly_listed(account, boxes)))

    def _resize(self, account: Account, wanted: int) -> None:
        if unwanted := unlisted(account, self.boxes[account.id]):
            # One that is listed again comes back, also where another leaves the rows.
            leaving = sum(
                each.number in unwanted for each in account.in_state(self.date, "waiting")
            )
            withdrawn = account.in_state(self.date, "withdrawn")
            again = (c for c in withdrawn if c.label.container_no and c.number not in unwanted)
            account.enter(self.date, "reinstated", again, leaving * bool(wanted))
        account.grow_to(wanted, self.date, unwanted)
        account.shrink_to(wanted, self.date, self.open_trains, unwanted)

    def _would_erase(self, old: Account) -> bool:
        if not (self.state.is_past or (old.kept and not self.state.insist)):
            return False
        if (row := self.rows.get(old.id)) is None:
            return True
        if self.state.insist:
            return False
        too_few = not self.remaining and row.containers < old.moved
        return row.cancelled or too_few or self._is_new_shipment(old, row)

    def _doubt_if_ordered(self, account: Account, row: Terms) -> Doubt | None:
        if not account.moved:
            return None
        gone, waiting = (account.count(self.date, state) for state in ("gone", "waiting"))
        to_go = account.active - gone
        finished = account.moved >= account.agreed.containers or not account.listed
        if (finished or account.doubt == "reused") and self._is_new_shipment(account, row):
            return "reused"
        if to_go and row.containers < account.agreed.containers + account.netted:
            unchanged = account.doubt == "remainder" and row.containers == account.terms.containers
            if unchanged or row.containers < gone or row.containers in (waiting, gone and to_go):
                return "remainder"
        return None

    def _read_as_remaining(self, account: Account, row: Terms) -> tuple[Doubt | None, int, int]:
        """A row leaves out what plans have moved: all of them, up to the last date's."""
        known = self.state.latest.get(account.id, account)
        touched, said = known.touched, known.agreed.containers
        if row.containers == said and not (
            known.agreed.cancelled or self._is_new_shipment(known, row)
        ):
            unnoticed = min(row.containers, touched - known.netted)
            is_doubt = (self.state.new_export or known.doubt == "stale") and unnoticed > 0
            if is_doubt and self.state.insist:
                return None, touched, 0
            return ("stale", known.netted, unnoticed) if is_doubt else (None, known.netted, 0)
        unmoved = known.active - touched
        # Planning again, the row may be from before that plan or from after: the nearer is taken.
        if self.state.latest and abs(row.containers - said) <= abs(row.containers - unmoved):
            return None, known.netted, 0
        stayed = sum(c.ever_moved and not c.station for c in known.in_state(self.date, "waiting"))
        # A booking system that has heard of the containers left behind lists them again.
        return None, touched - stayed * (row.containers == unmoved + stayed), 0

    def _is_new_shipment(self, account: Account, row: Terms) -> bool:
        """Whether a row cannot be about the containers that have moved under its id."""
        old = account.agreed
        entries = [entry for each in account.containers for entry in each.history if entry.is_move]
        if (row.origin, row.destination) != (old.origin, old.destination):
            return account.count(self.date, "gone") > 0
        if not entries or row.ready is None or row.ready == old.ready:
            return False
        ready = row.ready.replace(tzinfo=dt.UTC).astimezone(self.zone).date()
        return ready > max(entry.date for entry in entries)

    def _redirect(self, account: Account, ledger: Ledger, was: str) -> None:
        end = account.terms.destination

        def to_end(each: Container) -> Container:
            last = each.history[-1]._replace(stop=end, done_at=None, next_move=None)
            return each.with_history((*each.history[:-1], last))

        for id, aboard in account.by_train().items():
            if id not in self.open_trains or (end == was and aboard[0].history[-1].next_move):
                continue
            if end not in ledger.trains[id].stops:
                account.enter(self.date, "unloaded", aboard)
            else:
                account.change((each for each in aboard if each.stop not in (None, end)), to_end)
