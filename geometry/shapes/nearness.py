"""Asks about many lines at once, at a cost that does not grow with the far-away ones."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from geometry.shapes.operations import segments
from geometry.support.arrays import Floats


def pieces(lines: shapely.Geometry | Sequence[shapely.Geometry]) -> np.ndarray:
    """The straight pieces of lines, each as a line of its own."""
    return shapely.linestrings(segments(np.array(lines, object)))


class Linework:
    """Lines, indexed piece by piece."""

    def __init__(self, lines: shapely.Geometry | Sequence[shapely.Geometry]) -> None:
        self._tree = shapely.STRtree(pieces(lines))

    def near(self, shape: shapely.Geometry, distance: float) -> shapely.MultiLineString:
        """The pieces within `distance` of the shape."""
        found = self._tree.query(shape, "dwithin", distance=distance)
        return shapely.MultiLineString(list(self._tree.geometries[np.sort(found)]))

    def distances(self, shapes: np.ndarray) -> Floats:
        """From each shape to the nearest piece."""
        result = np.full(len(shapes), np.inf)
        (found, _), least = self._tree.query_nearest(
            shapes, return_distance=True, all_matches=False
        )
        result[found] = least
        return result

    def carries(self, lines: np.ndarray, distance: float = 0.001) -> NDArray[np.bool]:
        """Whether each line lies on these, judged at five points along it."""
        points = shapely.line_interpolate_point(
            np.array(lines, object)[:, None], np.linspace(0.1, 0.9, 5), normalized=True
        )
        is_near = np.zeros(points.size, bool)
        is_near[self._tree.query(points.ravel(), "dwithin", distance=distance)[0]] = True
        return is_near.reshape(points.shape).all(axis=1)


def distances(lines: shapely.Geometry, points: Floats, *, most: float) -> Floats:
    """From each point to the nearest of the lines, or `most` if that is less."""
    result = np.full(len(points), most)
    (near, _), found = shapely.STRtree(pieces(lines)).query_nearest(
        shapely.points(points), most, return_distance=True
    )
    result[near] = found
    return result
