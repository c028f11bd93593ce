"""The one way to a day: the state of the operation at a moment, reconciled with the inputs."""

import dataclasses
import datetime as dt
from collections.abc import Collection

from landbridge._inputs import Inputs
from landbridge._ledger import LedgerState, actuals, delays, reconcile
from landbridge._ledger.lots import CarryOver, bookings, moved_earlier
from landbridge._ledger.trains import Timetable, overbooked
from landbridge._ledger.work_in_progress import WorkInProgress
from landbridge._pipeline.builder import DayBuilder, day_builder
from landbridge._pipeline.delays import busy_tractors
from landbridge._pipeline.estimates import DayEstimates
from landbridge._pipeline.guards import refuse_unloading_left_trains
from landbridge._pipeline.moment import MIDNIGHT, RunMoment
from landbridge._pipeline.outlook import with_holds
from landbridge._pipeline.replan import PlanUnderWay, later_work
from landbridge._runs import BuiltDay
from landbridge._settings import Settings
from landbridge.models.day import Day, Departure, holding_of
from landbridge.models.replan.former import as_it_left


def build_day(
    inputs: Inputs,
    settings: Settings,
    date: dt.date,
    state: LedgerState,
    set_aside: Collection[str] = (),
    moment: RunMoment = MIDNIGHT,
) -> BuiltDay:
    inputs = dataclasses.replace(
        inputs,
        actuals=actuals.with_remembered(inputs.actuals, state.actuals),
        delays=delays.with_remembered(inputs.delays, state.delays, date),
    )
    before = moment.plan.built.day if moment.plan else None
    with day_builder(inputs, settings, date, state.ledger) as builder:
        # The departures and the tractors.
        timetable = builder.timetable(moment.hour, state.loaded_trains(date, before is not None))
        later, reserved = later_work(moment.later)
        carry_over = CarryOver(
            lots=[],
            bookings=bookings(state.ledger, date),
            moved_earlier=0,
            not_before=moment.hour,
            left=_left_trains(builder, timetable, before),
            reserved=reserved,
        )
        if moment.plan and state.follows_new_plan:
            refuse_unloading_left_trains(moment.plan.built.carry_over, carry_over)
        today = builder.day(date, (), carry_over)
        today = dataclasses.replace(today, busy=busy_tractors(today, inputs, state))
        plan = moment.plan and PlanUnderWay(
            moment.plan, today, timetable, inputs, state, moment.out
        )
        carry_over = carry_over._replace(busy=today.busy, underway=plan.underway if plan else None)

        # The containers.
        estimates = DayEstimates(builder, today, carry_over, before)
        begun = plan.work_in_progress(later) if plan else WorkInProgress(later=later)
        reconciled = reconcile(
            state, inputs, set_aside, timetable, settings, date, estimates, begun
        )
        ledger = reconciled.ledger
        carry_over = carry_over._replace(
            lots=plan.keeping_late_trains(reconciled.lots, estimates) if plan else reconciled.lots,
            bookings=bookings(ledger, date),
            moved_earlier=moved_earlier(ledger),
            history=ledger.history,
        )
        if plan:
            day = builder.day(date, carry_over.lots, carry_over)
            carry_over = carry_over._replace(underway=plan.settled(day, reconciled))
        built = builder.built(carry_over)

    day = built.day
    if before and day.ahead and day.underway:
        day = with_holds(day, holding_of(before), day.underway)
    notices = (*reconciled.notices, *overbooked(day), *(plan.notices if plan else ()))
    return dataclasses.replace(built, day=day, reconciled=reconciled, notices=notices)


def _left_trains(
    builder: DayBuilder, timetable: Timetable, before: Day | None
) -> tuple[Departure, ...]:
    """Those that have left on the plan date or after it, as the day must show them."""
    left = {id: train for id, train in timetable.left.items() if train.leaves_on >= builder.date}
    trains = builder.listed_as_left(left)
    if before is None:
        return tuple(trains.values())
    for id in sorted(left.keys() & before.departures.keys()):
        trains[id] = as_it_left(before, id, trains.get(id))
    return tuple(trains.values())
