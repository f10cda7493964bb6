"""Viscosity: its no-slip walls, and an implicit step for when it would limit the explicit one."""

import math
from dataclasses import replace

from mpi4py import MPI

import numpy as np
import scipy.sparse
from petsc4py import PETSc

from geometry.support.arrays import Floats, Indices
from solvers.continuum.fem.operators import Operators
from solvers.continuum.kernels.arrays import WALL, Vectors

NO_SLIP_PENALTY = 2.0
SDIRK_DIAGONAL = 1 - math.sqrt(0.5)
"""The diagonal of the two-stage, L-stable method of Alexander (1977)."""


def with_no_slip_walls(operators: Operators) -> Operators:
    """Add the wall's stress μ (∂v/∂n − σ v/d) to the Laplacian, after Nitsche (1971).

    d is the depth of the node's share of the floor. Setting v = 0 outright would hold the people
    on that share for ever.
    """
    _, neighbour, weights = operators.stencil
    row = _rows(operators)
    wall = (_wall_vectors(operators) / operators.area)[row]  # n / d
    stress = wall.real * weights[:, 0] + wall.imag * weights[:, 1]
    stress -= NO_SLIP_PENALTY * np.abs(wall) ** 2 * (neighbour == row)
    weights = np.column_stack([weights[:, :2], weights[:, 2] + stress])
    return replace(operators, stencil=operators.stencil._replace(weights=weights))


class ImplicitViscosity:
    """Solves ∂v/∂t = μ ∇²v with PETSc. As in the kernels, a wall bears the stress across it."""

    def __init__(self, comm: MPI.Intracomm, operators: Operators, viscosity: float) -> None:
        start, neighbour, weights = operators.stencil
        wall = _wall_vectors(operators)
        normal = np.divide(wall, np.abs(wall), out=wall, where=wall != 0).view(float).reshape(-1, 2)
        along_wall = np.eye(2) - normal[:, :, None] * normal[:, None, :]
        blocks = viscosity * weights[:, 2, None, None] * along_wall[_rows(operators)]
        columns = operators.halo.local_to_global(neighbour.astype(np.int32))
        size = (2 * len(wall), 2 * operators.halo.size_global)
        rows = scipy.sparse.bsr_array((blocks, columns, start), shape=size).tocsr()
        csr = (rows.indptr.astype(PETSc.IntType), rows.indices.astype(PETSc.IntType), rows.data)
        self._rates = PETSc.Mat().createAIJ(size=(size, size), csr=csr, comm=comm)
        self._system = self._rates.copy()
        self._unknown, self._known = self._rates.createVecs()
        self._solver = PETSc.KSP().create(comm)
        self._solver.setType("bcgs")
        self._solver.setTolerances(rtol=1e-9, atol=1e-14)
        self._solver.setErrorIfNotConverged(True)
        self._duration = 0.0

    def spread(self, velocity: Floats, duration: float) -> Floats:
        """The velocity, with shape (2, owned nodes), after viscosity alone has acted."""
        if not math.isclose(duration, self._duration, rel_tol=1e-9):
            self._rates.copy(self._system)
            self._system.scale(-SDIRK_DIAGONAL * duration)
            self._system.shift(1.0)
            self._solver.setOperators(self._system)
            self._duration = duration
        start = velocity.T.ravel()
        first = self._solve(start)
        return self._solve(start + (1 / SDIRK_DIAGONAL - 1) * (first - start)).reshape(-1, 2).T

    def _solve(self, known: Floats) -> Floats:
        self._known.array[:] = known
        self._solver.solve(self._known, self._unknown)
        return self._unknown.array.copy()


def _rows(operators: Operators) -> Indices:
    counts = np.diff(operators.stencil.start).astype(np.int64)
    return np.repeat(np.arange(len(counts)), counts)


def _wall_vectors(operators: Operators) -> Vectors:
    """∫ φ_i n ds over the walls, for each owned node."""
    node, normal, length, opening = operators.boundary
    vectors = np.zeros(len(operators.area), complex)
    vectors[node[opening == WALL]] = (normal * length)[opening == WALL]
    return vectors
