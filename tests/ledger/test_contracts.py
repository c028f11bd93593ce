"""Trains as they are bought, over several days."""

import pytest

from landbridge._messages.problems import InputError
from support.workspaces import confirm_current_plans


def test_a_committed_train_is_paid_once_on_its_own_date_and_loaded_free_before(depot):
    depot.train("T1", days="Tue", committed="yes", price=50_000)
    depot.train("T2", days="Mon", price=1_000)
    for offset in (0, 1):
        depot.plan_fast(offset, "horizon_days=2")
    assert depot.manifests() == [("T1", 1, "A", 4)]
    assert depot.rows("SELECT train_cost FROM kpis ORDER BY plan_date") == [(0,), (50_025,)]
    confirm_current_plans(depot.path)


def test_a_stop_that_is_dropped_leaves_its_containers_at_the_hub(depot):
    depot.train("T1", days="Wed")
    depot.stop("T1", "EAST", transit_hours=100)
    depot.order("B", 3, destination="EAST")
    depot.plan_fast(0, "horizon_days=3")
    assert depot.rows("SELECT order_id, terminal FROM manifests") == [("A", "WEST"), ("B", "EAST")]
    depot.train("T1", days="Wed")
    depot.plan_fast(1, "horizon_days=3")
    assert depot.manifests() == [("T1", 2, "A", 4)]
    assert depot.rows("SELECT DISTINCT station FROM shipments WHERE order_id = 'B'") == [("HUB",)]
    assert depot.rows("SELECT order_id FROM notices WHERE code = 'train_cancelled'") == [("B",)]


@pytest.mark.long
@pytest.mark.parametrize("cell", [{"capacity": 12}, {"price": 7}, {"committed": "no"}])
def test_rows_of_one_train_that_contradict_each_other_are_both_named(depot, cell):
    depot.train("T1", price=5, committed="yes")
    depot.stop("T1", "EAST", **cell)
    with pytest.raises(InputError, match=rf"row 3, {next(iter(cell))}.*row 2"):
        depot.plan()


def test_earlier_days_tonnes_count_against_the_limit(depot):
    depot.train("T1", days="Wed", max_tonnes=100)
    depot.order("B", 2, ready="2027-01-05", tonnes=15, splittable="yes")
    for offset in (0, 1):
        depot.plan_fast(offset, "horizon_days=3")
    assert depot.rows("SELECT sum(tonnes) FROM manifests") == [(95,)]
    assert depot.rows("SELECT order_id, containers, reason FROM unplanned") == [
        ("B", 1, "too_heavy")
    ]


@pytest.mark.long
def test_a_train_is_filled_over_several_days_and_a_shortfall_is_told_in_time(depot):
    """One tractor fetches six a day."""
    settings = ("horizon_days=5", "lookahead.days=4", "lookahead.max_wait_days=4")
    depot.fleet("own,HUB,1,,")
    depot.train("T1", days="Fri", capacity=20, min_load=15)
    depot.order("A", 16, splittable="yes")
    depot.plan_fast(0, *settings)
    assert depot.manifests() == [("T1", 4, "A", 6)]
    assert not depot.rows("FROM notices WHERE code = 'min_load_at_risk'")
    depot.order("A", 11, splittable="yes")
    depot.plan_fast(1, *settings)
    [(detail,)] = depot.rows("SELECT detail FROM notices WHERE code = 'min_load_at_risk'")
    assert "only with 15 containers, and is expected to carry 11" in detail


def test_of_two_trains_that_cost_the_same_the_earlier_is_taken(depot):
    for id, departs in (("T1", "23:00"), ("T2", "12:00"), ("T3", "18:00")):
        depot.train(id, departs=departs, price=9000)
    depot.plan_fast(0, "horizon_days=2")
    assert depot.manifests() == [("T2", 0, "A", 4)]


@pytest.mark.long
def test_a_new_plan_for_yesterday_cannot_empty_a_train_that_has_left(depot, monkeypatch):
    depot.train("T1", days="Tue", departs="09:00")
    depot.plan_fast(0, "horizon_days=2")
    monkeypatch.setenv("LANDBRIDGE_NOW", "2027-01-05T11:00")
    depot.plan_fast(1, start="now")
    with pytest.raises(InputError, match="T1 of 2027-01-05, which has left with 4 containers"):
        depot.plan_fast(0, "horizon_days=1", later="replan")
    assert depot.manifests() == [("T1", 1, "A", 4)]


@pytest.mark.long
def test_nor_can_it_take_one_order_off_that_train(depot, monkeypatch):
    depot.train("T1", days="Tue", departs="09:00")
    depot.train("T2", days="Tue", departs="22:00")
    depot.order("A", 4, pin_train="T1")
    depot.order("B", 2)
    depot.plan_fast(0, "horizon_days=2")
    monkeypatch.setenv("LANDBRIDGE_NOW", "2027-01-05T11:00")
    depot.plan_fast(1, start="now")
    depot.order("B", 2, pin_train="T2")
    with pytest.raises(InputError, match="has left with 2 containers of order B"):
        depot.plan_fast(0, "horizon_days=2", later="replan")
    assert depot.manifests() == [("T1", 1, "A", 4), ("T1", 1, "B", 2)]
