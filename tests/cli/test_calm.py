"""What the terminal says, and how often."""

import os
import subprocess
import sys

from support.workspaces import MONDAY, day


def test_help_has_daily_work_first_and_research_last(cli):
    text = cli("--help").out
    places = [
        text.index(word) for word in ("Daily work:", "  plan ", "  sql ", "Research:", "  study ")
    ]
    assert places == sorted(places)


def test_a_warning_of_several_dates_is_printed_once_with_its_count(cli, depot):
    depot.order("A", 11, colour="red")
    outcome = cli("plan", depot.path, "--date", MONDAY, "--until", day(1), "--direct")
    [line] = [line for line in outcome.err.splitlines() if "colour" in line]
    assert line.endswith("(2 times)")
    assert "proven optimal for this day and these inputs, and still leaves 11" in outcome.out


def test_a_day_that_only_sends_off_an_earlier_load_counts_that_train(depot):
    depot.train("T1", days="Tue")
    depot.plan_fast(0, "horizon_days=2")
    assert depot.plan_fast(1).figures["Trains"] == "1 with containers of earlier days only"


def test_csv_and_json_are_utf8_on_any_console(depot):
    depot.plan_fast()
    for form in ("csv", "json"):
        command = [
            sys.executable,
            "-m",
            "landbridge",
            "sql",
            depot.path,
            "SELECT '西安'",
            "--format",
        ]
        environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
        done = subprocess.run([*command, form], env=environment, capture_output=True, check=True)
        assert "西安" in done.stdout.decode()


def test_a_table_that_is_still_the_sample_is_called_so(cli, tmp_path):
    cli("init", tmp_path)
    (tmp_path / "stations.csv").write_text("station_id,kind\nCHANGDE,road\nXIAN,hub\nLODZ,terminal")
    errors = cli("validate", tmp_path).err
    assert (
        "fleet.csv, row 2, hub = 'CHENGDU': is not a known station. This table is still" in errors
    )
    assert "CHANGDE" not in errors
