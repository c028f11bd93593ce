"""Which header is read as which column, where that takes a look at the values below it."""

import difflib
import json
import re
from collections.abc import Iterator

from landbridge._inputs.files.headers import Header, Headers
from landbridge._inputs.files.layout import Body
from landbridge._inputs.files.names import GUESS, IF_FITS, MAPPED, SYNONYM, Match
from landbridge._inputs.findings import Findings
from landbridge._inputs.grid import Cell, Grid, squashed
from landbridge._inputs.habits import looks
from landbridge._inputs.inputs import Unread
from landbridge._messages.problems import InputError, Problem
from landbridge._tables.columns import WEEKDAYS, Table

_A_TIME = re.compile("time|hour|时间|时刻|zeit|время")
_WEEKS = ("mtwtfss", "mdmdfss", "1234567")


def settle_claims(
    grid: Grid, header: Header, body: Body, headers: Headers, findings: Findings
) -> None:
    """Fill `header.matches`, and say what is guessed and what is passed over."""
    table, names = headers.table, headers.names
    labels = [*header.labels, *[""] * (body.width - len(header.labels))]
    # The first rows settle most columns; one that starts blank is looked at whole.
    samples = {
        i: looks.sample([r[i] for r in body.records[:500]])
        or looks.sample([r[i] for r in body.records])
        for i in range(body.width)
    }
    claims: dict[int, Match] = {}
    for i, label in enumerate(labels):
        if squashed(label) in names.own and i not in header.claims:
            continue
        if match := _by_values(table, label, header.claims.get(i), samples[i], claims.get(i - 1)):
            claims[i] = match

    for i in range(len(labels) - 6) if table.name == "timetable" else ():
        if "".join(map(squashed, labels[i : i + 7])) in _WEEKS:  # initials, told by their order
            claims |= {i + n: Match(table[day], SYNONYM) for n, day in enumerate(WEEKDAYS)}

    errors = []
    for i, match in sorted(
        claims.items(), key=lambda claim: (claim[1].rank, not samples[claim[0]])
    ):
        name = match.column.name
        rival = next((j for j, m in header.matches.items() if m.column is match.column), None)
        if rival is None:
            header.matches[i] = match
            if match.factor is None:
                remedy = f"Give the values in {names.unit_of(match.column)}, and call it {name}"
                errors.append(
                    Problem(grid.file, "has an unknown unit", remedy, header.row, labels[i])
                )
        elif claims[rival].rank == match.rank <= SYNONYM and not _repeats(body, i, rival):
            cause = f"this and {labels[rival]!r} both stand for {name}"
            errors.append(Problem(grid.file, cause, "Rename one", header.row, labels[i]))
    if errors:
        raise InputError(errors)

    findings.warnings += _guesses(grid, header, headers)
    for i, label in enumerate(labels):
        twin = any(
            header.labels[j] == label and _repeats(body, i, j) for j in header.matches if j != i
        )
        if (
            i not in header.matches
            and squashed(label) not in names.own
            and not twin
            and (label or samples[i])
        ):
            holds, meant = _likeness(label, samples[i], header, headers)
            findings.unread.append(
                Unread(table.name, grid.file, header.row, label or f"column {i + 1}", holds, meant)
            )


def _by_values(
    table: Table, label: str, claim: Match | None, cells: list[Cell], before: Match | None
) -> Match | None:
    """A header's claim, once its values are seen. `before` is that of the column to its left."""
    name = claim.column.name if claim else None
    if claim and (claim.rank == MAPPED or not cells):
        return claim if claim.rank <= IF_FITS else None
    if table.name == "demand" and cells:
        dated = before.column.name if before and before.column.type == "date or time" else None
        owner = (
            name if name in ("ready", "due") else dated if _A_TIME.search(squashed(label)) else None
        )
        if owner and looks.are("time of day", cells) and not looks.are("date", cells):
            return Match(table[f"{owner}_clock"], SYNONYM)
        if name in ("containers", None) and looks.are_box_numbers(cells):
            return Match(table["box_no"], IF_FITS)
        if name == "containers" and looks.are("size", cells):
            if not looks.are("number", cells):
                return Match(table["size"], IF_FITS)
            if squashed(label) == "container":  # one of them, and so its size
                return Match(table["size"], GUESS)
    if table.name == "timetable" and cells:
        is_dated = looks.are("date", cells) and not looks.are("time of day", cells)
        if name in ("departs", "days") and is_dated and not any(":" in str(cell) for cell in cells):
            return Match(table["date"], SYNONYM)
        if name == "cancelled" and looks.are("dates", cells):
            return Match(table["cancelled_on"], IF_FITS)
        if claim is None and looks.are_weekdays(cells) and len(label) != 1:
            return Match(table["days"], GUESS)
    if claim and claim.rank >= IF_FITS:
        # A bare 3 under "Frequency" is three a week, and not Wednesday.
        if name == "days":
            return (
                claim
                if looks.are_weekdays(cells)
                or (looks.are("weekdays", cells) and any(len(str(c)) > 1 for c in cells))
                else None
            )
        return claim if looks.are(claim.column.type, cells, claim.column) else None
    return claim


def _repeats(body: Body, position: int, other: int) -> bool:
    """Whether a column adds nothing to another, as under a header merged across both."""
    return all(record[position] in (None, record[other]) for record in body.records)


def _guesses(grid: Grid, header: Header, headers: Headers) -> Iterator[Problem]:
    for i, match in header.matches.items():
        label, name = (*header.labels, *[""] * i)[i], match.column.name
        key = squashed(label)
        if match.rank == GUESS:
            line = f'{json.dumps(label, ensure_ascii=False)} = "{name}"'
            where = f"[input.columns.{headers.table.name}]"
            remedy = f'Confirm it with {line} under {where}, or put "" there'
            yield Problem(
                grid.file, f"is read as {name}, which is a guess", remedy, header.row, label
            )
        elif (
            match.column.unit == "hours"
            and match.rank != MAPPED
            and key in headers.names.known
            and "hours" not in key
        ):
            cause = "names no unit, and is read as a number of hours"
            yield Problem(
                grid.file, cause, "Add (h), (minutes) or (days) to the header", header.row, label
            )


def _likeness(
    label: str, cells: list[Cell], header: Header, headers: Headers
) -> tuple[str, tuple[str, ...]]:
    """What an unread column holds, and the columns that it could be meant for."""
    taken = {match.column.name for match in header.matches.values()}
    free = {
        key: m.column
        for key, m in headers.names.known.items()
        if m.column.name not in taken and m.rank <= SYNONYM
    }
    key = squashed(label)
    near = difflib.get_close_matches(key, free, n=1, cutoff=0.8)
    near += [name for name in free if len(name) > 4 and key.startswith(name)]
    holds, kinds = looks.description(cells)
    if near:
        return holds, (free[near[0]].name,)
    columns = (
        c for c in headers.table.columns if c.name not in taken and not c.name.endswith("_clock")
    )
    return holds, tuple(c.name for c in columns if c.type in kinds or c.name in kinds)
