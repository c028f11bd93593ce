"""What each container costs and emits, the figures of a period, and a plan that is not stored."""

import pytest

from support.workspaces import day


def test_a_train_is_shared_among_the_containers_of_all_days(depot):
    depot.train("T1", days="Tue", price=99_975)
    depot.order("A", 1, "HUB", customer="First")
    depot.order("B", 4, "HUB", ready=day(1), customer="Second")
    for offset in (0, 1):
        depot.plan_fast(offset, "horizon_days=2", "costs.storage_per_hour=0")
    assert depot.rows("SELECT DISTINCT customer, cost, co2_kg FROM shipments ORDER BY 1") == [
        ("First", 20_000, None),
        ("Second", 20_000, None),
    ]


def test_co2_counts_the_km_by_road_by_feeder_and_by_train(depot):
    depot.order("A", 1, tonnes=10)
    depot.order("B", 1, "YARD", tonnes=20)
    depot.plan_fast(0, "emissions.road_g_per_tonne_km=100", "emissions.rail_g_per_tonne_km=20")
    assert depot.rows("SELECT co2_kg FROM shipments ORDER BY order_id") == [(2060,), (4120,)]


def test_a_period_counts_a_container_that_waits_twice_once(depot):
    depot.order("A", 25, "HUB", splittable="yes")
    for offset in (0, 1):
        depot.plan_fast(offset)
    [(cost,)] = depot.rows("SELECT sum(total_cost) FROM kpis")
    [row] = depot.rows(f"FROM period_kpis('{day(0)}', '{day(1)}')")
    assert row == pytest.approx((20, 15, cost, cost / 20, 1, None))


def test_a_dry_run_gives_the_changes_and_writes_no_file(depot):
    depot.plan_fast(0)
    depot.order("QUOTE", 2, "FARM")
    files = {file: file.read_bytes() for file in depot.path.rglob("*") if file.is_file()}
    run = depot.plan_fast(0, dry_run=True)
    assert (run.kpis["containers_planned"], run.result.run_id) == (6, None)
    assert run.result.changes.height
    for file in depot.path.rglob("*"):
        assert file.is_dir() or "lock" in file.name or files[file] == file.read_bytes()
