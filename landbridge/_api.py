"""The functions behind `import landbridge`."""

import datetime as dt
import json
import os
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

import polars as pl

from landbridge._inputs import inputs_from_frames
from landbridge._messages.errors import WarehouseError
from landbridge._messages.problems import InputError, Problem, in_brief
from landbridge._pipeline import stored
from landbridge._pipeline.request import Request
from landbridge._process.waiting import WAIT_SECONDS
from landbridge._research.experiments.grid import DRAWS
from landbridge._research.simulate import Simulation, as_frames, simulate_run
from landbridge._research.story import tell_story
from landbridge._runs import BuiltDay, Result
from landbridge._settings import Settings, with_overrides
from landbridge._settings.schedule import Later
from landbridge._warehouse.queries import as_frame, querying
from landbridge.flows import direct
from landbridge.models import check as checker
from landbridge.models import simulation
from landbridge.models.check import Verdict
from landbridge.models.day import Day
from landbridge.models.plan import Progress
from landbridge.models.results import ROUTES, TRAIN_LOADS
from landbridge.models.simulation import Distribution
from landbridge.models.tables import plan_from_tables

__all__ = ["Day", "InputError", "Progress", "Result", "Simulation", "Verdict", "WarehouseError"]

Folder = str | os.PathLike[str]
Changes = Mapping[str, object]


class InputWarning(UserWarning):
    """A row was set aside, or something in the inputs deserves a look."""


def read_day(
    workspace: Folder,
    date: dt.date | str | None = None,
    *,
    settings: Changes | None = None,
    strict: bool = False,
) -> Day:
    """A workspace's day, less what earlier days' plans have moved. Writes nothing.

    `date` defaults to today in the workspace's time zone. `settings` overrides settings.toml, as
    in `{"confidence.time": 0.9}`. A bad demand row is set aside with an `InputWarning`, unless
    `strict`; any other fault raises `InputError`.
    """
    built = direct.read_day(
        Request(Path(workspace), _date(date), None, _overrides(settings), strict)
    )
    _warn(built)
    return built.day


def day_from_frames(
    stations: pl.DataFrame,
    timetable: pl.DataFrame,
    demand: pl.DataFrame,
    distances: pl.DataFrame | None = None,
    *,
    date: dt.date | str | None = None,
    settings: Changes | None = None,
    strict: bool = False,
    fleet: pl.DataFrame | None = None,
) -> Day:
    """A day from frames that have the input files' columns. Otherwise as `read_day`."""
    chosen = with_overrides(Settings(), _overrides(settings))
    inputs = inputs_from_frames(stations, timetable, demand, distances, chosen, fleet)
    built = direct.first_day(inputs, chosen, _date(date), strict)
    _warn(built)
    return built.day


def solve(day: Day, *, on_progress: Callable[[Progress], None] | None = None) -> Result:
    """The best plan found within the day's solver settings, checked. Stores nothing.

    Where the day looks ahead, the result's `day` is without the containers that are held.
    """
    return direct.solve(day, on_progress)


def model(day: Day) -> Any:
    """The day's defuzzified Pyomo `ConcreteModel`, to read, extend and give to `solve_model`.

    Its variables and constraints are indexed by ids: `model.runs[train_id, train_date]` is 1 if
    that departure runs. `model.all_tours` says whether it has every tour. If those are too many, a
    search runs first, within the day's solver settings, and the model has the tours that it found.
    """
    from landbridge._research import modelling  # slow to import

    return modelling.build_model(day)


def solve_model(model: Any, solver: Any = "highs") -> Result:
    """Solve a `model`, with whatever has been added to it, and check its plan. Stores nothing.

    `solver` is a name that Pyomo's `SolverFactory` knows, or a solver that it has made. The bound
    is NULL unless the model has every tour and its own objective. Raises `InputError` if the model
    has no solution, or one that the checker refuses.
    """
    from landbridge._research import modelling  # slow to import

    return modelling.solve_model(model, solver)


def check(day: Day, routes: pl.DataFrame, train_loads: pl.DataFrame) -> Verdict:
    """Judge any plan, given as the two result tables. Their times and costs are ignored."""
    legs = ("tractor_id", "leg", "origin", "destination")
    base = ("home_hub", "fleet_id") if "fleet_id" in routes.columns else ("home_hub",)
    cargo = ("order_id", "train_id", "train_date")
    named = [name for name in ("container",) if name in routes.columns]
    routes = _decisions("routes", routes, ROUTES.schema, legs, (*base, *cargo, *named))
    named = [name for name in ("numbers",) if name in train_loads.columns]
    train_loads = _decisions(
        "train_loads", train_loads, TRAIN_LOADS.schema, (*cargo, "containers"), named
    )
    return checker.check(day, plan_from_tables(routes, train_loads))


def plan(
    workspace: Folder,
    date: dt.date | str | None = None,
    *,
    settings: Changes | None = None,
    strict: bool = False,
    later: Later = "refuse",
    wait_seconds: float = WAIT_SECONDS,
    insist: bool = False,
    from_time: dt.time | str | None = None,
    out: Sequence[str] = (),
    late: Mapping[str, dt.time | str] | None = None,
    if_changed: bool = False,
    dry_run: bool = False,
) -> Result:
    """Plan a date and store it as its current plan, as `landbridge plan --direct` does.

    `from_time`, such as "11:00" or "now", keeps what had begun by then. The tractors in `out` get
    no more work. `late` says when others are free again, as in `{"own-001": "13:30"}`. With
    `if_changed`, a current plan from the same inputs and settings is returned, and nothing stored.
    With `dry_run`, the new plan is returned and not stored.
    """
    start = None if from_time is None else _time(from_time)
    free = {tractor: _time(time) for tractor, time in (late or {}).items()}
    tractors = [out] if isinstance(out, str) else out
    options = (_overrides(settings), strict, _later(later), wait_seconds, insist, start, tractors)
    request = Request(
        Path(workspace),
        _date(date),
        None,
        *options,
        late=free,
        if_changed=if_changed,
        dry_run=dry_run,
    )
    runs = direct.plan(request)
    for run in runs:
        _warn(run.built)
    return runs[0].result


def restore(
    workspace: Folder, run_id: int, *, later: Later = "refuse", wait_seconds: float = WAIT_SECONDS
) -> Result:
    """Make an earlier run its date's current plan again, as `landbridge restore` does."""
    restored, *replanned = direct.restore(Path(workspace), run_id, _later(later), wait_seconds)
    for run in replanned:
        _warn(run.built)
    return restored.result


def load_run(workspace: Folder, run: int | dt.date | str | None = None) -> Result:
    """A stored plan with its day: by run_id, a date's current one, or else the latest date's."""
    return stored.load_run(Path(workspace), _run(run)).result


def simulate(
    plan: Folder | Result,
    run: int | dt.date | str | None = None,
    *,
    draws: int = DRAWS,
    seed: int = 0,
    distribution: Distribution = "triangular",
) -> Simulation:
    """Replay a plan under random times and capacities, as `landbridge simulate` does.

    Given a workspace, it takes the `run` that `load_run` would, and stores the figures. Given a
    `Result`, it stores nothing.
    """
    _choice("distribution", distribution, get_args(Distribution))
    if draws < 1 or seed < 0:
        remedy = "Give at least 1 draw, and a seed of 0 or more"
        raise InputError([Problem("simulate", "has draws or a seed out of range", remedy)])
    if isinstance(plan, Result):
        decisions = plan_from_tables(plan.routes, plan.train_loads)
        return as_frames(simulation.simulate(plan.day, decisions, draws, seed, distribution))
    done = simulate_run(Path(plan), _run(run), draws, seed, distribution)
    return as_frames(done.risks, done.simulation_id)


def explain(
    workspace: Folder, id: str, run: int | dt.date | str | None = None, *, estimate: bool = False
) -> str:
    """What `landbridge explain` prints for an order or a container, in the `run` of `load_run`.

    With `estimate`, a change that would move an unplanned order is not verified by solving again.
    """
    plan = stored.load_run(Path(workspace), _run(run))
    return "\n\n".join(map(str, tell_story(Path(workspace), plan, id, estimate)))


def query(
    workspace: Folder, sql: str, parameters: Sequence[object] | Mapping[str, object] = ()
) -> pl.DataFrame:
    """Run a read-only query on the workspace's warehouse."""
    with querying(Path(workspace), sql, parameters) as rows:
        return as_frame(rows)


def _time(time: dt.time | str) -> str:
    return f"{time:%H:%M}" if isinstance(time, dt.time) else time


def _run(run: int | dt.date | str | None) -> int | dt.date | None:
    return run if isinstance(run, int) else _date(run)


def _later(later: Later) -> Later:
    _choice("later", later, get_args(Later))
    return later


def _choice(name: str, given: str, choices: Sequence[str]) -> None:
    if given not in choices:
        *others, last = map(json.dumps, choices)
        remedy = f"Give {', '.join(others)} or {last}"
        raise InputError([Problem(name, "is not a choice", remedy, value=str(given))])


def _date(date: dt.date | str | None) -> dt.date | None:
    if isinstance(date, dt.datetime):
        return date.date()
    try:
        return dt.date.fromisoformat(date) if isinstance(date, str) else date
    except ValueError:
        problem = Problem("date", "is not a date", "Write it as 2027-01-04", value=str(date))
        raise InputError([problem]) from None


def _overrides(settings: Changes | None) -> list[str]:
    """Dotted keys and nested mappings alike, as `--set` takes them."""

    def flat(prefix: str, values: Changes) -> Iterator[str]:
        for key, value in values.items():
            if isinstance(value, Mapping):
                yield from flat(f"{prefix}{key}.", value)
            else:
                yield f"{prefix}{key}={json.dumps(value, ensure_ascii=False, default=_plain)}"

    return list(flat("", settings or {}))


def _plain(value: object) -> object:
    """NumPy's numbers and arrays as Python's, and anything else as text."""
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _decisions(
    name: str,
    frame: pl.DataFrame,
    schema: pl.Schema,
    filled: Sequence[str],
    optional: Sequence[str],
) -> pl.DataFrame:
    """The columns that hold a plan's decisions, in the result tables' types."""
    columns, problems = [], []
    for column in (*filled, *optional):
        if column not in frame.columns:
            problems.append(Problem(name, "is missing", "Add the column", column=column))
            continue
        given, kind = frame[column], schema[column]
        if kind == pl.Date and given.dtype == pl.String:
            values = given.str.to_date("%Y-%m-%d", strict=False)
        else:
            values = given.cast(kind, strict=False)
        bad = values.is_null() & (given.is_not_null() | (column in filled))
        if given.dtype.is_float() and kind.is_integer():
            bad |= (given != values).fill_null(False)
        remedy = f"Give a value of type {kind}"
        problems += (
            Problem(name, "is blank or of the wrong type", remedy, row + 1, column, str(given[row]))
            for row in bad.arg_true()
        )
        columns.append(values)
    if problems:
        raise InputError(problems)
    return pl.DataFrame(columns)


def _warn(built: BuiltDay) -> None:
    rejected = [f"Set aside: {line}" for line in in_brief(built.rejected)]
    for message in (*rejected, *(notice.detail for notice in built.notices)):
        warnings.warn(message, InputWarning, stacklevel=3)
