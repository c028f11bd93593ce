"""The three ways in which the flow is started: `plan`, `serve`, and a work pool."""

import datetime as dt
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from landbridge._messages.progress import listening
from landbridge._settings.schedule import Schedule
from support.processes import LANDBRIDGE, eventually
from support.source import Source
from support.workspaces import MONDAY, Depot, day

pytestmark = [
    pytest.mark.xdist_group("prefect"),
    pytest.mark.skipif(os.name != "posix", reason="stops servers with POSIX signals"),
]

# 01:00 on 2 January in Shanghai, and long past.
LONG_OVERDUE = {"type": "SCHEDULED", "state_details": {"scheduled_time": "2025-01-01T17:00:00Z"}}


def run(*command, **variables):
    return subprocess.run(
        list(map(str, command)), env=os.environ | variables, capture_output=True, text=True
    )


def final_state(served, flow_run):
    def ended():
        state = served.api.get(f"/flow_runs/{flow_run['id']}").json()["state_type"]
        return state not in ("SCHEDULED", "PENDING", "RUNNING") and state

    return eventually(ended)


@pytest.mark.long
def test_plan_needs_no_server_and_its_run_shows_in_a_later_one(served, depot, tmp_path):
    # The same database as the served one, which this Prefect home knows nothing of.
    database = f"sqlite+aiosqlite:///{os.environ['PREFECT_HOME']}/prefect.db"
    done = run(
        *(*LANDBRIDGE, "plan", depot.path, "--date", MONDAY),
        PREFECT_HOME=str(tmp_path / "home"),
        PREFECT_SERVER_DATABASE_CONNECTION_URL=database,
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert "4 planned, 0 unplanned" in done.stdout
    [(flow_run_id,)] = depot.rows("SELECT flow_run_id FROM runs")
    tasks = served.post("/task_runs/filter", flow_runs={"id": {"any_": [flow_run_id]}})
    assert {task["state_type"] for task in tasks} == {"COMPLETED"}
    assert {"Pull stations", f"Publish the plan for {MONDAY}"} <= {task["name"] for task in tasks}


@pytest.mark.long
def test_a_server_that_does_not_answer_is_named_with_the_way_round_it(depot):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{silent.getsockname()[1]}/api"
        done = run(*LANDBRIDGE, "plan", depot.path, PREFECT_API_URL=url)
    assert done.returncode == 1
    assert done.stderr.startswith(f"No Prefect server answers at {url}")
    assert "--direct" in done.stderr


@pytest.mark.long
def test_serve_schedules_daily_and_a_late_run_plans_no_date_that_is_over(served):
    [deployment] = served.post("/deployments/filter", deployments={"name": {"like_": "west"}})
    [schedule] = (entry["schedule"] for entry in deployment["schedules"])
    assert (schedule["cron"], schedule["timezone"]) == (f"15 {served.hour} * * *", "Asia/Shanghai")
    form = deployment["parameter_openapi_schema"]["properties"]
    assert all(field["description"] for field in form.values())

    late = served.post(f"/deployments/{deployment['id']}/create_flow_run", state=LONG_OVERDUE)
    assert final_state(served, late) == "COMPLETED"
    # The tests' clock shows noon on 31 December, and this schedule plans tomorrow.
    planned = served.depot.rows("SELECT plan_date, scheduled FROM runs")
    assert planned == [(dt.date(2026, 12, 31), True), (dt.date(2027, 1, 1), True)]
    wanted = {"event": {"name": ["landbridge.date.skipped"]}}
    [event] = eventually(lambda: served.post("/events/filter", filter=wanted)["events"])
    assert event["payload"]["plan_date"] == "2025-01-03"

    again = served.post(f"/deployments/{deployment['id']}/create_flow_run", state=LONG_OVERDUE)
    assert final_state(served, again) == "COMPLETED"
    [run] = served.post("/flow_runs/filter", flow_runs={"id": {"any_": [again["id"]]}})
    assert run["state_name"] == "Skipped"
    assert "The schedule does not plan" in run["state"]["message"]


def start_run(served, depot, *overrides):
    [deployment] = served.post("/deployments/filter", deployments={"name": {"like_": "west"}})
    parameters = {
        "workspace": str(depot.path),
        "date": str(MONDAY),
        "overrides": ["schedule.retry_minutes=0.01", *overrides],
    }
    return served.post(f"/deployments/{deployment['id']}/create_flow_run", parameters=parameters)


STATUSES = "SELECT list(status ORDER BY run_id) FROM runs"


@pytest.mark.long
def test_a_run_is_tried_again_after_an_outage_and_not_after_bad_input(served, depot):
    with Source(depot) as source:
        source.failures = 2
        assert final_state(served, start_run(served, depot)) == "COMPLETED"
        assert depot.rows(STATUSES) == [(["failed", "failed", "completed"],)]
        depot.train("T1", hub="NOWHERE")
        assert final_state(served, start_run(served, depot)) == "FAILED"
        assert depot.rows("SELECT count(*) FROM runs") == [(4,)]


@pytest.mark.long
def test_a_run_that_hangs_is_stopped(served, depot):
    os.mkfifo(depot.path / "fleet.csv")
    hanging = start_run(served, depot, "schedule.timeout_minutes=0.1")
    assert final_state(served, hanging) == "FAILED"
    state = served.api.get(f"/flow_runs/{hanging['id']}").json()["state"]
    assert "schedule.timeout_minutes" in state["message"]
    assert depot.rows(STATUSES) == [(["interrupted"],)]


URL = "sources.demand.url=http://127.0.0.1/orders.csv"


@pytest.mark.parametrize("command", [["plan"], ["serve"], ["sweep", "--vary", "horizon_days=1,2"]])
@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        ([f"{URL}?token=made-up"], "may hold a secret"),
        ([f"{URL}?token=made-up", URL], "may hold a secret"),
        ([URL, "sources.demand.headers.Authorization=Bearer made-up"], "may hold a secret"),
        ([URL, "sources.demand.headers.Authorization: Bearer made-up"], "is not key=value"),
        (["source.demand.url=http://127.0.0.1/orders.csv?token=made-up"], "is not a setting"),
    ],
)
def test_a_token_typed_in_an_override_never_reaches_prefect(command, overrides, cause, depot, cli):
    with listening((news := []).append):
        status, _, err = cli(*command, depot.path, *(f"--set={each}" for each in overrides))
    assert status == 2
    assert cause in err
    assert "made-up" not in err
    assert "Starting Prefect" not in news


def test_serve_names_a_busy_port(served, depot, cli):
    status, _, err = cli("serve", depot.path, "--port", served.port)
    assert status == 2
    assert f"--port = '{served.port}': is busy" in err


@pytest.mark.long
def test_prefect_yaml_deploys_to_a_pool_whose_worker_completes_a_run(
    served, depot, tmp_path, monkeypatch
):
    monkeypatch.chdir(
        Path(shutil.copy(Path(__file__).parents[2] / "prefect.yaml", tmp_path)).parent
    )
    monkeypatch.setenv("PREFECT_API_URL", served.url)
    prefect = (sys.executable, "-m", "prefect", "--no-prompt")
    served.post("/work_pools/", name="landbridge", type="process")
    unset = run(*prefect, "deploy", "--all", LANDBRIDGE_WORKSPACE="")
    assert (unset.returncode, "set LANDBRIDGE_WORKSPACE" in unset.stdout + unset.stderr) == (
        1,
        True,
    )
    (tmp_path / "europe").mkdir()
    other = Depot(tmp_path / "europe/depot")
    (other.path / "settings.toml").write_text('timezone = "Europe/Berlin"\nschedule.at = "04:30"')
    for region in (depot, other):
        deployed = run(*prefect, "deploy", "--all", LANDBRIDGE_WORKSPACE=str(region.path))
        assert deployed.returncode == 0, deployed.stdout + deployed.stderr

    found = served.post("/deployments/filter", deployments={"name": {"like_": "depot"}})
    by_workspace = {Path(each["parameters"]["workspace"]): each for each in found}
    [schedule] = (entry["schedule"] for entry in by_workspace[other.path]["schedules"])
    assert (schedule["cron"], schedule["timezone"]) == ("30 4 * * *", "Europe/Berlin")
    served.api.delete(f"/deployments/{by_workspace[other.path]['id']}").raise_for_status()
    deployment = by_workspace[depot.path]
    served.api.post(f"/deployments/{deployment['id']}/pause_deployment").raise_for_status()
    late = served.post(f"/deployments/{deployment['id']}/create_flow_run", state=LONG_OVERDUE)
    worked = run(*prefect, "worker", "start", "--pool", "landbridge", "--run-once")
    assert final_state(served, late) == "COMPLETED", worked.stdout + worked.stderr
    assert depot.rows("SELECT plan_date FROM kpis") == [(dt.date(2026, 12, 31),)]


def test_the_plan_date_is_the_workspaces_own():
    due = dt.datetime(2027, 1, 4, 2, tzinfo=dt.UTC)
    assert Schedule().plan_date(due, "Asia/Shanghai") == MONDAY
    assert Schedule().plan_date(due, "America/Chicago") == day(-1)
    assert Schedule(plans="tomorrow").plan_date(due, "Asia/Shanghai") == day(1)
