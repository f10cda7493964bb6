"""Turns an exit that is drawn as an area, as JuPedSim has it, into a line with a width."""

import numpy as np
import shapely
from shapely import LineString, Polygon

from geometry.shapes.gaps import NARROWEST_PASSAGE, close_gaps
from geometry.shapes.nearness import pieces
from geometry.shapes.operations import SAME_POINT, Area, polygons, rings, whereabouts
from geometry.support.errors import InputError

_REACH = 0.05
_SIGHT = 50.0


def exit_of_area(name: str, ring: LineString, floor: Area) -> tuple[LineString, Area, str]:
    """The exit, the floor that is left, and a notice.

    An area on one wall opens that wall. Any other becomes a block with one open side, since its
    whole rim would pass far more people than a door in its place.
    """
    area = shapely.convex_hull(ring).simplify(0.001)
    if shapely.get_num_coordinates(area) > 5:
        area = shapely.oriented_envelope(area)
    if not isinstance(area, Polygon):
        return LineString(area.coords), floor, f'Exit "{name}" has no area, and became a line.'
    line = _wall_under(area, floor)
    how = "the wall that it touches"
    if line is None:
        line, floor = _front(name, area, floor), floor - area
        line = _reachable_part(line, floor)
        how = "its side that faces the floor; the rest of it is solid"
    notice = (
        f'Exit "{name}" is drawn as an area. It became an opening {line.length:.2f} m wide at '
        f"{whereabouts(line)}, in {how}. For another width, use --exit=X0,Y0,X1,Y1."
    )
    return line, floor, notice


def _reachable_part(front: LineString, floor: Area) -> LineString:
    """An area that all but fills a lobby can be reached only through the lobby's door."""
    around = close_gaps(floor & front.buffer(3, cap_style="square"))
    parts = shapely.get_parts(shapely.line_merge(front & around.buffer(1e-4, join_style="mitre")))
    best = max(parts, key=lambda part: part.length, default=front)
    return best if NARROWEST_PASSAGE <= best.length < front.length - 0.01 else front


def _wall_under(area: Polygon, floor: Area) -> LineString | None:
    for reach in (SAME_POINT, _REACH):
        touched = floor.boundary & area.buffer(reach, join_style="mitre")
        if not touched.length:
            continue
        walls = pieces(shapely.line_merge(touched).simplify(0.01))
        walls = walls[shapely.length(walls) >= NARROWEST_PASSAGE]
        if len(walls) == 1:
            ends = shapely.shortest_line(shapely.points(walls[0].coords), area)
            return LineString(shapely.get_point(ends, 1)) if reach == _REACH else walls[0]
        if len(walls):
            break
    return None


def _front(name: str, area: Polygon, floor: Area) -> LineString:
    """Of the longest sides with room before them, the one that looks farthest across the floor."""
    sights = {}
    for side in pieces([LineString(r) for part in polygons(area & floor) for r in rings(part)]):
        if side.length < NARROWEST_PASSAGE - SAME_POINT:
            continue
        start, end = shapely.get_coordinates(side)
        outwards = (end - start)[::-1] * np.array([1, -1]) / side.length
        eye = (start + end) / 2 + 0.001 * outwards
        if shapely.contains_xy(floor, *eye):
            hits = LineString([eye, eye + _SIGHT * outwards]) & floor.boundary
            sight = _SIGHT if hits.is_empty else hits.distance(shapely.Point(eye))
            if sight > NARROWEST_PASSAGE:
                sights[side] = sight
    if not sights:
        raise InputError(
            f'Exit "{name}" at {whereabouts(area)} is an area with no side of {NARROWEST_PASSAGE} '
            "m or more that faces the floor. Redraw it, or give its ends with --exit=X0,Y0,X1,Y1."
        )
    longest = max(side.length for side in sights)
    return max((side for side in sights if side.length > 0.9 * longest), key=sights.__getitem__)
