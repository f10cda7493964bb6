"""Draw the pictures and report.html of a finished run, for example after --no-pictures."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import analysis
from geometry.support.command import Parser

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = Parser("analysis.report", __doc__)
    parser.add_argument("run", type=Path, metavar="RUN", help="a run folder")
    return parser.run(_report, arguments)


def _report(flags: argparse.Namespace) -> None:
    print(f"Wrote {analysis.write_report(analysis.open_run(flags.run))}")


if __name__ == "__main__":
    sys.exit(main())
