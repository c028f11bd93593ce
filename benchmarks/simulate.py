"""How long 10,000 draws take: `python -m benchmarks.simulate [DAY ...]`.

A day is a family and a seed, or a workspace's path. The time is the median of three simulations
of one plan, and leaves out reading and storing.
"""

import statistics
import sys
import timeit

from benchmarks.days import read
from landbridge.models.check import confirm
from landbridge.models.simulation import simulate
from landbridge.models.solve import solve

DRAWS = 10_000


def row(name: str) -> str:
    day = read(name, seconds=10, gap=0.01)
    solution = solve(day)
    confirm(day, solution)
    runs = timeit.repeat(lambda: simulate(day, solution.plan, DRAWS, seed=0), number=1, repeat=3)
    legs = sum(len(route.legs) for route in solution.plan.routes)
    return f"| `{name}` | {len(day.orders):,} | {legs:,} | {statistics.median(runs):.2f} |"


def main() -> None:
    print(f"| Day | Orders | Legs | Seconds for {DRAWS:,} draws |\n|---|--:|--:|--:|")
    for name in sys.argv[1:] or ("region-1", "nation-1"):
        print(row(name), flush=True)


if __name__ == "__main__":
    main()
