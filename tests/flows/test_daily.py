"""The real flow, against a real Prefect server."""

import os

import pytest

from landbridge._messages.problems import InputError
from landbridge._tables.columns import TABLES
from support.processes import ctrl_c_at_the_first_plan, eventually
from support.workspaces import MONDAY, Depot, confirm_current_plans, day, rows

pytestmark = [
    pytest.mark.xdist_group("prefect"),
    pytest.mark.skipif(os.name != "posix", reason="stops servers with POSIX signals"),
]

TASKS = [
    *(f"Pull {table}" for table in TABLES),
    "Stage in DuckDB",
    "Validate inputs for 2027-01-04",
    "Open the ledger for 2027-01-04",
    "Build 2027-01-04",
    "Solve 2027-01-04",
    "Check the plan for 2027-01-04",
    "Store the plan for 2027-01-04",
    "Publish the plan for 2027-01-04",
]


@pytest.fixture
def plan_day(served):
    from landbridge._server.connection import using
    from landbridge.flows.daily import plan_day

    with using(served.url):
        yield plan_day


def flow_run_of(depot):
    [(flow_run_id,)] = depot.rows("SELECT flow_run_id FROM runs")
    return {"id": {"any_": [flow_run_id]}}


def tasks(served, depot):
    own = flow_run_of(depot)
    return served.post("/task_runs/filter", flow_runs=own, sort="EXPECTED_START_TIME_ASC")


def states(served, depot):
    return {task["name"]: task["state_type"] for task in tasks(served, depot)}


def artifacts(served, depot):
    found = served.post("/artifacts/filter", flow_runs=flow_run_of(depot))
    return {artifact["key"]: artifact["data"] for artifact in found}


def event(served, depot, name):
    [flow_run_id] = flow_run_of(depot)["id"]["any_"]
    wanted = {"event": {"name": [name]}, "related": {"id": [f"prefect.flow-run.{flow_run_id}"]}}
    return eventually(lambda: served.post("/events/filter", filter=wanted)["events"])[0]["payload"]


def test_a_run_shows_its_name_tasks_artifacts_and_events(served, plan_day, depot):
    depot.order("<b>x</b>|[y](z)", 11)
    depot.order("bad", -1)
    [kpis] = plan_day(str(depot.path), MONDAY)
    assert (kpis["containers_planned"], kpis["containers_unplanned"]) == (4, 11)

    [run] = served.post("/flow_runs/filter", flow_runs=flow_run_of(depot))
    assert (run["name"], run["state_type"]) == ("depot 2027-01-04", "COMPLETED")

    eventually(lambda: states(served, depot) == dict.fromkeys(TASKS, "COMPLETED"))
    ran = tasks(served, depot)
    assert [task["name"] for task in ran] == TASKS
    # The UI's graph joins each task to those whose results it takes.
    assert all(any(task["task_inputs"].values()) for task in ran[1:])
    shown = artifacts(served, depot)
    assert shown.keys() == {"validation", "kpis", "trains", "train-loads", "unplanned"}
    assert "4 planned, 11 unplanned" in shown["kpis"]
    assert "| ` <b>x</b>\\|[y](z) ` | 11 | larger_than_train |" in shown["unplanned"]
    assert "| demand.csv | 4 | containers | -1 |" in shown["validation"]
    assert event(served, depot, "landbridge.rows.rejected")["rows"] == 1
    assert event(served, depot, "landbridge.orders.unplanned")["containers"] == 11
    assert event(served, depot, "landbridge.plan.stored")["run_id"] == 1

    def log():
        lines = served.post("/logs/filter", logs={"flow_run_id": {"any_": [run["id"]]}})
        return "\n".join(line["message"] for line in lines)

    eventually(lambda: str(depot.path / "reports/2027-01-04/plan-2027-01-04.html") in log())
    assert "Run 1 is the plan for 2027-01-04. Containers: 4 planned, 11 unplanned" in log()


def sent(served, depot, *names):
    wanted = {
        "event": {"name": [f"landbridge.{name}" for name in names]},
        "resource": {"id": [f"landbridge.workspace.{depot.path.name}"]},
        "order": "ASC",
    }
    return [each["payload"] for each in served.post("/events/filter", filter=wanted)["events"]]


def test_every_change_of_plan_is_sent_in_order_with_what_is_new(served, plan_day, tmp_path, cli):
    depot = Depot(tmp_path / "changing")
    depot.order("large", 11)
    depot.plan_fast(0, until=day(1))  # with no server
    depot.order("larger", 12)
    depot.order("A", 4, status="cancelled")
    depot.train("T1", cancelled_on=day(0))
    plan_day(str(depot.path), day(1))
    assert cli("restore", depot.path, 2).status == 0
    depot.order("A", 4)
    depot.train("T1")
    depot.plan_fast(0, later="discard")
    assert cli("restore", depot.path, 1).status == 0
    assert depot.rows("FROM plan_events WHERE sent_at IS NULL") == []

    rows = depot.rows("SELECT event_id, cause, plan_uid FROM plan_events ORDER BY event_id")
    eventually(lambda: len(sent(served, depot, "plan.stored", "plan.discarded")) == len(rows) == 7)
    changes = sent(served, depot, "plan.stored", "plan.discarded")
    assert [(each["event_id"], each["cause"], each["plan_uid"]) for each in changes] == rows
    left = sent(served, depot, "orders.unplanned")[:3]
    assert [(each["containers"], each["new"]) for each in left] == [(11, 11), (11, 0), (23, 12)]
    assert left[2]["by_reason"] == {"larger_than_train": 23}

    [(flow_run_id,)] = depot.rows("SELECT flow_run_id FROM runs WHERE run_id = 3")
    warnings = {"flow_run_id": {"any_": [flow_run_id]}, "level": {"ge_": 30}}
    [line] = eventually(lambda: served.post("/logs/filter", logs=warnings))
    assert line["message"].startswith("train_cancelled: ")


def test_with_no_workspace_nothing_is_planned(plan_day, depot, monkeypatch):
    monkeypatch.chdir(depot.path)
    with pytest.raises(InputError, match="workspace: is not given"):
        plan_day("")
    assert not depot.warehouse.exists()


@pytest.mark.long
def test_a_failed_run_says_why_in_plain_words(served, plan_day, depot):
    depot.train("T1", hub="NOWHERE")
    with pytest.raises(InputError):
        plan_day(str(depot.path), MONDAY)
    cause = "timetable.csv, row 2, hub = 'NOWHERE'"
    [run] = served.post("/flow_runs/filter", flow_runs=flow_run_of(depot))
    assert run["state_type"] == "FAILED"
    assert cause in run["state"]["message"]
    assert cause in artifacts(served, depot)["failure"]
    assert cause in event(served, depot, "landbridge.run.failed")["summary"]

    def log():
        lines = served.post("/logs/filter", logs={"flow_run_id": {"any_": [run["id"]]}})
        return "\n".join(line["message"] for line in lines)

    eventually(lambda: cause in log())
    eventually(lambda: log().count("Finished in state Failed") == 2)
    assert ("Traceback" in log(), log().count(cause)) == (False, 1)


@pytest.mark.long
def test_the_table_that_cannot_be_read_is_the_one_whose_task_fails(served, plan_day, depot):
    (depot.path / "timetable.csv").write_text("train_id,hub\nT1,HUB\n")
    with pytest.raises(InputError, match=r"timetable\.csv"):
        plan_day(str(depot.path), MONDAY)
    failed = dict.fromkeys(["Pull timetable", "Validate inputs for 2027-01-04"], "FAILED")
    eventually(
        lambda: (
            states(served, depot) == dict.fromkeys(TASKS[: len(TABLES) + 1], "COMPLETED") | failed
        )
    )


@pytest.mark.long
def test_ctrl_c_in_the_search_completes_the_run_with_the_best_plan(plan_day, tmp_path):
    from landbridge._sample import write_sample

    write_sample(tmp_path, MONDAY)
    with ctrl_c_at_the_first_plan():
        plan_day(str(tmp_path), MONDAY, overrides=["solver.gap=0"])
    assert rows(tmp_path, "SELECT ending FROM kpis") == [("interrupted",)]
    assert confirm_current_plans(tmp_path) == [MONDAY]


def test_a_secret_block_is_read_from_the_server(plan_day):
    from prefect.blocks.system import Secret

    from landbridge.tasks.secrets import secret_block

    Secret(value="12345e67").save("orders-token")
    assert secret_block("orders-token") == "12345e67"
    with pytest.raises(ValueError, match="no-such-block"):
        secret_block("no-such-block")


@pytest.mark.long
def test_a_token_in_the_overrides_of_a_flow_is_masked(served, plan_day, depot):
    url = f"sources.demand.url=http://127.0.0.1:{served.port}/api/none?token=made-up"
    with pytest.raises(InputError):
        plan_day(str(depot.path), MONDAY, overrides=["horizon_days=2", url])
    [run] = served.post("/flow_runs/filter", flow_runs=flow_run_of(depot))
    assert run["parameters"]["overrides"] == ["horizon_days=2", "sources.demand.url=***"]
