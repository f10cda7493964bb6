"""Carries areas and points onto the nodes of a mesh."""

import numpy as np
import scipy
import shapely

from geometry.meshing.triangles import Triangles, signed_areas
from geometry.shapes.operations import Area
from geometry.support.arrays import Floats, Indices


def spread(mesh: Triangles, *, area: Area, amount: float) -> Floats:
    """The nodal field that is even over `area`, zero elsewhere, and integrates to `amount`."""
    low, high = np.reshape(area.bounds, (2, 2))
    corners = mesh.corners()
    is_near = ((corners.max(axis=1) >= low) & (corners.min(axis=1) <= high)).all(axis=1)
    triangles, corners = mesh.triangles[is_near], corners[is_near]
    middles, reach = corners.mean(axis=1).T, 1.1 * np.ptp(corners, axis=1).max(initial=0)
    is_inside = shapely.contains_xy(area.buffer(-reach), *middles)
    # Only the cells along the outline are worth the memory of a polygon.
    cut = np.flatnonzero(~is_inside & shapely.contains_xy(area.buffer(reach), *middles))
    cells = shapely.polygons(corners[cut])
    shapely.prepare(area)
    is_inside[cut] = shapely.contains_properly(area, cells)
    shares = np.repeat(is_inside * mesh.cell_areas[is_near] / 3, 3).reshape(-1, 3)

    is_cut = ~is_inside[cut] & shapely.intersects(area, cells)
    cut, pieces = cut[is_cut], shapely.intersection(cells[is_cut], area)
    has_area = shapely.area(pieces) > 0
    cut, pieces = cut[has_area], pieces[has_area]
    centres = shapely.get_coordinates(shapely.centroid(pieces))
    # Rounding can put the centre of a sliver a hair outside its cell.
    sizes = shapely.area(pieces) * mesh.levels.stretch(centres)
    shares[cut] = sizes[:, None] * np.abs(_barycentric(corners[cut], centres))

    per_node = np.bincount(triangles.ravel(), shares.ravel(), len(mesh.points))
    if not per_node.any():  # the area lies between a curved wall and the mesh
        per_node[locate(mesh, shapely.get_coordinates(area.representative_point()))[0]] = 1.0
    return per_node / per_node.sum() * amount / mesh.node_areas


class Locator:
    """Finds the cells that hold points. In a building, those are given on the unfolded plan."""

    def __init__(self, mesh: Triangles) -> None:
        self._mesh = mesh
        self._centres = scipy.spatial.KDTree(mesh.corners().mean(axis=1))

    def locate(self, points: Floats) -> tuple[Indices, Floats]:
        """Each point's cell, and the weights of that cell's corners, with shape (points, 3).

        A point between a curved wall and the mesh takes the closest cell.
        """
        cells, weights = np.zeros(len(points), np.int64), np.full((len(points), 3), -np.inf)
        for tries in (range(1, 2), range(2, min(17, self._centres.n + 1))):
            unsure = np.flatnonzero(weights.min(axis=1) < 0)
            for cell in self._centres.query(points[unsure], tries)[1].T:
                found = _barycentric(self._mesh.corners(cell), points[unsure])
                is_better = found.min(axis=1) > weights[unsure].min(axis=1)
                cells[unsure[is_better]] = cell[is_better]
                weights[unsure[is_better]] = found[is_better]
        weights = np.maximum(weights, 0)
        return cells, weights / weights.sum(axis=1, keepdims=True)


def locate(mesh: Triangles, points: Floats) -> tuple[Indices, Floats]:
    """The three nodes round each point, and their weights; both with shape (points, 3)."""
    if len(points) == 0:
        return np.zeros((0, 3), np.int64), np.zeros((0, 3))
    cells, weights = Locator(mesh).locate(points)
    return mesh.triangles[cells], weights


def _barycentric(corners: Floats, points: Floats) -> Floats:
    areas = np.empty((len(corners), 3))
    for corner in range(3):
        moved = corners.copy()
        moved[:, corner] = points
        areas[:, corner] = signed_areas(moved)
    return areas / areas.sum(axis=1, keepdims=True)
