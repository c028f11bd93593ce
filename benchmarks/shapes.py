"""Plans and bounds on days of every shape, beside PyVRP or a published optimum.

python -m benchmarks.shapes [DAY ...] [--published FOLDER]
"""

import argparse
import math
import statistics
from collections import defaultdict
from pathlib import Path

from benchmarks import published, roads
from benchmarks.measure import Measurement, measure

DAYS = [
    *(f"{family}-{seed}" for family in ("doors", "carrier", "manydoors") for seed in (201, 202)),
    *(f"random-{seed}" for seed in range(201, 231)),
]
EARLY_SECONDS, SECONDS, RANDOM_SECONDS = 10, 60, 30
GAP = 0.001  # the default


def _by(trace: roads.Trace, seconds: float) -> float:
    return min((cost for at, cost in trace if at <= seconds), default=math.nan)


def _rival(name: str, run: Measurement, seconds: float) -> roads.Trace:
    """The published optimum, or PyVRP's costs where it can take the day; else nothing."""
    if Path(name).is_file():
        optimum = published.OPTIMA.get(published.name_of(Path(name)))
        return [] if optimum is None else [(0, optimum)]
    return roads.run_peer("PyVRP", run.day, set(), seconds) if run.suits_routing_libraries else []


def _percent(share: float, sign: str = "") -> str:
    return "" if math.isnan(share) else f"{share:{sign},.2%}"


def _summary(shares: list[float], sign: str = "") -> str:
    known = [share for share in shares if not math.isnan(share)]
    both = (statistics.median(known), max(known)) if known else ()
    return "; ".join(_percent(share, sign) for share in both)


def main(names: list[str] = DAYS) -> None:
    print(
        f"| Day | Objective | Left | Over the rival, {EARLY_SECONDS} s | At the end | Gap |", end=""
    )
    print(" Routes' gap | Time | Memory |\n" + "|---" * 9 + "|")
    families = defaultdict(list)
    for name in names:
        label = published.name_of(Path(name))
        seconds = RANDOM_SECONDS if label.startswith("random") else SECONDS
        run = measure(name, seconds, GAP)
        rival, (took, objective) = _rival(name, run, seconds), run.costs[-1]
        early, late = (_by(run.costs, by) / _by(rival, by) - 1 for by in (EARLY_SECONDS, math.inf))
        families[label.rsplit("-", 1)[0]].append((early, late, run.gap))
        print(
            f"| `{label}` | {objective:,.1f} | {run.left} | {_percent(early, '+')} | "
            f"{_percent(late, '+')} | {_percent(run.gap)} | {_percent(run.routes_gap)} | "
            f"{took:.1f} s | {run.gigabytes:.1f} GB |",
            flush=True,
        )
    print(f"\n| Median; worst | Days | Over the rival, {EARLY_SECONDS} s | At the end | Gap |")
    print("|---" * 5 + "|")
    for family, rows in families.items():
        at_first, at_last, gaps = map(list, zip(*rows, strict=True))
        cells = (_summary(at_first, "+"), _summary(at_last, "+"), _summary(gaps))
        print(f"| `{family}` | {len(rows)} | {' | '.join(cells)} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="DAY")
    parser.add_argument(
        "--published", type=Path, metavar="FOLDER", help="of Solomon's and multi-depot instances"
    )
    arguments = parser.parse_args()
    instances = published.files_in(arguments.published) if arguments.published else []
    if arguments.published and not instances:
        parser.error(f"{arguments.published} holds none of {', '.join(published.PATTERNS)}")
    main([*map(str, instances), *arguments.names] or DAYS)
