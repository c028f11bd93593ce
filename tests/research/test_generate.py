"""Generated workspaces have the sizes they claim, are valid, and depend on the seed alone."""

import dataclasses
import random
from collections import Counter

import polars as pl
import pytest

import landbridge
from landbridge._research.generate import FAMILIES, PLAN_DATE, generate, write_shape


def table(directory, name):
    return pl.read_csv(directory / f"{name}.csv", infer_schema=False)


def files(directory):
    return {path.name: path.read_bytes() for path in directory.iterdir()}


@pytest.mark.parametrize(
    ("family", "stations", "trains", "orders"),
    [
        ("a1", (2, 2, 3, 3), 4 * 2, None),
        ("b5", (2, 2, 5, 4), 4 * 6, None),
        ("c1", (2, 2, 5, 4), 4 * 3, None),
        ("D3", (2, 2, 5, 4), 4 * 2, None),
        ("region", (2, 3, 40, 8), 18, 180),
        ("roads", (3, 1, 60, 0), 3, 400),
        ("nation", (8, 8, 200, 24), 80, 950),
        ("metro", (1, 3, 25, 3), 9, 200),
        ("tight", (2, 3, 40, 8), 18, 180),
        ("tenfold", (8, 8, 200, 24), 800, 9500),
        ("300", (3, 3, 75, 9), 27, 300),
    ],
)
def test_sizes(tmp_path, family, stations, trains, orders):
    generate(tmp_path, family, seed=3)
    kinds = Counter(table(tmp_path, "stations").unique("station_id")["kind"])
    assert tuple(kinds[kind] for kind in ("hub", "terminal", "road", "rail")) == stations
    assert table(tmp_path, "timetable").height == trains
    assert orders in (None, table(tmp_path, "demand").height)


@pytest.mark.filterwarnings("error::landbridge.InputWarning")
@pytest.mark.parametrize("family", ["b1", "tight", "working", "carrier", "random"])
@pytest.mark.long
def test_a_workspace_is_read_whole_with_no_warning(tmp_path, family):
    generate(tmp_path, family)
    day = landbridge.read_day(tmp_path, PLAN_DATE, strict=True)
    assert len(day.orders) == table(tmp_path, "demand").height


@pytest.mark.parametrize("family", ["c2", "region", "random"])
def test_the_seed_decides_the_files(tmp_path, family):
    for name, seed in (("first", 1), ("again", 1), ("other", 2)):
        generate(tmp_path / name, family, seed)
    assert files(tmp_path / "first") == files(tmp_path / "again")
    assert files(tmp_path / "first")["demand.csv"] != files(tmp_path / "other")["demand.csv"]


@pytest.mark.parametrize(("family", "orders"), [("doors", 400), ("carrier", 70)])
def test_each_of_a_hauliers_orders_has_an_address_of_its_own(tmp_path, family, orders):
    generate(tmp_path, family)
    demand, stations = table(tmp_path, "demand"), table(tmp_path, "stations")
    visits = Counter([*demand["origin"], *demand["destination"]])
    assert demand.height == orders
    assert {visits[s] for s in stations.filter(kind="road")["station_id"]} == {1}


def test_random_shapes_differ_in_every_respect():
    shapes = [FAMILIES["random"].drawn(random.Random(seed)) for seed in range(30)]
    for field in dataclasses.fields(shapes[0]):
        assert len({getattr(shape, field.name) for shape in shapes}) > 2, field.name
    assert {shape.tractors is None for shape in shapes} == {True, False}


def test_fewer_trains_a_day_are_some_of_the_same_trains_for_the_same_orders(tmp_path):
    for n in (2, 4, 6):
        write_shape(tmp_path / str(n), dataclasses.replace(FAMILIES["b1"], trains_per_day=n), "b1")
    two, four, six = (set(table(tmp_path / n, "timetable").rows()) for n in "246")
    assert two < four < six
    assert files(tmp_path / "2")["demand.csv"] == files(tmp_path / "6")["demand.csv"]


def test_the_command_writes_for_a_date_and_never_over_other_files(cli, tmp_path):
    assert cli("generate", tmp_path, "a1", "--date", "2030-05-06").status == 0
    assert set(table(tmp_path, "demand")["ready"]) == {"2030-05-06"}
    before = files(tmp_path)
    assert b"Synthetic" in before["README.md"]
    again = cli("generate", tmp_path, "b1")
    assert (again.status, "holds other files" in again.err, files(tmp_path)) == (2, True, before)
    assert "cannot be written" in cli("generate", tmp_path / "README.md", "a1").err


@pytest.mark.parametrize("family", ["f1", "0", "100001", "²"])
def test_an_unknown_family_is_refused_with_the_known_ones(cli, tmp_path, family):
    outcome = cli("generate", tmp_path / "new", family)
    assert (outcome.status, "b1 to b5" in outcome.err) == (2, True)
    assert not (tmp_path / "new").exists()


def test_a_shuttle_day_is_valid_and_has_every_way_and_every_kind_of_empty_box(tmp_path):
    generate(tmp_path, "shuttle", 1)
    day = landbridge.read_day(tmp_path, PLAN_DATE)
    orders = day.orders.values()
    assert {day.stations[order.origin].kind for order in orders} == {"road", "hub", "terminal"}
    assert {order.live for order in orders if order.empty_from} == {True, False}
    assert any(order.is_empty_box for order in orders)
