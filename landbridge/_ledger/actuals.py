"""What really happened, entered over what was planned.

A row states a count, not a change. So it may stay in the file, and may be corrected.
"""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from landbridge._ledger.accounts import Account, Container, Entry, InterimCount
from landbridge._ledger.empty_boxes import delivery
from landbridge._ledger.state import Ledger, TrainRecord
from landbridge._ledger.trains import Timetable
from landbridge._messages.notices import Notice
from landbridge._tables.boxes import SEPARATOR, numbers_in
from landbridge._tables.columns import ACTUALS
from landbridge._tables.gate_log import IS_LOGGED, LOG_ENTRY, ONLY_STAYED
from landbridge.models.day import DepartureId
from landbridge.models.messages import Message, sentences

STATED = (*ACTUALS.key, "time_hours", "container_no", "containers", "at")  # all that a row says
_PLAN_EVENTS = ("planned", "brought")  # what a plan gave containers to do
_DEMAND_EVENTS = ("withdrawn", "reinstated")  # these hold wherever the containers are


def with_remembered(present: pl.DataFrame, earlier: pl.DataFrame) -> pl.DataFrame:
    """The rows of the inputs, and those handed in before about other orders or dates.

    The latter are marked as `remembered`, since their files may no longer have them.
    """
    remembered = earlier.join(present, ["date", "order_id"], "anti").with_columns(remembered=True)
    return pl.concat([present, remembered], how="diagonal")


def source_of(row: dict[str, Any]) -> Message:
    if row.get("remembered"):
        return Message("value.earlier_input_row", file=row["file"], row=row["row"])
    return Message("value.input_row", file=row["file"], row=row["row"])


def accounts_named(order_id: str) -> list[str]:
    """The accounts that a row may be about: a lot's id is its order's, an @ and a station."""
    return [order_id, *(order_id[:i] for i, letter in enumerate(order_id) if letter == "@")]


def without_replaced(actuals: pl.DataFrame, first_read: pl.DataFrame) -> pl.DataFrame:
    """A count that a later run first read replaces an earlier one. A gate log is one count.

    `first_read` has the columns `STATED` of earlier runs' rows, with the first `run_id` of each.
    """
    known = actuals.join(first_read, STATED, "left", nulls_equal=True, maintain_order="left")
    key, read = ACTUALS.key, pl.col("run_id")
    known = known.with_columns(read.cast(pl.Float64).fill_null(math.inf), entry=LOG_ENTRY)
    known = known.filter(read == read.max().over(*key, "entry"))
    in_log = IS_LOGGED & ~ONLY_STAYED
    known = known.with_columns(
        run_id=pl.when(in_log)
        .then(read.filter(in_log).max().over(key))
        .when(~ONLY_STAYED)
        .then(read)
    )
    return known.filter(ONLY_STAYED | (read == read.max().over(key))).drop("run_id", "entry")


def distinct_rows(actuals: pl.DataFrame) -> list[dict[str, Any]]:
    """One count for each order, date and train. Validation has seen to it that they agree.

    `went_nos` and `stayed_nos` are the box numbers that its rows name. Where they only name
    containers that stayed, `stayed` says how many.
    """
    key, numbers = ACTUALS.key, pl.col("container_no")
    rows = actuals.filter(pl.struct(*key, LOG_ENTRY).is_first_distinct())
    total = pl.col("containers").filter(IS_LOGGED).sum().over(key)
    rows = rows.sort(ONLY_STAYED, maintain_order=True).with_columns(
        containers=pl.when(IS_LOGGED).then(total).otherwise("containers"),
        went_nos=numbers.filter(~ONLY_STAYED).str.join(SEPARATOR).over(key),
        stayed_nos=numbers.filter(ONLY_STAYED).str.join(SEPARATOR).over(key),
        at=pl.col("at").drop_nulls().first().over(key),
        stayed=pl.when(ONLY_STAYED.all().over(key)).then(pl.len().over(key)).otherwise(0),
    )
    return rows.unique(key, keep="first", maintain_order=True).to_dicts()


def named_containers(account: Account, row: Mapping[str, Any]) -> tuple[set[int], set[int]]:
    """The running numbers of those that a row says went, and of those that it says stayed."""
    went, stayed = (
        account.with_box_numbers(numbers_in(row.get(name))) for name in ("went_nos", "stayed_nos")
    )
    return went - stayed, stayed


def as_interim(row: dict[str, Any]) -> InterimCount:
    return InterimCount(**{name: row[name] for name in InterimCount._fields if name in row})


def newly_stayed(row: dict[str, Any], interim: Iterable[InterimCount]) -> int:
    """Of the containers that a row names as having stayed, those not yet planned again."""
    about = (each for each in interim if all(getattr(each, k) == row[k] for k in ACTUALS.key))
    return max(0, int(row["stayed"]) - max((each.stayed for each in about), default=0))


def enter_row(
    account: Account, row: dict[str, Any], ledger: Ledger, timetable: Timetable
) -> Iterator[Notice]:
    """One row, on its own date."""
    return _ActualsRow(account, row).enter(ledger, timetable, row["date"])


def enter_actuals(
    ledger: Ledger, actuals: pl.DataFrame, timetable: Timetable, date: dt.date
) -> Iterator[Notice]:
    interim = {each.key for account in ledger.accounts.values() for each in account.interim}
    groups, early = defaultdict(list), []
    for row in distinct_rows(actuals):
        if as_interim(row).key in interim:
            if row["date"] == date - dt.timedelta(days=1):
                yield _unused(row, Message("actuals.counted_earlier"))
        elif row["date"] >= date:
            early.append(row)
        elif id := next((i for i in accounts_named(row["order_id"]) if i in ledger.accounts), None):
            groups[row["date"], id].append(_ActualsRow(ledger.accounts[id], row))
        else:
            yield _unused(row, Message("actuals.unknown_order"))
    for key in sorted(groups):
        for each in groups[key]:
            each.others = [other for other in groups[key] if other is not each]
        # Those that stayed first: another row may say that they took another train.
        for each in sorted(groups[key], key=lambda each: each.wanted - each.did()):
            yield from each.enter(ledger, timetable, date)
    if early:
        yield _unused(early[0], Message("actuals.too_early", rows=len(early)))


def _unused(row: dict[str, Any], cause: Message) -> Notice:
    id, date = row["order_id"], row["date"]
    message = Message("actuals.unused", row=source_of(row), order=id, date=date, cause=cause)
    return Notice("actuals_unused", message, id)


@dataclass(eq=False)
class _ActualsRow:
    """A row of the actuals, with the account that it is about."""

    account: Account
    row: dict[str, Any]
    others: list["_ActualsRow"] = field(default_factory=list)  # about the same account and date

    def __post_init__(self) -> None:
        self.date: dt.date = self.row["date"]
        self.train_id: str | None = self.row["train_id"]
        self.lot: str | None = (
            None if self.row["order_id"] == self.account.id else self.row["order_id"]
        )
        self._went, self._stayed = named_containers(self.account, self.row)
        entries = (entry for each in self.account.containers for entry in each.history)
        has_plan = any(e.event in _PLAN_EVENTS and e.date == self.date for e in entries)
        # With no plan for the order on that date, the row is about the trains that left on it.
        self._of_trains = bool(self.train_id) or not has_plan

    @property
    def wanted(self) -> int:
        if not self.row["stayed"]:
            # A gate log has a row for each box of a pair.
            known = {n for each in self.account.containers for n in each.label.numbers}
            boxes = len(known.intersection(numbers_in(self.row.get("went_nos"))))
            twice = 0 if self.row.get("boxes") else boxes - len(self._went)
            return max(0, int(self.row["containers"]) - twice)
        about = (*self._containers(done=True), *self._containers(done=False))
        planned = sum(self._parts(each)[1].event != "went" for each in about)
        stayed = newly_stayed(self.row, self.account.interim)
        if self._stayed:  # one that the plan did not move is no news
            stayed = min(stayed, sum(each.number in self._stayed for each in about))
        return max(0, planned - stayed)

    def did(self) -> int:
        return len(self._containers(done=True))

    def enter(self, ledger: Ledger, timetable: Timetable, today: dt.date) -> Iterator[Notice]:
        account, before = self.account, list(self.account.containers)
        surplus = self.did() - self.wanted
        if surplus > 0:
            done = sorted(self._containers(done=True), key=self._least_sure)
            account.change(done, self._undone, surplus)
        elif surplus < 0:
            stayed = sorted(
                self._containers(done=False),
                key=lambda each: (self._doubt(each), len(each.history)),
            )
            went = account.change(stayed, lambda each: self._done(each, ledger, today), -surplus)
            missing = -surplus - len(went)
            if missing and (fault := self._add_unplanned(missing, ledger, timetable)):
                yield _unused(self.row, fault)
        self._exchange_named()
        account.change(self._containers(done=False), self._placed)
        for id in {each.train for each in self._containers(done=True) if each.train}:
            if id in ledger.trains and ledger.trains[id].status == "doubted":
                ledger.trains[id] = ledger.trains[id]._replace(status="ran")
        if account.containers != before:
            yield Notice("actuals_applied", self._outcome(today), account.id)

    def _doubt(self, container: Container) -> int:
        """1 if the row names it as having stayed, and -1 as having gone."""
        return (container.number in self._stayed) - (container.number in self._went)

    def _exchange_named(self) -> None:
        """Where another container went than was planned, the two exchange their histories."""
        account, done = self.account, self._containers(done=True)
        went = [account.containers[n - 1] for n in sorted(self._went - {c.number for c in done})]
        others = sorted((c for c in done if c.number not in self._went), key=self._least_sure)
        for one, other in zip(went, others, strict=False):
            account.containers[one.number - 1] = one.with_history(other.history)
            account.containers[other.number - 1] = other.with_history(one.history)

    def _is_about(self, entry: Entry) -> bool:
        train = entry.train
        if self.train_id and not (train and train.train_id == self.train_id):
            return False
        if train and self.row["train_date"] not in (None, train.date):
            return False
        if entry.date != self.date:
            leaves = train is not None and entry.date < train.date == self.date
            return leaves and self._of_trains and self.lot is None
        return self.lot in (None, entry.lot)

    def _is_narrower(self, other: "_ActualsRow") -> bool:
        return (bool(self.train_id), bool(self.lot)) > (bool(other.train_id), bool(other.lot))

    def _move(self, container: Container) -> int | None:
        """The position in its history of the move that the row is about."""
        history = container.history
        for i in reversed(range(len(history))):
            entry = history[i]
            if (entry.is_move or entry.event in _PLAN_EVENTS) and self._is_about(entry):
                narrower = any(o._is_narrower(self) and o._is_about(entry) for o in self.others)
                # Containers that came off a train before its date were not due to leave on it.
                off = entry.date < self.date and any(map(self._takes_off, history[i + 1 : i + 2]))
                return None if narrower or off else i
        return None

    def _takes_off(self, entry: Entry) -> bool:
        if entry.event == "arrived":
            return False
        return entry.date < self.date or (entry.date == self.date and not self._corrects(entry))

    def _corrects(self, entry: Entry) -> bool:
        return entry.date == self.date and entry.event in ("stayed", "went")

    def _containers(self, *, done: bool) -> list[Container]:
        return [
            each
            for each in self.account.containers
            if (i := self._move(each)) is not None
            and done != any(map(self._corrects, each.history[i + 1 : i + 2]))
        ]

    def _parts(self, container: Container) -> tuple[Container, Entry, tuple[Entry, ...]]:
        """The container before the move, the move, and what came after."""
        i, history = self._move(container), container.history
        assert i is not None
        return container.with_history(history[:i]), history[i], history[i + 1 :]

    def _least_sure(self, container: Container) -> tuple[int, ...]:
        _, move, after = self._parts(container)
        leaves = move.train.date.toordinal() if move.train else 0
        is_wanted = container.state(self.date) != "withdrawn" or move.is_move
        moved_on = any(entry.is_move for entry in after)
        doubt = self._doubt(container)
        return -doubt, move.event != "went", is_wanted, moved_on, -leaves, -container.number

    def _undone(self, container: Container) -> Container:
        before, move, after = self._parts(container)
        if move.event == "went" and move.date == self.date:
            return before
        stayed = Entry(self.date, "stayed", train=move.train)
        # If a later plan moved it, that plan is taken to have found it.
        if not any(entry.is_move for entry in after) or after[0].event == "arrived":
            after = tuple(e._replace(train=None) for e in after if e.event in _DEMAND_EVENTS)
        return container.with_history((*before.history, move, stayed, *after))

    def _done(self, container: Container, ledger: Ledger, today: dt.date) -> Container:
        before, move, _ = self._parts(container)
        done = before.and_then(move)
        if move.train:
            train = ledger.trains.get(move.train)
            if train is None or (train.paid_on or today) > move.date:  # it was cancelled since
                done = done.then(today, "unloaded")
        if container.state(today) == "withdrawn" and done.state(today) != "gone":
            return done.then(container.history[-1].date, "withdrawn")
        return done

    def _placed(self, container: Container) -> Container:
        before, move, after = self._parts(container)
        if after[0].event != "stayed":
            return container
        station = self.row["at"] or (before.station if move.date == self.date else move.station)
        station = None if station == self.account.terms.origin else station
        moves = next((i for i, entry in enumerate(after) if entry.is_move), len(after))
        arrives = move.arrives if station == move.station else None
        placed = (entry._replace(station=station, arrives=arrives) for entry in after[:moves])
        return container.with_history((*before.history, move, *placed, *after[moves:]))

    def _add_unplanned(self, missing: int, ledger: Ledger, timetable: Timetable) -> Message | None:
        """Enter containers that went without a plan. Returns why that cannot be, if so."""
        went = delivery(self.account.terms, Entry(self.date, "went", lot=self.lot))
        if self.train_id:
            id = DepartureId(self.train_id, self.row["train_date"] or self.date)
            train: TrainRecord | None = ledger.trains.get(id) or timetable.record(id)
            if train is None:
                return Message("actuals.unknown_train", train=id)
            ledger.trains[id] = train._replace(paid_on=train.paid_on or self.date)
            stop = timetable.stop_for(train, end := self.account.terms.destination)
            went = Entry(self.date, "went", train.hub, id, self.lot, stop=stop)
            went = went._replace(next_move="onward") if stop not in (None, end) else went
        counted = {c.number for row in (self, *self.others) for c in row._containers(done=True)}

        def until_then(container: Container) -> Container:
            return container.with_history(e for e in container.history if e.date <= self.date)

        def is_free(container: Container) -> bool:
            then = until_then(container)
            # A row that names a train outranks a plan that gave them another on that date.
            switched = self.train_id and then.train and then.last_was(self.date, "planned", "went")
            return container.number not in counted and (
                bool(switched) or then.state(self.date) != "gone"
            )

        def rank(container: Container) -> tuple[int, ...]:
            order = ("waiting", "withdrawn", "booked", "gone")
            has_train = until_then(container).train is not None
            return self._doubt(container), has_train, order.index(container.state(self.date))

        free = sorted(filter(is_free, self.account.containers), key=rank)
        missing -= len(self.account.change(free, lambda c: until_then(c).and_then(went), missing))
        return Message("actuals.too_many", containers=missing) if missing else None

    def _outcome(self, today: dt.date) -> Message:
        account, done = self.account, self._containers(done=True)
        stayed = (c for c in self._containers(done=False) if c.state(today) == "waiting")
        n, id, row = len(done), self.row["order_id"], source_of(self.row)
        if went := sum(self._parts(each)[1].event == "went" for each in done):
            first = Message(
                "actuals.went_without_plan",
                containers=n,
                order=id,
                date=self.date,
                row=row,
                unplanned=went,
            )
        else:
            first = Message("actuals.went", containers=n, order=id, date=self.date, row=row)
        rest = (
            Message("actuals.still_at", station=station, containers=n, lot=account.lot_at(station))
            for station, n in Counter(map(account.station_of, stayed)).items()
        )
        return sentences(first, *rest)
