"""The paper's experiments (its section VI), on generated days of its sizes."""

from concurrent.futures import Executor
from pathlib import Path

from landbridge._messages.progress import Stage, tell
from landbridge._pipeline import direct
from landbridge._pipeline.request import Request
from landbridge._research import generate
from landbridge._research.study import figures, schematic
from landbridge._research.study.experiments import EXPERIMENTS, Curves, Experiment
from landbridge._research.study.findings import findings
from landbridge._research.sweep.grid import SweepRequest
from landbridge._research.sweep.results import load_sweep
from landbridge._research.sweep.running import Sweep
from landbridge._research.sweep.workers import worker_processes

# Only so that a slow machine still reaches every proof.
_OVERRIDES = ("solver.time_limit_seconds=600",)


def run_study(
    directory: Path, seed: int, jobs: int, experiments: tuple[Experiment, ...] = EXPERIMENTS
) -> str:
    """Write the days, the figures and README.md, and give that file's text."""
    _write_days(directory, seed, ["a1", *(name for e in experiments for name in e.instances)])
    [example] = direct.plan(Request(directory / "a1", generate.PLAN_DATE, overrides=_OVERRIDES))
    with worker_processes(jobs) as pool:
        results = [_run(directory, experiment, pool, jobs) for experiment in experiments]

    tell(Stage("Drawing the figures"))
    schematic.draw_plan(example.result, directory / "plan-a1.png")
    for curves in results:
        figures.draw_curves(curves, directory / curves.experiment.figure)
    text = findings(seed, example, *results)
    (directory / "README.md").write_text(text, encoding="utf-8")
    return text


def _write_days(directory: Path, seed: int, families: list[str]) -> None:
    """Unless an earlier run of this study has, so that it goes on, and edits are kept."""
    mark = directory / f".landbridge-study-{seed}"
    if not mark.exists():
        with generate.new_folder(directory):
            directory.mkdir(parents=True, exist_ok=True)
            mark.touch()
    for family in families:
        if not (directory / family / "README.md").exists():  # the last file to be written
            generate.generate(directory / family, family, seed)


def _run(directory: Path, experiment: Experiment, pool: Executor, jobs: int) -> Curves:
    points = {}
    for name in experiment.instances:
        tell(Stage(f"Sweeping {experiment.symbol} on {name}"))
        request = SweepRequest(directory / name, [experiment.vary], generate.PLAN_DATE, _OVERRIDES)
        sweep = Sweep(request)
        sweep.run(pool.submit, 2 * jobs)
        points[name] = load_sweep(request.workspace, sweep.sweep_id).solved
    return Curves(experiment, points)
