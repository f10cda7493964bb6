"""Find how wide a room's exits must be to empty it within a time limit.

Example: python -m solvers.widths examples/hall.geo --time-limit 120

Exit status: 0 there is an answer, 2 bad input, 3 the limit cannot be kept, 1 anything else.
"""

import argparse
import sys
from collections.abc import Sequence

import solvers
from geometry.support.command import Parser, Status
from solvers.cli.flags import add_limit_flags, read_job, say, study_options
from solvers.design.wording import widths_text
from solvers.parallel.ranks import lead_command

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command on every rank, and return its exit status."""
    parser = Parser("solvers.widths", __doc__)
    add_limit_flags(parser)
    parser.add_argument("--only", metavar="NAME", help="size this exit, and keep the others")
    return lead_command(parser, _find, arguments)


def _find(flags: argparse.Namespace) -> Status:
    scenario, options = read_job(flags.plan, flags)
    findings = solvers.find_exit_widths(
        scenario, time_limit=flags.time_limit, only=flags.only, **options | study_options(flags)
    )
    say(widths_text(findings.summary), findings.folder)
    return Status.DONE if findings.summary["widths_m"] else Status.PEOPLE_REMAIN


if __name__ == "__main__":
    sys.exit(main())
