"""Run suites with Great Expectations. Only this module imports it, which takes seconds."""

import logging
import os
import threading
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import polars as pl
from tqdm import tqdm

from landbridge._inputs.inputs import SuiteFile
from landbridge.expectations.own import OwnResult, expectations_in, unreadable
from landbridge.expectations.rules import Rule, Suite, columns_of

# It reads this on import, and would otherwise report each use to its makers.
os.environ["GX_ANALYTICS_ENABLED"] = "false"
_show_warning = warnings.showwarning
# Its progress bars would make a lock between processes, and a killed process would leak that.
tqdm.set_lock(threading.RLock())

import great_expectations as gx  # noqa: E402
from great_expectations.data_context.types.base import (  # noqa: E402
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)

logging.getLogger("great_expectations").setLevel(logging.WARNING)
if warnings.showwarning is not _show_warning:
    logging.captureWarnings(False)  # its import sends everyone's warnings to a log that is mute

# Data Docs put values into HTML as they are. Escaping both sides changes no verdict.
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;"}
# Great Expectations keeps its current context in a global.
_ONE_CONTEXT = threading.Lock()
# The fingerprints of rules that have held. A range of dates meets the same values on every date.
_HELD: set[bytes] = set()
_MOST_HELD = 100_000
_RESULT_FORMAT = {"result_format": "COMPLETE", "return_unexpected_index_query": False}


def failing_rows(suites: Sequence[Suite], data_docs: Path | None) -> list[list[list[int]]]:
    """For each rule of each suite, the positions of the rows that break it."""
    with _ONE_CONTEXT:
        if len(_HELD) > _MOST_HELD:
            _HELD.clear()
        context = _context(data_docs)
        source = context.data_sources.add_pandas("inputs")
        failures = [_run(suite, context, source, every_rule=bool(data_docs)) for suite in suites]
        if data_docs:
            context.build_data_docs()
    return failures


def run_own(suite: SuiteFile, frame: pl.DataFrame) -> list[OwnResult]:
    """Raises `InputError` if one of its expectations cannot be evaluated."""
    listed = expectations_in(suite)
    with _ONE_CONTEXT:
        asset = _context(None).data_sources.add_pandas("inputs").add_dataframe_asset("table")
        whole = asset.add_batch_definition_whole_dataframe("table")
        batch = whole.get_batch({"dataframe": frame.to_pandas()})
        return [_own_result(suite.file, n, each, batch, frame) for n, each in enumerate(listed, 1)]


def _own_result(
    file: str, number: int, given: dict[str, Any], batch: Any, frame: pl.DataFrame
) -> OwnResult:
    name = f"expectation {number} ({given.get('type')})"
    try:
        [expectation] = gx.ExpectationSuite(name="own", expectations=[given]).expectations
        expectation.result_format = _RESULT_FORMAT
        arguments = given.get("kwargs") or {}
        outcome = batch.validate(expectation, result_format=_RESULT_FORMAT)
    except Exception as error:  # the library has no common class for a bad expectation
        raise unreadable(file, f"{name}: {' '.join(str(error).split())[:300]}") from None
    if fault := _fault(outcome.exception_info):
        if missing := [column for column in columns_of(arguments) if column not in frame.columns]:
            remedy = f"The columns are {', '.join(frame.columns)}"
            raise unreadable(file, f"{name} is about {missing[0]!r}, which is no column", remedy)
        raise unreadable(file, f"{name}: {fault}")
    found = outcome.result
    return OwnResult(
        expectation=given["type"],
        arguments=arguments,
        severity=expectation.severity.value,
        description=given.get("description"),
        success=bool(outcome.success),
        rows=found.get("unexpected_index_list") or [] if "unexpected_count" in found else None,
        observed=found.get("observed_value"),
    )


def _fault(info: dict[str, Any]) -> str | None:
    """The library gives one record, or one for each metric."""
    records = [info] if "raised_exception" in info else info.values()
    raised = (each["exception_message"] for each in records if each["raised_exception"])
    return next(raised, None)


def _context(data_docs: Path | None) -> Any:
    sites = {}
    if data_docs:
        store = {
            "class_name": "TupleFilesystemStoreBackend",
            "base_directory": str(data_docs.resolve()),
        }
        sites["inputs"] = {
            "class_name": "SiteBuilder",
            "show_how_to_buttons": False,
            "store_backend": store,
            "site_index_builder": {"class_name": "DefaultSiteIndexBuilder"},
        }
    config = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        data_docs_sites=sites,
        progress_bars=ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    return gx.get_context(project_config=config, mode="ephemeral")


def _run(suite: Suite, context: Any, source: Any, *, every_rule: bool) -> list[list[int]]:
    name = suite.table.name
    # An expectation takes as long on no values as on 100,000, and most optional columns are blank.
    rules = {i: r for i, r in enumerate(suite.rules) if every_rule or suite.has_values_for(r)}
    prints = {i: suite.fingerprint(rule) for i, rule in rules.items()}
    rules = {i: rule for i, rule in rules.items() if every_rule or prints[i] not in _HELD}
    if not rules:
        return [[] for _ in suite.rules]
    expectations = [_expectation(rule, i) for i, rule in rules.items()]
    definition = gx.ValidationDefinition(
        name=name,
        data=source.add_dataframe_asset(name).add_batch_definition_whole_dataframe(name),
        suite=context.suites.add(gx.ExpectationSuite(name=name, expectations=expectations)),
    )
    outcome = context.validation_definitions.add(definition).run(
        batch_parameters={"dataframe": _for_pandas(suite.frame)}, result_format=_RESULT_FORMAT
    )
    # Results come back in another order.
    results = {result.expectation_config.meta["rule"]: result for result in outcome.results}
    failures = {i: _positions(results[i], rule) for i, rule in rules.items()}
    _HELD.update(prints[i] for i, rows in failures.items() if not rows)
    return [failures.get(i, []) for i in range(len(suite.rules))]


def _for_pandas(frame: pl.DataFrame) -> Any:
    return frame.with_columns(
        # pandas has no date type that can be both compared and missing.
        pl.col(pl.Date, pl.Datetime("us", "UTC")).cast(pl.Datetime("us")),
        pl.col(pl.String).str.replace_many(_ESCAPES),
    ).to_pandas()


def _expectation(rule: Rule, number: int) -> Any:
    arguments = dict(rule.arguments)
    if "value_set" in arguments:
        values = pl.Series(arguments["value_set"], dtype=pl.String)
        arguments["value_set"] = values.str.replace_many(_ESCAPES).to_list()
    return getattr(gx.expectations, rule.expectation)(
        **arguments,
        description=rule.description,
        severity=rule.severity,
        meta={"rule": number},
    )


def _positions(result: Any, rule: Rule) -> list[int]:
    positions: list[int] = result.result.get("unexpected_index_list") or []
    if not result.success and not positions:
        raise RuntimeError(f"could not check that {rule.description}: {result.exception_info}")
    return positions
