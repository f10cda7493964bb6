"""Finds the narrowings of a floor: the places where it is locally narrowest.

A narrowing is a chord from a projecting corner to the nearest wall opposite, such that the circle
on that chord touches no other wall.
"""

import numpy as np
import shapely

from geometry.shapes.operations import Area, rings, segments, turning_angles
from geometry.support.arrays import Floats


class Narrowings:
    """Measures a floor between the given walls."""

    def __init__(self, floor: Area, walls: shapely.Geometry) -> None:
        self._floor = floor
        shapely.prepare(floor)
        self._walls = shapely.STRtree(shapely.linestrings(segments(walls)))

    def up_to(self, width: float) -> np.ndarray:
        """The narrowings no wider than this, as lines."""
        corners = shapely.points(projecting_corners(self._floor))
        corner, wall = self._walls.query(corners, "dwithin", distance=width)
        chords = shapely.shortest_line(corners[corner], self._walls.geometries[wall])
        chords = chords[shapely.length(chords) > 1e-4]
        centres = shapely.get_coordinates(shapely.centroid(chords))
        # Most chords run through a wall, and that is the cheapest thing to find out.
        is_on_floor = shapely.contains_xy(self._floor, centres)
        chords, centres = chords[is_on_floor], centres[is_on_floor]
        return chords[self.clearance(centres) > 0.4999 * shapely.length(chords)]

    def clearance(self, points: Floats) -> Floats:
        """The distance from each point to the nearest wall; zero off the floor."""
        distance = np.zeros(len(points))
        (point, _), nearest = self._walls.query_nearest(
            shapely.points(points), return_distance=True, all_matches=False
        )
        distance[point] = nearest
        return distance * shapely.contains_xy(self._floor, points)


def projecting_corners(floor: Area) -> Floats:
    """Those that point into the floor, so that people walk round them."""
    outlines = (
        shapely.get_coordinates(shapely.remove_repeated_points(x))[:-1] for x in rings(floor)
    )
    return np.concatenate([corners[turning_angles(corners) < -1e-6] for corners in outlines])
