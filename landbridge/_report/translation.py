"""A run's texts in the language of its hand-outs."""

import dataclasses

import polars as pl

from landbridge._runs import Run
from landbridge.models.explain.codes import REASON_LABELS
from landbridge.models.messages import Catalogue, from_columns


def reason_labels(words: Catalogue) -> dict[str, str]:
    return {code: words.text(label) for code, label in REASON_LABELS.items()}


def translated(run: Run, words: Catalogue) -> Run:
    """With each `detail` of the result tables in that language."""

    def details(frame: pl.DataFrame) -> pl.DataFrame:
        stored = frame.select("detail", "message").iter_rows()
        texts = [words.text(from_columns(*row)) for row in stored]
        return frame.with_columns(detail=pl.Series(texts, dtype=pl.String))

    result = run.result
    return Run(
        run.built,
        dataclasses.replace(
            result,
            unplanned=details(result.unplanned),
            held=details(result.held),
            changes=details(result.changes),
        ),
    )
