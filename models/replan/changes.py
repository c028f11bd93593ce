"""What differs between two plans of a date, for each driver and each train."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

import polars as pl

from landbridge.models.day import DepartureId
from landbridge.models.tables import ResultTables

CHANGES = pl.Schema(
    {
        "tractor_id": pl.String(),
        "train_id": pl.String(),
        "train_date": pl.Date(),
        "changes_at": pl.Datetime("us"),
        "detail": pl.String(),
    }
)

_Row = Mapping[str, Any]


class _Leg(NamedTuple):
    origin: str
    destination: str
    order_id: str | None
    train_id: str | None
    train_date: Any
    departs_at: Any


def changes_between(
    before: ResultTables, after: ResultTables, out: Collection[str] = ()
) -> pl.DataFrame:
    """Drivers and then trains, each in the order in which they must hear of it."""
    drivers, trains = list(_drivers(before, after, out)), list(_trains(before, after))
    rows = [row for each in (drivers, trains) for row in sorted(each, key=lambda row: row[3])]
    return pl.DataFrame(rows, CHANGES, orient="row")


def _legs(tables: ResultTables) -> dict[str, list[_Leg]]:
    legs = defaultdict(list)
    for id, *leg in tables.routes.sort("leg").select("tractor_id", *_Leg._fields).iter_rows():
        legs[id].append(_Leg(*leg))
    return legs


def _drivers(
    before: ResultTables, after: ResultTables, out: Collection[str]
) -> Iterator[tuple[Any, ...]]:
    old, new = _legs(before), _legs(after)
    for id in sorted(old.keys() | new.keys()):
        was, now = old[id], new[id]
        if was != now:
            same = next(
                (k for k, (a, b) in enumerate(zip(was, now, strict=False)) if a != b),
                min(len(was), len(now)),
            )
            first = min(leg.departs_at for leg in (*was[same:], *now[same:]))
            news = ["Is out."] * (id in out) + list(_for_driver(was, now, same))
            yield id, None, None, first, " ".join(news)


def _for_driver(was: list[_Leg], now: list[_Leg], same: int) -> Iterator[str]:
    def hauls(legs: list[_Leg]) -> Counter[str]:
        return Counter(
            f"{leg.order_id} from {leg.origin} to {leg.destination}" for leg in legs if leg.order_id
        )

    def trains(legs: list[_Leg]) -> Counter[tuple[Any, ...]]:
        return Counter(leg[2:5] for leg in legs if leg.order_id)

    added, dropped = hauls(now) - hauls(was), hauls(was) - hauls(now)
    if not now:
        yield "Does not set out."
    elif not was:
        yield f"Is called out, and leaves {now[0].origin} at {now[0].departs_at:%H:%M}."
    if dropped:
        yield f"No longer hauls {_listed(dropped)}."
    if added:
        yield f"Now hauls {_listed(added)}."
    if added or dropped:
        return
    for order, id, date in (rebooked := trains(now) - trains(was)):
        yield f"Its {order} now goes on {DepartureId(id, date) if id else 'no train'}."
    if [leg[:3] for leg in was] != [leg[:3] for leg in now]:
        yield "Has the same hauls in another order."
    elif not rebooked:
        leg, times = now[same], f"{now[same].departs_at:%H:%M}, not {was[same].departs_at:%H:%M}"
        yield f"Leaves {leg.origin} for {leg.destination} at {times}."


def _trains(before: ResultTables, after: ResultTables) -> Iterator[tuple[Any, ...]]:
    (old, was_aboard), (new, now_aboard) = _loads(before), _loads(after)
    for id in sorted(old.keys() | new.keys()):
        was, now, news = old.get(id), new.get(id), []
        ran, runs = (bool(row and row["runs"]) for row in (was, now))
        if ran != runs:
            news.append("Now runs." if runs else "No longer runs.")
        if was and now and ran and runs and was["departs_at"] != now["departs_at"]:
            news.append(f"Leaves at {now['departs_at']:%H:%M}, not {was['departs_at']:%H:%M}.")
        if dropped := was_aboard[id] - now_aboard[id]:
            news.append(f"No longer takes {_listed(dropped)}.")
        if added := now_aboard[id] - was_aboard[id]:
            news.append(f"Now takes {_listed(added)}.")
        if news:
            yield None, *id, min(row["closes_at"] for row in (was, now) if row), " ".join(news)


def _loads(tables: ResultTables) -> tuple[dict[DepartureId, _Row], dict[DepartureId, Counter[str]]]:
    aboard: dict[DepartureId, Counter[str]] = defaultdict(Counter)
    for row in tables.train_loads.iter_rows(named=True):
        aboard[DepartureId(row["train_id"], row["train_date"])][row["order_id"]] += row[
            "containers"
        ]
    rows = tables.trains.iter_rows(named=True)
    return {DepartureId(row["train_id"], row["train_date"]): row for row in rows}, aboard


def _listed(counts: Counter[str]) -> str:
    return ", ".join(f"{containers} × {what}" for what, containers in counts.items())
