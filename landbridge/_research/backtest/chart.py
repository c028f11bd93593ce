"""A backtest's chart: what each policy costs, against how long its exports wait."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from landbridge._research.backtest.results import Backtested
from landbridge._research.sweep.charts import money_axis, picture
from landbridge._research.sweep.points import Row

_MOST_LABELS = 16


def draw_backtest(tested: Backtested, path: Path) -> None:
    policies = [policy for policy in tested.planned if policy["mean_wait_days"] is not None]
    waits = [policy["mean_wait_days"] for policy in policies]
    costs, bounds = ([p[name] for p in policies] for name in ("export_cost", "hindsight_bound"))
    with picture(path, 7.5, 4.5) as figure:
        axes = figure.subplots()
        axes.vlines(waits, bounds, costs, color="0.7", linewidth=1)
        axes.plot(waits, costs, "o", color="C0", markersize=7, label="as planned, day by day")
        axes.plot(waits, bounds, "k_", markersize=14, label="lower bound, with hindsight")
        axes.set_title(f"Cost against waiting, {tested.first_date} to {tested.last_date}")
        axes.set_xlabel("Mean days from an export's ready date to its train")
        axes.set_ylabel(f"Cost of the exports, {tested.currency}")
        axes.margins(0.15)
        if len(policies) <= _MOST_LABELS:
            _label(axes, policies)
        money_axis(axes)
        if tested.keys:
            figure.supxlabel(f"Labels: {', '.join(tested.keys)}", fontsize=8, color="0.35")
        axes.legend()


def _label(axes: Any, policies: list[Row]) -> None:
    """Policies that fall on nearly the same spot share a label, with a line each."""
    (left, right), (low, high) = axes.get_xlim(), axes.get_ylim()
    spots: dict[tuple[float, float], list[str]] = defaultdict(list)
    for policy in policies:
        x, y = policy["mean_wait_days"], policy["export_cost"]
        near = (
            spot
            for spot in spots
            if abs(spot[0] - x) < 0.07 * (right - left) and abs(spot[1] - y) < 0.05 * (high - low)
        )
        text = ", ".join(policy["varied"].values())
        if policy["containers_stranded"]:
            text += f" ({policy['containers_stranded']:,} stranded)"
        spots[next(near, (x, y))].append(text)
    for spot, lines in spots.items():
        axes.annotate("\n".join(lines), spot, (6, 5), textcoords="offset points", fontsize=8)
