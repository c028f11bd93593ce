"""The examples in the pages on results, operations and Python run, and the tables are complete."""

import contextlib
import re
from typing import get_args

import pytest

import landbridge
from landbridge.models.explain.codes import Code
from support.manual import examples, page
from support.workspaces import Depot


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    depot = Depot(tmp_path_factory.mktemp("docs") / "depot")
    depot.plan()
    depot.order("large", 11)
    depot.order("small", 1)
    depot.order("bad", -1)
    depot.plan()
    with contextlib.suppress(landbridge.InputError):
        depot.plan(strict=True)
    return depot.path


def test_each_query_gives_rows(planned):
    for query in (
        sql for name in ("analysis", "operations", "results") for sql in examples(name, "sql")
    ):
        assert landbridge.query(planned, query).height, query


def test_the_results_page_names_every_column_of_a_plan_and_every_reason(planned):
    named = set(re.findall(r"`(\w+)`", page("results")))
    for table in ("routes", "train_loads", "trains", "unplanned", "kpis", "orders", "runs"):
        assert set(landbridge.query(planned, f"FROM {table}").columns) <= named
    assert set(get_args(Code)) <= named


def test_the_suite_shown_sets_a_large_order_aside(depot):
    [suite] = examples("analysis", "json")
    (depot.path / "expectations").mkdir()
    (depot.path / "expectations" / "demand.json").write_text(suite, encoding="utf-8")
    depot.order("large", 61)
    depot.plan()
    assert depot.rows("SELECT value FROM rejected_rows") == [("61",)]


def test_the_python_examples_run_in_order(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("init", "depot").status == 0
    names = {}
    for example in examples("python", "python"):
        exec(example, names)
    assert names["again"].kpis["containers_planned"].item() > 0
