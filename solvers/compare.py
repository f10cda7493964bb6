"""Run the same crowd in several layouts, or with several values, and rank them.

Examples: python -m solvers.compare a.geo b.geo --people 200
          python -m solvers.compare hall.geo --vary people=200,400,600
          python -m solvers.compare hall.geo --block-each

Exit status: 0 every case emptied, 2 bad input, 3 people remain in a case, 1 a case failed.
"""

import argparse
import sys
from collections.abc import Sequence
from functools import partial

import solvers
from geometry.support.command import Parser, Status, add_plan_flags, assignments
from geometry.support.errors import InputError
from solvers.cli.flags import add_run_flags, add_study_flags, read_job, say, study_options
from solvers.design.wording import comparison_text
from solvers.parallel.ranks import lead_command

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command on every rank, and return its exit status."""
    parser = Parser("solvers.compare", __doc__)
    add_plan_flags(parser, several=True)
    add = parser.add_argument_group("comparison").add_argument
    add(
        "--vary",
        **assignments("people=100,200", "NAME=A,B,C"),
        help="people, density, a parameter or a .geo constant; repeatable",
    )
    add("--block-each", action="store_true", help="also block each exit in turn")
    add_run_flags(parser)
    add_study_flags(parser)
    return lead_command(parser, _compare, arguments)


def _compare(flags: argparse.Namespace) -> Status:
    names = [path.name for path in flags.plan]
    names = names if len(set(names)) == len(names) else list(map(str, flags.plan))
    vary = {name: [value.strip() for value in text.split(",")] for name, text in flags.vary}
    lists = (names, [name for name, _ in flags.vary], *vary.values())
    if any(len(set(each)) < len(each) or "" in each for each in lists):
        raise InputError("A plan, or a name or value of --vary, is empty or given twice.")
    if len(names) == 1 and not (vary or flags.block_each):
        raise InputError("There is nothing to compare. Add a plan, --vary or --block-each.")
    findings = solvers.compare_layouts(
        {
            name: partial(read_job, path, flags)
            for name, path in zip(names, flags.plan, strict=True)
        },
        vary=vary,
        block_each=flags.block_each,
        **study_options(flags),
    )
    say(comparison_text(findings.summary), findings.folder)
    outcomes = {case["outcome"] for case in findings.summary["cases"]}
    if outcomes & {"failed", "diverged"}:
        return Status.FAILED
    return Status.DONE if outcomes == {"empty"} else Status.PEOPLE_REMAIN


if __name__ == "__main__":
    sys.exit(main())
