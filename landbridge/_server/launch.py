"""Running a flow from the command line, quietly and with no server started by hand."""

import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import httpx

from landbridge._messages.errors import EXPECTED
from landbridge._messages.progress import Alert, Stage, tell
from landbridge._pipeline.overrides import refuse_typed_secrets
from landbridge._process.proxies import bypass_proxy
from landbridge._research.experiments.grid import BacktestRequest, ExperimentRequest, SweepRequest

if TYPE_CHECKING:
    from landbridge._pipeline.request import Request

SETTLE_SECONDS = 20


def plan(request: "Request") -> None:
    """Run the daily flow. Its results go to whoever is listening."""
    refuse_typed_secrets(request.workspace, request.overrides)
    with prefect_server("landbridge.flows.daily", "landbridge.models.solve"):
        from landbridge.flows.daily import plan_day

        plan_day(
            str(request.workspace.resolve()),
            request.date,
            request.until,
            list(request.overrides),
            request.strict,
            request.later,
            request.wait_seconds,
            request.insist,
            request.start,
            list(request.out),
            dict(request.late),
            request.if_changed,
        )


def experiment(request: ExperimentRequest, jobs: int | None, scheduler: str | None) -> int:
    """Run the sweep flow or the backtest flow, and return the experiment's id."""
    refuse_typed_secrets(request.workspace, request.overrides)
    with prefect_server("landbridge.flows.sweep", "great_expectations"):
        from landbridge.flows.backtest import backtest_weeks
        from landbridge.flows.sweep import sweep_day

        # The requests' fields are the flows' parameters.
        given: dict[str, Any] = vars(request) | {
            "workspace": str(request.workspace.resolve()),
            "vary": list(request.vary),
            "overrides": list(request.overrides),
        }
        if isinstance(request, BacktestRequest):
            given["scenarios"] = [f"{name}={path}" for name, path in request.folders().items()]
        flow = sweep_day if isinstance(request, SweepRequest) else backtest_weeks
        id: int = flow(**given, jobs=jobs, scheduler=scheduler)
        return id


def secret_block(name: str) -> str:
    """A Prefect secret, for a command that runs no flow."""
    with prefect_server():
        from landbridge.tasks import secrets

        return secrets.secret_block(name)


def send_to_running_server(workspace: Path) -> None:
    """Send the waiting rows of `plan_events`. With no server, they wait for a run that has one."""
    from landbridge.tasks.plan_events import send_waiting_events

    bypass_proxy()
    from landbridge._server import connection

    try:
        if url := connection.configured_api() or connection.served_api():
            with connection.using(url):
                send_waiting_events(workspace, SETTLE_SECONDS)
    except EXPECTED as error:
        tell(Alert(f"The change is stored, and its event goes out with the next run. {error}"))


@contextmanager
def prefect_server(*preload: str) -> Iterator[None]:
    """Use the configured server, or that of `serve`, or else a temporary one.

    The modules in `preload` are imported while a temporary server starts.
    """
    tell(Stage("Starting Prefect"))
    # Prefect's log is for its UI; the terminal gets the command's own progress and summary.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    bypass_proxy()
    from landbridge._server import connection

    with ExitStack() as stack:
        url = connection.configured_api() or connection.served_api()
        if temporary := url is None:
            server = connection.own_server(None, lambda: [import_module(name) for name in preload])
            url = stack.enter_context(server).url
        stack.enter_context(connection.using(url))
        try:
            yield
        finally:
            tell(Stage("Recording the run in Prefect"))
            send_pending()
            if temporary:
                with suppress(httpx.HTTPError):
                    _await_task_records()


def send_pending() -> None:
    """Prefect sends logs and events from threads of its own: wait for them."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=SETTLE_SECONDS)
    EventsWorker.drain_all(timeout=SETTLE_SECONDS)


def _await_task_records() -> None:
    """The server records tasks from their events, a little later: let it finish before it stops."""
    from prefect.client.orchestration import get_client
    from prefect.client.schemas.filters import TaskRunFilter, TaskRunFilterId

    from landbridge.tasks.common import started

    deadline = time.monotonic() + SETTLE_SECONDS
    last = list(started)
    wanted = TaskRunFilter(id=TaskRunFilterId(any_=last))
    with get_client(sync_client=True) as client:
        while last and time.monotonic() < deadline:
            runs = client.read_task_runs(task_run_filter=wanted)
            if sum(bool(run.state and run.state.is_final()) for run in runs) == len(last):
                return
            time.sleep(0.2)
