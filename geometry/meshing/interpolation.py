"""Carries areas and points onto the nodes of a mesh."""

import numpy as np
import scipy
import shapely

from geometry.jit.compiled import kernel
from geometry.jit.fast_math import cross
from geometry.meshing.triangles import Triangles, signed_areas
from geometry.shapes.operations import SAME_POINT, Area, grown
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
    # With the margin, cells along a wall that bounds the area need not be cut.
    shapely.prepare([area, widened := grown(area, SAME_POINT / 100)])
    is_inside[cut] = shapely.contains_properly(widened, cells)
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
        corners = mesh.corners()
        self._corners = np.ascontiguousarray(corners @ [1, 1j])
        self._centres = scipy.spatial.KDTree(corners.mean(axis=1))

    def locate(self, points: Floats) -> tuple[Indices, Floats]:
        """Each point's cell, and the weights of that cell's corners, with shape (points, 3).

        A point between a curved wall and the mesh takes the closest cell.
        """
        cells, weights = np.zeros(len(points), np.int64), np.empty((len(points), 3))
        unsure = np.arange(len(points))
        for tries in (2, 16):
            if len(unsure):
                near = self._centres.query(
                    points[unsure], range(1, min(tries, self._centres.n) + 1)
                )
                cells[unsure], weights[unsure] = _best_cells(
                    self._corners, points[unsure] @ [1, 1j], near[1]
                )
                unsure = unsure[weights[unsure].min(axis=1) < 0]
        weights = np.maximum(weights, 0)
        return cells, weights / weights.sum(axis=1, keepdims=True)


def locate(mesh: Triangles, points: Floats) -> tuple[Indices, Floats]:
    """The three nodes round each point, and their weights; both with shape (points, 3)."""
    if len(points) == 0:
        return np.zeros((0, 3), np.int64), np.zeros((0, 3))
    cells, weights = Locator(mesh).locate(points)
    return mesh.triangles[cells], weights


@kernel
def _best_cells(corners: np.ndarray, points: np.ndarray, near: Indices) -> tuple[Indices, Floats]:
    """Of the cells `near` each point, the one whose least weight is greatest, with its weights."""
    cells, weights = np.empty(len(points), np.int64), np.empty((len(points), 3))
    for index, point in enumerate(points):
        best = -np.inf
        for cell in near[index]:
            a, b, c = corners[cell, 0] - point, corners[cell, 1] - point, corners[cell, 2] - point
            u, v, w = cross(b, c), cross(c, a), cross(a, b)
            u, v, w = u / (u + v + w), v / (u + v + w), w / (u + v + w)
            if min(u, v, w) > best:
                best, cells[index] = min(u, v, w), cell
                weights[index, 0], weights[index, 1], weights[index, 2] = u, v, w
    return cells, weights


def _barycentric(corners: Floats, points: Floats) -> Floats:
    areas = np.empty((len(corners), 3))
    for corner in range(3):
        moved = corners.copy()
        moved[:, corner] = points
        areas[:, corner] = signed_areas(moved)
    return areas / areas.sum(axis=1, keepdims=True)
