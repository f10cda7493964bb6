"""The way to the nearest exit from every node: the eikonal equation |∇T| = slowness."""

import heapq
import math
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from geometry.compiled import inlined, kernel
from geometry.mesh import FloorMesh
from geometry.plan import FloorPlan
from geometry.shapes import Floats, Indices, segments

WALL_CLEARANCE = 0.3
"""In metres. Closer to a wall, the way counts as longer, which keeps routes off corners."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Routes:
    """Nodal fields that lead to the nearest exit by walking distance.

    Attributes:
        distance: metres to walk, shape (nodes,). Divide by a speed for the travel time.
        heading: the unit direction of steepest descent, shape (nodes, 2).
        exit: the index of the exit that the route ends at, shape (nodes,).
    """

    distance: Floats
    heading: Floats
    exit: Indices


def find_routes(plan: FloorPlan, mesh: FloorMesh) -> Routes:
    """Solve for the routes on a mesh of the plan."""
    # Complex numbers serve as plane vectors.
    points = mesh.points[:, 0] + 1j * mesh.points[:, 1]
    distance = np.full(len(points), np.inf)
    heading = np.zeros(len(points), complex)
    exit = np.zeros(len(points), np.int64)
    for index, edges in enumerate(mesh.exit_edges):
        distance[edges], exit[edges] = 0.0, index
        outwards = -1j * (points[edges[:, 1]] - points[edges[:, 0]])
        np.add.at(heading, edges, outwards[:, None])

    corners = mesh.triangles.ravel()
    cells_by_node = np.argsort(corners, kind="stable") // 3
    first_cell = np.concatenate([[0], np.cumsum(np.bincount(corners))])
    slowness = _slowness(plan, mesh)
    _march(points, mesh.triangles, first_cell, cells_by_node, slowness, distance, heading, exit)
    heading /= np.abs(heading)
    return Routes(distance=distance, heading=heading.view(float).reshape(-1, 2), exit=exit)


def _slowness(plan: FloorPlan, mesh: FloorMesh) -> Floats:
    """The cost of a metre in each cell: 1 on open floor, rising to 2 at a wall."""
    walls = shapely.STRtree(shapely.linestrings(segments(plan.walls)))
    centres = shapely.points(mesh.points[mesh.triangles].mean(axis=1))
    (cells, _), gap = walls.query_nearest(centres, WALL_CLEARANCE, return_distance=True)
    slowness = np.ones(len(centres))
    slowness[cells] += (1 - gap / WALL_CLEARANCE) ** 2
    return slowness


@kernel
def _march(
    points: NDArray[np.complex128],
    triangles: Indices,
    first_cell: Indices,
    cells_by_node: Indices,
    slowness: Floats,
    distance: Floats,
    heading: NDArray[np.complex128],
    exit: Indices,
) -> None:
    """Fast marching that may revisit a node, which makes it right on obtuse triangles too."""
    front = [(0.0, np.int64(node)) for node in np.flatnonzero(distance == 0)]
    while front:
        reached, a = heapq.heappop(front)
        if reached > distance[a]:
            continue
        for cell in cells_by_node[first_cell[a] : first_cell[a + 1]]:
            for c in triangles[cell]:
                if c == a:
                    continue
                b = triangles[cell].sum() - a - c
                edge, rise = points[b] - points[a], distance[b] - reached
                share = 0.0
                if exit[a] == exit[b]:  # a blend of two routes would lead to neither exit
                    share = _best_crossing(edge, points[c] - points[a], rise / slowness[cell])
                step = points[a] - points[c] + share * edge
                offer = reached + (share * rise if share else 0.0) + slowness[cell] * abs(step)
                if offer < distance[c] - 1e-9:
                    distance[c], heading[c], exit[c] = offer, step, exit[a]
                    heapq.heappush(front, (offer, np.int64(c)))


@inlined
def _best_crossing(edge: complex, start: complex, rise: float) -> float:
    """The s in [0, 1] that minimises s·rise + |start − s·edge|."""
    slope = rise / abs(edge)
    if abs(slope) >= 1:
        return 0.0 if slope > 0 else 1.0
    relative = start / edge
    return min(max(relative.real - abs(relative.imag) * slope / math.sqrt(1 - slope**2), 0.0), 1.0)
