"""What the ledger hands to a day: the waiting containers as lots, and the trains' earlier loads."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple
from zoneinfo import ZoneInfo

from landbridge._ledger.accounts import Account, Container, Label, Terms
from landbridge._ledger.state import Ledger
from landbridge._ledger.trains import loads
from landbridge._messages.notices import Notice
from landbridge._messages.problems import InputError, Problem
from landbridge.models.day import BoxSupply, Busy, Departure, DepartureId, ListedContainer
from landbridge.models.instance import Space
from landbridge.models.lookahead.history import History
from landbridge.models.messages import Message
from landbridge.models.parameters import MAX_MONEY, Parameters
from landbridge.models.underway import Underway

# Ends the id of the containers that are on hold, where others of their lot are not.
ON_HOLD = "@hold"


# Containers by their running numbers, each with its label less `extra`.
Contents = tuple[tuple[int, Label], ...]


def contents_of(containers: Iterable[Container]) -> Contents:
    return tuple((each.number, each.label._replace(extra=None)) for each in containers)


def listed_containers(contents: Contents, assumed: float) -> tuple[ListedContainer, ...]:
    return tuple(
        ListedContainer(n, each.tonnes(assumed), each.container_no) for n, each in contents
    )


class Lot(NamedTuple):
    """An order's containers that wait at one station. Times are UTC."""

    order_id: str
    demand_id: str
    origin: str
    destination: str
    containers: int
    ready: dt.datetime | None
    available: dt.datetime | None  # later than `ready` while a feeder is bringing them
    due: dt.datetime | None
    splittable: bool
    unplanned_cost: float | None
    pinned: tuple[DepartureId, ...] = ()
    booked: dt.datetime | None = None
    pickup_by: dt.datetime | None = None
    deliver_from: dt.datetime | None = None
    max_wait_days: int | None = None
    needs: str | None = None
    pin_train: str | None = None
    pin_hub: str | None = None
    seen: dt.date | None = None
    held_for: DepartureId | None = None
    on_hold_until: dt.datetime | None = None
    late_until: dt.datetime | None = None  # the arrival of its train, if that now misses `due`
    label: Label = Label()  # of each of its containers, where they are alike
    contents: Contents = ()  # where they are not; as `Order.contents`
    empty_from: str | None = None
    empty_to: str | None = None
    live: bool | None = None
    box_pool: str | None = None
    size: int | None = None
    box_supply: BoxSupply | None = None
    box_of: str | None = None  # the order whose empty boxes they are
    # In an onward move: each container's running number, and the train that has brought it.
    came_by: tuple[tuple[int, DepartureId], ...] = ()

    @property
    def supply_depot(self) -> str | None:
        return self.empty_from if self.live else None

    @property
    def return_depot(self) -> str | None:
        return self.empty_to if self.live else None

    @property
    def by_road_only(self) -> bool:
        return bool(self.box_of or self.came_by)

    @property
    def takes_part(self) -> dt.datetime:
        """The lot is planned from the date of this time on."""
        return max(filter(None, [self.available, self.deliver_from]), default=dt.datetime.min)

    def ready_date(self, zone: ZoneInfo) -> dt.date | None:
        """With no ready time it is ready now, which must not start its wait afresh every day."""
        return local_date(self.ready, zone) if self.ready else self.seen

    def last_day(self, parameters: Parameters, date: dt.date) -> dt.date:
        """The last date for which it may be held, as seen on the plan `date`."""
        own, usual = self.max_wait_days, parameters.lookahead.max_wait_days
        ready = self.ready_date(ZoneInfo(parameters.timezone)) or date
        return ready + dt.timedelta(usual if own is None else own)


# The fields that a lot has from its order's terms, unchanged.
_AS_ORDERED = {*Lot._fields} & {*Terms._fields} - {
    "origin",
    "containers",
    "splittable",
    "pickup_by",
    "available",
    "empty_from",
}


def local_date(utc: dt.datetime, zone: ZoneInfo) -> dt.date:
    return utc.replace(tzinfo=dt.UTC).astimezone(zone).date()


class Booking(NamedTuple):
    """On a train that has not left. One that is paid for but empty has a booking of no order."""

    train: DepartureId
    order_id: str | None
    containers: int
    is_paid: bool = True  # not so a committed train, before its own date is planned
    stop: str | None = None
    label: Label = Label()  # as in a `Lot`
    contents: Contents = ()

    def tonnes(self, assumed: float) -> float:
        listed = sum(label.tonnes(assumed) for _, label in self.contents)
        return listed or self.containers * self.label.tonnes(assumed)


class CarryOver(NamedTuple):
    """With the inputs and settings, all that it takes to build a day."""

    lots: list[Lot]
    bookings: list[Booking]
    moved_earlier: int  # containers of the demand that earlier plans have dealt with
    not_before: float = 0.0  # the hour from which the run could plan
    history: History = MappingProxyType({})
    underway: Underway | None = None
    busy: Mapping[str, Busy] = MappingProxyType({})
    left: tuple[Departure, ...] = ()  # the loaded trains that had left by `not_before`
    reserved: Mapping[DepartureId, Space] = MappingProxyType({})  # what later dates use


def bookings(ledger: Ledger, date: dt.date) -> list[Booking]:
    aboard = loads(ledger)
    found = []
    for id, train in sorted(item for item in ledger.trains.items() if item[1].leaves_on >= date):
        is_paid = not train.committed
        for order in sorted(aboard[id]):
            account = ledger.accounts[order]
            own = account.by_ride()[id]
            stop = own[0].stop or train.terminal
            found.append(Booking(id, order, len(own), is_paid, stop, *_described(account, own)))
        found += [Booking(id, None, 0, is_paid)] * (not aboard[id])
    return found


def _described(account: Account, containers: Sequence[Container]) -> tuple[Label, Contents]:
    if account.tells_apart:
        return Label(), contents_of(containers)
    return containers[0].label._replace(extra=None), ()


def moved_earlier(ledger: Ledger) -> int:
    listed = (account for account in ledger.accounts.values() if account.listed)
    return sum(min(a.moved, a.terms.containers + a.netted) for a in listed)


def lots_of(account: Account, date: dt.date) -> Iterator[Lot]:
    """One for each station at which its containers wait."""
    by_station = defaultdict(list)
    for each in account.in_state(date, "waiting"):
        by_station[account.station_of(each), each.has_arrived].append(each)
    for (station, has_arrived), containers in by_station.items():
        lot = lot_of(account, containers)
        is_second = not has_arrived and (station, True) in by_station
        yield lot._replace(order_id=f"{lot.order_id}@2") if is_second else lot


def lot_of(account: Account, containers: Sequence[Container]) -> Lot:
    """Of containers that are at one station."""
    terms, station = account.terms, account.station_of(containers[0])
    arrivals = (each.last.arrives for each in containers if each.last)
    label, contents = _described(account, containers)
    lot = Lot(
        label=label,
        contents=contents,
        order_id=account.lot_at(station),
        demand_id=account.id,
        origin=station,
        containers=len(containers),
        available=max(filter(None, [terms.available or terms.ready, *arrivals]), default=None),
        splittable=bool(terms.splittable),
        pickup_by=terms.pickup_by if station == terms.origin else None,
        empty_from=terms.empty_from if station == terms.origin else None,
        seen=account.seen,
        held_for=account.held_for,
        **{name: getattr(terms, name) for name in _AS_ORDERED},
    )
    if not containers[0].has_arrived:
        return lot
    rides = ((each.number, each.before_arrival().train) for each in containers)
    came_by = tuple((number, train) for number, train in rides if train)
    return lot._replace(
        ready=lot.available, came_by=came_by, pin_train=None, pin_hub=None, held_for=None
    )


def kept_lots(
    lots: Iterable[Lot], old: Account, date: dt.date, running: Collection[DepartureId]
) -> Iterator[Lot]:
    """Only what the replaced plan moved, pinned to the same trains, with the highest penalty."""
    moves = [each.history[-1] for each in old.containers if each.last_was(date, "planned")]
    moved = Counter(entry.lot for entry in moves)
    left, numbers = moved.total(), {c.number for c in old.containers if c.last_was(date, "planned")}
    for lot in sorted(lots, key=lambda lot: lot.order_id not in moved):
        if containers := min(left, lot.containers, moved.get(lot.order_id, left)):
            left -= containers
            trains = {entry.train for entry in moves if entry.lot == lot.order_id}
            pinned = tuple(sorted(train for train in trains if train and train in running))
            yield lot._replace(
                containers=containers,
                unplanned_cost=MAX_MONEY,
                pinned=pinned,
                max_wait_days=0,
                contents=tuple(sorted(lot.contents, key=lambda each: each[0] not in numbers)),
            )


def with_contents(
    lots: Sequence[Lot],
    account: Account,
    date: dt.date,
    started: Mapping[str, Sequence[int]],
    moved_later: Collection[int],
) -> list[Lot]:
    """One order's lots, once their counts are settled, each with containers of its own.

    A lot starts with those that had `started` in it, and ends with any of them that are withdrawn.
    """
    waiting = {each.number: each for each in account.in_state(date, "waiting")}
    own = {lot.order_id: [n for n in started.get(lot.order_id, ()) if n in waiting] for lot in lots}
    taken = {number for numbers in own.values() for number in numbers}
    # A container on hold by its number is a lot of one, and must get that one.
    ranked = sorted(lots, key=lambda lot: (len(lot.contents), lot.order_id))
    for is_last_resort in (False, True):
        for lot in ranked:
            usual = [n for n, _ in lot.contents if n in waiting and n not in moved_later]
            here = [each.number for each in account.waiting_at(lot.origin, date)]
            for number in (*here, *waiting) if is_last_resort else usual:
                if number not in taken and len(own[lot.order_id]) < lot.containers:
                    own[lot.order_id].append(number)
                    taken.add(number)

    def contents(id: str) -> Contents:
        withdrawn = (number for number in started.get(id, ()) if number not in waiting)
        return contents_of(account.containers[number - 1] for number in (*own[id], *withdrawn))

    return [lot._replace(contents=contents(lot.order_id)) for lot in lots]


def why_stuck(lot: Lot, kinds: Mapping[str, str]) -> Message | None:
    """If no order could go from where the lot stands to its destination."""
    start, end = kinds.get(lot.origin, ""), kinds.get(lot.destination, "")
    depots = filter(None, (lot.supply_depot, lot.return_depot))
    if lost := [id for id in (lot.origin, lot.destination, *depots) if id not in kinds]:
        return Message("containers.no_such_station", station=lost[0])
    if lot.origin == lot.destination:
        return Message("containers.at_destination")
    if end == "rail" or (lot.by_road_only and not {start, end} <= {"road", "hub"}):
        return Message("containers.no_such_move", start=start, end=end)
    return None


def stuck_notice(lot: Lot, containers: int, cause: Message) -> Notice:
    id = lot.demand_id
    message = Message(
        "containers.stuck", order=id, containers=containers, station=lot.origin, cause=cause
    )
    return Notice("containers_stuck", message, id)


def refuse_clashing_ids(lots: Iterable[Lot]) -> None:
    cause = "is also the id of another order's containers that wait at that station"
    remedy = "Remove this row: those containers come back by themselves"
    if clashes := [id for id, n in Counter(lot.order_id for lot in lots).items() if n > 1]:
        raise InputError(Problem("demand", cause, remedy, None, "order_id", id) for id in clashes)
