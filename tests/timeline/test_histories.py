"""Random histories that mix every feature. After each step, the result tables must make sense.

A new feature adds its event to `History`. Histories branch from common beginnings, which saves most
of the time. LANDBRIDGE_TEST_HISTORIES=2000 makes the long run as long as that.
"""

import copy
import datetime as dt
import json
import math
import os
import random
import re
import shutil
from collections import Counter
from contextlib import contextmanager
from dataclasses import replace

import pytest

from landbridge._messages.errors import WarehouseError
from landbridge._messages.problems import InputError
from landbridge._pipeline.pruning import prune
from landbridge._pipeline.request import Request
from landbridge._pipeline.stored import load_run
from landbridge._report.writing import write_report
from landbridge._research.story import tell_story
from landbridge._warehouse import reading
from landbridge.flows import direct
from landbridge.models.check import check, confirm
from support.edits import edits_of
from support.invariants import FAULTS, Consumer
from support.workspaces import MONDAY, Depot, box, plan_fast

BRANCHES = (1, 1, 1, 2, 3, 6)  # at each step
HISTORIES = int(os.environ.get("LANDBRIDGE_TEST_HISTORIES", 144))

LANES = [("TOWN", "WEST"), ("FARM", "WEST"), ("YARD", "WEST"), ("HUB", "WEST"), ("TOWN", "EAST")]
LANES += [("HUB", "TOWN"), ("FARM", "HUB"), ("TOWN", "FARM")]
LANES += [("TOWN", "CITY"), ("HUB", "CITY"), ("CITY", "FARM"), ("FARM", "PORT")]
CUSTOMERS = {"TOWN": ("HUB", "FARM"), "FARM": ("HUB",), "CITY": ("PORT",)}  # with their depots
TRAINS = ["T1", "T2", "S1", "S2"]
TERMINALS = ("WEST", "EAST")
SHIFTS = [("05:00", "21:00"), ("20:00", "08:00"), ("00:00", "24:00"), ("06:00", "06:00")]
BEGUN_LEGS = """
    SELECT plan_date, tractor_id, leg, origin, destination, order_id, km, departs_at, done_at
    FROM routes WHERE coalesce(loads_at, departs_at) < '{}'
"""
LEFT = "SELECT train_id, train_date, order_id, containers FROM manifests WHERE departs_at < '{}'"
VIEWS = ("order_ledger", "manifests", "daily_kpis", "order_costs", "backlog", "plan_changes")
# The refusals that the manual lists. Any other is a fault.
NEARLY_EMPTY = "which leaves|which would withdraw"
REFUSALS = (
    "is no tractor of the current plan|needs a plan|no open road from|has set out in the plan|"
    "no longer lists this order|could contradict|is before .*, from which|were pruned|"
    f"is no tractor of any fleet|was built on run|{NEARLY_EMPTY}"
)


class History:
    def __init__(self, folder, seed):
        self.depot, self.draw, self.name = Depot(folder), random.Random(seed), str(seed)
        self.now, self.delays, self.ordered = dt.datetime.combine(MONDAY, dt.time()), [], Counter()
        self.consumer, self.backup, self.log, self.numbers = Consumer(), None, [], 0
        self.legs, self.left, self.edited = set(), set(), set()  # what must stay
        self.corrected = set()  # the trains, tractors and orders whose past an input may change
        draw = self.draw
        self.settings = [
            f"lookahead.days={draw.choice([0, 2])}",
            f"horizon_days={draw.choice([1, 2])}",
            f"costs.tractor_day={draw.choice([0, 500])}",
            f"costs.overflow={draw.choice([0, 3000])}",
            f"confidence.time={draw.choice([0.5, 0.9])}",
            "tractors.driving_factor=[0.9, 1, 1.2]",
            f"language={'zh' if seed % 2 else 'en'}",
            "solver.gap=0.02",
            "solver.time_limit_seconds=50",
            *draw.choice([[], ["tractors.break_after_hours=2", "tractors.break_minutes=30"]]),
        ]
        self.depot.withdraw("A")
        contract = {"committed": draw.choice(["yes", "no"]), "max_tonnes": draw.choice([90, 300])}
        self.depot.train(
            "T1", departs="16:00", cutoff_hours=draw.choice([0, 2]), price=9000, **contract
        )
        price = draw.choice([{"price": 10_000}, {"price_per_container": 2000}])
        self.depot.train("T2", departs=draw.choice(["02:00", "22:00"]), **price)
        self.depot.stop("T2", "EAST")
        self.depot.train(
            **self.depot.trains["T1"]
            | {
                f"transit_hours_{end}": hours
                for end, hours in (("min", 270), ("likely", 285), ("max", 310))
            }
        )
        self.add_second_hub()
        self.change_fleet()
        for _ in range(5):
            self.order()
        self.plan(self.now.date())

    def add_second_hub(self):
        added = {"stations": "PORT,hub\nCITY,road\n", "distances": "HUB,PORT,900\nPORT,CITY,40\n"}
        for name, lines in added.items():
            file = self.depot.path / f"{name}.csv"
            file.write_text(file.read_text() + lines)
        for id, hub, end in (("S1", "HUB", "PORT"), ("S2", "PORT", "HUB")):
            times = {"departs": self.draw.choice(["09:00", "19:00"]), "transit_hours": 14}
            self.depot.train(id, hub=hub, terminal=end, price_per_container=900, **times)

    def explore(self, branches):
        """Gives the number of histories that it has played."""
        if not branches:
            run = load_run(self.depot.path)
            confirm(run.built.day, run.solution)
            if self.name.endswith("0-0"):
                self.show(run)
            return 1
        played = 0
        for number in range(branches[0]):
            branch = copy.deepcopy(self)
            branch.name += f"-{number}"
            branch.draw.seed(branch.name)
            branch.depot.path = self.depot.path.with_name(branch.name)
            shutil.copytree(self.depot.path, branch.depot.path)
            try:
                branch.step()
            except BaseException as error:
                error.add_note("\n".join([f"History {branch.name}:", *branch.log]))
                raise
            played += branch.explore(branches[1:])
            shutil.rmtree(branch.depot.path)
        return played

    def step(self):
        self.now += dt.timedelta(minutes=self.draw.randrange(30, 660))
        os.environ["LANDBRIDGE_NOW"] = self.now.isoformat()
        self.remember_the_past()
        if self.now.date() not in self.current:
            self.replan(self.now.date())
            return
        commands = [self.replan] * 12 + [self.edit] * 3 + [self.restore, self.replay, self.prune]
        commands += [self.cut_a_file, self.plan_yesterday, self.lose_the_warehouse]
        self.do(self.draw.choice(commands))

    def show(self, run):
        """Slow, so only some histories end with it."""
        assert all(file.exists() for file in write_report(self.depot.path, run))
        for id in run.built.day.orders:
            assert list(tell_story(self.depot.path, run, id, estimate=True))

    def do(self, action):
        self.log.append(f"{self.now} {action.__name__}")
        return action()

    # What happens. Each may give options for the run that follows.

    def order(self):
        draw, (origin, destination) = self.draw, self.draw.choice(LANES)
        id = f"{'export' if destination in TERMINALS else 'road'}-{len(self.ordered)}"
        self.ordered[id] = draw.randint(1, 4)
        ready = self.now + dt.timedelta(hours=draw.randrange(14))
        more = {"ready": ready, "splittable": draw.choice(["yes", "no"])}
        if draw.random() < 0.4:
            hours = draw.choice([300, 330] if destination in TERMINALS else [5, 30])
            more["due"] = ready + dt.timedelta(hours=hours)
        if destination == "WEST" and draw.random() < 0.2:
            more["pin_train"] = draw.choice(["T1", "T2"])
        if draw.random() < 0.5:
            more["boxes"] = self.new_boxes(self.ordered[id])
        for column, customer in (("empty_from", origin), ("empty_to", destination)):
            depots = [each for each in CUSTOMERS.get(customer, ()) if each != destination]
            if depots and draw.random() < 0.5:
                more |= {column: draw.choice(depots), "live": draw.choice(["yes", "no"])}
        self.depot.order(id, self.ordered[id], origin, destination, box_pool="blue", **more)

    def new_boxes(self, containers):
        self.numbers += containers
        return {box(self.numbers - n): self.draw.choice([8, 28]) for n in range(containers)}

    def cancel_order(self):
        self.change_order(self.any_order(), status="cancelled")

    def resize_order(self):
        id, containers = self.any_order(), self.draw.randint(1, 5)
        self.ordered[id] = max(self.ordered[id], containers)
        boxes = list(self.depot.orders[id].get("boxes", {}).items())
        if boxes:
            boxes = self.draw.sample(boxes, min(containers, len(boxes)))
            boxes += self.new_boxes(containers - len(boxes)).items()
            # Those that have gone still count, though their rows are deleted.
            self.ordered[id] += containers
        self.change_order(id, containers=containers, boxes=dict(boxes))

    def change_origin(self):
        id = self.any_order()
        origins = [start for start, end in LANES if end == self.depot.orders[id]["destination"]]
        self.change_order(id, origin=self.draw.choice(origins), empty_from=None)

    def remove_station(self):
        """Or list it again. Meanwhile its orders are set aside."""
        for name, lines in (("stations", "YARD,rail\n"), ("distances", "YARD,HUB,300\n")):
            text = (file := self.depot.path / f"{name}.csv").read_text().rstrip() + "\n"
            listed = "YARD" in text
            file.write_text(re.sub("YARD.*\n", "", text) if listed else text + lines)

    def own_suite(self):
        """Or delete it again. Meanwhile it sets the large orders aside."""
        file = self.depot.path / "expectations" / "demand.json"
        if file.exists():
            file.unlink()
            return
        limit = {"column": "containers", "max_value": 3}
        rule = {"type": "expect_column_values_to_be_between", "kwargs": limit}
        file.parent.mkdir(exist_ok=True)
        file.write_text(json.dumps({"name": "own", "expectations": [rule]}))

    def cancel_train(self):
        train = self.depot.trains[self.draw.choice(TRAINS)]
        date = self.now.date() + dt.timedelta(self.draw.randint(0, 1))
        self.corrected.add((train["train_id"], date))
        self.depot.train(**train | {"cancelled_on": f"{train.get('cancelled_on', '')} {date}"})

    def retime_train(self):
        train = self.depot.trains[self.draw.choice(TRAINS)]
        times = {"departs": f"{self.draw.randrange(24):02}:00"}
        transit = "transit_hours_max" if "transit_hours_max" in train else "transit_hours"
        self.depot.train(
            **train | self.draw.choice([times, {transit: train.get(transit, 300) + 9}])
        )

    def drop_stop(self):
        """Or list it again."""
        train = self.depot.trains["T2"]
        self.depot.train(**train | {"stops": {} if train["stops"] else {"EAST": {}}})

    def change_fleet(self):
        start, end = self.draw.choice(SHIFTS)
        lines = ["fleet_id,hub,hired,tractors,shift_start,shift_end,max_tonnes,within_km"]
        lines += [f"own,HUB,no,{self.draw.randint(1, 3)},{start},{end},,"]
        lines += ["port,PORT,no,2,,,,100"]
        lines += ["spot,,yes,2,,,20,"] * self.draw.randint(0, 1)
        (self.depot.path / "fleet.csv").write_text("\n".join(lines))

    def change_road(self):
        file = self.depot.path / "distances.csv"
        lines = file.read_text().splitlines()
        n = self.draw.choice(
            [n for n, line in enumerate(lines) if n and not re.search("WEST|EAST|HUB,PORT", line)]
        )
        lines[n] = f"{lines[n].rpartition(',')[0]},{self.draw.choice(['closed', 40, 140])}"
        file.write_text("\n".join(lines))

    def delay_train(self):
        id = self.draw.choice(TRAINS)
        leaves = dt.datetime.fromisoformat(f"{self.now.date()} {self.depot.trains[id]['departs']}")
        self.corrected.add((id, self.now.date()))
        self.delay(train_id=id, train_date=self.now.date(), until=self.soon(max(leaves, self.now)))

    def hold(self):
        id, until = self.any_order(), self.soon(self.now)
        named = [{"container_no": number} for number in self.depot.orders[id].get("boxes", {})]
        counted = [{"order_id": id, "containers": containers} for containers in (None, 1, 2)]
        self.delay(until=until, **self.draw.choice(named + counted))

    def late_tractor(self):
        self.delay(tractor_id="own-001", until=self.soon(self.now))
        self.legs = {leg for leg in self.legs if leg[1] != "own-001" or leg[-1] <= self.now}

    def breakdown(self):
        return {"out": ["own-001"]}

    def report(self):
        """A count of what had begun, today or earlier, or the number of one that stayed."""
        if moves := sorted(Counter((leg[0], leg[5]) for leg in self.legs if leg[5]).items()):
            (date, lot), planned = self.draw.choice(moves)
            id, offset = lot.partition("@")[0], (date - MONDAY).days
            number = self.draw.choice(
                [*self.depot.orders.get(id, {}).get("boxes", {}), "CSQU3054383"]
            )
            row = self.draw.choice([(self.draw.randint(0, planned), ""), (0, number)])
            self.depot.actuals((offset, id, *row), header="date,order_id,containers,container_no")
            self.corrected.add(id)

    def any_order(self):
        return self.draw.choice(sorted(self.ordered))

    def change_order(self, id, **cells):
        self.depot.order(**self.depot.orders[id] | cells)

    def soon(self, after):
        return after + dt.timedelta(minutes=self.draw.randrange(20, 900))

    def delay(self, **row):
        self.delays.append(row)
        self.depot.delays(*self.delays)

    # What the dispatcher does, and what goes wrong with the installation.

    def replan(self, date=None):
        events = [self.order] * 5 + [self.cancel_order, self.resize_order, self.change_origin]
        events += [self.cancel_train, self.retime_train, self.change_fleet, self.change_road]
        events += [self.remove_station, self.delay_train, self.hold, self.hold, self.late_tractor]
        events += [self.breakdown] * (date is None) + [self.report] * 2
        events += [self.drop_stop, self.own_suite]
        options = {}
        for event in self.draw.sample(events, 3):
            options |= self.do(event) or {}
        if self.draw.random() < 0.3:
            self.backup = self.depot.warehouse.read_bytes()
        self.plan(date, start="now", **options)

    def edit(self):
        """Of a plan from now, so that it changes nothing that has begun."""
        if not self.plan(None, start="now"):
            return
        run = load_run(self.depot.path)
        plan, day = run.solution.plan, run.built.day
        self.draw.shuffle(edits := list(edits_of(plan, day.departures)))
        if edited := next((each for each in edits if check(day, each).valid), None):
            self.edited = set()
            if self.attempt(direct.publish_edit, self.depot.path, run, edited):
                new = {*edited.loads} - {*plan.loads}
                self.edited = {(day.date, load.order_id, *load.departure) for load in new}

    def restore(self):
        """An edit is taken back. Going further back would undo what has been driven since."""
        query = "SELECT edited_from FROM runs WHERE is_current AND edited ORDER BY plan_date DESC"
        for (run_id,) in self.depot.rows(f"{query} LIMIT 1"):
            self.forget_the_past()
            self.attempt(direct.restore, self.depot.path, run_id, "discard")

    def replay(self):
        run = load_run(self.depot.path)
        again = direct.solve(run.built_with(()).day)
        assert check(again.day, replace(run, result=again).solution.plan).valid

    def plan_yesterday(self):
        """Afresh. Today's work that has begun stays."""
        today, legs = self.now.date(), self.legs
        self.forget_the_past()
        self.legs = {leg for leg in legs if leg[0] == today}
        self.plan(today - dt.timedelta(1), later="replan")

    def prune(self):
        def views():
            with self.warehouse() as rows:
                return [sorted(map(rounded, rows(f"FROM {view}"))) for view in VIEWS]

        before = views()
        prune(self.depot.path, keep_days=0, wait_seconds=0)
        assert views() == before
        self.plan(None, start="now")

    def cut_a_file(self):
        file = self.depot.path / self.draw.choice(["timetable.csv", "demand.csv"])
        whole, left = file.read_text(), self.left
        file.write_text("".join(whole.splitlines(keepends=True)[:-1]))
        self.left = set()  # a train may be in doubt for this one run
        self.plan(None, insist=False, start="now")
        file.write_text(whole)
        self.left = left
        self.plan(None, start="now")

    def lose_the_warehouse(self):
        latest = self.depot.warehouse.read_bytes()
        self.depot.warehouse.unlink()
        if self.backup not in (None, latest):
            self.depot.warehouse.write_bytes(self.backup)
        request = Request(self.depot.path, overrides=self.settings, start="now")
        if self.backup is None or self.backup == latest or self.current != self.read_current():
            with pytest.raises(WarehouseError, match="does not know"):
                plan_fast(request)
        if self.backup in (None, latest):
            self.depot.warehouse.write_bytes(latest)
        self.forget_the_past()
        self.current, self.backup = self.read_current(), None
        self.attempt(plan_fast, replace(request, insist=True, later="discard"))

    def plan(self, date, insist=None, **options):
        """A day that is nearly empty is planned all the same, unless `insist` is False."""
        request = Request(self.depot.path, date, overrides=self.settings, **options)
        is_done = self.attempt(plan_fast, request)
        if not is_done and insist is None and re.search(NEARLY_EMPTY, self.log[-1]):
            return self.attempt(plan_fast, replace(request, insist=True))
        return is_done

    # What must hold.

    @contextmanager
    def warehouse(self):
        with reading(self.depot.path) as db:
            yield lambda query: db.execute(query).fetchall()

    def read_current(self):
        return dict(self.depot.rows("SELECT plan_date, plan_uid FROM runs WHERE is_current"))

    def remember_the_past(self):
        with self.warehouse() as rows:
            self.legs = set(rows(BEGUN_LEGS.format(self.now)))
            self.left |= set(rows(LEFT.format(self.now)))

    def forget_the_past(self):
        self.legs, self.left, self.edited = set(), set(), set()

    def attempt(self, command, *arguments):
        """A command may refuse, with a message. It must then change nothing."""
        os.environ["LANDBRIDGE_NOW"] = self.now.isoformat()
        try:
            command(*arguments)
        except InputError as error:
            self.log.append(f"refused: {error}")
            assert re.search(REFUSALS, str(error))  # noqa: PT017
            assert self.read_current() == self.current
            return False
        with self.warehouse() as rows:
            self.current = dict(rows("SELECT plan_date, plan_uid FROM runs WHERE is_current"))
            for fault, query in FAULTS.items():
                assert rows(query) == [], fault
            for id, ordered, *states in rows("FROM order_ledger"):
                assert min(states) >= 0
                assert sum(states) == ordered
                row = self.depot.orders[id]
                assert ordered <= self.ordered[id] + row["containers"] * self.is_in_doubt(rows, id)
            self.assert_the_past_stays(rows)
            self.assert_the_edits_stay(rows)
            self.consumer.catch_up(self.depot.path, rows)
            assert self.consumer.has_the_current_plans(rows)
        return True

    def is_in_doubt(self, rows, id):
        return bool(rows(f"FROM notices WHERE code = 'order_in_doubt' AND order_id = '{id}'"))

    def assert_the_past_stays(self, rows):
        legs = {leg for leg in self.legs if (leg[5] or "").partition("@")[0] not in self.corrected}
        assert legs <= set(rows(BEGUN_LEGS.format(dt.datetime.max))), "begun work has changed"
        left = {x for x in self.left if x[:2] not in self.corrected and x[2] not in self.corrected}
        assert left <= set(rows(LEFT.format(dt.datetime.max))), "a train that left has changed"

    def assert_the_edits_stay(self, rows):
        if not self.edited:
            return
        told = (
            "SELECT order_id FROM notices WHERE code = 'edit_replaced' AND run_id = orders.run_id"
        )
        is_open = f"containers > 0 AND demand_id NOT IN ({told})"
        open_lots = f"SELECT plan_date, order_id FROM orders WHERE {is_open}"
        self.edited = {edit for edit in self.edited if edit[:2] in rows(open_lots)}
        loads = rows("SELECT plan_date, order_id, train_id, train_date FROM train_loads")
        assert self.edited <= set(loads), "an edit is undone, with no notice"


def rounded(row):
    return repr([round(cell, 6) if isinstance(cell, float) else cell for cell in row])


@pytest.fixture(autouse=True)
def _put_the_clock_back(monkeypatch):
    monkeypatch.setenv("LANDBRIDGE_NOW", str(MONDAY))


def test_one_history(tmp_path):
    assert History(tmp_path / "depot", seed=0).explore([1] * len(BRANCHES)) == 1


@pytest.mark.long
@pytest.mark.parametrize("seed", range(1, 1 + math.ceil(HISTORIES / math.prod(BRANCHES))))
def test_no_history_loses_doubles_or_changes_what_has_happened(seed, tmp_path):
    assert History(tmp_path / "depot", seed).explore(BRANCHES) == math.prod(BRANCHES)
