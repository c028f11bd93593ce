"""A haulier's days, where orders have addresses and times of their own, and days of any shape."""

import datetime as dt
import math
import random
from collections.abc import Sequence
from dataclasses import dataclass

from landbridge._research.generate import places
from landbridge._research.generate.places import Place
from landbridge._research.generate.workspace import (
    Row,
    Workspace,
    departure_hours,
    numbered,
    order,
    train,
    trunk_distances,
)

_FIRST_READY, _LAST_READY, _SHIFT_HOURS = 5, 15, 19
_HUBS_APART = 0.5  # as a share of the reach
_TRAIN_LOAD = 25  # containers for each departure, which leaves the planner a choice
# An order is an import, a move to a hub, or one between two addresses.
_KINDS = {"import": 45, "return": 45, "across": 10}

_SETTINGS = """\
[tractors]
shift_start = "04:00"
shift_end = "23:00"
max_driving_hours = {driving}

[costs]
tractor_day = 600
"""


@dataclass(frozen=True)
class DoorsShape:
    hubs: int
    orders: int
    reach_km: float
    addresses: int | None = None  # that the orders share; None gives each its own
    most_containers: int = 1  # in an order
    window_hours: tuple[float, float] = (4, 6)  # from ready to due
    ready_every_minutes: int = 1
    max_driving_hours: int = _SHIFT_HOURS
    tractors: int | None = None  # at each hub; None is no limit
    export_share: float = 0.0  # of the orders

    def build(self, date: dt.date, draw: random.Random) -> Workspace:
        city, terminals = places.real("hub")[0], places.real("terminal")[:2]
        hubs = [city, *(self._yard(city, n, draw) for n in range(1, self.hubs))]
        shared = [self._address(city, n + 1, draw) for n in range(self.addresses or 0)]
        used: dict[Place, None] = {}

        def address(other_than: Place | None = None) -> Place:
            choices = [place for place in shared if place != other_than]
            place = draw.choice(choices) if choices else self._address(city, len(used) + 1, draw)
            used[place] = None
            return place

        exports = [
            self._order(address(), draw.choice(terminals), date, draw)
            for _ in range(round(self.export_share * self.orders))
        ]
        moves = []
        for kind in draw.choices(list(_KINDS), list(_KINDS.values()), k=self.orders - len(exports)):
            origin = draw.choice(hubs) if kind == "import" else address()
            destination = draw.choice(hubs) if kind == "return" else address(other_than=origin)
            moves.append(self._order(origin, destination, date, draw))

        lanes = [(hub, terminal) for hub in hubs for terminal in terminals]
        a_lane = 1 + _containers(exports) // (_TRAIN_LOAD * len(lanes))
        times = [(lane, max(at, 18)) for lane in lanes for at in departure_hours(a_lane, draw)]
        fleet = {} if self.tractors is None else {"tractors": self.tractors}
        return Workspace(
            [*(hub._asdict() | fleet for hub in hubs), *(p._asdict() for p in (*used, *terminals))],
            [train(number, lane, hours) for number, (lane, hours) in enumerate(times)],
            numbered([*exports, *moves]),
            trunk_distances(lanes, draw),
            _SETTINGS.format(driving=self.max_driving_hours),
        )

    def _yard(self, city: Place, number: int, draw: random.Random) -> Place:
        place = places.scattered(city, number, _HUBS_APART * self.reach_km, draw)
        name = f"Synthetic yard {number} near {city.name}"
        return place._replace(station_id=f"YARD-{number}", name=name, kind="hub")

    def _address(self, city: Place, number: int, draw: random.Random) -> Place:
        return places.scattered(city, number, self.reach_km * math.sqrt(draw.random()), draw)

    def _order(self, origin: Place, destination: Place, date: dt.date, draw: random.Random) -> Row:
        ready = draw.randrange(60 * _FIRST_READY, 60 * _LAST_READY, self.ready_every_minutes)
        due = ready + round(60 * draw.uniform(*self.window_hours))
        midnight = dt.datetime.combine(date, dt.time())
        opens, closes = (
            f"{midnight + dt.timedelta(minutes=m):%Y-%m-%d %H:%M}" for m in (ready, due)
        )
        row = order(origin, destination, draw.randint(1, self.most_containers), opens)
        return row if destination.kind == "terminal" else row | {"due": closes}


def _containers(orders: Sequence[Row]) -> int:
    return sum(int(str(row["containers"])) for row in orders)


@dataclass(frozen=True)
class AnyShape:
    """The seed draws the shape itself. Half of the days have no exports."""

    def build(self, date: dt.date, draw: random.Random) -> Workspace:
        return self.drawn(draw).build(date, draw)

    def drawn(self, draw: random.Random) -> DoorsShape:
        def between(low: float, high: float) -> float:
            return math.exp(draw.uniform(math.log(low), math.log(high)))

        containers, most = round(between(60, 700)), draw.choice([1, 1, 3, 8])
        orders = round(2 * containers / (1 + most))
        hubs, reach, window = draw.randint(1, 3), between(10, 110), between(2, 12)
        exporting = draw.random() < 0.5
        # Roughly, with handling and the empty leg; the reach sets how many moves fill a tour.
        move_hours = 0.9 + reach / 45
        needed = containers * move_hours / min(_SHIFT_HOURS - 3, 10 + window) / hubs
        return DoorsShape(
            hubs=hubs,
            orders=orders,
            reach_km=reach,
            addresses=draw.choice([None, max(4, round(orders * between(0.03, 0.5)))]),
            most_containers=most,
            window_hours=(move_hours + 0.8 * window, move_hours + 1.2 * window),
            ready_every_minutes=draw.choice([1, 60, 300]),
            max_driving_hours=draw.choice([9, 12]) if exporting else _SHIFT_HOURS,
            tractors=draw.choice([None, math.ceil(needed * draw.uniform(0.85, 1.4))]),
            export_share=draw.uniform(0.1, 0.7) if exporting else 0.0,
        )


FAMILIES: dict[str, DoorsShape | AnyShape] = {
    "doors": DoorsShape(hubs=2, orders=400, reach_km=70),
    "manydoors": DoorsShape(hubs=2, orders=1500, reach_km=70),
    "carrier": DoorsShape(hubs=1, orders=70, reach_km=30, tractors=11),
    "random": AnyShape(),
}
