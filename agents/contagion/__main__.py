"""Find how many stressed people it takes for stress to spread through a standing crowd.

Parameters for --set: size, threshold_mean (mu), threshold_deviation (sigma), radius (R), and
seeding=clustered|scattered.
"""

import argparse
import sys
from collections.abc import Sequence

import agents
import analysis
from geometry.support.command import Parser, add_out_flags, add_set_flag, is_spare_rank
from geometry.support.errors import require_positive

__all__ = ["main"]

_MOST_COUNTS = 50


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if is_spare_rank():
        return 0
    parser = Parser("agents.contagion", __doc__)
    add = parser.add_argument
    add("--radius", type=float, metavar="R", help="reach of the trigger, in cells (default: 3)")
    add("--trials", type=int, default=300, metavar="K", help="for each seed count (default: 300)")
    add(
        "--max-seeds",
        type=int,
        default=20,
        metavar="N",
        help=f"the most people stressed at the start; up to {_MOST_COUNTS} counts from 1 to N are "
        "tried (default: 20)",
    )
    add("--seed", type=int, default=0, metavar="S", help="of the random numbers (default: 0)")
    add_set_flag(parser)
    add_out_flags(parser)
    return parser.run(_measure, arguments)


def _measure(flags: argparse.Namespace) -> None:
    require_positive("--max-seeds", most := flags.max_seeds)
    results = analysis.Results(flags.out, name="contagion", overwrite=flags.overwrite)
    gaps = min(most, _MOST_COUNTS) - 1
    curve = agents.measure_take_off(
        parameters=dict(flags.set) | ({} if flags.radius is None else {"radius": flags.radius}),
        seed_counts=[1 + (most - 1) * gap // gaps for gap in range(gaps)] + [most],
        trials=flags.trials,
        seed=flags.seed,
    )

    from agents.contagion.outputs import describe, write_take_off

    print(describe(curve))
    write_take_off(results, curve, seed=flags.seed)
    print(f"Results: {results.folder}")


if __name__ == "__main__":
    sys.exit(main())
