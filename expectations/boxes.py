"""What an order's container numbers and weights should satisfy. All of these only warn."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from landbridge._tables.boxes import box_rows_from, is_valid_number
from landbridge.expectations.rules import Subject, Suite, kind_of, never

_OPEN_DAYS = 14


class _NumberedBox(NamedTuple):
    position: int  # of its order in the frame
    number: str
    place: str  # its file and row


def with_box_rules(demand: Suite, subject: Subject) -> Suite:
    frame, inputs = demand.frame, subject.inputs
    boxes = list(_numbered(frame))
    invalid = {box.position: box for box in reversed(boxes) if not is_valid_number(box.number)}
    unweighed = pl.Series(
        [text and any(not box.tonnes for box in box_rows_from(text)) for text in frame["box_rows"]],
        dtype=pl.Boolean,
    )
    weighed = inputs.timetable.drop_nulls("max_tonnes").select("train_id")
    terminals = inputs.timetable.join(weighed, "train_id", "semi")["terminal"].implode()
    is_hauled = (kind_of("origin", subject.stations) == "road") | (
        kind_of("destination", subject.stations) != "terminal"
    )
    has_limit = pl.col("destination").is_in(terminals)
    to_hubs = "hub" in map(subject.stations.kinds.get, terminals[0])
    has_limit |= (kind_of("destination", subject.stations) == "road") & to_hubs
    has_limit |= is_hauled & bool(inputs.fleet["max_tonnes"].count())
    is_blank = (pl.col("tonnes").fill_null(0) == 0) | unweighed

    def by_position(texts: dict[int, str]) -> pl.Series:
        return pl.Series([texts.get(i) for i in range(frame.height)], dtype=pl.String)

    frame = frame.with_columns(
        invalid_number=by_position({i: f"{b.number} ({b.place})" for i, b in invalid.items()}),
        shared_number=by_position(_shared(frame, boxes, subject)),
        no_weight=pl.when(is_blank, has_limit, ~pl.col("is_cancelled")).then(True),
    )
    assumed = subject.settings.trains.assumed_tonnes
    rules = [
        never(
            "invalid_number",
            "a container number passes the check of ISO 6346",
            "container_no",
            lambda row: f"{row['invalid_number']} fails the check digit of ISO 6346",
            "Compare it with the box: a terminal may refuse it",
            warning=True,
        ),
        never(
            "shared_number",
            "no two open orders have the same container",
            "container_no",
            lambda row: row["shared_number"],
            "Correct one of them, unless the box really makes both trips",
            warning=True,
        ),
        never(
            "no_weight",
            "a weight is given where a limit applies",
            "tonnes",
            f"is blank for a box, so {assumed:g} t is assumed against a max_tonnes",
            "Give the weight, or set trains.assumed_tonnes",
            warning=True,
        ),
    ]
    return replace(demand, frame=frame, rules=demand.rules + rules)


def _numbered(frame: pl.DataFrame) -> Iterator[_NumberedBox]:
    """Of the orders that are not cancelled."""
    rows = frame.with_row_index().filter(~pl.col("is_cancelled")).drop_nulls("box_rows")
    for position, file, row, text in rows.select("index", "file", "row", "box_rows").iter_rows():
        for box in box_rows_from(text):
            if box.container_no:
                yield _NumberedBox(position, box.container_no, f"{file}, row {row + box.offset}")


def _shared(frame: pl.DataFrame, boxes: list[_NumberedBox], subject: Subject) -> dict[int, str]:
    """Boxes are used again, so two orders count as open together if ready within some days."""
    ids, ready = frame["order_id"].to_list(), frame["ready"].dt.date().fill_null(subject.plan_date)
    dates, last, found = ready.to_list(), dict[str, _NumberedBox](), {}
    for box in sorted(boxes, key=lambda box: dates[box.position]):
        other = last.get(box.number, box)
        apart = (dates[box.position] - dates[other.position]).days
        is_recent = (subject.plan_date - dates[box.position]).days <= _OPEN_DAYS
        if ids[other.position] != ids[box.position] and apart <= _OPEN_DAYS and is_recent:
            found[box.position] = (
                f"{box.number} ({box.place}) is also in order {ids[other.position]} ({other.place})"
            )
        last[box.number] = box
    return found
