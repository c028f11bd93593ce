"""A stored backtest, back from the warehouse."""

import datetime as dt
import json
from dataclasses import dataclass
from pathlib import Path

from landbridge._research.sweep.points import Row
from landbridge._warehouse import reading
from landbridge.sql.engine import select


@dataclass(frozen=True)
class Backtested:
    backtest_id: int
    first_date: dt.date
    last_date: dt.date
    currency: str
    policies: list[Row]  # rows of `backtest_policies`, with `varied` as a mapping

    @property
    def keys(self) -> list[str]:
        return list(self.policies[0]["varied"])

    @property
    def planned(self) -> list[Row]:
        return [policy for policy in self.policies if policy["error"] is None]


def load_backtest(workspace: Path, backtest_id: int) -> Backtested:
    with reading(workspace) as db:
        query = "SELECT first_date, last_date, settings FROM main.backtests WHERE backtest_id = ?"
        [(first, last, settings)] = db.execute(query, [backtest_id]).fetchall()
        query = "FROM main.backtest_policies WHERE backtest_id = ? ORDER BY policy"
        rows = select(db, query, [backtest_id]).to_dicts()
    policies = [row | {"varied": json.loads(row["varied"])} for row in rows]
    return Backtested(backtest_id, first, last, json.loads(settings)["currency"], policies)
