"""Find how a packed crowd circles on a plan: the mean field in space, our own extension of it.

Example: python -m solvers.oscillate examples/plaza.geo --beta 1.1

The plan needs no exit, and any that it has count as walls.
"""

import argparse
import sys
from collections.abc import Sequence
from typing import Any

import geometry
import solvers
from geometry.support.command import (
    Parser,
    add_out_flags,
    add_plan_flags,
    assignments,
    plan_options,
)
from solvers.parallel.ranks import lead_command

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command on every rank, and return its exit status."""
    parser = Parser("solvers.oscillate", __doc__)
    add_plan_flags(parser)
    add = parser.add_argument
    add("--beta", type=float, metavar="B", help="how strongly motion feeds itself (default: 1.5)")
    add("--set", **assignments("E=1"), help="E, gamma_p, eta, sigma or sigma_p; repeatable")
    add("--seed", type=int, default=0, metavar="S", help="(default: 0)")
    add("--duration", type=float, metavar="T", help="seconds kept (default: 50 turns, up to 500)")
    add("--warm-up", type=float, metavar="T", help="seconds dropped (default: 20 turns, up to 200)")
    add_out_flags(parser)
    add("--no-pictures", action="store_true", help="write numbers and fields only")
    add("--quiet", action="store_true", help="show no progress")
    return lead_command(parser, _oscillate, arguments)


def _oscillate(flags: argparse.Namespace) -> None:
    scenario, _ = geometry.read_scenario(flags.plan, require_exit=False, **plan_options(flags))
    passed_on = ("mesh_size", "duration", "warm_up", "seed", "out", "overwrite")
    folder, summary = solvers.simulate_plaza(
        scenario.plan,
        parameters=({} if flags.beta is None else {"beta": flags.beta}) | dict(flags.set),
        pictures=not flags.no_pictures,
        progress=not flags.quiet,
        **{name: getattr(flags, name) for name in passed_on},
    )
    notes = [f"Note: {notice}" for notice in summary["notices"]]
    print(_describe(summary), *notes, f"\nResults: {folder}", sep="\n")


def _describe(summary: dict[str, Any]) -> str:
    peak, (stiffness, threshold, expected) = (
        summary["peak_frequency"],
        summary["mean_field"].values(),
    )
    lines = {
        "Peak": f"{peak:.3f} rad/s"
        if peak
        else "none: no frequency stands out in the mean velocity",
        "Mean field": f"{expected:.3f} rad/s" if expected else "no circle",
        "Threshold": f"β_c = {threshold:.6g}, against β = {summary['parameters']['windsock']:g}",
        "Spin": f"anticlockwise on {summary['anticlockwise_share']:.0%} of the floor at the end",
    }
    lines["Mean field"] += f", for k = E λ₁ = {stiffness:.4g}/s²"
    return "\n".join(f"{label:<13}{text}" for label, text in lines.items())


if __name__ == "__main__":
    sys.exit(main())
