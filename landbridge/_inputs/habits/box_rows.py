"""An order may have a row for each box. They become one row, which keeps them in `box_rows`."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl

from landbridge._inputs.habits.sheet import Sheet
from landbridge._inputs.values.words import means_cancelled
from landbridge._tables.boxes import SEPARATOR, BoxRow, box_rows_text, numbers_in
from landbridge._tables.columns import DEMAND
from landbridge._tables.limits import MAX_CONTAINERS
from landbridge.models.parameters import MAX_BOX_TONNES

_Row = dict[str, Any]
_OF_A_BOX = ("containers", "size", "container_no", "tonnes", "status")
# The customer is often written only in an order's first row.
_TERMS = [column.name for column in DEMAND.stored if column.name not in (*_OF_A_BOX, "customer")]


def one_row_an_order(orders: pl.DataFrame, sheet: Sheet) -> pl.DataFrame:
    """Add up an order's rows that agree, and that their box numbers or sizes tell apart.

    The frame has each row's boxes as `small` and `large`.
    """
    groups: dict[object, list[_Row]] = defaultdict(list)
    for row in orders.iter_rows(named=True):
        is_counted = row["order_id"] is not None and None not in (row["small"], row["large"])
        groups[tuple(row[name] for name in _TERMS) if is_counted else row["row"]].append(row)
    unreadable = {problem.row for problem in sheet.findings.unreadable}
    merged = list[_Row]()
    for rows in groups.values():
        parts = [rows] if _are_told_apart(rows) else [[row] for row in rows]
        merged += (_merged(part, unreadable, sheet) for part in parts)
    return pl.DataFrame(merged, orders.schema).sort("row")


def _are_told_apart(rows: Sequence[_Row]) -> bool:
    """Rows with no numbers may be an old and a new version of the order, unless their sizes differ.

    Where some rows have numbers, the others are boxes whose numbers are not known yet.
    """
    numbers = [number for row in rows for number in numbers_in(row["container_no"])]
    sizes = [bool(row["small"]) for row in rows if not row["container_no"]]
    statuses = {row["status"] for row in rows}
    is_distinct = len({*sizes}) == len(sizes) and len(statuses) == 1
    return len({*numbers}) == len(numbers) if numbers else is_distinct


def _merged(rows: Sequence[_Row], unreadable: set[int | None], sheet: Sheet) -> _Row:
    if None in (rows[0]["small"], rows[0]["large"]):
        return rows[0]
    # A row for each box may repeat the order's whole count.
    if len(rows) > 1 and all(
        row["small"] + row["large"] == len(rows) and len(numbers_in(row["container_no"])) == 1
        for row in rows
    ):
        rows = [row | {size: min(1, row[size]) for size in ("small", "large")} for row in rows]
    rows = [row for row in rows if not means_cancelled(row["status"])] or rows

    # Validation sees one row of the order, so that must be a faulty one if there is any.
    faulty = [row for row in rows if _has_fault(row, sheet) or row["row"] in unreadable]
    first = (faulty or rows)[0]
    boxes = [box for row in rows for box in _boxes(row, row["row"] - first["row"])]
    counts = {size: sum(row[size] for row in rows) for size in ("small", "large")}
    numbers = SEPARATOR.join(box.container_no for box in boxes if box.container_no)
    is_plain = len(rows) == 1 and not (numbers or counts["small"])
    merged = first | counts | {"box_rows": None if is_plain else box_rows_text(boxes)}
    if len(rows) > 1 and not faulty:
        heaviest = max((box.tonnes for box in boxes if box.tonnes), default=None)
        merged |= {"container_no": numbers or None, "tonnes": heaviest, "in_teu": None}
    return merged


def _has_fault(row: _Row, sheet: Sheet) -> bool:
    count, numbers = row["small"] + row["large"], numbers_in(row["container_no"])
    if 0 < count < len(numbers) or len({*numbers}) < len(numbers):
        cause = f"has {len(numbers)} numbers for {count} boxes, or has one twice"
        sheet.refuse(row["row"], "container_no", row["container_no"], cause, "Correct the row")
        return True
    return not (0 <= (row["tonnes"] or 0) <= MAX_BOX_TONNES and 0 <= count <= 2 * MAX_CONTAINERS)


def _boxes(row: _Row, offset: int) -> Iterator[BoxRow]:
    """A row's numbers are first those of its 40-foot boxes."""
    numbers, cells = numbers_in(row["container_no"]), (row["tonnes"], row["extra"])
    for is_small, count in ((False, row["large"]), (True, row["small"])):
        named, numbers = numbers[: max(0, count)], numbers[max(0, count) :]
        yield from (BoxRow(offset, 1, is_small, number, *cells) for number in named)
        if count > len(named):
            yield BoxRow(offset, count - len(named), is_small, None, *cells)
