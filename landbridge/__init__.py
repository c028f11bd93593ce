"""A daily planner for road-rail container transport.

The names in `__all__` are the public API. They are loaded on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from landbridge._api import (
        Day,
        InputError,
        InputWarning,
        Progress,
        Result,
        Simulation,
        Verdict,
        WarehouseError,
        check,
        day_from_frames,
        explain,
        load_run,
        model,
        plan,
        query,
        read_day,
        restore,
        simulate,
        solve,
        solve_model,
    )

__all__ = [
    "Day",
    "InputError",
    "InputWarning",
    "Progress",
    "Result",
    "Simulation",
    "Verdict",
    "WarehouseError",
    "check",
    "day_from_frames",
    "explain",
    "load_run",
    "model",
    "plan",
    "query",
    "read_day",
    "restore",
    "simulate",
    "solve",
    "solve_model",
]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if TYPE_CHECKING:
    __version__: str
else:  # hidden from type checkers, which would otherwise accept any misspelled name

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        if name in __all__:
            return getattr(import_module("landbridge._api"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
