"""The warehouse under kills, readers, rivals and a full disk."""

import os
import random
import signal
import sys
import time
from pathlib import Path

import duckdb
import pytest

from landbridge._messages.errors import WarehouseError
from landbridge._messages.progress import Alert, listening
from landbridge._warehouse import files, writing
from support.processes import eventually, running, start
from support.sampling import sample
from support.workspaces import confirm_current_plans, day, plan_fast

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, limits and renames")

# Another program with the file open, which runs each line that it is sent.
CLIENT = """
import duckdb, sys
db = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "True")
for line in sys.stdin:
    print(db.execute(line).fetchall(), flush=True)
"""


def client(depot, read_only):
    return running(sys.executable, "-c", CLIENT, depot.warehouse, read_only, stdin=-1)


def ask(process, query):
    print(query, file=process.stdin, flush=True)
    return process.stdout.readline().strip()


@posix
@pytest.mark.parametrize("kills", sample([3, 20], quick=1))
@pytest.mark.long
def test_each_kill_leaves_plans_that_pass_the_checker(depot, kills):
    depot.order("A", 15, splittable="yes")
    depot.plan_fast(0, until=day(1))
    draw, draft = random.Random(9), Path(f"{depot.warehouse}.draft")
    for kill in range(kills):
        depot.order("A", 11 + kill % 7, splittable="yes")
        stale = draft.exists() and draft.stat().st_mtime_ns
        process = start(plan_fast, depot.request(0, later="replan"))

        def drafting(stale=stale, process=process):
            try:
                return draft.stat().st_mtime_ns != stale
            except FileNotFoundError:
                return not process.is_alive()

        # Most of a run is not writing, so kills are aimed at its first, second or last transaction.
        for _ in range(kill % 3):
            eventually(drafting, every=0.002)
            eventually(lambda p=process: not (draft.exists() and p.is_alive()), every=0.002)
        eventually(drafting, every=0.002)
        time.sleep(draw.uniform(0, 0.15))
        process.kill()
        process.join()
        assert process.exitcode in (0, -signal.SIGKILL)
        assert confirm_current_plans(depot.path) == [day(0), day(1)]

    depot.plan_fast(2)
    assert depot.rows("SELECT DISTINCT status FROM runs ORDER BY status") == [
        ("completed",),
        ("interrupted",),
    ]
    assert not draft.exists()


@posix
@pytest.mark.parametrize("read_only", [True, False], ids=["notebook", "shell"])
@pytest.mark.long
def test_an_open_reader_neither_fails_the_run_nor_sees_it_until_it_reconnects(depot, read_only):
    depot.plan_fast(0)
    with client(depot, read_only) as reader:
        assert ask(reader, "SELECT count(*) FROM kpis") == "[(1,)]"
        assert depot.rows("SELECT count(*) FROM kpis") == [(1,)]
        depot.plan_fast(1)
        assert ask(reader, "SELECT count(*) FROM kpis") == "[(1,)]"
        assert confirm_current_plans(depot.path) == [day(0), day(1)]


@posix
@pytest.mark.long
def test_a_reader_in_the_same_process_does_not_fail_the_run(depot):
    depot.plan_fast(0)
    with duckdb.connect(depot.warehouse):
        depot.plan_fast(1)
        assert depot.rows("SELECT count(*) FROM kpis") == [(2,)]


@posix
@pytest.mark.long
def test_an_analysts_table_is_kept_and_a_stale_clients_log_does_no_harm(depot):
    depot.plan_fast(0)
    with client(depot, read_only=False) as shell:
        ask(shell, "CREATE TABLE mine AS SELECT 7 AS n")
        depot.plan_fast(1)
        assert depot.rows("FROM mine") == [(7,)]
        # The shell now holds a file that has been replaced, and logs to the new one's name.
        ask(shell, "CHECKPOINT")
        ask(shell, "DELETE FROM history.kpis")
        assert Path(f"{depot.warehouse}.wal").exists()
        depot.plan_fast(2)
    assert confirm_current_plans(depot.path) == [day(0), day(1), day(2)]


def test_the_database_is_free_while_the_solver_runs(depot):
    seen = []

    def look(news):
        if news == "Solving 2027-01-04":
            with client(depot, read_only=False) as shell:
                seen.append(ask(shell, "SELECT status FROM runs"))

    with listening(look):
        depot.plan()
    assert seen == ["[('running',)]"]


@posix
@pytest.mark.long
def test_two_runs_at_once_take_turns(depot):
    depot.order("A", 15, splittable="yes")
    with writing(depot.path, "a test") as writer, writer.transaction():
        pass  # else each rival's `plan_fast` would put an empty warehouse there, outside the lock
    rivals = [start(plan_fast, depot.request(n, later="replan")) for n in (1, 0)]
    for process in rivals:
        process.join()
    assert [process.exitcode for process in rivals] == [0, 0]
    assert confirm_current_plans(depot.path) == [day(0), day(1)]
    assert depot.rows("SELECT containers FROM train_loads ORDER BY plan_date") == [(10,), (5,)]


def test_a_run_that_cannot_wait_is_told_who_holds_the_lock(depot):
    heard = []
    with (
        writing(depot.path, "planning 2027-01-09"),
        listening(heard.append),
        pytest.raises(WarehouseError, match=f"planning 2027-01-09, process {os.getpid()} on"),
    ):
        depot.plan_fast(wait_seconds=0.1)
    assert [type(news) for news in heard] == [Alert]


@posix
@pytest.mark.parametrize("room", [0.5, 1], ids=["while copying", "while writing"])
@pytest.mark.long
def test_a_full_disk_leaves_the_last_good_state(depot, room):
    import resource

    depot.plan_fast(0)
    before = depot.warehouse.read_bytes()
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)

    def fill_the_disk():
        with writing(depot.path, "a test") as writer, writer.transaction() as db:
            db.execute("CREATE TABLE big AS SELECT random() FROM range(2000000)")

    resource.setrlimit(resource.RLIMIT_FSIZE, (int(len(before) * room), limits[1]))
    try:
        with pytest.raises(WarehouseError, match="still holds its last good state"):
            fill_the_disk()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert depot.warehouse.read_bytes() == before
    assert not list(depot.path.glob("*.draft*"))
    assert depot.plan_fast(1).result.run_id == 2


@pytest.mark.long
def test_a_plan_that_cannot_be_swapped_in_is_kept_until_it_can(depot, cli, monkeypatch):
    depot.plan_fast(0)
    rename = Path.replace

    def as_on_windows(source, target):
        if target == depot.warehouse:
            raise PermissionError
        return rename(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_on_windows)
        patch.setattr(files, "SWAP_WAIT_SECONDS", 0)
        with pytest.raises(WarehouseError, match="run `landbridge store"):
            depot.plan_fast(1)
    assert confirm_current_plans(depot.path) == [day(0)]
    assert cli("store", depot.path) == (0, "The results are stored.\n", "")
    assert confirm_current_plans(depot.path) == [day(0), day(1)]


@pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="only root can give files away")
@pytest.mark.long
def test_a_run_as_root_leaves_the_files_to_the_workspaces_owner(depot):
    os.chown(depot.path, 1234, 1234)
    depot.plan()
    made = [
        *depot.path.glob("landbridge.*"),
        depot.path / "reports",
        *depot.path.glob("reports/**/*"),
    ]
    assert {(path.stat().st_uid, path.stat().st_gid) for path in made} == {(1234, 1234)}
    os.chown(depot.warehouse, 4321, 5678)
    depot.plan_fast()
    assert (depot.warehouse.stat().st_uid, depot.warehouse.stat().st_gid) == (4321, 5678)
