import pytest

from support.workspaces import MONDAY


@pytest.fixture
def risky(depot):
    """A train planned to its likely capacity, and a road order with no time in hand."""
    depot.train("T1", capacity="")
    depot.order("A", 34, "YARD")
    depot.order("=B'; --", 1, "HUB", "TOWN", due=f"{MONDAY} 01:42")
    return depot


def test_the_risks_are_printed_and_stored_and_their_totals_reconcile(cli, risky):
    risky.plan_fast()
    outcome = cli("simulate", risky.path)
    assert outcome.status == 0
    assert "credibility is not probability" in outcome.out
    assert "=B'; --" in outcome.out
    [(run, left, late)] = risky.rows(
        "SELECT run_id, expected_left_behind, expected_late_by_road FROM simulations"
    )
    assert (run, left, late) == (1, pytest.approx(1.6625, abs=0.1), pytest.approx(0.5, abs=0.02))
    for query in (
        "SELECT sum(containers * chance_left_behind) FROM simulated_moves",
        "SELECT sum(expected_late + expected_bumped) FROM simulated_trains",
    ):
        assert risky.rows(query) == [(pytest.approx(left),)]
    assert risky.rows("SELECT chance_overrun FROM simulated_shifts") == [(0,)]


@pytest.mark.long
def test_an_earlier_run_can_be_named(cli, risky):
    risky.plan_fast()
    risky.plan_fast(0, "confidence.capacity=1", "confidence.time=1")  # which moves nothing
    assert cli("simulate", risky.path, "--date", MONDAY).status == 0
    assert cli("simulate", risky.path, "--run", 1).status == 0
    stored = risky.rows("SELECT simulation_id, run_id, chance_trouble > 0 FROM simulations")
    assert stored == [(1, 2, False), (2, 1, True)]


def test_without_a_plan_it_says_what_to_do(cli, depot):
    outcome = cli("simulate", depot.path)
    assert (outcome.status, "landbridge plan" in outcome.err) == (2, True)
    assert cli("simulate", depot.path, "--run", 1, "--date", MONDAY).status == 2
