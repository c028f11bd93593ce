"""What looking ahead saves over two weeks of synthetic bookings, and the time that it takes.

python -m benchmarks.weeks [WEEKS ...]

Each of WEEKS is a workspace with orders from 2027-01-04, or a family and a seed such as `thin-1`.
`thin-1@24` gives each hub 24 tractors. With none, it takes the manual's, and then times a
large day.
"""

import argparse
import datetime as dt
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import polars as pl

import landbridge
from landbridge._research.experiments.grid import BacktestRequest
from landbridge._research.generate import PLAN_DATE, generate
from landbridge.flows import direct

WEEKS = [
    *(f"thin-{seed}{tractors}" for tractors in ("", "@28", "@22") for seed in (311, 312, 313)),
    "busy-311",
    *(f"tight-{seed}" for seed in range(611, 616)),
]
DAYS_OF_ORDERS = 14
TIGHT_DAYS_OF_ORDERS = 5
SECONDS = 20
TIGHT_SECONDS = 15
FEW_TRACTORS_SECONDS = 8  # they keep even a thin day's search busy until its limit

_POLICIES = """
SELECT * FROM backtest_policies JOIN (
    SELECT backtest_id, policy, max(solve_seconds) AS slowest, sum(containers_unplanned) AS waited
    FROM backtest_days GROUP BY ALL
) USING (backtest_id, policy)
WHERE backtest_id = ? ORDER BY policy
"""


def _days_of_orders(name: str) -> int:
    return TIGHT_DAYS_OF_ORDERS if name.startswith("tight") else DAYS_OF_ORDERS


def _workspace(name: str, folder: Path) -> Path:
    name, _, tractors = name.partition("@")
    if Path(name).is_dir():
        shutil.copytree(name, folder, copy_function=shutil.copyfile)
        folder.chmod(0o700)
    else:
        family, seed = name.rsplit("-", 1)
        generate(folder, family, int(seed), days=_days_of_orders(name))
    if tractors:
        stations = pl.read_csv(file := folder / "stations.csv", infer_schema=False)
        at_hubs = pl.when(pl.col("kind") == "hub").then(int(tractors))
        stations.with_columns(tractors=at_hubs).write_csv(file)
    return folder


def _backtest(workspace: Path, name: str, days: str) -> list[dict[str, float]]:
    seconds = FEW_TRACTORS_SECONDS if "@" in name else SECONDS
    seconds = TIGHT_SECONDS if name.startswith("tight") else seconds
    until = PLAN_DATE + dt.timedelta(_days_of_orders(name) + 1)
    varied, limit = f"lookahead.days={days}", f"solver.time_limit_seconds={seconds}"
    request = BacktestRequest(workspace, PLAN_DATE, until, [varied], [limit])
    # One at a time, since a day's search uses two cores.
    return landbridge.query(workspace, _POLICIES, [direct.experiment(request, jobs=1)]).to_dicts()


def _policies(workspace: Path, name: str) -> Iterator[tuple[str, dict[str, float]]]:
    both = _backtest(workspace, name, "0,2")
    yield from zip(("each day alone", "two days ahead"), both, strict=True)
    if name.startswith("thin") and "@" not in name:
        demand = pl.read_csv(file := workspace / "demand.csv", infer_schema=False)
        demand.with_columns(booked=pl.col("ready").str.head(10)).write_csv(file)
        [unannounced] = _backtest(workspace, name, "2")
        yield "the same, booked on the day", unannounced


def weeks(names: list[str]) -> None:
    print("| Weeks | Policy | Total cost | Export cost | Over the bound | Trains | Full |", end="")
    print(
        " Mean wait | Late | Stranded | Unplanned, all days | Slowest day |\n" + "|---" * 12 + "|"
    )
    for name in names:
        with tempfile.TemporaryDirectory() as scratch:
            for policy, row in _policies(_workspace(name, Path(scratch, "weeks")), Path(name).name):
                print(
                    f"| `{Path(name).name}` | {policy} | {row['total_cost'] / 1e6:.1f} M | "
                    f"{row['export_cost'] / 1e6:.2f} M | "
                    f"{row['export_cost'] / row['hindsight_bound'] - 1:.1%} | {row['trains']} | "
                    f"{row['load_factor']:.0%} | {row['mean_wait_days']:.1f} days | "
                    f"{row['containers_late']} | {row['containers_stranded']} | "
                    f"{row['waited']} | {row['slowest']:.1f} s |",
                    flush=True,
                )


def large_day(gap: float) -> None:
    """The whole command, from its start to the written report."""
    with tempfile.TemporaryDirectory() as scratch:
        generate(workspace := Path(scratch, "nation"), "nation", days=3)
        command = ["plan", str(workspace), "--date", str(PLAN_DATE), "--direct"]
        command += ["--set", f"solver.gap={gap}"]
        began = time.monotonic()
        subprocess.run(
            [sys.executable, "-m", "landbridge", *command], check=True, capture_output=True
        )
        took = time.monotonic() - began
        [kpis] = landbridge.query(workspace, "FROM kpis").to_dicts()
    gigabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 2**20
    print(
        f"`nation-1` with three days of orders, asked for {gap:.1%}: {took:.0f} s "
        f"({kpis['solve_seconds']:.0f} s to look ahead and solve), {gigabytes:.1f} GB, "
        f"gap {kpis['gap']:.2%}, {kpis['containers_held']:,} held."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="WEEKS")
    names = parser.parse_args().names
    weeks(names or WEEKS)
    if not names:
        print()
        large_day(0.005)
        large_day(0.001)
