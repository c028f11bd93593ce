"""Gap, time and memory on days of each shape. Each run has a process to itself.

python -m benchmarks.scale [DAY ...] [--runs N]
"""

import argparse
import multiprocessing
import resource
import statistics
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks import days
from landbridge.models.check import confirm
from landbridge.models.plan import relative_gap
from landbridge.models.solve import solve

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
DAYS = [f"{shape}-{301 + n}" for shape in TARGETS for n in range(SEEDS.get(shape, 3))]


def measure(name: str, to_limit: bool) -> dict[str, float]:
    gap, seconds = TARGETS[Path(name).name.rsplit("-", 1)[0]]
    day = days.read(name, seconds, 0.001 if to_limit else gap)
    solution = solve(day)
    verdict = confirm(day, solution)
    proven = relative_gap(verdict.objective, solution.lower_bound, verdict.collection_cost)
    return {
        "containers": sum(order.containers for order in day.orders.values()),
        "left": sum(verdict.bill.left.values()),
        "fewest": solution.fewest_unplanned or 0,
        "objective": verdict.objective,
        "gap": float("inf") if proven is None else proven,
        "routes": float("inf") if solution.routes_gap is None else solution.routes_gap,
        "seconds": solution.solve_seconds,
        "gigabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20,
    }


def main(names: list[str] = DAYS, runs: int = 1, to_limit: bool = False) -> None:
    print("| Day | Containers | Left (at least) | Objective | Gap | Routes' gap |", end="")
    print(" Solve time | Peak memory |\n" + "|---" * 8 + "|")
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        for name in names:
            results = list(pool.map(measure, [name] * runs, [to_limit] * runs))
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
