"""Varied settings that only fill the blanks of a column, and so may change little or nothing."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import polars as pl

from landbridge._inputs import Inputs
from landbridge._tables.columns import TableName


class _Override(NamedTuple):
    table: TableName
    columns: tuple[str, ...]  # a value in any of them replaces the setting
    kinds: tuple[str, ...] = ()  # of the stations for which it counts, if not all


_ON_ROAD = ("hub", "road")
_OVERRIDES = {
    "trains.capacity": _Override("timetable", ("capacity_likely",)),
    "trains.cutoff_hours": _Override("timetable", ("cutoff_hours",)),
    "trains.min_load": _Override("timetable", ("min_load",)),
    "trains.trunk_kmh": _Override("timetable", ("transit_hours",)),
    "costs.trunk_per_100km": _Override("timetable", ("price", "price_per_container")),
    "trains.assumed_tonnes": _Override("demand", ("tonnes",)),
    "costs.unplanned": _Override("demand", ("unplanned_cost",)),
    "lookahead.max_wait_days": _Override("demand", ("max_wait_days",)),
    "tractors.shift_start": _Override("fleet", ("shift_start_hours",)),
    "tractors.shift_end": _Override("fleet", ("shift_end_hours",)),
    "tractors.max_driving_hours": _Override("fleet", ("max_driving_hours",)),
    **{
        f"costs.{rate}": _Override("fleet", (rate,))
        for rate in ("tractor_day", "loaded_per_100km", "empty_per_100km")
    },
    **{
        f"tractors.{name}": _Override("distances", ("hours",))
        for name in ("loaded_kmh", "empty_kmh", "driving_factor")
    },
    "handling_hours.transfer": _Override("stations", ("transfer_hours_likely",), ("hub",)),
    **{
        f"handling_hours.{name}": _Override("stations", (f"{name}_hours_likely",), _ON_ROAD)
        for name in ("load", "unload", "stuffing", "stripping")
    },
}


def overridden(keys: Iterable[str], inputs: Inputs) -> Iterator[str]:
    """A warning for each of these settings that some rows override."""
    for key in filter(_OVERRIDES.__contains__, keys):
        table, columns, kinds = _OVERRIDES[key]
        rows = inputs[table].filter(pl.col("kind").is_in(kinds)) if kinds else inputs[table]
        given = rows.filter(pl.any_horizontal(pl.col(columns).is_not_null()))
        if given.is_empty():
            continue
        name = next(column for column in columns if given[column].count())
        name = (
            name.removesuffix("_likely").replace("start_hours", "start").replace("end_hours", "end")
        )
        # Pairs that the distances do not list still take the setting.
        is_all = len(given) == len(rows) and table != "distances"
        effect = (
            "has no effect" if is_all else f"has no effect on {len(given):,} of {len(rows):,} rows"
        )
        yield (
            f"Varying {key} {effect}: the column {name} of {given['file'][0]} overrides it. "
            "To vary it there too, leave that column blank."
        )
