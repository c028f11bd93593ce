"""Triangular fuzzy numbers under the credibility measure."""

from typing import NamedTuple


class Triangle(NamedTuple):
    """A fuzzy number (a, b, c): at least `low`, most likely `likely`, at most `high`."""

    low: float
    likely: float
    high: float

    @property
    def expected(self) -> float:
        """E = (a + 2b + c) / 4 (paper: 62)."""
        return (self.low + 2 * self.likely + self.high) / 4

    def quantile(self, p: float) -> float:
        """Q(p): the least x with Cr{ξ ≤ x} ≥ p (paper: 56, 57, corrected)."""
        if p <= 0.5:
            return self.low + 2 * p * (self.likely - self.low)
        return self.likely + (2 * p - 1) * (self.high - self.likely)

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
