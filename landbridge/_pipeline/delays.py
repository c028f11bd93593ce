"""What a run makes of the delays: which tractors are busy, and what the planner is told."""

import datetime as dt
import re
from collections.abc import Iterator, Mapping
from zoneinfo import ZoneInfo

import polars as pl

from landbridge._inputs import Inputs
from landbridge._ledger import LedgerState
from landbridge._ledger.delays import Delays, new_rows
from landbridge._messages.notices import Notice
from landbridge._messages.problems import InputError, Problem
from landbridge._runs import BuiltDay, Result
from landbridge._tables.columns import DELAYS
from landbridge.models.day import Busy, Day, DepartureId
from landbridge.models.messages import Message, sentences


def with_late_tractors(inputs: Inputs, late: Mapping[str, dt.datetime]) -> Inputs:
    """`--late` is the same as a row for that tractor."""
    rows = [{"tractor_id": id, "until": until, "file": "--late"} for id, until in late.items()]
    given = pl.DataFrame(rows, DELAYS.schema)
    return inputs.with_table("delays", pl.concat([inputs.delays, given]))


def busy_tractors(day: Day, inputs: Inputs, state: LedgerState) -> dict[str, Busy]:
    """Those that are late or still on last night's shift, and so cannot start with their fleet."""
    # Where the clocks go back and a stored time has two readings, the later is the safe one.
    busy = {
        id: Busy(end.fleet_id, day.hours(end.done_at.replace(fold=1)))
        for id, end in state.ledger.tractors.items()
    }
    # A tractor has its fleet's id and a number, unless a person has named it.
    planned = {
        id: end.fleet_id for id, end in (*state.ledger.tractors.items(), *state.tractors.items())
    }
    sizes = _fleet_sizes(inputs)
    for row in new_rows(inputs.delays, "tractor_id"):
        id, is_open = row["tractor_id"], day.hours(row["until"]) > 0
        if is_open and id not in planned and _fleet_of(id, sizes) is None:
            remedy = f"Write it as the plan does, such as {next(iter(sizes), 'FLEET')}-001"
            cause = "is no tractor of any fleet"
            raise InputError([Problem(row["file"], cause, remedy, row["row"], "tractor_id", id)])
    for id, until in Delays.of(inputs.delays).tractors.items():
        if fleet_id := planned.get(id) or _fleet_of(id, sizes):
            hour = day.hours(until.replace(tzinfo=dt.UTC))
            busy[id] = Busy(fleet_id, max(hour, busy[id].until) if id in busy else hour)
    starts = {id: fleet.start for id, fleet in day.fleets.items()}
    return {
        id: each
        for id, each in busy.items()
        if each.until > starts.get(each.fleet_id, day.not_before)
    }


def _fleet_sizes(inputs: Inputs) -> dict[str, int | None]:
    if inputs.fleet.height:
        return dict(inputs.fleet.select("fleet_id", "tractors").iter_rows())
    return dict(inputs.stations.filter(kind="hub").select("station_id", "tractors").iter_rows())


def _fleet_of(tractor_id: str, sizes: Mapping[str, int | None]) -> str | None:
    if not (match := re.fullmatch(r"(?s)(.*)-([0-9]{3,})", tractor_id)) or match[1] not in sizes:
        return None
    size, number = sizes[match[1]], int(match[2])
    return match[1] if number > 0 and (size is None or number <= size) else None


def newly_late(built: BuiltDay) -> dict[str, dt.datetime]:
    """The tractors that this run is the first to know to be late, each with when it is free."""
    ids = (row["tractor_id"] for row in new_rows(built.inputs.delays, "tractor_id"))
    return {
        id: built.day.local_time(built.day.busy[id].until) for id in ids if id in built.day.busy
    }


def delay_notices(built: BuiltDay, result: Result) -> Iterator[Notice]:
    zone = ZoneInfo(built.settings.timezone)
    for row in new_rows(built.inputs.delays, "train_id"):
        train = DepartureId(row["train_id"], row["train_date"])
        until, arrives = (
            row[name] and row[name].astimezone(zone).replace(tzinfo=None)
            for name in ("until", "arrives")
        )
        if (arrives or until).date() >= built.day.date:
            message = sentences(
                until and Message("train.leaves_late", train=train, at=until),
                arrives and Message("train.arrives_late", train=train, at=arrives),
            )
            yield Notice("train_delayed", message, None, *train)
    # Only a job that had begun can end after its order is due.
    deliveries = result.routes.filter(cargo="full").join(
        built.orders, ["order_id", "destination"], maintain_order="left"
    )
    late = deliveries.filter(pl.col("done_at") > pl.col("due_at") + dt.timedelta(seconds=1))
    for tractor, id, done, due in late.select(
        "tractor_id", "demand_id", "done_at", "due_at"
    ).iter_rows():
        message = Message(
            "order.delivered_late", tractor=tractor, order=id, at=done, late=done - due
        )
        yield Notice("order_late", message, id)
