"""What the paper varies, and on which instances."""

from dataclasses import dataclass

from landbridge._research.sweep.points import Row


@dataclass(frozen=True)
class Experiment:
    symbol: str
    meaning: str
    key: str
    values: str
    instances: tuple[str, ...]
    figure: str

    @property
    def vary(self) -> str:
        return f"{self.key}={self.values}"


@dataclass(frozen=True)
class Curves:
    experiment: Experiment
    points: dict[str, list[Row]]  # by instance, in rising order of the varied value

    def value(self, point: Row) -> float:
        return float(point["varied"][self.experiment.key])


def _family(letter: str) -> tuple[str, ...]:
    return tuple(f"{letter}{number}" for number in range(1, 6))


EXPERIMENTS = (
    Experiment(
        "N", "trains a day on each lane", "trains_per_day", "2,4,6", _family("b"), "cost-by-n.png"
    ),
    Experiment(
        "μ", "capacity confidence", "confidence.capacity", "0:1:0.1", _family("c"), "cost-by-mu.png"
    ),
    Experiment(
        "λ", "time confidence", "confidence.time", "0:1:0.1", _family("d"), "cost-by-lambda.png"
    ),
)
