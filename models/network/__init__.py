"""The defuzzified day: crisp arrays, and every way in which each order could move.

Handling times count as Q(λ) in deadlines and as their expected value in costs, and a train takes
floor(Q(1 − μ)) containers (paper: section V).
"""

from landbridge.models.network.build import defuzzify
from landbridge.models.network.types import (
    NONE,
    SLACK_HOURS,
    Before,
    Crew,
    Floats,
    Ints,
    Network,
    Options,
    Prices,
    Roads,
    Tour,
    rank_within,
    tally,
)

__all__ = [
    "NONE",
    "SLACK_HOURS",
    "Before",
    "Crew",
    "Floats",
    "Ints",
    "Network",
    "Options",
    "Prices",
    "Roads",
    "Tour",
    "defuzzify",
    "rank_within",
    "tally",
]
