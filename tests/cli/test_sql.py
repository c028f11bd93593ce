import json

import pytest

from support.workspaces import Depot


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    depot = Depot(tmp_path_factory.mktemp("sql") / "it's a 工作区")
    depot.order("=1+1", 2)
    depot.plan()
    return depot


QUERY = "SELECT order_id, train_date, -containers AS n, NULL AS blank FROM train_loads ORDER BY n"


def test_a_table_has_whole_values_and_a_count(cli, planned):
    assert cli("sql", planned.path, QUERY).out.splitlines() == [
        "order_id  train_date   n  blank",
        "--------  ----------  --  -----",
        "A         2027-01-04  -4",
        "=1+1      2027-01-04  -2",
        "(2 rows)",
    ]


def test_a_cell_cannot_steer_the_terminal(cli, planned):
    assert "\\x1b[2J" in cli("sql", planned.path, "SELECT chr(27) || '[2J'").out


def test_csv_keeps_text_from_becoming_a_formula_and_leaves_numbers(cli, planned):
    assert cli("sql", planned.path, QUERY, "--format", "csv").out == (
        "order_id,train_date,n,blank\nA,2027-01-04,-4,\n'=1+1,2027-01-04,-2,\n"
    )


def test_json_is_exact_valid_and_loses_no_column(cli, planned):
    query = "SELECT '=1' AS a, 1.5 AS a, 'nan'::DOUBLE AS b, [DATE '2027-01-04'] AS c"
    assert json.loads(cli("sql", planned.path, query, "--format", "json").out) == [
        {"a": "=1", "a_": 1.5, "b": None, "c": ["2027-01-04"]}
    ]


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM history.kpis",
        "COPY kpis TO '{folder}/out.csv'",
        "FROM '{folder}/secret.csv'",
        "SET enable_external_access = true",
        "SELECT nonsense FROM kpis",
        "SELEC 1",
        "",
    ],
)
def test_a_query_that_writes_reaches_out_or_is_wrong_exits_with_2(cli, planned, tmp_path, query):
    (tmp_path / "secret.csv").write_text("a\n1\n")
    before = planned.warehouse.read_bytes()
    status, out, err = cli("sql", planned.path, query.format(folder=tmp_path))
    assert (status, out) == (2, "")
    assert err.startswith("query: ")
    assert planned.warehouse.read_bytes() == before
    assert not (tmp_path / "out.csv").exists()


def test_a_workspace_with_no_warehouse_is_told_to_plan_first(cli, depot):
    status, _, err = cli("sql", depot.path, "FROM kpis")
    assert status == 2
    assert "landbridge plan" in err
    assert not depot.warehouse.exists()
