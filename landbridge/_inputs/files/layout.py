"""Pick the records out from under the header: not empty rows, totals or the header again."""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from landbridge._inputs.files.headers import Header
from landbridge._inputs.findings import Findings
from landbridge._inputs.grid import Cell, Grid, folded, tidy
from landbridge._messages.problems import Problem

_TOTAL = re.compile(r"((grand |sub-? ?)?totals?|sum|summe|gesamt\w*|insgesamt|[合总小共] ?计)\b")


@dataclass
class Body:
    width: int
    rows: list[int] = field(default_factory=list)  # as a spreadsheet counts
    records: list[list[Cell]] = field(default_factory=list)  # tidy, and all of one width


def find_body(grid: Grid, header: Header, findings: Findings) -> Body:
    rows = grid.rows[header.row :]
    # In text, a cell beyond the header is a sign of a stray separator; in a sheet, just a remark.
    width = max([len(header.labels), *(map(len, rows) if grid.separator is None else ())])
    labels = [label or None for label in header.labels] + [None] * (width - len(header.labels))
    required = [i for i, match in header.matches.items() if match.column.required]
    body = Body(width)

    def total_at(number: int) -> None:
        cause = "is a total, and is not read as a record"
        findings.warnings.append(Problem(grid.file, cause, "Nothing needs doing", number))

    for number, row in enumerate(rows, start=header.row + 1):
        cells = list(map(_tidied, row))
        if cells.count(None) == len(cells):
            continue
        record = cells[:width] + [None] * (width - len(cells))
        if record == labels:
            findings.notes.append(f"row {number} repeats the header")
        elif record.count(None) == width - 1 and str(record[0]).startswith("# "):
            findings.notes.append(f"row {number} is a comment")
        elif _lacks_keys(record, required) and _says_total(record):
            total_at(number)
        else:
            body.rows.append(number)
            body.records.append(record)
            if any(cell is not None for cell in cells[width:]):
                cause = f"has {len(cells)} cells under {width} headers"
                remedy = f'Put "quotes" around any value that contains {grid.separator!r}'
                findings.unreadable.append(Problem(grid.file, cause, remedy, number))

    if len(body.records) > 2 and _ends_with_sums(body, header, required):
        body.records.pop()
        total_at(body.rows.pop())
    if grid.separator is not None:
        _check_lengths(grid, body, findings)
    if hidden := sorted(set(grid.hidden_rows) & set(body.rows)):
        cause = f"is hidden or filtered out, but is read ({len(hidden)} such rows)"
        remedy = "Delete rows that do not count"
        findings.warnings.append(Problem(grid.file, cause, remedy, hidden[0]))
    return body


@lru_cache(maxsize=4096, typed=True)
def _tidied(cell: Cell) -> Cell:
    return (tidy(cell) or None) if isinstance(cell, str) else cell


def _lacks_keys(record: list[Cell], required: list[int]) -> bool:
    """Whether a required cell is blank, or one merged label runs across several."""
    cells = [record[i] for i in required]
    return None in cells or "-" in cells or len(set(cells)) < len(cells)


def _says_total(record: list[Cell]) -> bool:
    texts = {folded(c) for c in record if isinstance(c, str) and re.search(r"[^\W\d]", c)}
    return len(texts) == 1 and _TOTAL.match(texts.pop()) is not None


def _ends_with_sums(body: Body, header: Header, required: list[int]) -> bool:
    """Whether the last record is a total without a label."""
    *others, last = body.records
    filled = [i for i in header.matches if last[i] is not None]
    if not filled or not _lacks_keys(last, required):
        return False
    try:
        sums = {i: sum(float(record[i] or 0) for record in others) for i in filled}
        return all(abs(total - float(last[i] or 0)) < 1e-6 for i, total in sums.items())
    except (ValueError, OverflowError):
        return False


def _check_lengths(grid: Grid, body: Body, findings: Findings) -> None:
    """Where rows are as long as the header, one that is not was cut short or split wrongly."""
    lengths = {number: len(grid.rows[number - 1]) for number in body.rows}
    odd = [number for number, length in lengths.items() if length != body.width]
    if odd == [len(grid.rows)] and lengths[odd[0]] < body.width and grid.ends_mid_line:
        cause = "the file ends in the middle of this row, so it may have been cut short"
        remedy = "Export it again; or, if the row is whole, end it with a line break"
        findings.errors.append(Problem(grid.file, cause, remedy, odd[0]))
    elif len(odd) <= len(lengths) / 2:
        reported = {problem.row for problem in findings.unreadable}
        if odd := [number for number in odd if number not in reported]:
            cause = f"has {lengths[odd[0]]} cells under {body.width} headers ({len(odd)} such rows)"
            remedy = "Check that its values stand in the right columns"
            findings.warnings.append(Problem(grid.file, cause, remedy, odd[0]))
