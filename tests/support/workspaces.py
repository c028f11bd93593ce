"""A made-up workspace that is small enough to reason about, and easy to change between days."""

import csv
import datetime as dt
import tempfile
from functools import cache
from pathlib import Path

from landbridge._pipeline.request import Request
from landbridge._tables.boxes import with_check_digit

MONDAY = dt.date(2027, 1, 4)

_STATIONS = "station_id,kind\nHUB,hub\nTOWN,road\nFARM,road\nYARD,rail\nWEST,terminal\n"
_DISTANCES = (
    "origin,destination,km\nHUB,TOWN,60\nHUB,FARM,90\nTOWN,FARM,50\nYARD,HUB,300\nHUB,WEST,10000\n"
)
_SETTINGS = "[distances]\nestimate_missing = false\n\n[solver]\ngap = 0\n"
_ORDER = ("order_id", "origin", "destination", "containers", "ready", "due", "splittable", "status")
_TRAIN = (
    "train_id",
    "hub",
    "terminal",
    "departs",
    "days",
    "capacity",
    "min_load",
    "valid_from",
    "valid_to",
    "cancelled_on",
)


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

    def boxes(self, order_id, boxes, origin="TOWN", destination="WEST", **more):
        """An order with a row for each box. `boxes` maps a number to its weight."""
        self.order(order_id, len(boxes), origin, destination, boxes=boxes, **more)

    def withdraw(self, order_id):
        del self.orders[order_id]
        self._save()

    def train(self, train_id, **more):
        row = {"hub": "HUB", "terminal": "WEST", "departs": "18:00", "capacity": 10}
        self.trains[train_id] = {"train_id": train_id, **row, **more}
        self._save()

    def stop(self, train_id, terminal, **more):
        """One more stop of a train. The terminal is added if it is new."""
        if terminal not in (file := self.path / "stations.csv").read_text():
            file.write_text(f"{file.read_text().rstrip()}\n{terminal},terminal\n")
            file = self.path / "distances.csv"
            file.write_text(f"{file.read_text().rstrip()}\nHUB,{terminal},9000\n")
        self.trains[train_id].setdefault("stops", {})[terminal] = more
        self._save()

    def cancel(self, train_id):
        del self.trains[train_id]
        self._save()

    def actuals(self, *lines, header="date,order_id,containers,at,train_id,train_date"):
        """Each line is the offset of its date, and the rest of its cells."""
        width = header.count(",") + 1
        cells = ([day(offset), *rest, *[""] * (width - len(rest) - 1)] for offset, *rest in lines)
        text = "\n".join([header, *(",".join(map(str, row)) for row in cells)])
        (self.path / "actuals.csv").write_text(text + "\n")

    def fleet(self, *lines):
        header = "fleet_id,hub,tractors,shift_start,shift_end"
        (self.path / "fleet.csv").write_text("\n".join([header, *lines]) + "\n")

    def delays(self, *rows):
        columns = sorted({name for row in rows for name in row} | {"order_id", "until"})
        with (self.path / "delays.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, columns)
            writer.writeheader()
            writer.writerows(rows)

    def manifests(self):
        """Each load as its train, the offset of the train's date, its order and its containers."""
        offset = f"train_date - DATE '{MONDAY}'"
        return self.rows(
            f"SELECT train_id, {offset}, order_id, containers FROM manifests ORDER BY ALL"
        )

    def ledger(self):
        return ledger(self.path)

    def request(self, offset=0, *overrides, **options):
        return Request(self.path, day(offset), overrides=overrides, **options)

    def plan(self, offset=0, *overrides, **options):
        """Plans without Prefect, and gives the run of the first date."""
        from landbridge.flows import direct

        return direct.plan(self.request(offset, *overrides, **options))[0]

    def plan_fast(self, offset=0, *overrides, **options):
        return plan_fast(self.request(offset, *overrides, **options))[0]

    def rows(self, query):
        return rows(self.path, query)

    def _save(self):
        for name, columns, records in (
            ("demand", _ORDER, self.orders),
            ("timetable", _TRAIN, self.trains),
        ):
            lines = [line for row in records.values() for line in _lines(row)]
            more = sorted({name for line in lines for name in line} - set(columns))
            with (self.path / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, [*columns, *more])
                writer.writeheader()
                writer.writerows(lines)


def _lines(row):
    """The rows of the file for an order with its `boxes`, or a train with its further `stops`."""
    row = dict(row)
    boxes, stops = row.pop("boxes", {}), row.pop("stops", {})
    if boxes:
        return [row | {"containers": 1, "container_no": no, "tonnes": t} for no, t in boxes.items()]
    return [row, *(row | {"terminal": terminal} | cells for terminal, cells in stops.items())]


def box(n):
    """A valid container number."""
    return with_check_digit(f"LBRU{n:06}")


def plan_fast(request):
    """The real list of steps, without the two that take most of a small day's time."""
    from landbridge.expectations import Validation
    from landbridge.flows import direct

    def accept(context, inputs, date):
        """Without suites of the workspace's own, only orders of unknown stations are set aside."""
        if any(request.workspace.glob("expectations/*.json")):
            return direct.FUNCTIONS.validate(context, inputs, date)
        demand, known = inputs.whole().demand, inputs.stations["station_id"].to_list()
        good = demand.filter(demand["origin"].is_in(known), demand["destination"].is_in(known))
        set_aside = frozenset(demand["order_id"]) - set(good["order_id"])
        return Validation(inputs.with_table("demand", good), (), set_aside, (), [])

    if (
        request.workspace.is_dir()
        and not (file := request.workspace / "landbridge.duckdb").exists()
    ):
        file.write_bytes(_empty_warehouse())
    return direct.plan(request, direct.FUNCTIONS._replace(validate=accept, publish=lambda *_: None))


@cache
def _empty_warehouse():
    """Making one takes as long as planning a small day."""
    from landbridge._warehouse import writing

    with tempfile.TemporaryDirectory() as folder:
        with writing(Path(folder), "a test") as writer, writer.transaction():
            pass
        return Path(folder, "landbridge.duckdb").read_bytes()


def rows(workspace, query):
    from landbridge._warehouse import reading

    with reading(workspace) as db:
        return db.execute(query).fetchall()


def ledger(workspace):
    """Each order's containers that are gone, booked, waiting and withdrawn."""
    found = rows(workspace, "FROM order_ledger")
    assert all(ordered == sum(states) for _, ordered, *states in found)
    return {order_id: tuple(states) for order_id, _, *states in found}


def confirm_current_plans(workspace):
    """Checks each current plan against its day, and that it builds on the one before it."""
    from landbridge._pipeline.stored import load_run
    from landbridge.models.check import confirm

    query = "SELECT plan_date, run_id, based_on FROM runs WHERE is_current ORDER BY plan_date"
    dates, runs, bases = map(list, zip(*rows(workspace, query), strict=True))
    assert [(date,) for date in dates] == rows(workspace, "SELECT plan_date FROM kpis ORDER BY 1")
    assert len(set(dates)) == len(dates)
    assert bases == [None, *runs[:-1]]
    for date in dates:
        run = load_run(workspace, date)
        confirm(run.built.day, run.solution)
    return dates
