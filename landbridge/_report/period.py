"""A period's page and workbook: its figures in all, by week and by lane."""

import datetime as dt
import io
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import polars as pl
import xlsxwriter

from landbridge import sql
from landbridge._messages.paths import replace_file
from landbridge._messages.problems import InputError, Problem
from landbridge._process.ownership import hand_over_reports
from landbridge._report.page import templates
from landbridge._report.sheets import DATE, WHOLE, ReportBook, SheetColumn, add_table
from landbridge._warehouse import reading
from landbridge._warehouse.runs import current_runs
from landbridge.models.messages import catalogue
from landbridge.sql.engine import Connection, select

_PERCENT = "0%"
_LATE = pl.col("hours_late").filter(pl.col("hours_late") > 0)
_LATENESS = {
    "with_due": pl.col("hours_late").count(),
    "late": _LATE.len(),
    "hours_late": _LATE.mean(),
}
_MOVED = SheetColumn("containers_moved", "Containers moved", 12, WHOLE)
_COST = SheetColumn("total_cost", "Cost", 15, WHOLE)
_FIGURES = (
    SheetColumn("cost_per_container", "Cost of a container", 13, WHOLE),
    SheetColumn("load_factor", "Train fill", 10, _PERCENT),
    SheetColumn("empty_km", "Empty km", 11, WHOLE),
)
_LATE_COLUMNS = (
    SheetColumn("with_due", "With a due time", 11, WHOLE),
    SheetColumn("late", "Late", 9, WHOLE),
    SheetColumn("hours_late", "Mean hours late", 11, WHOLE),
)
_BY_DATES = (
    SheetColumn("first_date", "From", 12, DATE),
    SheetColumn("last_date", "To", 12, DATE),
    _MOVED,
    SheetColumn("containers_unplanned", "Left unplanned", 12, WHOLE),
    _COST,
    *_FIGURES,
    SheetColumn("empty_share", "Empty share", 10, _PERCENT),
    *_LATE_COLUMNS,
)
_BY_LANE = (
    SheetColumn("origin", "From", 20),
    SheetColumn("destination", "To", 20),
    *(_MOVED, _COST, *_FIGURES, *_LATE_COLUMNS),
)


class PeriodFigures(NamedTuple):
    whole: pl.DataFrame
    weeks: pl.DataFrame
    lanes: pl.DataFrame


def write_period_report(
    workspace: Path, first: dt.date, last: dt.date, currency: str
) -> list[Path]:
    if last < first:
        problem = Problem("--until", f"is before {first}", "Give a later date", value=str(last))
        raise InputError([problem])
    with reading(workspace) as db:
        planned = current_runs(db).keys()
        if not (dates := [date for date in planned if first <= date <= last]):
            remedy = f"Plans are from {min(planned)} to {max(planned)}" if planned else "Plan first"
            cause = f"has no plan from {first} to {last}"
            raise InputError([Problem("landbridge.duckdb", cause, remedy)])
        figures = period_figures(db, first, last, dates)
    name, stem = workspace.resolve().name, workspace / "reports" / f"period-{first}-to-{last}"
    page = templates().get_template("period.html")
    text = page.render(
        workspace=name,
        currency=currency,
        whole=figures.whole.row(0, named=True),
        days=(last - first).days + 1,
        weeks=(_BY_DATES, figures.weeks),
        lanes=(_BY_LANE, figures.lanes),
    )
    files = {
        stem.with_suffix(".html"): text.encode(),
        stem.with_suffix(".xlsx"): _workbook(figures, f"{first} to {last}"),
    }
    for file, data in files.items():
        replace_file(file, data)
    hand_over_reports(workspace)
    return list(files)


def period_figures(
    db: Connection, first: dt.date, last: dt.date, planned: Collection[dt.date]
) -> PeriodFigures:
    moved = select(db, sql.text("report/period_containers.sql"), {"first": first, "last": last})

    def totals(start: dt.date, end: dt.date, containers: pl.DataFrame) -> pl.DataFrame:
        sums = select(db, sql.text("report/period_totals.sql"), {"first": start, "last": end})
        labelled = sums.with_columns(first_date=start, last_date=end)
        return labelled.hstack(containers.select(**_LATENESS))

    weeks = [
        totals(
            max(first, monday),
            min(last, monday + dt.timedelta(6)),
            moved.filter(pl.col("weeks").list.contains(monday)),
        )
        for monday in sorted({date - dt.timedelta(date.weekday()) for date in planned})
    ]
    lanes = moved.group_by("origin", "destination").agg(
        pl.col("load_factor").mean(),
        pl.col("empty_km").sum(),
        containers_moved=pl.len(),
        total_cost=pl.col("cost").sum(),
        cost_per_container=pl.col("cost").mean(),
        **_LATENESS,
    )
    largest_first = lanes.sort(-pl.col("total_cost"), "origin", "destination")
    return PeriodFigures(totals(first, last, moved), pl.concat(weeks), largest_first)


def _workbook(figures: PeriodFigures, caption: str) -> bytes:
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as sheets:
        book = ReportBook(sheets, caption, catalogue("en"))
        add_table(book, "Period", _BY_DATES, figures.whole)
        add_table(book, "By week", _BY_DATES, figures.weeks)
        add_table(book, "By lane", _BY_LANE, figures.lanes)
    return file.getvalue()
