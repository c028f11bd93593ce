"""`plan`, `demo` and `replay`, without Prefect. The flow has its own tests."""

import csv
import json
from pathlib import Path

import polars as pl
import pytest

from support.days import make_day
from support.processes import ctrl_c_at_the_first_plan
from support.workspaces import MONDAY, confirm_current_plans, rows

DIRECT = ("--direct", "--date", MONDAY)
QUICK = ("--direct", "--set", "solver.time_limit_seconds=1")


def test_json_is_the_kpis_row_alone_and_holds_the_known_optimum(cli, copy_day):
    workspace = copy_day("rich-1")
    status, out, _ = cli("plan", workspace, *DIRECT, "--json", "--set", "solver.gap=0")
    optima = (Path(__file__).parents[1] / "days" / "optima.csv").read_text().splitlines()
    assert status == 0
    assert json.loads(out)["objective"] == pytest.approx(
        float(dict(csv.reader(optima))["rich-1"]), abs=1
    )
    assert [json.loads(out)] == json.loads(
        cli("sql", workspace, "FROM kpis", "--format", "json").out
    )


@pytest.mark.long
def test_the_summary_shows_what_stays_behind_with_ids_as_plain_text(cli, depot):
    depot.order("[bold]x[/bold]:ship:", 11)
    depot.order("bad", "many")
    status, out, err = cli("plan", depot.path, *DIRECT)
    assert status == 0
    assert "4 planned, 11 unplanned" in out
    assert "proven optimal" in out
    assert "T1  HUB to WEST  Mon 18:00  4 of 10" in out
    assert "[bold]x[/bold]:ship:  11 containers" in out
    assert "Set aside: demand.csv, row 4, containers = 'many'" in err
    assert depot.rows('SELECT file, "row", "column", value FROM rejected_rows') == [
        ("demand.csv", 4, "containers", "many")
    ]
    assert cli("plan", depot.path, *DIRECT, "--strict").status == 2


@pytest.mark.long
def test_a_day_with_no_orders_and_no_trains_is_an_ordinary_day(cli, depot):
    depot.withdraw("A")
    depot.train("T1", days="Sun")
    status, out, _ = cli("plan", depot.path, *DIRECT, "--until", "2027-01-05", "--json")
    assert status == 0
    assert [json.loads(line)["objective"] for line in out.splitlines()] == [0, 0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--date", "4/1/27"], "Write it as 2027-01-04"),
        (["--date", "9999-12-31"], "out of range"),
        (["--date", "2027-01-04", "--until", "2027-01-01"], "is before 2027-01-04"),
        (["--date", "2027-01-04", "--until", "2072-01-05"], "more than 366 days"),
        (["--set", "confidence.tme=1"], "confidence.time"),
        (["--later", "maybe"], "replan"),
    ],
)
@pytest.mark.long
def test_a_mistake_exits_with_2_and_says_what_to_do(cli, depot, options, message):
    status, out, err = cli("plan", depot.path, "--direct", *options)
    assert (status, out) == (2, "")
    assert message in err


def test_nothing_is_written_in_a_folder_that_is_no_workspace(cli, tmp_path):
    for folder in (tmp_path, tmp_path / "missing"):
        status, _, err = cli("plan", folder)
        assert status == 2
        assert "landbridge init" in err
    assert not list(tmp_path.iterdir())


@pytest.mark.long
def test_ctrl_c_in_the_search_stores_the_best_plan_and_ends_the_range(cli, tmp_path):
    from landbridge._sample import write_sample

    write_sample(tmp_path, MONDAY)
    with ctrl_c_at_the_first_plan() as pressed:
        status, out, err = cli(
            "plan", tmp_path, *DIRECT, "--until", "2027-01-06", "--set", "solver.gap=0"
        )
    assert status == 1
    assert "The search was interrupted" in out
    assert "the best plan so far for 2027-01-04 is stored" in err
    assert "2027-01-05 and the dates after it are not planned" in err
    assert confirm_current_plans(tmp_path) == [MONDAY]
    assert rows(tmp_path, "SELECT objective FROM kpis")[0][0] <= pressed[0].objective + 0.01


@pytest.mark.long
def test_demo_can_run_again_and_keeps_an_edited_sample(cli, tmp_path):
    status, out, err = cli("demo", tmp_path, *QUICK)
    assert (status, err) == (0, "")
    assert "Unplanned orders" in out
    demand = tmp_path / "demand.csv"
    edited = "".join(demand.read_text().splitlines(keepends=True)[:3])
    demand.write_text(edited)
    assert cli("demo", tmp_path, *QUICK).status == 0
    assert demand.read_text() == edited


def test_demo_refuses_to_overwrite_a_workspace(cli, depot):
    before = (depot.path / "demand.csv").read_text()
    assert cli("demo", depot.path, *QUICK).status == 2
    assert (depot.path / "demand.csv").read_text() == before


@pytest.mark.long
def test_replay_solves_a_past_run_from_the_warehouse_and_stores_nothing(cli, depot):
    objective = depot.plan().kpis["objective"]
    depot.order("A", 9)
    before = depot.warehouse.read_bytes()
    assert json.loads(cli("replay", depot.path, 1, "--json").out)["objective"] == objective
    assert "now (+4.00)" in cli("replay", depot.path, 1, "--set", "costs.loaded_leg=196").out
    assert cli("replay", depot.path, 2).status == 2
    assert depot.warehouse.read_bytes() == before


def test_a_short_fleet_is_summed_up_as_two_figures():
    from landbridge._messages.quality import quality

    kpis = {"objective": 3.005e7, "lower_bound": 2e7, "gap": 4.0, "ending": "time_limit"}
    kpis |= {"collection_cost": 1e6, "containers_unplanned": 3}
    kpis |= {"fewest_unplanned": 2, "routes_gap": 0.003}
    unplanned = pl.DataFrame({"reason": "fleet_used_up", "containers": 3, "penalty": 3e7})
    said = str(quality(make_day({}), kpis, unplanned))
    assert "1 unplanned container might still be moved, and 50,000 CNY" in said
    assert "least 2 containers must wait" in said
    assert "0.30%" in said
