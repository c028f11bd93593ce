"""Scenarios of a backtest, and varied settings that a column overrides."""

import pytest

from landbridge._inputs import load_settings, read_inputs
from landbridge._research.experiments.overridden import overridden
from support.workspaces import MONDAY, day


@pytest.fixture
def backtest(cli, depot, tmp_path):
    def run(**files):
        (folder := tmp_path / "less").mkdir(exist_ok=True)
        for name, text in files.items():
            (folder / f"{name}.{'toml' if name == 'settings' else 'csv'}").write_text(text)
        dates = ("--date", MONDAY, "--until", day(1))
        return cli("backtest", depot.path, *dates, "--scenario", f"less={folder}", "--direct")

    return run


@pytest.mark.long
def test_a_scenario_replaces_its_tables_and_settings_alone(backtest, depot):
    depot.order("A", 12, splittable="yes")
    timetable = "train_id,hub,terminal,departs\nT1,HUB,WEST,18:00"
    outcome = backtest(timetable=timetable, settings="trains.capacity = 5")
    assert "less leaves 2 more unmoved" in outcome.out
    query = "SELECT scenario, containers_planned, containers_stranded FROM backtest_policies"
    assert depot.rows(f"{query} ORDER BY policy") == [(None, 12, 0), ("less", 10, 2)]


def test_a_scenario_with_a_misnamed_file_is_refused(backtest):
    outcome = backtest(tractors="fleet_id,hub,tractors,days\nown,HUB,1,Mon")
    assert outcome.status == 2
    assert "scenario less: tractors.csv: is not read, but has the columns of fleet" in outcome.err


def test_a_column_that_overrides_a_varied_setting_is_named(depot):
    depot.train("T2", min_load=3)
    keys = ["trains.capacity", "trains.min_load", "trains.cutoff_hours", "confidence.time"]
    warnings = overridden(keys, read_inputs(depot.path, load_settings(depot.path)))
    assert [each.partition(" of timetable.csv")[0] for each in warnings] == [
        "Varying trains.capacity has no effect: the column capacity",
        "Varying trains.min_load has no effect on 1 of 2 rows: the column min_load",
    ]
