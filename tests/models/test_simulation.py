"""The simulation, against probabilities in closed form."""

import dataclasses
import math

import pytest

from landbridge.models.check import check
from landbridge.models.day import FleetRow, Order
from landbridge.models.parameters import Confidence
from landbridge.models.plan import Leg, Load, Plan, Route
from landbridge.models.simulation import simulate
from landbridge.models.solve import solve
from support.days import make_day, random_day, train

DRAWS = 41_000  # not a whole number of batches
CRISP = {"load": 0, "unload": 0, "transfer": 0}


def chance(p):
    """Within four standard errors."""
    return pytest.approx(p, abs=4 * math.sqrt(p * (1 - p) / DRAWS) + 1e-12)


def replay(day, plan):
    assert check(day, plan).valid
    return simulate(day, plan, DRAWS, seed=1)


def fetch(departure):
    """An hour out and an hour back, with one container for the train."""
    legs = (Leg("H", "R"), Leg("R", "H", "a", departure.id))
    return Plan((Route("t", "H", legs),), (Load("a", departure.id, 1),))


def one_leg_day(departure, handling, **tractors):
    tractors = {"empty_kmh": 60, **tractors}
    order = Order("a", "R", "T", 1)
    return make_day(
        {"H R": 60}, [order], [departure], handling_hours=CRISP | handling, tractors=tractors
    )


@pytest.mark.parametrize("step", ["load", "transfer"])
def test_one_leg_misses_its_train_as_often_as_the_triangles_tail_says(step):
    departure = train(departs=4.5, cutoff_hours=1.0)
    risks = replay(one_leg_day(departure, {step: [0, 1, 3]}), fetch(departure))
    [risk], tail = risks.moves.values(), (3 - 1.5) ** 2 / ((3 - 0) * (3 - 1))
    assert risk.chance_late == risk.chance_left_behind == chance(tail)
    assert risk.slack_hours == pytest.approx(1.5 - 4 / 3, abs=0.02)
    assert risks.totals.chance_trouble == risks.totals.expected_left_behind == risk.chance_late
    error = math.sqrt(tail * (1 - tail) / DRAWS)
    assert risks.totals.left_behind_error == pytest.approx(error, rel=0.05)


def test_two_delays_are_drawn_independently():
    """Each is the sum of two uniforms, so their sum is Irwin-Hall: P(sum > 3) = 1/24."""
    departure = train(departs=5.0)
    day = one_leg_day(departure, {"load": [0, 1, 2], "transfer": [0, 1, 2]})
    assert replay(day, fetch(departure)).totals.expected_late_for_train == chance(1 / 24)


def test_a_shift_overruns_when_the_last_unloading_does():
    departure = train()
    day = one_leg_day(departure, {"unload": [0, 1, 2]}, shift_end="03:30")
    risks = replay(day, fetch(departure))
    assert risks.shifts["t"].chance_overrun == risks.totals.expected_shifts_overrun == chance(1 / 8)
    assert risks.totals.expected_left_behind == 0


def test_waiting_for_a_container_absorbs_an_earlier_delay():
    orders = [Order("a", "H", "R", 1, due=2.5), Order("b", "R", "H", 1, ready=6, due=8.5)]
    orders.append(Order("c", "H", "R", 1))
    day = make_day({"H R": 60}, orders, handling_hours=CRISP | {"load": [0, 1, 2]})
    legs = (Leg("H", "R", "a"), Leg("R", "H", "b"), Leg("H", "R", "c"), Leg("R", "H"))
    risks = replay(day, Plan((Route("t", "H", legs),)))
    first, second, never_due = risks.moves.values()
    assert (first.chance_late, second.chance_late) == (chance(1 / 8), chance(1 / 8))
    assert never_due == (None, 0, 0, 0)
    assert risks.totals.expected_late_by_road == first.chance_late + second.chance_late


def test_a_train_overflows_as_its_capacity_says_and_earlier_bookings_go_first():
    departure = train(capacity=(24, 34, 44), booked=4)
    day = make_day({"H F": 60}, [Order("a", "F", "T", 26)], [departure])
    risks = replay(day, Plan(loads=(Load("a", departure.id, 26),)))
    below = [(n - 0.5 - 24) ** 2 / 200 for n in range(25, 31)]  # P(capacity < n)
    risk, [move] = risks.trains[departure.id], risks.moves.values()
    assert (risk.containers, risk.chance_overflow) == (30, chance(below[-1]))
    assert risk.expected_bumped == pytest.approx(sum(below), abs=0.025)
    assert move.chance_left_behind == pytest.approx(risk.expected_bumped / 26)


def test_containers_that_are_late_take_no_room():
    departure = train(departs=2.0, capacity=(3, 6, 6))
    orders = [Order("a", "F", "T", 3), Order("b", "H", "T", 3)]
    day = make_day({"H F": 60}, orders, [departure], handling_hours={"transfer": [0, 1, 2]})
    risks = replay(day, Plan(loads=tuple(Load(o.id, departure.id, 3) for o in orders)))
    assert risks.trains[departure.id].chance_overflow == chance(0.5 * (2.5 / 3) ** 2)


def planned_at(level, seed):
    day = random_day(seed, containers=7)
    confidence = Confidence(capacity=level, time=level)
    parameters = day.parameters.model_copy(update={"confidence": confidence})
    day = dataclasses.replace(day, parameters=parameters)
    return day, solve(day).plan


@pytest.mark.parametrize("days", [4, pytest.param(40, marks=pytest.mark.long)])
def test_a_plan_made_at_full_confidence_never_fails_and_a_bold_one_does(days):
    def trouble(level):
        return [simulate(*planned_at(level, n), 2000, n).totals.chance_trouble for n in range(days)]

    assert not any(trouble(1))
    assert sum(map(bool, trouble(0))) >= days / 4


def test_the_seed_decides_the_figures():
    departure = train(departs=3.5)
    day, plan = one_leg_day(departure, {"load": [0, 1, 3]}), fetch(departure)
    assert simulate(day, plan, 500, 1) == simulate(day, plan, 500, 1) != simulate(day, plan, 500, 2)


def test_a_tractor_that_finds_the_hub_closed_waits_and_misses_its_train():
    departure = train()
    day = one_leg_day(departure, {"load": [0, 1, 3]})
    hub = dataclasses.replace(day.stations["H"], opening=((0, 3.5), (25, 30)))
    risks = replay(dataclasses.replace(day, stations=day.stations | {"H": hub}), fetch(departure))
    [risk] = risks.moves.values()
    assert risk.chance_late == risks.shifts["t"].chance_overrun == chance(0.375)


def test_breaks_take_their_time_and_each_fleet_has_its_own_shift():
    departure = train()
    day = one_leg_day(departure, {"load": [0, 1, 3]}, break_after_hours=1.5, break_minutes=30)
    day = dataclasses.replace(day, fleet_rows=(FleetRow("night", "H", 1, 1, 5),))
    assert replay(day, fetch(departure)).shifts["t"].chance_overrun == chance(0.375)


def test_a_missed_pickup_is_late():
    orders = [Order("a", "H", "R", 1), Order("b", "R", "H", 1, pickup_by=2.5)]
    day = make_day({"H R": 60}, orders, handling_hours=CRISP | {"load": [0, 1, 3]})
    plan = Plan((Route("t", "H", (Leg("H", "R", "a"), Leg("R", "H", "b"))),))
    assert [risk.chance_late for risk in replay(day, plan).moves.values()] == [0, chance(0.375)]


@pytest.mark.parametrize(
    ("capacity", "containers", "distribution", "chance"),
    [((50, 55, 55), 55, "triangular", 0.81), ((41, 50, 55), 48, "credibility", 7 / 18)],
)
def test_a_drawn_capacity_is_rounded_as_its_distribution_needs(
    capacity, containers, distribution, chance
):
    day = make_day({"H T": 1000}, [Order("A", "H", "T", containers)], [train(capacity=capacity)])
    [id] = day.departures
    risks = simulate(day, Plan((), (Load("A", id, containers),)), 20_000, 0, distribution)
    assert risks.trains[id].chance_overflow == pytest.approx(chance, abs=0.015)
