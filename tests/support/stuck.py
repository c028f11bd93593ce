"""For each reason code, days on which order A stays behind for that reason.

With the default settings, a tractor is at R at 0.75 h, loaded at 1.25 h and back at H at 2.25 h.
"""

from dataclasses import replace
from typing import NamedTuple

from landbridge.models.day import BoxSupply, Day, FleetRow, Order, Territory
from landbridge.models.plan import Plan, Solution
from landbridge.models.solve import solve
from support.days import make_day, train

KM = {"H R": 60, "H F": 120, "H T": 1000}


class Stuck(NamedTuple):
    code: str
    day: Day
    figures: str  # in the reason's sentence
    advice: str  # in the suggested change
    ending: str | None = None  # that of an empty plan, in place of the solver's

    def solution(self):
        return Solution(Plan(), 0, None, 0, self.ending) if self.ending else solve(self.day)


def _day(origin="R", destination="T", containers=2, km=KM, trains=None, day=None, **order):
    trains = [train()] if trains is None else trains
    return make_day(km, [Order("A", origin, destination, containers, **order)], trains, **day or {})


def _with(*fleets, **order):
    return replace(_day(**order), fleet_rows=fleets)


def _open(**spans):
    return {"stations": {station: {"opening": each} for station, each in spans.items()}}


DANGEROUS = frozenset({"dangerous"})

STUCK = {
    "no train": Stuck(
        "no_train", _day(trains=[]), "for T in the 1-day horizon", "Add a train (EXTRA) from H to T"
    ),
    "no train from its hub": Stuck(
        "no_train",
        _day("H2", km={"H2 T": 900}),
        "No train leaves from H2 for T",
        "from H2 to T that leaves at 2027-01-04 23:59, with room for 34",
    ),
    "on hold": Stuck("on_hold", _day(ready=30.0, on_hold_until=30.0), "2027-01-05 06:00", ""),
    "no road": Stuck(
        "no_connection", _day(km={}), "links R to H", "distance from H to R (100 km is assumed"
    ),
    "no feeder line": Stuck(
        "no_connection", _day("F", km={}), "feeder line links F to H", "distance from F to H"
    ),
    "too far": Stuck(
        "beyond_shift",
        _day(km={"H R": 480}),
        "takes 14.0 h of driving, and a tractor may drive 12 h",
        "Set tractors.max_driving_hours to 14 (now 12)",
    ),
    "short shift": Stuck(
        "beyond_shift",
        _day(day={"tractors": {"shift_end": "02:00"}}),
        "back 27 min after the shift ends at 02:00",
        "Set tractors.shift_end to 02:27",
    ),
    "ready at night": Stuck(
        "beyond_shift",
        _day(destination="H", ready=23.0),
        "back 42 min after the shift ends at 24:00",
        "Have it ready 42 min earlier, at 2027-01-04 22:18",
    ),
    "ready too late": Stuck(
        "misses_cutoff",
        _day(ready=18.5),
        "reaches H at 2027-01-04 20:00 at best, 30 min too late for X1",
        "Have it ready 30 min earlier, at 2027-01-04 18:00",
    ),
    "early cut-off": Stuck(
        "misses_cutoff",
        _day("F", trains=[train(departs=4.0, cutoff_hours=2.0)]),
        "30 min too late",
        "close 30 min later, at 2027-01-04 02:30",
    ),
    "early train": Stuck(
        "misses_cutoff",
        _day(trains=[train(departs=2.0)]),
        "45 min too late",
        "leave 45 min later, at 2027-01-04 02:45",
    ),
    "export due": Stuck(
        "due_too_early",
        _day(due=257.0),
        "by 2027-01-14 20:00 at best, 3 h 00 min after it is due",
        "Make it due 3 h 00 min later",
    ),
    "road order due": Stuck(
        "due_too_early", _day(destination="H", due=2.0), "27 min after it is due", "27 min later"
    ),
    "oversize": Stuck(
        "larger_than_train",
        _day(containers=12),
        "has 12 containers, and its largest train takes 10",
        "Mark it splittable",
    ),
    "full": Stuck(
        "trains_full",
        _day(containers=4, trains=[train(booked=9)]),
        "needs room for 4 containers, and the only train that it can catch has room for 1 at most",
        "room for 3 more on X1 of 2027-01-04: 13 in place of 10",
    ),
    "too heavy for the train": Stuck(
        "too_heavy",
        _day(tonnes=26, trains=[train(max_tonnes=50)]),
        "It needs 52 t, and no train with places for it can take so much more",
        "from 50 to 52",
    ),
    "too heavy for the fleet": Stuck(
        "too_heavy",
        _with(FleetRow("own", "H", max_tonnes=24), tonnes=26),
        "A container weighs 26 t, and no fleet that could take it may pull more than 24 t",
        "26",
    ),
    "too few": Stuck(
        "below_min_load",
        _day(trains=[train(min_load=5)]),
        "room for its 2 containers, but runs only with 5",
        "min_load of X1 of 2027-01-04 from 5 to 2",
    ),
    # One tractor can shuttle both containers.
    "no tractors": Stuck(
        "fleet_used_up",
        _day(day={"stations": {"H": {"tractors": 0}}}),
        "2 containers to move, and the tractors that could reach it in time are busy (H uses 0 of",
        "Raise the tractors of H from 0 to 1",
    ),
    "not worth it": Stuck(
        "cheaper_to_leave",
        _day("H", unplanned_cost=100.0),
        "about 1,338 CNY, against a penalty of 200 CNY",
        "Raise its unplanned_cost to 669",
    ),
    "out of time": Stuck(
        "not_placed",
        _day("H"),
        "The search ended before placing it. Moving 2 containers would cost about 1,338 CNY",
        "Set solver.time_limit_seconds to 120 (now 60)",
        ending="time_limit",
    ),
    "closed for the night": Stuck(
        "station_closed",
        _day(ready=17.5, day=_open(R=((8, 17), (32, 41)))),
        "load it at R at 2027-01-04 17:30, but the station is closed until 2027-01-05 08:00",
        "Keep R open 30 min longer, until 17:30",
    ),
    "opens too late": Stuck(
        "station_closed",
        _day(trains=[train(departs=9.5)], day=_open(R=((8, 17),))),
        "closed until 2027-01-04 08:00",
        "Open R 30 min earlier, at 07:30",
    ),
    "hub closed all day": Stuck(
        "station_closed",
        _day(day=_open(H=())),
        "unload it at H at 2027-01-04 02:15, but the station is closed for days",
        "Open H from 02:15 to 02:45",
    ),
    "pickup before the shift": Stuck(
        "missed_appointment",
        _day(pickup_by=6.0, day={"tractors": {"shift_start": "06:00"}}),
        "start at 2027-01-04 06:45 at best, 45 min after its pickup_by",
        "Set its pickup_by 45 min later",
    ),
    "delivery after the shift": Stuck(
        "missed_appointment",
        _day("H", "R", deliver_from=23.5),
        "may be unloaded from 2027-01-04 23:30",
        "Set its deliver_from 27 min earlier, at 2027-01-04 23:03",
    ),
    "break on the way": Stuck(
        "break_needed",
        _day(
            trains=[train(departs=3.0, cutoff_hours=0.25)],
            day={"tractors": {"break_after_hours": 1.5, "break_minutes": 15}},
        ),
        "driver's break of 15 min after 1.5 h makes it late. It reaches H at 2027-01-04 02:30",
        "close 15 min later",
    ),
    "no train offers it": Stuck(
        "need_not_offered",
        _day(needs=DANGEROUS),
        "needs dangerous, which its only train to T does not offer",
        "Have X1 of 2027-01-04 offer dangerous",
    ),
    "no fleet offers it": Stuck(
        "need_not_offered",
        _with(
            FleetRow("a", "H", shift_end=1), FleetRow("b", "H"), destination="H", needs=DANGEROUS
        ),
        "which no fleet that works on 2027-01-04 offers",
        "Have b offer dangerous",
    ),
    "carrier used up": Stuck(
        "fleet_used_up",
        _with(FleetRow("own", "H", 0), FleetRow("spot", None, 1, tractor_day=1000), containers=4),
        "(own uses 0 of 0 tractors, spot uses 0 of 1 trip). Hire 3 more trips from spot, for",
        "Hire 3 more trips from spot, for 4,85",
    ),
    "shift used up": Stuck(
        "fleet_used_up", _with(FleetRow("own", "H", 0)), "own uses 0 of 0", "of own from 0 to 1"
    ),
    "day off": Stuck("fleet_used_up", _with(), "No fleet works", "fleet (extra) with 2 trips"),
    "late shift": Stuck(
        "beyond_shift",
        _with(FleetRow("late", "H", shift_start=23, shift_end=1), destination="H"),
        "of late would be back 27 min after the shift ends at 2027-01-05 01:00",
        "End the shift of late 27 min later, at 2027-01-05 01:27",
    ),
    "carrier's limit": Stuck(
        "beyond_shift",
        _with(FleetRow("spot", None, max_driving_hours=0.5)),
        "The trip of spot takes 1.0 h of driving",
        "Let spot drive 1 h (now 0.5)",
    ),
    "no empty box": Stuck(
        "awaits_empty",
        _day(empty_from="H", box_supply=BoxSupply("A/empty", 0)),
        "It lacks 2 empty boxes of A/empty",
        "Have 2 empty boxes of A/empty there a day earlier",
    ),
    "outside the territory": Stuck(
        "no_connection",
        _with(FleetRow("own", "H", territory=Territory("H", 50))),
        "R is 60 km from H, and own works within 50 km",
        "Raise the within_km of own to 60",
    ),
    "far from every hub": Stuck(
        "no_connection",
        _day("T", "R", km={"H R": 320, "H T": 1000}, trains=[train(hub="T", terminal="H")]),
        "The leg after the train is missing: the nearest hub to R is H, at 320 km",
        "Set distances.max_onward_km to 320",
    ),
    "pinned to an early train": Stuck(
        "pin_not_kept",
        _day(trains=[train("EARLY", departs=2.0), train()], pin_train="EARLY"),
        "pinned to EARLY, and the pin cannot be kept. It reaches H at 2027-01-04 02:15",
        "Have EARLY of 2027-01-04 leave 45 min later",
    ),
    "pinned to no train": Stuck(
        "pin_not_kept",
        _day(pin_train="X1", pin_hub="H2"),
        "pinned to X1 at H2, and the pin cannot be kept. No train that fits the pin",
        "Leave its pin_train and pin_hub blank",
    ),
}
