"""A smaller relaxation for huge days, most of whose options differ only in the train's hour."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from landbridge.models.network import NONE, Ints, Network
from landbridge.models.search.lp.problem import MasterProblem
from landbridge.models.tuning import STRATEGY


def is_huge(network: Network) -> bool:
    return len(network.size) > STRATEGY.max_options


def with_postponing(problem: MasterProblem) -> tuple[MasterProblem, Ints]:
    """A relaxation with far fewer columns, and for each column added to it the train it leaves.

    A container may be passed from a train to its service's next one, for the cost of waiting. So an
    order needs no option that an earlier one and postponing can match. Only due times are relaxed.
    """
    network, layout, program = problem.network, problem.layout, problem.program
    options, trains = network.options, network.trains
    # What is passed on has no weight, so a train with a limit on that is a service by itself.
    names = [repr((*t.stops, t.hub, t.room.tonnes < np.inf and t.id)) for t in trains]
    service = np.unique(names, return_inverse=True)[1]
    # A train that leaves later may close sooner, and what is passed on must be in time for it.
    closes = np.array([train.at_hub_by for train in trains])
    waiting = network.instance.waiting_per_hour * np.array([train.departs for train in trains])

    rail = np.flatnonzero(options.train != NONE)
    order, train = options.order[rail], options.train[rail]
    ranked = np.lexsort((train, closes[train], service[train], order))
    rail, order, train = rail[ranked], order[ranked], train[ranked]
    entry = program.cost[layout.rides[rail]] / network.size[rail] - waiting[train]
    matched = (np.diff(order) == 0) & (np.diff(service[train]) == 0) & (np.diff(entry) > -1e-7)
    matched &= ~np.isin(rail[1:], network.ties)
    program = program.fixing(layout.rides[rail[1:][matched]], 0)
    # A container may now enter at a train that does not run.
    row_upper = program.row_upper.copy()
    row_upper[layout.order_needs_train[layout.order_needs_train >= 0]] = np.inf
    program = replace(program, row_upper=row_upper)

    chain = np.flatnonzero(layout.train_capacity >= 0)
    chain = chain[np.lexsort((chain, closes[chain], service[chain]))]
    linked = np.diff(service[chain]) == 0
    earlier, later = chain[:-1][linked], chain[1:][linked]
    # Each of these rows is "at most", and has the containers aboard with this sign.
    signs = ((layout.train_capacity, 1), (layout.train_overflow, 1), (layout.train_min_load, -1))
    moves = sparse.lil_array((len(program.row_lower), len(earlier)))
    for rows, sign in signs:
        for ends, change in ((earlier, -1), (later, 1)):
            present = np.flatnonzero(rows[ends] >= 0)
            moves[rows[ends[present]], present] = sign * change
    program = program.with_columns(waiting[later] - waiting[earlier], moves.tocsc())
    return replace(problem, program=program), earlier
