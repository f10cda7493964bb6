"""The search for two exits beside brute force, and a study on two ranks beside one."""

import math
import time
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness.figure import Figure
from benchmarks.harness.timing import python, run_process
from geometry import Exit, FloorPlan, Room, Scenario, example_path
from geometry.building.wall_runs import exit_along, wall_runs
from solvers import optimize_exits
from solvers.design.evolution import coarse_options
from solvers.parallel.ranks import alone
from solvers.running.evacuation import scratch_run

_FINALISTS = 3


def brute_force(
    scenario: Scenario, *, exits: int, spacing: float, **usual: Any
) -> tuple[float, int]:
    """The best time with exits of 1 m at every so many metres of wall, and the layouts tried.

    Like the search, it uses the coarse mesh, and runs its best three again on the usual one.
    """
    floor, coarse = scenario.plan.floor, coarse_options(scenario, usual)
    places = [
        exit_along(run, centre=centre, width=1)
        for run in wall_runs(floor)
        for centre in np.arange(spacing / 2, run.length, spacing)
    ]

    def seconds(lines: tuple[object, ...], options: dict[str, object]) -> float:
        plan = FloorPlan(
            floor=floor, exits=tuple(Exit(f"exit {n}", x) for n, x in enumerate(lines))
        )
        with scratch_run(scenario.changed(plan=plan), **options) as run:
            return run.evacuation_time or math.inf

    layouts = sorted(combinations(places, exits), key=lambda lines: seconds(lines, coarse))
    return min(seconds(lines, usual) for lines in layouts[:_FINALISTS]), len(layouts)


def figures(scratch: Path) -> Iterator[Figure]:
    """The search counts by the worst of three seeds."""
    yield _two_ranks(scratch)
    yield from _search(scratch)


def _two_ranks(scratch: Path) -> Figure:
    sweep = ["--vary", f"people={','.join(map(str, range(200, 240)))}", "--no-pictures", "--quiet"]
    command = ["-m", "solvers.compare", example_path("room"), *sweep, "--out"]
    one, two = (run_process(python(*command, scratch / f"on-{n}", ranks=n)).seconds for n in (1, 2))
    return Figure(
        "A study of 40 cases, speed-up on 2 ranks", f"{two:.0f} s; {one:.0f} s", one / two, 1.8
    )


def _search(scratch: Path) -> Iterator[Figure]:
    room = Scenario(Room(20, 10).with_exit("east", at=5, width=1).plan(), people=200)
    times, costs = [], []
    with alone():
        with scratch_run(room, max_time=1), scratch_run(room, max_time=1, model="social-force"):
            pass  # loads the kernels
        for seed in range(3):
            started, out = time.process_time(), scratch / str(seed)
            found = optimize_exits(room, exits=2, exit_width=1, seed=seed, pictures=False, out=out)
            times.append(found.summary["evacuation_time_s"])
            costs.append(time.process_time() - started)
        started = time.process_time()
        best, count = brute_force(room, exits=2, spacing=2)
        cost = time.process_time() - started
    name = "Search for two exits, over brute force"
    measured = f"{max(times):.1f} s; {best:.1f} s"
    yield Figure(f"{name}: evacuation time", measured, max(times) / best, at_most=1.03)
    measured = f"{max(costs):.0f} s; {cost:.0f} s for {count} layouts"
    yield Figure(f"{name}: cost", measured, max(costs) / cost, at_most=0.2)
