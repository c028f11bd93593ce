"""Triangular fuzzy numbers under the credibility measure."""

from typing import NamedTuple


class Triangle(NamedTuple):
    """A fuzzy number (a, b, c): at least `low`, most likely `likely`, at most `high`."""

    low: float
    likely: float
    high: float

    @classmethod
    def through(cls, lower: float, median: float, upper: float, p: float) -> "Triangle":
        """With these as Q(1 − p), Q(0.5) and Q(p), for p > 0.5. It does not start below 0."""
        low, high = (median + (each - median) / (2 * p - 1) for each in (lower, upper))
        return cls(max(0.0, low), median, high)

    @property
    def expected(self) -> float:
        """E = (a + 2b + c) / 4 (paper: 62)."""
        return (self.low + 2 * self.likely + self.high) / 4

    def quantile(self, p: float) -> float:
        """Q(p): the least x with Cr{ξ ≤ x} ≥ p (paper: 56, 57, corrected)."""
        if self.low == self.high:  # also where it is infinite
            return self.low
        if p <= 0.5:
            return self.low + 2 * p * (self.likely - self.low)
        return self.likely + (2 * p - 1) * (self.high - self.likely)

    def times(self, factor: float) -> "Triangle":
        return Triangle(self.low * factor, self.likely * factor, self.high * factor)

    def credibility_at_least(self, x: float) -> float:
        """Cr{ξ ≥ x} (paper: 55)."""
        if x <= self.low:
            return 1.0
        if x <= self.likely:
            return 1 - (x - self.low) / (2 * (self.likely - self.low))
        if x < self.high:
            return (self.high - x) / (2 * (self.high - self.likely))
        return 0.0

    def expected_shortfall(self, count: int) -> float:
        """E[(count − ⌊ξ⌋)⁺]: the sum of Cr{ξ < k} for k = 1 to `count`."""
        return sum(1 - self.credibility_at_least(k) for k in range(int(self.low) + 1, count + 1))
