"""Find how many people can leave a room within a time limit.

Example: python -m solvers.capacity examples/hall.geo --time-limit 120

Exit status: 0 there is an answer, 2 bad input, 3 the limit cannot be kept, 1 anything else.
"""

import argparse
import sys
from collections.abc import Sequence

import solvers
from geometry.support.command import Parser, Status
from solvers.cli.flags import add_limit_flags, read_job, say, study_options
from solvers.design.wording import capacity_text
from solvers.parallel.ranks import lead_command

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command on every rank, and return its exit status."""
    parser = Parser("solvers.capacity", __doc__)
    add_limit_flags(parser)
    return lead_command(parser, _find, arguments)


def _find(flags: argparse.Namespace) -> Status:
    scenario, options = read_job(flags.plan, flags)
    findings = solvers.find_capacity(
        scenario, time_limit=flags.time_limit, **options | study_options(flags)
    )
    say(capacity_text(findings.summary), findings.folder)
    return Status.DONE if findings.summary["people"] else Status.PEOPLE_REMAIN


if __name__ == "__main__":
    sys.exit(main())
