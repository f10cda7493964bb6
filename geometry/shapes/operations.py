"""Small operations on shapely geometry that shapely itself lacks."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import LinearRing, LineString, MultiPolygon, Polygon
from shapely.ops import substring

from geometry.support.arrays import Floats
from geometry.support.wording import place

type Area = Polygon | MultiPolygon

SAME_POINT = 1e-6
"""Points closer than this, in metres, are one point."""

COMPASS = {"east": 1, "north": 1j, "west": -1, "south": -1j}
"""As complex numbers."""


def polygons(shape: shapely.Geometry) -> list[Polygon]:
    """The polygons in any geometry, without stray lines and points."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [part for part in parts if isinstance(part, Polygon) and not part.is_empty]


def rings(area: Area) -> list[LinearRing]:
    """Every outline, directed so that the area lies to its left."""
    return list(shapely.get_rings(polygons(shapely.orient_polygons(area))))


def segments(lines: shapely.Geometry) -> Floats:
    """The straight pieces of lines, with shape (pieces, 2 ends, 2 coordinates)."""
    points, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    return np.stack([points[:-1], points[1:]], axis=1)[line[:-1] == line[1:]]


def directed_lines(lines: shapely.Geometry, floor: Area) -> list[LineString]:
    """Stretches of a floor's outline, joined where they meet, with the floor to their left."""
    directed = []
    for line in shapely.get_parts(shapely.line_merge(lines)):
        ends = segments(line)
        start, end = ends[np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).argmax()]
        left = (end - start)[::-1] * [-1, 1] / np.linalg.norm(end - start)
        has_floor_on_left = shapely.contains_xy(floor, *((start + end) / 2 + 1e-4 * left))
        directed.append(line if has_floor_on_left else line.reverse())
    return directed


def in_sight(floor: Area, starts: Floats, ends: Floats) -> NDArray[np.bool]:
    """Whether the straight line between each two points stays on the floor or its outline."""
    lines = np.stack(np.broadcast_arrays(starts, ends), axis=-2)
    if floor.area > (1 - 1e-12) * floor.convex_hull.area:
        return np.ones(lines.shape[:-2], bool)
    widened = floor.buffer(100 * SAME_POINT, join_style="mitre")
    shapely.prepare(widened)
    return shapely.covers(widened, shapely.linestrings(lines))


def into_walls(ends: Floats, floor: Area) -> Floats:
    """A segment's two ends, each moved on by up to 0.2 m through any wall that it stops at.

    A chord between two places of a walker can cut a corner, and must still cross the segment.
    """
    outwards = (ends - ends[::-1]) / np.linalg.norm(ends[1] - ends[0])
    trials = ends[:, None] + np.linspace(0.002, 0.2, 100)[:, None] * outwards[:, None]
    is_floor = shapely.contains_xy(floor, trials[..., 0], trials[..., 1])
    in_wall = np.logical_and.accumulate(~is_floor, axis=1).sum(axis=1)
    return ends + 0.002 * in_wall[:, None] * outwards


def turning_angles(corners: Floats) -> Floats:
    """The turn at each corner of a closed path, in radians; positive to the left."""
    path = corners[:, 0] + 1j * corners[:, 1]
    return np.angle((np.roll(path, -1) - path) / (path - np.roll(path, 1)))


def stretch(ring: LinearRing, start: float, end: float) -> LineString:
    """The part of a ring from one arc length forwards to another."""
    line = LineString(ring)
    spans = [(start, end)] if start < end else [(start, line.length), (0.0, end)]
    points = shapely.get_coordinates([substring(line, *span) for span in spans])
    return shapely.remove_repeated_points(LineString(points), SAME_POINT)


def shifted[Shape: shapely.Geometry](shape: Shape, shift: Floats) -> Shape:
    """The shape, moved by this vector."""
    return shapely.transform(shape, lambda points: points + shift)


def a_point_of(shape: shapely.Geometry) -> tuple[float, ...]:
    """The middle of a line, or a point within any other shape."""
    if isinstance(shape, LineString):
        return shape.interpolate(0.5, normalized=True).coords[0]
    return shape.representative_point().coords[0]


def whereabouts(shape: shapely.Geometry) -> str:
    """A point of the shape, for a message."""
    return place(*a_point_of(shape)[:2])


def extent(shape: shapely.Geometry) -> str:
    """The bounding box of the shape, for a message."""
    x0, y0, x1, y1 = shape.bounds
    return f"{place(x0, y0)} to {place(x1, y1)}"


def grown(shape: shapely.Geometry | Sequence[shapely.Geometry], distance: float) -> Area:
    """With its corners kept sharp. A negative distance shrinks it."""
    whole = (
        shape if isinstance(shape, shapely.Geometry) else shapely.GeometryCollection(list(shape))
    )
    return whole.buffer(distance, cap_style="square", join_style="mitre")


def without_holes(area: Area) -> Area:
    """All that its outer outlines enclose."""
    return shapely.union_all([Polygon(part.exterior) for part in polygons(area)] or [Polygon()])


def united(areas: Sequence[Area]) -> Area:
    """Their union. GEOS now and then loses one whose slanted edge all but lies on another's."""
    whole = shapely.union_all(areas)
    inner = shapely.point_on_surface([area for area in areas if area.area > SAME_POINT])
    shapely.prepare(whole)
    if whole.is_valid and shapely.intersects(whole, inner).all():
        return whole
    return shapely.union_all(areas, grid_size=SAME_POINT / 10)


def is_wider(area: Area, width: float) -> bool:
    """Whether a circle of this diameter fits in."""
    return not area.buffer(-width / 2).is_empty
