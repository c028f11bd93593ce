"""A made-up workspace that is small enough to reason about, and easy to change between days."""

import csv
import datetime as dt
from pathlib import Path

from landbridge._pipeline.request import Request

MONDAY = dt.date(2027, 1, 4)

_STATIONS = "station_id,kind\nHUB,hub\nTOWN,road\nFARM,road\nYARD,rail\nWEST,terminal\n"
_DISTANCES = (
    "origin,destination,km\nHUB,TOWN,60\nHUB,FARM,90\nTOWN,FARM,50\nYARD,HUB,300\nHUB,WEST,10000\n"
)
_SETTINGS = "[distances]\nestimate_missing = false\n\n[solver]\ngap = 0\n"
_ORDER = ("order_id", "origin", "destination", "containers", "ready", "due", "splittable")
_TRAIN = ("train_id", "hub", "terminal", "departs", "days", "capacity", "min_load")


def day(offset):
    return MONDAY + dt.timedelta(offset)


class Depot:
    """One hub, with a daily train for ten containers at 18:00 and one order to begin with."""

    def __init__(self, path: Path):
        self.path = path
        path.mkdir()
        (path / "stations.csv").write_text(_STATIONS)
        (path / "distances.csv").write_text(_DISTANCES)
        (path / "settings.toml").write_text(_SETTINGS)
        self.orders, self.trains = {}, {}
        self.train("T1")
        self.order("A", 4)

    @property
    def warehouse(self):
        return self.path / "landbridge.duckdb"

    def order(self, order_id, containers, origin="TOWN", destination="WEST", **more):
        row = {"origin": origin, "destination": destination, "containers": containers}
        self.orders[order_id] = {"order_id": order_id, "ready": MONDAY, **row, **more}
        self._save()

    def withdraw(self, order_id):
        del self.orders[order_id]
        self._save()

    def train(self, train_id, **more):
        row = {"hub": "HUB", "terminal": "WEST", "departs": "18:00", "capacity": 10}
        self.trains[train_id] = {"train_id": train_id, **row, **more}
        self._save()

    def cancel(self, train_id):
        del self.trains[train_id]
        self._save()

    def request(self, offset=0, *overrides, **options):
        return Request(self.path, day(offset), overrides=overrides, **options)

    def plan(self, offset=0, *overrides, **options):
        """Plans without Prefect, and gives the run of the first date."""
        from landbridge._pipeline import direct

        return direct.plan(self.request(offset, *overrides, **options))[0]

    def plan_trusted(self, offset=0, *overrides, **options):
        return plan_trusted(self.request(offset, *overrides, **options))[0]

    def rows(self, query):
        return rows(self.path, query)

    def _save(self):
        for name, columns, records in (
            ("demand", _ORDER, self.orders),
            ("timetable", _TRAIN, self.trains),
        ):
            with (self.path / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, columns)
                writer.writeheader()
                writer.writerows(records.values())


def plan_trusted(request):
    """Plans inputs that are known to be sound: validation is most of a small day's time."""
    from landbridge._pipeline import steps
    from landbridge._pipeline.building import build_case
    from landbridge._pipeline.job import open_job

    with open_job(request) as job:
        inputs = steps.read(job.workspace, job.settings)
        for date in job.dates():
            case = build_case(inputs, job.settings, date, job.history(date))
            steps.store(job, case, steps.check(case.day, steps.solve(case.day)))
    return job.stored


def rows(workspace, query):
    from landbridge._warehouse import reading

    with reading(workspace) as db:
        return db.execute(query).fetchall()


def confirm_current_plans(workspace):
    """Checks each current plan against its day as the *present* earlier plans leave it."""
    from landbridge._pipeline.building import build_case
    from landbridge._pipeline.stored import load_run
    from landbridge._warehouse import reading
    from landbridge._warehouse.history import history_for
    from landbridge.models.check import confirm

    current = rows(workspace, "SELECT plan_date FROM runs WHERE is_current ORDER BY plan_date")
    assert current == rows(workspace, "SELECT plan_date FROM kpis ORDER BY plan_date")
    assert len(set(current)) == len(current)
    for (date,) in current:
        run = load_run(workspace, date)
        with reading(workspace) as db:
            history = history_for(db, date)
        rebuilt = build_case(run.case.inputs, run.case.settings, date, history).day
        assert rebuilt == run.case.day
        confirm(rebuilt, run.solution)
    return [date for (date,) in current]
