"""What each leg carries, and what a route's street turns save."""

import math
from itertools import pairwise

from landbridge.models.check.handling import box_left_by, is_turned_in_place
from landbridge.models.day import Day
from landbridge.models.plan import Leg, Route


def cargo_of(day: Day, leg: Leg) -> str | None:
    if leg.order_id is not None and not day.orders[leg.order_id].is_empty_box:
        return "full"
    return "empty_box" if leg.is_loaded else None


def turns(day: Day, route: Route) -> list[bool]:
    """By leg: whether it is a street turn, or follows one that needed no leg."""
    pairs = zip((None, *route.legs), route.legs, strict=False)
    return [leg.street_turn or is_turned_in_place(day, before, leg) for before, leg in pairs]


def km_saved(day: Day, route: Route) -> float:
    """Against taking each box to its depot, and fetching another. Closed roads count as nothing."""
    saved = 0.0
    for before, leg, is_turn in zip(
        route.legs, route.legs[1:], turns(day, route)[1:], strict=False
    ):
        filled = day.orders.get(leg.box_for or leg.order_id or "") if is_turn else None
        if filled and filled.supply_depot and (depot := box_left_by(day, before)):
            way = (leg.origin, depot, filled.supply_depot, filled.origin)
            km = sum(day.km(*ends) for ends in pairwise(way)) - day.km(leg.origin, filled.origin)
            saved += km if math.isfinite(km) else 0.0
    return saved
