"""Draws a run's pictures, and writes its report: one page that works offline."""

import re
import subprocess
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import jinja2

from analysis.results import findings
from analysis.results.folder import EGRESS_CURVE, REPORT, write_whole
from analysis.results.run import Run
from geometry.support.child_process import run_module
from geometry.support.errors import InputError
from geometry.support.wording import place

_RENDER_TIME_LIMIT = 1800.0


def write_report(run: Run) -> Path:
    """Write the pictures and `report.html` into the run's folder, and return the report's path.

    If the pictures cannot be rendered, it warns. The report draws its own, and is whole anyway.
    """
    if run.result.outcome == findings.Outcome.UNFINISHED:
        raise InputError(
            f"The run in {run.folder} is unfinished. Repeat its command with --resume."
        )
    with ThreadPoolExecutor(1) as background:
        rendering = background.submit(_render_maps, run)
        from analysis.plotting.plots import egress_curve

        egress_curve(run).savefig(run.folder / EGRESS_CURVE, dpi=125)
        write_whole(run.folder / REPORT, report_page(run))
    if failure := rendering.result():
        warnings.warn(
            f"The picture files could not be drawn ({failure}). The report and the results are "
            "safe. Check that libEGL and Mesa are installed, then run: "
            f"python -m analysis.report {run.folder}",
            stacklevel=2,
        )
    return run.folder / REPORT


def report_page(run: Run) -> str:
    """The text of `report.html`. It needs no graphics driver."""
    # These are slow to import, and the renderer can start meanwhile.
    from analysis.measures import danger
    from analysis.reporting.charts import charts
    from analysis.reporting.danger_maps import danger_maps
    from analysis.reporting.plan_view import plan_view
    from analysis.reporting.playback import playback
    from analysis.reporting.sheet import sheets_of

    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("analysis.reporting", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["for_client"] = _without_flags
    sheets = sheets_of(run.plan)
    return templates.get_template("report.html").render(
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


def _without_flags(text: str) -> str:
    """A message without its sentences about the command line, which a client never sees."""
    sentences = re.split(r"(?<=[.?]) (?=[A-Z])", text)
    return " ".join(
        sentences[:1] + [each for each in sentences[1:] if not re.search(" --[a-z]", each)]
    )


def _render_maps(run: Run) -> str | None:
    """Returns the reason for a failure."""
    try:
        child = run_module("analysis.plotting.maps", run.folder, time_limit=_RENDER_TIME_LIMIT)
    except subprocess.TimeoutExpired:
        return "it took too long"
    if child.returncode < 0:
        return "the renderer crashed"
    return (child.stderr.strip().splitlines() or ["it failed"])[-1] if child.returncode else None
