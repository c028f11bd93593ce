"""Each rule and cost term has a day on which it binds, and a twin on which it does not."""

from collections import Counter

import pytest

from landbridge.models.check import confirm
from landbridge.models.day import Order
from landbridge.models.fuzzy import Triangle
from landbridge.models.solve import solve
from support.days import make_day, train

# At the default speeds, H to R takes 1.5 h empty and R to H 2 h loaded.
KM = {"H R": 120, "H T": 10_000, "F H": 600}


def planned(orders, trains=(), km=KM, stations=None, **settings):
    day = make_day(km, orders, trains, stations, **settings)
    solution = solve(day)
    assert solution.ending == "optimal"
    return solution.plan, confirm(day, solution)


def left(*args, **kwargs):
    return planned(*args, **kwargs)[1].bill.left


def on_trains(*args, **kwargs):
    carried = Counter()
    for load in planned(*args, **kwargs)[0].loads:
        carried[load.departure.train_id] += load.containers
    return dict(carried)


def tractors(*args, **kwargs):
    return len(planned(*args, **kwargs)[0].routes)


def test_every_cost_term_as_worked_by_hand():
    orders = [Order("road", "R", "T", 1), Order("rail", "F", "T", 2), Order("hub", "H", "T", 1)]
    trains = [train(capacity=(24, 34, 44), price=None)]
    _, verdict = planned(orders, trains, costs={"tractor_day": 600, "waiting_per_hour": 3})
    assert verdict.terms == pytest.approx(
        {
            "loaded_leg_cost": 120 * 6 + 195 + 312.5 * 0.2,
            "empty_leg_cost": 120 * 2 + 195 + 312.5 * 0.5,
            "train_cost": 34 * 10_000 * 4.9 + 25,
            "feeder_cost": 2 * 600 * 2.025 + 25,
            "transfer_cost": 2 * 312.5 * 0.5,
            "tractor_cost": 600,
            "waiting_cost": 3 * (18 + 2 * 10 + 20),
        }
    )


@pytest.mark.parametrize(("level", "carried"), [(0, 44), (0.3, 38), (0.5, 34), (0.87, 26), (1, 24)])
def test_capacity_falls_as_its_confidence_rises(level, carried):
    orders, trains = [Order("O", "H", "T", 50, splittable=True)], [train(capacity=(24, 34, 44))]
    assert on_trains(orders, trains, confidence={"capacity": level}) == {"X1": carried}


@pytest.mark.parametrize(("level", "chosen"), [(0.5, "X1"), (0.51, "X2")])
def test_time_confidence_decides_whether_a_tractor_makes_the_cutoff(level, chosen):
    # At λ = 0.5: 1.5 h out, 0.5 h loading, 2 h back and 0.5 h transfer, to the second.
    trains = [train(departs=6.5, cutoff_hours=2), train("X2", price=2000)]
    assert on_trains([Order("O", "R", "T", 1)], trains, confidence={"time": level}) == {chosen: 1}


@pytest.mark.parametrize(("origin", "latest_ready"), [("F", 9.5), ("H", 19.5), ("R", 17)])
def test_each_kind_of_origin_must_be_ready_in_time(origin, latest_ready):
    assert left([Order("O", origin, "T", 1, ready=latest_ready)], [train()]) == {}
    assert left([Order("O", origin, "T", 1, ready=latest_ready + 0.01)], [train()]) == {"O": 1}


@pytest.mark.parametrize(("due", "chosen"), [(260, "X1"), (259, "X2")])
def test_a_due_time_pays_for_the_faster_train(due, chosen):
    trains = [train(), train("X2", transit_hours=200, price=2000)]
    assert on_trains([Order("O", "H", "T", 1, due=due)], trains) == {chosen: 1}


def test_a_road_order_is_due_unloaded():
    assert left([Order("O", "H", "R", 1, due=2.7)]) == {}
    assert left([Order("O", "H", "R", 1, due=2.69)]) == {"O": 1}


@pytest.mark.parametrize(
    ("limits", "needed"),
    [
        ({}, 1),
        ({"max_driving_hours": 7}, 1),
        ({"max_driving_hours": 6.9}, 2),
        ({"shift_end": "08:24"}, 1),
        ({"shift_end": "08:23"}, 2),
        ({"shift_start": "15:37"}, 2),
    ],
)
def test_the_shift_and_the_driving_limit_call_for_a_second_tractor(limits, needed):
    orders = [Order("O", "R", "H", 2)]
    assert tractors(orders, tractors=limits, costs={"tractor_day": 1}) == needed


@pytest.mark.parametrize(("fleet", "waiting"), [(None, {}), (2, {"O": 1}), (0, {"O": 3})])
def test_a_hub_sends_out_no_more_than_its_fleet(fleet, waiting):
    orders, stations = [Order("O", "R", "H", 3, splittable=True)], {"H": {"tractors": fleet}}
    assert left(orders, stations=stations, tractors={"max_driving_hours": 4}) == waiting


def test_two_empty_legs_in_a_row_are_no_way_round_a_closed_road():
    km = {"H R1": 50, "R1 R2": 50, "R2 R3": 50, "R3 H": 50}
    assert left([Order("far", "R2", "R3", 1)], km=km) == {"far": 1}
    assert left([Order("far", "R2", "R3", 1), Order("link", "R1", "R2", 1)], km=km) == {}


def test_an_order_is_moved_at_a_loss_when_it_opens_a_short_cut():
    km = {"H R1": 20, "R1 R2": 20, "H R2": 500, "R2 H": 20}
    orders = [Order("far", "R2", "H", 1), Order("link", "R1", "R2", 1, unplanned_cost=0)]
    assert left(orders, km=km) == {}
    assert left(orders, km=km | {"H R2": 40}) == {"link": 1}


def test_only_a_splittable_order_is_shared_between_trains():
    trains = [train(capacity=3), train("X2", capacity=2, price=2000)]
    assert on_trains([Order("O", "H", "T", 4)], trains) == {}
    assert sum(on_trains([Order("O", "H", "T", 4, splittable=True)], trains).values()) == 4


@pytest.mark.parametrize(("least", "chosen"), [(3, "X1"), (4, "X2")])
def test_a_train_does_not_run_below_its_minimum_load(least, chosen):
    trains = [train(min_load=least), train("X2", price=2000)]
    assert on_trains([Order("O", "H", "T", 3)], trains) == {chosen: 3}


def test_a_train_loaded_earlier_is_free_has_no_minimum_and_offers_what_is_left():
    trains = [train(), train("X2", price=9000, min_load=9, booked=7)]
    plan, verdict = planned([Order("O", "H", "T", 3)], trains)
    assert (plan.loads[0].departure.train_id, verdict.terms["train_cost"]) == ("X2", 0)
    assert on_trains([Order("O", "H", "T", 4)], trains) == {"X1": 4}


@pytest.mark.parametrize(("rate", "chosen"), [(0, "X1"), (11, "X2")])
def test_the_cost_of_waiting_pays_for_the_earlier_train(rate, chosen):
    trains = [train(), train("X2", departs=10, price=1100)]
    orders = [Order("O", "H", "T", 1)]
    assert on_trains(orders, trains, costs={"waiting_per_hour": rate}) == {chosen: 1}


@pytest.mark.parametrize(("days", "waiting"), [(0, {"O": 1}), (2, {})])
def test_the_penalty_grows_until_the_order_is_worth_moving(days, waiting):
    assert (
        left([Order("O", "H", "T", 1, unplanned_cost=1000, days_waiting=days)], [train()])
        == waiting
    )


def test_a_stations_own_handling_time_sends_the_order_to_the_other_hub():
    km = {"R H1": 100, "R H2": 110}
    orders, trains = [Order("O", "R", "T", 1)], [train(hub="H1"), train("X2", hub="H2")]
    assert on_trains(orders, trains, km) == {"X1": 1}
    assert on_trains(orders, trains, km, {"H1": {"transfer": Triangle(1, 2, 3)}}) == {"X2": 1}


@pytest.mark.parametrize(
    ("orders", "trains", "km"),
    [
        ([], [], {}),
        ([], [train()], KM),
        ([Order("O", "R", "T", 1)], [], KM),
        ([Order("O", "R1", "R2", 1)], [], {"R1 R2": 10}),
        ([Order("O", "R", "T", 1)], [train()], {"H R": 5000}),
    ],
    ids=["nothing", "no orders", "no trains", "no hub", "no hub in reach"],
)
def test_days_on_which_nothing_can_move_are_ordinary(orders, trains, km):
    assert left(orders, trains, km) == {order.id: 1 for order in orders}
