"""The manual's pages on inputs, settings and sources say what the code does."""

import pytest

from landbridge._inputs import load_settings
from landbridge._sample.starter import settings_text
from landbridge._settings import Settings
from landbridge._settings.sources import Source
from landbridge._tables import limits
from support.column_reference import DOCS, headers, with_current_tables
from support.manual import examples, page


def test_the_column_tables_and_limits_are_current():
    assert with_current_tables(page("inputs")) == page("inputs")
    assert with_current_tables(page("results")) == page("results")
    assert (DOCS / "headers.csv").read_text(encoding="utf-8-sig") == headers()
    for limit in (limits.MAX_ROWS, limits.MAX_CELLS, limits.MAX_STATIONS, limits.MAX_CONTAINERS):
        assert f" {limit:,} " in page("inputs")


def test_every_setting_is_listed_with_its_default():
    defaults = settings_text(Settings()).partition("\n# Your own headers")[0].partition("\n\n")[2]
    assert defaults in page("settings")
    assert all(f"| `{name}` |" in page("sources") for name in Source.model_fields)


@pytest.mark.parametrize("name", ["inputs", "settings", "sources"])
def test_the_examples_of_settings_load(tmp_path, name):
    for example in examples(name, "toml"):
        (tmp_path / "settings.toml").write_text(example, encoding="utf-8")
        is_the_defaults = example.startswith("timezone")
        assert (load_settings(tmp_path) == Settings()) == is_the_defaults
