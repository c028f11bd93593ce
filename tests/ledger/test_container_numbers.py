"""Each container keeps its number and its weight, from the order to the manifest."""

import pytest

import landbridge
from support.workspaces import box, confirm_current_plans

BOXES = {box(1): 28, box(2): 9, box(3): 12}
GATE_LOG = "date,order_id,containers,container_no"


@pytest.fixture
def depot(depot):
    depot.boxes("A", BOXES, splittable="yes")
    return depot


def states(depot):
    return dict(depot.rows("SELECT container_no, state FROM shipments"))


def in_state(depot, state):
    return {number for number, own in states(depot).items() if own == state}


def test_the_light_containers_ride_and_the_heavy_one_follows(depot, capsys):
    depot.train("T1", max_tonnes=30)
    depot.plan_fast()
    assert depot.rows("SELECT container_no, tonnes FROM manifests") == [(f"{box(2)}, {box(3)}", 21)]
    hauled = depot.rows("SELECT container_no FROM routes WHERE order_id NOTNULL ORDER BY 1")
    assert hauled == [(box(2),), (box(3),)]
    depot.plan_fast(1)
    assert in_state(depot, "gone") == set(BOXES)
    print(landbridge.explain(depot.path, box(1).lower(), estimate=True))
    assert "T1 of 2027-01-05, leaving at 18:00" in capsys.readouterr().out


def test_the_container_that_the_actuals_name_is_the_one_that_stayed(depot):
    depot.plan_fast()
    depot.actuals((0, "A", 0, box(2)), header=GATE_LOG)
    depot.plan_fast(1)
    assert depot.rows("SELECT container_no FROM manifests ORDER BY train_date")[1] == (box(2),)


def test_a_gate_log_that_names_another_container_exchanges_the_two(depot):
    depot.train("T1", max_tonnes=30, days="Mon")
    depot.plan_fast()
    depot.actuals((0, "A", 1, box(1)), (0, "A", 1, box(2)), header=GATE_LOG)
    depot.plan_fast(1)
    assert in_state(depot, "waiting") == {box(3)}


def test_a_hold_by_number_keeps_back_that_container_alone(depot):
    depot.delays({"container_no": box(3), "until": "2027-01-05 08:00"})
    depot.plan_fast()
    assert in_state(depot, "waiting") == {box(3)}
    assert depot.rows("SELECT reason FROM unplanned") == [("on_hold",)]


def test_the_row_that_is_deleted_is_the_container_that_is_withdrawn(depot):
    depot.train("T1", days="Wed")
    depot.plan_fast(0, "horizon_days=3")
    depot.boxes("A", {box(2): 9, box(3): 12}, splittable="yes")
    depot.plan_fast(1, "horizon_days=3")
    assert in_state(depot, "withdrawn") == {box(1)}
    assert depot.rows("SELECT tonnes FROM manifests") == [(21,)]


def test_a_plan_from_a_time_of_day_keeps_the_numbers_of_what_has_begun(depot):
    depot.fleet("own,HUB,1,,")
    legs = "SELECT leg, container_no FROM routes WHERE loads_at < '2027-01-04 04:00'"
    depot.plan_fast()
    before = depot.rows(legs)
    depot.boxes("A", {box(4): 5, **dict(reversed(BOXES.items()))}, splittable="yes")
    depot.plan_fast(start="04:00")
    assert (depot.rows(legs), len(before)) == (before, 2)
    assert in_state(depot, "gone") == {*BOXES, box(4)}
    confirm_current_plans(depot.path)


def test_a_pair_of_small_boxes_has_both_numbers_and_their_sum(depot):
    depot.boxes("A", BOXES, size=20)
    depot.plan_fast()
    found = depot.rows("SELECT container_no, tonnes FROM shipments ORDER BY container")
    assert found == [(f"{box(1)}, {box(2)}", 37), (box(3), 12)]


@pytest.mark.long
def test_a_number_on_two_orders_or_with_a_wrong_check_digit_gets_a_warning(depot):
    depot.boxes("B", {box(2): 9, "LBRU0000999": 9})
    depot.plan()
    warnings = " ".join(detail for (detail,) in depot.rows("SELECT detail FROM notices"))
    assert "check digit" in warnings
    assert "row 3" in warnings
    assert "row 5" in warnings
