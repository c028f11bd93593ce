"""A day as the search sees it: the network, its matrix, and what has been decided already."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from landbridge.models.network import NONE, Floats, Ints, Network, Roads, Tour, tally
from landbridge.models.search.draft import Draft, usage
from landbridge.models.search.lp.program import Layout, Program

LOT_SIZES = (6, 3, 1)  # large orders are the hardest to fit, so they are settled first

Number = TypeVar("Number", bound=np.number[Any])


@dataclass(frozen=True, eq=False)
class Problem:
    """The day, or what remains of it once some columns are fixed and some tours are `driven`."""

    network: Network
    program: Program
    layout: Layout
    driven: Counter[Tour]

    def with_trains(self, runs: Ints) -> "Problem":
        """Exactly these trains run."""
        idle = np.append(runs == 0, False)[self.network.options.train]
        program = self.program.fixing(self.layout.runs, runs).fixing(self.layout.rides[idle], 0)
        return replace(self, program=program)

    def fixing(self, columns: Ints, values: Floats | Ints | float) -> "Problem":
        return replace(self, program=self.program.fixing(columns, values))

    def whole_left(self) -> list[Ints]:
        """The `left` columns of orders that may not be split, in the order to branch on them."""
        return [self.layout.left[self.network.lot > size] for size in LOT_SIZES]

    def whole_rides(self) -> list[Ints]:
        """Their `rides` columns, likewise."""
        return [self.layout.rides[self.network.size > size] for size in LOT_SIZES]

    def values(self, draft: Draft) -> Floats:
        """The values that a draft gives the model's columns."""
        network, layout = self.network, self.layout
        delivered, out = usage(network, draft.tours)
        x = np.zeros(len(self.program.cost) + 1)  # the last stands for absent columns
        x[layout.rides], x[layout.left] = draft.rides, network.left(draft.rides)
        x[layout.runs], x[layout.tractors] = draft.runs, out
        x[layout.early] = np.cumsum(delivered - network.demand(draft.rides))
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
        rows = np.concatenate([self.layout.slot_served[slots], self.layout.fleet[fleets]])
        columns = np.concatenate([np.repeat(np.arange(len(tours)), lengths), np.arange(len(tours))])
        shape = (len(self.program.row_lower), len(tours))
        matrix = sparse.csc_array((np.ones(len(rows)), (rows, columns)), shape=shape)
        return np.array([self.network.tour_cost(tour) for tour in tours]), matrix

    def whole_room(self) -> Ints:
        """The `room` that the problem's own bounds and driven tours leave."""
        delivered = usage(self.network, self.driven)[0]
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
