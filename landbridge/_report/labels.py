"""What the page, the workbook and the commands call things."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from landbridge.models.day import Departure

Unit = Literal["money", "count", "km", "share", "seconds"]


class Kpi(NamedTuple):
    label: str
    unit: Unit


COST_TERMS = {
    "train_cost": Kpi("Intercontinental trains", "money"),
    "loaded_leg_cost": Kpi("Loaded road legs", "money"),
    "empty_leg_cost": Kpi("Empty road legs", "money"),
    "feeder_cost": Kpi("Feeder trains", "money"),
    "transfer_cost": Kpi("Transfers at hubs", "money"),
    "tractor_cost": Kpi("Tractor days and hire", "money"),
    "waiting_cost": Kpi("Waiting for trains", "money"),
}
KPIS = {
    "containers_planned": Kpi("Containers planned", "count"),
    "containers_unplanned": Kpi("Containers unplanned", "count"),
    "containers_held": Kpi("Containers held for a later train", "count"),
    "trains": Kpi("Trains loaded", "count"),
    "load_factor": Kpi("Load factor", "share"),
    "tractors": Kpi("Tractors and hired trips", "count"),
    "hired_trips": Kpi("Hired trips", "count"),
    "loaded_km": Kpi("Driven loaded", "km"),
    "empty_km": Kpi("Driven empty", "km"),
    "empty_boxes": Kpi("Empty boxes moved for drop and pick", "count"),
    "street_turns": Kpi("Street turns", "count"),
    "street_turn_km": Kpi("Saved by street turns", "km"),
    **COST_TERMS,
    "total_cost": Kpi("Total cost", "money"),
    "collection_cost": Kpi("Collection cost (all but the trains)", "money"),
    "penalty": Kpi("Penalty for what is unplanned", "money"),
    "overflow_cost": Kpi("Price of the expected overflow", "money"),
    "onward_cost": Kpi("Estimate for deliveries after the trains", "money"),
    "objective": Kpi("Objective (cost, penalty and estimates)", "money"),
    "lower_bound": Kpi("Lower bound", "money"),
    "gap": Kpi("Gap", "share"),
    "fewest_unplanned": Kpi("Fewest containers that must wait", "count"),
    "routes_gap": Kpi("Gap of the routes, for these loads", "share"),
    "expected_saving": Kpi("Expected saving from holding", "money"),
    "solve_seconds": Kpi("Solving time", "seconds"),
}


def how_bought(train: Departure, phrase: Callable[[str], str] = str) -> str | None:
    """None for a whole train that is paid only if it runs."""
    by_slot = any(stop.price_per_container for stop in train.stops)
    ways = ["committed"] * train.committed + ["by the container"] * by_slot
    return ", ".join(map(phrase, ways)) or None
