"""The page on reports: its commands print what it shows, on the tutorial's workspace."""

import openpyxl

from support.manual import assert_shows, blocks, commands, page, save_files

WORKBOOK = "west/reports/2027-01-04/plan-2027-01-04.xlsx"


def test_the_outputs_shown_are_printed(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_files("tutorial")
    assert cli("plan", "west", "--date", "2027-01-04", "--direct").status == 0
    book = openpyxl.load_workbook(WORKBOOK)
    [row] = (row for row in book["Manifests"] if row[2].value == "SO-2")
    row[0].value = "CD101"
    book.save(WORKBOOK)

    examples = blocks(page("reports"))
    assert {block.language for block in examples} == {"console"}
    statuses = []
    for block in examples:
        for (_, *arguments), shown in commands(block):
            status, out, err = cli(*arguments)
            assert_shows(shown, out + err)
            statuses.append(status)
    assert statuses == [0, 0, 2]
