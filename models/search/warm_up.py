"""Loading the compiled code before the clock starts, and saying so if it must be compiled first."""

import datetime as dt
import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from numba.core import event

from landbridge.models.day import Day, Order, Station
from landbridge.models.fuzzy import Triangle
from landbridge.models.network import Network, Prices, defuzzify
from landbridge.models.parameters import Parameters
from landbridge.models.plan import COMPILING
from landbridge.models.search.control import Control
from landbridge.models.search.lp.ascent import Ascent
from landbridge.models.search.lp.frame import framed
from landbridge.models.search.plans.greedy import first_plan
from landbridge.models.search.plans.local_search import LocalSearch
from landbridge.models.search.pricing.pricer import Pricer


def warm_up(announce: Callable[[str], None]) -> None:
    """Call each compiled function once, on the smallest of days."""
    announce_once = functools.cache(announce)

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            announce_once(COMPILING)

        def on_end(self, _: Any) -> None:
            pass

    network = _one_container()
    one = np.ones(1, np.int64)
    with event.install_listener("numba:compile", Announcer()):
        draft = first_plan(network)
        LocalSearch(draft).anneal(np.ones(1), 0)
        prices = Prices(np.zeros(1), np.zeros(1))
        Pricer(network.roads).improving(prices, one, one - 1, 1, 1)
        frame = framed(network.roads, one, one, prices)
        Ascent(network, Control(draft, 0), one, frame, 1.0).settle(1)


def _one_container() -> Network:
    handling = (Triangle(1, 1, 1),) * 3
    stations = {"H": Station("H", "hub", *handling), "R": Station("R", "road", *handling)}
    orders = {"O": Order("O", "H", "R", 1)}
    return defuzzify(Day(dt.date(2000, 1, 1), Parameters(), stations, {}, orders, 1 - np.eye(2)))
