"""Assembles the linear operators from UFL, and lays them out for the kernels.

With a lumped mass, the Galerkin form of ∂u/∂t + ∇·F = 0 on linear elements is

    m_i du_i/dt + Σ_j (c_ij − c_ji)·(F_i + F_j)/2 + b_i·F_i = 0,

where m_i = ∫ φ_i, c_ij = ∫ φ_i ∇φ_j and b_i = ∫ φ_i n ds. The kernels put an upwind flux in place
of each mean.

On a flight, the operators are those of its plan, but m_i is its area along the slope. So ρ and v
are measured along the slope, as the laws of stairs are.
"""

from collections.abc import Callable
from dataclasses import dataclass

import mpi4py.MPI  # noqa: F401

import dolfinx
import numpy as np
import ufl

from geometry.support.arrays import Floats, Indices
from solvers.continuum.fem.domain import Domain
from solvers.continuum.kernels.arrays import WALL, Boundary, Edges, Nodes, Stencil, Vectors

WALL_WEIGHT = 0.5
"""In the bound on the step. A wall passes nobody, and only damps the velocity across it."""
_POWER_STEPS = 4


@dataclass(frozen=True, kw_only=True, eq=False)
class Operators:
    """One rank's rows of the operators.

    Attributes:
        halo: the owned nodes, and all their neighbours as ghosts.
        points: the positions of those.
        area: m_i in plan, for the owned nodes.
        stretch: their m_i along the slope, over that.
    """

    halo: dolfinx.common.IndexMap
    points: Vectors
    area: Floats
    stretch: Floats
    stencil: Stencil
    edges: Edges
    boundary: Boundary


def assemble_operators(domain: Domain, *, exit_count: int) -> Operators:
    """Assemble everything that depends on the mesh alone."""
    trial, test = ufl.TrialFunction(domain.space), ufl.TestFunction(domain.space)
    # One compiled form serves each direction and each order of its arguments.
    direction = dolfinx.fem.Constant(domain.space.mesh, np.zeros((2, 2)))
    derivative = dolfinx.fem.form(
        ufl.inner(direction, ufl.as_tensor([test * ufl.grad(trial), trial * ufl.grad(test)]))
        * ufl.dx
    )

    stiffness = _matrix(dolfinx.fem.form(ufl.inner(ufl.grad(trial), ufl.grad(test)) * ufl.dx))
    row, column, entries = _entries(stiffness, domain)
    area = _vector(dolfinx.fem.form(test * ufl.dx), domain)
    weights = np.empty((len(row), 3))
    weights[:, 2], upper = -stiffness.data[entries], column > row
    del stiffness

    face = np.zeros(upper.sum(), complex)
    for axis, unit in enumerate(np.eye(2)):
        direction.value = np.outer([1, 0], unit)
        weights[:, axis] = _matrix(derivative).data[entries]
        direction.value = np.outer([1, -1], unit)
        face += 1j**axis * _matrix(derivative).data[entries[upper]]
    weights /= area[row, None]

    points = domain.part.points.view(complex).ravel()
    ends = np.stack([row[upper], column[upper]], axis=1)
    return Operators(
        halo=domain.index_map,
        points=points,
        area=area,
        stretch=domain.part.stretch[: len(area)],
        stencil=Stencil(
            np.searchsorted(row, np.arange(len(area) + 1)).astype(np.uint32), column, weights
        ),
        edges=Edges(
            ends=ends,
            half_step=(points[ends[:, 1]] - points[ends[:, 0]]) / 2,
            normal=np.asarray(face / np.abs(face), complex),
            length=np.abs(face),
        ),
        boundary=_boundary(domain, exit_count),
    )


def nodes_of(operators: Operators, with_ghosts: Callable[[Floats], Floats]) -> Nodes:
    """The data of the owned nodes, with no heading yet."""
    area, (start, _, weights) = operators.area * operators.stretch, operators.stencil
    return Nodes(
        area=area,
        girth=_girth(operators, area, with_ghosts),
        stiffness=np.add.reduceat(np.abs(weights[:, 2]), start[:-1].astype(np.int64)) / 2,
        heading=np.zeros((2, len(area))),
        speed_factor=np.ones(len(area)),
        gap_factor=np.ones(len(area)),
        resolve=np.zeros(2),
    )


def _girth(operators: Operators, area: Floats, with_ghosts: Callable[[Floats], Floats]) -> Floats:
    """Each node's part in a bound on how fast the upwind flux damps, for a wave speed of 1.

    The faces round a node, over its area, are Gershgorin's bound. But one small node among larger
    ones is more stable than that says. Any positive weights give a bound too (Collatz and
    Wielandt), and a few steps of power iteration find good ones.
    """
    (i, j), length, owned = operators.edges.ends.T, operators.edges.length, len(area)
    walls = WALL_WEIGHT * np.bincount(operators.boundary.node, operators.boundary.length, owned)
    girth = weights = np.ones(owned)
    for _ in range(_POWER_STEPS):
        local = with_ghosts(weights)
        faces = length * (local[i] + local[j]) / 2
        summed = np.bincount(i, faces, len(local)) + np.bincount(j, faces, len(local))
        girth = (summed[:owned] / weights + walls) / area
        weights = weights * girth
    return girth


def _boundary(domain: Domain, exit_count: int) -> Boundary:
    mesh = domain.space.mesh
    weight = dolfinx.fem.Function(dolfinx.fem.functionspace(mesh, ("Crouzeix-Raviart", 1, (2,))))
    # These elements have one value for each facet, which the midpoint rule reads alone.
    along_normal = ufl.dot(weight, ufl.FacetNormal(mesh)) * ufl.TestFunction(domain.space)
    form = dolfinx.fem.form(along_normal * ufl.ds(degree=1))
    values = weight.x.array.reshape(-1, 2)

    def faces(opening: int) -> tuple[Indices, Vectors, Indices]:
        facets = domain.facets[domain.facet_exits == opening]
        dofs = dolfinx.fem.locate_dofs_topological(weight.function_space, 1, facets, remote=False)
        components = []
        for axis in np.eye(2):
            values[dofs] = axis
            components.append(_vector(form, domain))
        values[dofs] = 0.0
        normal = components[0] + 1j * components[1]
        nodes = np.flatnonzero(np.abs(normal) > 1e-9)
        return nodes, normal[nodes], np.full(len(nodes), opening)

    parts = [faces(opening) for opening in (WALL, *range(exit_count))]
    node, normal, opening = map(np.concatenate, zip(*parts, strict=True))
    return Boundary(node.astype(np.uint32), normal / np.abs(normal), np.abs(normal), opening)


def _entries(matrix: dolfinx.la.MatrixCSR, domain: Domain) -> tuple[Indices, Indices, Indices]:
    """The row and column of each owned entry, in the domain's order, and its place in the data."""
    owned = len(domain.dofs)
    numbers = dolfinx.la.vector(matrix.index_map(1))
    numbers.array[domain.dofs] = domain.original
    numbers.scatter_forward()
    node_of = domain.local(numbers.array.astype(np.int64)).astype(np.uint32)
    row = np.repeat(node_of[:owned], np.diff(matrix.indptr[: owned + 1]))
    column = node_of[matrix.indices[: len(row)]]
    entries = np.argsort(row * np.int64(len(node_of)) + column, kind="stable")
    return row[entries], column[entries], entries


def _matrix(form: dolfinx.fem.Form) -> dolfinx.la.MatrixCSR:
    matrix = dolfinx.fem.assemble_matrix(form)
    matrix.scatter_reverse()
    return matrix


def _vector(form: dolfinx.fem.Form, domain: Domain) -> Floats:
    vector = dolfinx.fem.assemble_vector(form)
    vector.scatter_reverse(dolfinx.la.InsertMode.add)
    return vector.array[domain.dofs]
