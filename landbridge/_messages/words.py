"""Phrases that the terminal, the log and Prefect's artifacts share."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

_ENDINGS = {
    "time_limit": "The search stopped at its time limit.",
    "interrupted": "The search was interrupted: this is the best plan found until then.",
    "arcs_solved": "The arcs formulation solved its narrower problem.",
    "model_solved": "The model was solved, with no bound for the whole day.",
    "edited": "This plan was edited by hand.",
}


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def quality(kpis: Mapping[str, Any], currency: str, scope: Sequence[str] = ()) -> str:
    """How near to the cheapest a plan is known to be, among those that do all in `scope`."""
    if kpis["lower_bound"] is None:
        claim = "How far it is from the cheapest plan is not proven."
    elif kpis["gap"] == 0:
        claim = "No plan is cheaper: this one is proven optimal."
    else:
        saving = math.ceil(kpis["objective"] - kpis["lower_bound"])
        share = "" if kpis["gap"] is None else f" ({kpis['gap']:.2%} of the collection cost)"
        claim = f"No plan can be more than {saving:,} {currency} cheaper{share}."
    if scope and kpis["lower_bound"] is not None:
        claim += f" That covers the plans that {'; and '.join(scope)}."
    if kpis["fewest_unplanned"] is not None and kpis["gap"] != 0:
        fewest = count(kpis["fewest_unplanned"], "container")
        claim += f" With these tractors, at least {fewest} must wait."
        if kpis["routes_gap"] is not None:
            claim += f" For the same loads, no routes save more than {kpis['routes_gap']:.2%}."
    return f"{_ENDINGS.get(kpis['ending'], '')} {claim}".strip()


def figures(kpis: Mapping[str, Any], currency: str, quality: str) -> dict[str, str]:
    """A day's main figures, by their labels."""
    full = "" if kpis["load_factor"] is None else f" ({kpis['load_factor']:.0%} full)"
    hired = f" and {count(kpis['hired_trips'], 'hired trip')}" if kpis["hired_trips"] else ""
    held = f"{kpis['containers_held']:,} held, " if kpis["containers_held"] else ""
    boxes = [f"{kpis['empty_boxes']:,} moved for drop and pick"] if kpis["empty_boxes"] else []
    if turns := kpis["street_turns"]:
        boxes.append(f"{count(turns, 'street turn')}, saving {kpis['street_turn_km']:,.0f} km")
    return {
        "Containers": f"{kpis['containers_planned']:,} planned, {held}"
        f"{kpis['containers_unplanned']:,} unplanned",
        "Trains": f"{kpis['trains']:,}{full}",
        "Tractors": f"{kpis['tractors'] - kpis['hired_trips']:,}{hired}, "
        f"driving {kpis['loaded_km']:,.0f} km loaded and {kpis['empty_km']:,.0f} km empty",
        **({"Empty boxes": "; ".join(boxes)} if boxes else {}),
        "Total cost": f"{kpis['total_cost']:,.0f} {currency}: trains {kpis['train_cost']:,.0f}, "
        f"collection {kpis['collection_cost']:,.0f}",
        "Quality": quality,
        "Solved in": f"{kpis['solve_seconds']:.1f} s",
    }


def saving(kpis: Mapping[str, Any], currency: str) -> str:
    """What holding is worth, on a day that holds something."""
    if (amount := round(kpis["expected_saving"])) < 1:
        return "Holding keeps room for these on a later train. No saving is expected from it."
    return f"Holding is expected to save {amount:,} {currency}, against holding nothing today."
