"""The page: one HTML file that holds its styles, scripts, map and data, and loads nothing."""

import json
from functools import cache
from importlib.metadata import version
from importlib.resources import files

import jinja2

from landbridge._messages.problems import in_brief, rows_of
from landbridge._messages.words import count
from landbridge._report.calls import whom_to_tell
from landbridge._report.labels import COST_TERMS
from landbridge._report.offsets import shown, with_offsets
from landbridge._report.page_data import Background, page_data
from landbridge._report.translation import reason_labels, translated
from landbridge._runs import Run, loaded_earlier
from landbridge.models.explain.quantities import missed_by, to_spare
from landbridge.models.explain.slack import connections
from landbridge.models.messages import Catalogue, english
from landbridge.models.tables import plan_from_tables

STYLES = ("base.css", "sections.css", "charts.css", "print.css")
# They share one scope, in this order.
SCRIPTS = (
    "base.js",
    "plan.js",
    "entities.js",
    "handouts.js",
    "picking.js",
    "stories.js",
    "search.js",
    "map.js",
    "trains.js",
    "gantt.js",
    "tables.js",
    "trend.js",
)


def render_page(run: Run, workspace_name: str, background: Background, words: Catalogue) -> str:
    run = translated(with_offsets(run), words)
    day, result = run.built.day, run.result
    plan = plan_from_tables(result.routes, result.train_loads)
    tightest = connections(day, plan)
    data = page_data(run, plan, tightest, background, words)
    unplanned = result.unplanned.sort("penalty", descending=True, maintain_order=True)
    template = templates().get_template("page.html")
    return template.render(
        workspace=workspace_name,
        day=day,
        built=run.built,
        kpis=run.kpis,
        currency=day.parameters.currency,
        quality=run.quality,
        changes=whom_to_tell(run).to_dicts(),
        held=result.held.to_dicts(),
        saving=run.saving if result.held.height else None,
        coming=result.coming_trains.to_dicts(),
        unplanned=unplanned.to_dicts(),
        rejected_rows=rows_of(run.built.rejected),
        faults=in_brief(run.built.rejected),
        leaving=sum(train.booked for train in day.departures.values() if train.id.date == day.date),
        loaded_earlier=loaded_earlier(result),
        reasons=reason_labels(words),
        connections=tightest,
        has_boxes="empty_box" in result.routes["cargo"],
        on_map=data["onMap"],
        earlier_days=background.earlier_days.height,
        data=_for_script(data),
        basemap=_asset("vendor/basemap.json") if data["onMap"] else "null",
    )


def _for_script(data: object) -> str:
    """JSON in which no text can end the element that holds it."""
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"), default=str)
    return text.replace("<", "\\u003c")


@cache
def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


@cache
def templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: _asset(f"web/{name}")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(
        whole="{:,.0f}".format,
        percent="{:.0%}".format,
        count=count,
        clock=shown,
        spare=lambda hours: english(to_spare(hours)),
        late=lambda hours: english(missed_by(-hours)),
    )
    templates.globals.update(
        COST_TERMS=COST_TERMS,
        version=version("landbridge"),
        styles="\n".join(_asset(f"web/{name}") for name in STYLES),
        scripts="\n".join(_asset(f"web/{name}") for name in SCRIPTS),
        echarts=_asset("vendor/echarts.min.js"),
    )
    return templates
