"""The study's results as Markdown, every figure computed from its points."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from landbridge._research.experiments.experiment import Row
from landbridge._runs import Run
from landbridge._study.analyses import Curves
from landbridge._study.figures import REVERSED
from landbridge.models.plan import TOLERANCE_MONEY

# The paper's Table 5: how much dearer N = 2 and N = 4 are than N = 6, on its own instances.
_TABLE_5 = {
    "b1": (0.19655202, 0.00002745),
    "b2": (0.18600945, 0.04723533),
    "b3": (0.13254535, 0),
    "b4": (0.00003974, 0),
    "b5": (0.10291476, 0),
}

_LEFT_AND_LATE = "{containers_unplanned}; {expected_late_for_train:.1f}"
_LEVELS = (0, 0.3, 0.5, 0.7, 0.9, 1)

_TEXT = """\
# The paper's study, on synthetic days of seed {seed}

Points proven optimal: {proven} of {points}. Steps at which the objective rises with N, or falls
as μ or λ rises: {against} of {steps}.

## The plan of a1 (Fig. 10)

{kpis[containers_planned]} containers, {kpis[trains]} trains and {kpis[tractors]} tractors, for \
{kpis[total_cost]:,.0f} CNY.

![The plan of a1](plan-a1.png)

## Trains a day (Fig. 11 and Table 5)

Cost above that at N = 6. The paper's columns are for its own, unpublished instances.

{table_5}

![Cost against N](cost-by-n.png)

## Capacity confidence (Figs. 12 and 13)

{reversed}

{by_capacity}

![Cost against μ](cost-by-mu.png)

## Time confidence (Fig. 14)

{by_time}

![Cost against λ](cost-by-lambda.png)

## Time confidence, where cut-offs bind

On these days, each export by road is ready just in time for the last train from its own hub.

{by_binding}

Containers that the plan leaves unplanned, and those that are expected to miss their train:

{late}

![Cost against λ, where cut-offs bind](cost-by-lambda-binding.png)
"""


def findings(
    seed: int, example: Run, trains: Curves, capacity: Curves, time: Curves, binding: Curves
) -> str:
    curves = [
        points for each in (trains, capacity, time, binding) for points in each.points.values()
    ]
    endings = [example.kpis["ending"], *(point["ending"] for points in curves for point in points)]
    rises = [
        *_rises(capacity),
        *_rises(time),
        *_rises(binding),
        *(-rise for rise in _rises(trains)),
    ]
    return _TEXT.format(
        seed=seed,
        proven=endings.count("optimal"),
        points=len(endings),
        against=sum(rise < -TOLERANCE_MONEY for rise in rises),
        steps=len(rises),
        kpis=example.kpis,
        table_5=_table_5(trains),
        reversed=REVERSED,
        by_capacity=_by_confidence(capacity),
        by_time=_by_confidence(time),
        by_binding=_by_confidence(binding),
        late=_late(binding),
    )


def _rises(curves: Curves) -> list[float]:
    steps = (step for points in curves.points.values() for step in pairwise(points))
    return [after["objective"] - before["objective"] for before, after in steps]


def _table_5(trains: Curves) -> str:
    rows = [
        [name, f"{most['total_cost']:,.0f}", *(_above(point, most) for point in fewer)]
        + [f"{gap:.3%}" for gap in _TABLE_5[name]]
        for name, (*fewer, most) in trains.points.items()
    ]
    return _table(["Day", "CNY at N = 6", "N = 2", "N = 4", "Paper, N = 2", "Paper, N = 4"], rows)


def _above(point: Row, base: Row) -> str:
    if left := point["containers_unplanned"]:
        return f"{left} unplanned"
    return f"{round(point['total_cost'] / base['total_cost'] - 1, 9) + 0:.3%}"


def _by_confidence(curves: Curves) -> str:
    symbol, rows = curves.analysis.symbol, []
    for name, points in curves.points.items():
        whole = [point for point in points if not point["containers_unplanned"]]
        if not whole:
            rows.append([name, "", "never", "", "", ""])
            continue
        steps = [b["total_cost"] / a["total_cost"] - 1 for a, b in pairwise(whole)]
        rows.append(
            [
                name,
                f"{whole[0]['total_cost']:,.0f}",
                f"{curves.value(whole[-1]):g}",
                _above(whole[-1], whole[0]),
                f"{max([0, *steps]):.3%}",
                f"{sum(abs(step) < 1e-9 for step in steps)} of {len(steps)}",
            ]
        )
    heads = ["Day", f"CNY at {symbol} = 0", f"All moves up to {symbol} =", "Dearer there by"]
    return _table([*heads, "Largest step of 0.1", "Flat steps"], rows)


def _late(curves: Curves) -> str:
    shown = {
        name: [point for point in points if curves.value(point) in _LEVELS]
        for name, points in curves.points.items()
    }
    levels = (f"λ = {curves.value(point):g}" for point in next(iter(shown.values())))
    rows = (
        [name, *(_LEFT_AND_LATE.format(**point) for point in points)]
        for name, points in shown.items()
    )
    return _table(["Day", *levels], rows)


def _table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [heads, ["---", *["--:"] * (len(heads) - 1)], *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
