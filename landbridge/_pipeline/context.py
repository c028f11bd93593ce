"""What the steps know of the command that runs them."""

import datetime as dt
from collections.abc import Sequence
from functools import cached_property

from landbridge._inputs import Inputs, PulledTable, load_settings
from landbridge._inputs.files.locate import InputFolder
from landbridge._ledger import LedgerState
from landbridge._pipeline.history import read_ledger_state
from landbridge._pipeline.moment import MIDNIGHT, RunMoment
from landbridge._pipeline.request import Request, require_workspace, today
from landbridge._runs import BuiltDay
from landbridge._settings import Settings
from landbridge.expectations import Check


class Context:
    """A request with its settings, for a command that only reads. `Batch` is one that writes."""

    def __init__(self, request: Request, settings: Settings) -> None:
        self.request, self.workspace, self.settings = request, request.workspace, settings
        self.late: dict[str, dt.datetime] = {}  # when each tractor of --late is free again
        self.checks: dict[dt.date, Sequence[Check]] = {}  # of each date that has been validated

    @cached_property
    def folder(self) -> InputFolder:
        """The input files, which are found once for all the tables."""
        return InputFolder(self.workspace, self.settings.input)

    def stage(self, tables: Sequence[PulledTable]) -> None:
        """Keep the tables in the warehouse, if this command writes to it."""

    def ledger_state(self, date: dt.date, inputs: Inputs) -> LedgerState:
        insist = self.request.insist
        return read_ledger_state(self.workspace, date, inputs, today(self.settings), insist)

    def moment(self, date: dt.date) -> RunMoment:
        return MIDNIGHT

    def refuse_empty_day(self, built: BuiltDay) -> None:
        """Raise `InputError` if storing a plan of this day could lose containers."""


def read_only(request: Request) -> Context:
    require_workspace(request.workspace)
    return Context(request, load_settings(request.workspace, request.overrides))
