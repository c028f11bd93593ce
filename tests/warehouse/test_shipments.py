"""What each container costs and emits, the figures of a period, and a plan that is not stored."""

import duckdb
import polars as pl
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


def test_the_shares_say_what_is_held_and_what_is_carried_over(depot):
    depot.order("A", 15, "HUB", splittable="yes")
    depot.order("B", 10, "HUB", ready=day(1), splittable="yes")
    depot.order("C", 2, "HUB", ready=day(5))
    for offset in (0, 1):
        depot.plan_fast(offset)
    shares = "SELECT round(moved_share, 2), round(same_day_share, 2) FROM daily_kpis"
    assert depot.rows(shares) == [(0.67, 0.67), (0.67, 0.5)]
    assert depot.rows("FROM waiting_orders") == [("B", 5, 5, 0, 0), ("C", 2, 0, 0, 2)]


def test_two_runs_can_be_compared_in_a_warehouse_that_is_attached(depot):
    depot.plan_fast(0)
    depot.order("A", 5)
    depot.plan_fast(0)
    with duckdb.connect() as db:
        db.execute(f"ATTACH '{depot.warehouse}' AS other (READ_ONLY)")
        query = (
            "SELECT * EXCLUDE (run_before, run_after) FROM other.run_changes WHERE run_before = 1"
        )
        found = db.execute(query).fetchall()
        assert found == db.execute("USE other; FROM changes_between(1, 2)").fetchall()
    assert found == [("A", "train", "T1", day(0), 4, 5)]


def test_sql_writes_parquet(depot, cli, tmp_path):
    depot.plan_fast(0)
    query, file = "FROM shipments ORDER BY container", tmp_path / "rows.parquet"
    assert cli("sql", depot.path, query, "--output", file).status == 0
    assert pl.read_parquet(file).rows() == depot.rows(query)
    assert cli("sql", depot.path, query, "--output", depot.warehouse).status == 2
