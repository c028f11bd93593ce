"""For each reason code, days on which order A stays behind for that reason.

With the default settings, a tractor is at R at 0.75 h, loaded at 1.25 h and back at H at 2.25 h.
"""

from typing import NamedTuple

from landbridge.models.day import Day, Order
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
        "needs room for 4, and the trains that it can make (1) have room for 1 at most",
        "room for 3 more on X1 of 2027-01-04: 13 in place of 10",
    ),
    "too few": Stuck(
        "below_min_load",
        _day(trains=[train(min_load=5)]),
        "room for its 2, but runs only with 5",
        "min_load of X1 of 2027-01-04 from 5 to 2",
    ),
    # One tractor can shuttle both containers.
    "no tractors": Stuck(
        "fleet_used_up",
        _day(day={"stations": {"H": {"tractors": 0}}}),
        "(H 0 of 0), and it has 2 to move",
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
        "The search ended before placing it. Moving 2 would cost about 1,338 CNY",
        "Set solver.time_limit_seconds to 120 (now 60)",
        ending="time_limit",
    ),
}
