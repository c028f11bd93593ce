"""A real OSRM on loopback, with a made-up map."""

import os
import shutil
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest

from support.processes import eventually, running

# Each road is its tags and its (latitude, longitude) points. The last one meets no other.
_ROADS = (
    ({"maxspeed": 100}, [(30, 104), (30, 104.5), (30, 105)]),
    ({"maxspeed": 50}, [(30, 105), (30.5, 105)]),
    ({"maxspeed": 100, "oneway": "yes"}, [(30.5, 105), (30, 104)]),
    ({"maxspeed": 50}, [(32, 104), (32, 104.1)]),
)


def _programs():
    found = shutil.which("osrm-routed", path=os.environ.get("LANDBRIDGE_TEST_OSRM") or None)
    if found is None:
        pytest.skip("OSRM is not installed: export LANDBRIDGE_TEST_OSRM=$(.ci/osrm)")
    return Path(found).resolve().parent


def _map():
    nodes = {p: i for i, p in enumerate(sorted({p for _, points in _ROADS for p in points}), 1)}
    lines = [f'<node id="{i}" lat="{lat}" lon="{lon}"/>' for (lat, lon), i in nodes.items()]
    for number, (tags, points) in enumerate(_ROADS, start=1):
        lines += [f'<way id="{number}">', *(f'<nd ref="{nodes[p]}"/>' for p in points)]
        lines += [f'<tag k="{k}" v="{v}"/>' for k, v in (tags | {"highway": "primary"}).items()]
        lines.append("</way>")
    return "\n".join(['<?xml version="1.0"?>', '<osm version="0.6">', *lines, "</osm>"])


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def serving(folder, most_points):
    """Gives the server's address."""
    programs = _programs()
    (folder / "map.osm").write_text(_map())
    car = next(programs.parent.glob("share/**/car.lua"))
    for command in (("osrm-extract", "-p", car, "map.osm"), ("osrm-contract", "map.osrm")):
        subprocess.run(
            [programs / command[0], *command[1:]], cwd=folder, check=True, capture_output=True
        )
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = ("-i", "127.0.0.1", "-p", port, "-t", 1, "--max-table-size", most_points)
    with running(
        programs / "osrm-routed", *options, folder / "map.osrm", stdout=subprocess.DEVNULL
    ) as server:
        eventually(lambda: _listens(port) or server.poll() is not None, every=0.05)
        assert server.poll() is None, server.stderr.read()
        yield f"http://127.0.0.1:{port}"
