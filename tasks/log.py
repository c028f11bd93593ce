"""What a flow's log and events say as it runs, and when it fails."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from prefect import get_run_logger

from landbridge._messages.errors import EXPECTED, in_words
from landbridge._messages.progress import Alert, News, Stage, describe, listening
from landbridge._pipeline.outcomes import Outcome, Skipped, observing
from landbridge.tasks import artifacts, events

LOG_EVERY_SECONDS = 10.0


@contextmanager
def shown_in_prefect() -> Iterator[None]:
    """Log a run's progress. Send an event if it skips a date or fails."""
    try:
        with listening(RunLog()), observing(_send_if_skipped):
            yield
    except Exception as error:
        artifacts.failure(in_words(error))
        events.run_failed(in_words(error))
        raise
    except BaseException as stop:  # a signal, after which Prefect's threads send nothing more
        events.run_failed(in_words(stop))
        events.flush()
        raise


def _send_if_skipped(outcome: Outcome) -> None:
    if isinstance(outcome, Skipped):
        events.date_skipped(outcome.date, outcome.detail)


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


def _names_of(kinds: Iterable[type]) -> Iterator[str]:
    for kind in kinds:
        yield kind.__name__
        yield from _names_of(kind.__subclasses__())


def _in_plain_words(record: logging.LogRecord) -> bool:
    """Log an expected failure once, as its message. Only a defect deserves a traceback."""
    error = record.exc_info[1] if isinstance(record.exc_info, tuple) else None
    if isinstance(error, EXPECTED):
        record.msg, record.args, record.exc_info = "%s", (str(error),), None
        return record.name == "prefect.flow_runs"
    if (message := record.getMessage()).startswith("Finished in state Failed(") and any(
        f"{name}:" in message for name in _names_of(EXPECTED)
    ):
        record.msg, record.args = "Finished in state Failed", ()
    return "_note_start" not in message  # Prefect's two lines about that hook of every task


for _name in ("prefect.engine", "prefect.flow_runs", "prefect.task_runs"):
    logging.getLogger(_name).addFilter(_in_plain_words)
