"""A workspace's own Great Expectations suites, and the table `validations`."""

import json
import shutil

import pytest

import landbridge
from support.workspaces import MONDAY

OWN = "SELECT expectation, column_name, success, unexpected_count FROM validations WHERE suite_file"


def suite(depot, table, *expectations):
    (folder := depot.path / "expectations").mkdir(exist_ok=True)
    (folder / f"{table}.json").write_text(
        json.dumps({"name": "ours", "expectations": expectations})
    )


def expect(name, severity="critical", **kwargs):
    return {"type": f"expect_{name}", "kwargs": kwargs, "severity": severity}


def test_a_suite_sees_plain_values_and_sets_rows_aside(depot):
    depot.order("A", 4, customer="R&D", seal="ok", ready=f"{MONDAY} 03:00")
    depot.order("B", 7, customer="R&D", seal="broken")
    depot.order("C", 0, customer="R&D", seal="ok", status="cancelled")
    suite(
        depot,
        "demand",
        expect("column_values_to_be_in_set", column="customer", value_set=["R&D"]),
        expect("column_values_to_match_regex", column="seal", regex="^ok$"),
        expect("column_min_to_be_between", "warning", column="containers", min_value=1),
        expect("column_values_to_be_between", column="ready", min_value=f"{MONDAY}T00:00:00"),
    )
    run = depot.plan()
    assert depot.manifests() == [("T1", 0, "A", 4)]
    assert depot.rows('SELECT file, "row", "column", value FROM rejected_rows') == [
        ("demand.csv", 3, "seal", "broken")
    ]
    assert [row[1:] for row in depot.rows(f"{OWN} = 'expectations/demand.json'")] == [
        ("customer", True, 0),
        ("seal", False, 1),
        ("containers", False, None),
        ("ready", True, 0),
    ]
    assert any("containers = '0': does not meet" in each.detail for each in run.built.notices)
    # No order has a due time, so nothing was evaluated about it.
    assert depot.rows("FROM validations WHERE description = 'due ≥ ready'") == []
    assert depot.rows("FROM validations WHERE description = 'origin is a known station'")


@pytest.mark.parametrize(
    ("table", "expectation"),
    [
        ("timetable", expect("column_values_to_be_between", column="capacity", min_value=20)),
        ("demand", expect("table_row_count_to_be_between", min_value=2)),
    ],
)
def test_a_run_that_a_suite_stops_keeps_its_validations(depot, table, expectation):
    suite(depot, table, expectation)
    with pytest.raises(landbridge.InputError, match=f"expectations/{table}.json"):
        depot.plan()
    failed = (
        "SELECT status, expectation FROM validations JOIN runs USING (run_id) WHERE NOT success"
    )
    assert depot.rows(failed) == [("failed", expectation["type"])]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("demand", "{", "not JSON"),
        ("demand", "[]", "no list"),
        ("demand", {"type": "expect_wonders"}, "expect_wonders"),
        ("demand", expect("column_values_to_be_null", column="colour"), "'colour'"),
        ("demand", expect("column_values_to_be_between", column="origin", min_value=1), "1 \\("),
        ("customers", "{}", "is for no table"),
    ],
)
def test_a_suite_that_cannot_be_read_is_named(depot, name, text, cause):
    suite(depot, name, text)
    if isinstance(text, str):
        (depot.path / "expectations" / f"{name}.json").write_text(text)
    with pytest.raises(landbridge.InputError, match=f"expectations/{name}.json.*{cause}"):
        landbridge.read_day(depot.path, MONDAY)


@pytest.mark.long
def test_the_written_suites_can_be_used_and_count_as_a_changed_input(depot, cli):
    depot.plan()
    assert cli("validate", depot.path, "--date", MONDAY, "--write-suites").status == 0
    shutil.copytree(depot.path / "reports" / "suites", depot.path / "expectations")
    run = depot.plan(if_changed=True)
    assert (run.result.run_id, run.built.notices) == (2, ())
    assert {success for *_, success, _ in depot.rows(f"{OWN} IS NOT NULL")} == {True}
