"""The study, on one instance of each family and a coarser grid."""

import dataclasses

import pytest

from landbridge._study import run_study
from landbridge._study.analyses import ANALYSES

SMALL = tuple(
    dataclasses.replace(e, instances=e.instances[:1], values=e.values.replace("0.1", "0.5"))
    for e in ANALYSES
)


@pytest.mark.long
def test_every_point_is_proven_and_every_figure_that_the_text_shows_is_drawn(tmp_path):
    text = run_study(tmp_path, seed=1, jobs=1, analyses=SMALL)
    assert "Points proven optimal: 13 of 13." in text
    assert "rises: 0 of 8." in text
    pictures = [path.name for path in tmp_path.glob("*.png")]
    assert len(pictures) == text.count("![") == 5
    assert all(f"({name})" in text for name in pictures)
    assert (tmp_path / "README.md").read_text(encoding="utf-8") == text


def test_a_folder_with_other_files_is_refused(cli, tmp_path):
    (tmp_path / "README.md").write_text("mine")
    assert cli("study", tmp_path).status == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
