"""Writing a stored run's report."""

from collections.abc import Callable
from pathlib import Path

from landbridge import sql
from landbridge._messages.errors import ReportError
from landbridge._process.ownership import hand_over_reports
from landbridge._report.files import ReportFolder
from landbridge._report.page import render_page
from landbridge._report.page_data import Background
from landbridge._report.workbook import render_workbook
from landbridge._runs import Run
from landbridge._warehouse import reading
from landbridge.models.collector import collector_paused
from landbridge.models.messages import Language, catalogue
from landbridge.sql.engine import select

TREND_DAYS = 28


@collector_paused()
def write_report(workspace: Path, run: Run, language: Language | None = None) -> list[Path]:
    """Write the page and the workbook. Where one cannot be written, the other still is."""
    folder, name = ReportFolder(workspace, run.built.day.date), workspace.resolve().name
    words = catalogue(language or run.built.settings.language)
    contents: dict[Path, Callable[[], bytes]] = {
        folder.page: lambda: render_page(run, name, _background(workspace, run), words).encode(),
        folder.workbook: lambda: render_workbook(run, name, words),
    }
    failures = []
    for file, content in contents.items():
        try:
            folder.write(file, content(), run_id=run.result.run_id, plan_uid=run.result.plan_uid)
        except ReportError as error:
            failures.append(str(error))
    hand_over_reports(workspace)
    if failures:
        raise ReportError("\n".join(failures))
    return list(contents)


def _background(workspace: Path, run: Run) -> Background:
    today = {"plan_date": run.built.day.date}
    with reading(workspace) as db:
        return Background(
            select(db, sql.text("report/earlier_days.sql"), {**today, "days": TREND_DAYS - 1}),
            select(db, sql.text("report/open_shipments.sql"), today),
        )
