"""Each rule, against the real Great Expectations. A run takes a while, so faults share runs."""

import json
from pathlib import Path

import pytest

from landbridge._inputs import load_settings
from landbridge._messages.problems import InputError
from landbridge.expectations import validate
from support.tables import MONDAY, read, rows, write

DAYS = Path(__file__).parents[1] / "days"

# A row, the column that the message names, and some of its words.
ERRORS = {
    "stations.csv": [
        ("station_id,kind,lat,lon,tractors,load_hours_min,load_hours_likely,load_hours_max",),
        ("H,hub,30,104,0,,,",),
        ("R,road,31,104,,0,0,0",),
        ("T,terminal,50,11,,,,",),
        ("FAR,terminal,,,,,,",),
        ("LOST,road,,,,,,", "latitude", "an order needs the distance from LOST to H"),
        ("A,road,30,105,,,,", "station_id", "is also in stations.csv, row 8"),
        ("A,road,30,106,,,,", "station_id", "is also in stations.csv, row 7"),
        (",road,30,105,,,,", "station_id", "is blank"),
        ("B,port,30,105,,,,", "kind", "is not a kind of station"),
        ("C,road,104,30,,,,", "latitude", "look swapped"),
        ("D,road,0,0,,,,", "latitude", "(0, 0)"),
        ("E,road,30,,,,,", "longitude", "is blank, though"),
        ("F,hub,30,105,-1,,,", "tractors", "must be from 0"),
        ("G,road,30,105,,1,,3", "load_hours_likely", "is blank, though"),
        ("I,road,30,105,,2,1,3", "load_hours_likely", "is less than load_hours_min"),
        ("J,road,30,105,,1,3,2", "load_hours_max", "is less than load_hours_likely"),
    ],
    "timetable.csv": [
        ("train_id,hub,terminal,departs,days,valid_from,valid_to,price,transit_hours",),
        ("X,H,T,08:00,Mon,,,,",),
        ("X,H,T,09:00,Tue,,2027-01-31,,",),
        ("X,H,T,10:00,Tue,2027-01-27,,,",),  # the two periods share no Tuesday
        ("X,H,T,11:00,Mon-Tue,2027-02-01,,,", "train_id", "same date as row 2"),
        ("A,R,T,08:00,,,,,", "hub", "is a road station"),
        ("B,H,R,08:00,,,,,", "terminal", "is a road station"),
        ("C,H,TT,08:00,,,,,", "terminal", "(the nearest is T)"),
        ("D,H,T,,,,,,", "departs", "is blank"),
        ("E,H,T,08:00,,2027-02-01,2027-01-31,,", "valid_to", "is before valid_from"),
        ("F,H,T,08:00,,,,-5,", "price", "must be from 0"),
        ("G,H,FAR,08:00,,,,100,", "terminal", "neither listed nor estimated"),
        ("I,H,FAR,08:00,,,,100,300",),
    ],
    "distances.csv": [
        ("origin,destination,km",),
        ("H,H,0",),
        ("H,R,120", "km", "differs from the same pair in distances.csv, row 4"),
        ("H,R,130", "km", "differs from the same pair in distances.csv, row 3"),
        ("R,T,-1", "km", "must be from 0"),
        ("H,T,10214000", "km", "If it is in metres"),
        ("H,NOWHERE,5", "destination", "is not a known station"),
    ],
}
BAD_ORDERS = [
    ("order_id,origin,destination,containers,ready,due",),
    ("good,NA,NUE,1,2027-01-04,2027-01-04",),
    ("a,Chengdo,NUE,1,,", "origin", "the nearest is CHENGDU"),
    ("b,NA,1001,1,,", "destination", "nothing moves from road to rail"),
    ("c,NUE,1001,1,,", "destination", "nothing moves from terminal to rail"),
    ("d,NA,NA,1,,", "destination", "is the same as the origin"),
    ("e,NA,NUE,2.5,,", "containers", "is not a whole number"),
    ("f,NA,NUE,-2,,", "containers", "must be from 1 to 10,000"),
    ("g,NA,NUE,10001,,", "containers", "must be from 1 to 10,000"),
    ("h,NA,NUE,1,2027-01-04 10:00,2027-01-04 09:00", "due", "'2027-01-04 09:00': is before ready"),
    ("i,NA,NUE,1,,soon", "due", "is not a date"),
    ("j,NA,NUE,1,,", "order_id", "is also in demand/b.csv, row 3"),
    ("k,Twin,NUE,1,,", "origin", "It fits P and Q"),
]


def text(lines):
    return "".join(f"{line[0]}\n" for line in lines)


def run(folder, *overrides, **options):
    return validate(read(folder, *overrides), load_settings(folder, overrides), MONDAY, **options)


def assert_reported(problems, file, lines):
    """Each faulty line has just its own message, and no other line has any."""
    found = [problem for problem in problems if problem.file == file]
    expected = {row: line for row, line in enumerate(lines, start=1) if len(line) > 1}
    assert sorted((p.row, p.column) for p in found) == [(r, e[1]) for r, e in expected.items()]
    for problem in found:
        assert expected[problem.row][2] in str(problem)


@pytest.fixture(scope="module")
def errors(tmp_path_factory):
    files = {name: text(lines) for name, lines in ERRORS.items()}
    files["demand.csv"] = "origin,destination,containers\nLOST,T,1\nR,T,0\n"
    with pytest.raises(InputError) as caught:
        run(write(tmp_path_factory.mktemp("errors"), files))
    return caught.value.problems


@pytest.mark.parametrize("file", ERRORS)
def test_every_error_of_every_table_is_reported_at_once(errors, file):
    assert_reported(errors, file, ERRORS[file])


@pytest.fixture
def bad_orders(tmp_path):
    files = {
        "demand/a.csv": text(BAD_ORDERS),
        "demand/b.csv": text([*BAD_ORDERS[:2], ("j,NA,NUE,2,,",)]),
    }
    twins = [[id, "road", "Twin", "30", "104", ""] for id in "PQ"]
    return write(tmp_path, files, stations=rows("stations") + twins)


def test_bad_orders_are_set_aside_and_the_day_goes_on(bad_orders):
    validation = run(bad_orders)
    assert_reported(validation.rejected, "demand/a.csv", BAD_ORDERS)
    assert [p.cause for p in validation.rejected if p.file == "demand/b.csv"] == [
        "is a copy of demand/a.csv, row 2, which is the one that counts",
        "is also in demand/a.csv, row 12",
    ]
    assert validation.inputs.demand["order_id"].to_list() == ["good"]
    assert validation.rejected_order_ids == set("abcdefghijk")
    summary = json.loads(json.dumps(validation.suites))[2]
    assert (summary["table"], summary["rows"], summary["rejected_rows"]) == ("demand", 14, 13)


def test_strict_stops_at_bad_orders(bad_orders):
    with pytest.raises(InputError) as caught:
        run(bad_orders, strict=True)
    assert len(caught.value.problems) == 13


def test_what_is_suspicious_but_possible_only_warns(tmp_path):
    stations = rows("stations", tractors={1: "3"}, latitude={2: ""}, longitude={2: ""})
    stations += [["DUI", "terminal", "", "6.77", "51.43", ""]]
    stations += [["HAM", "terminal", "", "53.55", "9.99", ""]]
    timetable = rows("timetable", min_load=["42"], transit_hours={1: "16"})
    timetable += [["OLD", "CHENGDU", "DUI", "08:00", "", "2026-12-31", *[""] * 5]]
    distances = [*rows("distances", km=["1021"]), ["NA", "CHENGDU", "150"]]
    validation = run(write(tmp_path, stations=stations, timetable=timetable, distances=distances))
    assert validation.rejected == ()
    assert [(p.file[:-4], p.row, p.column, p.cause[:28]) for p in validation.warnings] == [
        ("stations", 7, "latitude", "is far from every other stat"),
        ("stations", 3, "tractors", "is ignored, since only hubs "),
        ("timetable", 5, "valid_to", "every train to DUI has expir"),
        ("timetable", 3, "transit_hours", "would take over 200 km/h"),
        ("timetable", 2, "min_load", "is more than capacity_max, s"),
        ("distances", 2, "km", "is shorter than the great ci"),
        ("stations", 4, "latitude", "NA has no coordinates, so it"),
    ]


def test_a_short_distance_in_metres_is_caught_by_the_map(tmp_path):
    stations = rows("stations", latitude={1: "30.7"}, longitude={1: "104.2"})
    write(tmp_path, stations=stations, distances=rows("distances", km={1: "15200"}))
    with pytest.raises(InputError, match="row 3, km = '15200': looks like metres"):
        run(tmp_path)


def test_a_day_with_no_orders_trains_or_coordinates_is_valid(tmp_path):
    tables = {name: rows(name)[:1] for name in ("timetable", "demand", "distances")}
    validation = run(write(tmp_path, stations=[row[:2] for row in rows("stations")], **tables))
    assert [p.cause[:24] for p in validation.warnings] == ["has a header and no rows"] * 3
    assert [suite["failed"] for suite in validation.suites] == [0] * 4


def test_without_estimates_an_unlisted_road_is_closed_rather_than_an_error(tmp_path):
    write(tmp_path, stations=[row[:2] for row in rows("stations")])
    assert run(tmp_path, "distances.estimate_missing=false").warnings == ()


def test_a_day_that_uses_nearly_every_rule_passes():
    validation = run(DAYS / "rich-1", strict=True)
    assert len(validation.inputs.demand) == 28
