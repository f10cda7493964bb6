"""Fits lines that run from wall to wall onto a mesh, whose walls are redrawn more coarsely."""

import numpy as np
import shapely

from geometry.meshing.mesh import FloorMesh
from geometry.support.arrays import Floats

_ALONG, _BEYOND = 1e-3, 2e-5
"""In metres: from the end of a wall's edge, and into the wall."""


def anchored(cuts: Floats, mesh: FloorMesh, walls: shapely.Geometry, *, reach: float) -> Floats:
    """The cuts, with each end that is within `reach` of a wall moved just inside the mesh's wall.

    Then no edge of the mesh leads round that end. An end at the post of an exit moves a little
    along the wall, so that the node on the post lies behind the cut.
    """
    if len(cuts) == 0 or walls.is_empty:
        return cuts
    ends = cuts.reshape(-1, 2).copy()
    shapely.prepare(walls)
    moved = np.flatnonzero(shapely.dwithin(walls, points := shapely.points(ends), reach))
    edges = mesh.edge_places(mesh.wall_edges)
    nearest = shapely.STRtree(shapely.linestrings(edges)).nearest(points[moved])
    tail, head = (edges[nearest] @ [1, 1j]).T
    along, length = (head - tail) / np.abs(head - tail), np.abs(head - tail)
    margin = np.minimum(_ALONG, length / 2)
    distance = np.clip(((ends[moved] @ [1, 1j] - tail) / along).real, margin, length - margin)
    ends[moved] = (tail + (distance - 1j * _BEYOND) * along).view(float).reshape(-1, 2)
    return ends.reshape(cuts.shape)
