"""Finds the stretch of a floor's outline that a drawn line stands for."""

import shapely
from shapely import LineString

from geometry.shapes import SAME_POINT, Area, rings, stretch

_REACH = 0.05
_MOST_BULGE = 0.15
"""How far a curved wall may stray from a straight line across it, as a share of the line."""


def snap_to_outline(line: LineString, floor: Area) -> LineString | None:
    """The outline between the ends of `line`, with the floor to its left; None if there is none."""
    if not line.length > SAME_POINT:
        return None
    ends = shapely.points(shapely.get_coordinates(line)[[0, -1]])
    candidates = []
    for ring in rings(floor):
        if not shapely.dwithin(ring, ends, _REACH).all():
            continue
        start, end = shapely.line_locate_point(ring, ends)
        if line.is_closed:
            candidates.append(LineString(ring))
        elif SAME_POINT < abs(end - start) < ring.length - SAME_POINT:
            candidates += [stretch(ring, start, end), stretch(ring, end, start)]

    def misfit(candidate: LineString) -> float:
        return float(shapely.hausdorff_distance(candidate, line, densify=0.1))

    best = min(candidates, key=misfit, default=None)
    if best is None or misfit(best) > _REACH + min(_MOST_BULGE * line.length, 0.5):
        return None
    return best
