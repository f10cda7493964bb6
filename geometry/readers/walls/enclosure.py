"""Finds the outline of a building from its walls, by shutting every opening in them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely import LineString

from geometry.readers.walls.sections import is_straight, section_at
from geometry.readers.walls.wall_faces import HAIR, HALF_A_CRACK, THICKEST_HOLLOW, closed_up
from geometry.shapes.gaps import NARROWEST_PASSAGE
from geometry.shapes.nearness import Linework
from geometry.shapes.operations import (
    Area,
    grown,
    polygons,
    rings,
    turning_angles,
    united,
    without_holes,
)

_SKIN = 0.0005
"""In metres. Single lines are given twice this thickness, so that they can enclose something."""
_THICKEST_END = 1.0
_WIDEST_GAP, _WIDEST_GAP_AT_A_CORNER = 6.0, 2.5
_MOST_MOUTH = 0.15
"""A space is indoors if no more than this share of its rim is open."""


class Enclosure(NamedTuple):
    """All that lies within the outer faces of the walls, and the bare `gaps` in those faces."""

    outline: Area
    gaps: list[LineString]


def enclose(walls: Sequence[shapely.Geometry], doors: Sequence[LineString]) -> Enclosure:
    """`walls` are lines and areas, windows included. `doors` are lines across their openings."""
    if not walls:
        return Enclosure(shapely.Polygon(), [])
    # Shrinking a strip back to a line now and then loses it.
    drawn = shapely.buffer(walls, _SKIN, cap_style="square", join_style="mitre")
    mass = united([closed_up(walls, margin=_SKIN), *drawn])
    shapely.prepare(mass)
    edges = Linework(mass.boundary)
    plugs = [_plug(door, mass, edges) for door in doors if is_straight(door)]
    shut = without_holes(shapely.union_all([mass, *plugs]))
    bridges = _bridges(shut)
    bridged = without_holes(shapely.union_all([shut, *bridges]))
    pockets = _pockets(bridged)
    whole = without_holes(shapely.union_all([bridged, *pockets]))
    # What holds no room is a wall in the open.
    parts = polygons(grown(grown(whole, -_SKIN - HAIR), HAIR).simplify(HAIR / 10))
    outline = shapely.MultiPolygon(
        [part for part in parts if not grown(part - mass, -THICKEST_HOLLOW / 2 - 0.1).is_empty]
    )
    if outline.is_empty or not (bridges or pockets):
        return Enclosure(outline, [])
    bare = outline.boundary - grown(shut, _SKIN)
    gaps = shapely.get_parts(shapely.simplify(shapely.line_merge(bare), HAIR))
    return Enclosure(outline, [gap for gap in gaps if gap.length >= NARROWEST_PASSAGE])


def _plug(door: LineString, mass: Area, edges: Linework) -> Area:
    """What fills a doorway, flush with both faces of its wall."""
    section = section_at(door, edges, lambda x, y: ~shapely.contains_xy(mass, x, y))
    if run := section.doorway():
        first, last = run
        slices = [
            section.box(
                (section.depths[n], section.depths[n + 1]),
                (section.left[n] - _SKIN, section.right[n] + _SKIN),
            )
            for n in range(first, last + 1)
        ]
        return shapely.union_all(shapely.buffer(slices, 1e-6, join_style="mitre"))
    ends = list(shapely.get_point(door, [0, -1]))
    for index, end in ((0, ends[0]), (3, ends[1])):
        if not (near := edges.near(end, 2 * HALF_A_CRACK)).is_empty:
            ends.insert(index, shapely.get_point(shapely.shortest_line(end, near), 1))
    return grown(LineString(ends), _SKIN)


def _bridges(shut: Area) -> list[Area]:
    """Each end of a wall, carried straight on to the wall that it points at."""
    ends = np.array(_wall_ends(shut)).reshape(-1, 2)
    if not len(ends):
        return []
    middles, across = ends.mean(axis=1), ends[:, 1] - ends[:, 0]
    ahead = -1j * across / np.abs(across)
    edges, bridges = Linework(shut.boundary), []
    for middle, own, way in zip(middles, across, ahead, strict=True):
        others = (middles - middle) / way
        is_facing = ((ahead / way).real < -0.9) & (others.real > 0) & (others.real < _WIDEST_GAP)
        is_facing &= np.abs(others.imag) < np.maximum(abs(own), np.abs(across)) / 2 + 0.05
        ray = _line(middle + 0.01 * way, middle + _WIDEST_GAP * way)
        hits = ray & edges.near(ray, 0)
        free = _WIDEST_GAP if hits.is_empty else hits.distance(shapely.get_point(ray, 0)) + 0.01
        reach = others.real[is_facing].min(initial=np.inf)
        corners = middle + np.array([-0.5, 0.5]) * own
        if reach < free + 0.05 and abs(own) < 0.01:  # single lines seldom line up exactly
            other = middles[is_facing][others.real[is_facing].argmin()]
            bridges.append(grown(_line(middle, other), _SKIN))
        elif reach < free + 0.05 or free < _WIDEST_GAP_AT_A_CORNER:
            far = (reach if reach < free + 0.05 else free) + _SKIN
            box = np.concatenate([corners - _SKIN * way, corners[::-1] + far * way])
            bridges.append(shapely.Polygon(np.column_stack([box.real, box.imag])))
    return bridges


def _wall_ends(shut: Area) -> list[np.ndarray]:
    """The short edges between two outer corners. A column has no end."""
    found = []
    for ring in rings(shut.simplify(_SKIN / 5)):
        if np.ptp(corners := shapely.get_coordinates(ring)[:-1], axis=0).max() > _THICKEST_END:
            turns, points = turning_angles(corners), corners @ [1, 1j]
            edges = np.column_stack([points, np.roll(points, -1)])
            is_end = (np.minimum(turns, np.roll(turns, -1)) > 1.0) & (
                np.abs(np.diff(edges)[:, 0]) <= _THICKEST_END
            )
            found += list(edges[is_end])
    return found


def _pockets(shut: Area) -> list[Area]:
    """The spaces that walls all but enclose, whatever the shape of the opening."""
    wrapped = without_holes(grown(grown(shut, _WIDEST_GAP), -_WIDEST_GAP))
    walls, found = Linework(shut.boundary), []
    for pocket in polygons(grown(grown(wrapped - shut, -0.05), 0.05)):
        mouth = pocket.exterior - grown(walls.near(pocket, 0.1), 0.01)
        if (
            mouth.length < _MOST_MOUTH * pocket.length
            and not grown(pocket, -0.6 * _longest(mouth)).is_empty
        ):
            found.append(grown(pocket, 1e-6))
    return found


def _longest(lines: shapely.Geometry) -> float:
    return float(shapely.length(shapely.get_parts(shapely.line_merge(lines))).max(initial=0))


def _line(start: complex, end: complex) -> LineString:
    return LineString([(start.real, start.imag), (end.real, end.imag)])
