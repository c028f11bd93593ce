"""Writing to a terminal. Results go to standard output; progress and warnings to standard error."""

import re
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from landbridge._messages.progress import Alert, News, ShareDone, Stage, describe, listening
from landbridge._messages.words import count

if TYPE_CHECKING:
    from rich.console import Console


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that a cell cannot steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)


def console(*, stderr: bool = False) -> "Console":
    """A console that takes every string as plain text."""
    from rich.console import Console

    screen = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not screen.is_terminal:
        screen.width = 100_000  # a log or a pipe wraps nothing
    return screen


def write_out(data: str | bytes, *, for_programs: bool = True) -> None:
    """What a program reads is UTF-8, whatever the console's own encoding is."""
    if isinstance(data, str) and not for_programs:
        sys.stdout.write(data)
        return
    sys.stdout.flush()
    sys.stdout.buffer.write(data.encode(errors="replace") if isinstance(data, str) else data)
    sys.stdout.buffer.flush()


def warn(message: str) -> None:
    console(stderr=True).print(printable(message), style="yellow")


def print_grid(
    screen: "Console", rows: Sequence[Sequence[str]], limit: int | None = None, table: str = ""
) -> None:
    from rich.padding import Padding
    from rich.table import Table

    grid = Table.grid(padding=(0, 2))
    columns = [column for column in zip(*rows[:limit], strict=True) if any(column)]
    for _ in columns:
        grid.add_column(overflow="fold")
    for row in zip(*columns, strict=True):
        grid.add_row(*map(printable, row))
    with screen.capture() as capture:
        screen.print(Padding.indent(grid, 2))
    for line in capture.get().splitlines():
        print(line.rstrip())
    if limit and len(rows) > limit:
        print(f"  ... and {len(rows) - limit:,} more, in the table {table}.")
    print()


@contextmanager
def live_progress(*, bar: bool = False) -> Iterator[None]:
    """Show where a run stands on a terminal, with a `bar` for a sweep, and alerts anywhere."""
    from rich import progress

    screen = console(stderr=True)
    line = progress.Progress(
        progress.BarColumn() if bar else progress.SpinnerColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=screen,
        transient=True,
        disable=not screen.is_terminal,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    task = line.add_task("Starting", total=None)
    stage, alerts = "", Counter[str]()

    def show(news: News) -> None:
        nonlocal stage
        if isinstance(news, Alert):
            alerts[news] += 1
            if alerts[news] == 1:
                screen.print(printable(news), style="yellow")
        elif isinstance(news, ShareDone):
            line.update(task, description=news, completed=news.done, total=news.total)
        elif isinstance(news, Stage):
            stage = news
            line.update(task, description=stage)
        elif not bar:
            line.update(task, description=f"{stage}: {describe(news)}")

    with line, listening(show):
        yield
    if repeats := alerts.total() - len(alerts):
        screen.print(f"These warnings came {count(repeats, 'more time')}.", style="yellow")
