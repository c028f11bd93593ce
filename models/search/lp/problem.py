"""The master problem at a node of the search: its matrix, and what has been fixed already."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from landbridge.models.highs import Model, Program, compile_model
from landbridge.models.network import NONE, Floats, Ints, Network, Roads, Tour, rank_within, tally
from landbridge.models.search.solution import MasterSolution, usage
from landbridge.models.tuning import BOUND

Number = TypeVar("Number", bound=np.number[Any])


@dataclass(frozen=True, eq=False)
class Layout:
    """Where the Pyomo model's components are in the matrix, by their names; -1 where absent."""

    runs: Ints
    rides: Ints
    left: Ints
    drive: Ints
    tractors: Ints
    filled: Ints
    early: Ints  # by slot
    trains_of_size: Ints  # by the first train of each group
    trains_from_hub: Ints
    slot_served: Ints  # rows from here on
    train_capacity: Ints
    train_min_load: Ints
    train_overflow: Ints
    train_weight: Ints
    fleet_size: Ints
    order_needs_train: Ints


@dataclass(frozen=True, eq=False)
class MasterProblem:
    """The master problem, or what remains of it once some columns and tours are fixed."""

    network: Network
    program: Program
    layout: Layout
    fixed_tours: Counter[Tour]

    @classmethod
    def of(cls, network: Network, model: Model) -> "MasterProblem":
        """The network's Pyomo `model` as a matrix, less the cost that every plan has."""
        program, variables, constraints = compile_model(model)
        position = {id(variable): j for j, variable in enumerate(variables)}
        position |= {id(constraint): i for i, constraint in enumerate(constraints)}

        def every(component: Any) -> Ints:
            return np.array([position[id(item)] for item in component.values()], np.int64)

        def some(component: Any, of: Any, keys: Iterable[object] | None = None) -> Ints:
            found = np.full(len(of), -1, np.int64)
            found[[of.ord(key) - 1 for key in keys or component]] = every(component)
            return found

        def counts(count: Any, members: Any) -> Ints:
            return some(count, model.TRAINS, [members[group].first() for group in count])

        cuts = model.cuts
        layout = Layout(
            runs=every(model.runs),
            rides=every(model.rides),
            left=every(model.left),
            drive=every(model.drive),
            tractors=every(model.tractors),
            filled=every(model.filled),
            train_weight=some(model.train_weight, model.TRAINS),
            train_overflow=some(model.train_overflow, model.TRAINS),
            early=some(model.early, model.SLOTS),
            trains_of_size=counts(cuts.trains_of_size, cuts.TRAINS_OF_SIZE),
            trains_from_hub=counts(cuts.trains_from_hub, cuts.TRAINS_FROM_HUB),
            slot_served=every(model.slot_served),
            train_capacity=some(model.train_capacity, model.TRAINS),
            train_min_load=some(model.train_min_load, model.TRAINS),
            fleet_size=every(model.fleet_size),
            order_needs_train=some(model.order_needs_train, model.OPTIONS),
        )
        return cls(network, replace(program, offset=0.0), layout, Counter())

    def with_trains(self, runs: Ints) -> "MasterProblem":
        """Exactly these trains run."""
        idle = np.append(runs == 0, False)[self.network.options.train]
        program = self.program.fixing(self.layout.runs, runs).fixing(self.layout.rides[idle], 0)
        return replace(self, program=program)

    def fixing(self, columns: Ints, values: Floats | Ints | float) -> "MasterProblem":
        return replace(self, program=self.program.fixing(columns, values))

    def whole_left(self) -> list[Ints]:
        """The `left` columns of orders that may not be split, in the order to branch on them."""
        return [self.layout.left[self.network.lot > size] for size in BOUND.lot_sizes]

    def whole_rides(self) -> list[Ints]:
        """Their `rides` columns, likewise."""
        return [self.layout.rides[self.network.size > size] for size in BOUND.lot_sizes]

    def values(self, solution: MasterSolution) -> Floats:
        """The values that a solution gives the model's columns."""
        network, layout = self.network, self.layout
        delivered, out = usage(network, solution.tours)
        x = np.zeros(len(self.program.cost) + 1)  # the last stands for absent columns
        x[layout.rides], x[layout.left] = solution.rides, network.left(solution.rides)
        x[layout.runs], x[layout.tractors] = solution.runs, out
        x[layout.early] = np.cumsum(delivered - network.demand(solution.rides))
        risky = network.room - network.safe_room
        train = np.repeat(np.arange(len(risky)), risky)
        beyond = network.aboard(solution.rides) - network.safe_room
        x[layout.filled] = rank_within(train) < beyond[train]
        # Each count stands in one row, beside the trains that it counts.
        counts = np.append(layout.trains_of_size, layout.trains_from_hub)
        counts = counts[counts >= 0]
        block = self.program.matrix[:, counts]
        x[counts] = -(self.program.matrix @ x[:-1])[block.indices] / block.data
        return x[:-1]

    def tour_columns(self, tours: list[Tour]) -> tuple[Floats, Any]:
        """The costs and matrix columns that `model.drive` would have for these tours."""
        lengths = [len(tour.slots) for tour in tours]
        slots = [slot for tour in tours for slot in tour.slots]
        fleets = [tour.fleet for tour in tours]
        rows = np.concatenate([self.layout.slot_served[slots], self.layout.fleet_size[fleets]])
        columns = np.concatenate([np.repeat(np.arange(len(tours)), lengths), np.arange(len(tours))])
        shape = (len(self.program.row_lower), len(tours))
        matrix = sparse.csc_array((np.ones(len(rows)), (rows, columns)), shape=shape)
        return np.array([self.network.tour_cost(tour) for tour in tours]), matrix

    def whole_room(self) -> Ints:
        """The `room` that the problem's own bounds and fixed tours leave."""
        delivered = usage(self.network, self.fixed_tours)[0]
        return self.room(self.program.lower, self.program.upper, delivered)

    def room(self, lower: Floats, upper: Floats, delivered: Ints) -> Ints:
        """By slot: the most deliveries that can still be used, in it and later on its lane."""
        network, options, roads = self.network, self.network.options, self.network.roads
        least = np.rint(lower[self.layout.rides]).astype(np.int64)
        open_lots = network.left(least) - np.rint(lower[self.layout.left]).astype(np.int64)
        may = np.flatnonzero((upper[self.layout.rides] > least) & (options.slot != NONE))
        # An order counts once on each of its lanes, in the last slot that it may take there.
        may = may[np.argsort(-options.last_slot[may], kind="stable")]
        pair = options.order[may] * len(roads.origin) + roads.lane[options.slot[may]]
        may = may[np.unique(pair, return_index=True)[1]]
        could = (open_lots * network.lot)[options.order[may]]
        wanted = network.demand(least) + tally(options.last_slot[may], could, len(roads.lane))
        return room_for(roads, wanted - delivered)


def room_for(roads: Roads, wanted: Ints) -> Ints:
    """By slot: the most deliveries that `wanted` can use, in it and later on its lane."""
    to_end = np.append(np.cumsum(wanted[::-1])[::-1], 0)
    room: Ints = to_end[:-1] - to_end[roads.first_slot[roads.lane + 1]]
    return falling_along_lanes(room.clip(min=0), roads.lane)


def fitting(roads: Roads, room: Ints, tours: list[Tour]) -> list[bool]:
    """Whether there is room for one more tractor on each tour."""
    rooms, lane = room.tolist(), roads.lane.tolist()

    def fits(tour: Tour) -> bool:
        seen: dict[int, int] = {}
        for slot in reversed(tour.slots):
            count = seen[lane[slot]] = seen.get(lane[slot], 0) + 1
            if count > rooms[slot]:
                return False
        return True

    return list(map(fits, tours))


def falling_along_lanes(values: NDArray[Number], lane: Ints) -> NDArray[Number]:
    """`values` by slot, lowered where needed so that none exceeds an earlier one of its lane."""
    values = values.copy()
    later = np.flatnonzero(lane[1:] == lane[:-1]) + 1
    while len(rising := later[values[later] > values[later - 1]]):
        values[rising] = values[rising - 1]
    return values
