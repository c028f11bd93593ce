"""The benchmarks' days: synthetic ones from a family and a seed, or a workspace of one's own."""

import tempfile
import warnings
from pathlib import Path

import landbridge
from benchmarks import published
from landbridge._research.generate import PLAN_DATE, generate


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
            generate(workspace := Path(scratch, name), family, int(seed))
        return landbridge.read_day(workspace, PLAN_DATE, settings=settings)
