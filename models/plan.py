"""A day's decisions. Times and costs are not part of them: the checker derives those."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, Literal, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from landbridge.models.entities import DepartureId, Fleet


class _HasFleets(Protocol):
    """A `Day`, which itself holds routes once work has begun."""

    @property
    def fleets(self) -> Mapping[str, Fleet]: ...


@dataclass(frozen=True, slots=True)
class Leg:
    origin: str
    destination: str
    order_id: str | None = None  # whose container it carries; None if it carries none
    departure: DepartureId | None = None  # the train that this container is brought to
    container: int | None = None  # its running number, where the order's containers are listed
    # In place of `order_id`: the live order whose empty box it carries.
    box_for: str | None = None
    street_turn: bool = False  # that box comes straight from the customer before

    @property
    def is_loaded(self) -> bool:
        """With a container or an empty box. Otherwise it is an empty leg, by the tractor alone."""
        return self.order_id is not None or self.box_for is not None


class Haul(NamedTuple):
    """A tractor's job: its leg with the container, and the depots of a live order."""

    leg: Leg
    supply_depot: str | None = None
    return_depot: str | None = None
    street_turn: bool = False  # it gets the box of the job before, and both leave out a depot


def loaded_legs(hauls: Sequence[Haul]) -> Iterator[Leg]:
    """The legs of these jobs, in order, with a container or with its empty box."""
    for k, (leg, supply_depot, return_depot, street_turn) in enumerate(hauls):
        source = hauls[k - 1].leg.destination if street_turn else supply_depot
        if source not in (None, leg.origin):
            yield Leg(str(source), leg.origin, box_for=leg.order_id, street_turn=street_turn)
        yield leg
        if return_depot and not any(each.street_turn for each in hauls[k + 1 : k + 2]):
            yield Leg(leg.destination, return_depot, box_for=leg.order_id)


@dataclass(frozen=True, slots=True)
class Route:
    tractor_id: str
    home_hub: str | None  # None for a hired trip
    legs: tuple[Leg, ...]
    fleet_id: str | None = None  # may be left out where the hub has only one

    @classmethod
    def through(
        cls,
        tractor_id: str,
        home_hub: str | None,
        loaded: Iterable[Leg],
        fleet_id: str | None = None,
    ) -> "Route":
        """The route that drives these legs, with empty ones wherever it must get between them."""
        legs, at = [], home_hub
        for leg in loaded:
            legs += [leg] if at is None or at == leg.origin else [Leg(at, leg.origin), leg]
            at = leg.destination
        if at is not None and home_hub is not None and at != home_hub:
            legs.append(Leg(at, home_hub))
        return cls(tractor_id, home_hub, tuple(legs), fleet_id)

    def possible_fleets(self, day: _HasFleets) -> list[Fleet]:
        """A valid route has exactly one."""
        if self.fleet_id is None:
            return [fleet for fleet in day.fleets.values() if fleet.hub == self.home_hub]
        return [day.fleets[self.fleet_id]] if self.fleet_id in day.fleets else []

    def fleet(self, day: _HasFleets) -> Fleet:
        [fleet] = self.possible_fleets(day)
        return fleet


class Rests(NamedTuple):
    """A leg's breaks. One at a stop began when the driver last worked, and is completed there."""

    before_loading: bool = False
    before_leaving: bool = False
    before_unloading: bool = False
    on_road: tuple[float, ...] = ()  # each after so many hours of the leg's driving


# A time, or that time in each of a simulation's draws.
Time = TypeVar("Time", float, NDArray[np.float64])


class LegTimes(NamedTuple, Generic[Time]):
    loads: Time  # loading starts, after any waiting; with no loading, it departs
    departs: Time
    arrives: Time
    unloads: Time  # unloading starts, likewise; with no unloading, it arrives
    done: Time
    worked: Time  # when the driver last did anything that is no rest


class Itinerary(NamedTuple):
    """What the checker works out for a route, and the plan then states."""

    leaves: float  # its hub; a hired trip is then at its origin
    rests: tuple[Rests, ...]  # by leg
    resumes: float = 0.0  # where it was planned again under way: no new leg starts earlier


@dataclass(frozen=True, slots=True)
class Load:
    order_id: str
    departure: DepartureId
    containers: int
    numbers: tuple[int, ...] = ()  # as `Leg.container`
    stop: str | None = field(default=None, compare=False)  # None: see `Day.stop_of`


def merged(loads: Iterable[Load]) -> tuple[Load, ...]:
    """One load for each order and train, with its numbers in order."""
    found: dict[tuple[str, DepartureId], Load] = {}
    for load in loads:
        was = found.get(key := (load.order_id, load.departure), Load(*key, 0))
        numbers = tuple(sorted((*was.numbers, *load.numbers)))
        found[key] = Load(*key, was.containers + load.containers, numbers, was.stop or load.stop)
    return tuple(found.values())


@dataclass(frozen=True)
class Plan:
    """What each tractor does and what rides on each train. Everything else is left unplanned."""

    routes: tuple[Route, ...] = ()
    loads: tuple[Load, ...] = ()


# Why the search ended. "edited" is a plan that a person made. "arcs_solved" and
# "model_solved" end a narrower problem, which proves nothing about the whole: the `arcs`
# formulation, and a model without every tour that was given to `solve_model`.
Ending = Literal[
    "optimal", "gap", "time_limit", "interrupted", "edited", "arcs_solved", "model_solved"
]


@dataclass(frozen=True)
class Solution:
    """A plan with what its solver claims for it."""

    plan: Plan = field(repr=False)
    objective: float
    lower_bound: float | None  # over every valid plan; None where none is proven
    solve_seconds: float
    ending: Ending
    # Where tractors are too few: no valid plan leaves fewer containers unplanned. Else None.
    fewest_unplanned: int | None = None
    # The most that other routes for the same loads could save, as a share of the collection cost.
    routes_gap: float | None = None
    work: int = 0  # counted by the search, and the same on every machine if it ends on its gap


class Limits(NamedTuple):
    """A solver stops at whichever it reaches first."""

    gap: float
    seconds: float


COMPILING = "Compiling the search, which takes about half a minute on the first run only."


@dataclass(frozen=True)
class Progress:
    """Where a running search stands."""

    stage: str
    seconds: float
    objective: float | None = None
    lower_bound: float | None = None
    gap: float | None = None


Listener = Callable[[Progress], None]

# Amounts closer than this are the same amount.
TOLERANCE_MONEY = 0.005


def money_tolerance(objective: float) -> float:
    """The same for sums as large as `objective`, whose last digits depend on their order."""
    return TOLERANCE_MONEY + 1e-12 * objective


def relative_gap(objective: float, lower_bound: float | None, collection: float) -> float | None:
    """The most that a better plan could save, as a share of the collection cost."""
    if lower_bound is None:
        return None
    if objective - lower_bound <= TOLERANCE_MONEY:
        return 0.0
    return (objective - lower_bound) / collection if collection > 0 else None
