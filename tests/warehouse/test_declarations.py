"""The declared tables are what the warehouse holds, and a new column needs little else."""

import polars as pl
import pytest

from landbridge._inputs import read
from landbridge._tables.columns import DEMAND, STATIONS, TABLES, TIMETABLE, Column
from landbridge._warehouse import reading, schema, writing
from landbridge.models.results import KPIS, RESULTS, UNPLANNED
from support.column_reference import with_current_tables
from support.manual import page
from support.workspaces import confirm_current_plans


def test_the_migrations_make_the_declared_columns(tmp_path):
    with writing(tmp_path, "a test") as writer, writer.transaction():
        pass
    with reading(tmp_path) as db:
        for table in RESULTS:
            stored = db.table(f"history.{table.name}").pl().drop("run_id", "plan_date")
            assert dict(stored.schema) == dict(table.schema), table.name
        for name, table in TABLES.items():
            assert {*db.table(f"internal.{name}").columns} == {"content_hash", *table.schema}


@pytest.fixture
def broker(monkeypatch):
    """What a developer would write: the declaration, and one line of the migration."""
    column = Column("broker", "text", "Who ordered it", "Makler", blank="not known")
    tables = {table: table.columns for table in (STATIONS, TIMETABLE, DEMAND)}
    lines = "".join(f"ALTER TABLE internal.{t.name} ADD COLUMN broker VARCHAR;" for t in tables)
    monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, lines])

    def declare(*added):
        for table, columns in tables.items():
            vars(table).update(columns=(*columns, *added))
            vars(table).pop("schema", None)
        read._indexed.cache_clear()

    declare(column)
    yield
    declare()


def test_a_carried_column_takes_its_declaration_and_one_line_of_the_migration(depot, broker):
    depot.order("A", 14, splittable="yes", Makler="Li & Söhne")
    depot.train("T1", broker="Rail Co")
    assert depot.plan().built.notices == ()
    depot.plan(1)
    assert len(confirm_current_plans(depot.path)) == 2
    assert depot.rows("SELECT broker FROM staging.demand") == [("Li & Söhne",)]
    assert depot.rows("SELECT broker FROM inputs.demand") == [("Li & Söhne",)] * 2
    assert depot.rows("SELECT broker FROM inputs.timetable") == [("Rail Co",)] * 2
    comments = "SELECT DISTINCT comment FROM duckdb_columns() WHERE column_name = 'broker'"
    assert depot.rows(comments) == [("Who ordered it; NULL is not known.",)]
    assert "| `broker` | text | Who ordered it; blank" in with_current_tables(page("inputs"))


def test_a_result_table_is_filled_by_name_and_keeps_its_key():
    row = dict.fromkeys(reversed(UNPLANNED.schema.names())) | {"order_id": "A", "containers": 2}
    frame = UNPLANNED.from_rows([row])
    assert (frame.schema, frame.row(0)[:2]) == (UNPLANNED.schema, ("A", 2))
    assert UNPLANNED.from_rows([]).equals(pl.DataFrame(schema=UNPLANNED.schema))
    with pytest.raises(ValueError, match="same key"):
        UNPLANNED.from_rows([row, row | {"containers": 3}])
    with pytest.raises(ValueError, match=r"not filled as it is declared: \['cost'\]"):
        UNPLANNED.from_rows([row | {"cost": 1}])
    with pytest.raises(ValueError, match="same key"):
        KPIS.from_rows([dict.fromkeys(KPIS.schema)] * 2)
