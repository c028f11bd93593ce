"""A run with --from keeps what a person has changed."""

import datetime as dt

import pytest

from landbridge._pipeline.stored import load_run
from landbridge.flows import direct
from landbridge.models.day import DepartureId
from support.edits import by_tractor, on_train, without
from support.sampling import sample
from support.workspaces import confirm_current_plans, day, plan_fast

DEAR = DepartureId("DEAR", day(0))
DRIVERS = "SELECT order_id, tractor_id FROM routes WHERE order_id NOTNULL ORDER BY ALL"


def edit(depot, change, *arguments, **more):
    run = load_run(depot.path)
    return direct.publish_edit(depot.path, run, change(run.solution.plan, *arguments, **more))[0]


def replaced(run):
    return [notice.order_id for notice in run.built.notices if notice.code == "edit_replaced"]


@pytest.fixture
def edited(depot, request):
    """Order A is moved to a dearer train."""
    origin, splittable = getattr(request, "param", ("HUB", "no"))
    depot.fleet("own,HUB,4,06:00,22:00")
    depot.train("T1", price=1000)
    depot.train("DEAR", departs="21:00", price=900_000)
    depot.order("A", 4, origin, splittable=splittable, ready=f"{day(0)} 05:00")
    depot.plan_fast(0)
    edit(depot, on_train, "A", DEAR)
    return depot


KINDS = [("TOWN", "yes"), ("TOWN", "no"), ("HUB", "no"), ("YARD", "yes")]


@pytest.mark.parametrize("edited", sample(KINDS, quick=1), indirect=True)
def test_a_train_is_kept_by_every_later_run_with_from(edited):
    for start in ("01:00", "07:00"):
        run = edited.plan_fast(0, start=start)
        assert (edited.manifests(), replaced(run)) == ([("DEAR", 0, "A", 4)], [])
    assert "keep what was edited by hand" in str(run.quality)
    confirm_current_plans(edited.path)


@pytest.mark.long
def test_an_edit_that_has_become_impossible_is_named_once(edited):
    edited.train("DEAR", cancelled_on=day(0))
    assert replaced(edited.plan_fast(0, start="01:00")) == ["A"]
    assert edited.manifests() == [("T1", 0, "A", 4)]
    assert replaced(edited.plan_fast(0, start="02:00")) == []


@pytest.mark.long
def test_a_pin_replaces_an_edit(edited):
    edited.order(**edited.orders["A"] | {"pin_train": "T1"})
    assert replaced(edited.plan_fast(0, start="01:00")) == []
    assert edited.manifests() == [("T1", 0, "A", 4)]


@pytest.mark.long
def test_the_schedule_leaves_kept_edits_and_a_run_without_from_says_that_it_does_not(edited):
    edited.plan_fast(0, start="01:00")
    due = dt.datetime.fromisoformat(f"{day(0)}T05:00+08:00")
    assert plan_fast(edited.request(0, due=due)) == []
    assert replaced(edited.plan_fast(0)) == [None]
    assert edited.manifests() == [("T1", 0, "A", 4)]


@pytest.mark.parametrize("lane", sample([("TOWN", "FARM"), ("HUB", "WEST")], quick=1))
@pytest.mark.long
def test_a_removal_is_kept_beside_an_earlier_edit(edited, lane):
    edited.order("B", 1, *lane, splittable="yes")
    edited.plan_fast(0, start="01:00")
    edit(edited, without, "B")
    run = edited.plan_fast(0, start="02:00")
    [(order_id, detail)] = run.result.unplanned.select("order_id", "detail").rows()
    assert (order_id, "edit" in detail) == ("B", True)
    assert edited.manifests() == [("DEAR", 0, "A", 4)]


@pytest.mark.parametrize("destination", sample(["WEST", "FARM"], quick=1))
@pytest.mark.long
def test_a_tractor_is_kept_until_it_is_out(depot, destination):
    header = "fleet_id,hub,tractors,shift_start,shift_end,tractor_day"
    rows = "own,HUB,2,06:00,22:00,1\ndear,HUB,1,06:00,22:00,90000"
    (depot.path / "fleet.csv").write_text(f"{header}\n{rows}")
    depot.order("A", 2, "TOWN", destination)
    depot.plan_fast(0)
    edit(depot, by_tractor, "own-001", "dear-001", fleet_id="dear")
    as_edited = depot.rows(DRIVERS)
    assert replaced(depot.plan_fast(0, start="01:00")) == []
    assert depot.rows(DRIVERS) == as_edited
    run = depot.plan_fast(0, start="02:00", out=["dear-001"])
    assert (replaced(run), run.kpis["containers_planned"]) == (["A"], 2)
