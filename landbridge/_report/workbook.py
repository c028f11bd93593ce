"""The workbook for dispatch. Its shaded columns are the plan's decisions, which `check` reads."""

import io
from typing import Any

import polars as pl
import xlsxwriter

from landbridge._messages.problems import in_brief
from landbridge._report.calls import whom_to_tell
from landbridge._report.labels import KPIS, how_bought
from landbridge._report.manifests import BOOKED, to_report_on, whole_loads
from landbridge._report.offsets import with_offsets
from landbridge._report.run_sheets import add_driver_sheets
from landbridge._report.sheets import (
    DATE,
    INK,
    MONEY,
    RULE,
    TIME,
    TONNES,
    WHOLE,
    ReportBook,
    SheetColumn,
    add_sheet,
    add_table,
    write_text,
)
from landbridge._report.translation import reason_labels, translated
from landbridge._runs import Run
from landbridge.models.day import DepartureId
from landbridge.models.messages import Catalogue, Message

SUMMARY, MANIFESTS = "Summary", "Manifests"
RUN_LABEL, DATE_LABEL, UID_LABEL = "Run", "Plan date", "Plan id"

_UNITS = {"money": MONEY, "count": WHOLE, "km": WHOLE, "share": "0.00%", "seconds": "0.0"}

ACCESS = SheetColumn("access", "Comes by", 15, has_phrases=True)
CONTAINER_NUMBERS = SheetColumn("container_no", "Container numbers", 46, wrap=True)
_TONNES = SheetColumn("tonnes", "Tonnes", 11, TONNES)
MANIFEST_COLUMNS = (
    SheetColumn("train_id", "Train", 12, editable=True),
    SheetColumn("train_date", "Train date", 13, DATE, editable=True),
    SheetColumn("order_id", "Order", 20, editable=True),
    SheetColumn("containers", "Containers", 14, WHOLE, editable=True),
    SheetColumn("origin_name", "Origin", 26),
    ACCESS,
    SheetColumn("hub_name", "Hub", 22),
    SheetColumn("terminal_name", "Terminal", 26),
    SheetColumn("closes_at", "Closes", 17, TIME),
    SheetColumn("departs_at", "Departs", 17, TIME),
    SheetColumn("cost", "Cost", 14, MONEY),
    _TONNES,
    SheetColumn("total", "Train total", 24, wrap=True),
)
_TRAIN_COLUMNS = (
    SheetColumn("train_id", "Train", 12),
    SheetColumn("train_date", "Train date", 13, DATE),
    SheetColumn("hub_name", "Hub", 22),
    SheetColumn("terminal_name", "Terminal", 26),
    SheetColumn("closes_at", "Closes", 17, TIME),
    SheetColumn("departs_at", "Departs", 17, TIME),
    SheetColumn("containers", "Containers", 14, WHOLE),
    SheetColumn("booked_earlier", "Booked earlier", 12, WHOLE),
    SheetColumn("capacity", "Capacity", 12, WHOLE),
    SheetColumn("room", "Room", 10, WHOLE),
    SheetColumn("cost", "Cost", 17, MONEY),
    _TONNES,
    SheetColumn("max_tonnes", "Most tonnes", 11, TONNES),
    SheetColumn("expected_overflow", "Expected overflow", 12, "0.00"),
    SheetColumn("bought", "Bought", 24),
)
_UNPLANNED_COLUMNS = (
    SheetColumn("order_id", "Order", 20),
    SheetColumn("containers", "Containers", 14, WHOLE),
    SheetColumn("origin_name", "Origin", 24),
    SheetColumn("destination_name", "Destination", 24),
    SheetColumn("reason", "Reason", 20),
    SheetColumn("detail", "Detail", 70, wrap=True),
)
_CHANGE_COLUMNS = (
    SheetColumn("who", "Who", 22),
    SheetColumn("kind", "Is a", 10, has_phrases=True),
    SheetColumn("changes_at", "Must know by", 17, TIME),
    SheetColumn("detail", "What has changed", 100, wrap=True),
)
_HELD_COLUMNS = (
    SheetColumn("order_id", "Order", 20),
    SheetColumn("containers", "Containers", 14, WHOLE),
    SheetColumn("origin_name", "Origin", 24),
    SheetColumn("train_id", "Expected train", 12),
    SheetColumn("train_date", "Train date", 13, DATE),
    SheetColumn("last_day", "Last day", 13, DATE),
    SheetColumn("detail", "Detail", 70, wrap=True),
)
_COMING_COLUMNS = (
    SheetColumn("train_id", "Train", 12),
    SheetColumn("departs_at", "Departs", 17, TIME),
    SheetColumn("hub_name", "Hub", 22),
    SheetColumn("terminal_name", "Terminal", 26),
    SheetColumn("booked", "Booked", 12, WHOLE),
    SheetColumn("held", "Held", 10, WHOLE),
    SheetColumn("coming", "Ordered, not ready", 13, WHOLE),
    SheetColumn("forecast", "Forecast", 12, WHOLE),
    SheetColumn("containers", "Expected load", 13, WHOLE),
    SheetColumn("capacity", "Capacity", 12, WHOLE),
)
# The titles are those that the `actuals` table is read by.
_ACTUALS_COLUMNS = (
    SheetColumn("order_id", "Order", 20),
    SheetColumn("date", "Date", 13, DATE),
    SheetColumn("train_id", "Train", 12),
    SheetColumn("train_date", "Train date", 13, DATE),
    SheetColumn("planned", "Planned", 12, WHOLE),
    SheetColumn(
        "containers",
        "Containers",
        14,
        WHOLE,
        editable=True,
        note="How many really went. Blank: as planned.",
    ),
    SheetColumn(
        "at",
        "At",
        20,
        editable=True,
        note="The station where the rest stand. Blank: where they were.",
    ),
)
_NOTICE_COLUMNS = (
    SheetColumn("code", "Notice", 20),
    SheetColumn("detail", "Detail", 120, wrap=True),
)


def render_workbook(run: Run, workspace_name: str, words: Catalogue) -> bytes:
    run = translated(with_offsets(run), words)
    day, result = run.built.day, run.result
    names = {station.id: station.name or station.id for station in day.stations.values()}

    def named(frame: pl.DataFrame, *columns: str) -> pl.DataFrame:
        return frame.with_columns(pl.col(columns).replace(names).name.suffix("_name"))

    orders = named(run.built.orders, "origin", "destination").drop("containers")
    room = pl.col("capacity") - pl.col("containers") - pl.col("booked_earlier")
    listed = [day.departures[DepartureId(*id)] for id in result.trains[:, :2].iter_rows()]
    stops = [", ".join(names.get(s.terminal, s.terminal) for s in t.stops) for t in listed]
    trains = named(result.trains, "hub").with_columns(
        room=room,
        terminal_name=pl.Series(stops, dtype=pl.String),
        bought=pl.Series([how_bought(train, words.phrase) for train in listed], dtype=pl.String),
    )
    train = ("train_id", "train_date")
    sums = pl.struct(pl.col("containers", "tonnes").sum().over(train))
    total = sums.map_elements(lambda each: words.text(_total(**each)), pl.String)
    manifests = (
        named(whole_loads(run), "origin", "terminal")
        .join(trains, on=["train_id", "train_date"], suffix="_of_train")
        .with_columns(locked=pl.col("access") == BOOKED)
        .with_columns(
            boxes=pl.col("order_id").replace_strict(
                run.built.boxes, default=None, return_dtype=pl.String
            )
        )
        .with_columns(
            pl.col("access").replace(
                {"rail": "feeder", "hub": "at the hub", "terminal": "at the terminal"}
            )
        )
        .sort("departs_at", "train_id", "terminal_name", "order_id")
        .with_columns(total=pl.when(pl.struct(train).is_last_distinct()).then(total))
    )
    labels = reason_labels(words)
    unplanned = (
        result.unplanned.join(orders, on="order_id")
        .with_columns(pl.col("reason").replace(labels))
        .sort("penalty", "order_id", descending=[True, False])
    )
    boxes = [SheetColumn("boxes", "Boxes in the order", 22)] if run.built.boxes else []
    numbers = [CONTAINER_NUMBERS] if manifests["container_no"].count() else []
    said: list[tuple[str, str]] = [(n.code, words.text(n.message)) for n in run.built.notices]
    said += [("set_aside", line) for line in in_brief(run.built.rejected)]
    notices = pl.DataFrame(said, {"code": pl.String, "detail": pl.String}, orient="row")

    caption = words.text(Message("workbook.caption", date=day.date, run_id=result.run_id or 0))
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as sheets:
        sheets.set_properties({"title": caption})
        _summary(book := ReportBook(sheets, caption, words), run, workspace_name)
        if result.changes.height:
            add_table(book, "Changes", _CHANGE_COLUMNS, whom_to_tell(run))
        add_table(book, "Trains", _TRAIN_COLUMNS, trains.sort("departs_at", "train_id"))
        add_table(
            book,
            MANIFESTS,
            (*MANIFEST_COLUMNS[:4], *numbers, *MANIFEST_COLUMNS[4:], *boxes),
            manifests,
            ["train_id", "train_date"],
        )
        add_driver_sheets(book, run)
        add_table(book, "Unplanned", _UNPLANNED_COLUMNS, unplanned)
        if day.ahead:
            held = result.held.join(orders, on="order_id", maintain_order="left")
            add_table(book, "Held", _HELD_COLUMNS, held)
            coming = named(result.coming_trains, "hub", "terminal")
            add_table(book, "Coming trains", _COMING_COLUMNS, coming)
        add_table(book, "Notices", _NOTICE_COLUMNS, notices)
        add_table(book, "Actuals", _ACTUALS_COLUMNS, to_report_on(run))
    return file.getvalue()


def _total(containers: int, tonnes: float) -> Message:
    return Message("workbook.total", containers=containers, tonnes=round(tonnes, 1))


def _summary(book: ReportBook, run: Run, workspace_name: str) -> None:
    day, kpis, currency = run.built.day, run.kpis, run.built.settings.currency
    sheet, phrase = add_sheet(book, SUMMARY), book.words.phrase
    sheet.hide_gridlines(2)
    sheet.freeze_panes(1, 0)
    for column, width in enumerate((36, 22, 9, 24)):
        sheet.set_column(column, column, width)

    def style(**more: object) -> Any:
        return book.file.add_format({"bottom": 1, "bottom_color": RULE, **more})

    title = book.file.add_format({"bold": True, "font_size": 16, "font_color": INK})
    sheet.set_row(0, 28)
    sheet.write_string(0, 0, book.words.text(Message("workbook.title", date=day.date)), title)
    for row, (label, value, number_format) in enumerate(
        (
            ("Workspace", workspace_name, "@"),
            (DATE_LABEL, day.date, DATE),
            (RUN_LABEL, kpis["run_id"], "0"),
            ("Time zone", day.parameters.timezone, "@"),
            (UID_LABEL, run.result.plan_uid or "", "@"),
        ),
        start=1,
    ):
        sheet.write_string(row, 0, phrase(label), style())
        if isinstance(value, str):
            write_text(sheet, row, 1, value, style(align="right", shrink=True))
        else:
            sheet.write(row, 1, value, style(num_format=number_format))

    for column, heading in enumerate(("KPI", "Value", "Unit", "Column in kpis")):
        side = {"align": "right"} if column == 1 else {"indent": int(column == 2)}
        sheet.write(
            6, column, phrase(heading), style(bold=True, font_color="white", bg_color=INK, **side)
        )
    units = {"money": currency, "km": phrase("km"), "seconds": phrase("s")}
    for row, (name, kpi) in enumerate(KPIS.items(), start=7):
        bold = name == "total_cost"
        sheet.write_string(row, 0, phrase(kpi.label), style(bold=bold))
        sheet.write(row, 1, kpis[name], style(bold=bold, num_format=_UNITS[kpi.unit]))
        write_text(sheet, row, 2, units.get(kpi.unit, ""), style(indent=1))
        sheet.write_string(row, 3, name, style(font_color="#5B6878"))

    note = book.file.add_format({"text_wrap": True, "valign": "top"})
    notes = [
        (run.quality, 82),
        (Message("workbook.how_to_edit"), 82),
        (Message("workbook.how_to_report"), 66),
    ]
    if run.result.held.height:
        notes.insert(0, (Message("workbook.see_held", saving=run.saving), 36))
    if changes := run.result.changes.height:
        notes.insert(0, (Message("workbook.see_changes", changes=changes), 22))
    if notices := len(run.built.notices) + len(in_brief(run.built.rejected)):
        notes.insert(0, (Message("workbook.see_notices", notices=notices), 22))
    for row, (message, height) in enumerate(notes, start=8 + len(KPIS)):
        sheet.set_row(row, height)
        sheet.merge_range(row, 0, row, 3, "", note)
        write_text(sheet, row, 0, book.words.text(message), note)
