"""Mends what rounding and a shaky hand leave in a floor, and says what it changed."""

import numpy as np
import shapely

from geometry.shapes.operations import (
    SAME_POINT,
    Area,
    grown,
    polygons,
    segments,
    united,
    whereabouts,
)
from geometry.support.wording import place

_WIDEST_CRACK = 0.01
_SHORTEST_EDGE = 0.001


def merged(surfaces: list[Area], notices: list[str]) -> Area:
    """The union, without the cracks between surfaces that were drawn side by side."""
    parts = [part for surface in surfaces for part in polygons(surface)]
    union = united(parts)
    if len(parts) > 1:
        # Rounding leaves cracks of no width along the slanted edges that two surfaces share.
        if union.length - (closed := grown(union, SAME_POINT / 100)).length > 0.01:
            union = closed
        half = _WIDEST_CRACK / 2
        healed = grown(grown(union, half), -half)
        if union.length - healed.length > 0.01:
            union = _filled(union, healed, parts, notices)
    return shapely.MultiPolygon(polygons(union))


def _filled(union: Area, healed: Area, parts: list[shapely.Polygon], notices: list[str]) -> Area:
    # A slit within one surface was drawn on purpose, as a thin wall.
    slivers = np.array(polygons(healed - union), object)
    sliver, _ = shapely.STRtree(parts).query(slivers, "dwithin", distance=SAME_POINT)
    cracks = slivers[np.bincount(sliver, minlength=len(slivers)) > 1]
    if len(cracks) == 0:
        return union
    longest = cracks[shapely.length(cracks).argmax()]
    if shapely.area(cracks).sum() > SAME_POINT * longest.length:
        notices.append(
            f"Cracks under {1000 * _WIDEST_CRACK:g} mm wide between pieces of floor were filled, "
            f"as at {whereabouts(longest)}. If one is a wall, draw it thicker."
        )
    return united([union, *shapely.buffer(cracks, SAME_POINT / 4, join_style="mitre")])


def without_slivers(floor: Area) -> Area:
    """Without the slivers that rounding leaves between an outline and the faces of its walls."""
    opened = grown(grown(floor, -_SHORTEST_EDGE), _SHORTEST_EDGE)
    return opened if floor.length - opened.length > 0.005 else floor


def without_redundant_corners(floor: Area, notices: list[str]) -> Area:
    """The floor without corners that all but coincide, or that turn by nothing."""
    edges = segments(floor.boundary)
    lengths = np.linalg.norm(edges[:, 1] - edges[:, 0], axis=1)
    short = edges[(lengths > 0) & (lengths < _SHORTEST_EDGE)]
    # This keeps every hole, however small, and lets no outline cross another.
    simpler = floor.simplify(_SHORTEST_EDGE / 10 if len(short) else SAME_POINT)
    if len(short) and shapely.get_num_coordinates(simpler) < shapely.get_num_coordinates(floor):
        notices.append(
            f"Corners under {1000 * _SHORTEST_EDGE:g} mm apart were merged, as at "
            f"{place(*short[0, 0])}."
        )
    return simpler
