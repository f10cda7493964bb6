"""Measure every ratio, each beside its peer. Needs the `benchmarks` group, and two idle cores."""

import argparse
import importlib
import multiprocessing
import sys
import tempfile
from pathlib import Path

from benchmarks.harness.figure import HEADER
from geometry.support.child_process import use_one_blas_thread

_PARTS = (
    "whole_run",
    "output_share",
    "step_cost",
    "two_ranks",
    "venue",
    "buildings",
    "social_force",
    "mean_field",
    "contagion",
    "plan_scaling",
    "design",
    "report_size",
)


def _print_figures(part: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for figure in importlib.import_module(f"benchmarks.{part}").figures(Path(scratch)):
            print(figure.row, flush=True)


def _main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of: {', '.join(_PARTS)}")
    parts = parser.parse_args().parts or _PARTS
    if unknown := set(parts) - set(_PARTS):
        parser.error(f"no part is called {unknown.pop()}; choose from {', '.join(_PARTS)}")
    use_one_blas_thread()
    print(HEADER, flush=True)
    failures = 0
    for part in parts:
        # A command's peak memory starts from that of its parent, so each part gets a fresh one.
        child = multiprocessing.get_context("fork").Process(target=_print_figures, args=[part])
        child.start()
        child.join()
        failures += child.exitcode != 0
    return min(failures, 1)


if __name__ == "__main__":
    sys.exit(_main())
