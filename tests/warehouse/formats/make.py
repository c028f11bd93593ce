"""Writes this release's stored test warehouse: `python tests/warehouse/formats/make.py`.

Run it when a migration is added. The file of a released format is never made again.
"""

import contextlib
import gzip
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent


def main():
    sys.path.insert(0, str(HERE.parents[1]))
    from landbridge._messages.problems import InputError
    from landbridge._research.backtest.request import BacktestRequest
    from landbridge._research.backtest.running import backtest_directly
    from landbridge._research.simulate import simulate_run
    from landbridge._research.sweep.grid import SweepRequest
    from landbridge._research.sweep.running import sweep_directly
    from landbridge._warehouse.schema import MIGRATIONS
    from support.workspaces import MONDAY, Depot

    with tempfile.TemporaryDirectory() as folder:
        # Synthetic days that leave rows in every table.
        depot = Depot(Path(folder, "depot"))
        depot.train("T1", days="Tue")
        depot.order("B", 3, "YARD")
        depot.order("C", 2, "HUB", "FARM")
        depot.order("large", 11)
        depot.order("bad", -1)
        depot.plan(0)
        depot.plan(0, "horizon_days=2")
        simulate_run(depot.path, None, draws=100, seed=0)
        sweep_directly(SweepRequest(depot.path, ["horizon_days=1,2"], MONDAY, draws=100), jobs=1)
        backtest_directly(BacktestRequest(depot.path, MONDAY, MONDAY), jobs=1)
        depot.cancel("T1")
        depot.train("T2")
        with contextlib.suppress(InputError):
            depot.plan(1, strict=True)
        depot.plan(1, "lookahead.days=1", "lookahead.max_wait_days=0")
        packed = gzip.compress(depot.warehouse.read_bytes(), mtime=0)
    (HERE / f"format-{len(MIGRATIONS)}.duckdb.gz").write_bytes(packed)


if __name__ == "__main__":
    main()
