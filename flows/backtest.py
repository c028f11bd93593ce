"""The backtest flow."""

import datetime as dt
from pathlib import Path

from prefect import flow

from landbridge._messages.progress import listening
from landbridge._research.experiments.grid import BacktestRequest
from landbridge.flows import direct
from landbridge.tasks import experiments
from landbridge.tasks.log import RunLog
from landbridge.tasks.secrets import mask_typed_secrets


@flow(name="backtest-weeks", persist_result=False)
def backtest_weeks(
    workspace: str,
    date: dt.date,
    until: dt.date,
    vary: list[str] | None = None,
    overrides: list[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    scenarios: list[str] | None = None,
) -> int:
    """Plan the same weeks under each of several policies. No current plan changes.

    Args:
        workspace: The folder with the input tables and settings.toml.
        date: The first date to plan.
        until: The last date to plan.
        vary: The settings that differ between the policies, each as in lookahead.days=0,2.
        overrides: Settings to override in every policy, each as in solver.gap=0.01.
        jobs: Worker processes on this machine. If blank, one for each core.
        scheduler: A Dask scheduler's address, to plan the days on its cluster instead.
        scenarios: Other tables or settings to compare with, each as NAME=FOLDER.

    Returns:
        The `backtest_id`, under which the totals are in `backtest_policies`.
    """
    folder = Path(workspace).expanduser()
    request = BacktestRequest(folder, date, until, vary or (), overrides or (), scenarios or ())
    mask_typed_secrets(request)
    with listening(RunLog()), experiments.workers(jobs, scheduler) as workers:
        return experiments.open_backtest(request, direct.solve).run(workers)
