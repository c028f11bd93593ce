"""Fetch one table from its source, again after a transient fault."""

from collections.abc import Callable
from pathlib import Path
from time import sleep

from landbridge._inputs.files.headers import Headers
from landbridge._inputs.grid import Grid
from landbridge._inputs.sources import database, web
from landbridge._inputs.sources.faults import SourceError
from landbridge._inputs.sources.secrets import Secrets
from landbridge._messages.problems import InputError, Problem
from landbridge._settings.input import InputOptions
from landbridge._settings.sources import Source


def pull(
    source: Source,
    headers: Headers,
    options: InputOptions,
    workspace: Path,
    secret: Callable[[str], str] | None,
) -> Grid:
    """The source's cells. It is named by its setting, since its address may hold a secret."""
    file = f"sources.{headers.table.name}"
    secrets = Secrets(secret)

    def fetch() -> Grid:
        if source.url:
            return web.fetch(source, file, secrets, headers, options.for_file(file).encoding)
        return database.fetch(source, file, secrets, workspace)

    try:
        grid = _with_retries(fetch, source)
        headers.find(grid)  # here, so that a reply which is no table is quoted without secrets
        return grid
    except SourceError as error:
        problems: tuple[Problem, ...] = (Problem(file, error.cause, error.remedy),)
    except InputError as error:
        problems = error.problems
    # Raised outside the handlers, so that no exception with the address is chained to it.
    raise InputError(map(secrets.scrub, problems))


def _with_retries(fetch: Callable[[], Grid], source: Source) -> Grid:
    attempts = 0
    while True:
        attempts += 1
        try:
            return fetch()
        except SourceError as error:
            if not error.transient or attempts > source.retries:
                error.cause += f", after {attempts} attempts" if attempts > 1 else ""
                raise
        sleep(source.retry_wait_seconds * 2 ** (attempts - 1))
