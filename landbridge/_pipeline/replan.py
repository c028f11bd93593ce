"""The work that current plans had begun by a moment, and what the present inputs make of it."""

import dataclasses
import datetime as dt
import difflib
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import pairwise

from landbridge._inputs import Inputs
from landbridge._ledger import LedgerState, Reconciliation
from landbridge._ledger.delays import Delays
from landbridge._ledger.lots import Lot
from landbridge._ledger.onward import ready_at
from landbridge._ledger.reconciliation import Estimates
from landbridge._ledger.trains import Timetable
from landbridge._ledger.work_in_progress import StartedLot, WorkInProgress
from landbridge._messages.problems import InputError, Problem
from landbridge._pipeline.interim import InterimActuals
from landbridge._pipeline.moment import RunMoment
from landbridge._pipeline.stored import StoredRun
from landbridge.models.check.clock import arrival_by
from landbridge.models.check.handling import box_left_by
from landbridge.models.day import TOLERANCE_HOURS, Day, Departure, DepartureId, delivered
from landbridge.models.instance import Space
from landbridge.models.plan import LegTimes, Load
from landbridge.models.replan import former, numbering, past
from landbridge.models.underway import Underway

_UNDO = "Undo that change until tomorrow, or plan the whole date afresh without --from"


class PlanUnderWay:
    """A date's current plan at the moment from which `today`, which has no orders yet, starts."""

    def __init__(
        self,
        run: StoredRun,
        today: Day,
        timetable: Timetable,
        inputs: Inputs,
        state: LedgerState,
        out: Collection[str],
    ) -> None:
        self._before, self._today, self._edits = run.built.day, today, run.edits
        self._inputs, self._state = inputs, state
        _refuse_earlier_time(today, run)
        late = {id: each.until for id, each in today.busy.items()}
        begun = past.underway_at(self._before, run.solution.plan, today.not_before, out, late)
        too_early = _before_their_trains(run, timetable, begun)
        begun = past.without_early_loads(self._before, begun, too_early, today.not_before)
        self._actuals = InterimActuals(run, inputs, state, begun)
        self.notices = self._actuals.notices
        loaded = [id for id, train in today.departures.items() if train.closes <= today.not_before]
        self._used = former.stations_used(self._before, begun, loaded)
        lost = self._used - today.stations.keys()
        self.underway = former.remembering(self._actuals.underway, self._before, lost)
        self._set_out = _set_out(run, today, self.underway)
        self._late = {lot.order_id for lot in run.built.carry_over.lots if lot.late_until}

    def work_in_progress(self, later: Sequence[StartedLot]) -> WorkInProgress:
        accounts = self._state.replaced
        promises = {id: each.held_for for id, each in accounts.items() if each.held_for}
        return WorkInProgress(self._set_out, later, self._actuals.rows, promises)

    def keeping_late_trains(self, lots: Sequence[Lot], estimates: Estimates) -> list[Lot]:
        """A train that has become too late for an order keeps it, unless another is in time."""
        found, today = {lot.order_id: lot for lot in lots}, self._today
        for load in self.underway.loads:
            lot, train = found.get(load.order_id), today.departures.get(load.departure)
            if not (lot and lot.due and train):
                continue
            due = today.hours(lot.due.replace(tzinfo=dt.UTC))
            arrives, was = (
                self._arrival(lot, each) for each in (train, self._before.departures[train.id])
            )
            if (
                due + TOLERANCE_HOURS < arrives < math.inf
                and (arrives > was + TOLERANCE_HOURS or lot.order_id in self._late)
                and estimates.places_in_time(self._where_they_are(lot, load)) < load.containers
            ):
                at = today.utc(arrives) + dt.timedelta(seconds=1)
                found[lot.order_id] = lot._replace(late_until=max(at, lot.late_until or at))
        return list(found.values())

    def _arrival(self, lot: Lot, train: Departure) -> float:
        order = dataclasses.replace(self._before.orders[lot.order_id], destination=lot.destination)
        known = {
            lot.destination,
            *(stop.terminal for stop in train.stops),
        } <= self._before.stations.keys()
        return (
            arrival_by(self._before, order, train) if known else train.arrives_at(lot.destination)
        )

    def _where_they_are(self, lot: Lot, load: Load) -> Lot:
        lot = lot._replace(containers=load.containers, late_until=None)
        hub = self._before.departures[load.departure].hub
        brought = self.underway.at_hub.get((lot.order_id, hub), ())
        if arrivals := [each.arrives for each in brought if each.train == load.departure]:
            return lot._replace(origin=hub, available=self._today.utc(max(arrivals)))
        return lot

    def settled(self, day: Day, reconciled: Reconciliation) -> Underway:
        """As far as the orders, the holds and the trains of `day` let it go on."""
        if problems := [*self._contradictions(day, reconciled), *self._done_twice(reconciled)]:
            raise InputError(problems)
        underway = numbering.as_listed(day, self.underway)
        started = {each.lot.order_id: each.containers for each in self._set_out}
        delays, moment = Delays.of(self._inputs.delays), day.utc(day.not_before)
        for id in sorted({each.lot.demand_id for each in self._set_out}):
            for hold in delays.holds_on(reconciled.ledger.accounts[id], moment):
                # A count is about containers that have set out, as far as the order has no others.
                lots = {x.order_id: x.containers for x in reconciled.lots if x.demand_id == id}
                others = sum(n - started.get(lot, 0) for lot, n in lots.items())
                left = 1 if hold.number else (hold.containers or sum(lots.values())) - others
                until = day.hours(hold.until.replace(tzinfo=dt.UTC))
                if left > 0:
                    underway = past.on_hold(
                        self._before, day, underway, lots, left, until, hold.number
                    )
        edits = tuple(edit for edit in self._edits if self._has_same_pins(edit.order_id, day))
        return dataclasses.replace(past.settled(self._before, day, underway), edits=edits)

    def _has_same_pins(self, order_id: str, day: Day) -> bool:
        """A new pin replaces an edit."""
        was, now = self._before.orders[order_id], day.orders.get(order_id)
        pins = now and (now.pin_train, now.pin_hub)
        return pins in ((was.pin_train, was.pin_hub), (None, None))

    def _contradictions(self, day: Day, reconciled: Reconciliation) -> Iterator[Problem]:
        """Changes to the inputs that work which has begun cannot be squared with."""
        for id in sorted(self._used):
            if id in reconciled.ledger.renames:
                cause = "has a new id, and work that has begun goes there"
                yield Problem("stations", cause, _UNDO, column="station_id", value=id)
            elif day.stations[id].kind != self._before.stations[id].kind:
                cause = "is of another kind now, and work that has begun goes there"
                yield Problem("stations", cause, _UNDO, column="station_id", value=id)
        for id, duty in self.underway.duties.items():
            last, home = duty.begun[-1] if duty.driven else None, duty.route.home_hub
            way = [*filter(None, [last.destination, box_left_by(day, last), home])] if last else []
            for at, home in (ends for ends in pairwise(way) if math.isinf(day.km(*ends))):
                cause = (
                    f"have no open road from {at} to {home}, which tractor {id} needs to come home"
                )
                yield Problem("distances", cause, "List the km of the way that it takes instead")
        for lot in (each.lot for each in self._set_out if each.hubs):
            order = day.orders[lot.order_id]
            hubs = {hub for id, hub in self.underway.at_hub if id == order.id}
            is_redirected = order.destination != lot.destination
            if is_redirected and (order.destination in hubs or not day.rail_ends(order)):
                cause = "goes by road now, though containers have set out for a train"
                remedy = f"Cancel it, and order the move from their hub under a new id. Or: {_UNDO}"
                yield Problem("demand", cause, remedy, None, "order_id", lot.demand_id)

    def _done_twice(self, reconciled: Reconciliation) -> Iterator[Problem]:
        """Containers and tractors that both this date's begun work and an earlier date use."""
        state, date, started = self._state, self._today.date, Counter[str]()
        for each in self._set_out:
            # Other containers simply drop out of the plan, if the actuals say that they have gone.
            started[each.lot.demand_id] += each.containers if state.follows_new_plan else each.final
        if state.follows_new_plan:
            by, remedy = "a new plan for the date before", f"Plan only {date} again, with --date"
        else:
            by, remedy = (
                "the actuals or the timetable",
                "Say in the actuals which move did not happen",
            )
        cause, remedy = f"has set out in the plan for {date}", f"{remedy}. Nothing has changed"
        for id, containers in (+started).items():
            account = reconciled.ledger.accounts[id]
            ordered = max(state.replaced[id].total, account.terms.containers + account.netted)
            if account.moved + containers > ordered:
                twice = f"{cause}, and by {by} it had already gone"
                yield Problem("demand", twice, remedy, None, "order_id", id)
        for id, end in state.ledger.tractors.items() if state.follows_new_plan else ():
            leaves = self.underway.duties[id].stated.leaves if self.underway.begun(id) else math.inf
            if self._today.hours(end.done_at) > leaves + 1 / 60:
                yield Problem("fleet", f"{cause}, and {by} still needs it", remedy, value=id)


def later_work(later: Iterable[RunMoment]) -> tuple[list[StartedLot], dict[DepartureId, Space]]:
    """The containers that later dates have begun to move, and what they take of each train."""
    started, taken = list[StartedLot](), dict[DepartureId, Space]()
    for hour, run, *_ in later:
        assert run is not None
        underway = past.underway_at(day := run.built.day, run.solution.plan, hour)
        started += _set_out(run, day, underway)
        for load in underway.staying_loads:
            places, tonnes = taken.get(load.departure, Space(0))
            taken[load.departure] = Space(places + load.containers, tonnes + day.tonnes_of(load))
    return started, taken


def _set_out(run: StoredRun, day: Day, underway: Underway) -> list[StartedLot]:
    before = run.built.day
    final, hubs = delivered(before, underway), defaultdict[str, Counter[str]](Counter)
    numbers = defaultdict[str, dict[int, bool]](dict)
    for leg in (leg for duty in underway.duties.values() for leg in duty.begun):
        if leg.order_id and leg.container and leg.order_id in final:
            numbers[leg.order_id][leg.container] = True
    for each in underway.brought:
        if is_final := past.has_closed(before, day, each.train):
            final[each.order_id] += each.containers
        else:
            hubs[each.order_id][each.hub] += each.containers
        if each.container:
            numbers[each.order_id][each.container] = is_final
    lots = (lot for lot in run.built.carry_over.lots if lot.order_id in underway.set_out)
    by_road = delivered(before, underway)
    return [
        StartedLot(lot, final[id], hubs[id], numbers[id], id in by_road)
        for lot in lots
        for id in [lot.order_id]
    ]


def _before_their_trains(
    run: StoredRun, timetable: Timetable, underway: Underway
) -> Iterator[tuple[str, int]]:
    """The begun legs, by tractor and number, whose container's train is late or cancelled."""
    lots = {lot.order_id: lot for lot in run.built.carry_over.lots if lot.came_by}
    loads = sorted(
        (LegTimes(*times[0]).loads, id, number, leg)
        for id, duty in underway.duties.items()
        for number, (leg, times) in enumerate(zip(duty.begun, duty.driven, strict=True), 1)
        if leg.order_id in lots
    )

    def ready(lot: Lot, train: DepartureId) -> float:
        if train in timetable.cancelled_on and train not in timetable.running:
            return math.inf
        record = timetable.record(train)
        return ready_at(timetable.network, record, lot.origin) if record else -math.inf

    there = {id: {n: ready(lot, train) for n, train in lot.came_by} for id, lot in lots.items()}
    for hour, id, number, leg in loads:
        own = there[str(leg.order_id)]
        meant = leg.container if leg.container in own else min(own, key=own.__getitem__, default=0)
        if own.get(meant or 0, -math.inf) > hour + 1 / 60:
            yield id, number
        else:
            own.pop(meant or 0, None)


def _refuse_earlier_time(day: Day, earlier: StoredRun) -> None:
    before = earlier.built.day
    if before.underway and day.not_before < before.not_before:
        then, asked = (f"{day.local_time(each.not_before):%H:%M}" for each in (before, day))
        cause = f"is before {then}, from which the current plan (run {earlier.run_id}) was made"
        remedy = (
            f"Give {then} or later, or first bring an earlier plan back with `landbridge restore`"
        )
        raise InputError([Problem("--from", cause, remedy, value=asked)])


def refuse_unknown_tractors(out: Collection[str], plans: Iterable[StoredRun]) -> None:
    known: list[str] = []
    for run in plans:
        known += [
            *run.result.routes["tractor_id"].unique(),
            *(run.built.day.underway or Underway()).out,
        ]
    if unknown := [id for id in out if id not in known]:
        raise InputError(_unknown_tractor(id, known) for id in unknown)


def _unknown_tractor(id: str, known: list[str]) -> Problem:
    nearest = difflib.get_close_matches(id.upper(), known, 1)
    remedy = f"Did you mean {nearest[0]}? " if nearest else ""
    remedy += "For one with no work today, lower its fleet's tractors"
    return Problem("--out", "is no tractor of the current plan", remedy, value=id)
