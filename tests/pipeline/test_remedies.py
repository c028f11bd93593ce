"""The figures in the reasons of unplanned orders."""

import pytest

from support.workspaces import day


@pytest.mark.parametrize("destination", ["WEST", "FARM"])
def test_the_remedy_hires_a_trip_for_each_container(depot, destination):
    depot.order("A", 9, destination=destination, splittable="yes")
    (depot.path / "fleet.csv").write_text("fleet_id,hub,hired,tractors\nspot,,yes,2")
    [detail] = depot.plan_fast().result.unplanned["detail"]
    assert "Hire 7 more trips from spot" in detail
    assert "raise its tractors from 2 to 9" in detail


@pytest.mark.parametrize(
    ("due", "words"),
    [
        (5, "by 2027-01-11 22:00 at best, 2 days 10 h after"),
        (9, "FAST of 2027-01-07 would be in time"),
    ],
)
def test_at_best_counts_the_trains_after_the_horizon(depot, due, words):
    depot.train("T1", transit_hours=300)
    depot.train("FAST", transit_hours=100, days="Thu")
    depot.order("A", 1, due=f"{day(due)} 12:00")
    [detail] = depot.plan_fast().result.unplanned["detail"]
    assert words in detail
