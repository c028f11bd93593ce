"""Containers that have set out stay in their plan, whatever the inputs now say."""

import datetime as dt
import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from types import MappingProxyType
from typing import NamedTuple

from landbridge._ledger.accounts import Account, Container, Entry, InterimCount
from landbridge._ledger.actuals import accounts_named, enter_row
from landbridge._ledger.lots import Lot, with_contents
from landbridge._ledger.state import Ledger
from landbridge._ledger.trains import Timetable
from landbridge._messages.notices import Notice
from landbridge.models.day import DepartureId
from landbridge.models.messages import Message


class StartedLot(NamedTuple):
    """The containers of a lot that had set out."""

    lot: Lot  # as their plan had it
    final: int  # containers that are being delivered, or are on a train that has closed
    hubs: Counter[str]  # the others, by where they are brought
    numbers: Mapping[int, bool] = MappingProxyType({})  # of those that are listed: whether final
    is_delivered: bool = False  # some of them are on their way to its destination by road

    @property
    def containers(self) -> int:
        return self.final + self.hubs.total()

    def withdrawn(self, account: Account, date: dt.date) -> list[Container]:
        """Those of them that have a `container_no`, and that the demand no longer wants."""
        withdrawn = account.in_state(date, "withdrawn") if self.numbers else ()
        return [
            each for each in withdrawn if each.label.container_no and each.number in self.numbers
        ]


@dataclass(frozen=True)
class WorkInProgress:
    """What had happened by the run's moment."""

    set_out: Sequence[StartedLot] = ()  # in the plan date's current plan
    later: Sequence[StartedLot] = ()  # in the plans of later dates
    interim: Sequence[InterimCount] = ()
    promises: Mapping[str, DepartureId] = field(default_factory=dict)  # to held orders, by account

    def keep_promises(self, ledger: Ledger) -> None:
        for id in self.promises.keys() & ledger.accounts.keys():
            ledger.accounts[id].held_for = self.promises[id]

    def enter_interim(
        self, ledger: Ledger, timetable: Timetable, date: dt.date
    ) -> Iterator[Notice]:
        for row in self.interim:
            id = next(id for id in accounts_named(row.order_id) if id in ledger.accounts)
            account = ledger.accounts[id]
            account.interim += (row,)
            if row.left_at and row.at != account.terms.origin:
                stayed = partial(Container.and_then, entry=Entry(date, "stayed", row.at))
                waiting = account.waiting_at(row.origin or account.terms.origin, date)
                waiting.sort(key=lambda each: each.number not in (row.left_numbers or ()))
                account.change(waiting, stayed, row.left_at)
            if row.unplanned is not None:
                counted = row._replace(containers=row.unplanned, stayed=0)._asdict()
                yield from enter_row(account, counted, ledger, timetable)

    def keep_started(
        self, ledger: Ledger, date: dt.date
    ) -> tuple[dict[str, list[int]], list[Notice]]:
        """Have them wait where their lot starts. Gives each lot's running numbers, and notices.

        Only a row that says so takes a container back, and none once its move is final.
        """
        kept, notices = {each.lot.order_id: list[int]() for each in self.set_out}, list[Notice]()
        taken, wanted = defaultdict[str, set[int]](set), dict[str, int]()

        def take(each: StartedLot, containers: Sequence[Container]) -> None:
            lot, account = each.lot, ledger.accounts[each.lot.demand_id]
            free = [c for c in containers if c.number not in taken[account.id]]
            found = free[: wanted[lot.order_id] - len(kept[lot.order_id])]
            located = partial(Container.and_then, entry=Entry(date, "located", lot.origin))
            account.change((c for c in found if account.station_of(c) != lot.origin), located)
            taken[account.id].update(c.number for c in found)
            kept[lot.order_id] += (c.number for c in found)

        def tell(each: StartedLot, containers: int) -> None:
            message = Message("containers.set_out", containers=containers, order=each.lot.order_id)
            notices.append(Notice("moves_kept", message, each.lot.demand_id))

        for each in self.set_out:
            account = ledger.accounts[each.lot.demand_id]
            # No other container takes the place of one that has a number.
            withdrawn = each.withdrawn(account, date)
            if final := [c for c in withdrawn if each.numbers[c.number] or not account.listed]:
                tell(each, len(account.enter(date, "reinstated", final)))
            wanted[each.lot.order_id] = each.containers - len(withdrawn) + len(final)
            take(each, [c for c in account.in_state(date, "waiting") if c.number in each.numbers])
        for each in self.set_out:
            take(each, ledger.accounts[each.lot.demand_id].waiting_at(each.lot.origin, date))
        for each in self.set_out:
            account, own = ledger.accounts[each.lot.demand_id], kept[each.lot.order_id]
            take(each, account.in_state(date, "waiting"))
            if (missing := (each.final if account.listed else each.containers) - len(own)) > 0:
                take(each, account.grow_to(account.active + missing, date))
                tell(each, missing)
            _withdraw_at(account, each, each.containers - len(own), date)
        return kept, notices

    def with_started(self, lots: Sequence[Lot], kept: Mapping[str, int]) -> list[Lot]:
        """The day's lots, with every one that has legs in the plan, even if it is now empty.

        Where an order has another lane now, its containers that had set out keep their lot's id.
        """
        found = {lot.order_id: lot for lot in lots}
        ids = {each.lot.order_id for each in self.set_out}
        delivered = {each.lot.order_id for each in self.set_out if each.is_delivered}

        def goes_as_before(lot: Lot, was: Lot) -> bool:
            same = ["demand_id", "origin", "supply_depot"]
            same += ["destination", "return_depot"] * (was.order_id in delivered)
            return all(getattr(lot, name) == getattr(was, name) for name in same)

        for was in (each.lot for each in self.set_out):
            id, containers = was.order_id, kept[was.order_id]
            if id in found and goes_as_before(found[id], was):
                continue
            if other := found.pop(id, None):
                names = [f"{id}@{other.origin}"] * (other.origin != was.origin)
                numbered = (f"{id}@{number}" for number in itertools.count(2))
                free = (n for n in itertools.chain(names, numbered) if n not in {*found, *ids})
                name = next(free)
                found[name] = other._replace(order_id=name)
            there = (
                x for x in found.values() if (x.demand_id, x.origin) == (was.demand_id, was.origin)
            )
            started, missing = was, containers
            for rest in [lot for lot in there if lot.order_id not in ids and lot.containers]:
                started = rest if started is was and goes_as_before(rest, was) else started
                taken = min(missing, rest.containers)
                found[rest.order_id] = rest._replace(containers=rest.containers - taken)
                missing -= taken
            found[id] = started._replace(order_id=id, containers=containers)
        return [lot for id, lot in found.items() if lot.containers > 0 or id in ids]

    def without_later(self, lots: Sequence[Lot], needed: Mapping[str, int]) -> list[Lot]:
        """Without the containers that later dates move. A lot keeps those that are `needed`."""
        counts = {lot.order_id: lot.containers for lot in lots}
        by_order = defaultdict(list)
        for lot in lots:
            by_order[lot.demand_id].append(lot)
        for each in self.later:
            left, station = each.containers, each.lot.origin
            for lot in sorted(by_order[each.lot.demand_id], key=lambda x: x.origin != station):
                cut = max(0, min(left, counts[lot.order_id] - needed.get(lot.order_id, 0)))
                counts[lot.order_id] -= cut
                left -= cut
        return [
            lot._replace(containers=counts[lot.order_id])
            for lot in lots
            if counts[lot.order_id] or lot.order_id in needed
        ]

    def with_contents(
        self, lots: Iterable[Lot], ledger: Ledger, date: dt.date, kept: Mapping[str, list[int]]
    ) -> list[Lot]:
        """Each lot with containers of its own. `kept` is what `keep_started` gave."""
        started, later, by_order = dict(kept), defaultdict[str, set[int]](set), defaultdict(list)
        for each in self.set_out:
            withdrawn = each.withdrawn(ledger.accounts[each.lot.demand_id], date)
            started[each.lot.order_id] = kept[each.lot.order_id] + [c.number for c in withdrawn]
        for each in self.later:
            later[each.lot.demand_id].update(each.numbers)
        for lot in lots:
            by_order[lot.demand_id].append(lot)
        found = []
        for id, own in by_order.items():
            if (account := ledger.accounts[id]).tells_apart:
                found += with_contents(own, account, date, started, later[id])
            else:
                found += (lot._replace(contents=()) for lot in own)
        return found


def _withdraw_at(account: Account, started: StartedLot, containers: int, date: dt.date) -> None:
    """So many of the containers withdrawn today had been brought to a hub."""
    for hub, brought in started.hubs.items():

        def there(each: Container, hub: str = hub) -> Container:
            *before, withdrawn = each.history
            moved = [Entry(date, "brought", hub, lot=started.lot.order_id)]
            moved *= hub != started.lot.origin
            return each.with_history((*before, *moved, withdrawn._replace(station=hub)))

        today = [c for c in account.containers if c.last_was(date, "withdrawn") and not c.station]
        today.sort(key=lambda each: each.number not in started.numbers)
        containers -= len(account.change(today, there, min(containers, brought)))
