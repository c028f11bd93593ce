"""`explain`, on a stored plan."""

import pytest

from support.workspaces import MONDAY, Depot, day

pytestmark = pytest.mark.xdist_group("explain")


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    depot = Depot(tmp_path_factory.mktemp("explain") / "depot")
    depot.order("A", 1, due="2027-01-20")
    depot.order("[red]B", 3, origin="YARD")
    depot.order("LATE", 2, ready="2027-01-04 16:30")
    depot.order("TOMORROW", 2, ready=day(1))
    depot.train("EARLY", departs="02:05")
    depot.plan()
    return depot


@pytest.fixture
def explain(planned, cli):
    def run(*arguments):
        status, out, error = cli("explain", planned.path, *arguments, "--date", MONDAY)
        return status, " ".join((out + error).split())

    return run


@pytest.mark.long
def test_a_planned_order_has_its_legs_slack_cost_and_other_trains(planned, explain):
    [(cost,)] = planned.rows("SELECT cost FROM order_costs WHERE order_id = 'A'")
    status, text = explain("A")
    assert status == 0
    assert f"Cost {cost:,.0f} CNY" in text
    assert "HUB-001, leg 2 TOWN 01:15 to HUB 02:15 60 km for T1" in text
    assert "15 h 15 min before T1 closes at 18:00; 14 h 57 min if everything" in text
    assert "EARLY HUB 02:05 closes too early, by 40 min" in text


def test_a_feeder_is_a_leg_and_an_id_is_not_markup(explain):
    _, text = explain("[red]B")
    assert "Order [red]B in the plan" in text
    assert "Feeder YARD 00:00 to HUB 05:00 3 containers" in text


def test_an_unplanned_order_gets_a_change_that_is_verified_or_called_an_estimate(planned, explain):
    _, text = explain("LATE")
    assert "(misses_cutoff)" in text
    assert "Have it ready 30 min earlier, at 2027-01-04 16:00. Verified by solving again" in text
    _, text = explain("LATE", "--estimate")
    assert "at 2027-01-04 16:00. This is an estimate" in text
    assert planned.rows("SELECT count(*) FROM runs") == [(1,)]


@pytest.mark.parametrize(
    ("order", "exits", "remedy"),
    [("LATTE", 2, "The nearest id is LATE"), ("TOMORROW", 0, "day that it is ready")],
)
def test_an_order_that_is_not_open_gets_a_pointer(explain, order, exits, remedy):
    status, text = explain(order)
    assert status == exits
    assert remedy in text
