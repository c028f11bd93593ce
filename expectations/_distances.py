"""What listed distances must satisfy. They need not be symmetric, nor obey any triangle."""

from dataclasses import replace

import polars as pl

from landbridge._inputs.values.stations import StationIndex
from landbridge._tables.columns import DISTANCES
from landbridge.expectations._rules import Row, Suite, declared, kind_of, never, rows_sharing

# Coordinates are often a town's centre rather than the gate.
_SLACK_SHARE, _SLACK_KM = 0.05, 5
_METRES_RATIO = 500
_SLOWEST_KMH, _FASTEST_KMH = 5, 200


def suite(frame: pl.DataFrame, stations: StationIndex) -> Suite:
    pairs = frame.select("origin", "destination").iter_rows()
    directs = pl.Series([stations.great_circle_km(*pair) for pair in pairs], dtype=pl.Float64)
    km, direct = pl.col("km"), pl.col("great_circle_km")
    named = pl.col("origin").is_not_null() & pl.col("destination").is_not_null()
    hours, is_trunk = pl.col("hours"), kind_of("destination", stations) == "terminal"
    plausible = km.is_between(hours * _SLOWEST_KMH, hours * _FASTEST_KMH)

    def rival(column: str) -> pl.Expr:
        values = pl.col(column).drop_nulls().n_unique().over("origin", "destination")
        return pl.when(named, values > 1).then(rows_sharing("origin", "destination"))

    # A closed pair is infinitely far, and breaks no rule by that.
    open_km = pl.when(km.is_infinite()).then(directs.fill_null(0)).otherwise(km)
    frame = frame.with_columns(great_circle_km=directs, km=open_km).with_columns(
        conflicts_with=rival("km"),
        hours_conflict_with=rival("hours"),
        odd_speed=pl.when(~is_trunk, km > _SLACK_KM, hours >= 0, ~plausible).then(True),
        trunk_hours=pl.when(is_trunk).then(hours),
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
        never(
            "hours_conflict_with",
            "a pair has one driving time",
            "hours",
            lambda row: f"differs from the same pair in {row['hours_conflict_with']}",
            "Keep one of them",
        ),
        never(
            "odd_speed",
            "hours is in hours",
            "hours",
            f"means a speed that is not from {_SLOWEST_KMH} to {_FASTEST_KMH} km/h",
            "If it is in minutes, call the column 'driving time (min)'; it is used as given",
            warning=True,
        ),
        never(
            "trunk_hours",
            "hours is for tractors and feeders",
            "hours",
            "is ignored on the way to a terminal",
            "Give the train's transit_hours in the timetable",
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
