"""Where the table stands in its file, and what its headers are called."""

import datetime as dt
import io
import json

import pytest
import xlsxwriter

from support.tables import as_csv, as_xlsx, day, read, refusal, rows, warned, write

DEMAND = rows("demand")
HEADER, *ORDERS = DEMAND
TITLED = [["Orders, January; origin: TMS"], [], *DEMAND]
GAPPED = [["", *row[:2], "", *row[2:], ""] for row in [HEADER, ORDERS[0], [""] * 7, *ORDERS[1:]]]

TEXTS = {
    "semicolons": as_csv(DEMAND, ";"),
    "tabs": as_csv(DEMAND, "\t"),
    "sep line": "sep=~\r\n" + as_csv(DEMAND, "~"),
    "CRLF": as_csv(DEMAND, line_end="\r\n"),
    "CR": as_csv(DEMAND, line_end="\r"),
    "no last line end": as_csv(DEMAND).rstrip(),
    "spaces after commas": as_csv(DEMAND).replace(",", ", "),
    "title rows": as_csv(TITLED, ";"),
    "empty rows and columns": as_csv(GAPPED) + "\n\n",
    "quoted line break": as_csv(rows("demand", remark={0: 'call first,\n"urgent"'})),
    "header again": as_csv([*DEMAND[:3], HEADER, *DEMAND[3:]]),
}


@pytest.mark.parametrize("form", TEXTS)
def test_layouts_of_text(tmp_path, clean, form):
    assert day(write(tmp_path, {"demand.csv": TEXTS[form]})) == clean


@pytest.mark.parametrize("table", [TITLED, GAPPED], ids=["title rows", "empty rows and columns"])
def test_layouts_of_sheets(tmp_path, clean, table):
    assert day(write(tmp_path, {"demand.xlsx": as_xlsx(Sheet1=table)})) == clean


def test_rows_are_counted_as_a_spreadsheet_shows_them_and_unknown_columns_are_kept(tmp_path):
    table = [["Title"], [], *rows("demand", 备注={0: "two\nlines"})]
    demand = read(write(tmp_path, {"demand.csv": "sep=,\n" + as_csv(table)})).demand
    assert demand["row"].to_list() == [4, 5, 6, 7]
    assert json.loads(demand["extra"][0]) == {"备注": "two lines"}
    assert demand["extra"][1] is None


@pytest.mark.parametrize("label", ["Total", "合计：", "Gesamtsumme", ""])
def test_a_total_row_is_reported_and_not_read(tmp_path, clean, label):
    write(tmp_path, demand=[*DEMAND, [label, "", "", "24", "", "", ""]])
    assert day(tmp_path) == clean
    assert warned(tmp_path).startswith("demand.csv, row 6: is a total")


def test_an_order_called_total_and_an_unfinished_last_row_are_not_totals(tmp_path):
    table = [*rows("demand", order_id={3: "Total"}), ["", "", "", "5", "", "", ""]]
    assert read(write(tmp_path, demand=table)).demand["containers"].to_list() == [12, 3, 7, 2, 5]


def test_merged_cells_give_their_value_to_each_row(tmp_path, clean):
    def merge(sheet):
        sheet.insert_cols(4)
        sheet.merge_cells("A1:H1")
        sheet.merge_cells("C3:D3")
        sheet.merge_cells("C4:D6")

    assert day(write(tmp_path, {"demand.xlsx": as_xlsx(merge, Sheet1=TITLED)})) == clean


def test_a_formula_gives_its_stored_value(tmp_path, clean):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        sheet = book.add_worksheet()
        for i, row in enumerate(DEMAND):
            sheet.write_row(i, 0, row)
        sheet.write_formula("D2", "=D3*4", None, 12)
    assert day(write(tmp_path, {"demand.xlsx": data.getvalue()})) == clean


def test_a_failed_or_uncalculated_formula_is_not_a_blank(tmp_path):
    book = as_xlsx(Sheet1=rows("demand", due={0: "=E2+21", 1: "#N/A"}))
    problems = read(write(tmp_path, {"demand.xlsx": book})).unreadable["demand"]
    assert [(p.row, p.column, p.cause) for p in problems] == [
        (2, "due", "is a formula with no stored value"),
        (3, "due", "is a spreadsheet's error"),
    ]


def test_hidden_rows_are_read_and_warned_of(tmp_path, clean):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = True

    assert day(write(tmp_path, {"demand.xlsx": as_xlsx(hide, Sheet1=DEMAND)})) == clean
    assert "row 3: is hidden" in warned(tmp_path)


def test_an_unquoted_comma_does_not_shift_a_row_silently(tmp_path):
    write(tmp_path, {"distances.csv": "origin,destination,km\nCHENGDU,NUE,10,214\n"})
    [problem] = read(tmp_path).unreadable["distances"]
    assert (problem.row, problem.cause) == (2, "has 4 cells under 3 headers")


HEADERS = {
    "case and spacing": (
        "demand",
        " Order ID,ORIGIN ,Destination,Containers*,Ready,DUE,Splittable",
    ),
    "synonyms": ("demand", "Order No.,From,To,Qty,Ready date,Deadline,Can split?"),
    "Chinese demand": ("demand", "订单号,起点,终点,箱数（个）,就绪时间,交货期,可拆分"),
    "German": ("demand", "Auftrag,Von,Nach,Anzahl,Bereit ab,Fällig,Teilbar"),
    "Chinese timetable": (
        "timetable",
        "车次,起点,终点,发车时间,班期,失效日期,运力,截关提前(小时),价格(元)",
    ),
    "units": ("distances", "From,To,Distance (km)"),
}


@pytest.mark.parametrize("form", HEADERS)
def test_headers(tmp_path, clean, form):
    name, header = HEADERS[form]
    write(tmp_path, **{name: [header.split(","), *rows(name)[1:]]})
    assert day(tmp_path) == clean
    assert warned(tmp_path) == ""


def test_columns_in_any_order(tmp_path, clean):
    assert day(write(tmp_path, demand=[row[::-1] for row in DEMAND])) == clean


def test_a_unit_in_the_header_is_converted(tmp_path, clean):
    distances = rows("distances", km=["10214000", "72500"])
    distances[0][2] = "Distance [m]"
    timetable = rows("timetable", cutoff_hours=["90", "", dt.time(2)])
    timetable[0][7] = "cutoff_minutes"
    write(tmp_path, {"timetable.xlsx": as_xlsx(Sheet1=timetable)}, distances=distances)
    assert day(tmp_path) == clean


@pytest.mark.parametrize(
    ("name", "position", "header"),
    [
        ("demand", 3, "containers (tons)"),
        ("timetable", 8, "price (€)"),
        ("demand", 4, "ready (UTC)"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_an_error(tmp_path, name, position, header):
    table = rows(name)
    table[0][position] = header
    assert f"row 1, {header}: has an unknown unit" in refusal(write(tmp_path, **{name: table}))


def test_a_duration_without_a_unit_is_warned_of(tmp_path):
    write(tmp_path, timetable=rows("timetable", Transit=["16"]))
    assert "Transit: names no unit" in warned(tmp_path)


def test_a_setting_maps_a_companys_own_names(tmp_path, clean):
    table = [["Ref", "Pick-up", "Drop", "Quantity", *HEADER[4:], "Quantity 40ft HC"]]
    table += [[*row[:3], "9999", *row[4:], row[3]] for row in ORDERS]
    assert "origin: this column is missing" in refusal(write(tmp_path, demand=table))
    (tmp_path / "settings.toml").write_text(
        '[input.columns.demand]\nref = "order_id"\n"Pick-up" = "origin"\nDrop = "destination"\n'
        '"Quantity 40ft HC" = "containers"'
    )
    assert day(tmp_path) == clean


def test_a_near_miss_of_an_optional_column_is_warned_of_until_it_is_mapped(tmp_path):
    write(tmp_path, demand=[[*HEADER[:-1], "splitable"], *ORDERS])
    assert "splitable: is ignored, but looks like splittable" in warned(tmp_path)
    assert warned(tmp_path, 'input.columns.demand.splitable=""') == ""


def test_two_headers_for_one_column_are_an_error(tmp_path):
    table = [["from", "to", "qty", "boxes"], ["NA", "NUE", "1", "2"]]
    assert "boxes: this and 'qty' both stand for containers" in refusal(
        write(tmp_path, demand=table)
    )
