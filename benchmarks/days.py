"""The benchmarks' days: synthetic ones from a family and a seed, or a workspace of one's own."""

import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import landbridge
from benchmarks import published
from landbridge._research.generate import PLAN_DATE, generate, networks, shuttle, write_shape

_FLEETWIDE = networks.FAMILIES["fleetwide"]
TEN_TIMES: dict[str, networks.NetworkShape | shuttle.ShuttleShape] = {
    "fleetwide10": replace(
        _FLEETWIDE,
        trains_per_day=10 * _FLEETWIDE.trains_per_day,
        exports=10 * _FLEETWIDE.exports,
        road_orders=10 * _FLEETWIDE.road_orders,
        tractors_a_hub=10 * (_FLEETWIDE.tractors_a_hub or 0),
    ),
    "shuttle10": shuttle.ShuttleShape(10 * shuttle.ShuttleShape.orders),
}


def read(name: str, seconds: float, gap: float, **more: float) -> landbridge.Day:
    """`name` is a workspace, a published instance, or a family and a seed such as `region-1`."""
    if Path(name).is_file():
        return published.read(Path(name), seconds, gap)
    settings = {"solver.time_limit_seconds": seconds, "solver.gap": gap, **more}
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore", landbridge.InputWarning)
        workspace = Path(name)
        if not workspace.is_dir():
            family, seed = name.rsplit("-", 1)
            workspace = Path(scratch, name)
            if family in TEN_TIMES:
                write_shape(workspace, TEN_TIMES[family], family, int(seed))
            else:
                generate(workspace, family, int(seed))
        return landbridge.read_day(workspace, PLAN_DATE, settings=settings)
