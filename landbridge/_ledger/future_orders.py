"""What the demand says of the dates to come."""

import datetime as dt
from collections.abc import Collection, Iterator
from zoneinfo import ZoneInfo

import polars as pl

from landbridge._ledger.accounts import Account, Terms
from landbridge._ledger.demand import rows_of
from landbridge._ledger.labels import boxes_of, relabel
from landbridge._ledger.lots import Lot, local_date, lot_of
from landbridge._ledger.state import Ledger


def future_lots(demand: pl.DataFrame, date: dt.date, zone: ZoneInfo) -> Iterator[Lot]:
    """The orders that are booked by the end of `date`, and take part only after it."""
    boxes = boxes_of(demand)
    for id, row in rows_of(demand).items():
        start = max(filter(None, [row.ready, row.deliver_from]), default=None)
        if (
            start
            and row.containers
            and _is_booked(row, date, zone)
            and local_date(start, zone) > date
        ):
            account = Account(id, row, row)
            account.grow_to(row.containers, date)
            relabel(account, boxes[id], date)
            yield lot_of(account, account.containers)


def known_exports(
    ledger: Ledger, before: Ledger, terminals: Collection[str], date: dt.date, zone: ZoneInfo
) -> Iterator[tuple[str, dt.date, int]]:
    """The terminal, ready date and containers of each export that is booked by now."""
    for id, account in ledger.accounts.items():
        row = account.terms
        if account.listed and row.destination in terminals and _is_booked(row, date, zone):
            ready = local_date(row.ready, zone) if row.ready else account.seen or date
            # One that turns up after its ready date is today's surprise, unless all are new.
            is_late = ready < date and bool(before.history) and id not in before.accounts
            yield row.destination, date if is_late else ready, row.containers


def _is_booked(row: Terms, date: dt.date, zone: ZoneInfo) -> bool:
    return not row.cancelled and (row.booked is None or local_date(row.booked, zone) <= date)
