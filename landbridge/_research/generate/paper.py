"""Days with the sizes of the paper's Table 2. It publishes no data: docs/paper.md lists ours."""

import datetime as dt
import random
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import permutations, product

from landbridge._research.generate import places
from landbridge._research.generate.workspace import (
    Row,
    Workspace,
    departure_hours,
    numbered,
    order,
    train,
    trunk_distances,
)
from landbridge.models.timetables import spread_first

_MOST_TRAINS = 6
_REACH_KM = 150
_FEEDER_CITIES = 6
_EXPORT_SIZES = (3, 10)
_ROAD_ORDER_SIZES = (1, 3)
_LIKELY_HANDLING, _HOURS_A_KM = 1.0, 1.3 / 60  # by the default settings
_SLACK_HOURS = (0, 0.6)

_SETTINGS = """\
# Costs, handling times and capacity are the defaults, which are the paper's.

[solver]
gap = 0
"""


@dataclass(frozen=True)
class PaperShape:
    road_stations: int
    rail_stations: int
    trains_per_day: int  # N, on each lane
    hubs: int = 2
    terminals: int = 2
    binding: bool = False  # each export by road is ready just in time for a train

    def build(self, date: dt.date, draw: random.Random) -> Workspace:
        hubs = places.real("hub")[: self.hubs]
        terminals = places.real("terminal")[: self.terminals]
        around = [
            draw.sample(places.real_towns(hub, hubs, _REACH_KM), self._towns_of(number))
            for number, hub in enumerate(hubs)
        ]
        towns = [town for neighbours in around for town in neighbours]
        cities = draw.sample(places.feeder_cities(hubs, _FEEDER_CITIES), self.rail_stations)
        lanes = list(product(hubs, terminals))

        # As in the paper's (16) and (17), every inland station has an order for every terminal.
        demand = [
            order(origin, terminal, draw.randint(*_EXPORT_SIZES), str(date))
            for origin, terminal in product([*towns, *cities], terminals)
        ]
        pairs = [pair for neighbours in around for pair in permutations(neighbours, 2)]
        demand += (
            order(origin, destination, draw.randint(*_ROAD_ORDER_SIZES), str(date))
            for origin, destination in draw.sample(pairs, min(len(pairs), len(towns)))
        )

        # Every N draws the same six times and keeps some, so that the timetables are nested.
        timetable: list[Row] = []
        for number, lane in enumerate(lanes):
            hours = departure_hours(_MOST_TRAINS, draw)
            kept = sorted(spread_first(hours)[: self.trains_per_day])
            timetable += (train(number * _MOST_TRAINS + n, lane, hours[n]) for n in kept)

        if self.binding:
            home = {town: hub for hub, near in zip(hubs, around, strict=True) for town in near}
            _make_cutoffs_bind(demand, timetable, home, date, draw)

        return Workspace(
            [place._asdict() for place in (*hubs, *towns, *cities, *terminals)],
            timetable,
            numbered(demand),
            trunk_distances(lanes, draw),
            _SETTINGS,
        )

    def _towns_of(self, hub: int) -> int:
        """Towns are dealt to the hubs in turn."""
        return len(range(hub, self.road_stations, self.hubs))


def _make_cutoffs_bind(
    demand: list[dict[str, object]],
    timetable: list[Row],
    home: Mapping[places.Place, places.Place],
    date: dt.date,
    draw: random.Random,
) -> None:
    """For the last train from its own hub. Handling is at its likely time."""
    hubs = {town.station_id: (town, hub) for town, hub in home.items()}
    for row in demand:
        trains = [each for each in timetable if each["terminal"] == row["destination"]]
        if not trains or row["origin"] not in hubs:
            continue
        town, hub = hubs[str(row["origin"])]
        own = max(str(each["departs"]) for each in trains if each["hub"] == hub.station_id)
        hours = _LIKELY_HANDLING + town.km(hub) * _HOURS_A_KM + draw.uniform(*_SLACK_HOURS)
        ready = dt.datetime.fromisoformat(f"{date} {own}") - dt.timedelta(hours=hours)
        row["ready"] = f"{ready:%Y-%m-%d %H:%M}"


FAMILIES = {
    "a1": PaperShape(road_stations=3, rail_stations=3, trains_per_day=2),
    **{
        f"{letter}{number}": PaperShape(road_stations=5, rail_stations=4, trains_per_day=trains)
        for letter, trains in (("b", 6), ("c", 3), ("d", 2))
        for number in range(1, 6)
    },
    **{f"e{number}": PaperShape(5, 4, trains_per_day=2, binding=True) for number in range(1, 6)},
}
