"""Carries areas and points onto the nodes of a mesh."""

import numpy as np
import shapely

from geometry.mesh import FloorMesh, signed_areas
from geometry.shapes import Area, Floats, Indices


def spread(mesh: FloorMesh, *, area: Area, amount: float) -> Floats:
    """The nodal field that is even over `area`, zero elsewhere, and integrates to `amount`."""
    corners = mesh.points[mesh.triangles]
    cells = shapely.polygons(corners)
    shapely.prepare(area)
    is_inside = shapely.contains_properly(area, cells)
    shares = np.repeat(is_inside * mesh.cell_areas / 3, 3).reshape(-1, 3)

    cut = np.flatnonzero(~is_inside & shapely.intersects(area, cells))
    pieces = shapely.intersection(cells[cut], area)
    has_area = shapely.area(pieces) > 0
    cut, pieces = cut[has_area], pieces[has_area]
    centres = shapely.get_coordinates(shapely.centroid(pieces))
    # Rounding can put the centre of a sliver a hair outside its cell.
    shares[cut] = shapely.area(pieces)[:, None] * np.abs(_barycentric(corners[cut], centres))

    per_node = np.bincount(mesh.triangles.ravel(), shares.ravel(), len(mesh.points))
    return per_node / per_node.sum() * amount / mesh.node_areas


def locate(mesh: FloorMesh, points: Floats) -> tuple[Indices, Floats]:
    """The three nodes round each point, and their weights; both with shape (points, 3).

    A point between a curved wall and the mesh takes the closest cell.
    """
    nodes, weights = np.zeros((len(points), 3), np.int64), np.zeros((len(points), 3))
    for index, point in enumerate(points):
        in_each_cell = _barycentric(mesh.points[mesh.triangles], point)
        cell = in_each_cell.min(axis=1).argmax()
        inside = np.maximum(in_each_cell[cell], 0)
        nodes[index], weights[index] = mesh.triangles[cell], inside / inside.sum()
    return nodes, weights


def _barycentric(corners: Floats, points: Floats) -> Floats:
    areas = np.empty((len(corners), 3))
    for corner in range(3):
        moved = corners.copy()
        moved[:, corner] = points
        areas[:, corner] = signed_areas(moved)
    return areas / areas.sum(axis=1, keepdims=True)
