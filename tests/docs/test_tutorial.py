"""The tutorial, step by step: its files are saved, and its commands print what it shows."""

from pathlib import Path

from support.manual import assert_shows, blocks, commands, page


def test_the_tutorial(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("west").mkdir()
    statuses = []
    for block in blocks(page("tutorial")):
        if block.language != "console":
            Path(block.file).write_text(block.text, encoding="utf-8")
            continue
        for (program, *arguments), shown in commands(block):
            if program == "rm":
                Path(*arguments).unlink()
            elif arguments[0] != "serve":  # it never ends; tests/flows runs it
                status, out, err = cli(*arguments)
                assert_shows(shown, out + err)
                statuses.append(status)
    assert statuses[0] == 2  # before the reader has mapped the headers
    assert set(statuses[1:]) == {0}
    assert Path("west/reports/2027-01-04/plan-2027-01-04.html").is_file()
