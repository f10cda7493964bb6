"""Find how long a room takes to empty, and where it gets crowded.

Example: mpirun -n 8 python -m solvers.evacuate examples/room.geo --people 150

Exit status: 0 everyone is out, 2 bad input, 3 people remain, 1 anything else.
"""

import argparse
import atexit
import gc
import os
import sys
import traceback
from collections.abc import Sequence
from contextlib import closing, nullcontext
from functools import partial
from importlib import import_module

import solvers
from analysis.reporting.writing import start_renderer, write_report_with
from analysis.results.folder import Outcome
from geometry.support.command import (
    Parser,
    Status,
    add_out_flags,
    add_plan_flags,
)
from geometry.support.spare_time import in_spare_time
from solvers.cli.flags import add_run_flags, read_job
from solvers.parallel.ranks import lead_command

__all__ = ["main"]

_STATUS = {
    Outcome.EMPTY: Status.DONE,
    Outcome.TIME_LIMIT: Status.PEOPLE_REMAIN,
    Outcome.STALLED: Status.PEOPLE_REMAIN,
    Outcome.DIVERGED: Status.FAILED,
}
_NEEDED = (
    "scipy.sparse",
    "scipy.sparse.csgraph",
    "scipy.spatial",
    "analysis.results.result",
    "llvmlite.binding",
    "ufl",
    "ufl.algorithms",
)
"""By a usual run. They load while the plan is read, each in a moment, so bad input waits little."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command on every rank, and return its exit status."""
    return lead_command(_parser(), _evacuate, arguments)


def _parser() -> Parser:
    parser = Parser("solvers.evacuate", __doc__)
    add_plan_flags(parser)

    add_run_flags(parser)

    group = parser.add_argument_group("running and output")
    add = group.add_argument
    add_out_flags(group)
    add("--resume", action="store_true", help="go on with the run in DIR; repeat its other flags")
    add("--checkpoint-interval", type=float, metavar="T", help="seconds on the clock (default: 10)")
    add("--threads", type=int, metavar="N", help="for the agent models (default: the free cores)")
    add("--all-ranks", action="store_true", help="use every MPI rank, even where that is slower")
    add("--error-estimate", action="store_true", help="run the continuum on a finer mesh too")
    add("--no-trajectories", action="store_false", dest="trajectories", help="leave them out")
    add("--no-pictures", action="store_true", help="write numbers and fields only")
    add("--quiet", action="store_true", help="show no progress")
    return parser


def _evacuate(flags: argparse.Namespace) -> Status:
    with in_spare_time(_start_mesher, *(partial(import_module, name) for name in _NEEDED)):
        scenario, options = read_job(flags.plan, flags)
    passed_on = ["out", "overwrite", "resume", "checkpoint_interval", "threads", "all_ranks"]
    passed_on += ["error_estimate", "trajectories"]
    options |= {name: getattr(flags, name) for name in passed_on}
    with nullcontext() if flags.no_pictures else closing(start_renderer()) as renderer:
        if renderer:
            renderer.give_way()
        run = solvers.run_evacuation(scenario, progress=not flags.quiet, **options)
        from solvers.running.console import closing_summary

        print(closing_summary(run.result))
        print(f"\nResults: {flags.out or os.path.relpath(run.folder)}", flush=True)
        try:
            if renderer:
                print(f"Report:  {os.path.relpath(write_report_with(renderer, run))}")
        except Exception as error:  # the run is finished and safe, whatever went wrong here
            reason = traceback.format_exception_only(error)[-1].strip()
            print(f"warning: The report could not be written: {reason}", file=sys.stderr)
    return _STATUS[run.result.outcome]


def _start_mesher() -> None:
    from geometry.meshing.mesher import start_worker

    start_worker()


if __name__ == "__main__":
    # Searching the libraries' objects for cycles, as they load and at the end, takes 0.3 s.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    sys.exit(main())
