"""The examples on the page about drivers are read as it says."""

import re

from landbridge._inputs.values.opening import read_opening_hours
from support.manual import examples, page
from support.tables import day, write


def test_the_opening_hours_shown():
    shown = dict(re.findall(r"(?m)^\| `([^`]+)` \| `([^`]+)` \|$", page("drivers")))
    assert len(shown) == 10
    assert {typed: read_opening_hours(typed) for typed in shown} == shown


def test_the_fleet_and_the_breaks_shown(tmp_path):
    [fleet], [settings] = examples("drivers", "csv"), examples("drivers", "toml")
    found = day(write(tmp_path, {"fleet.csv": fleet, "settings.toml": settings}))
    assert (found.fleets["late"].end, found.fleets["spot"].hired) == (26, True)
    assert found.parameters.tractors.takes_breaks
