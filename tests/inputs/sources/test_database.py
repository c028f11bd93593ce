"""Tables from queries on real SQLite and PostgreSQL databases."""

import os
import sqlite3
import traceback
from contextlib import closing

import pytest
import sqlalchemy as sa

from landbridge._messages.problems import InputError
from support.tables import read, refusal, rows, write

POSTGRES = os.environ.get("LANDBRIDGE_TEST_POSTGRES_URL")


@pytest.fixture
def folder(tmp_path):
    return write(tmp_path / "a #1 工作", without=["demand"])


@pytest.fixture
def sqlite(folder):
    header, *orders = rows("demand")
    with closing(sqlite3.connect(folder / "tms.db")) as db, db:
        db.execute(f"CREATE TABLE orders ({', '.join(header)})")
        db.executemany("INSERT INTO orders VALUES (?, ?, ?, ?, ?, ?, ?)", orders)
    return "sqlite:///tms.db"


@pytest.fixture
def postgres(monkeypatch):
    if not POSTGRES:
        pytest.skip("set LANDBRIDGE_TEST_POSTGRES_URL, for example from `.ci/postgres start`")
    url = sa.make_url(POSTGRES)
    monkeypatch.setenv("TMS_PASSWORD", url.password or "unused")
    server = f"{url.host}:{url.port or 5432}"
    return f"postgresql://{url.username}:${{TMS_PASSWORD}}@{server}/{url.database}"


def source(database, query, **more):
    values = {"database": database, "query": query, "retries": 1, "retry_wait_seconds": 0} | more
    return [f"sources.demand.{key}={value}" for key, value in values.items()]


def assert_clean(demand, tmp_path):
    assert demand.drop("file").equals(read(write(tmp_path)).demand.drop("file"))


def test_sqlite_beside_the_workspace(folder, sqlite, tmp_path):
    query = "SELECT * FROM orders WHERE origin LIKE '%' AND ready <> ':x'"
    assert_clean(read(folder, *source(sqlite, query)).demand, tmp_path)


def test_sqlite_is_neither_changed_nor_created(folder, sqlite):
    assert "readonly" in refusal(folder, *source(sqlite, "DELETE FROM orders RETURNING *"))
    assert "unable to open" in refusal(folder, *source("sqlite:///typo.db", "SELECT 1"))
    assert not (folder / "typo.db").exists()


def test_a_wrong_query_is_not_retried_but_an_endless_one_is(folder, sqlite):
    assert "no such table: order_book. Check" in refusal(
        folder, *source(sqlite, "SELECT * FROM order_book")
    )
    endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n"
    assert "after 2 attempts" in refusal(folder, *source(sqlite, endless, timeout_seconds=0.05))


def test_the_size_limit_and_a_bad_url(folder, sqlite):
    settings = source(sqlite, "SELECT * FROM orders", max_megabytes=0.00005)
    assert "larger than the limit" in refusal(folder, *settings)
    assert "URL that is not understood" in refusal(folder, *source("tms", "SELECT 1"))


def test_postgres_with_its_own_types(folder, postgres, tmp_path):
    query = """SELECT * FROM (VALUES
        ('0042', '007', 'NUE', 12.0, timestamp '2027-01-04', timestamptz '2027-01-25 16:00Z', true),
        ('1002', 'NA', 'NUE', 3, '2027-01-04 08:05', NULL, false),
        ('C', '1001', 'NUE', 7, '2027-01-04', NULL, false),
        ('D', 'CHENGDU', '007', 2, '2027-01-04', '2027-01-04 20:05+08', true)
    ) AS t (order_id, origin, destination, containers, ready, due, splittable)
    WHERE origin LIKE '%';"""
    assert_clean(read(folder, *source(postgres, query)).demand, tmp_path)


def test_postgres_is_read_only(folder, postgres):
    query = "SELECT current_setting('transaction_read_only') AS id, 1 AS von, 2 AS nach, 3 AS qty"
    assert read(folder, *source(postgres, query)).demand["order_id"].to_list() == ["on"]


def test_postgres_retries_a_time_out_and_a_lost_connection(folder, postgres):
    slow = source(postgres, "SELECT pg_sleep(30)", timeout_seconds=0.2)
    assert "after 2 attempts" in refusal(folder, *slow)
    dropped = source(postgres, "SELECT pg_terminate_backend(pg_backend_pid()), pg_sleep(1)")
    assert "after 2 attempts" in refusal(folder, *dropped)


def test_a_wrong_password_is_neither_retried_nor_shown(folder, postgres, monkeypatch):
    monkeypatch.setenv("TMS_PASSWORD", "hunter@2/")
    with pytest.raises(InputError, match="password authentication failed") as caught:
        read(folder, *source(postgres, "SELECT 1"))
    text = "".join(traceback.format_exception(caught.value))
    assert "hunter" not in text
    assert "attempts" not in text
