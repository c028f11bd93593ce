"""Shipments between two hubs, over several days: the manual's example, and what can go wrong."""

import datetime as dt

import pytest

import landbridge
from support.invariants import FAULTS
from support.manual import examples
from support.workspaces import confirm_current_plans, day

STATIONS, TIMETABLE, DEMAND = examples("shipments", "csv")
MOVES = """
    SELECT plan_date - DATE '2027-01-04', order_id, origin, destination, cargo, count(*)
    FROM routes WHERE cargo NOTNULL GROUP BY ALL ORDER BY ALL
"""
LIVE = {"live": "yes", "box_pool": "blue"}


@pytest.fixture
def shuttle(depot):
    (depot.path / "stations.csv").write_text(STATIONS + "BOCHUM,road,51.4817,7.2165\n")
    (depot.path / "distances.csv").unlink()
    (depot.path / "settings.toml").write_text("[solver]\ngap = 0\n")
    depot.orders, depot.trains = {}, {}
    for id, hub, end in (("S1", "DUISBURG", "MILAN"), ("S2", "MILAN", "DUISBURG")):
        depot.train(id, hub=hub, terminal=end, departs="20:00", transit_hours=18, price=500)
    return depot


def at(offset, hour):
    return dt.datetime.combine(day(offset), dt.time(hour))


def delivered(depot):
    return depot.rows(
        "SELECT order_id, min(loads_at) FROM routes WHERE order_id LIKE '%@%' GROUP BY 1"
    )


def test_the_shipment_of_the_manual(shuttle):
    (shuttle.path / "timetable.csv").write_text(TIMETABLE)
    (shuttle.path / "demand.csv").write_text(DEMAND)
    states = []
    for offset in range(5):
        shuttle.plan_fast(offset)
        states += shuttle.rows("SELECT DISTINCT state FROM shipments")
    assert shuttle.rows(MOVES) == [
        (0, "SO-1/empty", "DUISBURG", "ESSEN", "empty_box", 2),
        (1, "SO-1", "ESSEN", "DUISBURG", "full", 2),
        (2, "SO-1@MILAN", "MILAN", "BERGAMO", "full", 2),
        (3, "SO-1/return", "BERGAMO", "MILAN", "empty_box", 2),
    ]
    assert [state for (state,) in states] == ["waiting", "booked", "gone", "gone", "gone"]
    [(by_order, total)] = shuttle.rows(
        "SELECT (SELECT sum(cost) FROM order_costs WHERE order_id = 'SO-1'), sum(total_cost) "
        "FROM kpis WHERE plan_date <> '2027-01-06'"
    )
    assert by_order == pytest.approx(total)
    confirm_current_plans(shuttle.path)


@pytest.mark.long
def test_a_week_with_a_cancelled_and_a_late_train_delivers_each_container_once(shuttle):
    for n in range(4):
        terms = {"ready": at(n, 10), "live": ["yes", "no"][n % 2], "box_pool": "blue"}
        shuttle.order(
            f"S{n}", 2, "ESSEN", "BERGAMO", empty_from="DUISBURG", empty_to="MILAN", **terms
        )
        shuttle.order(
            f"N{n}", 3, "BERGAMO", "BOCHUM", empty_from="MILAN", empty_to="DUISBURG", **terms
        )
    for offset in range(8):
        if offset == 2:
            shuttle.train(**shuttle.trains["S1"] | {"cancelled_on": day(1)})
        if offset == 3:
            shuttle.delays({"train_id": "S2", "train_date": day(2), "until": at(3, 16)})
        shuttle.plan(offset)
        assert not any(shuttle.rows(query) for query in FAULTS.values())
    assert set(shuttle.ledger().values()) == {(2, 0, 0, 0), (3, 0, 0, 0)}
    assert shuttle.rows("""
        SELECT destination, count(*)
        FROM routes WHERE cargo = 'full' AND order_id LIKE '%@%' GROUP BY ALL ORDER BY ALL
    """) == [("BERGAMO", 8), ("BOCHUM", 12)]
    # As many boxes leave each customer as have come.
    assert not shuttle.rows("""
        SELECT station FROM (
            SELECT destination AS station, 1 AS boxes FROM routes WHERE cargo NOTNULL
            UNION ALL SELECT origin, -1 FROM routes WHERE cargo NOTNULL
        ) WHERE station NOT IN ('DUISBURG', 'MILAN') GROUP BY ALL HAVING sum(boxes) <> 0
    """)
    assert dict(delivered(shuttle))["N2@DUISBURG"] > at(4, 10)
    confirm_current_plans(shuttle.path)


@pytest.mark.long
def test_a_delivery_follows_a_train_that_is_delayed_during_the_day(shuttle):
    shuttle.order("A", 2, "DUISBURG", "BERGAMO")
    shuttle.plan_fast(0)
    shuttle.plan_fast(1)
    [(_, first)] = delivered(shuttle)
    assert at(1, 14) < first < at(1, 18)
    shuttle.delays({"train_id": "S1", "train_date": day(0), "until": at(1, 0)})
    shuttle.plan_fast(1, start="09:00")
    [(_, second)] = delivered(shuttle)
    assert second > at(1, 18)
    shuttle.delays({"train_id": "S1", "train_date": day(0), "until": at(1, 12)})
    shuttle.plan_fast(1, start="10:00")
    assert (delivered(shuttle), shuttle.ledger()) == ([], {"A": (0, 2, 0, 0)})
    shuttle.plan_fast(2)
    assert delivered(shuttle)[0][1] > at(2, 6)
    assert shuttle.ledger() == {"A": (2, 0, 0, 0)}


@pytest.mark.long
def test_a_train_that_is_too_late_for_the_due_time_gets_a_notice(shuttle):
    shuttle.order("A", 1, "DUISBURG", "BERGAMO", due=at(1, 20))
    shuttle.plan_fast(0)
    shuttle.delays({"train_id": "S1", "train_date": day(0), "until": at(1, 2)})
    shuttle.plan_fast(1)
    assert "Give the order a later due" in str(shuttle.rows("SELECT detail FROM notices"))
    shuttle.order("A", 1, "DUISBURG", "BERGAMO", due=at(2, 20))
    shuttle.plan_fast(2)
    assert shuttle.ledger() == {"A": (1, 0, 0, 0)}


@pytest.mark.long
def test_the_actuals_say_that_an_empty_box_or_a_delivery_has_not_gone(shuttle):
    terms = {"empty_from": "DUISBURG", "empty_to": "MILAN", "splittable": "yes"}
    shuttle.order("A", 2, "ESSEN", "BERGAMO", ready=at(1, 0), **terms)
    shuttle.plan_fast(0)
    shuttle.actuals((0, "A/empty", 1))
    shuttle.plan_fast(1)
    assert shuttle.rows("SELECT order_id, containers, reason FROM unplanned") == [
        ("A", 1, "awaits_empty")
    ]
    shuttle.plan_fast(2)
    shuttle.actuals((0, "A/empty", 1), (2, "A@MILAN", 0))
    for offset in (3, 4):
        shuttle.plan_fast(offset)
    assert shuttle.rows(MOVES)[-2:] == [
        (3, "A@MILAN", "MILAN", "BERGAMO", "full", 2),
        (4, "A/return", "BERGAMO", "MILAN", "empty_box", 2),
    ]
    assert shuttle.ledger() == {"A": (2, 0, 0, 0)}


@pytest.mark.parametrize(
    "start", ["01:00", *(pytest.param(f"0{h}:30", marks=pytest.mark.long) for h in range(2, 7))]
)
def test_a_street_turn_stays_right_when_its_export_is_cancelled_under_way(shuttle, start):
    shuttle.fleet("own,DUISBURG,1,,")
    shuttle.order("IN", 1, "DUISBURG", "ESSEN", empty_to="DUISBURG", **LIVE)
    shuttle.order("OUT", 1, "BOCHUM", "MILAN", empty_from="DUISBURG", **LIVE)
    shuttle.order("OTHER", 5, "DUISBURG", "MILAN")
    shuttle.plan_fast(0)
    assert shuttle.rows("SELECT origin, destination FROM routes WHERE street_turn") == [
        ("ESSEN", "BOCHUM")
    ]
    shuttle.order(**shuttle.orders["OUT"] | {"status": "cancelled"})
    shuttle.plan_fast(0, start=start)
    [(destination, cargo)] = shuttle.rows("SELECT destination, cargo FROM routes ORDER BY leg")[-1:]
    assert (destination, bool(cargo)) == ("DUISBURG", True), "the box must come back"
    assert shuttle.ledger()["IN"] == (1, 0, 0, 0)
    confirm_current_plans(shuttle.path)


@pytest.mark.long
@pytest.mark.parametrize(
    ("cells", "column", "cause"),
    [
        ({"empty_from": "NOWHERE"}, "empty_from", "is not a known station"),
        ({"empty_from": "ESSEN"}, "empty_from", "is the origin itself"),
        ({"empty_to": "DUISBURG"}, "empty_to", "but the destination is a hub station"),
    ],
)
def test_a_row_with_a_wrong_depot_is_set_aside(shuttle, cells, column, cause):
    shuttle.order("A", 1, "ESSEN", "MILAN", **cells)
    shuttle.order("B", 1, "ESSEN", "MILAN")
    shuttle.plan(0)
    [(row, found, text)] = shuttle.rows('SELECT "row", "column", cause FROM rejected_rows')
    assert (row, found) == (2, column)
    assert cause in text


@pytest.mark.long
def test_explain_tells_of_the_train_and_of_the_delivery(shuttle, capsys):
    shuttle.order("A", 1, "ESSEN", "BERGAMO", empty_from="DUISBURG", empty_to="MILAN", **LIVE)
    for offset in (0, 1):
        shuttle.plan_fast(offset)
    print(landbridge.explain(shuttle.path, "A", estimate=True))
    story = " ".join(capsys.readouterr().out.split())
    assert "planned from ESSEN on S1 of 2027-01-04" in story
    assert "at MILAN after the train" in story
