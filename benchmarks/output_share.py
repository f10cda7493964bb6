"""The share of a run that goes into its frames and trajectories, for 1000 people in the hall."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness.figure import Figure
from benchmarks.harness.floors import PEOPLE, hall
from benchmarks.harness.timing import evacuate

_WITHOUT = ("--no-trajectories", "--frame-interval", 10_000)
_ROUNDS = 3


def figures(scratch: Path) -> Iterator[Figure]:
    """The whole command, beside the same with no trajectories, and only two frames."""
    hall().write(plan := scratch / "hall.geo")
    for model in ("social-force", "grid"):
        flags = plan, "--people", PEOPLE, "--model", model
        usages = [
            [evacuate(*flags, *more, out=scratch / "run")[0][:2] for more in ((), _WITHOUT)]
            for _ in range(_ROUNDS)
        ]
        by_clock, by_processor = np.median(usages, axis=0).T
        for how, (full, bare), most in (
            ("clock", by_clock, 0.15),
            ("processor", by_processor, None),
        ):
            name, measured = (
                f"Share of output, {model}, by the {how}",
                f"{bare:.2f} s; {full:.2f} s",
            )
            yield Figure(name, measured, 1 - bare / full, at_most=most)
