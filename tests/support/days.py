"""Small days, written out or drawn at random, that need no files."""

import datetime as dt
import itertools
import math
import random
from dataclasses import replace

import numpy as np

from landbridge.models.day import (
    BoxSupply,
    Day,
    Departure,
    DepartureId,
    FleetRow,
    ListedContainer,
    Order,
    Station,
    Territory,
    TrainStop,
)
from landbridge.models.defuzzify import defuzzify
from landbridge.models.fuzzy import Triangle
from landbridge.models.network import build_network
from landbridge.models.parameters import Parameters

DATE = dt.date(2027, 1, 4)
KINDS = {"H": "hub", "R": "road", "F": "rail", "T": "terminal"}


def train(train_id="X1", hub="H", terminal="T", departs=20.0, capacity=10, price=1000.0, **rest):
    capacity = Triangle(*capacity) if isinstance(capacity, tuple) else Triangle(*[capacity] * 3)
    rest.setdefault("transit_hours", 240.0)
    return Departure(
        DepartureId(train_id, DATE), hub, terminal, departs, capacity, price=price, **rest
    )


def make_day(km, orders=(), trains=(), stations=None, **settings):
    """A day to be solved to optimality. A station's first letter gives its kind: see KINDS.

    `km` maps "H R" to a distance that also serves the reverse; other pairs are closed.
    `stations` maps a station to fields of its own, and `settings` are those of settings.toml.
    """
    parameters = Parameters(**{"solver": {"gap": 0}, **settings})
    pairs = {tuple(pair.split()): value for pair, value in km.items()}
    names = [end for pair in pairs for end in pair]
    names += [end for t in trains for end in (t.hub, t.terminal)]
    names += [end for o in orders for end in (o.origin, o.destination)]
    index = {name: i for i, name in enumerate(dict.fromkeys(names))}
    distances = np.full((len(index), len(index)), math.inf)
    np.fill_diagonal(distances, 0)
    for (a, b), value in ({(b, a): v for (a, b), v in pairs.items()} | pairs).items():
        distances[index[a], index[b]] = value
    handling = dict(parameters.handling_hours)
    return Day(
        DATE,
        parameters,
        {n: Station(n, KINDS[n[0]], **handling | (stations or {}).get(n, {})) for n in index},
        {t.id: t for t in trains},
        {o.id: o for o in orders},
        distances,
    )


def network_of(day):
    return build_network(defuzzify(day))


def random_day(seed, containers=5, **solver):
    """A day of a few containers on which any option may be in use, and any rule may bind."""
    rng = random.Random(seed)

    def maybe(value, otherwise=None, chance=0.3):
        return value if rng.random() < chance else otherwise

    def fuzzy(scale):
        return Triangle(*sorted(rng.uniform(0, scale) for _ in range(3)))

    hubs = ["H1", "H2"][: rng.randint(1, 2)]
    towns = ["R1", "R2", "R3"][: rng.randint(2, 3)]
    terminals = ["T1", "T2"][: rng.randint(1, 2)]
    # Drawn one by one, distances are neither symmetric nor metric; some are closed or zero.
    longest = rng.choice([60, 200, 400])
    km = {
        f"{a} {b}": maybe(rng.choice([0, math.inf, math.inf]), rng.randint(10, longest), 0.1)
        for a in [*hubs, *towns, "F"]
        for b in hubs + towns
        if a != b
    }
    km |= {f"{hub} {end}": rng.randint(50, 300) for hub in hubs for end in terminals}
    trains = [
        train(
            f"X{i}",
            rng.choice(hubs),
            rng.choice(terminals),
            departs=rng.uniform(5, 30),
            capacity=tuple(sorted(rng.randint(1, containers + 1) for _ in range(3))),
            price=maybe(rng.uniform(0, 5000)),
            transit_hours=rng.uniform(50, 100),
            cutoff_hours=maybe(2.0, 0.0),
            min_load=maybe(rng.randint(2, 3), 0),
            booked=maybe(1, 0, 0.15),
        )
        for i in range(rng.randint(0, 2 + containers // 3))
    ]
    orders = []
    while containers:
        size = rng.randint(1, min(3, containers))
        containers -= size
        if rng.random() < 0.6:
            ends, due = (rng.choice([*towns, *towns, *hubs, "F"]), rng.choice(terminals)), (70, 130)
        else:
            ends, due = rng.sample(hubs + towns, 2), (4, 24)
        orders.append(
            Order(
                f"O{len(orders)}",
                *ends,
                size,
                ready=maybe(rng.uniform(0, 14), 0.0),
                due=maybe(rng.uniform(*due), math.inf),
                splittable=rng.random() < 0.4,
                unplanned_cost=maybe(rng.uniform(0, 5000), None, 0.2),
                days_waiting=maybe(2, 0),
            )
        )
    stations = {name: maybe({"load": fuzzy(2), "unload": fuzzy(2)}, {}) for name in towns}
    stations |= {
        hub: {"tractors": maybe(rng.randint(0, 2), None, 0.5), "transfer": fuzzy(2)} for hub in hubs
    }
    return make_day(
        km,
        orders,
        trains,
        stations,
        confidence={"capacity": rng.random(), "time": rng.random()},
        tractors={
            "shift_start": maybe("05:00", "00:00"),
            "shift_end": maybe("18:00", "24:00"),
            "max_driving_hours": rng.choice([5, 12]),
            "empty_kmh": maybe(45, 80),
        },
        handling_hours=maybe({"load": 0, "unload": 0}, {}, 0.15),
        costs={
            "tractor_day": maybe(600, 0),
            "waiting_per_hour": maybe(20, 0),
            "empty_per_100km": maybe(1500, 200, 0.15),
            "unplanned": maybe(6000, 1e7),
        },
        solver={"gap": 0, **solver},
    )


def haulier_day(seed, containers=6, **solver):
    """A day on which each container has an address of its own, and one tractor could do many."""
    rng = random.Random(seed)
    hubs = ["H1", "H2"][: rng.randint(1, 2)]
    towns = [f"R{i}" for i in range(containers)]
    km = {f"{a} {b}": rng.randint(5, 70) for a in hubs + towns for b in hubs + towns if a != b}
    km |= {f"{hub} T": 100 for hub in hubs}
    orders, width = [], rng.choice([3, 6, 24])
    for town in towns:
        ready, hub = rng.uniform(0, 10), rng.choice(hubs)
        ends = rng.choice([(hub, town), (town, hub), (town, hub), (hub, town), (town, "T")])
        due = math.inf if "T" in ends else ready + width
        orders.append(Order(f"O{len(orders)}", *ends, 1, ready=ready, due=due))
    return make_day(
        km,
        orders,
        [train(f"X{hub}", hub, departs=rng.uniform(10, 20), capacity=containers) for hub in hubs],
        {hub: {"tractors": rng.choice([None, 1 + containers // 10])} for hub in hubs},
        tractors={
            "shift_end": rng.choice(["14:00", "24:00"]),
            "max_driving_hours": rng.choice([4, 24]),
        },
        costs={"tractor_day": rng.choice([0, 600]), "waiting_per_hour": rng.choice([0, 20])},
        solver={"gap": 0, **solver},
    )


def driver_day(seed, containers=5, **solver):
    """One of the above, with any of opening hours, appointments, breaks, fleets and needs."""
    rng = random.Random(f"driver {seed}")
    day = rng.choice([random_day, random_day, haulier_day])(seed, containers, **solver)

    def maybe(value, otherwise=None, chance=0.3):
        return value if rng.random() < chance else otherwise

    def opening():
        marks = sorted(rng.uniform(0, 30) for _ in range(2 * rng.randint(2, 5)))
        gaps = [
            (a, min(b, a + rng.choice([0.5, 6])))
            for a, b in zip(marks[::2], marks[1::2], strict=True)
        ]
        edges = [0.0, *(edge for gap in gaps for edge in gap), 40.0]
        return tuple(zip(edges[::2], edges[1::2], strict=True))

    def words(chance):
        return frozenset(word for word in ("adr", "reefer") if rng.random() < chance)

    def fleet(number):
        start = maybe(rng.uniform(0, 14), None, 0.6)
        return FleetRow(
            f"F{number}",
            maybe(None, rng.choice(hubs), 0.25),
            rng.choice([1, 1, 2, None]),
            start,
            start and (start + rng.uniform(6, 16)) % 24,
            maybe(rng.uniform(3, 12)),
            *(maybe(rng.uniform(0, 900), None, 0.5) for _ in range(3)),
            words(0.6),
        )

    hubs = [s.id for s in day.stations.values() if s.kind == "hub"]
    orders = (
        replace(
            order,
            pickup_by=maybe(order.ready + rng.uniform(0, 10), math.inf),
            deliver_from=maybe(order.ready + rng.uniform(0, 5), 0.0),
            needs=words(0.12),
            pin_hub=maybe(rng.choice(hubs), None, 0.1 * day.is_export(order)),
        )
        for order in day.orders.values()
    )
    breaks = {
        "break_after_hours": maybe(rng.choice([0.7, 1.5, 2.5, 4]), 0, 0.85),
        "break_minutes": rng.choice([20, 45, 90]),
        "handling_is_rest": rng.random() < 0.5,
        "driving_factor": Triangle(0.8, 1, 1.3),
    }
    tractors = day.parameters.tractors.model_copy(update=breaks)
    roads = [(a, b) for a in day.stations for b in day.stations if 0 < day.km(a, b) < math.inf]
    return replace(
        day,
        parameters=day.parameters.model_copy(update={"tractors": tractors}),
        stations={
            id: replace(s, opening=maybe(opening(), None, 0.5)) for id, s in day.stations.items()
        },
        departures={id: replace(t, offers=words(0.7)) for id, t in day.departures.items()},
        orders={order.id: order for order in orders},
        fleet_rows=maybe(tuple(map(fleet, range(rng.randint(1, 3)))), None, 0.75),
        listed_hours={
            way: Triangle(0.9, 1, 1.2).times(day.km(*way) / rng.uniform(40, 90))
            for way in roads
            if rng.random() < 0.2
        },
    )


def contract_day(seed, containers=5, **solver):
    """A random day with any of committed trains, slots, stops, weights and a price on overflow."""
    rng = random.Random(f"contract {seed}")
    day = rng.choice([random_day, random_day, driver_day])(seed, containers, **solver)

    def maybe(value, otherwise=None, chance=0.3):
        return value if rng.random() < chance else otherwise

    terminals = [s.id for s in day.stations.values() if s.kind == "terminal"]

    def bought(train):
        others = (t for t in terminals if t != train.terminal and rng.random() < 0.6)
        stops = (TrainStop(t, rng.uniform(30, 50), maybe(rng.uniform(0, 900), 0.0)) for t in others)
        return replace(
            train,
            committed=maybe(True, False),
            price_per_container=maybe(rng.uniform(0, 900), 0.0),
            earlier_stops=tuple(stops),
            max_tonnes=maybe(rng.uniform(20, 70), None, 0.6),
            booked_tonnes=train.booked * 15.0,
        )

    def weighed(order):
        listed = (ListedContainer(n + 1, rng.choice([8, 20, 29])) for n in range(order.containers))
        return replace(order, tonnes=rng.choice([12, 25]), contents=maybe(tuple(listed), (), 0.6))

    costs = day.parameters.costs.model_copy(update={"overflow": maybe(3000, 0, 0.6)})
    return replace(
        day,
        parameters=day.parameters.model_copy(update={"costs": costs}),
        departures={id: bought(train) for id, train in day.departures.items()},
        orders={id: weighed(order) for id, order in day.orders.items()},
        fleet_rows=day.fleet_rows
        and tuple(replace(row, max_tonnes=maybe(22, None, 0.5)) for row in day.fleet_rows),
    )


def door_day(seed, containers=4, **solver):
    """Trains between hubs, onward moves, empty boxes, street turns and territories."""
    rng = random.Random(f"door {seed}")

    def maybe(value, otherwise=None, chance=0.3):
        return value if rng.random() < chance else otherwise

    def opening():
        marks = sorted(rng.uniform(0, 40) for _ in range(4))
        return (0.0, marks[0]), (min(marks[1], marks[0] + 2), marks[2]), (marks[3], 90.0)

    hubs, towns = ["H1", "H2"], ["R1", "R2", "R3"]
    # Neither symmetric nor metric, so that a street turn is not always the better way.
    longest, places = rng.choice([40, 120]), hubs + towns
    km = {
        f"{a} {b}": maybe(rng.choice([0, math.inf]), rng.randint(5, longest), 0.06)
        for a, b in itertools.permutations(places, 2)
    }
    km |= {f"{hub} T": 300 for hub in hubs}
    trains = []
    for n in range(rng.randint(0, 3)):
        start, *ends = rng.sample([*hubs, "T"], 3)
        first = TrainStop(ends[1], rng.uniform(2, 6), maybe(rng.uniform(0, 300), 0.0))
        trains.append(
            train(
                *(f"X{n}", start, ends[0], rng.uniform(5, 22), rng.randint(1, 4)),
                price=rng.uniform(0, 300),
                transit_hours=rng.uniform(6, 12),
                earlier_stops=maybe((first,), (), 0.5),
            )
        )
    orders, live_share = [], rng.choice([0.3, 0.9, 0.9])
    while containers > 0:
        size, id = rng.randint(1, min(2, containers)), f"O{len(orders)}"
        start, end = rng.sample([*towns, *towns[:2], *hubs, *["T"] * bool(trains)], 2)
        if start == end:
            continue
        supply, back = (
            maybe(rng.choice([p for p in places if p != at]), None, 0.8 * (at in towns))
            for at in (start, end)
        )
        order = Order(
            *(id, start, end, size, maybe(rng.uniform(0, 14), 0.0, 0.5)),
            due=maybe(rng.uniform(6, 36), math.inf, 0.4),
            splittable=rng.random() < 0.5,
            deliver_from=maybe(rng.uniform(0, 30), 0.0, 0.15),
            empty_from=supply if (supply, back) != (end, start) else None,
            empty_to=back,
            live=rng.random() < live_share,
            box_pool=rng.choice(["a", "a", "a", "a", "b", None]),
            size=maybe(20, 40, 0.1),
        )
        if order.empty_from and not order.live:
            missing, boxes = rng.randint(1, size), f"{id}/empty"
            order = replace(order, box_supply=BoxSupply(boxes, size - missing))
            flags = dict.fromkeys(("splittable", "by_road_only", "is_empty_box"), True)
            orders.append(Order(boxes, order.empty_from, start, missing, **flags))
            containers -= missing
        orders.append(order)
        containers -= size
    handling = {"stuffing": rng.choice([0.3, 2]), "stripping": rng.choice([0.2, 1.5])}
    day = make_day(
        km,
        orders,
        trains,
        {place: {"opening": maybe(opening())} for place in places},
        confidence={"time": rng.random()},
        handling_hours=handling,
        tractors={
            "shift_end": maybe("12:00", "24:00"),
            "max_driving_hours": rng.choice([3, 5, 12]),
            "empty_kmh": maybe(45, 120),
            "break_after_hours": maybe(rng.choice([0.7, 1.5]), 0, 0.5),
            "break_minutes": rng.choice([20, 60]),
            "handling_is_rest": rng.random() < 0.5,
        },
        costs={
            "tractor_day": maybe(600, 0, 0.7),
            "empty_per_100km": maybe(20, 200),
            **maybe({"empty_leg": 0, "loaded_leg": 0, "storage_per_hour": 0}, {}, 0.5),
            "waiting_per_hour": maybe(5, 0),
            "unplanned": maybe(6000, 1e6),
        },
        distances={"max_onward_km": rng.choice([30, 300])},
        solver={"gap": 0, **solver},
    )
    rows = [FleetRow(hub, hub, rng.choice([1, 1, 2])) for hub in hubs]
    rows += [FleetRow("spot", None, 1, tractor_day=900, loaded_per_100km=700)] * rng.randint(0, 1)
    rows = [replace(r, territory=maybe(Territory(r.hub or "H1", 0.7 * longest))) for r in rows]
    return replace(day, fleet_rows=maybe(tuple(rows), None, 0.7))
