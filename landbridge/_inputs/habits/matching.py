"""Column matching: which header is read as which column, given the values below it."""

import difflib
import json
import re
from collections import Counter
from collections.abc import Iterator

from landbridge._inputs.files.headers import Header, Headers
from landbridge._inputs.files.layout import Body
from landbridge._inputs.files.names import GUESS, IF_FITS, MAPPED, SYNONYM, Match
from landbridge._inputs.findings import Findings
from landbridge._inputs.grid import Cell, Grid, squashed
from landbridge._inputs.habits import profile
from landbridge._inputs.inputs import Unread
from landbridge._inputs.units import UNITS
from landbridge._messages.problems import InputError, Problem
from landbridge._tables.columns import DEMAND, TIMETABLE, WEEKDAYS, Table

_A_TIME = re.compile("time|hour|时间|时刻|zeit|время")
# A column is read, and its odd rows are reported, if this share of its values fits its header.
_ENOUGH = {IF_FITS: 1 / 3, GUESS: 1 / 2}
_WEEKS = ("mtwtfss", "mdmdfss", "1234567")


def match_columns(
    grid: Grid, header: Header, body: Body, headers: Headers, findings: Findings
) -> None:
    """Fill `header.matches`, and say what is guessed and what is passed over."""
    header.labels.extend([""] * (body.width - len(header.labels)))
    samples = [_sample(body, i) for i in range(body.width)]
    own = headers.names.own
    dismissed = {i for i, label in enumerate(header.labels) if own.get(squashed(label)) == ""}
    candidates: dict[int, Match] = {}
    for i, label in enumerate(header.labels):
        candidate = header.candidates.get(i)
        match = _by_values(headers.table, label, candidate, samples[i], candidates.get(i - 1))
        if match and i not in dismissed:
            candidates[i] = match
    if headers.table is TIMETABLE:
        candidates = _with_ticks(candidates, header.labels)
    candidates |= _in_minutes(headers.table, candidates, header.labels)
    # Of equal candidates, one with values comes first.
    ranked = sorted(candidates, key=lambda i: (candidates[i].rank, not samples[i]))
    if errors := list(_take(grid, header, body, headers, {i: candidates[i] for i in ranked})):
        raise InputError(errors)

    findings.warnings += _guesses(grid, header, headers)
    for i, label in enumerate(header.labels):
        read = (j for j in header.matches if header.labels[j] == label)
        if (
            (label or samples[i])
            and i not in dismissed
            and not any(_repeats(body, i, j) for j in read)
        ):
            where = (headers.table.name, grid.file, header.row, label or f"column {i + 1}")
            findings.unread.append(Unread(*where, *_likeness(label, samples[i], header, headers)))


def _sample(body: Body, position: int) -> Counter[Cell]:
    """The first rows settle most columns; one that starts blank is sampled whole."""
    first = profile.sample([record[position] for record in body.records[:500]])
    return first or profile.sample([record[position] for record in body.records])


def _take(
    grid: Grid, header: Header, body: Body, headers: Headers, candidates: dict[int, Match]
) -> Iterator[Problem]:
    """Give each column its first candidate. Yields the conflicts that remain."""
    for i, match in candidates.items():
        name, label = match.column.name, header.labels[i]
        rival = next((j for j, m in header.matches.items() if m.column is match.column), None)
        if rival is None:
            header.matches[i] = match
            if match.factor is None:
                unit = headers.names.unit_of(match.column)
                remedy = f"Give the values in {unit}, and call it {name}"
                yield Problem(grid.file, "has an unknown unit", remedy, header.row, label)
        elif candidates[rival].rank == match.rank <= SYNONYM and not _repeats(body, i, rival):
            cause = f"this and {header.labels[rival]!r} both stand for {name}"
            yield Problem(grid.file, cause, "Rename one", header.row, label)


def _in_minutes(table: Table, candidates: dict[int, Match], labels: list[str]) -> dict[int, Match]:
    """With no likely or greatest time beside it, "driving time (min)" is a time in minutes."""
    named = {match.column.name for match in candidates.values()}
    lone = {
        column.fills[0]: column
        for column in table.columns
        if column.fills and column.unit == "hours" and named.isdisjoint(column.fills[1:])
    }
    return {
        i: Match(lone[match.column.name], SYNONYM, UNITS["hours"]["minutes"])
        for i, match in candidates.items()
        if match.column.name in lone
        and match.rank != MAPPED
        and (key := squashed(labels[i])).endswith("min")
        and ("hours" not in key or "(" in labels[i])
    }


def _with_ticks(candidates: dict[int, Match], labels: list[str]) -> dict[int, Match]:
    """Initials are told by their order. One or two columns like "So" make no week."""
    for i in range(len(labels) - 6):
        if "".join(map(squashed, labels[i : i + 7])) in _WEEKS:
            return candidates | {
                i + n: Match(TIMETABLE[day], SYNONYM) for n, day in enumerate(WEEKDAYS)
            }
    ticks = {
        i for i, match in candidates.items() if match.column.type == "tick" and match.rank != MAPPED
    }
    return (
        candidates if len(ticks) > 2 else {i: candidates[i] for i in candidates if i not in ticks}
    )


def _by_values(
    table: Table, label: str, candidate: Match | None, cells: Counter[Cell], before: Match | None
) -> Match | None:
    """A header's match, once its values are seen. `before` is that of the column to its left."""
    if not cells or (candidate and candidate.rank == MAPPED):
        return candidate if candidate and candidate.rank <= IF_FITS else None
    name = candidate.column.name if candidate else None
    if table is DEMAND and (other := _in_demand(label, name, cells, before)):
        return other
    if table is TIMETABLE and (other := _in_timetable(label, name, cells)):
        return other
    if candidate and name == "tonnes" and not profile.are_box_weights(candidate, label, cells):
        return None
    if candidate is None or candidate.rank < IF_FITS:
        return candidate
    # A bare 3 under "Frequency" is three a week, and not Wednesday.
    is_count = name == "days" and all(
        str(cell).isdecimal() and len(str(cell)) == 1 for cell in cells
    )
    share = profile.share_fitting(candidate.column, cells)
    is_named = squashed(candidate.column.name) in squashed(label)
    fits = share > 0 if is_named else share >= _ENOUGH[candidate.rank]
    return candidate if fits and not is_count else None


def _in_demand(
    label: str, name: str | None, cells: Counter[Cell], before: Match | None
) -> Match | None:
    """The column that the values show it to be, where the header says another or none."""
    dated = name if name and DEMAND[name].type == "date or time" else None
    if before and before.column.type == "date or time" and _A_TIME.search(squashed(label)):
        dated = dated or before.column.name
    if dated and profile.are_clock_times(cells) and not profile.are("date", cells):
        return Match(DEMAND[f"{dated}_clock"], SYNONYM)
    if name in ("containers", None) and profile.are_box_numbers(cells):
        return Match(DEMAND["container_no"], IF_FITS)
    if name == "containers" and profile.are("size", cells):
        if not profile.are("number", cells):
            return Match(DEMAND["size"], IF_FITS)
        if squashed(label) == "container":  # one of them, and so its size
            return Match(DEMAND["size"], GUESS)
    return None


def _in_timetable(label: str, name: str | None, cells: Counter[Cell]) -> Match | None:
    has_time = any(":" in str(cell) for cell in cells) or profile.are("time of day", cells)
    if name in ("departs", "days") and profile.are("date", cells) and not has_time:
        return Match(TIMETABLE["date"], SYNONYM)
    if name == "cancelled" and profile.are("dates", cells):
        return Match(TIMETABLE["cancelled_on"], IF_FITS)
    if name is None and profile.are_weekdays(cells) and len(label) != 1:
        return Match(TIMETABLE["days"], GUESS)
    return None


def _repeats(body: Body, position: int, other: int) -> bool:
    """Whether a column adds nothing to another, as under a header merged across both."""
    return all(record[position] in (None, record[other]) for record in body.records)


def _guesses(grid: Grid, header: Header, headers: Headers) -> Iterator[Problem]:
    for i, match in header.matches.items():
        label, name = header.labels[i], match.column.name
        if match.rank == GUESS:
            line = f'{json.dumps(label, ensure_ascii=False)} = "{name}"'
            where = f"[input.columns.{headers.table.name}]"
            remedy = f'Confirm it with {line} under {where}, or put "" there'
            yield Problem(
                grid.file, f"is read as {name}, which is a guess", remedy, header.row, label
            )


def without_unit(header: Header, headers: Headers) -> dict[str, str]:
    """The columns of hours whose label names no unit, each with that label."""
    return {
        match.column.name: header.labels[i]
        for i, match in header.matches.items()
        if match.column.unit == "hours"
        and match.factor == 1
        and match.rank not in (MAPPED, GUESS)
        and (key := squashed(header.labels[i])) in headers.names.known
        and "hours" not in key
    }


def _likeness(
    label: str, cells: Counter[Cell], header: Header, headers: Headers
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
    holds, kinds = profile.description(cells)
    if near:
        return holds, (free[near[0]].name,)
    # Any date could be an appointment, so only `ready` and `due` are guessed at.
    columns = (
        c
        for c in headers.table.columns
        if c.name not in taken
        and not c.name.endswith("_clock")
        and (c.guesses or c.type != "date or time")
    )
    return holds, tuple(c.name for c in columns if c.type in kinds or c.name in kinds)
