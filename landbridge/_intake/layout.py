"""Pick the records out from under the header: not empty rows, totals or the header again."""

import re
from dataclasses import dataclass, field

from landbridge._intake.grid import Cell, Grid, folded, tidy
from landbridge._intake.headers import Header
from landbridge._problems import Problem

_TOTAL = re.compile(r"((grand |sub-? ?)?totals?|sum|summe|gesamt\w*|insgesamt|[合总小共] ?计)\b")


@dataclass
class Body:
    numbers: list[int] = field(default_factory=list)  # of the rows
    records: list[list[Cell]] = field(default_factory=list)  # tidy, all of one width
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def find_body(grid: Grid, header: Header) -> Body:
    body = Body()
    rows = grid.rows[header.row :]
    width = len(header.labels)
    if grid.separator is None:
        width = max(width, *map(len, rows), 0)
    labels = [label or None for label in header.labels] + [None] * (width - len(header.labels))
    required = [i for i, match in header.matches.items() if match.column.required]

    for number, row in enumerate(rows, start=header.row + 1):
        cells = [tidy(cell) or None if isinstance(cell, str) else cell for cell in row]
        if cells.count(None) == len(cells):
            continue
        record = cells[:width] + [None] * (width - len(cells))
        if record == labels:
            body.notes.append(f"row {number} repeats the header")
        elif _lacks_keys(record, required) and _is_total(record, header, body):
            cause = "is a total, and is not read as a record"
            body.warnings.append(Problem(grid.file, cause, "Nothing needs doing", number))
        elif record.count(None) == width - 1 and str(record[0]).startswith("#"):
            body.notes.append(f"row {number} is a comment")
        else:
            body.numbers.append(number)
            body.records.append(record)
            if any(cell is not None for cell in cells[width:]):
                cause = f"has {len(cells)} cells under {width} headers"
                remedy = f'Put "quotes" around any value that contains {grid.separator!r}'
                body.problems.append(Problem(grid.file, cause, remedy, number))

    if grid.separator is not None:
        _check_lengths(grid, width, body)
    if hidden := sorted(set(grid.hidden_rows) & set(body.numbers)):
        cause = f"is hidden or filtered out, but is read ({len(hidden)} such rows)"
        body.warnings.append(Problem(grid.file, cause, "Delete rows that do not count", hidden[0]))
    return body


def _lacks_keys(record: list[Cell], required: list[int]) -> bool:
    """Whether a required cell is blank, or one merged label runs across several."""
    cells = [record[i] for i in required]
    return None in cells or "-" in cells or len(set(cells)) < len(cells)


def _is_total(record: list[Cell], header: Header, body: Body) -> bool:
    filled = {i: cell for i, cell in enumerate(record) if cell not in (None, "-")}
    texts = {folded(cell) for cell in filled.values() if re.search(r"[^\W\d]", str(cell))}
    if texts:
        return len(texts) == 1 and _TOTAL.match(texts.pop()) is not None
    # With no label, it is a total only if it has nothing but sums.
    amounts = [i for i in filled if i in header.matches]
    return (
        len(body.records) > 1 and bool(amounts) and all(_sums(body, i, filled[i]) for i in amounts)
    )


def _sums(body: Body, position: int, cell: Cell) -> bool:
    try:
        total = sum(float(record[position] or 0) for record in body.records)
        return abs(total - float(cell or 0)) < 1e-6
    except ValueError:
        return False


def _check_lengths(grid: Grid, width: int, body: Body) -> None:
    """Where rows are as long as the header, one that is not was cut short or split wrongly."""
    lengths = {number: len(grid.rows[number - 1]) for number in body.numbers}
    odd = [number for number, length in lengths.items() if length != width]
    if odd == [len(grid.rows)] and lengths[odd[0]] < width and grid.ends_mid_line:
        cause = "the file ends in the middle of this row, so it may have been cut short"
        remedy = "Export it again; or, if the row is whole, end it with a line break"
        body.problems.append(Problem(grid.file, cause, remedy, odd[0]))
    elif len(odd) <= len(lengths) / 2:
        reported = {problem.row for problem in body.problems}
        if odd := [number for number in odd if number not in reported]:
            cause = f"has {lengths[odd[0]]} cells under {width} headers ({len(odd)} such rows)"
            remedy = "Check that its values stand in the right columns"
            body.warnings.append(Problem(grid.file, cause, remedy, odd[0]))
