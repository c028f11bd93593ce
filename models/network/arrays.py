"""The types and constants that compiled code takes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

NONE = -1  # no train, or no slot
# A vehicle group, which the search calls a fleet. Hired trips start and end at a node that is next
# to all others.
FLEET = np.dtype(
    [
        ("start_node", np.int64),  # the node where its tours start,
        ("home", np.int64),  # and end
        ("tariff", np.int64),
        ("start", np.float64),
        ("end", np.float64),
        ("max_driving", np.float64),
        ("fixed_cost", np.float64),
        ("since_break", np.float64),  # at its start
        ("paused", np.float64),
    ]
)


# A node may be a customer together with the depot of an empty box. As a lane's origin, the tractor
# must come there with such a box. As its destination, it leaves with one.
DEPOT = np.dtype(
    [
        ("node", np.int64),  # NONE for a plain station
        ("hours", np.float64),  # of driving between the depot and the customer
        ("handling", np.float64),  # at the depot
    ]
)
# From one node to another: by way of their depots, if they have any, or by a street turn.
LINK = np.dtype(
    [
        ("is_turn", np.bool_),  # the usual way
        ("has_other_way", np.bool_),  # that is not plainly worse
        ("turn_hours", np.float64),
    ]
)


class Roads(NamedTuple):
    """The tractors' world, as a tuple that compiled code can take. Hubs are the first nodes."""

    fleet: Ints  # the tractors of each; one without a limit has a tractor for each container
    fleets: NDArray[np.void]
    break_after: float  # infinite without breaks
    break_hours: float
    handling_is_rest: bool
    opening: Floats  # node by span: when it opens and closes. A node's last span never ends
    # Between two jobs, node by node: zero within a station, and infinite where closed. Where a
    # link has two ways, these are the least of both.
    empty_hours: Floats
    empty_cost: Floats  # by tariff too. A carrier's is infinite, so a trip has one job
    has_boxes: bool  # otherwise the next three are empty
    depots: NDArray[np.void]  # by node
    links: NDArray[np.void]  # node by node
    surcharge: Floats  # on `empty_cost`, for the usual way and for the other
    outbound: Floats  # fleet by node: no tractor gets there, or back, with less driving
    inbound: Floats
    origin: Ints  # by lane, in ascending order
    destination: Ints
    ready: Floats
    pickup_by: Floats
    deliver_from: Floats
    load_hours: Floats
    loaded_hours: Floats
    unload_hours: Floats
    haul_cost: Floats  # fleet by lane; infinite where it does not offer what is needed
    loaded_cost: Floats  # by lane: the least of those
    # Fleet by lane, in a re-plan: the jobs that the previous plan gave that tractor.
    previous_jobs: Ints
    change_cost: float  # for each job beyond those; `haul_cost` has it where there were none
    first_slot: Ints  # lane l has the slots first_slot[l]:first_slot[l + 1], earliest first
    lane: Ints  # by slot
    deadline: Floats

    def least_empty_cost(self) -> Floats:
        """Node by node, at whichever tariff."""
        cost = self.empty_cost
        return np.asarray(cost[0] if len(cost) == 1 else cost.min(axis=0))

    def with_fleets(self, **fields: Floats | float) -> "Roads":
        fleets = self.fleets.copy()
        for name, values in fields.items():
            fleets[name] = values
        return self._replace(fleets=fleets)
