"""Why a pull failed, and whether trying again could help."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from time import sleep
from typing import TypeVar

from landbridge._settings.sources import Source

_PAGING = "Say how to page, with next, page_parameter or offset_parameter; or ask for all at once"
_LONGEST_WAIT_SECONDS = 600

T = TypeVar("T")


class SourceError(Exception):
    def __init__(
        self, cause: str, remedy: str, *, transient: bool = False, wait: float = 0
    ) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy, self.transient = cause, remedy, transient
        self.wait = wait  # the seconds that the server asks for


def timed_out(source: Source) -> SourceError:
    cause = f"did not finish within {source.timeout_seconds:g} s"
    return SourceError(cause, "Check the server, or raise timeout_seconds", transient=True)


def check_size(source: Source, size: int) -> None:
    if size > source.max_megabytes * 1e6:
        cause = f"is larger than the limit of {source.max_megabytes:g} MB"
        raise SourceError(cause, "Ask for less, or raise max_megabytes")


def paged(evidence: str) -> SourceError:
    cause = f"sent only one page of its records ({evidence})"
    return SourceError(cause, _PAGING)


def with_retries(fetch: Callable[[], T], source: Source) -> T:
    attempts = 0
    while True:
        attempts += 1
        try:
            return fetch()
        except SourceError as error:
            if error.wait > _LONGEST_WAIT_SECONDS:
                error.cause += f", and asks for a wait of {error.wait:,.0f} s"
                raise
            if not error.transient or attempts > source.retries:
                error.cause += f", after {attempts} attempts" if attempts > 1 else ""
                raise
            pause = max(error.wait, source.retry_wait_seconds * 2 ** (attempts - 1))
        sleep(pause)


def in_time(fetch: Callable[[], T], source: Source) -> T:
    """Not every driver or proxy has a time-out, and none covers a network that goes silent."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(fetch())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    if not wait([outcome], source.timeout_seconds).done:
        raise timed_out(source)
    return outcome.result()
