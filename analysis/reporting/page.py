"""A run's report: one page that works offline."""

import re

import jinja2

from analysis.measures import danger
from analysis.reporting.charts import charts
from analysis.reporting.danger_maps import danger_maps
from analysis.reporting.plan_view import plan_view
from analysis.reporting.playback import playback
from analysis.reporting.sheet import sheets_of
from analysis.results import findings
from analysis.results.run import Run
from geometry.support.wording import place


def report_page(run: Run) -> str:
    """The text of `report.html`. It needs no graphics driver."""
    sheets = sheets_of(run.plan)
    return (
        _templates()
        .get_template("report.html")
        .render(
            result=run.result,
            summary=run.summary,
            scenario=run.summary.get("scenario", {}),
            findings=findings,
            danger=danger,
            place=place,
            plan=plan_view(run, sheets),
            film=playback(run, sheets),
            charts=charts(run),
            maps=danger_maps(run, sheets),
        )
    )


def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("analysis.reporting", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["for_client"] = _without_flags
    return templates


def _without_flags(text: str) -> str:
    """A message without its sentences about the command line, which a client never sees."""
    sentences = re.split(r"(?<=[.?]) (?=[A-Z])", text)
    return " ".join(
        sentences[:1] + [each for each in sentences[1:] if not re.search(" --[a-z]", each)]
    )
