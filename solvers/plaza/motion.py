"""Runs a plaza on the ranks that share it, and records how its crowd moves."""

import math
import sys
from typing import NamedTuple

from mpi4py import MPI

import numpy as np

import solvers.continuum.fem.petsc_start  # noqa: F401
from geometry.meshing.mesh import FloorMesh
from geometry.support.arrays import Floats
from solvers.continuum.fem.assembly import owned
from solvers.continuum.fem.domain import distribute
from solvers.plaza.parameters import PlazaParameters
from solvers.plaza.solver import Plaza

PERSON_AREA = 0.25
"""In m², at the 4 persons/m² above which Gu et al. (2025) saw crowds circle."""
_FIRST_PUSH = 0.1
"""Of the propulsion, at random. Without it, a crowd with no noise would stay at rest."""


class Timing(NamedTuple):
    """Counted in samples, which lie `interval` seconds apart."""

    interval: float
    warm_up: int
    kept: int
    turn: int
    frames: range


class Motion(NamedTuple):
    """What a run leaves on rank 0.

    Attributes:
        centre: the floor's mean displacement at each kept sample; shape (samples, 2).
        spin: at each node over all that time, from −1 for clockwise circles to +1.
        frames: the time and the fields of each frame.
    """

    centre: Floats
    spin: Floats
    frames: list[tuple[float, dict[str, Floats]]]
    steps: int


def lowest_eigenvalue(mesh: FloorMesh) -> float:
    """λ₁ of −∇² with a fixed outline, in 1/m², on this rank alone."""
    return Plaza(distribute(MPI.COMM_SELF, mesh), PlazaParameters()).lowest_eigenvalue()


def follow(
    model: PlazaParameters,
    timing: Timing,
    seed: int,
    comm: MPI.Intracomm,
    *,
    mesh: FloorMesh | None = None,
    progress: bool = False,
) -> Motion | None:
    """Returns None if the motion grows without bound, and on all ranks but the first."""
    strips = np.arange(cells := len(mesh.triangles)) * comm.size // cells if mesh else None
    domain = distribute(comm, mesh, strips)
    plaza, nodes, random = (
        Plaza(domain, model),
        domain.index_map.size_global,
        np.random.default_rng(seed),
    )
    area = plaza.integral(np.ones_like(plaza.mass))

    def draw(*shape: int) -> Floats:
        """The mean of its people's normal numbers at each node, alike on any number of ranks."""
        numbers = random.normal(size=(nodes, math.prod(shape)))[domain.original[domain.by_dof]]
        return (numbers * np.sqrt(PERSON_AREA / plaza.mass)).reshape(-1, *shape)

    plaza.start(_FIRST_PUSH * draw(2))
    strengths = np.array([[model.force_noise], [model.propulsion_noise]]) / math.sqrt(
        timing.interval
    )
    centre, frames, (whole, lately) = [], [], np.zeros((2, 2, len(plaza.mass)))
    for sample in range(1, (last := timing.warm_up + timing.kept) + 1):
        before = owned(plaza.u).copy()
        if not plaza.advance(sample * timing.interval, strengths * draw(2, 2)):
            return None
        u = owned(plaza.u)
        velocity = (u - before) / timing.interval
        turning = _turning(u, velocity)
        lately += turning - lately / timing.turn
        if sample > timing.warm_up:
            whole += turning
            centre.append(plaza.integral(u) / area)
        if sample in timing.frames:
            fields = {
                "displacement": u,
                "velocity": velocity,
                "propulsion": owned(plaza.p),
                "spin": _spin(lately),
            }
            frames.append(
                (
                    round(plaza.time, 6),
                    {n: domain.gather(x[domain.dofs]) for n, x in fields.items()},
                )
            )
        if progress and 10 * sample // last > 10 * (sample - 1) // last:
            print(
                f"{sample / last:4.0%} of {last * timing.interval:.0f} s",
                file=sys.stderr,
                flush=True,
            )
    spin = domain.gather(_spin(whole)[domain.dofs])
    return None if spin is None else Motion(np.array(centre), spin, frames, plaza.steps)  # type: ignore[arg-type]


def _turning(u: Floats, v: Floats) -> Floats:
    """u × v, and the most that it could be."""
    return np.array([u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0], np.hypot(*u.T) * np.hypot(*v.T)])


def _spin(turning: Floats) -> Floats:
    return turning[0] / np.where(turning[1] > 0, turning[1], np.inf)
