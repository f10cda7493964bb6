"""Finds the doors inside a floor: the places where it narrows between two walls.

A door is a chord from a projecting corner to the nearest wall opposite, such that the circle on
that chord touches no other wall, and the floor widens on at least one side.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import LineString

from geometry.shapes import SAME_POINT, Area, Floats, rings, segments, turning_angles

WIDEST_DOOR = 6.0
"""In metres. Beyond it, the crowd's own speed holds the flow near the guideline rate."""

LARGEST_FURNITURE = 3.0
"""In metres. People walk round a smaller obstacle, so the gap beside it is no door."""

_WIDENING = 1.25


@dataclass(frozen=True)
class Door:
    """An opening inside the floor, from one wall to another."""

    line: LineString

    @property
    def width(self) -> float:
        """The clear width in metres."""
        return float(self.line.length)

    def cut(self, floor: Area) -> Floats:
        """The door's two ends, each moved 1 mm into its wall, so that no way leads round them."""
        angles = np.linspace(0, 2 * np.pi, 360, endpoint=False)
        circle = np.stack([np.cos(angles), np.sin(angles)], axis=1)
        ends = shapely.get_coordinates(self.line)
        for end in ends:
            into_wall = circle[~shapely.intersects_xy(floor, end + 0.001 * circle)].sum(axis=0)
            end += 0.001 * into_wall / np.linalg.norm(into_wall)
        return ends


def find_doors(
    floor: Area, walls: shapely.Geometry, exits: Sequence[LineString]
) -> tuple[Door, ...]:
    """The doors of a floor, narrowest first."""
    outlines = [
        ring
        for ring in rings(floor)
        if ring.is_ccw or 2 * shapely.minimum_bounding_radius(ring) > LARGEST_FURNITURE
    ]
    fixed_walls = walls & shapely.MultiLineString(outlines).buffer(SAME_POINT)
    wall_tree = shapely.STRtree(shapely.linestrings(segments(fixed_walls)))
    corners = shapely.points(np.concatenate([_projecting_corners(ring) for ring in outlines]))
    corner, wall = wall_tree.query(corners, "dwithin", distance=WIDEST_DOOR)
    chords = shapely.shortest_line(corners[corner], wall_tree.geometries[wall])
    chords = chords[shapely.length(chords) > 0.01]

    doors: list[LineString] = []
    for chord in sorted(_narrowings(chords, floor, wall_tree), key=lambda c: round(c.length, 4)):
        # A thick wall gives a chord on each face, and an exit in a recess one at its mouth.
        rivals = np.array([*doors, *exits])
        alike = shapely.hausdorff_distance(chord, rivals) < 0.75 * chord.length
        if not (alike & (shapely.length(rivals) < chord.length + 0.001)).any():
            doors.append(chord)
    return tuple(map(Door, doors))


def _projecting_corners(ring: shapely.LinearRing) -> Floats:
    corners = shapely.get_coordinates(shapely.remove_repeated_points(ring))[:-1]
    return corners[turning_angles(corners) < -1e-6]


def _narrowings(chords: np.ndarray, floor: Area, walls: shapely.STRtree) -> np.ndarray:
    def clearance(points: Floats) -> Floats:
        distance = np.zeros(len(points))
        (point, _), nearest = walls.query_nearest(shapely.points(points), return_distance=True)
        distance[point] = nearest
        return distance * shapely.contains_xy(floor, points)

    ends = shapely.get_coordinates(chords).reshape(-1, 2, 2)
    is_clear = clearance(ends.mean(axis=1)) > 0.4999 * shapely.length(chords)
    chords, ends = chords[is_clear], ends[is_clear]
    centres, across = ends.mean(axis=1), (ends[:, 1] - ends[:, 0])[:, ::-1] * [1, -1]
    widest = np.max([clearance(centres + step * across) for step in (-1, -0.5, 0.5, 1)], axis=0)
    return chords[2 * widest > _WIDENING * shapely.length(chords)]
