"""The `landbridge` command. Its modules import anything heavy inside their functions."""

import atexit
import errno
import gc
import os
import signal
import sys
from collections.abc import Callable
from itertools import chain
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from landbridge._cli import (
    calibration,
    experiments,
    inputs,
    planning,
    reports,
    research,
    roads,
    serving,
    warehouse,
)
from landbridge._messages.errors import EXPECTED
from landbridge._messages.problems import InputError

_GROUPS: dict[str, tuple[Callable[..., None], ...]] = {
    "Daily work": (planning.plan, reports.report, reports.explain, reports.check, planning.restore),
    "Setting up": (
        *(planning.demo, inputs.init, inputs.validate),
        *(roads.distances, calibration.calibrate),
    ),
    "Running on a schedule": (serving.serve, warehouse.prune, warehouse.store),
    "Analysis": (
        *(warehouse.sql, experiments.simulate, planning.replay),
        *(experiments.sweep, experiments.backtest),
    ),
    "Research": (research.generate, research.study, research.export_model),
}


class _GroupedHelp(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for title, functions in _GROUPS.items():
            names = (function.__name__.replace("_", "-") for function in functions)
            rows = [(f"{n:<12}", self.commands[n].get_short_help_str(limit=70)) for n in names]
            with formatter.section(title):
                formatter.write_dl(rows)


app = typer.Typer(
    cls=_GroupedHelp,
    help="Plan a day's trains and tractors for road-rail container transport. "
    "Start with `landbridge demo`.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in chain.from_iterable(_GROUPS.values()):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"landbridge {version('landbridge')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """Exit status: 0 done, 2 bad input or usage, 1 anything else."""
    from landbridge._cli.terminal import printable

    atexit.register(gc.freeze)  # or Python scans every object once more as it exits
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("Terminated."))
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        try:
            app(prog_name="landbridge")
        finally:
            sys.stdout.flush()
    except OSError as error:
        if error.filename or error.errno not in (
            errno.ENOSPC,
            errno.EDQUOT,
            errno.EFBIG,
            errno.EPIPE,
        ):
            raise
        # Or Python would try again to write what is left, as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(f"Cannot write the output: {error.strerror}. Any plan that was made is stored.")
    except EXPECTED as error:
        print(*map(printable, str(error).split("\n")), sep="\n", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except SystemExit as stop:
        if stop.code == 128 + signal.SIGINT:
            print("Interrupted.", file=sys.stderr)
            sys.exit(1)
        raise
