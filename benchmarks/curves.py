"""Cost and gap against time, beside PyVRP where it can plan the day. Each run has its own process.

python -m benchmarks.curves [DAY ...]

It prints the median and the worst seed of each family, and draws them in `out/curves.png`.
"""

import math
import statistics
import sys
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks import roads
from benchmarks.measure import Measurement, measure
from landbridge.models.plan import Progress

MOMENTS = (5, 15, 30, 60)  # seconds
# By family: the gap to stop at, and the number of seeds.
FAMILIES = {"tight": (0.05, 10), "tenfold": (0.05, 3), "manydoors": (0.02, 1)}
DAYS = [f"{name}-{601 + n}" for name, (_, seeds) in FAMILIES.items() for n in range(seeds)]
OTHER_GAP = 0.001  # the default
PLOT = Path(__file__).parent / "out" / "curves.png"

Curve = Callable[[float], float]


def _gap(run: Measurement, seconds: float) -> float:
    known = [p.gap for p in _until(run, seconds) if p.gap is not None]
    return known[-1] if known else math.inf


def _excess(run: Measurement, seconds: float) -> float:
    known = [p.objective for p in _until(run, seconds) if p.objective is not None]
    return _above_bound(run, known[-1] if known else math.inf)


def _above_bound(run: Measurement, objective: float) -> float:
    """How far above the last bound, as a share of the last plan's collection cost."""
    return (objective - (run.solution.lower_bound or 0.0)) / run.collection_cost


def _until(run: Measurement, seconds: float) -> list[Progress]:
    return [p for p in run.seen if p.seconds <= seconds or seconds >= MOMENTS[-1]]


def _pyvrp(run: Measurement) -> Curve:
    trace = roads.run_peer("PyVRP", run.day, set(), MOMENTS[-1])
    return lambda seconds: _above_bound(
        run, min((cost for at, cost in trace if at <= seconds), default=math.inf)
    )


def _cell(values: Sequence[float]) -> str:
    both = (statistics.median(values), max(values))
    return "; ".join(f"{value:,.1%}" if math.isfinite(value) else "none" for value in both)


def _draw(axes: Axes, label: str, curves: list[Curve]) -> None:
    times = range(1, MOMENTS[-1] + 1)
    percents = [[100 * curve(second) for curve in curves] for second in times]
    [line] = axes.step(times, list(map(statistics.median, percents)), where="post", label=label)
    axes.step(times, list(map(max, percents)), ":", where="post", color=line.get_color())


def main(names: list[str] = DAYS) -> None:
    curves: dict[str, dict[str, list[Curve]]] = defaultdict(lambda: defaultdict(list))
    print("| Day | Left | Gap | Time | Peak memory |\n" + "|---" * 5 + "|")
    for name in names:
        family = Path(name).name.rsplit("-", 1)[0]
        run = measure(name, MOMENTS[-1], FAMILIES.get(family, (OTHER_GAP,))[0])
        curves[family]["proven gap"].append(partial(_gap, run))
        curves[family]["cost above the last bound"].append(partial(_excess, run))
        if run.suits_routing_libraries:
            curves[family]["the same for PyVRP"].append(_pyvrp(run))
        print(
            f"| `{Path(name).name}` | {run.left} | {run.gap:.2%} | "
            f"{run.seen[-1].seconds:.1f} s | {run.gigabytes:.1f} GB |",
            flush=True,
        )

    print("\n| Family | Median; worst | " + " | ".join(f"{at} s" for at in MOMENTS) + " |")
    print("|---" * (2 + len(MOMENTS)) + "|")
    figure = Figure(figsize=(3.6 * len(curves), 3.6), layout="constrained")
    for family, axes in zip(curves, figure.subplots(1, len(curves), squeeze=False)[0], strict=True):
        for label, each in curves[family].items():
            cells = (_cell([curve(at) for curve in each]) for at in MOMENTS)
            print(f"| `{family}` | {label} | {' | '.join(cells)} |")
            _draw(axes, label, each)
        axes.set(title=family, xlabel="seconds", xticks=MOMENTS, xlim=(0, MOMENTS[-1]))
        axes.set(yscale="log", ylabel="% of the collection cost")
        axes.grid(alpha=0.3)
    handles = max(
        (axes.get_legend_handles_labels() for axes in figure.axes), key=lambda x: len(x[0])
    )
    title = "Solid: the median seed. Dotted: the worst seed."
    figure.legend(*handles, loc="outside lower center", ncols=3, title=title)
    PLOT.parent.mkdir(exist_ok=True)
    figure.savefig(PLOT, dpi=110)


if __name__ == "__main__":
    main(sys.argv[1:] or DAYS)
