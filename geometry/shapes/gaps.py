"""Closes the gaps that nobody fits through, so that no route leads into one."""

import numpy as np
import shapely

from geometry.shapes.narrowings import Narrowings
from geometry.shapes.nearness import Linework, pieces
from geometry.shapes.operations import SAME_POINT, Area, grown, polygons, rings

NARROWEST_PASSAGE = 0.35
"""In metres: about the depth of a body that turns sideways."""

_PLUG = 0.1
_THINNEST = 0.0004
_SMALLEST_POCKET = 0.25
"""In m². Floor that closing a gap cuts off is dropped if nobody could stand on it."""


def close_gaps(floor: Area) -> Area:
    """The floor without the parts that are narrower than `NARROWEST_PASSAGE`."""
    radius, floor = NARROWEST_PASSAGE / 2 - 1e-4, _without(floor, _needles_and_pinches(floor))
    # Mitred joins give square corners back as they were.
    roomy = floor.buffer(-radius, join_style="mitre").buffer(radius, join_style="mitre")
    walls = Linework(floor.boundary)
    # Buffering moves curved walls by a hair, and such shavings are no gaps.
    gaps = [
        gap.buffer(10 * SAME_POINT, join_style="mitre")
        for gap in polygons(floor - roomy.buffer(SAME_POINT, join_style="mitre"))
        if _is_slit(gap, walls)
    ]
    floor = _without(floor, gaps)
    if floor.is_empty:
        return floor
    # Between curved walls, the mitres reach into a gap from both sides and open it again.
    narrowings = Narrowings(floor, floor.boundary).up_to(2 * radius)
    return _without(
        floor, [narrowing.buffer(_PLUG / 2, cap_style="square") for narrowing in narrowings]
    )


def _needles_and_pinches(floor: Area) -> list[shapely.Polygon]:
    """What thickens the obstacles with next to no width, and joins those that touch at a point."""
    outlines = np.array(rings(floor), object)
    needles, healed = np.array([], object), grown(grown(floor, _THINNEST / 2), -_THINNEST / 2)
    if floor.length - healed.length > 0.02:
        needles = shapely.get_parts(shapely.line_merge(floor.boundary & grown(healed, -_THINNEST)))
        needles = pieces(needles[shapely.length(needles) > 0.02])
    a, b = shapely.STRtree(outlines).query(outlines, "dwithin", distance=_THINNEST)
    tips = [
        shapely.intersection(outlines[i], outlines[j].buffer(_THINNEST, quad_segs=1))
        for i, j in zip(a[a < b], b[a < b], strict=True)
    ]
    touching = shapely.get_parts(shapely.line_merge(np.array(tips, object)))
    points = shapely.centroid(touching[shapely.length(touching) < _PLUG])
    return [
        *shapely.buffer(needles, 0.005, cap_style="square"),
        *shapely.buffer(points, 0.02, cap_style="square"),
    ]


def _without(floor: Area, gaps: list[shapely.Polygon]) -> Area:
    if not gaps:
        return floor
    remaining = (floor - shapely.union_all(gaps)).simplify(100 * SAME_POINT)
    return shapely.MultiPolygon([p for p in polygons(remaining) if p.area >= _SMALLEST_POCKET])


def _is_slit(piece: shapely.Polygon, walls: Linework) -> bool:
    """Whether the piece fills the floor's width, with no open floor alongside it."""
    if not piece.buffer(-0.002).is_empty:
        return True
    along_walls = (piece.boundary & walls.near(piece, SAME_POINT).buffer(SAME_POINT / 10)).length
    return bool(along_walls > 0.75 * piece.length)
