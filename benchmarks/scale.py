"""Gap, time and memory on days of each shape. Each run has a process to itself.

python -m benchmarks.scale [DAY ...] [--runs N]
"""

import argparse
import statistics
from pathlib import Path

from benchmarks.measure import measure

# By shape: the gap to stop at, and the time limit in seconds.
TARGETS = {
    "region": (0.002, 10),
    "roads": (0.003, 10),
    "nation": (0.005, 60),
    "metro": (0.02, 60),
    "tight": (0.05, 60),
    "tenfold": (0.05, 60),
    "working": (0.01, 30),
    "country": (0.02, 60),
    "fleetwide": (0.02, 60),
    "shuttle": (0.02, 60),
    "fleetwide10": (0.02, 60),
    "shuttle10": (0.02, 60),
}
SEEDS = {"fleetwide": 5, "fleetwide10": 1, "shuttle10": 1}
SEEDS |= {"tight": 0, "tenfold": 0}  # `curves` has these
DAYS = [f"{shape}-{601 + n}" for shape in TARGETS for n in range(SEEDS.get(shape, 3))]


def _figures(name: str, to_limit: bool) -> dict[str, float]:
    gap, seconds = TARGETS[Path(name).name.rsplit("-", 1)[0]]
    run = measure(name, seconds, 0.001 if to_limit else gap)
    return {
        "containers": sum(order.containers for order in run.day.orders.values()),
        "left": run.left,
        "fewest": run.solution.fewest_unplanned or 0,
        "objective": run.solution.objective,
        "gap": run.gap,
        "routes": run.routes_gap,
        "seconds": run.solution.solve_seconds,
        "gigabytes": run.gigabytes,
    }


def main(names: list[str] = DAYS, runs: int = 1, to_limit: bool = False) -> None:
    print("| Day | Containers | Left (at least) | Objective | Gap | Routes' gap |", end="")
    print(" Solve time | Peak memory |\n" + "|---" * 8 + "|")
    for name in names:
        results = [_figures(name, to_limit) for _ in range(runs)]
        mid = {key: statistics.median(result[key] for result in results) for key in results[0]}
        fewest = f" ({mid['fewest']:.0f})" if mid["fewest"] else ""
        print(
            f"| `{Path(name).name}` | {mid['containers']:,.0f} | {mid['left']:.0f}{fewest} | "
            f"{mid['objective']:,.0f} | {mid['gap']:.2%} | {mid['routes']:.2%} | "
            f"{mid['seconds']:.1f} s | {mid['gigabytes']:.1f} GB |",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=DAYS, metavar="DAY")
    parser.add_argument("--runs", type=int, default=1, help="report the median of this many")
    parser.add_argument(
        "--to-limit", action="store_true", help="stop at the default gap, not at the shape's target"
    )
    main(**vars(parser.parse_args()))
