"""Stations that have a new id: by their aliases, or by what the other inputs show."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product

import polars as pl

from landbridge._inputs.values.stations import StationIndex
from landbridge._ledger.accounts import Account, Container, Terms
from landbridge._ledger.state import Ledger
from landbridge._messages.notices import Notice
from landbridge.models.messages import Message

Pair = tuple[str, str]  # a station as the ledger has it, and what the inputs have in its place


def find_renames(
    known: Mapping[str, str],
    earlier: Sequence[pl.DataFrame],
    stations: pl.DataFrame,
    evidence: Iterable[Pair],
) -> dict[str, str]:
    """From each former id to the present one, those already `known` included."""
    index = StationIndex(stations)
    found = {old: new for old, new in known.items() if old not in index.kinds}
    in_place_of = defaultdict(set)
    for old, new in evidence:
        in_place_of[old].add(new)
    for before in earlier:
        appeared = stations.join(before, "station_id", "anti").to_dicts()
        for lost in before.join(stations, "station_id", "anti").to_dicts():
            alike = {row["station_id"]: row for row in appeared if row["kind"] == lost["kind"]}
            suspects = (
                {id for id, row in alike.items() if _is_same_place(lost, row)},
                alike.keys() & in_place_of[lost["station_id"]],
            )
            if sure := next((ids for ids in suspects if len(ids) == 1), None):
                found.setdefault(lost["station_id"], sure.pop())
    for old in {*found, *in_place_of, *(id for frame in earlier for id in frame["station_id"])}:
        if old not in index.kinds and (owner := index.now_called(old)):
            found[old] = owner
    return {old: found.get(new, new) for old, new in found.items()}


def _is_same_place(old: Mapping[str, object], new: Mapping[str, object]) -> bool:
    marks = (("name",), ("latitude", "longitude"))
    return any(all(old[key] is not None and old[key] == new[key] for key in m) for m in marks)


def rename_notices(known: Mapping[str, str], renames: Mapping[str, str]) -> Iterator[Notice]:
    for old in sorted(renames.keys() - known.keys()):
        yield Notice("station_renamed", Message("station.renamed", old=old, new=renames[old]))


def rename_in(ledger: Ledger, renames: Mapping[str, str]) -> None:
    ledger.renames = dict(renames)
    ledger.accounts = renamed(ledger.accounts, renames)
    for id, train in ledger.trains.items():
        hub, terminal = (renames.get(end, end) for end in (train.hub, train.terminal))
        stops = tuple(renames.get(stop, stop) for stop in train.stops)
        ledger.trains[id] = train._replace(hub=hub, terminal=terminal, stops=stops)


def renamed(accounts: Mapping[str, Account], renames: Mapping[str, str]) -> dict[str, Account]:
    def terms(row: Terms) -> Terms:
        origin, destination = (renames.get(end, end) for end in (row.origin, row.destination))
        supply, back = (renames.get(depot or "", depot) for depot in (row.empty_from, row.empty_to))
        return row._replace(
            origin=origin, destination=destination, empty_from=supply, empty_to=back
        )

    def container(old: Container) -> Container:
        return old.with_history(
            entry._replace(
                station=renames.get(entry.station or "", entry.station),
                stop=renames.get(entry.stop or "", entry.stop),
            )
            for entry in old.history
        )

    def account(old: Account) -> Account:
        new = old.copy()
        new.terms, new.agreed = terms(old.terms), terms(old.agreed)
        new.containers = list(map(container, old.containers))
        return new

    return {id: account(old) if renames else old for id, old in accounts.items()}


def former_ids(
    rows: Mapping[str, Terms], known: set[str], renames: Mapping[str, str]
) -> dict[str, str]:
    """An id that is made from its stations would change with them: it keeps the one it had."""
    names = defaultdict(list)
    for old, new in renames.items():
        names[new].append(old)

    def former(id: str, row: Terms) -> str:
        stem = f"{row.origin}-{row.destination}"
        if id in known or not id.startswith(stem):
            return id
        ends = product(*([end, *names[end]] for end in (row.origin, row.destination)))
        ids = ("-".join(pair) + id.removeprefix(stem) for pair in ends)
        return next((other for other in ids if other in known and other not in rows), id)

    return {id: former(id, row) if renames else id for id, row in rows.items()}
