"""Road distances and driving times, from the user's own OSRM server."""

from landbridge._roads.survey import Options, Survey

__all__ = ["Options", "Survey"]
