"""A railway small enough to follow box by box, with no code in common with the ledger.

`World` is what the operator says, and writes it as files. `Yard` is where that leaves each box.
"""

import copy
import csv
import datetime as dt
from collections import Counter
from dataclasses import dataclass, field

KINDS = {"HUB": "hub", "PORT": "hub", "TOWN": "road", "RAIL": "rail", "WEST": "terminal"}
KM = {"HUB TOWN": 60, "PORT TOWN": 90, "HUB PORT": 80, "RAIL HUB": 300, "RAIL PORT": 200}
KM |= {"HUB WEST": 9000, "PORT WEST": 9100}
TRAINS = {"T1": ("HUB", "Mon Wed Fri", 9), "T2": ("PORT", "Tue Sat", 6), "T3": ("HUB", "Thu", 7)}


@dataclass
class Row:
    origin: str
    destination: str
    total: int  # all that is wanted, moved or not
    ready: dt.date
    splittable: bool
    cancelled: bool = False


@dataclass
class Box:
    at: str
    train: tuple | None = None
    moved_on: dt.date | None = None  # set while it is on a train, or delivered
    came_from: str | None = None
    ever_moved: bool = False
    withdrawn: bool = False

    def state(self, date):
        if self.moved_on:
            return "booked" if self.train and self.train[1] >= date else "gone"
        return "withdrawn" if self.withdrawn else "waiting"

    def stop(self, at):
        self.at, self.train, self.moved_on = at, None, None


@dataclass
class Yard:
    date: dt.date | None = None
    boxes: dict = field(default_factory=dict)
    rows: dict = field(default_factory=dict)  # as they were listed
    said: dict = field(default_factory=dict)  # the count that each row last showed
    listed: set = field(default_factory=set)  # the rows that the file had

    def count(self, order, date, *states):
        return sum(box.state(date) in states for box in self.boxes.get(order, ()))

    def touched(self, order):
        return sum(box.ever_moved and not box.withdrawn for box in self.boxes.get(order, ()))

    def opened(self, date, world, rows):
        """The yard on the morning of `date`."""
        yard = copy.deepcopy(self)
        yard.date, yard.rows = date, copy.deepcopy(rows)
        yard.said |= world.said
        for order in self.rows.keys() - rows.keys():
            yard.resize(order, None, 0)
        for box in (box for boxes in yard.boxes.values() for box in boxes):
            if box.train in world.cancelled:
                box.stop(box.at)
        for (when, order, train), (really, at) in world.actuals.items():
            if when == self.date:
                planned = [b for b in self.boxes[order] if b.moved_on == when and b.train == train]
                now = dict(zip(map(id, self.boxes[order]), yard.boxes[order], strict=True))
                for box in planned[really:]:
                    now[id(box)].stop(at or box.came_from)
        for order, row in rows.items():
            yard.resize(order, row.origin, 0 if row.cancelled else row.total)
        return yard

    def resize(self, order, origin, wanted):
        boxes = self.boxes.setdefault(order, [])
        active = [box for box in boxes if not box.withdrawn]
        back = sorted((box for box in boxes if box.withdrawn), key=lambda box: not box.ever_moved)
        for n in range(wanted - len(active)):
            if n < len(back):
                back[n].withdrawn = False
            else:
                boxes.append(Box(origin))

        def progress(box):
            leaves = -box.train[1].toordinal() if box.train else 0
            return bool(box.train), leaves, box.at != origin, box.ever_moved

        to_go = sorted((box for box in active if box.state(self.date) != "gone"), key=progress)
        for box in to_go[: max(0, len(active) - wanted)]:
            box.stop(box.at)
            box.withdrawn = True

    def waiting(self):
        return Counter(
            (order, box.at)
            for order, boxes in self.boxes.items()
            for box in boxes
            if box.state(self.date) == "waiting"
        )

    def move(self, order, start, train, containers):
        here = [b for b in self.boxes[order] if b.at == start and b.state(self.date) == "waiting"]
        assert len(here) >= containers, f"{order} is moved twice"
        for box in sorted(here, key=lambda box: not box.ever_moved)[:containers]:
            box.at = TRAINS[train[0]][0] if train else start
            box.train, box.moved_on, box.came_from, box.ever_moved = train, self.date, start, True

    def ledger(self):
        states, morrow = ("gone", "booked", "waiting"), self.date + dt.timedelta(1)
        return {order: tuple(self.count(order, morrow, s) for s in states) for order in self.boxes}

    def manifests(self):
        return Counter(
            (*box.train, order) for order, boxes in self.boxes.items() for box in boxes if box.train
        )


@dataclass
class World:
    remaining: bool
    rows: dict = field(default_factory=dict)
    said: dict = field(default_factory=dict)  # the rows of the demand file, and their counts
    cancelled: set = field(default_factory=set)
    departs: dict = field(default_factory=lambda: dict.fromkeys(TRAINS, "18:00"))
    actuals: dict = field(default_factory=dict)
    ids: dict = field(default_factory=lambda: {station: [station] for station in KINDS})
    with_aliases: bool = False

    def export(self, latest):
        """What the booking system shows, which knows the yard as the latest plan left it."""
        self.said = {}
        for order, row in self.rows.items():
            count = max(0, row.total - latest.touched(order)) if self.remaining else row.total
            if count or row.cancelled:
                self.said[order] = count

    def write(self, folder):
        id = {station: ids[-1] for station, ids in self.ids.items()}
        known_by = {
            s: (",".join(ids[:-1]), "") if self.with_aliases else ("", s.lower() + " town")
            for s, ids in self.ids.items()
        }
        tables = {
            "stations": (
                "station_id kind aliases name",
                [(id[s], kind, *known_by[s]) for s, kind in KINDS.items()],
            ),
            "distances": (
                "origin destination km",
                [(*map(id.get, pair.split()), km) for pair, km in KM.items()],
            ),
            "timetable": (
                "train_id hub terminal departs days capacity cancelled_on",
                [
                    (
                        train,
                        id[hub],
                        id["WEST"],
                        self.departs[train],
                        days,
                        capacity,
                        " ".join(str(date) for name, date in self.cancelled if name == train),
                    )
                    for train, (hub, days, capacity) in TRAINS.items()
                ],
            ),
            "demand": (
                "order_id containers origin destination ready splittable status",
                [
                    (
                        order,
                        count,
                        id[row.origin],
                        id[row.destination],
                        row.ready,
                        row.splittable,
                        "Cancelled" if row.cancelled else "Open",
                    )
                    for order, count in self.said.items()
                    for row in [self.rows[order]]
                ],
            ),
            "actuals": (
                "date order_id containers at train_id train_date",
                [
                    (date, order, really, id.get(at), *(train or ("", "")))
                    for (date, order, train), (really, at) in self.actuals.items()
                ],
            ),
        }
        for name, (header, rows) in tables.items():
            with (folder / f"{name}.csv").open("w", newline="") as file:
                csv.writer(file).writerows([header.split(), *rows])
        quantities = "remaining" if self.remaining else "ordered"
        (folder / "settings.toml").write_text(
            f'horizon_days = 3\n[input]\nquantities = "{quantities}"\n'
            "[distances]\nestimate_missing = false\n[solver]\ngap = 0.05\n"
        )
