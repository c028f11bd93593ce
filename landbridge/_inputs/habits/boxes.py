"""A count as the trade writes it: 2x40HQ, 20GP*3 + 1x40, 4 TEU."""

import re

import polars as pl

from landbridge._inputs.grid import Cell, folded
from landbridge._inputs.habits.sheet import Sheet

COUNTS = ("teu", "boxes_20", "boxes_40")

_KIND = r"(?P<size>20|40|45) ?(?:['′’]|ft|feet|英?尺)? ?(?:[a-wyz]{2})?"
_TIMES = r" ?[x×*х个] ?"
_COUNTED = (
    re.compile(rf"(?P<count>\d{{1,5}}){_TIMES}{_KIND}"),
    re.compile(rf"{_KIND}{_TIMES}(?P<count>\d{{1,5}})"),
)
_TEU = re.compile(r"(\d{1,5}) ?(?:teus?|标准?箱)")


def boxes_in(cell: Cell) -> dict[str, Cell] | None:
    """The cell as the columns that it fills; None if it is written otherwise."""
    if not isinstance(cell, str) or cell.isdecimal():
        return None
    text = folded(cell)
    if teu := _TEU.fullmatch(text):
        return {"containers": None, "teu": int(teu[1])}
    counts = {"boxes_20": 0, "boxes_40": 0}
    for part in re.split(r" ?(?:[+,;&/]|and) ?", text):
        if not (found := _COUNTED[0].fullmatch(part) or _COUNTED[1].fullmatch(part)):
            return None
        counts["boxes_20" if found["size"] == "20" else "boxes_40"] += int(found["count"])
    return {"containers": None, **counts}


def by_size(rows: pl.DataFrame, sheet: Sheet) -> pl.DataFrame:
    """With the 20-foot boxes as `small` and the others as `large`, however they were counted."""
    absent = {
        name: pl.lit(None, pl.Int64) for name in (*COUNTS, "size") if name not in rows.columns
    }
    count, teu = pl.col("containers"), pl.col("teu")
    is_split = pl.any_horizontal(pl.col("boxes_20", "boxes_40").is_not_null())
    small = (
        pl.when(is_split).then(pl.col("boxes_20").fill_null(0))
        .when(pl.col("size") == 20).then(count.fill_null(teu))
        .when(pl.col("size").is_null(), teu.is_between(count, 2 * count)).then(2 * count - teu)
        .otherwise(0)
    )  # fmt: skip
    rows = rows.with_columns(**absent).with_columns(small=small)
    large = (
        pl.when(is_split).then(pl.col("boxes_40").fill_null(0))
        .when(count.is_null(), pl.col("size") == 20).then(teu * 0)
        .otherwise(count.fill_null((teu + 1) // 2) - pl.col("small"))
    )  # fmt: skip
    rows = rows.with_columns(
        large=large, in_teu=pl.when(count.is_null(), ~is_split, pl.col("small") == 0).then(teu)
    )
    wrong = rows.filter(is_split, count != pl.col("small") + pl.col("large"))
    for row, total in wrong.select("row", "containers").iter_rows():
        cause = "is not the sum of its 20-foot and 40-foot boxes"
        sheet.refuse(row, "containers", total, cause, "Correct one of them")
    return rows


def in_containers(rows: pl.DataFrame) -> pl.DataFrame:
    """From `by_size` to containers, with the boxes in words where they are something else."""
    small, large = pl.col("small"), pl.col("large")
    words = pl.concat_str(
        pl.when(large > 0).then(pl.format("{} × 40 ft", large)), pl.format("{} × 20 ft", small),
        separator=" + ", ignore_nulls=True,
    )  # fmt: skip
    return rows.with_columns(
        containers=large + (small + 1) // 2,
        boxes=pl.when(small > 0).then(words).otherwise(pl.format("{} TEU", "in_teu")),
    )
