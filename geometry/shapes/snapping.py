"""Finds the stretch of a floor's outline that a drawn line stands for."""

import numpy as np
import shapely
from shapely import LineString

from geometry.shapes.operations import SAME_POINT, Area, rings, stretch

_REACH = 0.0501
_MOST_BULGE = 0.15
"""How far a curved wall may stray from a straight line across it, as a share of the line."""


class Outline:
    """The outline of a floor, indexed for many questions."""

    def __init__(self, floor: Area) -> None:
        self.floor = floor
        shapely.prepare(floor)
        self._rings = shapely.STRtree(rings(floor))
        shapely.prepare(self._rings.geometries)

    def snap(self, line: LineString) -> LineString | None:
        """The outline between the ends of `line`, with the floor to its left, if there is one."""
        if not line.length > SAME_POINT:
            return None
        ends = shapely.points(shapely.get_coordinates(line)[[0, -1]])
        candidates = []
        for ring in self._rings.geometries[np.sort(self._rings.query(ends[0].buffer(_REACH)))]:
            if not shapely.dwithin(ring, ends, _REACH).all():
                continue
            start, end = shapely.line_locate_point(ring, ends)
            if line.is_closed:
                candidates.append(LineString(ring))
            elif SAME_POINT < abs(end - start) < ring.length - SAME_POINT:
                ways = [(start, end), (end, start)]
                # The long way round a whole building cannot fit, and is dear to measure.
                longest = 3 * line.length + 1
                candidates += [
                    stretch(ring, a, b) for a, b in ways if (b - a) % ring.length < longest
                ]

        def misfit(candidate: LineString) -> float:
            return float(shapely.hausdorff_distance(candidate, line, densify=0.1))

        best = min(candidates, key=misfit, default=None)
        bulge = 0 if line.is_closed else min(_MOST_BULGE * line.length, 0.5)
        return None if best is None or misfit(best) > _REACH + bulge else best


def snap_to_outline(line: LineString, floor: Area) -> LineString | None:
    """`Outline.snap`, for a single line."""
    return Outline(floor).snap(line)
