import datetime as dt
import io

import numpy as np
import polars as pl
import pytest

from landbridge.models.fuzzy import Triangle


def fits(cli, depot, log, *options):
    outcome = cli("calibrate", depot.path, log, "--format", "csv", *options)
    assert outcome.status == 0
    return pl.read_csv(io.StringIO(outcome.out)), outcome.err


@pytest.mark.parametrize(("confidence", "level"), [(0.5, 0.9), (0.8, 0.8)])
def test_the_triangle_has_the_percentiles_of_the_log(cli, depot, tmp_path, confidence, level):
    minutes = np.random.default_rng(1).lognormal(3.1, 0.7, 500).round()
    log = {"Station": "hub", "Activity": "Loading", "Duration (min)": minutes}
    pl.DataFrame(log).write_csv(file := tmp_path / "gate.csv", separator=";")
    found, err = fits(cli, depot, file, "--set", f"confidence.time={confidence}")
    [(*key, low, likely, high)] = found.rows()
    assert (key, err) == (["HUB", "load", 500], "")
    fitted = [60 * Triangle(low, likely, high).quantile(p) for p in (1 - level, 0.5, level)]
    assert fitted == pytest.approx(np.quantile(minutes, [1 - level, 0.5, level]), abs=1e-3)


def test_bad_rows_are_named_and_so_is_a_short_log(cli, depot, tmp_path):
    start = dt.datetime(2027, 1, 4, 23, 30)
    rows = [f"TOWN,unload,{start},{start + dt.timedelta(hours=h)}" for h in (0, 1, 5, -1)]
    (file := tmp_path / "gate.csv").write_text("\n".join(["station_id,activity,start,end", *rows]))
    found, err = fits(cli, depot, file)
    assert found.rows() == [("TOWN", "unload", 3, 0, 1, 5)]
    assert "gate.csv, row 5, end: is before start" in err
    assert "too few records" in err
    assert cli("calibrate", depot.path, file, "--strict").status == 2
    assert "cannot be read" in cli("calibrate", depot.path, tmp_path / "none.csv").err
