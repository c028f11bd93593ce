"""The page, the workbook and `check`, on a day with hours, breaks, a night shift and carriers."""

import shutil

import openpyxl
import pytest

import landbridge
from landbridge._report.files import ReportFolder
from support.tables import write
from support.workspaces import MONDAY, rows

pytestmark = pytest.mark.xdist_group("drivers")

LONG = "=a carrier with a very long name: [%s]/'"
# The night shift is at TOWN at 23:00 and MILL at 01:00, which opens at 02:00.
FILES = {
    "stations.csv": "station_id,kind,opening_hours,load_hours,unload_hours\n"
    "HUB,hub,,0.5,0.5\nTOWN,road,,0.5,0.5\nMILL,road,02:00-06:00,0.5,0.5\nWEST,terminal,,,\n",
    "timetable.csv": "train_id,hub,terminal,departs\nT1,HUB,WEST,18:00\n",
    "distances.csv": "origin,destination,km,hours\n"
    "HUB,TOWN,60,1\nTOWN,MILL,90,1.5\nMILL,HUB,150,2.5\nHUB,WEST,9000,\n",
    "demand.csv": "order_id,origin,destination,containers,pickup_by,needs\n"
    "A,TOWN,MILL,1,2027-01-04 23:00,\nB,HUB,TOWN,1,,cold\nC,HUB,TOWN,1,,heavy\n",
    "fleet.csv": [
        ["fleet_id", "hub", "hired", "tractors", "shift_start", "shift_end", "per trip", "offers"],
        ["night", "HUB", "no", 1, "22:00", "08:00", 0, ""],
        ["spare", "HUB", "no", 0, "", "", 0, ""],
        [LONG % 1, "", "yes", 2, "", "", 9000, "cold"],
        [LONG % 2, "", "yes", 1, "", "", 9000, "heavy"],
    ],
    "settings.toml": "[tractors]\nbreak_after_hours = 2\nbreak_minutes = 30\n",
}


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    workspace = write(tmp_path_factory.mktemp("drivers"), FILES)
    landbridge.plan(workspace, MONDAY)
    return workspace


def records(sheet):
    header, *cells = sheet.values
    return [dict(zip(header, row, strict=True)) for row in cells]


def test_the_run_sheet_shows_waits_and_breaks_and_each_carrier_has_its_sheet(planned):
    book = openpyxl.load_workbook(ReportFolder(planned, MONDAY).workbook)
    _, loaded, home, *hired = records(book["Run sheets"])
    notes = "Waits and breaks"
    assert "01:30–02:00 Wait for MILL to open" in loaded[notes]
    assert loaded["To do at destination"] == "Leave the container\nOpen 02:00–06:00"
    assert f"{loaded['Unloads']:%a %H:%M}" == "Tue 02:00"
    said = "\n".join(leg[notes] for leg in (loaded, home))
    stored = rows(planned, "SELECT starts_at, ends_at FROM breaks")
    assert said.count("Break") == len(stored) == 2
    assert all(f"{starts:%H:%M}–{ends:%H:%M} Break" in said for starts, ends in stored)
    assert [(leg["Home hub"], leg["Fleet"]) for leg in hired] == [(None, LONG % n) for n in (1, 2)]

    names = [name for name in book.sheetnames if name.startswith("Hired")]
    assert names == ["Hired =a carrier with a very lo", "Hired =a carrier with a ver (2)"]
    trips = [(trip["Order"], trip["Needs"]) for name in names for trip in records(book[name])]
    assert trips == [("B", "cold"), ("C", "heavy")]
    assert book[names[0]]["A2"].data_type == "s"


@pytest.mark.long
def test_the_chart_shows_them_past_midnight(planned, open_page):
    page = open_page(ReportFolder(planned, MONDAY).page)
    assert "1 tractor and 2 hired trips" in page.inner_text(".lead")
    page.select_option("#tractor-filter", label="Of night")
    assert page.locator('#gantt [fill="#1a9b5b"]').count() == 2
    assert page.locator('#gantt [fill="#f3cfcb"]').count() == 1
    assert {"22:00", "02:00⁺¹"} <= set(page.locator("#gantt text").all_text_contents())
    page.locator("#tabs").get_by_role("button", name="Waits and breaks").click()
    assert "Wait for MILL to open" in page.inner_text("#table")


@pytest.mark.long
def test_a_move_can_be_given_to_a_carrier_that_has_trips_left(planned, tmp_path, cli):
    workspace = shutil.copytree(planned, tmp_path / "copy")
    file = ReportFolder(workspace, MONDAY).workbook
    book = openpyxl.load_workbook(file)
    sheet = book["Run sheets"]

    def check(*options):
        for cell in sheet["I"]:
            cell.data_type = "s"  # as the column's format keeps a typed id
        book.save(file)
        return cli("check", workspace, file, *options)

    assert "the same plan as run 1" in check().out
    sheet["I2"] = "spare"
    assert "row 3, Fleet = 'night': differs from spare in an earlier row" in check().err
    sheet["I2"] = sheet["I3"] = sheet["I4"] = None
    assert "row 2: Tractor night-001 needs a fleet_id: night or spare" in check().out

    sheet.delete_rows(2, 3)
    sheet.append(["extra", None, 1, "TOWN", "MILL", "A", None, None, LONG % 2])
    row = sheet.max_row
    assert f"Run sheets row {row}: {LONG % 2} sends out 2 tractors, but has 1" in check().out
    sheet.cell(row, 9, LONG % 1)
    assert "Published as run 2" in check("--publish").out
    assert rows(workspace, "SELECT hired_trips FROM kpis") == [(3,)]
