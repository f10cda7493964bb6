"""Redraws an outline with the few corners that a mesh of a given size can afford.

A plan holds curves as many short segments. Each would become a mesh edge, and shorten the step.
"""

import math
from itertools import pairwise

import numpy as np
import shapely

from geometry.shapes import SAME_POINT, Floats, turning_angles

_SHARP_TURN = math.radians(25)
_TURN_PER_SEGMENT = math.radians(30)
_SHORTEST_EDGE = 0.005


def coarsen(ring: shapely.LinearRing, *, size: float, pins: Floats) -> Floats:
    """The arc lengths, rising, at which the coarser ring has its corners.

    Args:
        ring: the outline.
        size: the mesh size.
        pins: points, with shape (n, 2), that must be corners if they lie on the ring.
    """
    corners = shapely.get_coordinates(shapely.remove_repeated_points(ring))
    lengths = np.linalg.norm(np.diff(corners, axis=0), axis=1)
    positions = np.cumsum(lengths) - lengths
    turns = np.abs(turning_angles(corners[:-1]))
    ends_long_wall = np.maximum(lengths, np.roll(lengths, 1)) > size
    is_corner = (turns > _SHARP_TURN) | (ends_long_wall & (turns > 1e-6))

    points = shapely.points(pins)
    pinned = shapely.line_locate_point(ring, points[shapely.dwithin(ring, points, 1e-3)])
    fixed = np.sort(np.concatenate([positions[is_corner], pinned % ring.length]))
    fixed = fixed[np.diff(fixed, append=fixed[:1] + ring.length) > _SHORTEST_EDGE]
    if len(fixed) == 0:
        fixed = np.zeros(1)

    kept = []
    for start, end in pairwise([*fixed, fixed[0] + ring.length]):
        ahead = (positions - start) % ring.length
        inside = (ahead > SAME_POINT) & (ahead < end - start - SAME_POINT) & ~is_corner
        turn = turns[inside].sum()
        count = 1
        if turn > 1e-5:
            count = math.ceil(max((end - start) / size, turn / _TURN_PER_SEGMENT) - 1e-6)
        kept.append(np.linspace(start, end, count, endpoint=False))
    return np.concatenate(kept)
