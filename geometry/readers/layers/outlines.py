"""Joins the loose lines of a layer, and finds what they enclose."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely import LineString, Point, Polygon

from geometry.readers.drawings.drawing import Layer
from geometry.shapes.nearness import Linework
from geometry.shapes.operations import SAME_POINT, polygons

SNAP = 0.01
"""Loose ends closer than this, in metres, were meant to meet."""


class Outlines(NamedTuple):
    """A layer in metres.

    Attributes:
        areas: its filled shapes, and whatever its lines enclose.
        lines: its lines, and the outlines of its filled shapes.
        bands: what its wide lines cover.
        slits: holes that have a length but no area.
        filled: those of its areas that were drawn as such.
        joints: where loose ends were joined.
        crossings: outlines that cross themselves.
    """

    name: str
    areas: list[Polygon]
    lines: list[LineString]
    bands: list[Polygon]
    slits: list[LineString]
    joints: list[Point]
    filled: list[Polygon]
    crossings: tuple[Polygon, ...] = ()


def outlines_of(layer: Layer) -> Outlines:
    """Mend a layer that is in metres."""
    filled = layer.areas
    lines, joints = _joined([line for line in layer.lines if line.length > SAME_POINT])
    lines, joints = _with_tees(lines, joints)
    rims = [LineString(ring) for area in filled for ring in shapely.get_rings(area)]
    # A hatch usually repeats its outline, and knows better which side is inside.
    lines = list(np.array(lines, object)[~Linework(rims).carries(np.array(lines, object))])
    closed = [Polygon(line) for line in lines if line.is_closed and len(line.coords) > 3]
    loose = shapely.union_all([line for line in lines if not line.is_closed])
    faces = [Polygon(face.exterior) for face in polygons(shapely.polygonize([loose]))]
    mended = [shapely.make_valid(area, method="structure") for area in filled + closed]
    areas = [part for area in mended + faces for part in polygons(area) if _has_area(part)]
    holes = [hole for area in filled for hole in area.interiors]
    slits = [LineString(hole) for hole in holes if not _has_area(Polygon(hole).buffer(0))]
    crossings = tuple(
        new
        for old, new in zip(filled + closed, mended, strict=True)
        if not old.is_valid and abs(new.area - old.area) > 0.001
    )
    solid = [part for area in mended[: len(filled)] for part in polygons(area)]
    return Outlines(layer.name, areas, lines + rims, layer.bands, slits, joints, solid, crossings)


def loose_ends(lines: list[LineString]) -> np.ndarray:
    """The ends at which no other line ends, with shape (ends, 2)."""
    ends, uses = np.unique(_ends(lines), axis=0, return_counts=True)
    return ends[uses == 1]


def _has_area(area: Polygon) -> bool:
    return bool(area.area > SAME_POINT * area.length)


def _ends(lines: list[LineString]) -> np.ndarray:
    return shapely.get_coordinates(shapely.get_point(np.array(lines, object)[:, None], [0, -1]))


def _joined(lines: list[LineString]) -> tuple[list[LineString], list[Point]]:
    # A line that was drawn twice would hide its own loose ends.
    lines = list({line.normalize().wkb: line for line in lines}.values())
    ends, loose = np.unique(_ends(lines), axis=0), loose_ends(lines)
    if len(loose) == 0:
        return lines, []
    end, other = shapely.STRtree(shapely.points(ends)).query_nearest(
        shapely.points(loose), max_distance=SNAP, exclusive=True, all_matches=False
    )
    moves: dict[tuple[float, ...], tuple[float, ...]] = {}
    anchors = set()
    for here, there in zip(map(tuple, loose[end]), map(tuple, ends[other]), strict=True):
        if here not in anchors:
            moves[here] = moves.get(there, there)
            anchors.add(moves[here])

    def moved(line: LineString) -> LineString:
        points = list(line.coords)
        first, last = (moves.get(point, point) for point in (points[0], points[-1]))
        return LineString([first, *points[1:-1], last])

    return [line for line in map(moved, lines) if line.length > 0], [*map(Point, moves.values())]


def _with_tees(
    lines: list[LineString], joints: list[Point]
) -> tuple[list[LineString], list[Point]]:
    """Each loose end that stops just short of the side of another line is carried on to it."""
    loose, lines = shapely.points(loose_ends(lines)), list(lines)
    if len(loose) == 0:
        return lines, joints
    tree = shapely.STRtree(lines)
    near: dict[int, list[int]] = {}
    for end, line in tree.query(loose, "dwithin", distance=SNAP).T:
        near.setdefault(end, []).append(line)
    for end, found in near.items():
        distances = shapely.distance(tree.geometries[found], loose[end])
        if len(found) > 1 and (distances == 0).sum() == 1:
            own, other = np.array(found)[np.argsort(distances)[:2]]
            start, target = shapely.get_coordinates(
                shapely.shortest_line(loose[end], tree.geometries[other])
            )
            # Rounding must not leave it short again.
            beyond = target + (target - start) / np.sort(distances)[1] * SAME_POINT
            points = shapely.get_coordinates(lines[own])
            points[0 if (points[0] == start).all() else -1] = beyond
            lines[own] = LineString(points)
            joints = joints + [loose[end]] * bool(np.sort(distances)[1] > SAME_POINT)
    return lines, joints
