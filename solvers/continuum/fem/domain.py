"""The mesh as DOLFINx distributes it, and the way between a rank's nodes and the whole mesh."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from mpi4py import MPI

import basix.ufl
import dolfinx
import numpy as np
import ufl

from geometry.building.levels import Levels
from geometry.meshing.mesh import FloorMesh
from geometry.support.arrays import Floats, Indices
from geometry.support.heap import return_freed_memory
from solvers.continuum.fem.partition import Part, cut_parts
from solvers.continuum.kernels.arrays import WALL

_INDEX_MAP_TAG = 0x0CF1


@dataclass(frozen=True, eq=False)
class Domain:
    """One rank's part of a mesh. Its nodes keep the mesh's order, in which neighbours lie close.

    Attributes:
        comm: the ranks that share the mesh.
        space: the continuous, piecewise linear functions; None once it is no longer needed.
        dofs: each owned node's number in that space.
        part: the owned nodes, the ghosts and the cells.
        index_map: who owns the ghosts.
        facets: the local facets on the outline.
        facet_exits: for each of those, its exit's index or `WALL`.
        members: on rank 0, the nodes of each rank, how many of them it owns, and its cells.
        levels: those of a building.
    """

    comm: MPI.Intracomm
    space: Any
    dofs: Indices
    part: Part
    index_map: dolfinx.common.IndexMap
    facets: Indices
    facet_exits: Indices
    members: list[tuple[Indices, int, Indices]]
    levels: Levels

    @property
    def original(self) -> Indices:
        """Each owned node's number in the `FloorMesh`."""
        return self.part.nodes[: len(self.dofs)]

    @cached_property
    def ds(self) -> ufl.Measure:
        """The outline, with the tag 0 on the walls, and from 1 on the exits."""
        mesh, tags = self.space.mesh, (self.facet_exits - WALL).astype(np.int32)
        return ufl.Measure(
            "ds", mesh, subdomain_data=dolfinx.mesh.meshtags(mesh, 1, self.facets, tags)
        )

    @cached_property
    def by_dof(self) -> Indices:
        """The owned nodes in the order of the space: the reverse of `dofs`."""
        return np.argsort(self.dofs)

    def local(self, numbers: Indices) -> Indices:
        """The places of the mesh's nodes among this rank's, or −1."""
        nodes = np.append(self.part.nodes, np.iinfo(np.int64).max)
        order = np.argsort(nodes, kind="stable")
        found = order[np.searchsorted(nodes, numbers, sorter=order)]
        return np.where(nodes[found] == numbers, found, -1)

    def scatter(self, values: Any, *, with_ghosts: bool = False) -> Any:
        """The owned rows of a nodal array, dense or sparse, that rank 0 holds."""
        return self._deal(values, [n if with_ghosts else n[:owned] for n, owned, _ in self.members])

    def scatter_cells(self, values: Any) -> Any:
        """The same for an array with a row for each cell."""
        return self._deal(values, [cells for _, _, cells in self.members])

    def gather(self, values: Floats) -> Floats | None:
        """On rank 0, the whole nodal array."""
        if self.comm.size == 1:
            return values
        parts = self.comm.gather(values)
        if parts is None:
            return None
        whole = np.empty((sum(map(len, parts)), *values.shape[1:]), values.dtype)
        for (nodes, owned, _), part in zip(self.members, parts, strict=True):
            whole[nodes[:owned]] = part
        return whole

    def _deal(self, values: Any, rows: list[Indices]) -> Any:
        if self.comm.size == 1:
            return values
        return self.comm.scatter(None if values is None else [values[each] for each in rows])


def distribute(
    comm: MPI.Intracomm, floor: FloorMesh | None, cell_ranks: Indices | None = None
) -> Domain:
    """Share out the mesh that rank 0 holds. With several ranks, it gives that of each cell too."""
    return_freed_memory()
    mesh = _dolfinx_mesh(comm, floor, cell_ranks)
    space = dolfinx.fem.functionspace(mesh, ("Lagrange", 1))
    numbers = mesh.geometry.input_global_indices
    mesh.topology.create_connectivity(1, 2)
    vertices = dolfinx.mesh.entities_to_geometry(mesh, 2, np.arange(len(space.dofmap.list)))
    original = np.empty(space.dofmap.list.max(initial=-1) + 1, np.int64)
    original[space.dofmap.list] = numbers[vertices]
    dofs = np.argsort(original[: space.dofmap.index_map.size_local])

    owned = comm.gather(original[dofs])
    parts = cut_parts(floor, owned) if floor and owned else None
    part = parts[0] if parts and comm.size == 1 else comm.scatter(parts)
    members = [(p.nodes, len(p.nodes) - len(p.ghosts), p.cells) for p in parts or []]
    index_map = dolfinx.common.IndexMap(
        comm, len(dofs), part.ghosts, part.owners.astype(np.int32), _INDEX_MAP_TAG
    )

    exit_edges, levels = comm.bcast(floor and (floor.exit_edges, floor.levels))
    exit_of = {frozenset(edge): k for k, edges in enumerate(exit_edges) for edge in edges.tolist()}
    facets = dolfinx.mesh.exterior_facet_indices(mesh.topology)
    ends = numbers[dolfinx.mesh.entities_to_geometry(mesh, 1, facets)]
    facet_exits = np.array([exit_of.get(frozenset(edge), WALL) for edge in ends.tolist()], int)
    return Domain(comm, space, dofs, part, index_map, facets, facet_exits, members, levels)


def _dolfinx_mesh(
    comm: MPI.Intracomm, floor: FloorMesh | None, cell_ranks: Indices | None
) -> dolfinx.mesh.Mesh:
    element = ufl.Mesh(basix.ufl.element("Lagrange", "triangle", 1, shape=(2,)))
    if floor and comm.size == 1:
        return dolfinx.mesh.create_mesh(comm, cells=floor.triangles, e=element, x=floor.points)
    shares = None
    if floor:
        points = np.array_split(floor.points, comm.size)
        shares = [(floor.triangles[cell_ranks == n], points[n]) for n in range(comm.size)]
    cells, points = comm.scatter(shares)
    staying = dolfinx.graph.adjacencylist(np.full((len(cells), 1), comm.rank, np.int32))
    return dolfinx.mesh.create_mesh(
        comm, cells=cells, e=element, x=points, partitioner=lambda *_: staying._cpp_object
    )
