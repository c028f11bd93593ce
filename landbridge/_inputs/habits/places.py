"""Stations and distances: coordinates in one cell, a grid of distances, and closed pairs."""

import math
import re
from contextlib import suppress
from dataclasses import replace

import polars as pl

from landbridge._inputs.files.headers import Header, Headers
from landbridge._inputs.files.layout import Body
from landbridge._inputs.files.locate import MEASURED_DISTANCES
from landbridge._inputs.files.totals import is_label
from landbridge._inputs.grid import Cell, Grid, UnreadableError, folded, tidy
from landbridge._inputs.habits.sheet import Sheet
from landbridge._inputs.values.numbers import read_point
from landbridge._inputs.values.stations import StationIndex
from landbridge._inputs.values.words import is_blank
from landbridge._tables import limits
from landbridge._tables.columns import DISTANCES

_CLOSED = re.compile(r"closed|no road|gesperrt|不通|封闭|inf|∞|(?P<nines>9{5,})(\.0*)?")


def station_cells(sheet: Sheet) -> None:
    if "station_id" not in sheet.columns:
        sheet.put("station_id", sheet.cells("name"))
        sheet.findings.notes.append("the names serve as ids")
    if "coordinates" in sheet.columns:
        sheet.split("coordinates", _point)
        del sheet.columns["coordinates"]


def _point(cell: Cell) -> dict[str, Cell]:
    try:
        first, second = read_point(cell)
    except UnreadableError:
        return {"latitude": cell}  # to be refused there
    with suppress(ValueError):
        if abs(float(first)) > 90:  # Chinese maps give the longitude first
            first, second = second, first
    return {"latitude": first, "longitude": second}


def distance_cells(sheet: Sheet) -> None:
    cells = sheet.cells("km")
    closed = {cell: m for cell in dict.fromkeys(cells) if (m := _CLOSED.fullmatch(folded(cell)))}
    if nines := [cell for cell, match in closed.items() if match["nines"]]:
        cause = f"{nines[0]} is read as a closed pair"
        sheet.warn(sheet.rows[cells.index(nines[0])], "km", cause, 'To confirm, write "closed"')
    if closed:
        sheet.closed = {i for i, cell in enumerate(cells) if cell in closed}
        sheet.put("km", [0 if cell in closed else cell for cell in cells])


def distance_frame(distances: pl.DataFrame, sheet: Sheet) -> pl.DataFrame:
    km = pl.col("km")
    if "unit" in distances.columns:
        km = (km / sheet.columns["km"].factor * pl.col("unit")).round(9).fill_null(km)
    is_closed = pl.int_range(pl.len()).is_in(sorted(sheet.closed))
    return distances.with_columns(km=pl.when(is_closed).then(math.inf).otherwise(km))


def settle_pairs(distances: pl.DataFrame) -> pl.DataFrame:
    """A pair in the user's own table, either way round, outranks its measured rows."""
    measured, hours = pl.col("file") == MEASURED_DISTANCES, ("hours", *DISTANCES["hours"].fills)
    ends = ("origin", "destination")
    pair = (pl.min_horizontal(ends).alias("first"), pl.max_horizontal(ends).alias("second"))
    kept = distances.filter(~measured | measured.all().over(pair))
    # A pair that is listed twice counts once, and may give its hours in either row.
    filled = kept.with_columns(pl.col(n).fill_null(pl.col(n).max().over(ends)) for n in hours)
    return filled.unique([*ends, "km", *hours], keep="first", maintain_order=True)


def as_pairs(grid: Grid, headers: Headers, stations: StationIndex) -> tuple[Header, Body] | None:
    """A grid with stations down its side and along its top, as a list of pairs."""

    def is_station(cell: Cell) -> bool:
        return cell is not None and stations.resolve(tidy(str(cell))) in stations.kinds

    def is_top(row: list[Cell]) -> bool:
        ends = [cell for cell in row[1:] if cell not in (None, "")]
        return len(ends) > 1 and sum(map(is_station, ends)) > len(ends) / 2

    row = next(filter(is_top, grid.rows[: limits.MAX_TITLE_ROWS + 1]), None)
    if row is None:
        return None
    top = grid.rows.index(row) + 1
    first = next(i for i, cell in enumerate(row) if i and is_station(cell))
    body = Body(3)
    for number, cells in enumerate(grid.rows[top:], start=top + 1):
        for end, km in zip(row[first:], cells[first:], strict=False):
            km = tidy(km) or None if isinstance(km, str) else km
            is_total = any(
                is_label(each) and not is_station(each) for each in (end, cells[first - 1])
            )
            is_pair = end not in (None, "", cells[first - 1]) and not is_total
            if is_pair and not is_blank(km, is_name=False):
                body.rows.append(number)
                body.records.append([tidy(str(cells[first - 1] or "")) or None, tidy(str(end)), km])
    words = re.findall(
        r"\w+", " ".join(str(cell) for line in grid.rows[:top] for cell in line[:first] if cell)
    )
    unit = next((word for word in words if headers.names.is_unit(word, headers.table["km"])), "km")
    header = headers.find(replace(grid, rows=[["origin", "destination", unit]]))
    return replace(header, row=top), body
