"""Fit a model's lab preset to the laboratory runs again, starting from the preset.

Example: python -m solvers.calibrate --model social-force --set time_gap=0.8
"""

import argparse
import sys
from collections.abc import Sequence

from analysis.results.study_folder import Results
from geometry.support.command import Parser, add_out_flags, assignments
from geometry.support.errors import InputError, require_positive
from solvers.models.registry import MODELS
from solvers.parallel.ranks import lead_command

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command on every rank, and return its exit status."""
    parser = Parser("solvers.calibrate", __doc__)
    add = parser.add_argument
    add("--model", choices=MODELS, default="continuum")
    add("--set", **assignments("free_speed=1.3"), help="start from another value; repeatable")
    add("--rounds", type=int, default=4, metavar="N", help="(default: 4)")
    add("--runs", type=int, default=2, metavar="K", help="seeds for each agent trial (default: 2)")
    add_out_flags(parser)
    return lead_command(parser, _calibrate, arguments)


def _calibrate(flags: argparse.Namespace) -> None:
    require_positive("The number of rounds", flags.rounds)
    require_positive("The number of runs", flags.runs)
    results = Results(flags.out, name="calibration", overwrite=flags.overwrite)
    preset, start = (MODELS[flags.model].parameters("lab", c) for c in ({}, dict(flags.set)))

    from solvers.validation.calibration import BOUNDS, survey

    if any(
        value != getattr(preset, name) for name, value in start if name not in BOUNDS[flags.model]
    ):
        raise InputError(
            f"Only these are fitted, and can be set: {', '.join(BOUNDS[flags.model])}."
        )
    values, rounds = {name: getattr(start, name) for name in BOUNDS[flags.model]}, []
    for number in range(1, flags.rounds + 1):
        found = survey(flags.model, values, runs=flags.runs)
        rounds.append(
            found.values | {"misfit": float((found.misfits(0 * found.centre) ** 2).mean() ** 0.5)}
        )
        values = found.best()
        flag_text = " ".join(f"--set {name}={value:g}" for name, value in values.items())
        misfit = rounds[-1]["misfit"]
        print(f"Round {number} began with a misfit of {misfit:.2f}, and ends at {flag_text}")
    results.add_table("rounds", {name: [each[name] for each in rounds] for name in rounds[0]})
    results.add_summary({"model": flags.model, "parameters": values, "rounds": rounds})
    print(f"\nResults: {results.folder}")


if __name__ == "__main__":
    sys.exit(main())
