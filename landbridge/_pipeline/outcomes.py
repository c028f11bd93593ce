"""What a run comes to, announced to whoever shows it: a command, or Prefect's UI."""

import datetime as dt
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from landbridge._runs import Run


@dataclass(frozen=True)
class Stored:
    run: "Run"


@dataclass(frozen=True)
class Skipped:
    """A scheduled run has left a date as it is."""

    date: dt.date
    detail: str


@dataclass(frozen=True)
class Unchanged:
    """With --if-changed, this run stays its date's plan."""

    run: "Run"


@dataclass(frozen=True)
class Tried:
    """With --dry-run, this plan is checked and not stored."""

    run: "Run"


Outcome = Stored | Skipped | Unchanged | Tried
Observer = Callable[[Outcome], None]

_observers: ContextVar[tuple[Observer, ...]] = ContextVar("observers", default=())


def announce(outcome: Outcome) -> None:
    for observer in _observers.get():
        observer(outcome)


@contextmanager
def observing(observer: Observer) -> Iterator[None]:
    token = _observers.set((*_observers.get(), observer))
    try:
        yield
    finally:
        _observers.reset(token)
