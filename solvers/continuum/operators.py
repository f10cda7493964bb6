"""Assembles the linear operators from UFL, and lays them out for the kernels.

With a lumped mass, the Galerkin form of ∂u/∂t + ∇·F = 0 on linear elements is

    m_i du_i/dt + Σ_j (c_ij − c_ji)·(F_i + F_j)/2 + b_i·F_i = 0,

where m_i = ∫ φ_i, c_ij = ∫ φ_i ∇φ_j and b_i = ∫ φ_i n ds. The kernels put an upwind flux in place
of each mean.
"""

from dataclasses import dataclass

import mpi4py.MPI  # noqa: F401

import dolfinx
import numpy as np
import ufl

from geometry.shapes import Floats, Indices
from solvers.continuum.domain import Domain
from solvers.continuum.layout import WALL, Boundary, Edges, Stencil, Vectors


@dataclass(frozen=True, kw_only=True, eq=False)
class Operators:
    """One rank's rows of the operators.

    Attributes:
        halo: the owned nodes, and all their neighbours as ghosts.
        points: the positions of those.
        area: m_i, for the owned nodes.
    """

    halo: dolfinx.common.IndexMap
    points: Vectors
    area: Floats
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

    def convection(forwards: float, backwards: float) -> Vectors:
        components = []
        for axis in np.eye(2):
            direction.value = np.outer([forwards, backwards], axis)
            components.append(_matrix(derivative).data.copy())
        return components[0] + 1j * components[1]

    stiffness = _matrix(dolfinx.fem.form(ufl.inner(ufl.grad(trial), ufl.grad(test)) * ufl.dx))
    area = _vector(dolfinx.fem.form(test * ufl.dx))

    # The columns of the owned rows reach one ring further than the space's own ghosts.
    halo, owned = stiffness.index_map(1), len(area)
    start = stiffness.indptr[: owned + 1]
    row, column = np.repeat(np.arange(owned), np.diff(start)), stiffness.indices[: start[-1]]
    gradient, face = convection(1, 0)[: len(row)], convection(1, -1)[: len(row)]
    weights = np.stack([gradient.real, gradient.imag, -stiffness.data[: len(row)]], axis=1)

    position = dolfinx.la.vector(halo, 2)
    position.array[: 2 * owned] = domain.space.tabulate_dof_coordinates()[:owned, :2].ravel()
    position.scatter_forward()
    points = position.array.view(complex).copy()
    upper = column > row
    ends = np.stack([row[upper], column[upper]], axis=1)
    return Operators(
        halo=halo,
        points=points,
        area=area,
        stencil=Stencil(
            start.astype(np.uint32), column.astype(np.uint32), weights / area[row, None]
        ),
        edges=Edges(
            ends=ends.astype(np.uint32),
            half_step=(points[ends[:, 1]] - points[ends[:, 0]]) / 2,
            normal=face[upper] / np.abs(face[upper]),
            length=np.abs(face[upper]),
        ),
        boundary=_boundary(domain, exit_count),
    )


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
            components.append(_vector(form))
        values[dofs] = 0.0
        normal = components[0] + 1j * components[1]
        nodes = np.flatnonzero(np.abs(normal) > 1e-9)
        return nodes, normal[nodes], np.full(len(nodes), opening)

    parts = [faces(opening) for opening in (WALL, *range(exit_count))]
    node, normal, opening = map(np.concatenate, zip(*parts, strict=True))
    return Boundary(node.astype(np.uint32), normal / np.abs(normal), np.abs(normal), opening)


def _matrix(form: dolfinx.fem.Form) -> dolfinx.la.MatrixCSR:
    matrix = dolfinx.fem.assemble_matrix(form)
    matrix.scatter_reverse()
    return matrix


def _vector(form: dolfinx.fem.Form) -> Floats:
    vector = dolfinx.fem.assemble_vector(form)
    vector.scatter_reverse(dolfinx.la.InsertMode.add)
    return vector.array[: vector.index_map.size_local].copy()
