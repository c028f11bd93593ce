"""Simulating a stored plan, and storing its risks."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from landbridge._messages.progress import Stage, tell
from landbridge._pipeline.stored import StoredRun, load_run
from landbridge._warehouse import writing
from landbridge._warehouse.runs import now
from landbridge.models.day import DepartureId
from landbridge.models.simulation import Distribution, Risks, simulate
from landbridge.sql.engine import append


@dataclass(frozen=True)
class Simulation:
    simulation_id: int
    run: StoredRun
    risks: Risks


def simulate_run(
    workspace: Path,
    which: int | dt.date | None,
    draws: int,
    seed: int,
    distribution: Distribution = "triangular",
) -> Simulation:
    tell(Stage("Reading the plan"))
    run = load_run(workspace, which)
    tell(Stage(f"Replaying it {draws:,} times"))
    risks = simulate(run.built.day, run.solution.plan, draws, seed, distribution)

    tell(Stage("Storing the simulation"))
    header = {"run_id": run.run_id, "plan_date": run.built.day.date, "draws": draws, "seed": seed}
    header |= {
        "distribution": distribution,
        "simulated_at": now(run.built.settings),
        **risks.totals._asdict(),
    }
    with writing(workspace, "storing a simulation") as writer, writer.transaction() as db:
        [(number,)] = db.execute(
            "SELECT coalesce(max(simulation_id), 0) + 1 FROM main.simulations"
        ).fetchall()
        for table, rows in (("simulations", [header]), *_details(risks)):
            if rows:
                frame = pl.DataFrame(rows, infer_schema_length=None)
                append(db, f"main.{table}", frame, simulation_id=number)
    return Simulation(number, run, risks)


def _details(risks: Risks) -> Iterator[tuple[str, list[dict[str, object]]]]:
    moves = [
        {"order_id": order, "tractor_id": tractor, "leg": leg, "containers": containers}
        | _train(departure)
        | risk._asdict()
        for (order, departure, tractor, leg, containers), risk in risks.moves.items()
    ]
    yield "simulated_moves", moves
    yield "simulated_trains", [_train(id) | risk._asdict() for id, risk in risks.trains.items()]
    shifts = [{"tractor_id": id, **risk._asdict()} for id, risk in risks.shifts.items()]
    yield "simulated_shifts", shifts


def _train(departure: DepartureId | None) -> dict[str, object]:
    train_id, date = departure or (None, None)
    return {"train_id": train_id, "train_date": date}
