"""What all tasks share: how they are declared, and how they log."""

import logging
from collections import deque
from collections.abc import Callable
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar
from uuid import UUID

from prefect import get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.runtime import task_run
from prefect.utilities.annotations import opaque

from landbridge._messages.errors import EXPECTED
from landbridge._messages.progress import Alert, News, Stage, describe

P = ParamSpec("P")
R = TypeVar("R")

LOG_EVERY_SECONDS = 10.0

# This process's latest task runs, which a temporary server must record before it stops.
started: deque[UUID] = deque(maxlen=100)


@cache
def as_task(name: str, function: Callable[P, R]) -> Callable[P, R]:
    """The function as a task that is never cached, and whose result is never written to disk."""

    @wraps(function)
    def noted(*args: P.args, **kwargs: P.kwargs) -> R:
        started.append(UUID(task_run.get_id()))
        return function(*args, **kwargs)

    declare = task(name=name, task_run_name=name, cache_policy=NO_CACHE, persist_result=False)
    declared: Any = declare(noted)

    def run(*args: P.args, **kwargs: P.kwargs) -> R:
        # Prefect would search every order of a day for futures.
        sealed = {key: opaque(value) for key, value in kwargs.items()}
        result: R = declared(*map(opaque, args), **sealed)
        return result

    return run


class RunLog:
    """A listener that logs alerts, stages and, now and then, the search's progress."""

    def __init__(self) -> None:
        self._logged_at = 0.0

    def __call__(self, news: News) -> None:
        if isinstance(news, Alert):
            get_run_logger().warning("%s", news)
        elif isinstance(news, Stage):
            get_run_logger().info("%s", news)
        else:
            self._logged_at = min(self._logged_at, news.seconds)  # a new search starts from 0
            if news.seconds >= self._logged_at + LOG_EVERY_SECONDS:
                self._logged_at = news.seconds
                get_run_logger().info("%.0f s: %s", news.seconds, describe(news))


def _in_plain_words(record: logging.LogRecord) -> bool:
    """Log an expected failure once, as its message. Only a defect deserves a traceback."""
    error = record.exc_info[1] if isinstance(record.exc_info, tuple) else None
    if isinstance(error, EXPECTED):
        record.msg, record.args, record.exc_info = "%s", (str(error),), None
        return record.name == "prefect.flow_runs"
    if (message := record.getMessage()).startswith("Finished in state Failed(") and any(
        f"{kind.__name__}:" in message for kind in EXPECTED
    ):
        record.msg, record.args = "Finished in state Failed", ()
    return True


for _name in ("prefect.engine", "prefect.flow_runs", "prefect.task_runs"):
    logging.getLogger(_name).addFilter(_in_plain_words)
