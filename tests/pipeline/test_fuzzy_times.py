"""Driving, feeder and transit times that are triangles."""

import pytest

import landbridge
from support.workspaces import MONDAY, day


def listed(depot, header, *rows):
    lines = [f"origin,destination,km,{header}", f"HUB,WEST,10000{',' * (header.count(',') + 1)}"]
    (depot.path / "distances.csv").write_text("\n".join([*lines, *rows]))


def solved(depot, level, **more):
    settings = {"confidence.time": level, **more}
    return landbridge.solve(landbridge.read_day(depot.path, MONDAY, settings=settings))


@pytest.mark.parametrize("origin", ["TOWN", "YARD"])
def test_a_listed_time_counts_at_its_confidence_and_is_simulated(depot, origin):
    listed(depot, "hours_min,hours_likely,hours_max", f"HUB,{origin},240,3.5,4,7")
    depot.order("A", 1, origin, ready=f"{MONDAY} 12:00")
    assert solved(depot, 0.9).kpis["containers_planned"].item() == 0
    risks = landbridge.simulate(solved(depot, 0.5), distribution="credibility")
    assert 0.2 < risks.totals["expected_late_for_train"].item() < 0.5


def test_the_factor_multiplies_only_the_times_that_are_not_listed(depot):
    listed(depot, "hours", "HUB,TOWN,60,2", "TOWN,HUB,60,")
    depot.order("A", 1)
    legs = solved(depot, 0.75, tractors={"driving_factor": [1, 1, 2]}).routes
    hours = (legs["arrives_at"] - legs["departs_at"]).dt.total_minutes() / 60
    assert hours.to_list() == [2, 1.5]


def test_a_transit_time_counts_at_its_confidence_and_is_simulated(depot):
    depot.train("T1", transit_hours_min=200, transit_hours_likely=240, transit_hours_max=280)
    depot.order("A", 2, "HUB", due=f"{day(11)} 14:00")  # after 260 hours
    assert solved(depot, 0.8).unplanned["reason"].to_list() == ["due_too_early"]
    risks = landbridge.simulate(solved(depot, 0.75), distribution="credibility")
    assert risks.moves["chance_overdue"].item() == pytest.approx(0.25, abs=0.02)
    depot.plan_fast(0)
    assert depot.rows("SELECT transit_hours, transit_hours_max FROM inputs.timetable") == [
        (240, 280)
    ]


@pytest.mark.parametrize("header", ["driving time (min)", "Fahrzeit min", "hours (min)"])
def test_min_alone_is_minutes(depot, header):
    listed(depot, header, "HUB,TOWN,60,90")
    assert landbridge.read_day(depot.path, MONDAY).listed_hours["TOWN", "HUB"] == (1.5, 1.5, 1.5)


def test_hours_min_alone_is_refused(depot):
    listed(depot, "hours_min", "HUB,TOWN,60,1")
    with pytest.raises(landbridge.InputError, match="hours_likely: is blank"):
        landbridge.read_day(depot.path, MONDAY)
