"""Hold the models against laboratory runs, the guideline tests and each other.

It writes validation.md, with its tables and its plot. A target that is missed is listed, and is no
error. The full size takes about two hours of one core; ranks and cores share it.
"""

import argparse
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from analysis.results.study_folder import Results
from geometry.support.command import Parser, add_out_flags
from geometry.support.errors import InputError, require_positive
from solvers.parallel.ranks import lead_command

__all__ = ["main"]


def _validate_models(
    *, quick: bool, runs: int, out: str | Path | None, overwrite: bool
) -> tuple[dict[str, Any], Path]:
    """Run every check, with this many seeds for the agents. Returns the summary and its folder."""
    require_positive("The number of runs", runs)
    results = Results(out, name="validation", overwrite=overwrite)

    from solvers.validation.accuracy import measure_accuracy
    from solvers.validation.checks import check_agreement, check_guidelines
    from solvers.validation.guidelines import guidelines
    from solvers.validation.page import find_misses, write_up
    from solvers.validation.stair_cases import stair_cases
    from solvers.validation.trends import trend_cases

    summary: dict[str, Any] = {"quick": quick, "runs": runs}
    summary |= measure_accuracy(results, runs=runs, quick=quick)
    for name, tests in (
        ("guidelines", guidelines),
        ("stairs", stair_cases),
        ("trends", trend_cases),
    ):
        summary[name] = check_guidelines(tests(quick=quick), runs=runs)
        results.add_rows(name, summary[name])
    summary["agreement"] = check_agreement(results, runs=runs, quick=quick)
    summary["misses"] = find_misses(summary)
    (results.folder / "validation.md").write_text(write_up(summary), encoding="utf-8")
    results.add_summary(summary)
    return summary, results.folder


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command on every rank, and return its exit status."""
    parser = Parser("solvers.validate", __doc__)
    parser.add_argument("--quick", action="store_true", help="small versions, in about a minute")
    parser.add_argument("--runs", type=int, metavar="K", help="seeds (default: 4, or 1 if quick)")
    parser.add_argument("--docs", type=Path, metavar="DIR", help="copy the page and its plot there")
    add_out_flags(parser)
    return lead_command(parser, _validate, arguments)


def _validate(flags: argparse.Namespace) -> None:
    if flags.docs and not flags.docs.is_dir():
        raise InputError(f"{flags.docs} is no folder. In a checkout, use --docs docs.")
    runs = (1 if flags.quick else 4) if flags.runs is None else flags.runs
    print("Running the experiments, the guideline tests and the examples.", file=sys.stderr)
    summary, folder = _validate_models(
        quick=flags.quick, runs=runs, out=flags.out, overwrite=flags.overwrite
    )
    for name in ("validation.md", "validation.png") if flags.docs else ():
        shutil.copyfile(folder / name, flags.docs / name)
    print("\n".join(f"Missed: {miss}" for miss in summary["misses"]) or "Every target is met.")
    print(f"\nResults: {folder / 'validation.md'}")


if __name__ == "__main__":
    sys.exit(main())
