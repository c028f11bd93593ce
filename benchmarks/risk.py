"""What safety costs: `python -m benchmarks.risk [DAY ...]`.

Each day is planned under each setting, and simulated. A cell has the median and the worst day.
"""

import statistics
import sys
from collections.abc import Sequence

from benchmarks.days import read
from landbridge.models.check import confirm
from landbridge.models.simulation import simulate
from landbridge.models.solve import solve

SECONDS, GAP, DRAWS = 15, 0.01, 5_000
DEFAULTS = {"confidence.capacity": 0.5, "confidence.time": 0.5}
CHOICES: list[dict[str, float]] = [
    {},
    {"costs.overflow": 10_000},
    {"costs.overflow": 100_000},
    {"confidence.capacity": 0.7},
    {"confidence.capacity": 0.9},
    {"confidence.time": 0.9},
]


def measure(name: str, settings: dict[str, float]) -> tuple[float, int, float, float]:
    day = read(name, SECONDS, GAP, **DEFAULTS | settings)
    solution = solve(day)
    verdict, totals = confirm(day, solution), simulate(day, solution.plan, DRAWS, seed=0).totals
    left = sum(verdict.bill.left.values())
    return verdict.total_cost, left, totals.expected_bumped, totals.expected_late_for_train


def cell(values: Sequence[float], form: str) -> str:
    return f"{statistics.median(values):{form}}; {max(values):{form}}"


def main(names: Sequence[str]) -> None:
    print("| Setting | Total cost | More unplanned | Do not fit | Miss their train |")
    print("|---|--:|--:|--:|--:|")
    plain = [measure(name, {}) for name in names]
    for settings in CHOICES:
        found = [measure(name, settings) for name in names] if settings else plain
        pairs = list(zip(found, plain, strict=True))
        cells = [
            next((f"`{key} = {value}`" for key, value in settings.items()), "the defaults"),
            cell([own[0] / base[0] - 1 for own, base in pairs], "+.2%"),
            cell([own[1] - base[1] for own, base in pairs], ".0f"),
            *(cell([own[n] for own in found], ".1f") for n in (2, 3)),
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or [f"region-{seed}" for seed in range(401, 406)])
