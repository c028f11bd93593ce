"""The ledger at the start of a date: yesterday's, reconciled with today's inputs."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Protocol
from zoneinfo import ZoneInfo

import polars as pl

from landbridge._inputs import Inputs
from landbridge._ledger import renames
from landbridge._ledger.accounts import Terms
from landbridge._ledger.actuals import accounts_named, enter_actuals
from landbridge._ledger.delays import Delays
from landbridge._ledger.demand import DemandReconciler, rows_of, without_old_cancellations
from landbridge._ledger.empty_boxes import order_empty_boxes, with_boxes
from landbridge._ledger.future_orders import known_exports
from landbridge._ledger.holds import (
    hold_suffix,
    keep_off_closed_trains,
    take_off_trains,
    with_holds,
)
from landbridge._ledger.labels import boxes_of
from landbridge._ledger.late_trains import take_off_late_trains
from landbridge._ledger.lots import (
    Lot,
    kept_lots,
    lots_of,
    refuse_clashing_ids,
    stuck_notice,
    why_stuck,
)
from landbridge._ledger.onward import enter_arrivals, take_back_arrivals
from landbridge._ledger.order_notices import order_notices
from landbridge._ledger.state import Ledger, LedgerState
from landbridge._ledger.trains import Timetable, doubted_trains, review_trains
from landbridge._ledger.work_in_progress import WorkInProgress
from landbridge._messages.notices import Notice
from landbridge._settings import Settings
from landbridge.models.lookahead.history import recorded
from landbridge.models.messages import Message


class Estimates(Protocol):
    """What the ledger needs to know of the day's tractors and trains."""

    def taking_part(self, later: list[Lot]) -> list[Lot]:
        """Of the lots of later dates, those that take part all the same."""

    def places_in_time(self, lot: Lot) -> int:
        """How many of its containers can have a place on a train that keeps their `due`."""


@dataclass(frozen=True)
class Reconciliation:
    before: Ledger  # as it is stored
    ledger: Ledger
    timetable: Timetable
    lots: list[Lot]
    notices: list[Notice]
    reserved: int = 0  # waiting containers that are in no lot, because a later date moves them

    @property
    def kept(self) -> list[Lot]:
        """The lots that the new plan must move, since the plan that it replaces did."""
        return [lot for lot in self.lots if self.ledger.accounts[lot.demand_id].kept]


def reconcile(
    state: LedgerState,
    inputs: Inputs,
    set_aside: Collection[str],
    timetable: Timetable,
    settings: Settings,
    date: dt.date,
    estimates: Estimates,
    begun: WorkInProgress,
) -> Reconciliation:
    ledger, rows = state.ledger.copy(), rows_of(inputs.demand)
    evidence = _stations_in_place(state, rows, timetable)
    names = renames.find_renames(ledger.renames, state.stations, inputs.stations, evidence)
    notices = list(renames.rename_notices(ledger.renames, names))
    renames.rename_in(ledger, names)
    replaced, latest = (renames.renamed(each, names) for each in (state.replaced, state.latest))
    ids = renames.former_ids(rows, {*ledger.accounts, *replaced, *latest}, names)
    rows = {ids[id]: row for id, row in rows.items()}
    box_rows = {ids[id]: own for id, own in boxes_of(inputs.demand).items()}
    actuals = inputs.actuals.with_columns(pl.col("at").replace(names))
    known = renames.renamed(state.ledger.accounts, names)

    zone, remaining = ZoneInfo(settings.timezone), settings.input.quantities == "remaining"
    midnight = dt.datetime.combine(date, dt.time(), zone).astimezone(dt.UTC).replace(tzinfo=None)
    named = (id for each in actuals["order_id"] for id in accounts_named(each))
    rows = without_old_cancellations(rows, {*ledger.accounts, *replaced, *latest, *named}, midnight)
    present = replace(state, replaced=replaced, latest=latest)
    open_trains = timetable.open_trains(ledger, date)
    demand = DemandReconciler(
        rows, set_aside, present, date, open_trains, zone, remaining, box_rows
    )
    demand.open_accounts(ledger)
    kept = demand.keep_moves(ledger)
    demand.drop_missing(ledger)
    notices += review_trains(ledger, timetable, date, state.insist)
    keep_off_closed_trains(ledger, replaced, state.replaced_trains.keys() - open_trains, date)
    notices += take_back_arrivals(ledger, timetable, open_trains)
    enter_arrivals(ledger, timetable, but=open_trains)
    notices += begun.enter_interim(ledger, timetable, date)
    notices += enter_actuals(ledger, actuals, timetable, date)
    notices += doubted_trains(ledger)
    notices += demand.apply_rows(ledger)
    delays = Delays.of(inputs.delays)
    holds_on = {id: delays.holds_on(account, midnight) for id, account in ledger.accounts.items()}
    for id, account in sorted(ledger.accounts.items()):
        for hold in holds_on[id]:
            notices += take_off_trains(account, hold, timetable, date)
        if not (account.kept or account.doubt or id in set_aside):
            places = estimates.places_in_time
            notices += take_off_late_trains(account, timetable, open_trains, places, date)
    enter_arrivals(ledger, timetable)
    boxes = order_empty_boxes(ledger, timetable.network)
    begun.keep_promises(ledger)
    numbers, still_moved = begun.keep_started(ledger, date)
    started = Counter({id: len(own) for id, own in numbers.items()})
    notices += still_moved

    tomorrow = dt.datetime.combine(date + dt.timedelta(days=1), dt.time(), zone)
    end = tomorrow.astimezone(dt.UTC).replace(tzinfo=None)
    kinds = dict(inputs.stations.select("station_id", "kind").iter_rows())
    terminals = {id for id, kind in kinds.items() if kind == "terminal"}
    exports = known_exports(ledger, state.ledger, terminals, date, zone)
    ledger.history = recorded(state.ledger.history, date, exports)
    started_at, set_out = Counter[tuple[str, str]](), Counter[str]()
    # Under the ids that their lots have, if an origin has changed.
    started_as_now = defaultdict[str, list[int]](list)
    for lot in (each.lot for each in begun.set_out):
        started_at[lot.demand_id, lot.origin] += started[lot.order_id]
        set_out[lot.demand_id] += started[lot.order_id]
        now = ledger.accounts[lot.demand_id].lot_at(lot.origin)
        started_as_now[now + hold_suffix(lot.order_id)] += numbers[lot.order_id]
    parted = {each.lot.demand_id for each in begun.set_out if hold_suffix(each.lot.order_id)}
    lots: list[Lot] = []
    later: list[Lot] = []
    for id, account in sorted(ledger.accounts.items()):
        before = known.get(id) or replaced.get(id)
        # A change to an order that has never been open is no news.
        was_open = before is not None and (before.terms.ready or dt.datetime.min) < end
        is_told = id not in known and id in replaced and replaced[id].terms.cancelled
        if not ((is_told and account.terms.cancelled) or account.terms.box_of):
            before = before if was_open else None
            notices += order_notices(account, before, date, open_trains, set_out[id])
        waiting: Iterable[Lot]
        if id in kept:
            waiting = kept_lots(lots_of(account, date), replaced[id], date, timetable.running)
        elif id in set_aside or account.doubt == "remainder":
            continue
        else:
            waiting = lots_of(account, date)
        if id in boxes:
            waiting = with_boxes(waiting, account.terms.origin, boxes[id])
        if (holds := holds_on.get(id, ())) or id in parted:
            waiting = with_holds(waiting, holds, started_as_now)
        for lot in waiting:
            if (cause := why_stuck(lot, kinds)) is None:
                (lots if lot.takes_part < end else later).append(lot)
            elif (containers := lot.containers - started_at[id, lot.origin]) > 0:
                notices.append(stuck_notice(lot, containers, cause))
    lots += estimates.taking_part(later)
    refuse_clashing_ids(lots)
    lots = begun.with_started(lots, started)
    needed = {lot.order_id: lot.containers for lot in lots if lot.demand_id in kept}
    left = begun.without_later(lots, needed | started)
    reserved = sum(lot.containers for lot in lots) - sum(lot.containers for lot in left)
    left = begun.with_contents(left, ledger, date, numbers)
    reconciled = Reconciliation(state.ledger, ledger, timetable, sorted(left), notices, reserved)
    notices += _moves_kept(reconciled.kept, date)
    if reserved:
        notices.append(Notice("moves_kept", Message("containers.reserved", containers=reserved)))
    return reconciled


def _stations_in_place(
    state: LedgerState, rows: Mapping[str, Terms], timetable: Timetable
) -> Iterator[renames.Pair]:
    for account in (*state.ledger.accounts.values(), *state.replaced.values()):
        row = rows.get(account.id, account.terms)
        yield account.terms.origin, row.origin
        yield account.terms.destination, row.destination
        yield from {(each.station, each.station) for each in account.containers if each.station}
    for train in state.ledger.trains.values():
        listed = timetable.running.get(train.id, train)
        yield train.hub, listed.hub
        yield from zip(train.stops[::-1], listed.stops[::-1], strict=False)


def _moves_kept(lots: list[Lot], date: dt.date) -> Iterator[Notice]:
    if lots:
        ids = list(dict.fromkeys(lot.demand_id for lot in lots))
        shown: list[Message | str] = [*ids[:5], *[Message("value.ellipsis")] * (len(ids) > 5)]
        containers = sum(lot.containers for lot in lots)
        message = Message(
            "containers.moves_kept", date=date, containers=containers, orders=len(ids), ids=shown
        )
        yield Notice("moves_kept", message)
