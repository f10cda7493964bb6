"""The share of a default run that goes into writing its results, and into drawing them."""

import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

from benchmarks.harness.figure import Figure
from benchmarks.harness.timing import evacuate, medians, python, run_process
from geometry import Scenario, example_path, read_plan
from solvers import run_evacuation
from solvers.running.callbacks import _Frames, _Tables

_PLAN = example_path("room")


def figures(scratch: Path) -> Iterator[Figure]:
    """For `room.geo`. Writing is held against the shorter run, which has no pictures."""

    def whole(model: str) -> float:
        return evacuate(_PLAN, "--model", model, out=scratch)[0].seconds

    def writing(model: str) -> float:
        spent = []

        def timing(kind: Any) -> Any:
            write = kind.__call__

            def timed_write(*arguments: Any) -> None:
                started = time.perf_counter()
                write(*arguments)
                spent.append(time.perf_counter() - started)

            return patch.object(kind, "__call__", timed_write)

        with timing(_Frames), timing(_Tables):
            run_evacuation(Scenario(read_plan(_PLAN)), model=model, out=scratch, overwrite=True)
        return sum(spent)

    for model in ("continuum", "social-force", "grid"):
        part, total = medians(partial(writing, model), partial(whole, model), rounds=3)
        measured, target = f"{part:.2f} s; {total:.1f} s", 0.15 if model == "continuum" else None
        yield Figure(f"Share of writing results, {model}", measured, part / total, at_most=target)

    command = python("-m", "solvers.evacuate", _PLAN, "--quiet", "--overwrite", "--out", scratch)
    total, bare = medians(
        lambda: run_process(command).seconds, partial(whole, "continuum"), rounds=3
    )
    measured = f"{total - bare:.1f} s; {total:.1f} s"
    yield Figure("Share of drawing the pictures and the report", measured, 1 - bare / total)
