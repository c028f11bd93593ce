"""The trade's ways of writing a table: each is read as its plain form, or is named."""

import datetime as dt
import gzip
import io
import shutil
import subprocess
import sys
import zipfile

import pytest
import xlsxwriter
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from landbridge._inputs.values.words import read_weekdays
from support.tables import as_csv, as_xlsx, day, read, refusal, rows, warned, write

ORDER, TRAIN = "id,from,to", "train,hub,terminal"


def table(text):
    return [line.split(",") for line in text.split("|")]


def read_as(tmp_path, name, text, *columns):
    inputs = read(write(tmp_path, {f"{name}.csv": text.replace("|", "\n") + "\n"}))
    assert not any(inputs.unreadable.values()), inputs.unreadable
    return inputs[name].select(columns).rows()


@pytest.mark.parametrize(
    ("header", "cells", "containers", "boxes"),
    [
        ("qty", "2x40HQ", 2, None),
        ("qty", "20'GP*3 + 1×40", 3, "1 × 40 ft + 3 × 20 ft"),
        ("qty", "5 TEU", 3, "5 TEU"),
        ("Qty (TEU)", "4", 2, "4 TEU"),
        ("qty,TEU", "3,4", 2, "1 × 40 ft + 2 × 20 ft"),
        ("qty,unit", "4,TEU", 2, "4 × 20 ft"),
        ("箱型,箱量", "20GP,5", 3, "5 × 20 ft"),
        ("Container,Qty", "45G1,5", 5, None),
        ("20GP,40HQ", "2,3", 4, "3 × 40 ft + 2 × 20 ft"),
        ("container,size", "CSQU3054383,20|A,NA,NUE,MSKU9070323,20", 1, "2 × 20 ft"),
        ("qty,箱号", "2,one|A,NA,NUE,2,two", 2, None),
        ("qty,size", "1,20|A,NA,NUE,2,40", 3, "2 × 40 ft + 1 × 20 ft"),
    ],
)
def test_counts(tmp_path, header, cells, containers, boxes):
    text = f"{ORDER},{header}|A,NA,NUE,{cells}"
    assert read_as(tmp_path, "demand", text, "containers", "boxes") == [(containers, boxes)]


@pytest.mark.parametrize(
    "text",
    [
        f"{ORDER},qty,Ready date,Ready time|A,NA,NUE,2,2027-01-04,20:00",
        f"{ORDER},qty,Pickup date,Pickup time|A,NA,NUE,2,4.1.2027,20:00",
        f"{ORDER},qty,ready,Kunde|A,NA,NUE,2,2027-01-04 20:00,Li|,NA,NUE,2,,Subtotal",
        f"{ORDER},qty,提货日期,时间|A,NA,NUE,2,2027-01-04 00:00,8:00 PM",
        "Order,Route,,Qty,Ready,|,From,To,,Date,Time|A,NA,NUE,2,2027-01-04,20:00",
        "订单号,发站,到站,箱量,就绪时间|Order,From,To,Qty,Ready|A,NA,NUE,2,2027-01-04 20:00",
        "订单号 Order,Von/From,到站(To),箱量(Qty),ready|A,NA,NUE,2,2027-01-04 20:00",
        f"{ORDER},qty|Order,To,From,Qty,Ready|A,NUE,NA,2,2027-01-04 20:00",
        f"{ORDER},qty,ready|A,NA,NUE,2,2027-01-04 20:00|#B,NA,NUE,1,|NA total,NA,NUE,2,",
        f"{ORDER},qty,ready|A,NA,NUE,2,2027-01-04 20:00|Ask the yard first,,,,",
    ],
)
def test_layouts_of_one_order(tmp_path, text):
    found = read_as(tmp_path, "demand", text, "order_id", "origin", "containers", "ready")
    assert found == [("A", "NA", 2, dt.datetime(2027, 1, 4, 12, tzinfo=dt.UTC))]


def test_ids_that_all_start_with_a_hash_are_ids(tmp_path):
    text = f"{ORDER},qty|#1001,NA,NUE,2|#1002,NA,NUE,1"
    assert read_as(tmp_path, "demand", text, "order_id") == [("#1001",), ("#1002",)]


@pytest.mark.parametrize(
    ("header", "cells", "departures"),
    [
        ("departs,date", "18:00,2027-01-06", [(6, 18)]),
        ("departs", "2027-01-06 18:00", [(6, 18)]),
        ("departure,ETD", "2027-01-06,18.00", [(6, 18)]),
        ("departs,days", "25:30,Mon", [(5, 1.5)]),
        ("departs,days,valid_to", "01:30 (+1),Sun Mon,2027-01-04", [(4, 1.5), (5, 1.5)]),
        ("departs,days,Day offset", "130,Mon,+1", [(5, 1.5)]),
        ("departs,Mo,Di,Mi", "18:00,x,,✓", [(4, 18), (6, 18)]),
        ("departs,Frequency", "18:00,Tue", [(5, 18)]),
        ("departs,except", "18:00,2027-01-05", [(4, 18), (6, 18)]),
        ("departs,status", "18:00,停运", []),
        ("departs,So", "18:00,", [(4, 18), (5, 18), (6, 18)]),
        ("departs,Active", "18:00,no", []),
        ("departs,M,T,W,T,F,S,S", "18:00,,x,,x,,,", [(5, 18)]),
        ("departs,date", "18:00,|T,CHENGDU,NUE,20:00,2027-01-05", [(4, 18), (5, 20), (6, 18)]),
        (
            "departs,date,status",
            "18:00,,|T,CHENGDU,NUE,18:00,2027-01-05,cancelled",
            [(4, 18), (6, 18)],
        ),
    ],
)
def test_when_trains_run(tmp_path, header, cells, departures):
    folder = write(tmp_path, timetable=table(f"{TRAIN},{header}|T,CHENGDU,NUE,{cells}"))
    trains = day(folder, "horizon_days=3").departures.values()
    assert [(train.id.date.day, train.departs % 24) for train in trains] == departures


@pytest.mark.parametrize(
    ("days", "cells"),
    [
        ("135", ["1010100", "1.3.5..", "M-W-F--", "YNYNYNN", "1 0 1 0 1 0 0"]),
        (
            "123456",
            [
                "daily except Sun",
                "except Sunday",
                "täglich außer So",
                "每天(周日除外)",
                "除周日外每天",
            ],
        ),
        ("1245", ["Mon-Fri, not Wed", "12-45--"]),
        ("1234567", ["1111111", "tgl."]),
        ("0", ["无", "none", "0000000"]),
    ],
)
def test_weekdays(days, cells):
    assert {cell: read_weekdays(cell) for cell in cells} == dict.fromkeys(cells, days)


@pytest.mark.parametrize(
    ("header", "cell", "hours", "words"),
    [
        ("截关时间", "20:00", 22, None),
        ("cutoff_hours", "16:00", 2, "is read as a time on the clock"),
        ("cutoff_hours", "6:00", 6, "is read as hours before"),
        ("cutoff_hours", "90 min", 1.5, None),
    ],
)
def test_cutoffs(tmp_path, header, cell, hours, words):
    text = f"{TRAIN},departs,{header}|T,CHENGDU,NUE,18:00,{cell}"
    assert read_as(tmp_path, "timetable", text, "cutoff_hours") == [(hours,)]
    assert words in warned(tmp_path) if words else not warned(tmp_path)


@pytest.mark.parametrize(
    "text",
    [
        "from,to,miles|CHENGDU,NA,100",
        "from,to,distance|,,miles|CHENGDU,NA,100",
        "from,to,distance,unit|CHENGDU,NA,100,mi",
        "from,to,km|CHENGDU,NA,100 miles",
        "miles,CHENGDU,NA|CHENGDU,0,100|NA,-,0",
        "from/to (miles);CHENGDU;NA|CHENGDU;;100",
    ],
)
def test_distances(tmp_path, text):
    found = read_as(tmp_path, "distances", text, "origin", "destination", "km")
    assert found == [("CHENGDU", "NA", 160.9344)]


@pytest.mark.parametrize("cell", ["closed", "99999"])
def test_a_closed_pair(tmp_path, cell):
    folder = write(tmp_path, distances=rows("distances", km={1: cell}))
    assert day(folder).km("CHENGDU", "007") == float("inf")


@pytest.mark.parametrize(
    "text",
    [
        "name,kind,lat,lon|P,hub,30°45′N,3°30'00''W",
        'id,kind,position|P,hub,"30.75, -3.5"',
        "id,kind,GPS|P,hub,3°30′W 30°45′N",
        "id,kind,BREITE,LAENGE|P,hub,北纬30度45分,3.5 W",
    ],
)
def test_coordinates(tmp_path, text):
    found = read_as(tmp_path, "stations", text, "station_id", "latitude", "longitude")
    assert found == [("P", 30.75, -3.5)]


def marked_up(sheet):
    for cell in sheet[3]:
        cell.font = Font(strike=True)
    sheet.merge_cells("D4:D5")


MARKED = table(f"{ORDER},qty,ready|A,NA,NUE,2,|B,NA,NUE,3,|C,NA,NUE,4,|D,NA,NUE,,")


def test_struck_rows_and_merged_counts(tmp_path):
    write(tmp_path, {"demand.xlsx": as_xlsx(marked_up, demand=MARKED)})
    assert read(tmp_path).demand["order_id", "containers"].rows() == [("A", 2), ("C", 4)]
    assert "row 3: is struck through" in warned(tmp_path)
    assert "row 5, containers: shares a merged count" in warned(tmp_path)


def formatted(sheet):
    marked_up(sheet)
    sheet["A2"].number_format = "0000"
    sheet["F2"].number_format = "yyyy-mm-dd hh:mm"
    sheet["F4"].number_format = "yyyy-mm-dd"
    sheet.row_dimensions[4].hidden = True
    trains = sheet.parent["timetable"]
    for cell, format in {"D2": "[h]:mm", "D3": "hh:mm", "D4": "hh:mm", "E2": "[h]:mm"}.items():
        trains[cell].number_format = format
    sheet.parent["old orders"].sheet_state = "hidden"


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("suffix", ["xls", "ods"])
@pytest.mark.long
def test_older_workbooks_are_read_as_xlsx_is(tmp_path, suffix):
    midnight = dt.datetime(2027, 1, 25)
    demand = [
        [*MARKED[0], "due"],
        [42, "NA", "NUE", 2, dt.datetime(2027, 1, 4, 20), midnight],
        MARKED[2],
        [*MARKED[3], midnight],
        MARKED[4],
        ["E  e", "NA", "NUE", "=1/0"],
    ]
    timetable = [
        [*TRAIN.split(","), "departs", "transit_hours"],
        ["X1", "CHENGDU", "NUE", 25.5 / 24, 300 / 24],
        ["X2", "CHENGDU", "NUE", 1],
        ["X3", "CHENGDU", "NUE", 0],
    ]
    book = as_xlsx(formatted, demand=demand, timetable=timetable, **{"old orders": MARKED})
    (tmp_path / "plan.xlsx").write_bytes(book)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["--convert-to", suffix, "--outdir", tmp_path / "w", tmp_path / "plan.xlsx"]
    subprocess.run(["soffice", profile, "--headless", *convert], check=True, capture_output=True)
    older = read(write(tmp_path / "w", without=["demand", "timetable"]))
    newer = read(write(tmp_path / "x", {"plan.xlsx": book}, without=["demand", "timetable"]))

    assert older.demand["order_id"].to_list() == ["0042", "C", "E e"]
    assert [f"{due:%d %H}" for due in older.demand["due"][:2]] == ["24 16", "25 16"]  # in UTC
    assert older.timetable["departs_hours", "transit_hours"].rows()[:2] == [(1.5, 300), (24, None)]
    for name in ("demand", "timetable"):
        assert older[name].drop("file").equals(newer[name].drop("file"))
    assert [(w.row, w.cause) for w in older.warnings] == [(w.row, w.cause) for w in newer.warnings]
    assert [(p.row, p.column) for p in older.unreadable["demand"]] == [(6, "containers")]


def by_xlsxwriter(cell, **style):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["train\r", "hub", "terminal", "departs", "cutoff_hours"])
        sheet.write_row(1, 0, ["T\r", "CHENGDU", "NUE", "18:00"])
        sheet.write(1, 4, cell, book.add_format(style))
    return data.getvalue()


def test_a_formula_stored_as_zero_is_a_fault(tmp_path):
    [fault] = read(write(tmp_path, {"timetable.xlsx": by_xlsxwriter("=2*3")})).unreadable[
        "timetable"
    ]
    assert (fault.row, fault.cause) == (2, "is a formula with no stored value")


@pytest.mark.parametrize("format_id", [32, 33, 55])
def test_chinese_time_formats_and_escaped_line_ends(tmp_path, format_id):
    source, data = zipfile.ZipFile(io.BytesIO(by_xlsxwriter(0.25, num_format=20))), io.BytesIO()
    with zipfile.ZipFile(data, "w") as book:
        for name in source.namelist():
            book.writestr(name, source.read(name).replace(b'FmtId="20"', b'FmtId="%d"' % format_id))
    timetable = read(write(tmp_path, {"timetable.xlsx": data.getvalue()})).timetable
    assert timetable["train_id", "cutoff_hours"].row(0) == ("T", 6)


def test_a_bare_serial_in_a_1904_workbook(tmp_path):
    demand = [["from", "to", "qty", "ready"], ["NA", "NUE", 1, 44929.5]]
    book = as_xlsx(lambda sheet: setattr(sheet.parent, "epoch", CALENDAR_MAC_1904), demand=demand)
    ready = read(write(tmp_path, {"demand.xlsm": book})).demand["ready"][0]
    assert ready == dt.datetime(2027, 1, 4, 4, tzinfo=dt.UTC)


def test_files_and_sheets_with_trimmings_on_their_names(tmp_path, clean):
    header, *orders = rows("demand")
    sheets = {
        "站点表": rows("stations"),
        "Orders": [header, *orders[:2]],
        "Orders (2)": [header, *orders[2:]],
    }
    files = {
        "plan.xlsx": as_xlsx(**sheets),
        "里程表 2027.csv.gz": gzip.compress(as_csv(rows("distances")).encode()),
    }
    assert day(write(tmp_path, files, without=["stations", "demand", "distances"])) == clean
    assert warned(tmp_path).startswith("plan.xlsx[Orders (2)]: is read as more demand")


def test_all_that_is_passed_over_is_named_until_it_is_dismissed(tmp_path, cli):
    demand = rows("demand", Makler=["a", "b"], Bemerkung=["storniert"], Eingang=["2027-01-02"])
    files = {
        "old.csv": rows("demand"),
        "stations.xlsx": as_xlsx(stations=rows("stations"), Notes=[["Ring Li"]], Blank=[]),
        "archive/2026.csv": rows("demand"),
        "settings.toml": 'horizon_days = 2  # mine\n[input]\ndecimal = "."\n',
    }
    said = warned(write(tmp_path, files, demand=demand))
    for words in (
        "Bemerkung: is ignored, but looks like status: it holds a status",
        '"Makler" (text), "Eingang" (dates)',
        "old.csv: is not read, but has the columns of demand",
        "stations.xlsx[Notes]: is not read",
        "archive: is a folder of tables",
    ):
        assert words in said
    assert len(said.splitlines()) == 5
    assert cli("validate", tmp_path, "--write-settings").err == ""
    settings = (tmp_path / "settings.toml").read_text()
    assert "# mine" in settings
    assert 'perhaps "status"' in settings
    assert not warned(tmp_path)


def test_a_guess_is_said_and_a_header_whose_values_do_not_fit_is_not_read(tmp_path):
    timetable = table(f"{TRAIN},departs,Slots,Frequency|T,CHENGDU,NUE,18:00,4,3")
    inputs = read(write(tmp_path, timetable=timetable))
    assert inputs.timetable["capacity_likely", "days"].row(0) == (4, None)
    assert "Slots: is read as capacity, which is a guess" in warned(tmp_path)
    assert '"Frequency" (numbers)' in warned(tmp_path)
    assert "has an unknown unit" in refusal(
        write(tmp_path, demand=table(f"{ORDER},qty,Ready (MSK)|A,NA,NUE,1,"))
    )


def test_a_status_that_is_not_understood_is_named_until_the_settings_explain_it(tmp_path):
    statuses = ["Confirmed", "on hold", "X", ""]
    write(tmp_path, demand=rows("demand", status=statuses, Cancelled=["no", "", "", "yes"]))
    assert [line.split('"')[1] for line in warned(tmp_path).splitlines()] == ["on hold", "X"]
    assert list(day(tmp_path).orders) == ["0042", "1002", "C"]
    explained = ("input.statuses.on hold=open", "input.statuses.x=cancelled")
    assert (warned(tmp_path, *explained), list(day(tmp_path, *explained).orders)) == (
        "",
        ["0042", "1002"],
    )


def test_one_fault_in_many_rows_is_one_message_and_the_summary_counts_them(depot, cli):
    for n in range(9):
        depot.order(f"B{n}", "some")
    _, out, err = cli("plan", depot.path, "--date", "2027-01-04", "--direct")
    assert "9 input rows, not in this plan" in out
    [line] = err.splitlines()
    assert "The same in 8 more rows: 4, 5, 6, 7, 8, …" in line


@pytest.mark.long
def test_a_warning_reaches_a_new_python_and_reports_show_the_boxes(depot, cli):
    (depot.path / "demand.csv").write_text(f"{ORDER},qty,Makler\nA,TOWN,WEST,3x20GP,Li\n")
    program = "import sys, landbridge; landbridge.plan(sys.argv[1], '2027-01-04')"
    done = subprocess.run(
        [sys.executable, "-c", program, depot.path], capture_output=True, text=True
    )
    assert 'InputWarning: demand.csv, row 1: this column is ignored: "Makler"' in done.stderr
    assert "3 × 20 ft in all" in cli("explain", depot.path, "A", "--date", "2027-01-04").out
    assert "3 × 20 ft" in next(depot.path.glob("reports/*/*.html")).read_text("utf-8")
