"""The report of a period."""

import openpyxl
import pytest

from support.workspaces import MONDAY, day


def test_weeks_and_lanes_add_up_to_the_period(depot, cli):
    depot.train("T1", transit_hours=24, price=1000)
    depot.order("A", 4, ready=day(6), due=f"{day(7)} 20:00")
    depot.order("B", 1, "HUB", ready=day(7))
    depot.plan_fast(6)
    depot.delays({"train_id": "T1", "train_date": day(6), "arrives": f"{day(8)} 02:00"})
    depot.plan_fast(7)
    page, book = cli("report", depot.path, "--date", MONDAY, "--until", day(8)).out.split()
    sheets = {
        sheet.title: [dict(zip(header, row, strict=True)) for row in rows]
        for sheet in openpyxl.load_workbook(book)
        for header, *rows in [sheet.values]
    }
    [whole] = sheets["Period"]
    assert (whole["Containers moved"], whole["Train fill"], whole["Late"]) == (5, 0.25, 4)
    assert (whole["Empty km"], whole["Mean hours late"]) == (240, 6)
    for name in ("By week", "By lane"):
        assert [row["Train fill"] for row in sheets[name]] == [0.4, 0.1]
        for column in ("Containers moved", "Cost", "Empty km", "Late"):
            assert sum(row[column] for row in sheets[name]) == pytest.approx(whole[column])
    assert page.endswith(f"period-{MONDAY}-to-{day(8)}.html")
    assert "has no plan from" in cli("report", depot.path, "--date", MONDAY, "--until", day(1)).err
