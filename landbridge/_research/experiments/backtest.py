"""A backtest: the same weeks, planned day by day under each of several policies."""

from collections.abc import Callable
from dataclasses import replace

from landbridge._messages.problems import InputError
from landbridge._messages.progress import ShareDone
from landbridge._pipeline.request import SecretLookup
from landbridge._research.experiments.baseline import Baseline
from landbridge._research.experiments.experiment import Experiment, Kind, Row
from landbridge._research.experiments.grid import AS_IT_IS, SCENARIO, BacktestRequest, Values
from landbridge._research.experiments.policy import CHECKPOINTS, Policy
from landbridge._research.experiments.weeks import Weeks
from landbridge._runs import Result
from landbridge._warehouse.records import text_of
from landbridge.models.day import Day
from landbridge.sql.engine import Connection

BACKTEST = Kind("backtest", "policy", "main.backtest_policies", CHECKPOINTS, text_of)


class Backtest(Experiment):
    def __init__(
        self,
        request: BacktestRequest,
        solve: Callable[[Day], Result],
        secret: SecretLookup | None = None,
    ) -> None:
        grid = request.grid()
        baseline = Baseline(request, grid, secret)
        scenarios = {}
        for name, folder in request.folders().items():
            try:
                scenarios[name] = Baseline(request, grid, secret, scenario=folder)
            except InputError as error:
                named = (replace(p, file=f"scenario {name}: {p.file}") for p in error.problems)
                raise InputError(named) from None
        starts = (scenarios.get(values.get(SCENARIO, AS_IT_IS), baseline) for values in grid)
        self._weeks = [
            Weeks(start, start.settings_at(values))
            for start, values in zip(starts, grid, strict=True)
        ]
        self._solve = solve
        dates = {"first_date": baseline.dates[0], "last_date": baseline.dates[-1]}
        identity = [each.digest() for each in scenarios.values()] or None
        super().__init__(BACKTEST, baseline, grid, {**dates, "policies": len(grid)}, identity)

    def _labels(self, values: Values) -> Row:
        name = values.get(SCENARIO, AS_IT_IS)
        return super()._labels(values) | {SCENARIO: None if name == AS_IT_IS else name}

    def _variants(self, db: Connection, numbers: list[int]) -> list[Policy]:
        query = f"SELECT policy, state FROM {CHECKPOINTS} WHERE backtest_id = ?"
        states = dict(db.execute(query, [self.id]).fetchall())
        self._policies = [
            Policy(n, self._weeks[n - 1], self._solve, states.get(n)) for n in numbers
        ]
        return self._policies

    def _progress(self) -> ShareDone:
        days = len(self._baseline.dates)
        left = sum(days - len(policy.days) for policy in self._policies if policy.result is None)
        return ShareDone(days * len(self._grid) - left, days * len(self._grid), "days planned")
