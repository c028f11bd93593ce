"""What `sweep` and `simulate` print."""

from collections.abc import Sequence
from typing import Any

from landbridge._cli.rows import print_rows
from landbridge._research.experiments.experiment import StoredExperiment
from landbridge._research.experiments.sweep import frontier
from landbridge._research.simulate import StoredSimulation
from landbridge.models.simulation import Distribution, Risks

_MOST_ROWS = 10
_ASSUMPTION = (
    "Times and capacities are drawn from independent triangular distributions.\n"
    "That is an assumption: credibility is not probability."
)
_BY_CREDIBILITY = (
    "Each time and capacity is drawn independently, as Q(u) for a uniform u.\n"
    "That assumes that a credibility is also a probability."
)


def print_sweep(swept: StoredExperiment) -> None:
    marks = {point["point"]: "*" for point in frontier(swept.solved)}
    columns = ["objective", "gap", "total_cost", "trains", "tractors"]
    columns += ["containers_unplanned", "expected_left_behind"]
    rows = [
        [*point["varied"].values(), *(point[name] for name in columns), marks.get(point["point"])]
        for point in swept.solved
    ]
    print_rows([*swept.keys, *columns, ""], rows)
    print("* No other point is as good in both total cost and containers not moved.")
    print(_ASSUMPTION)


def print_simulation(simulation: StoredSimulation, draws: int, distribution: Distribution) -> None:
    day, totals = simulation.run.built.day, simulation.risks.totals
    levels = day.parameters.confidence
    print(
        f"Run {simulation.run.run_id} of {day.date}, planned at μ = {levels.capacity:g} and "
        f"λ = {levels.time:g}, in {draws:,} draws"
    )
    figures = {
        "Chance that anything goes wrong": f"{totals.chance_trouble:.1%}",
        "Containers left behind": f"{totals.expected_left_behind:.2f} on average "
        f"(standard error {totals.left_behind_error:.2f})",
        "  late for their train": f"{totals.expected_late_for_train:.2f}",
        "  bumped off a full train": f"{totals.expected_bumped:.2f}",
        "Road containers late": f"{totals.expected_late_by_road:.2f}",
        "Train containers overdue": f"{totals.expected_overdue:.2f}",
        "Shifts overrun": f"{totals.expected_shifts_overrun:.2f}",
    }
    for label, figure in figures.items():
        print(f"{label:<33}{figure}")
    _print_worst(simulation.risks)
    print(f"\n{_ASSUMPTION if distribution == 'triangular' else _BY_CREDIBILITY}")
    print(
        "Every chance is in simulated_moves, simulated_trains and simulated_shifts, "
        f"with simulation_id {simulation.simulation_id}."
    )


def _print_worst(risks: Risks) -> None:
    _worst(
        "The most fragile connections",
        ("order", "train", "tractor", "containers", "mean slack, minutes", "% late"),
        [
            (order, train, tractor, n, round(60 * (risk.slack_hours or 0)), 100 * risk.chance_late)
            for (order, train, tractor, _, n), risk in risks.moves.items()
        ],
    )
    _worst(
        "The trains most likely to overflow",
        ("train", "containers", "bumped on average", "% overflow"),
        [
            (train, risk.containers, risk.expected_bumped, 100 * risk.chance_overflow)
            for train, risk in risks.trains.items()
        ],
    )


def _worst(title: str, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """The rows whose last figure, a chance, is greatest."""
    if at_risk := sorted((row for row in rows if row[-1]), key=lambda row: -row[-1]):
        print(f"\n{title}")
        print_rows(columns, at_risk[:_MOST_ROWS])
