"""Search for the best places for exits, and write the plan as best.geo.

Example: mpirun -n 8 python -m solvers.optimize examples/classroom.geo --exits 2 --exit-width 0.9

The search uses the continuum. --model and --runs say which agents check the winner.
"""

import argparse
import sys
from collections.abc import Sequence

import solvers
from geometry.support.command import Parser, Status, add_plan_flags, name_or_segment
from solvers.cli.flags import add_run_flags, add_study_flags, read_job, say, study_options
from solvers.design.wording import optimum_text
from solvers.parallel.ranks import lead_command

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command on every rank, and return its exit status."""
    parser = Parser("solvers.optimize", __doc__)
    add_plan_flags(parser)
    add = parser.add_argument_group("search").add_argument
    add("--exits", type=int, required=True, metavar="K", help="how many to place")
    add("--exit-width", type=float, metavar="W", help="of each, in metres")
    add("--total-width", type=float, metavar="W", help="or of all together, to be shared out")
    add(
        "--wall",
        action="append",
        default=[],
        type=name_or_segment,
        metavar="SPEC",
        help="north, east, south, west, a named line or X0,Y0,X1,Y1; repeatable (default: all)",
    )
    add(
        "--keep-exits",
        action="store_true",
        help="add to the plan's exits, in place of replacing them",
    )
    add(
        "--pillar",
        type=float,
        metavar="R",
        help="also place a pillar of this radius before an exit",
    )
    add("--objective", choices=("time", "exposure"), default="time", help="(default: time)")
    add("--budget", type=int, metavar="N", help="about how many layouts to try")
    add_run_flags(parser)
    add_study_flags(parser)
    return lead_command(parser, _optimize, arguments)


def _optimize(flags: argparse.Namespace) -> Status:
    scenario, options = read_job(flags.plan, flags, require_exit=flags.keep_exits)
    passed_on = (
        "exits",
        "exit_width",
        "total_width",
        "keep_exits",
        "pillar",
        "objective",
        "budget",
    )
    options |= {name: getattr(flags, name) for name in passed_on} | study_options(flags)
    findings = solvers.optimize_exits(scenario, walls=flags.wall, **options)
    say(optimum_text(findings.summary), findings.folder)
    print(f"Plan:    {findings.folder / 'best.geo'}")
    return Status.DONE if findings.summary["outcome"] == "empty" else Status.PEOPLE_REMAIN


if __name__ == "__main__":
    sys.exit(main())
