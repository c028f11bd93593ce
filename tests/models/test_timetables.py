from itertools import pairwise

from landbridge.models.timetables import with_trains_per_day
from support.days import make_day, train


def times(day, hub="H1"):
    return sorted(t.departs for t in day.departures.values() if t.hub == hub)


def day_with(*trains):
    return make_day({"H1 T": 100, "H2 T": 100}, trains=[*trains, train("Y", "H2", departs=6.0)])


def test_each_timetable_holds_the_one_before_and_has_n_trains_on_every_lane():
    day = day_with(*(train(f"X{n}", "H1", departs=at) for n, at in enumerate([9, 12, 15, 22])))
    days = [with_trains_per_day(day, n) for n in range(9)]
    for n, (fewer, more) in enumerate(pairwise(days)):
        assert fewer.departures.items() < more.departures.items()
        assert len(times(fewer)) == len(times(fewer, "H2")) == n
    assert [times(days[n]) for n in (1, 2, 3)] == [[22], [9, 22], [9, 15, 22]]
    assert times(days[5]) == [4.5, 9, 12, 15, 22]


def test_a_booked_train_stays_and_its_copies_are_empty():
    day = day_with(train("X1", "H1", departs=9, booked=3), train("X1+2", "H1", departs=22))
    assert times(with_trains_per_day(day, 0)) == times(with_trains_per_day(day, 1)) == [9]
    more = with_trains_per_day(day, 4)
    assert (len(times(more)), sum(t.booked for t in more.departures.values())) == (4, 3)
