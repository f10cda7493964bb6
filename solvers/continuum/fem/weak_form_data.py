"""Makes the functions that `weak_form.py` is written in."""

from typing import NamedTuple

from mpi4py import MPI

import dolfinx
import numpy as np
import ufl

from geometry.support.arrays import Floats, Indices
from solvers.continuum.fem.assembly import Assembly, assign, new_function, owned
from solvers.continuum.fem.domain import Domain
from solvers.continuum.fem.weak_form import Floor, Pedestrians, at_midpoints, face_form
from solvers.continuum.kernels.arrays import WALL, Boundary, Nodes

ON_EDGES = "Crouzeix-Raviart"
"""These elements have one value for each edge, at its middle."""


class ExitFaces(NamedTuple):
    """The faces of a `Boundary` that one of the floor's `exits` holds, and their nodes' dofs."""

    faces: Indices
    dofs: Indices


def floor_functions(
    domain: Domain, nodes: Nodes, boundary: Boundary, *, is_mixture: bool
) -> tuple[Floor, list[ExitFaces], Floats]:
    """The floor, the faces of its exits, and the ends of the owned edges on the unfolded plan."""
    mesh, dofs = domain.space.mesh, domain.dofs[boundary.node]
    exit_faces, left = [], np.flatnonzero(boundary.opening != WALL)
    while domain.comm.allreduce(len(left), MPI.MAX):
        first = np.unique(dofs[left], return_index=True)[1]
        exit_faces.append(ExitFaces(left[first], dofs[left[first]]))
        left = np.delete(left, first)

    def normals(faces: np.ndarray) -> dolfinx.fem.Function:
        function, vectors = new_function(mesh, 2), (boundary.normal * boundary.length)[faces]
        owned(function)[dofs[faces]] = np.column_stack([vectors.real, vectors.imag])
        function.x.scatter_forward()
        return function

    floor = Floor(
        mass=new_function(mesh),
        stretch=new_function(mesh),
        wall=normals(boundary.opening == WALL),
        exits=[normals(each.faces) for each in exit_faces],
        edge=new_function(mesh, 2, family=ON_EDGES),
        face=new_function(mesh, 2, family=ON_EDGES),
        edge_mass=new_function(mesh, family=ON_EDGES),
        bounds=new_function(mesh, 2),
        mixture=new_function(mesh, 2) if is_mixture else None,
    )
    assign(floor.stretch, domain.part.stretch[domain.by_dof, None])
    assign(floor.mass, nodes.area[domain.by_dof, None] / owned(floor.stretch))
    assign(floor.bounds, np.column_stack([nodes.girth, nodes.stiffness])[domain.by_dof])
    shifts = new_function(mesh, 2)
    assign(shifts, (domain.part.places - domain.part.points)[domain.by_dof])
    return floor, exit_faces, _measure_edges(floor, shifts)


def class_functions(domain: Domain, floor: Floor) -> Pedestrians:
    """They are all zero."""
    mesh = domain.space.mesh
    return Pedestrians(
        state=new_function(mesh, 5),
        route=new_function(mesh, 6),
        crowd=new_function(mesh, 3),
        slopes=new_function(mesh, 3, 2),
        laplacian=new_function(mesh, 2),
        open_edges=new_function(mesh, family=ON_EDGES),
        open_exits=[new_function(mesh) for _ in floor.exits],
    )


def _measure_edges(floor: Floor, shifts: dolfinx.fem.Function) -> Floats:
    mesh, edge_of = floor.edge.function_space.mesh, floor.edge.function_space.dofmap.list
    vertices = dolfinx.mesh.entities_to_geometry(mesh, 2, np.arange(len(edge_of)))
    corners, ends = mesh.geometry.x[vertices, :2], np.empty((len(floor.edge_mass.x.array), 2, 2))
    ends[edge_of] = corners[:, [[1, 2], [0, 2], [0, 1]]]
    ends = ends[: len(owned(floor.edge))]
    assign(floor.edge, ends[:, 1] - ends[:, 0])
    centre = dolfinx.fem.Function(dolfinx.fem.functionspace(mesh, ("DG", 0, (2,))))
    centre.x.array.reshape(-1, 2)[centre.function_space.dofmap.list[:, 0]] = corners.mean(axis=1)
    for function, form in (
        (floor.edge_mass, ufl.TestFunction(floor.edge_mass.function_space) * at_midpoints),
        (floor.face, face_form(floor, centre, ufl.TestFunction(floor.face.function_space))),
    ):
        assign(function, Assembly(form)())
    moved = np.empty((len(floor.edge_mass.x.array), 2, 2))
    at_corners = shifts.x.array.reshape(-1, 2)[shifts.function_space.dofmap.list]
    moved[edge_of] = at_corners[:, [[1, 2], [0, 2], [0, 1]]]
    return ends + moved[: len(ends)].round()  # levels are shifted by whole metres
