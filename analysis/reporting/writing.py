"""Has a run's pictures and its report drawn side by side."""

import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

from analysis.results.folder import REPORT, Outcome
from analysis.results.run import Run
from geometry.support.errors import InputError
from geometry.support.standby import Standby

_MAPS, _PAGE = "analysis.plotting.maps", "analysis.reporting.page"
_TIME_LIMIT = 1800.0


def write_report(run: Run) -> Path:
    """Write the pictures and `report.html` into the run's folder, and return the report's path.

    If the pictures cannot be rendered, it warns. The report draws its own, and is whole anyway.
    """
    if run.result.outcome == Outcome.UNFINISHED:
        raise InputError(
            f"The run in {run.folder} is unfinished. Repeat its command with --resume."
        )
    with closing(Standby(_MAPS)) as maps:
        from analysis.reporting.page import write_page

        return _beside_maps(run, maps, write_page)


class EarlyReport:
    """Like `write_report`, but its processes can load their libraries while the run goes on."""

    def __init__(self) -> None:
        self._children: list[Standby] = []

    def start(self) -> None:
        """Start the processes, unless that is done."""
        if not self._children:
            self._children = [Standby(_MAPS), Standby(_PAGE)]
            for child in self._children:
                child.give_way()

    def write(self, run: Run) -> Path:
        """See `write_report`."""
        self.start()
        maps, page = self._children

        def write_page(run: Run) -> None:
            if failure := page.work_on(run.folder, time_limit=_TIME_LIMIT):
                raise RuntimeError(failure)

        return _beside_maps(run, maps, write_page)

    def close(self) -> None:
        """End the processes."""
        for child in self._children:
            child.close()


def _beside_maps(run: Run, maps: Standby, write_page: Callable[[Run], None]) -> Path:
    with ThreadPoolExecutor(1) as background:
        rendering = background.submit(maps.work_on, run.folder, time_limit=_TIME_LIMIT)
        write_page(run)
    if failure := rendering.result():
        warnings.warn(
            f"The picture files could not be drawn ({failure}). The report and the results are "
            "safe. Check that libEGL and Mesa are installed, then run: "
            f"python -m analysis.report {run.folder}",
            stacklevel=3,
        )
    return run.folder / REPORT
