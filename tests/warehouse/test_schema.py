"""The promise that a stored warehouse opens whole in every later release."""

import gzip
from collections import Counter
from pathlib import Path

import duckdb
import pytest

from landbridge import sql
from landbridge._messages.errors import WarehouseError
from landbridge._warehouse import reading, schema, writing
from support.workspaces import confirm_current_plans, day

FORMATS = Path(__file__).parent / "formats"
LATEST = len(schema.MIGRATIONS)
REMAKE = "run tests/warehouse/formats/make.py"


def unpack(version, depot):
    packed = FORMATS / f"format-{version}.duckdb.gz"
    assert packed.exists(), REMAKE
    depot.warehouse.write_bytes(gzip.decompress(packed.read_bytes()))


def catalog(db):
    found = db.execute(sql.text("warehouse/catalog.sql")).fetchall()
    return {f"{space}.{table}": columns for space, table, _, columns in found}


def contents(db, tables):
    def rows(table, columns):
        names = ", ".join(f'"{column}"' for column in columns)
        return Counter(db.execute(f"SELECT {names} FROM {table}").fetchall())

    return {table: rows(table, columns) for table, columns in tables.items()}


def create(workspace):
    with writing(workspace, "a test") as writer, writer.transaction():
        pass


@pytest.mark.parametrize("version", range(1, LATEST + 1))
def test_a_stored_warehouse_of_each_format_opens_whole_and_goes_on(version, depot):
    unpack(version, depot)
    with duckdb.connect(depot.warehouse, read_only=True) as db:
        public = {t: columns for t, columns in catalog(db).items() if not t.startswith("internal.")}
        # Format 1 counted a cancelled train's containers twice here, and its cost.
        public = {
            t: c for t, c in public.items() if t not in ("main.daily_kpis", "main.order_costs")
        }
        stored = contents(db, public)
    assert stored["main.routes"]

    create(depot.path)
    with reading(depot.path) as db:
        assert contents(db, public) == stored
    assert depot.ledger() == {
        "A": (4, 0, 0, 0), "B": (3, 0, 0, 0), "C": (2, 0, 0, 0), "large": (0, 0, 11, 0),
    }  # fmt: skip
    assert depot.rows("SELECT train_id, sum(containers) FROM manifests GROUP BY 1") == [("T2", 7)]
    assert depot.rows("SELECT containers_planned, trains FROM daily_kpis") == [(2, 0), (7, 1)]
    depot.cancel("T1")
    depot.train("T2")
    assert not depot.plan_trusted(2).case.day.orders, "order A moved in the stored days"
    assert confirm_current_plans(depot.path) == [day(0), day(1), day(2)]


def test_the_latest_stored_warehouse_has_this_releases_tables(depot, tmp_path):
    unpack(LATEST, depot)
    create(tmp_path)
    with reading(depot.path) as stored, reading(tmp_path) as new:
        assert catalog(stored) == catalog(new), REMAKE


def test_reading_an_older_format_leaves_the_file_and_writing_migrates_it(depot, monkeypatch):
    unpack(LATEST, depot)
    before = depot.warehouse.read_bytes()
    later = [*schema.MIGRATIONS, "ALTER TABLE history.kpis ADD COLUMN novel INTEGER DEFAULT 1"]
    monkeypatch.setattr(schema, "MIGRATIONS", later)
    assert depot.rows("SELECT novel FROM kpis") == [(1,), (1,)]
    assert depot.warehouse.read_bytes() == before
    create(depot.path)
    with duckdb.connect(depot.warehouse, read_only=True) as db:
        assert db.execute("FROM internal.format").fetchall() == [(LATEST + 1,)]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        ("UPDATE internal.format SET version = 99", "from a newer release"),
        ("DROP TABLE internal.format", "landbridge did not write"),
        (None, "Restore it from a backup"),
    ],
)
def test_a_file_that_is_not_ours_to_write_is_refused_untouched(depot, spoil, message):
    unpack(LATEST, depot)
    if spoil:
        with duckdb.connect(depot.warehouse) as db:
            db.execute(spoil)
    else:
        depot.warehouse.write_bytes(depot.warehouse.read_bytes()[:5000])
    before = depot.warehouse.read_bytes()
    with pytest.raises(WarehouseError, match=message):
        depot.plan_trusted()
    with pytest.raises(WarehouseError, match=message):
        depot.rows("FROM runs")
    assert depot.warehouse.read_bytes() == before


def test_the_file_has_the_storage_version_of_duckdb_1_0(depot):
    depot.plan_trusted()
    header = depot.warehouse.read_bytes()[:20]
    assert (header[8:12], int.from_bytes(header[12:], "little")) == (b"DUCK", 64)


def test_every_table_and_column_has_a_comment(tmp_path):
    create(tmp_path)
    with reading(tmp_path) as db:
        comments = db.execute(
            """
            SELECT table_name, comment FROM duckdb_tables() WHERE database_name = 'landbridge'
            UNION ALL
            SELECT view_name, comment FROM duckdb_views() WHERE database_name = 'landbridge'
            UNION ALL
            SELECT table_name || '.' || column_name, comment
            FROM duckdb_columns() WHERE database_name = 'landbridge'
            """
        ).fetchall()
    assert "kpis.gap" in dict(comments)
    assert [name for name, comment in comments if not comment] == []
