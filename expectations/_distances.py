"""What listed distances must satisfy. They need not be symmetric, nor obey any triangle."""

from dataclasses import replace

import polars as pl

from landbridge._inputs.values.stations import StationIndex
from landbridge._tables.columns import DISTANCES
from landbridge.expectations._rules import Row, Suite, declared, never, rows_sharing

# Coordinates are often a town's centre rather than the gate.
_SLACK_SHARE, _SLACK_KM = 0.05, 5
_METRES_RATIO = 500


def suite(frame: pl.DataFrame, stations: StationIndex) -> Suite:
    pairs = frame.select("origin", "destination").iter_rows()
    directs = pl.Series([stations.great_circle_km(*pair) for pair in pairs], dtype=pl.Float64)
    km, direct = pl.col("km"), pl.col("great_circle_km")
    named = pl.col("origin").is_not_null() & pl.col("destination").is_not_null()
    disagree = named & (km.drop_nulls().n_unique().over("origin", "destination") > 1)
    # A closed pair is infinitely far, and breaks no rule by that.
    open_km = pl.when(km.is_infinite()).then(directs.fill_null(0)).otherwise(km)
    frame = frame.with_columns(great_circle_km=directs, km=open_km).with_columns(
        conflicts_with=pl.when(disagree).then(rows_sharing("origin", "destination")),
        in_metres=pl.when(direct >= 1, km > _METRES_RATIO * direct).then(True),
        too_short=pl.when(km >= 0, km < (1 - _SLACK_SHARE) * direct - _SLACK_KM).then(True),
    )
    base = declared(DISTANCES, frame, stations, {"km": _range_remedy})
    rules = [
        never(
            "conflicts_with",
            "a pair has one distance",
            "km",
            lambda row: f"differs from the same pair in {row['conflicts_with']}",
            "Keep one of them",
        ),
        never(
            "in_metres",
            "distances are in km",
            "km",
            lambda row: f"looks like metres: {_apart(row)}",
            _range_remedy,
        ),
        never(
            "too_short",
            "no distance is shorter than the great circle",
            "km",
            lambda row: f"is shorter than the great circle: {_apart(row)}",
            "Check it and the coordinates; it is used as given",
            warning=True,
        ),
    ]
    return replace(base, rules=base.rules + rules)


def _apart(row: Row) -> str:
    return f"{row['origin']} and {row['destination']} are {row['great_circle_km']:,.0f} km apart"


def _range_remedy(row: Row) -> str:
    return (
        "Correct it"
        if row["km"] < 0
        else "If it is in metres, call the column 'distance (m)'. For no way, write 'closed'"
    )
