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
        joints: where loose ends were joined.
    """

    name: str
    areas: list[Polygon]
    lines: list[LineString]
    bands: list[Polygon]
    slits: list[LineString]
    joints: list[Point]


def outlines_of(layer: Layer, factor: float) -> Outlines:
    """Scale a layer by `factor`, and mend it."""
    lines, filled, bands = (
        list(shapely.transform(np.array(shapes, object), lambda points: points * factor))
        for shapes in (layer.lines, layer.areas, layer.bands)
    )
    lines, joints = _joined([line for line in lines if line.length > SAME_POINT])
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
    return Outlines(layer.name, areas, lines + rims, bands, slits, joints)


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
