"""The checker refuses each way of spoiling a valid plan, and names the rule."""

from dataclasses import replace

import pytest

from landbridge.models.check import InvalidPlan, check, confirm
from landbridge.models.day import DepartureId, Order
from landbridge.models.plan import Leg, Load, Plan, Route, Solution
from support.days import DATE, make_day, train

X1, EARLY, OTHER, BIG, AWAY = (DepartureId(n, DATE) for n in ("X1", "E", "O", "B", "A"))
ORDERS = [
    Order("export", "R1", "T", 1),
    Order("feeder", "F", "T", 2, due=300),
    Order("at hub", "H", "T", 2),
    Order("road", "R1", "R2", 1, due=12),
]
TRAINS = [
    train(capacity=5),
    train("E", departs=4),
    train("O", terminal="T2"),
    train("B", min_load=9, transit_hours=400),
    train("A", hub="H2"),
]
KM = {"H R1": 120, "R1 R2": 60, "H R2": 80, "F H": 600, "H R3": 10}
LEGS = (
    Leg("H", "R1"),
    Leg("R1", "H", "export", X1),
    Leg("H", "R1"),
    Leg("R1", "R2", "road"),
    Leg("R2", "H"),
)
LOADS = (Load("export", X1, 1), Load("feeder", X1, 2), Load("at hub", X1, 2))


def day(orders=ORDERS, trains=TRAINS, **changes):
    return make_day(KM, orders, trains, **changes)


def plan(legs=LEGS, loads=LOADS, home="H"):
    return Plan((Route("t", home, tuple(legs)),), tuple(loads))


def with_leg(index, **changes):
    return plan(legs=[replace(leg, **changes) if i == index else leg for i, leg in enumerate(LEGS)])


def with_load(index, **changes):
    return plan(loads=[replace(x, **changes) if i == index else x for i, x in enumerate(LOADS)])


def test_the_unspoiled_plan_passes():
    assert check(day(), plan()).violations == ()


SPOILED = {
    "home is no hub": ("unknown_station", day(), plan(home="R1")),
    "tractor at a rail station": ("unknown_station", day(), with_leg(4, destination="F")),
    "unknown order": ("unknown_order", day(), with_leg(3, order_id="?")),
    "unknown order on a train": ("unknown_order", day(), with_load(1, order_id="?")),
    "unknown train": ("unknown_train", day(), with_load(1, departure=DepartureId("?", DATE))),
    "closed road": ("closed_way", day(), with_leg(4, destination="R3")),
    "closed feeder line": ("closed_way", day(), with_load(1, departure=AWAY)),
    "starts elsewhere": ("continuity", day(), plan(legs=LEGS[1:])),
    "stays out": ("continuity", day(), plan(legs=LEGS[:-1])),
    "no legs": ("continuity", day(), plan(legs=())),
    "empty twice": ("empty_twice", day(), plan(legs=(*LEGS, Leg("H", "R3"), Leg("R3", "H")))),
    "wrong lane": ("wrong_leg", day(), with_leg(4, order_id="road")),
    "export without a train": ("wrong_leg", day(), with_leg(1, departure=None)),
    "road order with a train": ("wrong_leg", day(), with_leg(3, departure=X1)),
    "feeder order by tractor": ("wrong_leg", day(), with_leg(1, order_id="feeder")),
    "back too late": ("shift", day(tractors={"shift_end": "08:00"}), plan()),
    "drives too long": ("driving", day(tractors={"max_driving_hours": 6.9}), plan()),
    "no tractor to send": ("fleet", day(stations={"H": {"tractors": 0}}), plan()),
    "two routes for one tractor": ("fleet", day(), Plan(plan().routes * 2, LOADS)),
    "tractor misses the train": ("cutoff", day(), with_leg(1, departure=EARLY)),
    "feeder misses the train": ("cutoff", day(), with_load(1, departure=EARLY)),
    "road order late": ("due", day(tractors={"shift_start": "05:00"}), plan()),
    "waits for ready": ("due", day([*ORDERS[1:], replace(ORDERS[0], ready=8)]), plan()),
    "train arrives late": ("due", day(), with_load(1, departure=BIG)),
    "other terminal": ("wrong_train", day(), with_load(2, departure=OTHER)),
    "other hub": ("wrong_train", day(), with_load(2, departure=AWAY)),
    "road order on a train": ("wrong_train", day(), with_load(2, order_id="road")),
    "overfull": ("capacity", day(trains=[train(capacity=4)]), plan()),
    "overfull with earlier days": ("capacity", day(trains=[train(capacity=5, booked=1)]), plan()),
    "too light": ("min_load", day(), with_load(2, departure=BIG)),
    "more than ordered": ("too_many", day(), with_load(2, containers=3)),
    "negative load": ("whole_containers", day(), with_load(2, containers=-1)),
    "part of a whole order": ("split", day(), with_load(2, containers=1)),
    "whole order on two trains": (
        "split",
        day(),
        plan(loads=(*LOADS[:2], Load("at hub", X1, 1), Load("at hub", EARLY, 1))),
    ),
    "loaded but never fetched": ("delivery", day(), Plan((), LOADS)),
    "fetched but never loaded": ("delivery", day(), plan(loads=LOADS[1:])),
}


@pytest.mark.parametrize(("rule", "its_day", "spoiled"), SPOILED.values(), ids=SPOILED)
def test_a_spoiled_plan_is_refused(rule, its_day, spoiled):
    assert rule in {violation.rule for violation in check(its_day, spoiled).violations}


def test_a_violation_says_where_and_by_how_much():
    violation = check(day(), with_leg(1, departure=EARLY)).violations[0]
    assert (violation.tractor_id, violation.leg, violation.order_id) == ("t", 2, "export")
    assert "by 30 minutes" in violation.message


def test_a_solvers_claims_are_checked_too():
    objective = check(day(), plan()).objective
    honest = Solution(plan(), objective, objective - 1, 0.0, "gap")
    assert confirm(day(), honest).valid
    for lie in (
        {"objective": objective - 1},
        {"lower_bound": objective + 1},
        {"plan": Plan((), LOADS)},
    ):
        with pytest.raises(InvalidPlan):
            confirm(day(), replace(honest, **lie))
