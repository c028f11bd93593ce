"""Fleets, hours, appointments, needs and pins: how they are read, and what is said of bad ones."""

import pytest

from landbridge._inputs import load_settings
from landbridge._messages.problems import InputError
from landbridge.expectations import validate
from support.tables import MONDAY, as_xlsx, day, read, rows, write

FLEET = [
    ["车队", "Home hub", "外协", "Trucks", "Days", "Start", "End", "Day rate", "资质"],
    ["late", "chengdu", "", 3, "Mon-Fri", "13:00", "1:00 am", "¥750", "Dangerous goods, 冷藏"],
    ["carrier", "", "是", "", "", "", "", 500, "none"],
    ["weekend", "CHENGDU", "no", 9, "Sat Sun", "", "", "", ""],
]


def judged(folder, *overrides):
    return validate(read(folder), load_settings(folder, overrides), MONDAY)


def by_row(problems):
    return {(p.file, p.row, p.column): f"{p.cause}. {p.remedy}" for p in problems}


def assert_says(problems, expected):
    said = by_row(problems)
    assert said.keys() == expected.keys()
    assert {key: words for key, words in expected.items() if words not in said[key]} == {}, said


@pytest.mark.parametrize("files", [{"fleet.csv": FLEET}, {"more.xlsx": as_xlsx(车队=FLEET)}])
def test_a_fleet_under_a_planners_headers(tmp_path, files):
    fleets = day(write(tmp_path, files)).fleets
    assert fleets.keys() == {"late", "carrier"}
    late, carrier = fleets["late"], fleets["carrier"]
    assert (late.hub, late.tractors, late.start, late.end) == ("CHENGDU", 3, 13, 25)
    assert (late.tractor_day, late.offers) == (750, {"dangerous", "reefer"})
    assert (carrier.hired, carrier.tractors, carrier.offers) == (True, None, set())
    assert read(tmp_path).warnings == ()


def test_hours_appointments_needs_and_pins_reach_the_day(tmp_path):
    more = {
        "Latest pickup": ["2027-01-04", "2027-01-04", "", ""],
        "Time": ["", "9:30", "", ""],
        "Deliver from": {3: "2027-01-04 14:00"},
        "Booked": ["yes"] * 4,  # as it may have stood in a table before it meant a date
        "needs": {0: "DG / Heavy"},
        "指定车次": {0: "X2"},
        "pin_hub": {0: "Chengdu"},
    }
    tables = {
        "stations": rows("stations", 营业时间={1: "周一 8:00-12:00 13:00-17:00"}),
        "demand": rows("demand", **more),
        "distances": [*rows("distances", minutes={1: "90"}), ["CHENGDU", "007", "72.5", ""]],
    }
    found = day(write(tmp_path, **tables))
    first, second, _, road = (found.orders[id] for id in ("0042", "1002", "C", "D"))
    assert found.stations["007"].opening == ((8, 12), (13, 17))
    assert (first.pickup_by, second.pickup_by, road.deliver_from) == (24, 9.5, 14)
    assert (first.needs, first.pin_train, first.pin_hub) == (
        {"dangerous", "heavy"},
        "X2",
        "CHENGDU",
    )
    assert found.listed_hours == dict.fromkeys([("CHENGDU", "007"), ("007", "CHENGDU")], (1.5,) * 3)


def test_bad_hours_and_fleets_stop_the_run(tmp_path):
    fleet = "fleet_id,hub,hired,shift_end\na,Chengdo,,\nb,,,\nc,007,,\nd,,yes,\nd,,yes,late\n"
    distances = "origin,destination,km,hours\nCHENGDU,007,70,1\nCHENGDU,007,70,2\nNA,007,200,-1\n"
    stations = rows("stations", opening_hours={1: "office hours"})
    write(tmp_path, {"fleet.csv": fleet, "distances.csv": distances}, stations=stations)
    with pytest.raises(InputError) as caught:
        judged(tmp_path)
    expected = {
        ("stations.csv", 3, "opening_hours"): "cannot be read as opening hours. Write it like",
        ("distances.csv", 2, "hours"): "differs from the same pair in distances.csv, row 3",
        ("distances.csv", 3, "hours"): "differs from the same pair in distances.csv, row 2",
        ("distances.csv", 4, "hours"): "must be from 0",
        ("fleet.csv", 2, "hub"): "the nearest is CHENGDU",
        ("fleet.csv", 3, "hub"): "is blank, though the fleet is not hired",
        ("fleet.csv", 4, "hub"): "is a road station",
        ("fleet.csv", 5, "fleet_id"): "is also in fleet.csv, row 6",
        ("fleet.csv", 6, "fleet_id"): "is also in fleet.csv, row 5",
        ("fleet.csv", 6, "shift_end"): "is not a time of day",
    }
    assert_says(caught.value.problems, expected)


DEMAND = """\
order_id,origin,destination,containers,ready,due,pickup_by,deliver_from,needs,pin_train,pin_hub
a,NA,NUE,1,2027-01-04 10:00,,2027-01-04 09:00,,,,
b,NA,007,1,,2027-01-04 10:00,,2027-01-04 11:00,,,
c,NA,NUE,1,,,,,,,007
d,NA,NUE,1,,,,,,,NOWHERE
e,NA,007,1,,,,,,X1,
f,NA,NUE,1,,,,,yes,,
g,NA,NUE,1,,,,,,x1,
h,1001,NUE,1,,,,,dangerus,,
i,NA,007,1,,,,,reefer,,
j,1001,NUE,1,,,2027-01-04,,,,
k,NA,NUE,1,,,,2027-01-20,,,
"""


def test_an_order_is_set_aside_for_its_own_faults_and_kept_if_others_cannot_serve_it(tmp_path):
    tables = {
        "stations": rows("stations", opening_hours={1: "Mo-Fr 08:00-17:00; PH off"}),
        "timetable": rows("timetable", offers={0: "dangerous"}),
        "distances": rows("distances", hours=["300", "75"]),
    }
    fleet = "fleet_id,hub,hired,days\nspot,CHENGDU,yes,Sun\n"
    write(tmp_path, {"demand.csv": DEMAND, "fleet.csv": fleet}, **tables)
    validation = judged(tmp_path, "tractors.break_minutes=20")
    rejected = {
        ("demand.csv", 2, "pickup_by"): "is before ready",
        ("demand.csv", 3, "due"): "is before deliver_from",
        ("demand.csv", 4, "pin_hub"): "is a road station",
        ("demand.csv", 5, "pin_hub"): "is not a known station",
        ("demand.csv", 6, "pin_train"): "is given for a road order",
        ("demand.csv", 7, "needs"): "does not say what",
    }
    assert_says(validation.rejected, rejected)
    assert validation.inputs.demand["order_id"].to_list() == list("ghijk")
    warnings = {
        ("demand.csv", 8, "pin_train"): "stays unplanned. Correct it (the nearest is X1)",
        ("demand.csv", 9, "needs"): "(the nearest is dangerous), or add it to a train's offers",
        ("demand.csv", 10, "needs"): "no fleet offers reefer",
        ("demand.csv", 11, "pickup_by"): "no tractor loads this order",
        ("demand.csv", 12, "deliver_from"): "no tractor delivers to a terminal",
        ("stations.csv", 2, "tractors"): "with a fleet table only its rows exist",
        ("stations.csv", 3, "opening_hours"): "public holidays are not known",
        ("distances.csv", 2, "hours"): "is ignored on the way to a terminal",
        ("distances.csv", 3, "hours"): "If it is in minutes",
        ("fleet.csv", 2, "hub"): "is ignored, since a hired trip",
        ("fleet.csv", 2, "days"): "no fleet works on a Monday",
        ("settings.toml", None, "tractors.break_minutes"): "no breaks are planned",
    }
    assert_says(validation.warnings, warnings)


def test_a_break_needs_a_length(tmp_path):
    with pytest.raises(InputError, match="--set, tractors: has break_after_hours, and so needs"):
        load_settings(tmp_path, ["tractors.break_after_hours=4"])
