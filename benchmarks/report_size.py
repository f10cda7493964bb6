"""The size of the report for 1000 people."""

from collections.abc import Iterator
from pathlib import Path

from analysis import open_run
from analysis.reporting.page import report_page
from benchmarks.harness.figure import Figure
from benchmarks.harness.timing import evacuate

_SCENARIO = Path(__file__).parents[1] / "examples/guidelines/rimea-09.toml"


def figures(scratch: Path) -> Iterator[Figure]:
    """The largest of the three models."""
    sizes = []
    for model in ("continuum", "social-force", "grid"):
        evacuate(_SCENARIO, "--model", model, out=scratch)
        sizes.append(len(report_page(open_run(scratch)).encode()) / 1e6)
    yield Figure("Report for 1000 people, MB", "the largest of 3 models", max(sizes), at_most=10)
