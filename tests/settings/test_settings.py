import json

import pytest

from landbridge._inputs import load_settings
from landbridge._messages.problems import InputError
from landbridge._settings import Settings, with_overrides


def problems(folder, *overrides):
    with pytest.raises(InputError) as caught:
        load_settings(folder, overrides)
    return caught.value.problems


def test_no_file_means_the_defaults(tmp_path):
    assert load_settings(tmp_path) == Settings()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gbk"])
def test_the_file_as_notepad_saves_it(tmp_path, encoding):
    text = '# 设置\r\ncurrency = "人民币"\r\n[tractors]\r\nshift_start = 04:30:00\r\n'
    (tmp_path / "Settings.TOML").write_bytes(text.encode(encoding))
    settings = load_settings(tmp_path)
    assert (settings.currency, settings.tractors.shift_start) == ("人民币", "04:30")


def test_overrides_lie_on_top_of_the_file_and_need_no_quotes(tmp_path):
    (tmp_path / "settings.toml").write_text("[confidence]\ncapacity = 0.7\ntime = 0.6")
    overrides = ["confidence.time=0.9", "timezone=Europe/Berlin", "tractors.shift_end=18:00"]
    settings = with_overrides(load_settings(tmp_path, overrides), ["trains.capacity=[1, 2, 3]"])
    assert (settings.confidence.capacity, settings.confidence.time) == (0.7, 0.9)
    assert (settings.timezone, settings.tractors.shift_end) == ("Europe/Berlin", "18:00")
    assert settings.trains.capacity == (1, 2, 3)


def test_all_errors_come_at_once_each_with_its_origin_and_the_nearest_key(tmp_path):
    (tmp_path / "settings.toml").write_text("gap = 0\n[confidence]\ntime = 2\ncapacty = 1")
    found = problems(tmp_path, "cost.unplanned=5", "horizon_days", "horizon_days=400")
    assert {(p.file, p.column or p.value): p.remedy.split()[-1] for p in found} == {
        ("settings.toml", "gap"): "solver.gap",
        ("settings.toml", "confidence.capacty"): "confidence.capacity",
        ("settings.toml", "confidence.time"): "default",
        ("--set", "cost.unplanned"): "costs.unplanned",
        ("--set", "horizon_days"): "default",
    }
    assert len(found) == 6


@pytest.mark.parametrize("value", ["nan", "inf", "-inf", "-1", '"nan"', "1e999"])
@pytest.mark.parametrize(
    "override", ["costs.unplanned={}", "solver.gap={}", "handling_hours.load=[0, 1, {}]"]
)
def test_nan_infinity_and_negative_values_are_refused(tmp_path, override, value):
    [problem] = problems(tmp_path, override.format(value))
    assert problem.file == "--set"
    assert problem.column.startswith(override.partition("=")[0])


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("confidence=0.9", "is a section"),
        ("input.encoding=klingon", "or an encoding"),
        ("input.columns.demand.Ref=order", "not a column of demand"),
        ("sources.demand.query=SELECT 1", "needs either url, or both database and query"),
        ("sources.demand.url=file:///orders.csv", "starts with http"),
        ("sources.demand.ulr=x", "nearest known key is sources.demand.url"),
    ],
)
def test_other_mistakes_are_explained(tmp_path, override, words):
    assert words in str(problems(tmp_path, override)[0])


def test_broken_toml_and_a_missing_folder_are_explained(tmp_path):
    (tmp_path / "settings.toml").write_text("\n[confidence]\ntime = 0,9")
    assert "line 3" in str(problems(tmp_path)[0])
    assert problems(tmp_path / "nowhere")[0].cause == "is not a folder"


def test_a_password_in_the_settings_is_refused_without_being_repeated(tmp_path):
    source = ["sources.demand.database=postgresql://u:hunter2/x@db/x", "sources.demand.query=q"]
    [problem] = problems(tmp_path, *source)
    assert "must not hold a password" in problem.cause
    assert "hunter2" not in str(problem)


def test_redacted_settings_hold_no_typed_token_and_load_again():
    overrides = [
        "sources.demand.url=https://hunter1@tms.example/o?key=hunter2&a=${A}&b=${B}hunter4",
        "sources.demand.headers.X-Key=hunter3",
        "sources.demand.headers.Authorization=Bearer ${secret:tms}",
        "sources.stations.database=postgresql://planner:${PASSWORD}@db/x",
        "sources.stations.query=SELECT 1",
        "confidence.time=0.9",
    ]
    settings = with_overrides(Settings(), overrides)
    stored = json.dumps(settings.redacted())
    assert "hunter" not in stored
    again = Settings.model_validate(json.loads(stored))
    assert again.confidence == settings.confidence
    assert again.sources.stations == settings.sources.stations
    assert again.sources.demand.headers["Authorization"] == "Bearer ${secret:tms}"
