"""Orders: 20-foot boxes and TEU, a row for each container, and a time beside its date."""

import re

import polars as pl

from landbridge._inputs.grid import Cell, UnreadableError
from landbridge._inputs.habits import statuses
from landbridge._inputs.habits.boxes import boxes_in
from landbridge._inputs.habits.sheet import Sheet
from landbridge._inputs.values.times import read_time_of_day
from landbridge._inputs.values.words import is_blank
from landbridge._messages.problems import Problem
from landbridge._tables.columns import DEMAND

_COUNTS = ("teu", "boxes_20", "boxes_40")
_CANCELLED_ID = r"(?i)cancel|\bvoid\b|storn|取消|作废"
_DATED = [column.name for column in DEMAND.stored if column.type == "date or time"]
_TERMS = ["file", *(c.name for c in DEMAND.stored if c.name not in ("containers", "size"))]


def cells(sheet: Sheet) -> None:
    for name in _DATED:
        if f"{name}_clock" in sheet.columns:
            pairs = zip(sheet.cells(name), sheet.columns.pop(f"{name}_clock").cells, strict=True)
            sheet.put(name, [_joined(date, time) for date, time in pairs])
    statuses.cells(sheet)
    sheet.split("containers", boxes_in)
    if not sheet.columns.keys() & {"containers", *_COUNTS}:  # each row is one box
        sheet.put("containers", [1] * len(sheet.rows))


def _joined(date: Cell, time: Cell) -> Cell:
    if is_blank(time, is_name=False):
        return date
    try:
        hours = read_time_of_day(time)
    except UnreadableError:
        return f"{date} {time}"
    if isinstance(date, int | float) and date < 100_000:  # a spreadsheet's serial
        return int(date) + hours / 24
    minutes = round(hours * 60)
    day = re.sub(r"[ T]0?0:00(:00)?$", "", str(date or ""))
    return f"{day} {minutes // 60:02}:{minutes % 60:02}".strip()


def frame(orders: pl.DataFrame, sheet: Sheet) -> pl.DataFrame:
    for row in orders.filter(pl.col("order_id").str.contains(_CANCELLED_ID))["row"].head(1):
        remedy = "To withdraw it, give it its own id back, and the status cancelled"
        sheet.warn(row, "order_id", "seems to say cancelled, but is planned", remedy)
    if not sheet.columns.keys() & {"size", "box_no", *_COUNTS}:
        return orders
    absent = {
        name: pl.lit(None, pl.Int64) for name in (*_COUNTS, "box_no") if name not in orders.columns
    }
    count, teu = pl.col("containers"), pl.col("teu")
    by_size = pl.any_horizontal(pl.col("boxes_20", "boxes_40").is_not_null())
    small = (
        pl.when(by_size).then(pl.col("boxes_20").fill_null(0))
        .when(pl.col("size") == 20).then(count.fill_null(teu))
        .when(pl.col("size").is_null(), teu.is_between(count, 2 * count)).then(2 * count - teu)
        .otherwise(0)
    )  # fmt: skip
    orders = orders.with_columns(**absent).with_columns(small=small)
    large = (
        pl.when(by_size).then(pl.col("boxes_40").fill_null(0))
        .when(count.is_null(), pl.col("size") == 20).then(teu * 0)
        .otherwise(count.fill_null((teu + 1) // 2) - pl.col("small"))
    )  # fmt: skip
    orders = orders.with_columns(
        large=large, in_teu=pl.when(count.is_null(), ~by_size, pl.col("small") == 0).then(teu)
    )
    _refuse_disagreement(orders.filter(by_size, count != pl.col("small") + pl.col("large")), sheet)
    small, large = pl.col("small"), pl.col("large")
    words = pl.concat_str(
        pl.when(large > 0).then(pl.format("{} × 40 ft", large)), pl.format("{} × 20 ft", small),
        separator=" + ", ignore_nulls=True,
    )  # fmt: skip
    return _one_row_an_order(orders).with_columns(
        containers=large + (small + 1) // 2,
        boxes=pl.when(small > 0).then(words).otherwise(pl.format("{} TEU", "in_teu")),
    )


def _refuse_disagreement(rows: pl.DataFrame, sheet: Sheet) -> None:
    cause, remedy = "is not the sum of its 20-foot and 40-foot boxes", "Correct one of them"
    for row, count in rows.select("row", "containers").iter_rows():
        problem = Problem(sheet.grid.file, cause, remedy, row, "containers", str(count))
        sheet.findings.unreadable.append(problem)


def _one_row_an_order(orders: pl.DataFrame) -> pl.DataFrame:
    """Add up an order's rows that agree, and that their box numbers or sizes tell apart."""
    rows, boxes = pl.len().over(_TERMS), pl.col("small") + pl.col("large")
    told_apart = pl.struct("box_no", pl.col("small") > 0).n_unique().over(_TERMS) == rows
    is_part = (
        pl.col("order_id").is_not_null()
        & (rows > 1)
        & told_apart
        & boxes.is_not_null().all().over(_TERMS)
    )
    # A row for each box may repeat the order's whole count.
    repeated = ((boxes == rows) & pl.col("box_no").is_not_null()).all().over(_TERMS)
    orders = orders.with_columns(is_part=is_part, repeated=repeated)
    counts, part = pl.col("small", "large"), pl.col("is_part")
    orders = orders.with_columns(pl.when(part, "repeated").then(counts.sign()).otherwise(counts))
    orders = orders.with_columns(pl.when(part).then(counts.sum().over(_TERMS)).otherwise(counts))
    return orders.filter(~part | (pl.col("row") == pl.col("row").min().over(_TERMS)))
