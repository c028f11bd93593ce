"""The workbook's sheets for those who drive: the run sheets, and one for each carrier."""

import re
from collections.abc import Collection
from itertools import count

import polars as pl

from landbridge._report.directions import directions, restricting_hours
from landbridge._report.offsets import shown
from landbridge._report.sheets import CLOCK, DATE, MONEY, TONNES, ReportBook, SheetColumn, add_table
from landbridge._runs import Run
from landbridge.models.check.handling import handlings
from landbridge.models.day import Day
from landbridge.models.explain.pauses import Pause, timed_legs
from landbridge.models.explain.stop_work import work_at_stops
from landbridge.models.messages import Catalogue, Value
from landbridge.models.tables import plan_from_tables

RUN_SHEETS = "Run sheets"
RUN_SHEET_COLUMNS = (
    SheetColumn("tractor_id", "Tractor", 20, editable=True),
    SheetColumn("home_hub", "Home hub", 13, editable=True),
    SheetColumn("leg", "Leg", 6, "0", editable=True),
    SheetColumn("origin", "From", 14, editable=True),
    SheetColumn("destination", "To", 14, editable=True),
    SheetColumn("order_id", "Order", 15, editable=True),
    SheetColumn("train_id", "Train", 10, editable=True),
    SheetColumn("train_date", "Train date", 12, DATE, editable=True),
)
# Only where there is a fleet table.
FLEET = SheetColumn("fleet_id", "Fleet", 15, editable=True)

# Only where some order lists its containers.
CONTAINER = SheetColumn("named", "Container", 15, wrap=True)
# Only where some leg carries an empty box.
CARGO = SheetColumn("carries", "Cargo", 12, editable=True, has_phrases=True)
FULL, EMPTY_BOX, STREET_TURN = "full", "empty box", "street turn"
_WORK = (
    SheetColumn("at_origin", "To do at origin", 24, wrap=True),
    SheetColumn("at_destination", "To do at destination", 24, wrap=True),
)
_TONNES = SheetColumn("tonnes", "Tonnes", 9, TONNES)
_TIMES = (
    SheetColumn("loads_at", "Loads", 11, CLOCK),
    SheetColumn("departs_at", "Departs", 11, CLOCK),
    SheetColumn("arrives_at", "Arrives", 11, CLOCK),
    SheetColumn("unloads_at", "Unloads", 11, CLOCK),
    SheetColumn("km", "km", 9, "#,##0.0"),
)
_COST = SheetColumn("cost", "Cost", 12, MONEY, is_printed=False)
_NOTES = SheetColumn("notes", "Waits and breaks", 24, wrap=True)
_CARRIER_COLUMNS = (
    SheetColumn("tractor_id", "Trip", 17),
    SheetColumn("order_id", "Order", 17),
    SheetColumn("origin_name", "From", 21),
    SheetColumn("destination_name", "To", 21),
    SheetColumn("train_id", "Train", 10),
    *_TIMES,
)
_NEEDS = SheetColumn("needs", "Needs", 13)
_LONGEST_NAME = 31  # Excel's limit


def add_driver_sheets(book: ReportBook, run: Run) -> None:
    legs, has_fleet = _legs(run, book.words), run.built.day.fleet_rows is not None
    columns = (
        *RUN_SHEET_COLUMNS,
        *[FLEET] * has_fleet,
        *[CARGO] * ("empty_box" in legs["cargo"]),
        *_used(legs, CONTAINER, _TONNES),
        *_TIMES,
        *_WORK,
        *_used(legs, _NOTES),
        _COST,
    )
    hired = pl.col("home_hub").is_null()
    paged = legs.with_columns(page=pl.when(hired).then("fleet_id").otherwise("tractor_id"))
    paged = paged.sort(hired, "page", "tractor_id", "leg")
    add_table(book, RUN_SHEETS, columns, paged, ["page"])
    for (carrier,), trips in paged.filter(hired).group_by("fleet_id", maintain_order=True):
        name = _sheet_name(f"{book.words.phrase('Hired')} {carrier}", book.file.sheetnames)
        columns = (*_CARRIER_COLUMNS, *_WORK, *_used(trips, CONTAINER, _TONNES, _NEEDS, _NOTES))
        add_table(
            book,
            name,
            columns,
            trips.sort(pl.col("departs_at").min().over("tractor_id"), "tractor_id", "leg"),
        )


def _used(frame: pl.DataFrame, *columns: SheetColumn) -> list[SheetColumn]:
    return [column for column in columns if frame[column.name].count()]


def _legs(run: Run, words: Catalogue) -> pl.DataFrame:
    day, routes = run.built.day, run.result.routes
    places = directions(run.built)
    rows, assumed = [], day.parameters.trains.assumed_tonnes
    for route in plan_from_tables(routes, run.result.train_loads).routes:
        for number, (leg, _, _, pauses) in enumerate(timed_legs(day, route), start=1):
            order = None if leg.order_id is None else day.orders[leg.order_id]
            ends = [day.stations[leg.origin], day.stations[leg.destination]]
            stops = zip(ends, work_at_stops(day, leg), handlings(day, leg), strict=True)
            said: list[list[Value | None]] = [
                [work, handling and restricting_hours(day, station, route.fleet(day))]
                for station, work, handling in stops
            ]
            # A driver needs directions to each place once, on the way there.
            said[0] += places[leg.origin] if number == 1 and route.home_hub is None else ()
            said[1] += places[leg.destination]
            texts = (
                "\n".join(_in_words(day, pause, words) for pause in pauses),
                " ".join(sorted(order.needs)) if order else "",
                *(end.name or end.id for end in ends),
                *("\n".join(words.format_field(x, "") for x in lines if x) for lines in said),
            )
            own = order.container(leg.container) if order and not order.is_empty_box else None
            is_known = own and (leg.container or own.tonnes != assumed)
            cargo = (str(own) if leg.container else None, own.tonnes if own and is_known else None)
            rows.append((route.tractor_id, number, *cargo, *(text or None for text in texts)))
    names = ("notes", "needs", "origin_name", "destination_name", "at_origin", "at_destination")
    schema = {"tractor_id": pl.String, "leg": pl.Int64, "named": pl.String, "tonnes": pl.Float64}
    schema |= dict.fromkeys(names, pl.String)
    carries = pl.col("cargo").replace({"full": FULL, "empty_box": EMPTY_BOX})
    is_turn = pl.col("street_turn") & (pl.col("cargo") == "empty_box")
    routes = routes.with_columns(
        carries=pl.when(is_turn).then(pl.lit(STREET_TURN)).otherwise(carries)
    )
    return routes.join(pl.DataFrame(rows, schema, orient="row"), on=["tractor_id", "leg"])


def _in_words(day: Day, pause: Pause, words: Catalogue) -> str:
    starts, ends = (shown(day.zoned_time(hours), "%H:%M") for hours in (pause.starts, pause.ends))
    return f"{starts}–{ends} {words.text(pause.message)}"


def _sheet_name(wanted: str, taken: Collection[str]) -> str:
    """One that Excel accepts, and that is no other sheet's in any letter case."""
    name = re.sub(r"[\[\]:*?/\\'\x00-\x1f\ufffe-\U0010ffff]", "_", wanted)
    name = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", " ", name)  # Excel would read a character's code
    suffixes = ("" if number == 1 else f" ({number})" for number in count(1))
    names = (name[: _LONGEST_NAME - len(suffix)] + suffix for suffix in suffixes)
    return next(name for name in names if name.lower() not in map(str.lower, taken))
