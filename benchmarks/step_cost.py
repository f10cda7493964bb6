"""A continuum step on a full floor: beside UFL, hughes2d, and the machine's limits."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mpi4py import MPI

import numpy as np
import ufl

from benchmarks.harness.dg1_residual import dg1_residual
from benchmarks.harness.figure import Figure
from benchmarks.harness.timing import medians, timed
from examples.demos.slope import Slope
from geometry import Scenario, example_path, mesh_plan, read_plan
from geometry.jit.compiled import kernel
from geometry.support.arrays import Floats
from solvers import Laws
from solvers.continuum.fem.domain import distribute
from solvers.continuum.model import Continuum
from solvers.continuum.physics.parameters import PRESETS
from solvers.models.registry import MODELS

_PARAMETERS = PRESETS["panic"]
_SECONDS = 0.25

_STAGES = 7 / 6
"""For each step, on a fine mesh."""
_OPERATIONS = _STAGES * 850
"""For a node and step, by a rough count: a stage has 3 edges of 200, and a node of 250."""
_BYTES = _STAGES * (200 + 148 + 2 * (32 + 64 + 16 + 32) + 3 * 40 + 48)
"""The same for memory, if a stage moves each array once: stencil, edges, work, states, nodes."""


class FullFloor:
    """The first quarter second in `room.geo`, again and again."""

    def __init__(self, mesh_size: float, **options: Any) -> None:
        scenario = Scenario(read_plan(example_path("room")))
        layout = MODELS["continuum"].prepare(
            scenario, _PARAMETERS, mesh_plan(scenario.plan, size=mesh_size)
        )
        self.problem = layout.problem
        self.nodes = len(self.problem.mesh.points)
        self._simulation = Continuum(MPI.COMM_SELF, layout, **options)
        self._start = self._simulation.state()

    def step_seconds(self) -> float:
        """With all that the run loop's `advance` does besides the steps."""
        simulation = self._simulation
        simulation.restore(self._start)
        started = time.perf_counter()
        simulation.step(_SECONDS)
        seconds = time.perf_counter() - started
        if simulation.fields().density.min() < 1e-6:
            raise RuntimeError("The steps were not those of a full floor.")
        return seconds / simulation.totals().steps

    def beside_ufl(self, *, rounds: int) -> tuple[float, float]:
        """Nanoseconds per node for a step, and for the two residuals of Heun's method."""
        residual = dg1_residual(
            distribute(MPI.COMM_SELF, self.problem.mesh).space.mesh, _PARAMETERS
        )
        ours, peer = medians(self.step_seconds, timed(residual), rounds=rounds)
        return 1e9 * ours / self.nodes, 2e9 * peer / self.nodes


def figures(_: Path) -> Iterator[Figure]:
    """Costs are per node and step."""
    small, large = FullFloor(0.25), FullFloor(0.035)
    for floor in (small, large):
        ours, peer = floor.beside_ufl(rounds=15)
        name = f"Step on {floor.nodes:,} nodes, speed-up on two DG1 residuals"
        yield Figure(name, f"{ours:.0f} ns; {peer:,.0f} ns", peer / ours, 15)

    own = Laws(
        speed=lambda rho: 1.34 * ufl.exp(-((rho / 2.5) ** 1.7)),
        pressure=lambda rho: 0.2 * rho**2.2 + ufl.exp(rho - 5),
    )
    for name, options, most in (
        ("a user's laws", {"laws": own}, 1.5),
        ("an explicit term", {"terms": [Slope(0.05)]}, None),
        ("an implicit term", {"terms": [Slope(0.05, implicit=True)]}, None),
        ("the ufl back end", {"backend": "ufl"}, None),
    ):
        times = medians(small.step_seconds, FullFloor(0.25, **options).step_seconds, rounds=15)
        plain, other = (1e9 * each / small.nodes for each in times)
        yield Figure(
            f"Step with {name}, cost",
            f"{other:,.0f} ns; {plain:.0f} ns",
            other / plain,
            at_most=most,
        )

    rival = timed(_hughes2d(small).compute_step)
    ours, peer = (1e9 * s / small.nodes for s in medians(small.step_seconds, rival, rounds=5))
    yield Figure("Step, speed-up on hughes2d", f"{ours:.0f} ns; {peer:,.0f} ns", peer / ours)

    vectors, matrix = np.ones((3, 30_000_000)), np.ones((2000, 2000))
    streaming, multiplying = timed(lambda: _triad(vectors)), timed(lambda: matrix @ matrix)
    step, stream, product = medians(large.step_seconds, streaming, multiplying, rounds=7)
    for name, unit, ours, most in (
        ("memory bandwidth", "GB/s", _BYTES, vectors.nbytes / stream),
        ("peak arithmetic", "GFlop/s", _OPERATIONS, 2 * len(matrix) ** 3 / product),
    ):
        ours *= large.nodes / step
        measured = f"{ours / 1e9:.0f} {unit}; {most / 1e9:.0f} {unit}"
        yield Figure(f"Step on {large.nodes:,} nodes, share of {name}", measured, ours / most)


@kernel
def _triad(vectors: Floats) -> None:
    a, b, c = vectors[0], vectors[1], vectors[2]
    for i in range(len(a)):
        a[i] = b[i] + 3 * c[i]


def _hughes2d(floor: FullFloor) -> Any:
    """Its cheapest model, with fixed directions like ours, on the same triangles."""
    import hughes2d

    plan, ours = floor.problem.plan, floor.problem.mesh
    domain = hughes2d.NonConvexDomain([list(xy) for xy in plan.floor.exterior.coords[:-1]])
    domain.add_exits([[list(exit.line.coords[end]) for end in (0, -1)] for exit in plan.exits])
    mesh = hughes2d.Mesh()
    mesh.import_from_lists(ours.points.tolist(), ours.triangles.tolist(), domain)
    density = hughes2d.CellValueMap(mesh)
    density.set_constant(0.2)
    options = {"model": "constantDirectionField", "save": False}
    return hughes2d.PedestrianSolver(mesh, 0.01, initial_density=density, options=options)
