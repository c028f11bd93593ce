"""Phrases that the terminal, the log and Prefect's artifacts share."""

from collections.abc import Mapping
from typing import Any


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def figures(
    kpis: Mapping[str, Any], currency: str, quality: str, earlier: int = 0
) -> dict[str, str]:
    """A day's main figures, by their labels. So many trains leave with only `earlier` loads."""
    full = "" if kpis["load_factor"] is None else f" ({kpis['load_factor']:.0%} full)"
    hired = f" and {count(kpis['hired_trips'], 'hired trip')}" if kpis["hired_trips"] else ""
    held = f"{kpis['containers_held']:,} held, " if kpis["containers_held"] else ""
    boxes = [f"{kpis['empty_boxes']:,} moved for drop and pick"] if kpis["empty_boxes"] else []
    if turns := kpis["street_turns"]:
        boxes.append(f"{count(turns, 'street turn')}, saving {kpis['street_turn_km']:,.0f} km")
    trains = [f"{kpis['trains']:,}{full}"] if kpis["trains"] or not earlier else []
    if earlier:
        trains.append(f"{earlier:,}{' more' * bool(trains)} with containers of earlier days only")
    return {
        "Containers": f"{kpis['containers_planned']:,} planned, {held}"
        f"{kpis['containers_unplanned']:,} unplanned",
        "Trains": "; ".join(trains),
        "Tractors": f"{kpis['tractors'] - kpis['hired_trips']:,}{hired}, "
        f"driving {kpis['loaded_km']:,.0f} km loaded and {kpis['empty_km']:,.0f} km empty",
        **({"Empty boxes": "; ".join(boxes)} if boxes else {}),
        "Total cost": f"{kpis['total_cost']:,.0f} {currency}: trains {kpis['train_cost']:,.0f}, "
        f"collection {kpis['collection_cost']:,.0f}",
        "Quality": quality,
        "Solved in": f"{kpis['solve_seconds']:.1f} s",
    }
