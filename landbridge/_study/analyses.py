"""What the paper varies, and on which instances."""

from dataclasses import dataclass

from landbridge._research.experiments.experiment import Row


@dataclass(frozen=True)
class Analysis:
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
    analysis: Analysis
    points: dict[str, list[Row]]  # by instance, in rising order of the varied value

    def value(self, point: Row) -> float:
        return float(point["varied"][self.analysis.key])


def _family(letter: str) -> tuple[str, ...]:
    return tuple(f"{letter}{number}" for number in range(1, 6))


ANALYSES = (
    Analysis(
        "N", "trains a day on each lane", "trains_per_day", "2,4,6", _family("b"), "cost-by-n.png"
    ),
    Analysis(
        "μ", "capacity confidence", "confidence.capacity", "0:1:0.1", _family("c"), "cost-by-mu.png"
    ),
    Analysis(
        "λ", "time confidence", "confidence.time", "0:1:0.1", _family("d"), "cost-by-lambda.png"
    ),
    Analysis(
        *("λ", "time confidence, where cut-offs bind", "confidence.time", "0:1:0.1"),
        *(_family("e"), "cost-by-lambda-binding.png"),
    ),
)
