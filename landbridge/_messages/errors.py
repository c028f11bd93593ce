"""Failures that are not the inputs' fault. Commands print them and exit with status 1."""

from landbridge._messages.problems import InputError


class WarehouseError(Exception):
    """The warehouse cannot be read or written. The message says why, and what to do."""


class ServerError(Exception):
    """Prefect's server cannot be started or reached. The message says what to do."""


class ReportError(Exception):
    """A report's file cannot be written. The stored plan is unharmed."""


# Their messages are written for the user.
EXPECTED = (InputError, WarehouseError, ServerError, ReportError)


def in_words(error: BaseException) -> str:
    """Why a run ended, for `runs` and for Prefect's UI."""
    if isinstance(error, EXPECTED):
        return str(error)
    if isinstance(error, Exception):
        return f"{type(error).__name__}: {error}"
    return "The run was stopped before its plan was stored."
