"""The closed forms, against the definitions that they come from."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from landbridge.models.check.clock import clock_at
from landbridge.models.check.itinerary import Itinerary
from landbridge.models.check.pace import Rests
from landbridge.models.day import Order
from landbridge.models.fuzzy import Triangle
from landbridge.models.plan import Leg, Route
from support.days import make_day, train

# Corners lie on the grid and may coincide.
GRID = np.arange(-200, 4201) / 200
triangles = st.lists(st.integers(0, 20), min_size=3, max_size=3).map(lambda c: Triangle(*sorted(c)))
seeded = settings(derandomize=True, deadline=None, max_examples=100, database=None)


def membership(value, x=GRID):
    low, likely, high = value
    rising = (x - low) / (likely - low) if likely > low else x >= likely
    falling = (high - x) / (high - likely) if high > likely else x <= likely
    return np.clip(np.where(x < likely, rising, falling), 0, 1)


def credibility(degrees, event):
    """The mean of the event's possibility and its necessity."""
    return (degrees[event].max(initial=0) + 1 - degrees[~event].max(initial=0)) / 2


def at_least(degrees):
    """Cr{ξ ≥ x} for every x of the grid."""
    above = np.maximum.accumulate(degrees[::-1])[::-1]
    below = np.maximum.accumulate(np.append(0, degrees[:-1]))
    return (above + 1 - below) / 2


@seeded
@given(triangles, st.integers(0, 40).map(lambda n: n / 2))
def test_credibility_is_the_mean_of_possibility_and_necessity(value, x):
    expected = credibility(membership(value), x <= GRID)
    assert value.credibility_at_least(x) == pytest.approx(expected, abs=0.005)


@seeded
@given(triangles)
def test_the_expected_value_is_the_integral_of_credibility(value):
    integral = at_least(membership(value))[GRID > 0].sum() / 200
    assert value.expected == pytest.approx(integral, abs=0.01)


@seeded
@given(triangles, st.integers(1, 20).map(lambda n: n / 20))
def test_the_quantile_is_the_least_value_that_is_credible_enough(value, p):
    at_most = at_least(membership(value)[::-1])[::-1]
    assert value.quantile(p) == pytest.approx(GRID[at_most >= p - 1e-9].min(), abs=0.01)


@pytest.mark.parametrize("tenths", range(11))
def test_the_papers_train_takes_44_less_20_mu(tenths):
    departure = train(capacity=(24, 34, 44))
    day = make_day({"H T": 1}, trains=[departure], confidence={"capacity": tenths / 10})
    assert day.capacity(departure) == 44 - 2 * tenths


@pytest.mark.parametrize("level", [0.1, 0.5, 0.7, 0.95])
def test_an_arrivals_quantile_is_the_arrival_with_each_handling_time_at_its_quantile(level):
    """By the extension principle, on a route where waiting bends the arrival's triangle."""
    load, unload, last = Triangle(0, 1, 3), Triangle(0, 0.5, 2), Triangle(0.5, 1, 1.5)
    orders = [Order("a", "H", "R", 1), Order("b", "R", "H", 1, ready=3)]
    stations = {"H": {"load": load}, "R": {"unload": unload, "load": last}}
    day = make_day({"H R": 60}, orders, stations=stations)
    route = Route("1", "H", (Leg("H", "R", "a"), Leg("R", "H", "b")))

    x, y, z = np.meshgrid(*(np.linspace(v.low, v.high, 61) for v in (load, unload, last)))
    degrees = np.minimum.reduce([membership(load, x), membership(unload, y), membership(last, z)])
    arrival = np.maximum(x + 1 + y, 3) + z + 1
    claimed = list(clock_at(day, level).drive(route, Itinerary(0.0, (Rests(),) * 2)))[-1].arrives
    assert credibility(degrees, arrival <= claimed + 1e-9) == pytest.approx(level, abs=0.02)
