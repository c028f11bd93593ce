"""`init` and `validate`."""

import tomllib

import openpyxl
import pytest
from typer.testing import CliRunner

from landbridge._cli import app
from landbridge._inputs import load_settings
from landbridge._messages.problems import InputError
from landbridge._settings import Settings
from support.tables import NAMES, as_csv, read, rows, write


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def test_init_writes_a_valid_workspace_with_every_setting_explained(tmp_path):
    assert run("init", tmp_path / "new").exit_code == 0
    result = run("validate", tmp_path / "new", "--strict")
    assert (result.exit_code, result.stderr) == (0, "")
    assert load_settings(tmp_path / "new") == Settings(
        confidence={"time": 0.9},
        tractors={"shift_start": "05:00", "shift_end": "21:00"},
        lookahead={"days": 2},
        costs={"tractor_day": 600, "overflow": 10_000},
    )
    text = (tmp_path / "new" / "settings.toml").read_text(encoding="utf-8")
    assert set(tomllib.loads(text)) == set(Settings.model_fields) - {"sources", "emissions"}
    assert "find their train full.\noverflow = " in text
    assert all("  # " in line for line in text.splitlines() if line[:1].isalpha())


def test_init_xlsx_holds_the_same_tables_with_drop_downs_and_notes(tmp_path):
    run("init", tmp_path / "csv")
    run("init", tmp_path / "xlsx", "--xlsx")
    text, sheets = read(tmp_path / "csv"), read(tmp_path / "xlsx")
    for name in NAMES:
        assert sheets[name].drop("file").equals(text[name].drop("file"))
    assert sheets.warnings == ()
    book = openpyxl.load_workbook(tmp_path / "xlsx" / "inputs.xlsx")
    assert all(cell.comment for sheet in book for cell in sheet[1])
    stations = "stations!$A$2:$A$5001"
    lists = [v.formula1 for v in book["demand"].data_validations.dataValidation if v.type == "list"]
    assert sorted(lists) == ['"yes,no"'] * 2 + [stations] * 5


def test_init_leaves_existing_inputs_alone(tmp_path):
    (tmp_path / "Orders.csv").write_text("mine")
    result = run("init", tmp_path)
    assert isinstance(result.exception, InputError)
    assert "already holds Orders.csv" in str(result.exception)
    assert [path.name for path in tmp_path.iterdir()] == ["Orders.csv"]


def test_validate_shows_what_it_understood_and_what_it_set_aside(tmp_path):
    demand = rows("demand", containers={1: "2.5"}, ready=["4.1.2027"], 备注=["急"])
    demand[0][:2] = ["订单号", "起点"]
    write(tmp_path, {"demand.csv": as_csv([["一月订单"], *demand], ";").encode("gbk")})
    result = run("validate", tmp_path, "--date", "2027-01-04")
    assert result.exit_code == 0
    for words in (
        "text, gb18030, separated by semicolon",
        "header   row 2",
        "订单号 -> order_id, 起点 -> origin, destination",
        "ignored  备注",
        "ready: 4.1.2027 is read as 4 January 2027",
        "demand     rows read: 4; set aside: 1",
    ):
        assert words in result.stdout
    assert result.stderr.splitlines()[1].startswith(
        "Set aside: demand.csv, row 4, containers = '2.5'"
    )
    assert 'this column is ignored: "备注"' in result.stderr
    assert len(list(tmp_path.iterdir())) == 4


@pytest.mark.long
def test_data_docs_are_written_even_for_bad_inputs_and_keep_text_as_text(tmp_path):
    markup = "<img src=x onerror=alert(1)> $x {{7*7}}"
    stations = [*rows("stations"), [f"A{markup}", "road", "", "30", "104", ""]]
    write(tmp_path, stations=stations, timetable=rows("timetable", hub=[markup]))
    result = run("validate", tmp_path, "--data-docs")
    assert isinstance(result.exception, InputError)
    site = tmp_path / "reports" / "data-docs"
    assert str(site / "index.html") in result.stdout
    pages = "".join(page.read_text(encoding="utf-8") for page in site.rglob("*.html"))
    assert "hub is a known station" in pages
    assert "onerror=alert(1)" in pages
    assert "<img src=x" not in pages
