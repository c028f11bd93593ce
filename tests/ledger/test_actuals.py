"""What really happened outranks the plan."""

import pytest

from landbridge._messages.problems import InputError
from support.workspaces import day

TWO_DAYS = "horizon_days=2"


def lots(run):
    return {order.id: order.containers for order in run.built.day.orders.values()}


def manifests(depot):
    found = depot.rows("SELECT train_id, train_date, sum(containers) FROM manifests GROUP BY ALL")
    return {(train, (date - day(0)).days): containers for train, date, containers in found}


def said(run):
    return " ".join(notice.detail for notice in run.built.notices)


@pytest.mark.long
def test_those_that_stayed_go_on_from_where_they_stand(depot):
    depot.order("R", 3, "HUB", "FARM")
    depot.plan_fast(0)
    depot.actuals((0, "A", 1, "HUB"), (0, "R", 2, "TOWN"))
    assert lots(depot.plan_fast(1)) == {"A@HUB": 3, "R@TOWN": 1}
    assert manifests(depot) == {("T1", 0): 1, ("T1", 1): 3}
    depot.actuals((1, "A@HUB", 2))
    assert lots(depot.plan_fast(2)) == {"A@HUB": 1}


@pytest.mark.long
def test_a_row_can_come_late_be_corrected_and_be_taken_away(depot):
    depot.train("T1", days="Mon Fri")
    depot.plan_fast(0, until=day(1))
    depot.actuals((0, "A", 1))
    assert lots(depot.plan_fast(2)) == {"A": 3}
    depot.actuals((0, "A", 3))
    assert lots(depot.plan_fast(2)) == {"A": 1}
    depot.actuals()
    for _ in ("from the run that read the row", "from the run that remembered it"):
        run = depot.plan_fast(2)
        assert "(actuals.csv as an earlier run read it, row 2)" in said(run)
    assert lots(run) == lots(depot.plan_fast(3)) == {"A": 1}
    depot.actuals((0, "A", 4))
    assert lots(depot.plan_fast(4)) == {}
    assert manifests(depot) == {("T1", 0): 4}


def test_containers_that_went_without_a_plan_are_not_planned(depot):
    depot.order("A", 14, splittable="yes")
    depot.order("B", 12)
    depot.plan_fast(0)
    depot.actuals((0, "A", 12, "", "T1"), (0, "B", 13))
    tuesday = depot.plan_fast(1)
    assert (lots(tuesday), manifests(depot)["T1", 0]) == ({"A": 2}, 12)
    assert "has 1 container more than the order had left" in said(tuesday)
    assert depot.ledger() == {"A": (14, 0, 0, 0), "B": (12, 0, 0, 0)}


@pytest.mark.long
def test_containers_that_took_another_train_are_on_that_one(depot):
    depot.train("T2", departs="20:00", min_load=9)
    depot.plan_fast(0)
    depot.actuals((0, "A", 3, "", "T2"))
    for offset in (1, 2):
        assert lots(depot.plan_fast(offset)) == {}
        assert manifests(depot) == {("T1", 0): 1, ("T2", 0): 3}


@pytest.mark.long
def test_on_the_day_that_a_train_leaves_a_row_is_about_what_was_booked_on_it(depot):
    depot.train("T1", days="Tue Thu")
    depot.plan_fast(0, TWO_DAYS)
    depot.plan_fast(1)
    depot.actuals((1, "A", 3))
    assert lots(depot.plan_fast(2)) == {"A@HUB": 1}


@pytest.mark.long
def test_rows_that_cannot_be_used_say_so_and_lose_nothing(depot):
    depot.order("R", 2, "HUB", "FARM")
    depot.plan(0)
    depot.actuals((0, "Z", 1), (0, "A", "x"), (1, "A", 0), (0, "R", 1, "YARD"))
    tuesday = depot.plan(1)
    assert [(p.file, p.row, p.column) for p in tuesday.built.rejected] == [
        ("actuals.csv", 3, "containers")
    ]
    for words in (
        "row 2 (Z on",
        "row 4 (A on 2027-01-05) is not yet",
        "Still at YARD: 1, as order R@YARD",
    ):
        assert words in said(tuesday)
    assert depot.ledger() == {"A": (4, 0, 0, 0), "R": (1, 0, 1, 0)}
    assert depot.rows("SELECT order_id, reason FROM unplanned") == [("R@YARD", "no_train")]
    depot.actuals((0, "A", 1), (0, "A", 2))
    with pytest.raises(InputError, match=r"disagrees with actuals\.csv, row 3"):
        depot.plan(1, strict=True)
