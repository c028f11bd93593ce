"""Loading the compiled code before the clock starts, and saying so if it must be compiled first."""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from landbridge.models.instance import (
    Access,
    Instance,
    Job,
    Node,
    OpenOrder,
    RoadNetwork,
    Space,
    Stop,
    Tariff,
    VehicleGroup,
    VehicleState,
)
from landbridge.models.network import Duals, Network, build_network
from landbridge.models.plan import COMPILING, Listener, Progress
from landbridge.models.search import compiled
from landbridge.models.search.local_search.annealing import LocalSearch
from landbridge.models.search.local_search.construction import first_plan
from landbridge.models.search.lp.dual_ascent import DualAscent
from landbridge.models.search.lp.regularised import regularised_lp
from landbridge.models.search.pricing.by_station import StationPricer
from landbridge.models.search.solution import MasterSolution
from landbridge.models.search.state import SearchState
from landbridge.models.search.tours import direct_unloading

_HELPER = "from landbridge.models.search.warm_up import load_pricing; load_pricing()"


class _NotCached(Exception):
    pass


def warm_up(report: Listener | None = None) -> None:
    """Call each compiled function once, on the smallest of days.

    What is not in the cache is compiled: the local search here, and pricing in a second process.
    """
    if load_from_cache():
        return
    if report:
        report(Progress(COMPILING, 0.0))
    with _compiling_pricing():
        _load_local_search()
    load_pricing()


def load_from_cache() -> bool:
    """False, and with nothing compiled, if something is not in the cache."""
    from numba.core import event

    class Refusal(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            if threading.get_ident() == caller:
                raise _NotCached

        def on_end(self, _: Any) -> None:
            pass

    caller = threading.get_ident()
    with suppress(_NotCached), event.install_listener("numba:compile", Refusal()):
        _load_local_search()
        load_pricing()
        return True
    return False


@contextmanager
def _compiling_pricing() -> Iterator[None]:
    """The second process only fills the cache. If it fails, this one compiles the same code."""
    helper, command = None, [sys.executable, "-P", "-c", _HELPER]
    with suppress(OSError):
        if (os.cpu_count() or 1) > 1:
            helper = subprocess.Popen(command, stderr=subprocess.DEVNULL)
    try:
        yield
        if helper:
            helper.wait()
    finally:
        if helper:
            helper.kill()
            helper.wait()


def _load_local_search() -> None:
    compiled.in_use.set()
    network = _one_container()
    LocalSearch(first_plan(network)).anneal(np.ones(1), 0)
    direct_unloading(network.roads, 0)


def load_pricing() -> None:
    compiled.in_use.set()
    network, one = _one_container(), np.ones(1, np.int64)
    duals, state = Duals(np.zeros(1), np.zeros(1)), SearchState(MasterSolution.empty(network), 0)
    StationPricer(network.roads).improving(duals, one, one - 1, 1, 1)
    DualAscent(network, state, one, regularised_lp(network.roads, one, one, duals), 1.0).converge(1)


def _one_container() -> Network:
    roads = RoadNetwork({"H": Node(0, True), "R": Node(1, False)}, 1 - np.eye(2), 60.0, 60.0)
    tractors = VehicleGroup("H", "H", None, "H", VehicleState(0.0), 24.0, 12.0, Tariff(1, 1, 1))
    by_road = Access(Job((Stop("H", 1.0), Stop("R", 1.0))))
    order = OpenOrder("O", "O", "H", "R", 1, Space(1), 1e6, {None: by_road})
    return build_network(Instance(roads, (tractors,), (), (order,)))
