"""Looking ahead, on days that are small enough to work out. Trains take ten and cost 100,000."""

import datetime as dt
import random
from collections import Counter
from dataclasses import replace

import pytest

from landbridge._warehouse.records import holding_from, holding_text
from landbridge.models.check import check, confirm
from landbridge.models.check.costs import moved
from landbridge.models.day import DepartureId, Hold, Holding, Order, Outlook, committed, holding_of
from landbridge.models.lookahead.feedback import decide
from landbridge.models.lookahead.hindsight import Shipment, hindsight_bound
from landbridge.models.lookahead.history import late_bookings, recorded
from landbridge.models.lookahead.policy import look_ahead
from landbridge.models.plan import Load, Plan
from landbridge.models.solve import instance_of, solve
from support.days import DATE, make_day, random_day, train

KM = {"H R": 60, "F H": 1800, "H T": 1000}  # the feeder takes 30 hours


def date(offset):
    return DATE + dt.timedelta(offset)


def on(offset, seen_from=0, **rest):
    """The daily train, as the plan of a date sees it."""
    own = train(departs=20.0 + 24 * (offset - seen_from), **{"price": 100_000.0, **rest})
    return replace(own, id=DepartureId("X1", date(offset)))


def weeks(*orders, horizon=1, wait=2, late=(), tractors=None, trains=None, **settings):
    """The first of three days. Each argument has the orders that become ready on one."""
    days = []
    for n, own in enumerate([*orders, (), ()][:3]):
        departures = [on(m, n, **(trains or {})) for m in range(n, min(3, n + horizon))]
        stations = {"H": {"tractors": tractors}}
        each = make_day(KM, own, departures, stations, horizon_days=horizon, **settings)
        days.append(replace(each, date=date(n)))
    last_days = {o.id: date(n + wait) for n, own in enumerate(orders) for o in own}
    forecast = {("T", date(n)): late for n in (1, 2)}
    return replace(days[0], ahead=Outlook(tuple(days[1:]), last_days, forecast, frozenset()))


def held(day):
    return {(h.order_id, h.containers, h.departure.date) for h in holding_of(look_ahead(day)).holds}


def planned(day):
    day, solution = decide(day, look_ahead, solve)
    return day, solution, confirm(day, solution)


A, B = Order("A", "R", "T", 4), Order("B", "H", "T", 6)
WORK = Order("road", "R", "H", 30, splittable=True)  # far more than one tractor can do


def test_a_full_train_goes_and_the_rest_waits_for_the_next():
    assert held(weeks([replace(A, containers=14, splittable=True)], [], [B])) == {("A", 4, date(2))}


@pytest.mark.parametrize(
    "day",
    [
        weeks([A], [B], wait=0),
        weeks([replace(A, due=20.0 + 240)], [B]),
        weeks([replace(A, pickup_by=12.0)], [B]),
        weeks([replace(A, pinned=frozenset([on(0).id]))], [B]),
        weeks([A], [B], costs={"waiting_per_hour": 2000}),
    ],
    ids=["last day", "due", "pickup_by", "pinned", "dear waiting"],
)
def test_nothing_is_held_against_its_times_or_at_a_loss(day):
    assert held(weeks([A], [B])) == {("A", 4, date(1))}
    assert held(day) == set()


def test_with_no_order_in_sight_it_is_the_history_that_makes_holding_pay():
    assert held(weeks([A], late=(0, 0, 0))) == set()
    assert {order for order, *_ in held(weeks([A], late=(3, 6, 9)))} == {"A"}


def test_a_slow_feeder_sets_out_today_for_a_later_train_which_keeps_room_for_the_held():
    far = Order("far", "F", "T", 3)
    day, solution, verdict = planned(weeks([A, far], [replace(B, containers=3)], horizon=2, wait=1))
    assert (set(day.ahead.held), solution.plan.loads) == ({"A"}, (Load("far", on(1).id, 3),))
    assert verdict.terms["train_cost"] == 100_025
    assert solution.lower_bound == pytest.approx(verdict.objective)


def test_a_later_trains_least_load_counts_what_is_held_for_it():
    day = weeks([A, Order("far", "F", "T", 3)], horizon=2, wait=1, trains={"min_load": 6})
    day, solution, verdict = planned(day)
    today = sum(load.containers for load in solution.plan.loads)
    assert today + sum(hold.containers for hold in holding_of(day).holds) == 7
    assert ({load.departure.date for load in solution.plan.loads}, verdict.penalty) == (
        {date(1)},
        0,
    )


def test_holding_leaves_no_more_work_than_tractors_can_spare():
    tomorrow = [Order("B", "R", "T", 6)]
    assert held(weeks([A], tomorrow, wait=1, tractors=2)) == {("A", 4, date(1))}
    assert held(weeks([A], tomorrow, wait=1, tractors=1)) == set()
    assert held(weeks([replace(A, origin="H")], tomorrow, wait=1, tractors=1)) != set()


def test_nothing_waits_beside_the_empty_places_of_a_train_that_the_search_had_to_open():
    """A lone trip makes the early train, but two tractors cannot bring it all seven."""
    by_road = Order("A", "R", "T", 7, splittable=True, due=20.0 + 240)
    at_hub = Order("D", "H", "T", 3, pinned=frozenset([DepartureId("X0", DATE)]))
    today = [by_road, at_hub, replace(B, containers=3)]
    day = weeks(today, [Order("C", "H", "T", 7)], tractors=2)
    early = replace(on(0), id=DepartureId("X0", DATE), departs=6.0)
    day = replace(day, departures={**day.departures, early.id: early})
    assert held(day) == {("B", 3, date(1))}
    rest, solution, verdict = planned(day)
    assert (rest.ahead.held, verdict.penalty) == ({}, 0)
    assert sum(load.containers for load in solution.plan.loads) == 13


def with_trains(day, *trains):
    return replace(day, departures={each.id: each for each in trains})


EARLY = replace(on(0), departs=6.0)  # a tractor brings it two containers


def test_places_are_not_kept_for_coming_orders_where_tractors_may_need_them():
    """The look-ahead counts on today's train, and gives all of tomorrow's to B."""
    day = weeks([replace(A, containers=6)], [replace(B, containers=10)], horizon=2, tractors=1)
    day = with_trains(day, EARLY, on(1))
    day = replace(day, ahead=replace(day.ahead, last_days={"A": date(2), "B": date(1)}))
    solution = solve(look_ahead(day))
    assert solution.plan.loads == (Load("A", on(1).id, 6),)


@pytest.mark.parametrize(("containers", "leaves"), [(2, 0), (6, 1)])
def test_few_tractors_keep_a_last_day_if_they_can_and_else_a_late_train_beats_none(
    containers, leaves
):
    others = [Order("road", "R", "H", 30, splittable=True, unplanned_cost=100_000)]
    day = weeks([replace(A, containers=containers), *others], horizon=2, wait=0, tractors=1)
    day = with_trains(day, EARLY, replace(on(1), paid=True, booked=1))
    assert planned(day)[1].plan.loads == (Load("A", on(leaves).id, containers),)


@pytest.mark.parametrize(
    ("tractors", "later", "holds"), [(1, 4, True), (1, 10, False), (9, 10, True)]
)
def test_nothing_new_is_held_where_both_tractors_and_places_may_run_out(tractors, later, holds):
    day = weeks(
        [WORK, B], [Order("C", "H", "T", 4)], [Order("D", "H", "T", later)], tractors=tractors
    )
    assert bool(held(day)) == holds
    assert held(replace(day, ahead=replace(day.ahead, promised=frozenset("B"))))


@pytest.mark.parametrize(("coming", "loads"), [(6, [10, 4]), (0, [4, 10])])
def test_with_few_tractors_the_free_places_are_left_on_the_train_that_can_still_fill(coming, loads):
    """Tomorrow's train is cheaper for each container, so it is filled first if none is to come."""
    today = [WORK, Order("A", "H", "T", 14, splittable=True)]
    day = weeks(today, [replace(B, containers=coming)] * bool(coming), horizon=2, tractors=1)
    dearer = replace(on(0), price_per_container=100.0)
    day, solution, verdict = planned(with_trains(day, dearer, on(1)))
    assert [load.containers for load in solution.plan.loads] == loads
    assert solution.objective == pytest.approx(verdict.objective)
    assert holding_from(holding_text(holding_of(day))) == holding_of(day)


def test_without_a_daily_train_nothing_is_put_off_for_the_value_of_free_places():
    day = weeks(
        [WORK, replace(B, containers=9)], [], [replace(A, containers=9)], horizon=3, tractors=1
    )
    later = tuple(with_trains(each, on(2, n)) for n, each in enumerate(day.ahead.days, 1))
    day = replace(with_trains(day, on(0), on(2)), ahead=replace(day.ahead, days=later))
    day, solution, _ = planned(day)
    assert holding_of(day).place_values == ()
    assert solution.plan.loads == (Load("B", on(0).id, 9),)


@pytest.mark.parametrize(("days_waiting", "leaves"), [(0, 0), (2, 1)])
def test_no_train_is_added_for_the_last_day_of_what_tractors_have_left_before(days_waiting, leaves):
    order = replace(B, containers=9, days_waiting=days_waiting)
    day = weeks([WORK, order], [replace(A, containers=30)], horizon=2, wait=0, tractors=1)
    day = with_trains(day, on(0), replace(on(1), paid=True, booked=1))
    assert planned(day)[1].plan.loads == (Load("B", on(leaves).id, 9),)


def test_orders_that_have_lapsed_keep_no_tractor_busy():
    lapsed = Order("road", "R", "H", 30, due=-2.0, days_waiting=1)
    assert held(weeks([lapsed, A], [B], tractors=2)) == {("A", 4, date(1))}


def test_scarce_tractors_take_first_what_cannot_go_tomorrow_at_its_own_penalty():
    """Alone, the day would take the order that is cheaper to haul."""
    lapses, keeps = Order("lapses", "R", "T", 9, pickup_by=23.0), Order("keeps", "R", "H", 9)
    day = weeks([replace(each, splittable=True) for each in (lapses, keeps)], tractors=1)
    assert solve(replace(day, ahead=None)).plan.loads == ()
    _, solution, verdict = planned(day)
    assert {leg.order_id for leg in solution.plan.routes[0].legs} == {None, "lapses"}
    assert solution.objective == pytest.approx(verdict.objective)
    assert solution.lower_bound <= solution.objective


@pytest.mark.parametrize(("due", "urgent"), [(25.0, ("A",)), (30.0, ())])
def test_an_appointment_that_has_begun_stays_open_on_the_next_day(due, urgent):
    order = Order("A", "R", "H", 30, splittable=True, deliver_from=20.0, due=due)
    assert holding_of(look_ahead(weeks([order], tractors=1))).urgent == urgent


@pytest.mark.parametrize(
    ("order", "hold", "rule", "words"),
    [
        (A, Hold("A", 4, on(2).id, date(2)), "due", "after its last day, 2027-01-05"),
        (A, Hold("A", 4, on(1).id, date(2)), "unknown_train", "no plan of 2027-01-06"),
        (A, Hold("A", 3, on(1).id, date(1)), "split", "held in parts"),
        (replace(A, due=260.0), Hold("A", 4, on(1).id, date(1)), "due", "after it is due"),
        (replace(A, pickup_by=12.0), Hold("A", 4, on(1).id, date(1)), "pickup", "its pickup_by"),
        (replace(A, origin="F"), Hold("A", 4, on(1).id, date(1)), "cutoff", "misses X1"),
        (replace(A, containers=11), Hold("A", 11, on(1).id, date(1)), "capacity", "room for 10"),
    ],
)
def test_the_checker_refuses_a_promise_that_cannot_be_kept(order, hold, rule, words):
    [violation] = check(committed(weeks([order], wait=1), Holding((hold,))), Plan()).violations
    assert (violation.rule, words in violation.message) == (rule, True)


def test_an_edit_may_neither_move_the_held_nor_take_their_places():
    day = weeks([A, replace(B, containers=7)], horizon=2)
    day = committed(day, Holding((Hold("A", 4, on(1).id, date(1)),)))
    loads = (Load("A", on(0).id, 4), Load("B", on(1).id, 7))
    moved, crowded = (each.message for each in check(day, Plan((), loads)).violations)
    assert moved.startswith("Order A is held. To send it today")
    assert "room for 3 more, and 4 are held" in crowded


def random_weeks(seed):
    day, draw = random_day(seed, containers=8), random.Random(seed)
    days = [
        replace(
            day,
            date=date(n),
            orders={f"{id}+{n}": replace(o, id=f"{id}+{n}") for id, o in day.orders.items()},
            departures={
                id._replace(date=date(n)): replace(each, id=id._replace(date=date(n)))
                for id, each in day.departures.items()
            },
        )
        for n in (1, 2)
    ]
    last_days = {
        id: each.date + dt.timedelta(draw.randint(0, 3))
        for each in (day, *days)
        for id in each.orders
    }
    late = {(id, date(1)): (0, 2) for id in day.stations}
    return replace(day, ahead=Outlook(tuple(days), last_days, late, frozenset()))


@pytest.mark.parametrize(
    ("seeds", "least"), [(range(6, 13), 3), pytest.param(range(40), 8, marks=pytest.mark.long)]
)
def test_on_any_day_the_checker_passes_what_is_held_and_planned(seeds, least):
    holding = 0
    for whole in map(random_weeks, seeds):
        rest, solution = decide(whole, look_ahead, solve)
        verdict, holds = check(rest, solution.plan), holding_of(rest).holds
        assert verdict.violations == ()
        assert verdict.objective == pytest.approx(solution.objective, abs=0.01)
        placed = moved(rest, solution.plan) + Counter(verdict.bill.left)
        for hold in holds:
            placed[hold.order_id] += hold.containers
            assert DATE < hold.departure.date <= whole.ahead.last_days[hold.order_id]
        assert placed == {id: order.containers for id, order in whole.orders.items()}
        holding += bool(holds)
    assert holding >= least


def test_guidance_steers_the_search_and_is_no_part_of_the_money():
    far = Order("far", "F", "T", 3)
    day = look_ahead(weeks([A, far], [replace(B, containers=3)], horizon=2, wait=1))
    instance = instance_of(day)
    [later] = (each for each in instance.trains if each.id == on(1).id)
    assert (later.cost, instance.guidance.trains) == (100_025, {later.id: -100_000})
    assert later.room.places == 3  # four places are kept for A, and three for B


def test_the_bound_with_hindsight_is_the_cheapest_way_to_keep_the_last_days():
    orders = [replace(A, origin="H"), replace(B, ready=48.0)]
    long = make_day(KM, orders, [on(n) for n in range(3)], handling_hours={"transfer": 0})

    def bound(last_day):
        return hindsight_bound(
            long, [Shipment("A", last_day), Shipment("B", date(2))], 600, date(2)
        )

    assert (bound(date(2)), bound(date(1))) == pytest.approx((100_025, 200_050))


def test_without_history_only_a_date_beyond_all_bookings_is_forecast():
    history = recorded({}, DATE, [("T", DATE, 9), ("U", date(2), 1)])
    assert [late_bookings(history, "T", DATE, notice) for notice in (1, 2, 3)] == [(), (), (9,)]
