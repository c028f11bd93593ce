"""The daily flow: the steps of `pipeline.py`, each as a Prefect task."""

import datetime as dt
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, cast

from prefect import flow
from prefect.runtime import deployment, flow_run
from prefect.states import Completed

from landbridge._inputs import load_settings
from landbridge._messages.problems import InputError
from landbridge._pipeline.batch import open_batch
from landbridge._pipeline.outcomes import Outcome, Skipped, observing
from landbridge._pipeline.request import Request, today
from landbridge._process.waiting import WAIT_SECONDS
from landbridge._settings.schedule import Later, Schedule
from landbridge.flows.deployment import no_workspace
from landbridge.flows.pipeline import Steps, plan_dates
from landbridge.tasks import ingest, instance, publish, solve, validate
from landbridge.tasks.common import with_opaque_arguments
from landbridge.tasks.log import shown_in_prefect
from landbridge.tasks.plan_events import send_plan_events
from landbridge.tasks.retries import with_retries
from landbridge.tasks.secrets import mask_typed_secrets, secret_block

_BY_HAND = 'To plan the rest of today, start a run with from_time = "now".'

TASKS = with_opaque_arguments(
    Steps(
        pull=ingest.pull,
        stage=ingest.stage,
        validate=validate.validate,
        open_ledger=instance.open_ledger,
        build=instance.build,
        look_ahead=solve.look_ahead,
        solve=solve.solve,
        check=solve.check,
        store=publish.store,
        publish=publish.publish,
    )
)


def _run_name() -> str:
    given = flow_run.get_parameters()
    request = _request(**given)
    dates = f"{request.date or 'today'}" + (f" to {request.until}" if request.until else "")
    return f"{request.workspace.name} {dates}"


@flow(name="plan-day", flow_run_name=_run_name, persist_result=False)
def plan_day(
    workspace: str,
    date: dt.date | None = None,
    until: dt.date | None = None,
    overrides: list[str] | None = None,
    strict: bool = False,
    later: Later | None = None,
    wait_seconds: float = WAIT_SECONDS,
    insist: bool = False,
    from_time: str | None = None,
    out: list[str] | None = None,
    late: dict[str, str] | None = None,
    if_changed: bool = False,
) -> list[dict[str, Any]]:
    """Plan a day's trains and tractors, and store the plan in the workspace's warehouse.

    Args:
        workspace: The folder with the input tables and settings.toml.
        date: The plan date. If blank, it follows from the run's scheduled time.
        until: Plan each day up to this one.
        overrides: Settings to override, each as in confidence.time=0.9.
        strict: Stop at any bad demand row instead of setting it aside.
        later: What to do if later dates are planned already. If blank, schedule.later.
        wait_seconds: How long to wait for another run to finish writing.
        insist: Plan a nearly empty day, and take inputs that are in doubt at their word.
        from_time: Keep what had begun by this time, such as 11:00 or now, and plan the rest.
        out: Tractors that finish the move they are on, and get no more.
        late: Tractors that are late, each with the time at which it is free again, such as 13:30.
        if_changed: Store nothing if the current plan was made from the same inputs and settings.

    Returns:
        Each date's row of `kpis`.
    """
    options = (overrides, strict, later, wait_seconds, insist, from_time, out, late, if_changed)
    request = _request(workspace, date, until, *options)
    mask_typed_secrets(request)
    with shown_in_prefect():
        if not workspace.strip():
            raise no_workspace()
        plan, outcomes = partial(_plan, request), list[Outcome]()
        with observing(outcomes.append):
            kpis = with_retries(plan, _schedule(request)) if deployment.id else plan()
        if not kpis and (why := [each.detail for each in outcomes if isinstance(each, Skipped)]):
            # Prefect gives a caller the state's data, and shows its name and message.
            message = " ".join([*why, _BY_HAND])
            return cast(list[dict[str, Any]], Completed(name="Skipped", message=message, data=kpis))
        return kpis


def _plan(request: Request) -> list[dict[str, Any]]:
    with open_batch(request) as batch:
        try:
            plan_dates(TASKS, batch)
        finally:
            send_plan_events(batch.workspace, batch.writer, batch.settings)
    return [run.kpis for run in (*batch.unchanged, *batch.stored)]


def _schedule(request: Request) -> Schedule:
    with suppress(InputError):  # the batch finds bad settings again, and records the failure
        return load_settings(request.workspace, request.overrides).schedule
    return Schedule()


def _request(
    workspace: str,
    date: dt.date | None = None,
    until: dt.date | None = None,
    overrides: list[str] | None = None,
    strict: bool = False,
    later: Later | None = None,
    wait_seconds: float = WAIT_SECONDS,
    insist: bool = False,
    from_time: str | None = None,
    out: list[str] | None = None,
    late: dict[str, str] | None = None,
    if_changed: bool = False,
) -> Request:
    folder = Path(workspace).expanduser().resolve()
    # The schedule's settings and rules are for a deployment's runs; a call from Python plans today.
    scheduled = deployment.id and not (date or from_time or out or late)
    due = flow_run.get_scheduled_start_time() if scheduled else None
    with suppress(InputError):  # the batch finds bad settings again, and records the failure
        settings = load_settings(folder, overrides or ())
        planned = settings.schedule.plan_date(due, settings.timezone) if due else today(settings)
        # From a time of day, the batch finds the date: yesterday's night shift may be running.
        date = date or (None if from_time or out or late else planned)
        later = later or (settings.schedule.later if deployment.id else None)
    return Request(
        workspace=folder,
        date=date,
        until=until,
        overrides=overrides or (),
        strict=strict,
        later=later or "refuse",
        wait_seconds=wait_seconds,
        insist=insist,
        start=from_time,
        out=out or (),
        late=late or {},
        due=due,
        if_changed=if_changed,
        watching=bool(deployment.id and if_changed and from_time == "now" and not date),
        flow_run_id=flow_run.get_id(),
        secret=secret_block,
    )
