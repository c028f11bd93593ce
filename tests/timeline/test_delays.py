"""Late trains, late tractors, and containers on hold."""

import datetime as dt
from dataclasses import replace

import pytest

import landbridge
from landbridge._pipeline.stored import load_run
from landbridge.models.check import check
from support.sampling import sample
from support.workspaces import confirm_current_plans, day

AHEAD = pytest.mark.parametrize("ahead", sample(["lookahead.days=2", "lookahead.days=0"], quick=1))
ONE_TRACTOR = "costs.tractor_day=500"
NO_WAIT = "lookahead.max_wait_days=0"


def at(offset, time):
    return dt.datetime.fromisoformat(f"{day(offset)} {time}")


def train(**times):
    return {"train_id": "T1", "train_date": day(0), **times}


def codes(run):
    return [notice.code for notice in run.built.notices]


def reasons(run):
    return run.result.unplanned.select("order_id", "containers", "reason").rows()


@AHEAD
@pytest.mark.long
def test_a_train_that_slips_past_midnight_keeps_its_date_and_takes_more(depot, ahead):
    depot.train("T1", days="Mon")
    depot.plan_fast(0, ahead)
    depot.delays(train(until=at(1, "09:00")))
    assert codes(depot.plan_fast(0, ahead, start="17:00")) == ["train_delayed"]
    assert depot.ledger() == {"A": (0, 4, 0, 0)}
    (depot.path / "delays.csv").unlink()  # a row that has been read holds
    depot.order("B", 2, "HUB", ready=day(1))
    depot.order("A", 3)
    tuesday = depot.plan_fast(1, ahead, insist=True)
    assert (codes(tuesday), tuesday.kpis["train_cost"]) == (["order_changed"], 0)
    assert depot.manifests() == [("T1", 0, "A", 3), ("T1", 0, "B", 2)]
    assert depot.rows("SELECT DISTINCT departs_at FROM manifests") == [(at(1, "09:00"),)]
    assert confirm_current_plans(depot.path) == [day(0), day(1)]


@pytest.mark.long
def test_a_new_arrival_makes_an_order_late_and_a_later_row_replaces_it(depot):
    depot.order("A", 4, due=day(20))
    depot.plan_fast(0)
    late, in_time = (train(arrives=at(offset, "12:00")) for offset in (22, 19))
    depot.delays(late)
    assert codes(depot.plan_fast(1)) == ["order_late", "train_delayed"]
    depot.delays(in_time, late)  # the order in the file does not matter
    assert codes(depot.plan_fast(2)) == ["train_delayed"]
    assert codes(depot.plan_fast(3)) == []


@pytest.mark.long
def test_a_late_tractors_job_ends_then_and_the_next_one_follows(depot):
    depot.fleet("own,HUB,1,06:00,22:00")
    depot.order("A", 2, "TOWN", "HUB", splittable="yes", due=at(0, "11:00"))
    depot.order("B", 1, "TOWN", "HUB", ready=at(0, "11:00"))
    depot.plan_fast(0)
    run = depot.plan_fast(0, start="07:00", late={"own-001": "11:20"})
    times = "SELECT order_id, done_at, loads_at FROM routes WHERE order_id NOTNULL ORDER BY leg"
    (first, done, _), (second, _, loads) = legs = depot.rows(times)
    assert (first, done, second, loads > done) == ("A", at(0, "11:20"), "B", True)
    assert codes(run) == ["order_late"]
    assert run.result.changes["detail"].item().startswith("Is late, and free again at 11:20.")
    assert depot.plan_fast(0, start="08:00").result.changes.is_empty()
    assert depot.rows(times) == legs


@pytest.mark.long
def test_its_container_takes_a_later_train_from_that_hub(depot):
    depot.fleet("own,HUB,1,06:00,22:00")
    depot.order("A", 1)
    depot.train("T1", departs="11:00", price=1000)
    depot.train("T2", departs="20:00", price=2000)
    depot.plan_fast(0)
    depot.plan_fast(0, start="07:00", late={"own-001": "13:00"})
    assert depot.manifests() == [("T2", 0, "A", 1)]


def test_a_tractor_that_is_late_in_the_morning_starts_nothing_before(depot):
    depot.fleet("own,HUB,1,06:00,22:00")
    depot.order("A", 1)
    depot.delays({"tractor_id": "own-001", "until": at(0, "09:00")})
    depot.plan_fast(0)
    assert depot.rows("SELECT min(departs_at) FROM routes") == [(at(0, "09:00"),)]
    run = load_run(depot.path)
    [route] = (plan := run.solution.plan).routes
    renamed = replace(plan, routes=(replace(route, tractor_id="own-002"),))
    assert [each.rule for each in check(run.built.day, renamed).violations] == ["fleet"]


@pytest.mark.parametrize("until", sample([None, day(1)], quick=1))
@pytest.mark.long
def test_no_tractor_is_in_two_plans_at_once(depot, until):
    (depot.path / "fleet.csv").write_text(
        "fleet_id,hub,tractors,shift_start,shift_end\nown,HUB,1,05:00,05:00\n"
    )
    depot.order("A", 1, "TOWN", "HUB", ready=at(0, "23:00"))
    depot.order("B", 1, "TOWN", "HUB", ready=day(1))
    depot.plan_fast(0, until=until)
    depot.fleet("own,HUB,1,00:00,12:00")
    depot.plan_fast(1)
    [(back,)] = depot.rows(f"SELECT max(done_at) FROM routes WHERE plan_date = '{day(0)}'")
    [(leaves,)] = depot.rows(f"SELECT min(departs_at) FROM routes WHERE plan_date = '{day(1)}'")
    assert at(1, "00:00") < back <= leaves


@AHEAD
@pytest.mark.parametrize("origin", sample(["TOWN", "HUB", "YARD"], quick=1))
def test_containers_on_hold_come_off_their_train_and_go_when_it_ends(depot, origin, ahead):
    depot.order("A", 4, origin)
    depot.plan_fast(0, ahead, NO_WAIT, ONE_TRACTOR)
    depot.delays({"order_id": "A", "containers": 3, "until": at(1, "08:00")})
    for start in ("03:00", "04:00"):
        run = depot.plan_fast(0, ahead, NO_WAIT, ONE_TRACTOR, start=start)
        assert depot.manifests() == [("T1", 0, "A", 1)]
        assert {reason for *_, reason in reasons(run)} == {"on_hold"}
    depot.plan_fast(1, ahead, NO_WAIT)
    assert depot.manifests() == [("T1", 0, "A", 1), ("T1", 1, "A", 3)]


@pytest.mark.parametrize(("start", "aboard"), [("09:00", 1), ("18:00", 4)])
@pytest.mark.long
def test_a_hold_reaches_an_earlier_dates_booking_until_the_train_closes(depot, start, aboard):
    depot.train("T1", days="Tue")
    depot.plan_fast(0, "horizon_days=2")
    depot.delays({"order_id": "A", "containers": 3, "until": at(2, "08:00")})
    run = depot.plan_fast(1, start=start)
    assert depot.manifests() == [("T1", 1, "A", aboard)]
    assert reasons(run) == [("A@HUB", 3, "on_hold")] * (aboard == 1)


@pytest.mark.long
def test_containers_that_a_hold_took_off_stay_off_after_the_train_has_left(depot):
    depot.train("T1", days="Tue")
    depot.plan_fast(0, "horizon_days=2")
    depot.delays({"order_id": "A", "containers": 3, "until": at(1, "19:00")})
    for start in ("09:00", "18:30", "20:00"):
        depot.plan_fast(1, start=start)
        assert depot.manifests() == [("T1", 1, "A", 1)]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (train(train_id="T9", until=at(0, "19:00")), "train_id = 'T9': is not in the timetable"),
        (train(until=at(0, "17:00")), "is before the timetabled departure, 2027-01-04 18:00"),
        (train(until=at(0, "19:00"), order_id="A"), "order_id = 'A': is the second thing"),
        ({"train_id": "T1", "until": at(0, "19:00")}, "train_date: is blank"),
        ({"order_id": "A"}, "until: is blank"),
        ({"order_id": "Z", "until": at(0, "19:00")}, "order_id = 'Z': is not in the demand"),
        ({"tractor_id": "HUB-1", "until": at(0, "19:00")}, "such as HUB-001"),
    ],
)
def test_a_wrong_row_stops_the_run(depot, row, words):
    depot.delays(row)
    with pytest.raises(landbridge.InputError, match=rf"delays\.csv, row 2, .*{words}"):
        landbridge.read_day(depot.path, day(0))


def test_a_row_that_is_over_may_stay_after_its_order_has_gone(depot):
    depot.delays({"order_id": "Z", "until": at(-1, "19:00")})
    assert list(landbridge.read_day(depot.path, day(0)).orders) == ["A"]


@pytest.mark.parametrize(
    ("late", "words"), [("HUB-001", "is not TRACTOR=HH:MM"), ("HUB-001=10:00", "is not after")]
)
def test_a_wrong_option_is_refused(depot, cli, late, words):
    status, _, err = cli("plan", depot.path, "--direct", "--from", "11:00", "--late", late)
    assert (status, words in err) == (2, True)


def test_a_new_origin_doubles_no_container_that_set_out_after_a_hold(depot):
    depot.order("A", 3, splittable="yes")
    depot.fleet("own,HUB,1,06:00,22:00")
    depot.delays({"order_id": "A", "containers": 1, "until": at(0, "05:00")})
    depot.plan_fast(0)
    for start in ("08:00", "11:00", "13:00"):
        depot.order("A", 3, "FARM" if start == "11:00" else "TOWN", splittable="yes")
        run = depot.plan_fast(0, start=start)
        assert (run.built.orders["containers"].sum(), depot.ledger()) == (3, {"A": (3, 0, 0, 0)})
