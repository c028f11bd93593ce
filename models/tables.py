"""A checked plan as the result tables, and back. Times and costs are the checker's."""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby
from operator import itemgetter
from typing import Any

import polars as pl

from landbridge.models.check import Verdict
from landbridge.models.check.clock import breaks, clock_at
from landbridge.models.check.costs import TERMS, loaded, loaded_tonnes
from landbridge.models.check.handling import handlings
from landbridge.models.check.itinerary import Itinerary, itinerary
from landbridge.models.check.underway import stranded
from landbridge.models.day import Day, DepartureId, holding_of
from landbridge.models.entities import is_box_order
from landbridge.models.explain.reasons import reasons
from landbridge.models.explain.street_turns import cargo_of, km_saved, turns
from landbridge.models.identity import with_containers_named
from landbridge.models.lookahead.tables import coming_trains, held_orders
from landbridge.models.messages import Message, as_columns, sentences
from landbridge.models.plan import Leg, Load, Plan, Route, Solution, merged, relative_gap
from landbridge.models.results import BREAKS, KPIS, ROUTES, TRAIN_LOADS, TRAINS, UNPLANNED, Record


@dataclass(frozen=True)
class ResultTables:
    routes: pl.DataFrame
    train_loads: pl.DataFrame
    trains: pl.DataFrame
    unplanned: pl.DataFrame
    kpis: pl.DataFrame
    breaks: pl.DataFrame
    held: pl.DataFrame
    coming_trains: pl.DataFrame


def result_tables(day: Day, solution: Solution, verdict: Verdict) -> ResultTables:
    """The tables of a solution that the checker has passed with `verdict`."""
    plan = with_containers_named(day, solution.plan)
    stated = {route: itinerary(day, route) for route in plan.routes}
    routes = _legs(day, stated, verdict)
    trains = TRAINS.from_rows(_trains(day, plan, verdict))
    coming = coming_trains(day, plan)
    return ResultTables(
        routes=routes,
        train_loads=TRAIN_LOADS.from_rows(_loads(day, plan, verdict)),
        trains=trains,
        unplanned=UNPLANNED.from_rows(_unplanned(day, replace(solution, plan=plan), verdict)),
        kpis=KPIS.from_rows([_kpis(day, solution, verdict, routes, trains)]),
        breaks=BREAKS.from_rows(_breaks(day, stated)),
        held=held_orders(day, coming),
        coming_trains=coming,
    )


def plan_from_tables(routes: pl.DataFrame, train_loads: pl.DataFrame) -> Plan:
    """The decisions in a `routes` and a `train_loads` table; their times and costs are ignored."""
    tractors = []
    if "fleet_id" not in routes.columns:
        routes = routes.with_columns(fleet_id=None)
    rows = routes.sort("tractor_id", "home_hub", "leg").iter_rows(named=True)
    for (id, hub, fleet), legs in groupby(rows, itemgetter("tractor_id", "home_hub", "fleet_id")):
        tractors.append(Route(id, hub, tuple(map(_leg_of, legs)), fleet))
    return Plan(tuple(tractors), tuple(map(_load_of, train_loads.iter_rows(named=True))))


def _leg_of(row: dict[str, Any]) -> Leg:
    train = None if row["train_id"] is None else DepartureId(row["train_id"], row["train_date"])
    if row.get("cargo") == "empty_box" and not is_box_order(id := row["order_id"] or ""):
        turn = bool(row.get("street_turn"))
        return Leg(row["origin"], row["destination"], None, train, box_for=id, street_turn=turn)
    container = row.get("container") if row["order_id"] else None
    return Leg(row["origin"], row["destination"], row["order_id"], train, container)


def _load_of(row: dict[str, Any]) -> Load:
    train, numbers = DepartureId(row["train_id"], row["train_date"]), row.get("numbers") or ()
    return Load(row["order_id"], train, row["containers"], tuple(numbers), row.get("terminal"))


def times_in_utc(day: Day, plan: Plan) -> dict[str, pl.DataFrame]:
    """The keys of `routes` and of `trains`, with their times in UTC."""
    stated = {route: itinerary(day, route) for route in plan.routes}
    trains = day.departures.values()
    of_trains: dict[str, Sequence[object]] = {
        "train_id": [train.id.train_id for train in trains],
        "train_date": [train.id.date for train in trains],
        "departs_at": [day.utc(train.departs) for train in trains],
        "closes_at": [day.utc(train.closes) for train in trains],
    }
    return {
        table.name: pl.DataFrame(columns, {name: table.schema[name] for name in columns})
        for table, columns in ((ROUTES, _leg_times(day, stated, day.utc)), (TRAINS, of_trains))
    }


def _leg_times(
    day: Day, stated: dict[Route, Itinerary], clock: Callable[[float], dt.datetime]
) -> dict[str, Sequence[object]]:
    legs = [leg for route in stated for leg in route.legs]
    planned, earliest, likely, latest = (
        [when for each in stated.items() for when in clock_at(day, level).drive(*each)]
        for level in (day.parameters.confidence.time, 0, 0.5, 1)
    )
    # A large day has many legs but few distinct times, and time zones are slow.
    time = cache(clock)
    handled = list(zip(planned, (handlings(day, leg) for leg in legs), strict=True))
    return {
        "tractor_id": [route.tractor_id for route in stated for _ in route.legs],
        "leg": [number for route in stated for number in range(1, len(route.legs) + 1)],
        "departs_at": [time(when.departs) for when in planned],
        "arrives_at": [time(when.arrives) for when in planned],
        "arrives_earliest": [time(when.arrives) for when in earliest],
        "arrives_likely": [time(when.arrives) for when in likely],
        "arrives_latest": [time(when.arrives) for when in latest],
        "loads_at": [time(when.loads) if ends[0] else None for when, ends in handled],
        "unloads_at": [time(when.unloads) if ends[1] else None for when, ends in handled],
        "done_at": [time(when.done) for when in planned],
    }


def _legs(day: Day, stated: dict[Route, Itinerary], verdict: Verdict) -> pl.DataFrame:
    legs = [leg for route in stated for leg in route.legs]
    columns: dict[str, Sequence[object]] = {
        "home_hub": [route.home_hub for route in stated for _ in route.legs],
        "origin": [leg.origin for leg in legs],
        "destination": [leg.destination for leg in legs],
        "order_id": [leg.order_id or leg.box_for for leg in legs],
        "train_id": [leg.departure and leg.departure.train_id for leg in legs],
        "train_date": [leg.departure and leg.departure.date for leg in legs],
        "km": [km for route in stated for km in day.leg_km(route)],
        "cost": [cost for costs in verdict.bill.legs for cost in costs],
        "fleet_id": [id for route in stated for id in [route.fleet(day).id] * len(route.legs)],
        "cargo": [cargo_of(day, leg) for leg in legs],
        "street_turn": [turn for route in stated for turn in turns(day, route)],
        "container": [leg.container for leg in legs],
        "container_no": [
            day.orders[leg.order_id].container(leg.container).container_no
            if leg.order_id and leg.container
            else None
            for leg in legs
        ],
    }
    return ROUTES.from_columns(columns | _leg_times(day, stated, day.local_time))


def _breaks(day: Day, stated: dict[Route, Itinerary]) -> Iterator[Record]:
    for route, each in stated.items() if day.parameters.tractors.takes_breaks else ():
        for leg, station, starts, ends in breaks(day, route, each):
            yield {
                "tractor_id": route.tractor_id,
                "leg": leg,
                "station": station,
                "starts_at": day.local_time(starts),
                "ends_at": day.local_time(ends),
            }


def _loads(day: Day, plan: Plan, verdict: Verdict) -> Iterator[Record]:
    """An edited plan may list an order twice for one train. That is one row."""
    costs = defaultdict[tuple[str, DepartureId], float](float)
    for load, cost in zip(plan.loads, verdict.bill.loads, strict=True):
        costs[load.order_id, load.departure] += cost
    for load in merged(plan.loads):
        train, stop = day.departures[load.departure], day.stop_of(load)
        arrives, origin = train.departs + stop.transit_hours, day.orders[load.order_id].origin
        access = day.stations[origin].kind
        km = day.rail_km(train.hub, stop.terminal)
        km += day.km(origin, train.hub) if access == "rail" else 0
        yield {
            "train_id": load.departure.train_id,
            "train_date": load.departure.date,
            "order_id": load.order_id,
            "containers": load.containers,
            "access": access,
            "cost": costs[load.order_id, load.departure],
            "terminal": stop.terminal,
            "arrives_at": day.local_time(arrives) if math.isfinite(arrives) else None,
            "tonnes": day.tonnes_of(load),
            "numbers": list(load.numbers) or None,
            "rail_km": km if math.isfinite(km) else None,
        }


def _trains(day: Day, plan: Plan, verdict: Verdict) -> Iterator[Record]:
    carried, tonnes = loaded(plan), loaded_tonnes(day, plan.loads)
    for train in day.departures.values():
        aboard = carried[train.id] + train.booked
        yield {
            "train_id": train.id.train_id,
            "train_date": train.id.date,
            "hub": train.hub,
            "terminal": train.terminal,
            "departs_at": day.local_time(train.departs),
            "closes_at": day.local_time(train.closes),
            "runs": aboard > 0 or train.certain,
            "capacity": day.capacity(train),
            "containers": carried[train.id],
            "booked_earlier": train.booked,
            "credibility": train.capacity.credibility_at_least(aboard),
            "cost": verdict.bill.trains.get(train.id, 0.0),
            "committed": train.committed,
            "tonnes": tonnes[train.id] + train.booked_tonnes,
            "max_tonnes": train.max_tonnes,
            "expected_overflow": train.capacity.expected_shortfall(aboard),
        }


def _unplanned(day: Day, solution: Solution, verdict: Verdict) -> Iterator[Record]:
    bill, waiting = verdict.bill, stranded(day, solution.plan)
    for order, reason in reasons(day, solution, bill.left).items():
        there = (
            Message("reason.already_at_hub", hub=hub, containers=n)
            for (id, hub), n in waiting.items()
            if id == order
        )
        detail, message = as_columns(sentences(reason.message, *there))
        yield {
            "order_id": order,
            "containers": bill.left[order],
            "reason": reason.code,
            "detail": detail,
            "penalty": bill.penalties[order],
            "message": message,
        }


def _kpis(
    day: Day, solution: Solution, verdict: Verdict, routes: pl.DataFrame, trains: pl.DataFrame
) -> Record:
    left, planned = Counter[bool](), Counter[bool]()  # by whether they are empty boxes
    for id, order in day.orders.items():
        left[order.is_empty_box] += verdict.bill.left.get(id, 0)
        planned[order.is_empty_box] += order.containers - verdict.bill.left.get(id, 0)
    used = trains.filter(pl.col("containers") > 0)
    aboard = (used["containers"] + used["booked_earlier"]).sum()
    empty = routes["order_id"].is_null()
    # The checker's sum may differ from the solver's in the last digits.
    bound = solution.lower_bound
    if bound is not None:
        bound = verdict.objective if bound >= solution.objective else min(bound, verdict.objective)
    return {
        "objective": verdict.objective,
        "lower_bound": bound,
        "gap": relative_gap(verdict.objective, bound, verdict.collection_cost),
        "total_cost": verdict.total_cost,
        "collection_cost": verdict.collection_cost,
        "penalty": verdict.penalty,
        "overflow_cost": verdict.overflow_cost,
        "onward_cost": verdict.onward_cost,
        "empty_boxes": planned[True],
        "street_turns": routes["street_turn"].sum(),
        "street_turn_km": math.fsum(km_saved(day, route) for route in solution.plan.routes),
        **{term: verdict.terms[term] for term in TERMS},
        "containers_planned": planned[False],
        "containers_unplanned": left[False],
        "trains": used.height,
        "load_factor": int(aboard) / int(used["capacity"].sum()) if used.height else None,
        "tractors": len(solution.plan.routes),
        "loaded_km": routes["km"].filter(~empty).sum(),
        "empty_km": routes["km"].filter(empty).sum(),
        "solve_seconds": solution.solve_seconds,
        "ending": solution.ending,
        "fewest_unplanned": solution.fewest_unplanned,
        "routes_gap": solution.routes_gap,
        "hired_trips": sum(route.home_hub is None for route in solution.plan.routes),
        "containers_held": sum(hold.containers for hold in holding_of(day).holds),
        "expected_saving": day.ahead and holding_of(day).saving,
    }
