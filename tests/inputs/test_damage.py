"""Damaged and oversized input is refused in words."""

import io
import random
import zipfile

import polars as pl
import pytest

from landbridge._messages.problems import InputError
from landbridge._tables import limits
from support.tables import as_csv, as_xlsx, read, refusal, rows, write

CSV = as_csv(rows("demand")).encode()
XLSX = as_xlsx(Sheet1=rows("demand"))


def parquet(frame):
    data = io.BytesIO()
    frame.write_parquet(data)
    return data.getvalue()


WHOLE = {"csv": CSV, "xlsx": XLSX, "parquet": parquet(pl.read_csv(CSV))}
DAMAGED = {
    "empty": ("csv", b"", "is empty"),
    "binary": ("csv", bytes(range(256)) * 4, "is not text"),
    "cut in a row": ("csv", CSV[:-30], "row 5: the file ends in the middle of this row"),
    "cut in quotes": ("csv", CSV + b'"E', "row 6: has a quotation mark that is not closed"),
    "a web page": ("csv", b"<!DOCTYPE html><p>Log in", "is a web page"),
    "a damaged .xls": (
        "xlsx",
        b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(504),
        "is damaged, or is protected",
    ),
    "renamed text": ("xlsx", CSV, "is not the kind of file that its name says"),
    "a cut workbook": ("xlsx", XLSX[:-200], "is damaged, cut short"),
    "cut Parquet": ("parquet", WHOLE["parquet"][:-20], "damaged or cut-off Parquet"),
}


@pytest.mark.parametrize("damage", DAMAGED)
def test_the_message_names_the_damage(tmp_path, damage):
    suffix, content, cause = DAMAGED[damage]
    message = refusal(write(tmp_path, {f"demand.{suffix}": content}))
    assert message.startswith(f"demand.{suffix}")
    assert cause in message


@pytest.mark.parametrize("suffix", WHOLE)
def test_random_damage_is_read_or_refused_but_never_crashes(tmp_path, suffix):
    draw = random.Random(suffix)
    for _ in range(40):
        data = bytearray(WHOLE[suffix])
        for _ in range(draw.randint(1, 3)):
            start = draw.randrange(len(data))
            data[start : start + draw.choice([1, 1, 1, 9999])] = draw.randbytes(1)
        write(tmp_path, {f"demand.{suffix}": bytes(data)})
        try:
            outcome = read(tmp_path).demand["file"].to_list()
        except InputError as error:
            outcome = [problem.file for problem in error.problems]
        assert set(outcome) <= {f"demand.{suffix}"}


def test_a_file_over_the_size_limit(tmp_path):
    with (write(tmp_path) / "demand.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    assert "beyond the limit of 100,000,000 bytes" in refusal(tmp_path)


def test_a_workbook_that_unpacks_to_too_much(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1_000_000)
    data = io.BytesIO(XLSX)
    with zipfile.ZipFile(data, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/padding", bytes(1_000_000))
    assert "bytes when unpacked" in refusal(write(tmp_path, {"demand.xlsx": data.getvalue()}))


def test_too_many_rows_columns_or_stations(tmp_path):
    def far_cell(sheet):
        sheet["XFD3"] = "x"

    files = {
        "stations.csv": "id,kind\n" + "A,road\n" * (limits.MAX_STATIONS + 1),
        "timetable.xlsx": as_xlsx(far_cell, Sheet1=rows("timetable")),
        "demand.csv": CSV + b"\n" * limits.MAX_ROWS,
        "distances.parquet": parquet(pl.select(km=pl.repeat(1, limits.MAX_ROWS + 1))),
    }
    lines = refusal(write(tmp_path, files)).splitlines()
    assert [line.split("limit of ")[1].split(".")[0] for line in lines] == [
        "5,000 stations",
        "256 columns",
        "1,000,000 rows",
        "1,000,000 rows",
    ]
