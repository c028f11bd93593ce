"""Simulating a stored plan, and storing its risks."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import polars as pl

from landbridge._messages.progress import Stage, tell
from landbridge._pipeline.stored import StoredRun, load_run
from landbridge._warehouse import writing
from landbridge._warehouse.runs import now
from landbridge.models.simulation import (
    Distribution,
    MoveRisk,
    Risks,
    ShiftRisk,
    Totals,
    TrainRisk,
    simulate,
)
from landbridge.sql.engine import append


@dataclass(frozen=True, eq=False)
class Simulation:
    """A plan's risks, with the columns of `simulations` and of the three `simulated_` tables."""

    totals: pl.DataFrame
    moves: pl.DataFrame = field(repr=False)
    trains: pl.DataFrame = field(repr=False)
    shifts: pl.DataFrame = field(repr=False)
    simulation_id: int | None = None  # None unless it is stored


@dataclass(frozen=True)
class StoredSimulation:
    simulation_id: int
    run: StoredRun
    risks: Risks


def simulate_run(
    workspace: Path,
    which: int | dt.date | None,
    draws: int,
    seed: int,
    distribution: Distribution = "triangular",
) -> StoredSimulation:
    tell(Stage("Reading the plan"))
    run = load_run(workspace, which)
    tell(Stage(f"Replaying it {draws:,} times"))
    risks = simulate(run.built.day, run.solution.plan, draws, seed, distribution)

    tell(Stage("Storing the simulation"))
    drawn = {"run_id": run.run_id, "plan_date": run.built.day.date, "draws": draws, "seed": seed}
    drawn |= {"distribution": distribution, "simulated_at": now(run.built.settings)}
    frames = as_frames(risks)
    with writing(workspace, "storing a simulation") as writer, writer.transaction() as db:
        [(number,)] = db.execute(
            "SELECT coalesce(max(simulation_id), 0) + 1 FROM main.simulations"
        ).fetchall()
        append(db, "main.simulations", frames.totals, simulation_id=number, **drawn)
        for name in ("moves", "trains", "shifts"):
            append(db, f"main.simulated_{name}", getattr(frames, name), simulation_id=number)
    return StoredSimulation(number, run, risks)


def as_frames(risks: Risks, simulation_id: int | None = None) -> Simulation:
    train = {"train_id": pl.String, "train_date": pl.Date}
    leg = {"tractor_id": pl.String, "leg": pl.Int64, "containers": pl.Int64}
    moves = [
        (order, *(departure or (None, None)), *by, *risk)
        for (order, departure, *by), risk in risks.moves.items()
    ]
    trains = [(*id, *risk) for id, risk in risks.trains.items()]
    shifts = [(id, *risk) for id, risk in risks.shifts.items()]
    return Simulation(
        _frame([risks.totals], {}, Totals._fields),
        _frame(moves, {"order_id": pl.String, **train, **leg}, MoveRisk._fields),
        _frame(trains, {**train, "containers": pl.Int64}, TrainRisk._fields[1:]),
        _frame(shifts, {"tractor_id": pl.String}, ShiftRisk._fields),
        simulation_id,
    )


def _frame(rows: Sequence[object], keys: Mapping[str, Any], figures: Sequence[str]) -> pl.DataFrame:
    return pl.DataFrame(rows, {**keys, **dict.fromkeys(figures, pl.Float64)}, orient="row")
