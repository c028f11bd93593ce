"""A workbook read back as a plan, with the row that each decision came from."""

import datetime as dt
import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, get_args

from landbridge._inputs.files.workbook import NO_STORED_VALUE, Workbook
from landbridge._inputs.grid import Cell, Grid, shown, squashed, tidy
from landbridge._messages.problems import InputError, Problem
from landbridge._report import workbook as layout
from landbridge._report.manifests import BOOKED
from landbridge._report.run_sheets import (
    CARGO,
    CONTAINER,
    EMPTY_BOX,
    FLEET,
    FULL,
    RUN_SHEET_COLUMNS,
    RUN_SHEETS,
    STREET_TURN,
)
from landbridge._report.sheets import SheetColumn
from landbridge._runs import BuiltDay
from landbridge._tables import limits
from landbridge._tables.boxes import numbers_in, written_numbers
from landbridge.models.check import Violation
from landbridge.models.check.costs import timely_load
from landbridge.models.day import Day, DepartureId, Order
from landbridge.models.messages import Catalogue, Language, catalogue
from landbridge.models.plan import Leg, Load, Plan, Route

_START_AGAIN = "Start from the workbook that `landbridge report` writes"
_OPTIONAL = (layout.ACCESS, layout.CONTAINER_NUMBERS, CONTAINER, CARGO)
_EXCEL_EPOCH = dt.date(1899, 12, 30)


class SheetRow(NamedTuple):
    sheet: str
    row: int


@dataclass(frozen=True)
class EditedPlan:
    plan: Plan
    load_rows: list[int]  # as `plan.loads`
    leg_rows: dict[str, list[int]]  # by tractor, as its legs
    followed: int  # legs whose train was changed to agree with the manifests
    words: Catalogue  # of the workbook

    def rows_of(self, violation: Violation) -> list[SheetRow]:
        """The rows that a broken rule is about."""
        if violation.tractor_id is not None:
            rows = self.leg_rows[violation.tractor_id]
            legs = [self._row(RUN_SHEETS, rows[(violation.leg or 1) - 1])]
            return self._loads(violation) + legs if violation.departure else legs
        if violation.fleet_id is not None:
            return self._beyond_fleet(violation)
        loads = self._loads(violation)
        return loads + self._legs(violation) if violation.rule == "delivery" or not loads else loads

    def _row(self, sheet: str, row: int) -> SheetRow:
        return SheetRow(self.words.phrase(sheet), row)

    def _loads(self, violation: Violation) -> list[SheetRow]:
        return [
            self._row(layout.MANIFESTS, row)
            for load, row in zip(self.plan.loads, self.load_rows, strict=True)
            if _concerns(violation, load)
        ]

    def _legs(self, violation: Violation) -> list[SheetRow]:
        return [
            self._row(RUN_SHEETS, row)
            for route in self.plan.routes
            for leg, row in zip(route.legs, self.leg_rows[route.tractor_id], strict=True)
            if _concerns(violation, leg)
        ]

    def _beyond_fleet(self, violation: Violation) -> list[SheetRow]:
        """The first row of the fleet's last tractor."""
        based = [route for route in self.plan.routes if route.fleet_id == violation.fleet_id]
        return [self._row(RUN_SHEETS, self.leg_rows[r.tractor_id][0]) for r in based[-1:]]


def _concerns(violation: Violation, part: Leg | Load) -> bool:
    same_order = violation.order_id in (None, part.order_id)
    return same_order and violation.departure in (None, part.departure)


class WorkbookOrigin(NamedTuple):
    """The run that a workbook was written from."""

    run_id: int
    date: dt.date
    plan_uid: str | None  # None in a workbook of an earlier release


class EditedWorkbook:
    def __init__(self, path: Path) -> None:
        self.name = path.name
        try:
            limits.enforce(self.name, path.stat().st_size, limits.MAX_FILE_BYTES, "bytes")
            self._book = Workbook(path.read_bytes(), self.name)
        except OSError as error:
            cause = f"cannot be read ({error.strerror})"
            raise InputError([Problem(str(path), cause, "Check the path")]) from None
        self._problems: list[Problem] = []
        # Its language is its own, whatever the settings now say.
        sheets, known = self._book.sheet_names, [catalogue(each) for each in get_args(Language)]
        own = (words for words in known if words.phrase(layout.SUMMARY) in sheets)
        self._words = next(own, known[0])

    def origin(self) -> WorkbookOrigin:
        grid = self._grid(layout.SUMMARY)
        said = {row[0]: row[1] for row in grid.rows if len(row) > 1}
        run_label, date_label = map(self._words.phrase, (layout.RUN_LABEL, layout.DATE_LABEL))
        run_id, date = said.get(run_label), _date(said.get(date_label))
        if not isinstance(run_id, int) or not 0 < run_id < 2**31 or date is None:
            cause = f"has lost its {run_label!r} or its {date_label!r}"
            raise InputError([Problem(grid.file, cause, _START_AGAIN)])
        plan_uid = said.get(self._words.phrase(layout.UID_LABEL))
        return WorkbookOrigin(run_id, date, str(plan_uid) if plan_uid else None)

    def edit_of(self, built: BuiltDay, original: Plan) -> EditedPlan:
        """The workbook's plan. Raises `InputError` with every cell that cannot be read."""
        self._problems = []
        loads = list(self._loads(built))
        routes = self._routes(built.day)
        if self._problems:
            raise InputError(self._problems)
        stops = {(load.order_id, load.departure): load.stop for load in original.loads}
        aboard = (_with_stop(built.day, load, stops) for load, _ in loads)
        plan = Plan(tuple(route for route, _ in routes), tuple(aboard))
        plan, followed = _follow_manifests(plan, original)
        leg_rows = {route.tractor_id: rows for route, rows in routes}
        return EditedPlan(plan, [row for _, row in loads], leg_rows, followed, self._words)

    def _loads(self, built: BuiltDay) -> Iterator[tuple[Load, int]]:
        day, booked = built.day, {each[:3] for each in built.carry_over.bookings}
        named = defaultdict[str, set[int]](set)
        seen: dict[tuple[str, DepartureId], int] = {}
        for row in self._rows(layout.MANIFESTS, layout.MANIFEST_COLUMNS):
            order_id, train = row.text("order_id"), row.departure(day)
            load = Load(order_id, train, int(row.number("containers", whole=True)))
            if row.cells.get(layout.ACCESS.name) == self._words.phrase(BOOKED):
                if (train, order_id, load.containers) not in booked:
                    cause = "was booked by an earlier day's plan, which this one cannot change"
                    remedy = "Put the row back as it was, and say in the actuals what does not go"
                    row.refuse("order_id", cause, remedy)
                continue
            if (first := seen.setdefault((order_id, train), row.position)) != row.position:
                cause = f"is on this train in row {first} too"
                row.refuse("order_id", cause, "Put the two counts in one row")
            own = row.containers(layout.CONTAINER_NUMBERS.name, day.orders.get(order_id))
            numbers = [number for number in own if number not in named[order_id]]
            if len(numbers) > load.containers and _comes_by_road(day, order_id):
                numbers = []  # its count was lowered, and the run sheets say which are meant
            named[order_id].update(numbers[: load.containers])
            yield replace(load, numbers=tuple(sorted(numbers[: load.containers]))), row.position

    def _routes(self, day: Day) -> list[tuple[Route, list[int]]]:
        bases: dict[str, tuple[str | None, str | None]] = {}
        legs: dict[str, list[tuple[float, int, Leg]]] = defaultdict(list)
        columns = (*RUN_SHEET_COLUMNS, *[FLEET] * (day.fleet_rows is not None))
        for row in self._rows(RUN_SHEETS, columns):
            tractor, base = row.text("tractor_id"), row.base(day)
            for name, own, first in zip(
                ("home_hub", "fleet_id"), base, bases.setdefault(tractor, base), strict=True
            ):
                if tractor and any(base) and own != first:
                    cause = f"differs from {first or 'the blank'} in an earlier row of {tractor}"
                    row.refuse(name, cause, "Give a tractor one home hub and one fleet")
                    break
            order_id = row.text("order_id") if row.has("order_id") else None
            train = row.departure(day) if row.has("train_id") else None
            numbers = row.containers(CONTAINER.name, day.orders.get(order_id or ""))
            ends = row.text("origin"), row.text("destination")
            leg = Leg(*ends, order_id, train, numbers[0] if numbers else None)
            if order_id and (cargo := row.cargo(day.orders.get(order_id))) != FULL:
                leg = Leg(*ends, None, train, box_for=order_id, street_turn=cargo == STREET_TURN)
            legs[tractor].append((row.number("leg", whole=False), row.position, leg))
        routes = []
        for tractor, (home, fleet) in sorted(bases.items()):
            _, rows, driven = zip(*sorted(legs[tractor], key=lambda leg: leg[:2]), strict=True)
            routes.append((Route(tractor, home, driven, fleet), list(rows)))
        return routes

    def _grid(self, sheet: str) -> Grid:
        if (sheet := self._words.phrase(sheet)) not in self._book.sheet_names:
            raise InputError([Problem(self.name, f"has no visible sheet {sheet!r}", _START_AGAIN)])
        return self._book.grid(sheet)

    def _rows(self, sheet: str, columns: Sequence[SheetColumn]) -> Iterator["_RowReader"]:
        grid, phrase = self._grid(sheet), self._words.phrase
        titles = {column.name: phrase(column.title) for column in columns if column.editable}
        header = [squashed(cell) for cell in grid.rows[0]] if grid.rows else []
        if lost := [title for title in titles.values() if header.count(squashed(title)) != 1]:
            remedy = "Restore the headings in row 1"
            cause = "is missing, or is there twice"
            self._problems += (Problem(grid.file, cause, remedy, 1, title) for title in lost)
            return
        where = {name: header.index(squashed(title)) for name, title in titles.items()}
        optional = {c.name: t for c in _OPTIONAL if squashed(t := phrase(c.title)) in header}
        where |= {name: header.index(squashed(title)) for name, title in optional.items()}
        for position, cells in enumerate(grid.rows[1:], start=2):
            values = {name: cells[i] if i < len(cells) else None for name, i in where.items()}
            row = _RowReader(grid.file, position, values, titles | optional, self._problems, phrase)
            if any(map(row.has, titles)):
                yield row


@dataclass
class _RowReader:
    """A row's decisions. A cell that cannot be read adds a problem, and gives a stand-in."""

    file: str
    position: int
    cells: dict[str, Cell]
    titles: dict[str, str]
    problems: list[Problem]
    phrase: Callable[[str], str]

    def refuse(self, name: str, cause: str, remedy: str) -> None:
        value = shown(self.cells[name]) if self.has(name) else None
        self.problems.append(
            Problem(self.file, cause, remedy, self.position, self.titles[name], value)
        )

    def has(self, name: str) -> bool:
        return self.cells[name] is not None and bool(str(self.cells[name]).strip())

    def text(self, name: str) -> str:
        if not self.has(name):
            self.refuse(name, "is blank", "Fill it in, or delete the row")
            return ""
        if self.cells[name] == NO_STORED_VALUE:
            self.refuse(name, "is a formula with no stored value", "Type the value itself")
        return tidy(shown(self.cells[name]))

    def number(self, name: str, *, whole: bool) -> float:
        try:
            value = float(str(self.cells[name]))
        except ValueError:
            value = math.nan
        if not 0 <= value <= limits.MAX_CONTAINERS or (whole and (value < 1 or value % 1)):
            kind = "a whole number" if whole else "a number"
            cause = f"is not {kind} from {int(whole)} to {limits.MAX_CONTAINERS:,}"
            self.refuse(name, cause, "Correct it, or delete the row")
            return 1
        return value

    def containers(self, name: str, order: Order | None) -> list[int]:
        """The running numbers of the containers that a cell names."""
        if not (order and order.contents and name in self.cells and self.has(name)):
            return []
        known = {box: each.number for each in order.contents for box in numbers_in(str(each))}
        boxes = written_numbers(re.sub(r"\([^()]* t\)", "", str(self.cells[name])))
        if any(box not in known for box in boxes):
            cause = f"names a container that order {order.id} does not have to plan"
            self.refuse(name, cause, "Correct it, or leave the cell empty")
        return list(dict.fromkeys(known[box] for box in boxes if box in known))

    def cargo(self, order: Order | None) -> str:
        """The boxes of a drop-and-pick order are an order by themselves, and count as its cargo."""
        if (
            CARGO.name not in self.cells
            or not self.has(CARGO.name)
            or (order and order.is_empty_box)
        ):
            return FULL
        kinds = {self.phrase(each): each for each in (FULL, EMPTY_BOX, STREET_TURN)}
        known = {squashed(word): each for word, each in kinds.items()}
        known |= {squashed(each): each for each in kinds.values()}
        if (cargo := known.get(squashed(self.cells[CARGO.name]))) is None:
            self.refuse(CARGO.name, "is no kind of cargo", f"Write {' or '.join(kinds)}")
        return cargo or FULL

    def base(self, day: Day) -> tuple[str | None, str | None]:
        """Its home hub and its fleet. Either may be blank where the other settles it."""
        if FLEET.name in self.cells and self.has(FLEET.name):
            id = self.text(FLEET.name)
            usual = day.fleets[id].hub if id in day.fleets else None
            return self.text("home_hub") if self.has("home_hub") else usual, id
        home = self.text("home_hub")
        based = [fleet.id for fleet in day.fleets.values() if fleet.hub == home]
        return home, based[0] if len(based) == 1 else None

    def departure(self, day: Day) -> DepartureId:
        date = _date(self.cells["train_date"]) if self.has("train_date") else day.date
        if date is None:
            self.refuse("train_date", "is not a date", f"Write it as {day.date}")
        return DepartureId(self.text("train_id"), date or day.date)


def _with_stop(day: Day, load: Load, stops: Mapping[tuple[str, DepartureId], str | None]) -> Load:
    """As in the original plan, or else the cheapest that is in time."""
    stop = stops.get((load.order_id, load.departure))
    if stop is None and load.order_id in day.orders and load.departure in day.departures:
        stop = timely_load(day, day.orders[load.order_id], day.departures[load.departure], 1).stop
    return replace(load, stop=stop)


def _comes_by_road(day: Day, order_id: str) -> bool:
    return day.stations[day.orders[order_id].origin].kind == "road"


def _date(cell: Any) -> dt.date | None:
    try:
        if isinstance(cell, int | float):
            return _EXCEL_EPOCH + dt.timedelta(days=cell)
        return dt.datetime.fromisoformat(str(cell).strip()).date()
    except (ValueError, OverflowError):
        return None


def _follow_manifests(plan: Plan, original: Plan) -> tuple[Plan, int]:
    """Send legs after containers that the manifests have moved, so that one edit is enough.

    Only a leg with no train, or one of the original plan's that its train no longer takes, follows.
    """
    taken, before = _taken(plan), _taken(original)
    brought = Counter((leg.order_id, leg.departure) for r in plan.routes for leg in r.legs)
    waiting: dict[str | None, list[DepartureId | None]] = defaultdict(list)
    for (order_id, train), containers in (taken - brought).items():
        waiting[order_id] += [train] * containers
    spare, followed = brought - taken, 0
    train_of = {(load.order_id, n): load.departure for load in plan.loads for n in load.numbers}

    def follow(leg: Leg) -> Leg:
        nonlocal followed
        key = (leg.order_id, leg.departure)
        named = train_of.get((leg.order_id or "", leg.container or 0))
        if named and (before[key] or not leg.departure):
            followed += named != leg.departure
            return replace(leg, departure=named)
        if not (waiting[leg.order_id] and spare[key] and (before[key] or not leg.departure)):
            return leg
        spare[key] -= 1
        followed += 1
        return replace(leg, departure=waiting[leg.order_id].pop(0))

    routes = tuple(replace(route, legs=tuple(map(follow, route.legs))) for route in plan.routes)
    return replace(plan, routes=routes), followed


def _taken(plan: Plan) -> Counter[tuple[str | None, DepartureId | None]]:
    return Counter({(load.order_id, load.departure): load.containers for load in plan.loads})
