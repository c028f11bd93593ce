"""`landbridge serve`: Prefect's server, the workspace's schedule, and a runner for what is due."""

import asyncio
import hashlib
import re
import signal
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.settings import get_current_settings
from prefect.types.entrypoint import EntrypointType

from landbridge._errors import ServerError
from landbridge._settings import Settings
from landbridge.flows import _server

POLL_SECONDS = 5


def serve(
    workspace: Path,
    settings: Settings,
    overrides: list[str],
    port: int,
    on_ready: Callable[[str], None],
) -> None:
    """Run until Ctrl-C or SIGTERM. `on_ready` is given the UI's address."""
    with ExitStack() as stack:
        if _server.configured_api():
            ui = get_current_settings().ui_url or ""
        else:
            api = stack.enter_context(_server.own_server(port))
            stack.enter_context(_server.using(api))
            ui = api.removesuffix("/api")
        asyncio.run(_run(workspace.resolve(), settings, overrides, lambda: on_ready(ui)))


def deployment_name(workspace: Path) -> str:
    """The folder's name, and a mark of its path: two workspaces may share a name and a server."""
    mark = hashlib.sha256(bytes(workspace)).hexdigest()[:6]
    return f"{re.sub(r'[/%&><.]', '-', workspace.name)}-{mark}"


async def _run(
    workspace: Path, settings: Settings, overrides: list[str], on_ready: Callable[[], None]
) -> None:
    from landbridge.flows.daily import plan_day

    name = deployment_name(workspace)
    # The schedule stays active, so that runs which fall due while this is stopped are made up.
    runner = Runner(name, query_seconds=POLL_SECONDS, limit=1, pause_on_shutdown=False)
    await runner.aadd_flow(
        plan_day,
        name=name,
        schedule=Cron(settings.schedule.cron, timezone=settings.timezone, slug="daily"),
        parameters={"workspace": str(workspace), "overrides": overrides},
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    signal.signal(signal.SIGINT, runner.handle_sigterm)
    on_ready()
    await runner.start()
    if not runner.stopping:
        raise ServerError("Prefect's server stopped answering. Start `landbridge serve` again.")
