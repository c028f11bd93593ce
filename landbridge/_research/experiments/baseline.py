"""What all the variants of an experiment start from."""

import dataclasses
import hashlib
from collections.abc import Sequence
from pathlib import Path

from landbridge import expectations
from landbridge._inputs import load_settings, read_inputs
from landbridge._inputs.read import read_scenario
from landbridge._messages.problems import InputError
from landbridge._messages.progress import Alert, tell
from landbridge._messages.words import count
from landbridge._pipeline.history import read_ledger_state, with_latest_counts
from landbridge._pipeline.request import Request, SecretLookup, require_workspace, today
from landbridge._research.experiments.grid import ExperimentRequest, Values, as_overrides
from landbridge._research.experiments.overridden import overridden
from landbridge._settings import Settings, with_overrides
from landbridge._warehouse.inputs import tables_of
from landbridge._warehouse.records import ledger_record, text_of
from landbridge.expectations import Validation

# These sections of the settings make no row of the inputs invalid.
_NOT_VALIDATED = {"confidence", "costs", "lookahead", "solver", "tractors"}


class Baseline:
    """The inputs, which are read once, and the ledger as the first date finds it."""

    def __init__(
        self,
        request: ExperimentRequest,
        grid: Sequence[Values],
        secret: SecretLookup | None,
        fixed: Sequence[str] = (),
        scenario: Path | None = None,
    ) -> None:
        """`fixed` are overrides that the kind of experiment adds to the request's."""
        self.request, workspace = request, request.workspace
        require_workspace(workspace)
        self.settings = load_settings(workspace, [*request.overrides, *fixed], scenario)
        for values in grid:  # a bad value is refused now, and not hours later
            self.settings_at(values)
        self.dates = Request(workspace, request.date, request.until).dates(self.settings)

        if scenario:
            inputs = read_scenario(workspace, scenario, self.settings, secret)
        else:
            inputs = read_inputs(workspace, self.settings, secret)
        self._inputs = with_latest_counts(workspace, inputs)
        self.ledger = read_ledger_state(
            workspace, self.dates[0], self._inputs, today(self.settings)
        )
        self._validations: dict[str, Validation] = {}
        if rejected := self.validation(self.settings).rejected:
            faults = count(len(rejected), "fault")
            see = f"the first is in {rejected[0]}" if scenario else "see `landbridge validate`."
            tell(Alert(f"Rows are set aside for {faults}: {see}"))
        for warning in overridden(grid[0], self.validation(self.settings).inputs):
            tell(Alert(warning))

    def settings_at(self, values: Values) -> Settings:
        try:
            return with_overrides(self.settings, as_overrides(values))
        except InputError as error:
            renamed = (dataclasses.replace(problem, file="--vary") for problem in error.problems)
            raise InputError(renamed) from None

    def validation(self, settings: Settings) -> Validation:
        """Blank cells take the settings' values, so what is valid depends on them."""
        key = settings.model_dump_json(exclude=_NOT_VALIDATED)
        if key not in self._validations:
            self._validations[key] = expectations.validate(self._inputs, settings, self.dates[0])
        return self._validations[key]

    def digest(self) -> str:
        """Changes whenever the inputs, the settings or what earlier days have moved do."""
        tables = (frame.write_csv() for frame in tables_of(self._inputs).values())
        suites = (suite.text for own in self._inputs.suites.values() for suite in own)
        ledger = text_of(ledger_record(self.ledger.ledger))
        parts = (str(self.dates), text_of(self.settings.redacted()), ledger, *tables, *suites)
        return hashlib.sha256("\0".join(parts).encode()).hexdigest()
