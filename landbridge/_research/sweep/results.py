"""A stored sweep, back from the warehouse."""

import datetime as dt
import json
from dataclasses import dataclass
from pathlib import Path

from landbridge._research.sweep.points import Row
from landbridge._warehouse import reading
from landbridge.sql.engine import select


@dataclass(frozen=True)
class Swept:
    sweep_id: int
    plan_date: dt.date
    currency: str
    points: list[Row]  # rows of `sweep_points`, with `varied` as a mapping

    @property
    def keys(self) -> list[str]:
        return list(self.points[0]["varied"])

    @property
    def solved(self) -> list[Row]:
        return [point for point in self.points if point["error"] is None]


def load_sweep(workspace: Path, sweep_id: int) -> Swept:
    with reading(workspace) as db:
        query = "SELECT plan_date, settings FROM main.sweeps WHERE sweep_id = ?"
        [(date, settings)] = db.execute(query, [sweep_id]).fetchall()
        rows = select(db, "FROM main.sweep_points WHERE sweep_id = ? ORDER BY point", [sweep_id])
    points = [row | {"varied": json.loads(row["varied"])} for row in rows.to_dicts()]
    return Swept(sweep_id, date, json.loads(settings)["currency"], points)


def not_moved(point: Row) -> float:
    """Containers that a point's plan leaves unplanned, or can be expected to leave behind."""
    return float(point["containers_unplanned"] + point["expected_left_behind"])


def frontier(points: list[Row]) -> list[Row]:
    """The points that no other beats on both cost and containers not moved, cheapest first."""
    kept: list[Row] = []
    for point in sorted(
        points, key=lambda point: (round(point["total_cost"], 2), not_moved(point))
    ):
        if not kept or not_moved(point) < not_moved(kept[-1]):
            kept.append(point)
    return kept
