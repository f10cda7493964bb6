"""50,000 people on a million nodes, beside a tenth of both; and a projection to many ranks."""

import math
import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness.figure import Figure
from benchmarks.harness.timing import evacuate, python
from geometry import Room, Scenario, mesh_plan, read_plan
from solvers.continuum.crowd import Layout
from solvers.continuum.fem.partition import cut_parts, deal_cells
from solvers.continuum.physics.parameters import PRESETS
from solvers.models.registry import MODELS
from solvers.running.resuming import find_unfinished

_SECONDS = 10
_EXCHANGES, _REDUCTIONS, _GHOST_BYTES = 7 / 3, 4 / 3, 7 / 6 * (5 + 9) * 8
"""In each step, of which six share seven stages."""


def figures(scratch: Path) -> Iterator[Figure]:
    """Each runs for `_SECONDS` simulated seconds on one rank."""
    before = _run(scratch / "hall", 5000)
    cost, size, nodes = _run(scratch / "venue", 50_000)
    tenth = (before[0] + _run(scratch / "hall", 5000)[0]) / 2
    measured = f"{1e9 * cost:.0f} ns; {1e9 * tenth:.0f} ns"
    yield Figure(
        f"{nodes:,} nodes, cost per node over {before[2]:,}", measured, cost / tenth, at_most=1.5
    )
    yield Figure(f"{nodes:,} nodes, kB per node", f"{size:,.0f} MB", 1e3 * size / nodes, at_most=2)

    latency, per_byte = map(
        float, subprocess.check_output(python("-m", "benchmarks.harness.latency", ranks=2)).split()
    )
    scenario = Scenario(read_plan(scratch / "venue.geo"), people=50_000)
    mesh = find_unfinished(scratch / "venue", scenario.plan)[1] or mesh_plan(scenario.plan)
    layout = MODELS["continuum"].prepare(scenario, PRESETS["design"], mesh)
    for ranks in (8, 64):
        owned, ghosts, neighbours = _largest_part(layout, ranks)
        messages = _EXCHANGES * neighbours + _REDUCTIONS * math.log2(ranks)
        step = cost * (owned + ghosts) + latency * messages + per_byte * _GHOST_BYTES * ghosts
        measured = (
            f"{owned:,} nodes, {ghosts:,} ghosts, {neighbours} neighbours, {1e6 * latency:.1f} µs"
        )
        yield Figure(
            f"Projection, not measured: speed-up on {ranks} ranks", measured, cost * nodes / step
        )


def _run(out: Path, people: int) -> tuple[float, float, int]:
    """Seconds per node and step, peak megabytes, and nodes. There is a 4 m exit for 2500 people."""
    side, exits = 233 * math.sqrt(people / 50_000), people // 5000
    room = Room(side, side)
    for number in range(exits):
        for wall in ("south", "north"):
            room = room.with_exit(wall, at=side * (number + 0.5) / exits, width=4)
    room.write(plan := out.with_suffix(".geo"))
    flags = "--people", people, "--mesh-size", 0.25, "--max-time", _SECONDS, "--frame-interval", 5
    usage, summary = evacuate(plan, *flags, out=out)
    nodes = summary["nodes"]
    return summary["solve_seconds"] / summary["steps"] / nodes, usage.megabytes, nodes


def _largest_part(layout: Layout, ranks: int) -> tuple[int, int, int]:
    """The most nodes, ghosts and neighbours of any rank, by the solver's own partition."""
    mesh, owner = layout.problem.mesh, np.empty(len(layout.problem.mesh.points), int)
    owner[mesh.triangles] = deal_cells(layout.problem, layout.densities.sum(axis=1), ranks)[:, None]
    parts = cut_parts(mesh, [np.flatnonzero(owner == rank) for rank in range(ranks)])
    sizes = [(len(p.nodes) - len(p.ghosts), len(p.ghosts), len(set(p.owners))) for p in parts]
    owned, ghosts, neighbours = map(max, zip(*sizes, strict=True))
    return owned, ghosts, neighbours
