"""The hand-outs in Chinese, and text that is awkward for a workbook."""

import re
import shutil

import openpyxl
import pytest

from landbridge._report.files import ReportFolder
from support.workspaces import MONDAY, box

# Ids, and the names of settings, columns and commands, are the same in every language.
_NAMES = (
    r"[a-z]+[_.][\w.]+|[A-Z][A-Z\d-]*\b|landbridge check|--publish|Asia/Shanghai|actuals|depot| t\)"
)


@pytest.mark.long
def test_a_chinese_workbook_has_no_english_and_is_read_back(depot, cli, open_page):
    depot.train("T2", departs="20:00", committed="yes")
    depot.plan_fast()
    depot.boxes("B", {box(1): 12}, empty_from="HUB", live="yes")
    depot.order("C", 11)
    depot.plan(0, "language=zh", "lookahead.days=1")
    folder = ReportFolder(depot.path, MONDAY)
    book = openpyxl.load_workbook(folder.workbook)
    assert {"装车清单", "行车单", "变更", "未排入"} <= set(book.sheetnames)
    for sheet in book:
        rows = [row[:1] for row in sheet.values] if sheet.title == "概览" else sheet.values
        texts = [sheet.title, *(cell for row in rows for cell in row if isinstance(cell, str))]
        assert [text for text in texts if re.search("[a-z]", re.sub(_NAMES, "", text))] == []

    for row in book["装车清单"].iter_rows(min_row=2):
        row[0].value = "T1"
    book["实绩"]["F2"] = 1
    book.save(edited := depot.path.parent / "edited.xlsx")
    assert cli("check", depot.path, edited, "--publish").status == 0
    assert {train for train, *_ in depot.manifests()} == {"T1"}

    page = open_page(folder.page, address="#tractor=HUB-001")
    assert "提重箱" in page.inner_text("#picked") or "等候装箱" in page.inner_text("#picked")
    assert "请设为可拆分" in page.inner_text("#decisions")

    book["实绩"]["C2"] = "T1"
    book.save(edited)
    (depot.path / "actuals").mkdir()
    shutil.copy(edited, depot.path / "actuals")
    depot.plan(1)
    assert depot.rows("SELECT order_id, containers FROM inputs.actuals WHERE containers") == [
        ("A", 1)
    ]

    assert cli("report", depot.path, "--date", MONDAY, "--language", "en").status == 0
    assert "Run sheets" in openpyxl.load_workbook(folder.workbook).sheetnames


@pytest.mark.parametrize("text", ["a\ufffeb", "a_x000D_b", "<r>x</r>", "\uffff", "&P\U0001f600"])
def test_any_text_gives_a_workbook_that_opens_and_is_read_back(depot, cli, text):
    depot.withdraw("A")
    depot.order(text, 1)
    (depot.path / "fleet.csv").write_text(
        f"fleet_id,hired,hub,tractors\n{text},yes,,", encoding="utf-8"
    )
    depot.plan()
    file = ReportFolder(depot.path, MONDAY).workbook
    assert len(openpyxl.load_workbook(file).sheetnames) == 8
    outcome = cli("check", depot.path, file)
    assert "It is the same plan" in outcome.out, outcome
