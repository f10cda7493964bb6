"""Has a run's pictures and its report drawn side by side."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

from analysis.results.folder import REPORT, Outcome, write_whole
from analysis.results.run import Run
from geometry.support.errors import InputError
from geometry.support.standby import Standby

_TIME_LIMIT = 1800.0


def write_report(run: Run) -> Path:
    """Write the pictures and `report.html` into the run's folder, and return the report's path.

    If the pictures cannot be rendered, it warns. The report draws its own, and is whole anyway.
    """
    with closing(start_renderer()) as renderer:
        return write_report_with(renderer, run)


def start_renderer() -> Standby:
    """It takes seconds to load its libraries, which it can do while a run goes on."""
    return Standby("analysis.plotting.maps")


def write_report_with(renderer: Standby, run: Run) -> Path:
    """See `write_report`."""
    if run.result.outcome == Outcome.UNFINISHED:
        raise InputError(
            f"The run in {run.folder} is unfinished. Repeat its command with --resume."
        )
    with ThreadPoolExecutor(1) as background:
        rendering = background.submit(renderer.work_on, run.folder, time_limit=_TIME_LIMIT)
        from analysis.reporting.page import report_page

        write_whole(run.folder / REPORT, report_page(run))
    if failure := rendering.result():
        from analysis.plotting.plots import save_egress_curve

        save_egress_curve(run)  # which needs no graphics driver
        warnings.warn(
            f"The picture files could not be drawn ({failure}). The report and the results are "
            "safe. Check that libEGL and Mesa are installed, then run: "
            f"python -m analysis.report {run.folder}",
            stacklevel=3,
        )
    return run.folder / REPORT
