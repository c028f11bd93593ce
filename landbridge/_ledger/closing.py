"""Entering a plan in the ledger, which must then add up."""

import datetime as dt
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from zoneinfo import ZoneInfo

import polars as pl

from landbridge._ledger.accounts import Entry
from landbridge._ledger.empty_boxes import delivery
from landbridge._ledger.lots import Lot
from landbridge._ledger.reconciliation import Reconciliation
from landbridge._ledger.state import Ledger, ShiftEnd
from landbridge._ledger.trains import loads
from landbridge.models.check.clock import planned_clock, reaches_hub
from landbridge.models.check.underway import stranded
from landbridge.models.day import Day, DepartureId
from landbridge.models.tables import ResultTables, plan_from_tables


class Unbalanced(Exception):
    """The ledger does not add up: a defect. Nothing is stored."""


def close(reconciled: Reconciliation, day: Day, tables: ResultTables) -> Ledger:
    """The changes that a run makes to the ledger."""
    ledger = reconciled.ledger.copy()
    lots = {lot.order_id: lot for lot in reconciled.lots}
    for lot, moves in _moves(day, tables, lots).items():
        account, is_onward = ledger.accounts[lots[lot].demand_id], bool(lots[lot].came_by)
        there = account.waiting_at(day.orders[lot].origin, day.date)
        waiting = {c.number: c for c in sorted(there, key=lambda c: c.has_arrived != is_onward)}
        for entry, number in moves:
            if each := waiting.pop(number or next(iter(waiting), 0), None):
                account.containers[each.number - 1] = each.and_then(entry)
    used = tables.trains.filter((pl.col("containers") > 0) | (pl.col("cost") > 0))
    for id in itertools.starmap(DepartureId, used.select("train_id", "train_date").iter_rows()):
        if id not in ledger.trains:
            record = reconciled.timetable.record(id)
            assert record is not None
            ledger.trains[id] = record._replace(
                paid_on=day.date, committed=day.departures[id].committed
            )
    for lot, *train in tables.held.select("order_id", "train_id", "train_date").iter_rows():
        ledger.accounts[lots[lot].demand_id].held_for = DepartureId(*train)
    ledger.tractors = past_midnight(shift_ends(tables.routes), day.date)
    # What had set out is moved whatever the demand now says.
    begun = {lots[lot].demand_id for lot in day.underway.set_out} if day.underway else set()
    if faults := list(_faults(reconciled.before, ledger, day.date, tables, begun)):
        raise Unbalanced(f"The ledger does not add up: {'; '.join(faults[:10])}.")
    return ledger.since(reconciled.before)


def shift_ends(routes: pl.DataFrame) -> dict[str, ShiftEnd]:
    # Plans of format 1 have no `done_at`.
    done = pl.coalesce("done_at", "arrives_at").max()
    tractors = routes.group_by("tractor_id").agg(pl.col("fleet_id").first(), done)
    return {id: ShiftEnd(*rest) for id, *rest in sorted(tractors.iter_rows())}


def past_midnight(tractors: Mapping[str, ShiftEnd], date: dt.date) -> dict[str, ShiftEnd]:
    return {id: end for id, end in tractors.items() if end.done_at.date() > date}


def without_plan(ledger: Ledger, date: dt.date) -> Ledger:
    """A date's closing ledger as it was opened, for an edit of the plan to be entered in."""
    ledger = ledger.copy()
    for account in ledger.accounts.values():
        planned = (each for each in account.containers if each.last_was(date, "planned", "brought"))
        account.change(planned, lambda each: each.with_history(each.history[:-1]))
    # What is aboard now went without a plan, or with an earlier one.
    aboard = loads(ledger)
    ledger.trains = {id: t for id, t in ledger.trains.items() if t.paid_on != date or id in aboard}
    return ledger


def _moves(
    day: Day, tables: ResultTables, lots: Mapping[str, Lot]
) -> dict[str, list[tuple[Entry, int | None]]]:
    """By lot: an entry for each container, with its running number if the plan names one."""
    plan = plan_from_tables(tables.routes, tables.train_loads)
    moves = defaultdict[str, list[tuple[Entry, int | None]]](list)
    # When each container is off its tractor, earliest first, by its lot, its station and its train.
    legs = defaultdict[tuple[str, str, DepartureId | None], list[tuple[int | None, dt.datetime]]](
        list
    )
    columns = ("order_id", "destination", "train_id", "train_date", "container", "done_at")
    with_box = (pl.col("cargo") == "empty_box") & ~pl.col("order_id").is_in(_box_orders(day))
    hauls = (
        tables.routes.drop_nulls("order_id").filter(~with_box).sort("done_at", maintain_order=True)
    )
    for lot, station, train_id, train_date, *rest in hauls.select(columns).iter_rows():
        legs[lot, station, train_id and DepartureId(train_id, train_date)].append(tuple(rest))

    def to_hub(lot: str, entry: Entry, containers: int, numbers: Sequence[int]) -> None:
        """With the time at which they are there, if a later date's run could be too early."""
        order, hub = day.orders[lot], str(entry.station)
        times = [time for _, time in legs[lot, hub, entry.train]][-containers:]
        if numbers:
            done = dict(legs[lot, hub, entry.train])
            times = [done[number] for number in numbers if number in done]
        # Of a time's two readings, where the clocks go back, the later is the safe one.
        late = [_utc(day, t.replace(fold=1)) if t.date() > day.date else None for t in times]
        if day.stations[order.origin].kind == "rail":
            late = [_utc(day, day.local_time(reaches_hub(day, order, hub)))] * containers
        arrivals = [None] * (containers - len(late)) + late
        entries = (entry._replace(arrives=arrives) for arrives in arrivals)
        moves[lot] += itertools.zip_longest(entries, numbers[:containers])

    # The earliest train takes the lowest numbers, so a re-plan renumbers no load that has closed.
    for load in sorted(plan.loads, key=lambda load: day.departures[load.departure].closes):
        train = day.departures[load.departure]
        entry = Entry(day.date, "planned", train.hub, train.id, load.order_id, stop=load.stop)
        order, stop = day.orders[load.order_id], day.stop_of(load).terminal
        if day.leads_onward(stop, order.destination):
            done = planned_clock(day).delivered_at(order, stop, train.arrives_at(stop))
            done_at = day.local_time(done) if done < math.inf else None
            entry = entry._replace(done_at=done_at, next_move="onward")
        to_hub(load.order_id, entry, load.containers, load.numbers)
    for (lot, station, train_id), own in list(legs.items()):
        if train_id is None and station == day.orders[lot].destination:
            entry = delivery(lots[lot], Entry(day.date, "planned", lot=lot))
            moves[lot] += ((entry._replace(done_at=time), number) for number, time in own)
    for (lot, hub), containers in stranded(day, plan).items():
        if day.underway and hub != day.orders[lot].origin:
            named = {number for _, number in moves[lot]}
            there = (each.container for each in day.underway.at_hub[lot, hub])
            numbers = [number for number in there if number and number not in named]
            to_hub(lot, Entry(day.date, "brought", hub, lot=lot), containers, numbers)
    return moves


def _box_orders(day: Day) -> list[str]:
    return [id for id, order in day.orders.items() if order.is_empty_box]


def _utc(day: Day, local: dt.datetime) -> dt.datetime:
    aware = local.replace(tzinfo=ZoneInfo(day.parameters.timezone))
    return aware.astimezone(dt.UTC).replace(tzinfo=None)


def _faults(
    before: Ledger, ledger: Ledger, date: dt.date, tables: ResultTables, begun: set[str]
) -> Iterator[str]:
    """The ledger against the one before it, the demand, and the plan's own tables."""
    planned = 0
    for id in before.accounts.keys() - ledger.accounts.keys():
        yield f"order {id} has lost its account"
    for id, account in ledger.accounts.items():
        if id in before.accounts and account.total < before.accounts[id].total:
            yield f"order {id} has lost containers"
        wanted = 0 if account.terms.cancelled else account.terms.containers + account.netted
        if account.listed and not account.doubt and account.active < wanted:
            yield f"order {id} has {account.active} containers, and its row {wanted}"
        today = sum(each.last_was(date, "planned") for each in account.containers)
        if (
            today
            and account.listed
            and not (account.doubt or id in begun)
            and account.moved > wanted
        ):
            yield f"order {id} is for {wanted} containers, and {account.moved} are moved"
        planned += today
    if planned != (claimed := sum(tables.kpis.select("containers_planned", "empty_boxes").row(0))):
        yield f"the plan moves {claimed} containers, and {planned} were waiting to be moved"
    aboard = loads(ledger)
    for train in tables.trains.iter_rows(named=True):
        departure = DepartureId(train["train_id"], train["train_date"])
        if (held := aboard[departure].total()) != train["containers"] + train["booked_earlier"]:
            yield f"{departure} has {held} containers in the ledger, and another number in the plan"
