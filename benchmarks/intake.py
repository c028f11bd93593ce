"""How long 100,000 orders take to read and validate: `python -m benchmarks.intake`.

Each format is timed in a fresh process running `landbridge validate`, so the figures include
starting Python and importing Great Expectations. The orders are synthetic.
"""

import datetime as dt
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import polars as pl

from landbridge._sample import write_sample

ROWS = 100_000
FIRST_DAY = dt.date(2027, 1, 4)

WRITERS: dict[str, Callable[[pl.DataFrame, Path], object]] = {
    "csv": lambda orders, path: orders.write_csv(path, datetime_format="%Y-%m-%d %H:%M"),
    "xlsx": pl.DataFrame.write_excel,
    "parquet": pl.DataFrame.write_parquet,
}


def orders(sample: pl.DataFrame) -> pl.DataFrame:
    """A year of the sample's orders, ready at any minute, so that few cells repeat."""
    draw = random.Random(1)
    start = dt.datetime.combine(FIRST_DAY, dt.time())
    ready = [start + dt.timedelta(minutes=draw.randrange(365 * 1440)) for _ in range(ROWS)]
    return sample.sample(ROWS, with_replacement=True, seed=1).with_columns(
        order_id=pl.format("SO-{}", pl.int_range(ROWS)),
        ready=pl.Series(ready),
        due=pl.Series([moment.date() + dt.timedelta(days=25) for moment in ready]),
    )


def measure(workspace: Path) -> tuple[float, float]:
    """Seconds, and peak memory in MB."""
    command = [sys.executable, "-c", "from landbridge._cli import main; main()", "validate"]
    command += [str(workspace), "--date", str(FIRST_DAY), "--strict"]
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status or f"rows read: {ROWS:,}; set aside: 0" not in output:
        raise RuntimeError(f"validate did not read every row:\n{output}")
    kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
    return time.perf_counter() - started, kilobytes / 1024


def main() -> None:
    print(f"| {ROWS:,} orders as | File, MB | Seconds | Peak memory, MB |\n|---|--:|--:|--:|")
    for suffix, write in WRITERS.items():
        with tempfile.TemporaryDirectory() as folder:
            workspace = Path(folder)
            write_sample(workspace, FIRST_DAY)
            demand = orders(pl.read_csv(workspace / "demand.csv"))
            (workspace / "demand.csv").unlink()
            path = workspace / f"demand.{suffix}"
            write(demand, path)
            seconds, memory = measure(workspace)
            print(f"| {suffix} | {path.stat().st_size / 1e6:.1f} | {seconds:.1f} | {memory:.0f} |")


if __name__ == "__main__":
    main()
