"""Days and weeks of an operator's size, with imports, ready and due times, and two train sizes."""

import datetime as dt
import math
import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from landbridge._research.generate import contracts, places, working
from landbridge._research.generate.places import Place
from landbridge._research.generate.workspace import (
    Lane,
    Row,
    Workspace,
    departure_hours,
    numbered,
    order,
    train,
    trunk_distances,
)

_EXPORT_SIZES = (1, 1, 2, 2, 3, 4, 5, 6, 8, 12)
_EXPORT_ORIGINS = {"road": 72, "rail": 20, "hub": 8}
_READY_TIMES = {"": 7, " 06:00": 1, " 08:00": 1, " 10:00": 1}
_SPLITTABLE_SHARE = 0.3
_IMPORT_SHARE = 0.4
_DUE_SHARE = 0.3
_CAPACITIES = ((24, 34, 44), (41, 50, 55))
_TRANSIT_DAYS = (12, 16)
# Every hub serves the first few terminals, and some of the others.
_MAIN_TERMINALS, _TERMINALS_A_HUB = 2, 5

# Over several days: a weekend's orders against a weekday's, how much days differ besides, and the
# exports that are due so many days after they are ready.
_WEEKEND, _UNEVEN = 0.55, 0.25
_EXPORT_DUE_SHARE, _EXPORT_DUE_DAYS = 0.08, (17, 20)

_SETTINGS = """\
horizon_days = 2

[confidence]
capacity = 0.6
time = 0.9

[tractors]
shift_start = "04:00"
shift_end = "22:00"
max_driving_hours = {driving}
{breaks}
[costs]
tractor_day = 600
waiting_per_hour = {waiting}
"""
_LOOKAHEAD = """
[lookahead]
days = 2
max_wait_days = 2
"""


@dataclass(frozen=True)
class NetworkShape:
    hubs: int
    towns_a_hub: int
    rail_stations: int
    terminals: int
    trains_per_day: int  # on each lane
    exports: int
    road_orders: int
    reach_km: float = 190
    max_driving_hours: int = 12
    due_hours: tuple[int, ...] = (14, 16, 18)
    hauls_a_tractor: float | None = None  # sizes the fleets; None is no limit
    tractors_a_hub: int | None = None  # on shifts, with all the rules that drivers meet
    has_contracts: bool = False  # for trains, with weights
    waiting_per_hour: int = 3
    days: int = 1  # of orders; `exports` and `road_orders` are a weekday's
    notice_days: int | None = None  # orders are booked at most so long before they are ready

    def build(self, date: dt.date, draw: random.Random) -> Workspace:
        hubs = places.real("hub")[: self.hubs]
        terminals = places.real("terminal")[: self.terminals]
        towns = {
            hub: places.towns(hub, hubs, self.towns_a_hub, self.reach_km, draw) for hub in hubs
        }
        cities = places.feeder_cities(hubs, self.rail_stations)
        served = {hub: _served(terminals, draw) for hub in hubs}
        lanes = [(hub, terminal) for hub in hubs for terminal in served[hub]]

        origins = {
            "road": [(town, hub) for hub in hubs for town in towns[hub]],
            "rail": [(city, city.nearest(hubs)) for city in cities],
            "hub": [(hub, hub) for hub in hubs],
        }
        orders: list[Row] = []
        for ready in (date + dt.timedelta(n) for n in range(self.days)):
            volume = self._volume(ready, draw)
            exports = range(round(volume * self.exports))
            rows = [self._due(_export(origins, served, ready, draw), ready, draw) for _ in exports]
            rows += [
                self._road_order(towns, ready, draw)
                for _ in range(round(volume * self.road_orders))
            ]
            orders += (self._booked(row, ready) for row in rows)

        by_road = {town.station_id for town, _ in origins["road"]}
        fleet = self._fleet(
            [row for row in orders if by_road & {row["origin"], row["destination"]}]
        )
        others = [*(town for town, _ in origins["road"]), *cities, *terminals]
        settings = _SETTINGS.format(
            driving=self.max_driving_hours,
            breaks=working.BREAKS if self.tractors_a_hub else "",
            waiting=self.waiting_per_hour,
        )
        workspace = Workspace(
            [*(hub._asdict() | fleet for hub in hubs), *(place._asdict() for place in others)],
            list(self._trains(lanes, draw)),
            numbered(orders),
            trunk_distances(lanes, draw),
            settings + _LOOKAHEAD * (self.days > 1),
        )
        if self.tractors_a_hub:
            workspace = working.with_drivers(workspace, towns, self.tractors_a_hub, draw)
        return contracts.with_contracts(workspace, draw) if self.has_contracts else workspace

    def _volume(self, date: dt.date, draw: random.Random) -> float:
        if self.days == 1:
            return 1.0
        return (_WEEKEND if date.isoweekday() > 5 else 1) * draw.uniform(1 - _UNEVEN, 1 + _UNEVEN)

    def _due(self, export: Row, ready: dt.date, draw: random.Random) -> Row:
        if self.days == 1 or draw.random() >= _EXPORT_DUE_SHARE:
            return export
        return {**export, "due": ready + dt.timedelta(draw.randint(*_EXPORT_DUE_DAYS))}

    def _booked(self, row: Row, ready: dt.date) -> Row:
        if self.notice_days is None:
            return row
        # From a stream of its own, so that the orders are the same at any notice.
        notice = random.Random(str(row)).randint(0, self.notice_days)
        return {**row, "booked": ready - dt.timedelta(notice)}

    def _fleet(self, hauled: Sequence[Row]) -> dict[str, int]:
        if self.hauls_a_tractor is None:
            return {}
        hauls = sum(int(str(row["containers"])) for row in hauled)
        return {"tractors": round(hauls / self.days / self.hauls_a_tractor / self.hubs)}

    def _road_order(
        self, towns: Mapping[Place, Sequence[Place]], date: dt.date, draw: random.Random
    ) -> Row:
        hub = draw.choice(list(towns))
        origin, destination = draw.sample(towns[hub], 2)
        if draw.random() < _IMPORT_SHARE:
            origin = hub
        row = order(origin, destination, draw.randint(1, 3), str(date))
        if draw.random() < _DUE_SHARE:
            row["due"] = f"{date} {draw.choice(self.due_hours)}:00"
        return row

    def _trains(self, lanes: Sequence[Lane], draw: random.Random) -> Iterator[Row]:
        times = [(lane, at) for lane in lanes for at in departure_hours(self.trains_per_day, draw)]
        for number, (lane, hours) in enumerate(times):
            low, likely, high = draw.choice(_CAPACITIES)
            yield train(number, lane, hours) | {
                "capacity_min": low,
                "capacity_likely": likely,
                "capacity_max": high,
                "cutoff_hours": draw.randint(1, 2),
                "transit_hours": 24 * draw.randint(*_TRANSIT_DAYS),
            }


def _served(terminals: Sequence[Place], draw: random.Random) -> list[Place]:
    main, others = terminals[:_MAIN_TERMINALS], terminals[_MAIN_TERMINALS:]
    return [*main, *draw.sample(others, min(len(others), _TERMINALS_A_HUB - _MAIN_TERMINALS))]


def _export(
    origins: Mapping[str, Sequence[tuple[Place, Place]]],
    served: Mapping[Place, Sequence[Place]],
    date: dt.date,
    draw: random.Random,
) -> Row:
    kind = _weighted(_EXPORT_ORIGINS, draw)
    origin, hub = draw.choice(origins[kind])
    # A hub's first terminals are its busiest.
    [terminal] = draw.choices(served[hub], [1 / rank for rank in range(1, len(served[hub]) + 1)])
    ready = f"{date}{_weighted(_READY_TIMES, draw) if kind == 'road' else ''}"
    splittable = "true" if draw.random() < _SPLITTABLE_SHARE else "false"
    return order(origin, terminal, draw.choice(_EXPORT_SIZES), ready) | {"splittable": splittable}


def _weighted(weights: Mapping[str, int], draw: random.Random) -> str:
    return draw.choices(list(weights), list(weights.values()))[0]


_REGION = NetworkShape(
    hubs=2, towns_a_hub=20, rail_stations=8, terminals=3, trains_per_day=3,
    exports=110, road_orders=70,
)  # fmt: skip
_NATION = NetworkShape(
    hubs=8, towns_a_hub=25, rail_stations=24, terminals=8, trains_per_day=2,
    exports=620, road_orders=330,
)  # fmt: skip

FAMILIES = {
    "region": _REGION,
    "roads": NetworkShape(
        hubs=3, towns_a_hub=20, rail_stations=0, terminals=1, trains_per_day=1,
        exports=0, road_orders=400, reach_km=150, max_driving_hours=18, due_hours=(17, 19),
    ),
    "nation": _NATION,
    "metro": NetworkShape(
        hubs=1, towns_a_hub=25, rail_stations=3, terminals=3, trains_per_day=3,
        exports=90, road_orders=110, reach_km=43,
    ),
    "tight": replace(_REGION, hauls_a_tractor=3.2),
    "tenfold": replace(_NATION, trains_per_day=20, exports=6200, road_orders=3300),
    "working": replace(_REGION, max_driving_hours=10, tractors_a_hub=75),
    "fleetwide": replace(
        _REGION, max_driving_hours=10, tractors_a_hub=75, has_contracts=True, waiting_per_hour=0
    ),
    "country": replace(_NATION, max_driving_hours=10, tractors_a_hub=115),
    "thin": replace(_REGION, exports=28, road_orders=18, waiting_per_hour=10, days=14),
    "busy": replace(_REGION, exports=95, road_orders=62, waiting_per_hour=10, days=14),
}  # fmt: skip


def of_size(orders: int) -> NetworkShape:
    """A network that grows from one hub to the nation's eight, and then gains trains."""
    hubs = min(_NATION.hubs, math.ceil(orders / 120))
    terminals = max(_REGION.terminals, hubs)
    exports = round(0.65 * orders)
    lanes = hubs * min(terminals, _TERMINALS_A_HUB)
    return replace(
        _NATION,
        hubs=hubs,
        towns_a_hub=min(_NATION.towns_a_hub, max(2, orders // 4)),
        rail_stations=3 * hubs,
        terminals=terminals,
        trains_per_day=max(2, math.ceil(exports / lanes / 8)),
        exports=exports,
        road_orders=orders - exports,
    )
