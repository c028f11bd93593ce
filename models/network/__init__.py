"""What the solver derives from an instance: lanes, slots and options, as arrays."""

from landbridge.models.entities import SLACK_HOURS
from landbridge.models.network.arrays import NONE, Floats, Ints, Roads
from landbridge.models.network.build import build_network
from landbridge.models.network.types import (
    Duals,
    Network,
    OptionTable,
    Tour,
    lots_that_fit,
    rank_within,
    tally,
)

__all__ = [
    "NONE",
    "SLACK_HOURS",
    "Duals",
    "Floats",
    "Ints",
    "Network",
    "OptionTable",
    "Roads",
    "Tour",
    "build_network",
    "lots_that_fit",
    "rank_within",
    "tally",
]
