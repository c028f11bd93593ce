"""How near to the cheapest a plan is known to be, in words."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from landbridge.models.day import Day, holding_of
from landbridge.models.explain.quantities import money
from landbridge.models.messages import Message, sentences

_ENDINGS = {
    "time_limit": Message("quality.time_limit"),
    "interrupted": Message("quality.interrupted"),
    "arcs_solved": Message("quality.arcs_solved"),
    "model_solved": Message("quality.model_solved"),
    "edited": Message("quality.edited"),
}
# With these reasons, an order competes with others, and so a better plan might move it.
_COMPETING = ("not_placed", "fleet_used_up", "trains_full", "below_min_load", "too_heavy")


def quality(day: Day, kpis: Mapping[str, Any], unplanned: pl.DataFrame) -> Message:
    ending, fewest, routes = _ENDINGS.get(kpis["ending"]), None, None
    if kpis["lower_bound"] is None:
        return sentences(ending, Message("quality.not_proven"))
    covers = Message("quality.covers", scope=scope) if (scope := list(_scope(day))) else None
    if kpis["fewest_unplanned"] is not None and kpis["gap"] != 0:
        fewest = Message("quality.fewest", containers=kpis["fewest_unplanned"])
        if kpis["routes_gap"] is not None:
            routes = Message("quality.routes", share=kpis["routes_gap"])
    return sentences(ending, _claim(day, kpis, unplanned), covers, fewest, routes)


def _claim(day: Day, kpis: Mapping[str, Any], unplanned: pl.DataFrame) -> Message:
    if kpis["gap"] == 0:
        if left := kpis["containers_unplanned"]:
            return Message("quality.optimal_with_unplanned", containers=left)
        return Message("quality.optimal")
    containers, rest = _split(kpis, unplanned)
    amount, base = money(day, math.ceil(rest)), kpis["collection_cost"]
    share = Message("quality.share", share=rest / base) if base else ""
    if containers:
        return Message("quality.two_parts", containers=containers, amount=amount, share=share)
    return Message("quality.within", amount=amount, share=share)


def _split(kpis: Mapping[str, Any], unplanned: pl.DataFrame) -> tuple[int, float]:
    """The gap as the penalty of so many containers, and the money that is left."""
    gap = kpis["objective"] - kpis["lower_bound"]
    competing = unplanned.filter(pl.col("reason").is_in(_COMPETING), pl.col("penalty") > 0)
    if competing.is_empty():
        return 0, gap
    each = min(competing["penalty"] / competing["containers"])
    most = kpis["containers_unplanned"] - (kpis["fewest_unplanned"] or 0)
    containers = max(0, min(round(gap / each), most, sum(competing["containers"])))
    return containers, max(0.0, gap - containers * each)


def _scope(day: Day) -> Iterator[Message]:
    """What every plan does that the day's bound covers."""
    if day.ahead:
        yield Message("quality.same_holding")
    if holding_of(day).urgent:
        yield Message("quality.urgent_first")
    if holding_of(day).closing:
        yield Message("quality.closing_first")
    if day.underway:
        cost = money(day, day.parameters.costs.change)
        yield Message("quality.begun_kept", at=day.local_time(day.not_before), cost=cost)
        if day.underway.edits:
            yield Message("quality.edits_kept")


def saving(day: Day, kpis: Mapping[str, Any]) -> Message:
    """What holding is worth, on a day that holds something."""
    if (amount := round(kpis["expected_saving"])) < 1:
        return Message("quality.no_saving")
    return Message("quality.saving", amount=money(day, amount))
