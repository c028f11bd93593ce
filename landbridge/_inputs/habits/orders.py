"""Orders: 20-foot boxes and TEU, a row for each container, and a time beside its date."""

import re

import polars as pl

from landbridge._inputs.grid import Cell, UnreadableError
from landbridge._inputs.habits import statuses
from landbridge._inputs.habits.box_rows import one_row_an_order
from landbridge._inputs.habits.boxes import COUNTS, boxes_in, by_size, in_containers
from landbridge._inputs.habits.sheet import Sheet
from landbridge._inputs.values.times import read_time_of_day
from landbridge._inputs.values.words import is_blank
from landbridge._tables.boxes import written_numbers
from landbridge._tables.columns import DEMAND

_CANCELLED_ID = r"(?i)cancel|\bvoid\b|storn|取消|作废"
_DATED = [column.name for column in DEMAND.stored if column.type == "date or time"]


def cells(sheet: Sheet) -> None:
    for name in _DATED:
        if f"{name}_clock" in sheet.columns:
            pairs = zip(sheet.cells(name), sheet.columns.pop(f"{name}_clock").cells, strict=True)
            sheet.put(name, [_joined(date, time) for date, time in pairs])
    statuses.cells(sheet)
    sheet.split("containers", boxes_in)
    if other_name := sheet.columns.pop("box_no", None):
        pairs = zip(sheet.cells("container_no"), other_name.cells, strict=True)
        sheet.put("container_no", [own or other for own, other in pairs])
    if not sheet.columns.keys() & {"containers", *COUNTS}:  # each row has its boxes' numbers
        numbers = (written_numbers(str(cell or "")) for cell in sheet.cells("container_no"))
        sheet.put("containers", [max(1, len(each)) for each in numbers])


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
    if not sheet.columns.keys() & {"size", "container_no", *COUNTS}:
        return orders
    return in_containers(one_row_an_order(by_size(orders, sheet), sheet))
